"""Each fault of a file is refused with its own cause, and each rare form is read rightly."""

import datetime
import io
import re
import zipfile

import numpy as np
import pytest
import scipy.sparse
from openpyxl import Workbook
from oracles import write
from PIL import Image

from dfes import InputError, Notice, load_configuration, load_graph, load_matrix


def zipped(members, method=zipfile.ZIP_DEFLATED):
    with zipfile.ZipFile(stream := io.BytesIO(), "w", method) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return stream.getvalue()


def saved(save):
    save(stream := io.BytesIO())
    return stream.getvalue()


def workbook(*rows):
    book = Workbook()
    for row in rows:
        book.active.append(row)
    return saved(book.save)


def with_entity(book):
    archive = zipfile.ZipFile(io.BytesIO(book))
    return zipped({name: archive.read(name) for name in archive.namelist()} | {"x.xml": '<!ENTITY a "b">'})


WEIGHT = {"weight": "weight"}
CHANGING_WEIGHT = """<gexf><graph><attributes class="edge"><attribute id="0" title="weight"/></attributes>
<node id="a"/><node id="b"/><edge source="a" target="b">
<attvalue for="0" value="1"/><attvalue for="0" value="2"/></edge></graph></gexf>"""
# A file, the options, and words of the cause.
GRAPHS = [
    ("source,target,cost\na,b,1", WEIGHT, "has no 'weight'; it has cost"),
    ("a b -2", WEIGHT, "must be at least 0"),
    (CHANGING_WEIGHT, WEIGHT, "1, then 2"),
    (zipped({"a": "0 1"}, zipfile.ZIP_BZIP2), {}, "method other than deflate"),
    (zipped({"a": "0 1", "b": "1 2"}), {}, "holds 2 files ('a', 'b')"),
    ("<graphml><graph/><graph/></graphml>", {}, "one GraphML graph, found 2"),
    ("<graphml><graph><hyperedge/></graph></graphml>", {}, "hyperedges"),
    ("Graph[]", {}, "must be given its edges"),
    ("Matrix(2, 2, 2, [0, 1, 1, 0])", {}, "only sizes that fit"),
    ("Matrix(3, 2, [[0, 1], [1, 0]])", {}, "only sizes that fit"),
    ("Graph<3 | [{2}, {1}]>", {}, "3 sets of neighbours"),
    ("{1: [[5, 6]], 2: []}", {}, "something other than vertices"),
    ("Graph[{a, b}, {Null, {{1, 3}}}]", {}, "not among the 2 vertices"),
    ("Graph[{1 <-> 2}, EdgeWeight -> {1 <-> 3 -> 5}]", {}, "an edge that the graph lacks"),
    ("AdjacencyGraph[{{0, 1}, {1, 0}}, EdgeWeight -> {2}]", {}, "put the weights in the matrix"),
    ("AdjacencyGraph[{a, a}, {{0, 1}, {1, 0}}]", {}, "2 different names"),
    ("Graph[{1, 2}, 3]", {}, "a list of vertices and a list of edges"),
    ("0 1", {"format": "literal"}, "expected a list, a dict or a matrix"),
    ("1 -- 2\n3", {"format": "arrows"}, "line 2: expected edges"),
    ("a b", {"format": "bits"}, "rows of 0 and 1"),
    ("e 1 2", {"format": "dimacs"}, "expected the problem line"),
    ("c nothing", {"format": "dimacs"}, "no problem line"),
    ("p edge -1 0", {}, "negative"),
    ("graph { node -- a }", {}, "quote it if it is a name"),
    ("~?", {"format": "graph6"}, "within its vertex count"),
    ("&B?", {"format": "digraph6"}, "2 characters of arcs, not 1"),
    ("C~", WEIGHT, "have no weights"),
    ('{"links": [[null, 1]]}', {}, "cannot name a vertex"),
    ('{"nodes": [1, 1.0], "links": []}', {}, "two nodes have the id"),
    ('{"nodes": [1], "adjacency": [1]}', {}, "a list of neighbours for each"),
    ("1 2", {"format": "konect"}, "expected a first line"),
    ("% bip\n1", {}, "two vertex numbers"),
    (f"% bip\n1 {2**63}", {}, "too large"),
    (b"MATLAB 7.3 MAT-file", {}, "save it with -v7"),
    (saved(lambda to: np.savez(to, a=np.eye(2), b=np.eye(2))), {}, "one matrix, found 'a', 'b'"),
    ("*Network x\n1 2", {}, "line 2: expected '*Vertices COUNT'"),
    ("*Network x\n*Edges\n1 2", {}, "before the edges"),
    ("*Vertices 2\n*Matrix\n0 1 1\n1 0", {}, "2 matrix entries, found 3"),
    ("*Vertices 2\n*Matrix\n0 x\n1 0", {}, "expected a number"),
    ("1 2", {"format": "sms"}, "such as '3 3 M'"),
    ("2 2 M\n1 3 1\n0 0 0", {}, "outside the 2×2 matrix"),
    (workbook([10**16, 1]), {}, "may have rounded"),
    (workbook(), {}, "workbook is empty"),
    (with_entity(workbook([0, 1])), {}, "entity declarations"),
    ("a: b\nb: a f(x)", {}, "unlike the name of a neighbour"),
    ("x,x,y\na,b,c", {"columns": "x,y"}, "2 columns are headed 'x'"),
    ("x,y\na,b", {"columns": "x,3"}, "no column '3'"),
    ("x,y\na,b", {"columns": "x,1"}, "one column twice"),
    ("x,y\na,b", {"columns": "x"}, "two different columns"),
    ("id,next,weight\n1,2,1\n2,3,1", {}, "two pairs of columns"),
    ("(0, 1)\t1\n(1, 0)\t1", {}, "SciPy's print"),
    ("source target\ntarget c", {}, "could be a header or an edge"),
    ("3\n1 2 3\n0 2 3\n0 1 3\n0 1 2", {}, "under a count"),
    ("a b\nb c", {"format": "coordinates"}, "ROWS COLUMNS COUNT"),
    ("a b\nb c", {"format": "metis"}, "VERTICES EDGES"),
    ("a b\nb c", {"format": "sif"}, "a relation"),
    ("a b\nb c", {"format": "sized"}, "numbers of rows and columns"),
    ("a b\nb c", {"format": "tgf"}, "a line '#'"),
    ('{"a":' + "[" * 100_000, {}, "nested too deeply"),
]
MATRICES = [
    ("1 2", {"header": True}, "no numbers below its header"),
    ("1 2 3\n4 5 6", {"format": "sized"}, "numbers of rows and columns"),
    (saved(lambda to: np.save(to, np.ones((2, 2, 2), int))), {}, "this has 3"),
    (saved(lambda to: scipy.sparse.save_npz(to, scipy.sparse.coo_array([[0.5]]))), {}, "must be an integer"),
]
FRAMES = [Image.new("L", (2, 2), level) for level in (0, 1)]
HEIGHTS = [
    ("row,column,height", "no heights below this header"),
    ("row,column,height\n0,1", "expected 3 values, found 2"),
    ('{"1": 1, "01": 2}', "two heights"),
    (saved(lambda to: FRAMES[0].save(to, "PNG", save_all=True, append_images=FRAMES[1:])), "a film"),
]


