"""Files as people save them."""

import gzip
import io

import numpy as np
import pytest
from oracles import write

from dfes_algebra import InputError, Notice, complexity, load_configuration, load_graph, load_matrix
from dfes_core.formats.text import Source

# Each of these is a square with one diagonal: 4 vertices, 5 edges, 8 spanning trees.
NUMBERS = "1 2\n2 3\n3 4\n4 1\n1 3\n"
NAMES = "ann,bob\nbob,cy\ncy,dee\ndee,ann\nann,cy\n"
MATRIX = "0,1,1,1\n1,0,1,0\n1,1,0,1\n1,0,1,0\n"


def labelled(corner, names):
    rows = [f"{name},{row}" for name, row in zip(names, MATRIX.split())]
    return "\n".join([corner + ",".join(names), *rows])


DIAMONDS = [
    *(NUMBERS.replace(" ", mark) for mark in ("\t", ",", ";", " , ", "   ", "\t\t")),
    *(
        NUMBERS.replace("\n", end)
        for end in ("\r\n", "\r", "\n\n", " 1.5 red\n", " # edge\n", " {}\n", " {'weight': 2, 'a': 'b c'}\n")
    ),
    *(
        top + NUMBERS
        for top in (
            "# a\n% b\n",
            "Source Target\n",
            "My graph\n\nfrom to\n",
            "Edges\n",
            "left right\n",
            "Figure 3: the graph\n",
            "4\n",
        )
    ),
    *(
        top + NAMES
        for top in (
            "Source,Target\n",
            "My friends\nFrom,To\n",
            "gene1,gene2\n",
            "sep=,\n",
            "Title,\n,\nsource,target\n",
            "Who knows whom\n",
        )
    ),
    "1 2\n2\t3\n3 4\n4\t1\n1 3",
    "1.0,2.00\n2.00,3\n3,4e0\n4e0,1.0\n1.0,3",
    "1,0;2,0\n2,0;3\n3;4\n4;1,0\n1,0;3",
    "0 1\n1 2\n2 3\n3 0\n0 2",
    NUMBERS + NUMBERS[::-1],
    NUMBERS + "2 2\n",
    "Source,Target\n" + NAMES[:15] + "Source,Target\n" + NAMES[15:],
    ",source,target\n" + "".join(f"{i},{line}\n" for i, line in enumerate(NAMES.split())),
    "Id,Type,Target,Source\n" + "".join(f"{i},Undirected,{line}\n" for i, line in enumerate(NAMES.split())),
    "person,friend,since\n" + NAMES.replace("\n", ",1999\n"),
    NAMES.replace("ann", '"Zoë, A. ""Z"""').replace("bob", "New York"),
    NAMES.replace(",", " ").replace("ann", '"São Paulo"').replace("bob", "O'Neil"),
    NAMES.replace(",", "\t").replace("ann", "San José").replace("cy", "C#"),
    NAMES.replace("ann", "Zoë").encode("cp1252"),
    NAMES.replace("ann", "Zoe\u0308", 1).replace("ann", "Zoë"),
    "(0, 0) (0, 1) {}\n(0, 1) (1, 1) {}\n(1, 1) (1, 0) {}\n(1, 0) (0, 0) {}\n(0, 0) (1, 1) {}",
    "Edges from A to D\n" + NUMBERS,
    "Source,Target\n-,-\n" + NUMBERS.replace(" ", ","),
    "```\n" + NUMBERS + "```\n",
    "d,,a,b,c,note\n1,a,0,1,1,ok\n0,b,1,0,1,ok\n1,c,1,1,0,ok\n0,d,1,0,1,ok",
    "d,c,b,a,\n1,1,1,0,a\n0,1,0,1,b\n1,0,1,1,c\n0,1,0,1,d",
    MATRIX,
    "Adjacency matrix\n" + MATRIX.replace("1", "1.0"),
    "a,b,c,d\n" + MATRIX,
    "0,1,2,3\n" + MATRIX,
    *(labelled(corner, names) for corner in (",", "node,", "") for names in ("abcd", "1234")),
    labelled(",", "abcd").split("\n", 1)[1],
    "[0,1,1,1;1,0,1,0;1,1,0,1;1,0,1,0]",
    "[[1,2],[2,3],[3,4],[4,1],[1,3]]",
    '*Vertices 4\n1 "a b"\n*Edgeslist\n1 2 3 4\n3 2 4\n',
    "*vertices 4\n*arcs\n1 2\n2 1\n*edges\n2 3\n3 4\n4 1\n1 3\n",
    "*Vertices 4\n*Matrix\n" + MATRIX.replace(",", " "),
    "%%MatrixMarket matrix coordinate pattern symmetric\n% c\n4 4 5\n2 1\n3 2\n4 3\n4 1\n3 1\n",
]


