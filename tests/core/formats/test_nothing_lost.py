"""No name is merged, no column mistaken and no part of a file dropped without a word."""

import io
import json
import struct
import warnings
import zlib

import networkx as nx
import numpy as np
import openpyxl
import pytest
import scipy.io
from oracles import write
from PIL import Image

from dfes import InputError, Notice, Runner, complexity, load_configuration, load_graph, load_matrix, survey

HOUSE = [(1, 2), (1, 3), (2, 3), (2, 4), (3, 5), (4, 5)]  # 11 spanning trees
PAIRS = "".join(f"{u - 1} {v - 1}\n" for u, v in HOUSE)
LISTS = "1: 2 3\n2: 1 3 4\n3: 1 2 5\n4: 2 5\n5: 3 4\n"
PROPERTIES = "\nAcyclic: No\nAverage Degree: 2.4\nGirth: 3\n"
SIGNED = ", ".join(f"{u} <-> {v}" for u, v in HOUSE)
TRIANGLE = "{1 <-> 2, 2 <-> 3, 3 <-> 1}"  # with weights 2, 3 and 4 it has 26 spanning trees
BLANKS = ",a,b,c,d\na,,1,1,\nb,1,,1,1\nc,1,1,,1\nd,,1,1,\n"


def numbered(header, first=1):
    return header + "".join(f"{i},{u},{v}\n" for i, (u, v) in enumerate(HOUSE, first))


def gexf(attribute, edge=""):
    return (
        f'<g:gexf xmlns:g="x"><g:graph><g:attributes class="edge">{attribute}</g:attributes>'
        f'<g:edges><g:edge source="a" target="b" {edge}/></g:edges></g:graph></g:gexf>'
    )


DECLARING = {
    "pajek": lambda a, b: f'*Vertices 3\n1 "{a}"\n2 "{b}"\n3 "7"\n*Edges\n1 3\n2 3\n',
    "graphml": lambda a, b: "\n".join(nx.generate_graphml(nx.star_graph(["7", a, b]))),
    "gml": lambda a, b: "\n".join(nx.generate_gml(nx.star_graph(["7", a, b]))),
    "gexf": lambda a, b: "\n".join(nx.generate_gexf(nx.star_graph(["7", a, b]))),
    "dot": lambda a, b: f'graph {{ "{a}" -- 7 -- "{b}" }}',
    "json": lambda a, b: json.dumps({"nodes": [a, b, "7"], "links": [[a, "7"], [b, "7"]]}),
    "dict": lambda a, b: str({a: ["7"], b: ["7"], "7": []}),
    "matrix": lambda a, b: f",{a},{b},7\n{a},0,0,1\n{b},0,0,1\n7,1,1,0\n",
}


@pytest.mark.parametrize("kind", DECLARING)
@pytest.mark.parametrize("names", [("1", "01"), ("1.0", "1.00"), ("10", "1e1"), ("Zoë", "Zoe\u0308")])
def test_declared_names_stay_apart(kind, names):
    graph = load_graph(write("g", DECLARING[kind](*names)))
    assert set(graph.vertices) == {*names, "7"} and complexity(graph) == 1


@pytest.mark.parametrize("length", [3, 2000])
def test_two_spellings_in_a_bare_list(length):
    path = write("g", "".join(f"{i} {i + 1}\n" for i in range(length)) + f"{length} 01\n")
    with pytest.raises(InputError, match=r"'1' and '01' spell the same number.*--format edgelist"):
        load_graph(path)
    with pytest.warns(Notice, match="count as different"):
        assert len(load_graph(path, format="edgelist")) == length + 2


WEIGHTED = {"weight": "EdgeWeight"}