@pytest.mark.parametrize(
    ("read", "content", "options", "cause"),
    [
        pytest.param(read, *case, id=case[-1])
        for read, cases in (
            (load_graph, GRAPHS),
            (load_matrix, MATRICES),
            (load_configuration, [(content, {"graph": "torus:2"}, cause) for content, cause in HEIGHTS]),
        )
        for case in cases
    ],
)
def test_the_cause_is_named(read, content, options, cause):
    with pytest.raises(InputError, match=re.escape(cause)):
        read(write("file", content), **options)


@pytest.mark.parametrize(
    ("spec", "content", "heights"),
    [
        ("box:3x2", "1 2\n3 0\n2 1", (0, 1, 2, 3, 0, 2, 1)),
        ("cycle:4", "5 6\n7 8", (5, 6, 7, 8)),
        ("cycle:3", "100\n101\n110", (100, 101, 110)),
        ("torus:2", "%%MatrixMarket matrix coordinate integer general\n2 2 1\n1 2 7", (0, 7, 0, 0)),
    ],
)
def test_heights_that_resemble_another_form(spec, content, heights):
    assert load_configuration(write("file", content), spec) == heights


@pytest.mark.parametrize(
    ("content", "heights", "words"),
    [
        ("0 5 9\n1 6 9\n2 7 9", (5, 6, 7), "the second column was taken as the heights"),
        ("P2 3 1 255\n0 128 255", (0, 128, 255), "without scaling"),
    ],
)
def test_heights_that_deserve_a_notice(content, heights, words):
    with pytest.warns(Notice, match=words):
        assert load_configuration(write("file", content), "cycle:3") == heights


def test_rare_forms():
    assert load_matrix(write("column", "101\n110\n111"), format="matrix").tolist() == [[101], [110], [111]]
    assert load_matrix(write("sized", "Matrix(1, 2, [[3, 4]])")).tolist() == [[3, 4]]
    pattern = saved(lambda to: np.save(to, np.array([[0, 0.5], [0.5, 0]])))
    assert load_graph(write("pattern", pattern), simple=True).edge_count == 1
    dated = workbook(["source", "target", "when"], ["a", "b", datetime.date(2006, 1, 1)])
    assert load_graph(write("dated", dated)).vertices == ("a", "b")


@pytest.mark.parametrize("last", ["v1200 v0 # closes it", "v1200 vé!", "v1200 target"])
def test_a_long_list_that_is_not_plain_is_read_row_by_row(last):
    path = write("long", "source target\n" + "".join(f"v{i} v{i + 1}\n" for i in range(1200)) + last)
    assert load_graph(path, header=True if "target" in last else None).edge_count == 1201
    if "target" in last:
        with pytest.raises(InputError, match="could be a header"):
            load_graph(path)