@pytest.mark.parametrize("content", DIAMONDS)
def test_the_same_answer_as_a_clean_file(content):
    graph = load_graph(write("graph.txt", content))
    assert (len(graph), graph.edge_count, complexity(graph)) == (4, 5, 8)


def test_vertex_order():
    assert load_graph(write("g", "10 9\n9 -2\n")).vertices == (-2, 9, 10)
    assert load_graph(write("g", "b 10\n10 a\n")).vertices == ("b", "10", "a")


@pytest.mark.parametrize(
    ("content", "options", "order", "message"),
    [
        ("0 1 2\n1 2 3\n2 0 5\n", {}, 3, "--weight weight"),
        ("from,to,Weight\n0,1,2\n1,2,3\n2,0,5\n", {}, 3, "--weight Weight"),
        ("person,friend\n" + NAMES, {}, 8, "taken as a heading"),
        ("起点;終点\n" + NAMES.replace(",", ";"), {}, 8, "taken as a heading"),
        ("0 1\n0 1\n1 2\n", {}, 2, "--simple"),
        ("0 1\n1 0\n1 2\n", {}, 2, "--simple"),
        ("0 1\n1 1\n1 2\n", {}, 1, "1 loop"),
        (NUMBERS + "l 2\n", {}, 8, "'l' is not"),
        (NAMES + "Ann,bob\n", {}, 8, "'ann' and 'Ann'"),
        ("0 1\n2 3\n3 4\n4 2\n", {"largest_component": True}, 3, "3 of 5"),
    ],
)
def test_notices(content, options, order, message):
    with pytest.warns(Notice, match=message):
        assert complexity(write("g", content), **options) == order


@pytest.mark.parametrize(
    ("content", "options", "order"),
    [
        ("0 1 2\n1 2 3\n2 0 5.0\n", {"weight": "weight"}, 31),
        ("from,to,km,lanes\n0,1,9,2\n1,2,9,3\n2,0,9,5\n", {"weight": "lanes"}, 31),
        ("0 1 {'w': 2}\n1 2 {'w': 3}\n2 0 {'w': 5}\n", {"weight": "w"}, 31),
        (
            "graph [ node [ id 0 ] node [ id 1 ] edge [ source 0 target 1 value 7 ] "
            "edge [ source 1 target 0 value 2 ] ]",
            {"weight": "value"},
            9,
        ),
        ("0 1\n0 1\n1 2\n", {"simple": True}, 1),
        ("0 1 2\n1 0 3\n2 3 0\n", {"format": "adjacency"}, 11),
        ("0 1 2\n1 0 3\n2 3 0\n", {"format": "edgelist", "largest_component": True}, 2),
        ("2 -1 -1\n-1 2 -1\n-1 -1 2\n", {}, 3),
        ("0 .5 1\n.5 0 1\n1 1 0\n", {"format": "matrix", "simple": True}, 3),
        ("person,friend\n" + NAMES, {"header": True}, 8),
        ("4 5\n" + NUMBERS, {"header": True}, 8),
        ("source target\ntarget x\nx source\n", {"header": False}, 3),
        ("0\n", {}, 1),
    ],
)
def test_options(content, options, order):
    assert complexity(write("g", content), **options) == order


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "is empty"),
        ("# only\nSource,Target\n", "is empty"),
        ("0 1\n1 2\n3\n2 0\n", "line 3: an edge needs two"),
        (
            "0 1 2\n1 0 3\n2 3 0\n",
            "3×3 table could be an adjacency matrix or a list of 3 weighted edges.*--format",
        ),
        ("4 5\n" + NUMBERS, "numbers of vertices and edges.*--header"),
        ("person,friend\n" + NAMES + "x,y\n", "disconnected.*--header if line 1"),
        ("a b\nc d\n", "disconnected"),
        (NUMBERS + "NaN 1\n", "line 6: 'NaN' marks a missing value"),
        (NAMES + "#N/A,ann\n", "line 6: '#N/A' marks a missing value"),
        ("from,to,weight\n,2,1\n2,3,1\n", "line 2: an edge needs two"),
        (NAMES + '"New York,ann\n', "line 6: a quotation mark is not closed"),
        ("1;2\n2;1.000\n", "line 2: 1.000 could have"),
        (labelled(",", "abcd") + "\nTotal,3,2,3,2", "must be square"),
        (",a,b,c\na,0,1,\nb,1,0,\nc,1,1,\n", "3 columns are named"),
        (
            "New York Boston\nBoston Salem\nSalem New York\nSalem Troy\nTroy Boston\n",
            "line 1: the rows are ragged",
        ),
        (MATRIX[:-8], "not square"),
        (MATRIX[:-3], "ragged"),
        (MATRIX.replace("1,0,1,0\n", "1,0,x,0\n", 1), "line 2: a matrix entry must be an integer.*'x'"),
        (MATRIX.replace("0,1,1,1", "0,1,1,0"), "directed"),
        ("2 -1 -1\n-1 3 -1\n-1 -1 2\n", "row 2 sums to 1"),
        ("C~\nC]\n", "2 graphs.*survey"),
        ("p edge 3 3\ne 1 2\ne 2 3\n", "line 1: 3 edges are declared, and 2 follow"),
        ("p edge 3 2\ne 1 2\ne 2 9\n", "line 3: vertex '9'"),
        ("p edge 99999999999 1\n", "too large"),
        ("*Vertices 99999999999\n", "too large"),
        (":~~~~~~~~\n", "too large"),
        ("%%MatrixMarket matrix coordinate pattern general\n99999999999 99999999999 0\n", "too large"),
        ("<graphml>\n<graph>\n<node id='a'>\n</graph>", "line 4: invalid GraphML"),
        ('<?xml version="1.0"?><!DOCTYPE x [<!ENTITY a "b">]><graphml/>', "entity"),
        ('{"nodes": [{"id": 1}],\n "links": [}', "line 2: invalid JSON"),
        (b"PK\x03\x04\0\0", "zip archive"),
        (gzip.compress(NUMBERS.encode(), mtime=0)[:-9], "gzip data is damaged"),
    ],
)
def test_errors_name_the_file_and_the_cause(content, cause):
    with pytest.raises(InputError, match=f"graph.dat.*{cause}"):
        load_graph(write("graph.dat", content))