@pytest.mark.parametrize(
    ("content", "options", "trees"),
    [
        (numbered("name,bus0,bus1\n"), {"columns": "bus0,bus1"}, 11),
        (numbered("Lines\nname,bus0,bus1\n"), {"columns": ("BUS1", 2)}, 11),
        (numbered("name,bus0,bus1\n"), {"columns": (2, 3)}, 11),
        (numbered(""), {"columns": "2,3"}, 11),
        ("e 1 2 2\ne 2 3 3\ne 3 1 4\n", {"columns": "2,3", "weight": "weight"}, 26),
        ("n\tnote\ta\tb\n1\t\tx\ty\n2\tok\ty\tz\n3\t\tz\tx\n", {"columns": "a,b"}, 3),
        ('Graph 1 ("Dxo")\n5 6\n' + PAIRS, {}, 11),
        ("Graph 1\n5 6\n" + PAIRS, {"header": True}, 11),
        ("Star\n4 3\n1 2\n1 3\n1 4\n", {}, 1),
        ("5 6\n" + PAIRS, {}, 11),
        ("0,1,2\n0,2,0\n2,0,3\n0,3,0\n", {"header": True, "format": "adjacency"}, 6),
        (BLANKS, {}, 8),
        (BLANKS.replace(",", "\t"), {}, 8),
        ("Roads\n" + BLANKS.replace(",", ";"), {}, 8),
        (",1,1,\n1,,1,1\n1,1,,1\n,1,1,\n", {}, 8),
        ("a b 2\nb c 3\nc a 4\nc d 1\nd a 0\n", {"weight": "weight"}, 26),
        ("0 1\n1 0\n1 2\n2 0\n", {"undirected": True}, 3),
        (LISTS + PROPERTIES, {}, 11),
        (LISTS + PROPERTIES.lstrip(), {}, 11),
        ("0 1 1 0\n1 0 1 1\n1 1 0 1\n0 1 1 0\n" + PROPERTIES, {}, 8),
        ("1: 2\n2: 1 a\na: 2 b\nb: a\n", {}, 1),
        ("House graph\n5 6\n" + PAIRS.replace("0", "5"), {}, 11),
        ("AdjacencyGraph[{x, y, z}, {{0, 2, 4}, {2, 0, 3}, {4, 3, 0}}]", {}, 26),
        ("G = graph({{1, 2}, {2, 3}, {1, 3}})", {}, 3),
        ("1: 2\n2:\n\nsink: 1 2\n", {}, 3),
        ('{"graphId": 1, "adjacencyList": [[1, 2], [0, 2, 3], [0, 1, 4], [1, 4], [2, 3]]}', {}, 11),
        ('{"entity": {"adjacencyMatrix": [[false, true], [true, false]]}}', {}, 1),
        (json.dumps(nx.cytoscape_data(nx.Graph(HOUSE))), {}, 11),
        ('{"nodes": [1, "1", 2], "links": [[1, 2], ["1", 2]]}', {}, 1),
        ("G = {1: set()}", {}, 1),
        ("1 a\n01 b\n2 c\n#\n1 2\n01 2\n1 01\n", {"format": "tgf"}, 3),
        (f"Graph[{TRIANGLE}, EdgeWeight -> 2]", WEIGHTED, 12),
        ("DiGraph([(0, 1), (1, 2), (2, 0)])", {"directed": True}, 1),
        ("1  2\n" + "".join(f"{i}  {i + 1}\n" for i in range(2, 1500)), {}, 1),
        (
            gexf('<g:attribute id="7" title="w"/>').replace(
                "/></g:edges", '><g:attvalue for="7" value="4"/></g:edge></g:edges'
            ),
            {"weight": "w"},
            4,
        ),
        (f"(* Created with the Wolfram Language *)\nGraph[{{{SIGNED}}}]", {}, 11),
        (f"Graph[Range, {{{SIGNED}}}]".replace("Range", "{1, 2, 3, 4, 5}"), {}, 11),
        (f'Graph[{{{SIGNED}}}, {{VertexLabels -> {{"Name"}}, EdgeStyle :> RGBColor[1, 0, 0]}}]', {}, 11),
        (f"In[2]:= Graph[{{{SIGNED}}},\n VertexShapeFunction -> (Disk[#, 0.1] &), ImageSize -> 9]", {}, 11),
        ('Graph[{"a", "b", "c"}, {Null, {{1, 2}, {2, 3}, {1, 3}}}, {ImageSize -> 9}]', {}, 3),
        ("Graph[{1 -> 2, 2 -> 3, 3 -> 1}, DirectedEdges -> False]", {}, 3),
        (f"Graph[{TRIANGLE}, EdgeWeight -> {{2, 3, 4}}]", WEIGHTED, 26),
        (f"Graph[{TRIANGLE}, {{EdgeWeight -> {{2 <-> 1 -> 2, UndirectedEdge[2, 3] -> 3}}}}]", WEIGHTED, 11),
        (
            gexf('<g:attribute id="0" title="weight"><g:default>3</g:default></g:attribute>'),
            {"weight": "weight"},
            3,
        ),
        (
            gexf('<g:attribute id="0" title="Weight"><g:default>3</g:default></g:attribute>', 'weight="5"'),
            {"weight": "weight"},
            5,
        ),
        ("*Vertices 3\n*Edges\n1 2\n*Partition p\n*Vertices 3\n1\n1\n2\n*Edges\n2 3\n1 3\n", {}, 3),
    ],
)
def test_graphs(content, options, trees):
    assert complexity(write("g", content), **options) == trees


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (numbered("name,bus0,bus1\n"), "--columns name,bus0 or --columns bus0,bus1"),
        (numbered("line,here,there\n", 0), "--columns line,here or --columns here,there"),
        (numbered("line,fbus,tbus\n").replace("\n3,", "\n9,"), "--columns fbus,tbus"),
        ("u,v,start,end\na,b,1,2\nb,c,2,3\n", "--columns u,v or --columns start,end"),
        ("0,1,2\n0,2,0\n2,0,1\n0,1,0\n", "--header --format adjacency"),
        ("von nach\n5 6\n" + PAIRS.replace("0", "5"), "could be the numbers of vertices and edges"),
        ("Graph 1\n5 7\n" + PAIRS, "7 edges seem to be declared, and 6 follow"),
        (2 * ("Graph 1\n5 6\n" + PAIRS), "holds 2 graphs"),
        ("NODES: p, q\nEDGE: p, q, 1\n", "begin with a tag"),
        ("% sym unweighted\n% 7 5 5\n" + PAIRS, "line 2: 7 edges are declared, and 6 follow"),
        ("# A graph\n# Nodes: 5 Edges: 9\n" + PAIRS, "line 2: 9 edges are declared"),
        ("*Network a\n*Vertices 1\n*Vector v\n*Vertices 1\n1\n*Network b\n*Vertices 1\n", "line 7: a second"),
        ('<graphml><graph><node id="a"/><node id="a"/></graph></graphml>', "two nodes have the id 'a'"),
        ('{"a": ["b"], "a": ["c"]}', "key 'a' twice"),
        ('{"edges": [[0, 1]], "links": [[1, 2]]}', "both 'edges' and 'links'"),
        (f"Graph[{TRIANGLE}, EdgeWeight -> {{2, 3}}]", "2 values for 3 edges"),
        (f"Graph[{TRIANGLE}, Properties -> {{1 <-> 2 -> {{EdgeWeight -> 2}}}}]", "within Properties"),
        ("Graph[{1, 2}, {Null, SparseArray[Automatic, {2, 2}]}]", "EdgeList"),
        ("[(1, 2), (2, '1')]", "one vertex or two"),
        ("1 -- 2\n2 -- 01\n", "--format arrows"),
        ("line,from_bus,to_bus\n0,1,2\n1,2,3\n2,3,1\n", "could be an adjacency matrix"),
        ("\n".join(nx.generate_multiline_adjlist(nx.Graph(HOUSE)))[:-4], "cut short"),
        ("| a | b |\n|---|---|\n| 0 | 1 |\n", "code or markup. Write an edge on each line"),
        ('{"_embedded": {"graphs": [{"entity": {"adjacencyList": [[1], [0]]}}]}}', "this is a record"),
        ("{1 -> 2 -> 3}", "nothing but edges"),
    ],
)
def test_refusals(content, cause):
    with pytest.raises(InputError, match=cause):
        load_graph(write("g", content))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (numbered(""), "first column counts the rows"),
        (f"Graph[{TRIANGLE}, EdgeWeight -> {{2, 3, 4}}]", "--weight EdgeWeight"),
        (
            gexf('<g:attribute id="0" title="weight"><g:default>3</g:default></g:attribute>'),
            "--weight weight",
        ),
        (BLANKS, "blank cells count as 0"),
    ],
)
def test_notices(content, message):
    with pytest.warns(Notice, match=message):
        load_graph(write("g", content))