def test_the_size_limit_applies_after_decompression():
    with pytest.raises(InputError, match="too large"):
        Source.read(write("bomb.gz", gzip.compress(b"0 1\n" * 10**6)), limit=10**6)


def test_npy_is_never_unpickled_nor_believed():
    np.save("objects.npy", np.array([[0, 1], [1, 0]], object))
    np.lib.format.write_array_header_1_0(
        buffer := io.BytesIO(), {"descr": "<i8", "fortran_order": False, "shape": (10**6, 10**6)}
    )
    for path, cause in (("objects.npy", "not numbers"), (write("huge.npy", buffer.getvalue()), "cut short")):
        with pytest.raises(InputError, match=cause):
            load_graph(path)


@pytest.mark.parametrize(
    "content",
    [
        "1 -2 3 4 5 6",
        "1\n-2\n3\n4\n5\n6\n",
        "1,-2,3\r\n4,5,6",
        "Heights\n# note\n1;−2;3.0\n\n4;5;6",
        "height\n1\n-2\n3\n4\n5\n6",
        ",0,1,2\n0,1,-2,3\n1,4,5,6",
        "[1, -2, 3, 4, 5, 6]",
        '[["1", -2, 3], [4, 5, 6.0]]',
        "[[ 1 -2  3]\n [ 4  5  6]]",
        '{"heights": [1, -2, 3, 4, 5, 6]}',
        '{"5": 6, "0": 1, "1": -2, "2": 3, "3": 4, "4": 5}',
        "5,6\n0,1\n1,-2\n2,3\n3,4\n4,5",
        "Run 7\nvertex,height\n5.0,6\n0,1\n1,-2\n2,3\n3,4\n4,5",
        "z,site\n6,5\n1,0\n-2,1\n3,2\n4,3\n5,4",
        "1 -2 3 4 5 6".encode("utf-16"),
    ],
)
def test_configurations(content):
    assert load_configuration(write("z", content), "torus:2x3") == (1, -2, 3, 4, 5, 6)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("1 2 3", "3 values, but torus:2x3 has 6"),
        ("1 2 3\n4 5.5 6", "line 2: a height must be an integer"),
        ("1 2 3\n4 5 6 7", "line 2: the rows are ragged"),
        ("1,1\n2,1\n3,1\n4,1\n5,1\n6,1", "line 6: .* no vertex '6'"),
        ("0,1\n0,1\n2,1\n3,1\n4,1\n5,1", "line 2: vertex '0' already"),
        ("0,1\n1,1\n2,1", "could be a grid"),
        ("1;2;3;4;5;1,000", "1,000"),
        ("[1, 2, 3", "truncated"),
    ],
)
def test_bad_configurations(content, cause):
    with pytest.raises(InputError, match=f"z.txt.*{cause}"):
        load_configuration(write("z.txt", content), "torus:2x3")


def test_matrices_with_names_and_huge_entries():
    huge = "1" + "0" * 5000
    for content in (
        f"1 -2 0\n3 4 {huge}",
        f"M\n,a,b,c\nx,1,-2,0\ny,3,4,{huge}",
        f"[[1, -2, 0], [3, 4, {huge}]]",
    ):
        assert load_matrix(write("m", content)).tolist() == [[1, -2, 0], [3, 4, 10**5000]]