@pytest.mark.parametrize(
    ("spec", "loops"),
    [
        ("torus:3x1", 3),
        ("torus:2x1x1", 4),
        ("cycle:1", 1),
        ("triangular:1x4", 4),
        ("circulant:5,1,5", 5),
        ("wheel:1", 1),
    ],
)
def test_the_loops_of_a_spec(spec, loops):
    with pytest.warns(Notice, match=f"dropped {loops} loop"):
        load_graph(spec)
    arcs = load_graph(spec, directed=True).arcs
    assert arcs.counts[arcs.tails == arcs.heads].sum() == loops


@pytest.mark.parametrize(
    "text", [2 * (LISTS + PROPERTIES + "\n"), "My graph\n5 6\n" + PAIRS + "Next\n5 6\n" + PAIRS]
)
def test_a_survey_takes_each_graph_of_an_export(text):
    assert [row.order for row in survey(write("g", text), runner=Runner(1))] == [11, 11]


def test_sheets():
    book = openpyxl.Workbook()
    book.active.append(["=1+1"])
    for row in BLANKS.splitlines():
        cells = [int(cell) if cell.isdigit() else cell or None for cell in row.split(",")]
        (book["Links"] if "Links" in book else book.create_sheet("Links")).append(cells)
    book.save("b.xlsx")
    assert complexity("b.xlsx", sheet="links") == 8
    for sheet, cause in (
        ("Sheet", "no stored value"),
        ("Other", "no sheet 'Other'; it has 'Sheet', 'Links'"),
    ):
        with pytest.raises(InputError, match=cause):
            load_graph("b.xlsx", sheet=sheet)


def test_a_mat_file_that_crashes_scipy_is_one_bad_row():
    scipy.io.savemat(stream := io.BytesIO(), {"A": np.array([[0.0, 1], [1, 0]])})
    damaged = bytearray(stream.getvalue())
    damaged[176:178] = b"\xff\xff"  # the type of the entries, which SciPy looks up unchecked
    rows = list(survey([write("bad.mat", bytes(damaged)), "cycle:3"], runner=Runner(1)))
    assert ".mat file" in rows[0].error and rows[1].order == 3


@pytest.mark.parametrize(
    "content",
    [
        "matrix{{1,-2,0},{4,5,6}}",
        "-- Macaulay2\ni1 : M = matrix {{1, -2, 0}, {4, 5, 6}}",
        "o1 = | 1 -2 0 |\n     | 4 5  6 |\n\n              2       3\no1 : Matrix ZZ  <-- ZZ\n",
        "A = ZZ[1 -2 0; 4 5 6];",
        "julia> M = matrix(ZZ, 2, 3, BigInt[1, -2, 0, 4, 5, 6])\n[1   -2   0]\n[4    5   6]\n",
        "\\begin{bmatrix} 1 & -2 & 0\\\\ 4 & 5 & 6 \\end{bmatrix}",
        "$$A = \\begin{pmatrix}\n1 & - 2 & \\\\[2pt]\n\\phantom{-}4 & 5 & 6 \\\\\n\\end{pmatrix}.$$",
        "\\left(\\begin{array}{rrr}\n1 & -2 & 0 \\\\\n4 & 5 & 6\n\\end{array}\\right)",
        "     [,1] [,2] [,3]\n[1,]    1   -2    0\n[2,]    4    5    6\n",
        "/* Magma */ M := Matrix(2, 3, [1, -2, 0, /* next */ 4, 5, 6]);",
    ],
)
def test_pasted_matrices(content):
    assert load_matrix(write("m", content)).tolist() == [[1, -2, 0], [4, 5, 6]]


@pytest.mark.parametrize(
    "content",
    [
        "\\begin{bmatrix} 1 & 2\\\\ 3 & 4 \\end{bmatrix}^{-1}",
        "2\\begin{bmatrix} 1 & 2\\\\ 3 & 4 \\end{bmatrix}",
        "\\begin{bmatrix} 1 & \\cdots & 2\\\\ 3 & 1 2 & 4 \\end{bmatrix}",
        "     [,1]\n[1,]    1\n[2,]    4\n     [,2]\n[1,]    2\n[2,]    5\n",
        "matrix(ZZ, 1, 2, [1, 2])\n[3 4]",
    ],
)
def test_pasted_matrices_that_say_more(content):
    with pytest.raises(InputError):
        load_matrix(write("m", content))


@pytest.mark.parametrize("body", ["2,4,6\n4,2,8\n", "2,4,6\n4,2,8\n1,4,6\n"])
def test_the_header_of_pandas_above_a_matrix(body):
    rows, path = [list(map(int, line.split(","))) for line in body.split()], write("m", "0,1,2\n" + body)
    with pytest.raises(InputError, match="--header or --no-header"):
        load_matrix(path)
    assert load_matrix(path, header=True).tolist() == rows
    assert load_matrix(write("titled", "My matrix\n0,1,2\n" + body), header=True).tolist() == rows
    assert load_matrix(path, header=False).tolist() == [[0, 1, 2], *rows]


def test_an_ordinary_matrix_draws_no_remark():
    with warnings.catch_warnings(action="error"):
        for text in ("1,2,3\n4,5,6\n7,8,9", "0,1\n1,0", "0,1,2\n1,0,3\n2,3,0"):
            load_matrix(write("m", text))


HEIGHTS = np.array([[3, 0, 1], [0, 2, 3]], np.uint8)


def png(picture, **options):
    picture.save(stream := io.BytesIO(), "PNG", **options)
    return stream.getvalue()


def png_of_two_bit_greys():
    """Pillow writes none, so this follows the standard: a filter byte, then four pixels to a byte."""
    rows = bytes([0, 0b11000100, 0, 0b00101100])
    chunks = (b"IHDR" + struct.pack(">IIBBBBB", 3, 2, 2, 0, 0, 0, 0), b"IDAT" + zlib.compress(rows), b"IEND")
    return b"\x89PNG\r\n\x1a\n" + b"".join(
        (len(c) - 4).to_bytes(4) + c + zlib.crc32(c).to_bytes(4) for c in chunks
    )


def with_palette():
    picture = Image.frombytes("P", (3, 2), HEIGHTS.tobytes())
    picture.putpalette([255, 255, 255, 0, 200, 0, 90, 0, 90, 250, 250, 0])
    return picture


@pytest.mark.parametrize(
    "content",
    [
        "301\n023\n",
        "The pile\n301\n023\n",
        "301023",
        "0,1,2\n3,0,1\n0,2,3\n",
        "x,y,grains\n0,0,3\n0,2,1\n1,1,2\n1,2,3\n",
        ",row,col,height\n0,1,2,3\n1,0,0,3\n2,0,2,1\n3,1,1,2\n",
        "P2\n# a pile\n3 2\n3\n3 0 1\n0 2 3\n",
        b"P5 3 2 3\n" + HEIGHTS.tobytes(),
        b"P5 3 2 1000\n" + HEIGHTS.astype(">u2").tobytes(),
        png(Image.fromarray(HEIGHTS)),
        png(Image.fromarray(HEIGHTS.astype(np.uint16))),
        png(Image.fromarray(HEIGHTS).convert("RGBA")),
        png(with_palette(), bits=2),
        png_of_two_bit_greys(),
        "vertex,height\n" + "".join(f"{v},{h}\n" for v, h in enumerate(HEIGHTS.flat, 1)),
    ],
    ids=range(15),
)
def test_heights(content):
    assert load_configuration(write("z", content), "box:2x3") == (0, 3, 0, 1, 0, 2, 3)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("y,x,grains\n0,0,3\n0,1,1\n", "row,column,height"),
        ("x,y,grains\n1,1,3\n2,3,1\n", "coordinates start at 0"),
        ("x,y,grains\n1,1,3\n1,1,1\n", "already has a height"),
        ("x,y,grains\n-,-,kg\n0,0,1\n1,1,1\n", "must be an integer"),
        ("30\n10\n23\n", "has 3 values"),
        (png(with_palette().convert("RGB")), "colours"),
        (png(Image.fromarray(HEIGHTS.T.copy())), "3×2 grid"),
        (png(Image.new("L", (50, 50))), "50×50 pixels"),
        (png(Image.fromarray(HEIGHTS))[:45], "invalid picture"),
        ("P2 3 2 3\n3 0 1\n0 2\n", "declares 6 pixels, and holds 5"),
    ],
    ids=range(10),
)
def test_bad_heights(content, cause):
    with pytest.raises(InputError, match=cause):
        load_configuration(write("z", content), "box:2x3")
