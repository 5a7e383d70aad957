"""The text that nauty, plantri and the chipfiring package write; and the formats that are only named."""

import json

import networkx as nx
import pytest
from mutants import mutations
from oracles import write

from dfes import InputError, Notice, Runner, complexity, load_configuration, load_graph, load_matrix, survey
from dfes_core.formats import stream

# Each sample has a path on four vertices, and then a square with a diagonal, as nauty 2.8 prints them.
PATH = [(0, 2), (0, 3), (1, 3)]
DIAMOND = [(0, 2), (0, 3), (1, 2), (1, 3), (2, 3)]
LISTS = "  0 : 2 3;\n  1 : 3;\n  2 : 0;\n  3 : 0 1;\n", "  0 : 2 3;\n  1 : 2 3;\n  2 : 0 1 3;\n  3 : 0 1 2;\n"
EDGES = "4 3\n0 2  0 3  1 3\n", "4 5\n0 2  0 3  1 2  1 3  2 3\n"


def titled(bodies):
    return [f"\nGraph {number}, order 4.\n{body}" for number, body in enumerate(bodies, 1)]


SAMPLES = {
    "listg": titled(LISTS),
    "listg -l8": titled(body.replace(": ", ": \n ") for body in LISTS),
    "listg -F": titled(body + "\f" for body in LISTS),
    "listg -q": ["4\n" + body for body in LISTS],
    "listg -t": titled(["0 : 2 3;\n1 : 3;\n2 : ;\n3 : ;\n", "0 : 2 3;\n1 : 2 3;\n2 : 3;\n3 : ;\n"]),
    "listg -e": titled(EDGES),
    "listg -e -o1": titled(["4 3\n1 3  1 4  2 4\n", "4 5\n1 3  1 4  2 3  2 4  3 4\n"]),
    "listg -e -q": [EDGES[0], EDGES[1].replace("3  2", "3\n2")],
    "listg -a": titled(["0011\n0001\n1000\n1100\n", "0011\n0011\n1101\n1110\n"]),
    "listg -A": titled(["0 0 1 1\n0 0 0 1\n1 0 0 0\n1 1 0 0\n", "0 0 1 1\n0 0 1 1\n1 1 0 1\n1 1 1 0\n"]),
    "listg -a -t": titled(["011\n01\n0\n", "011\n11\n1\n"]),
    "listg -c": [";n4g2 3;3.\n", ";n4g2 3;\n 2 3;3.\n"],
    "listg -d": [f"\n!Graph 1.\nn=4 $=0 g\n{body}$$\n" for body in LISTS],
    "multig -T": ["4 3  0 2 1 0 3 1 1 3 1\n", "4 5  0 2 1 0 3 1 1 2 1 1 3 1 2 3 1\n"],
    "multig -G": ["4 3 2  0 2 1 0 3 1 1 3 1\n", "4 5 4  0 2 1 0 3 1 1 2 1 1 3 1 2 3 1\n"],
    "multig -A": ["4  0 0 1 1 0 0 1 0 0 0\n", "4  0 0 1 1 0 1 1 0 1 0\n"],
    "vcolg -T": ["4 3 0 1 0 0  0 2 0 3 1 3\n", "4 5 0 1 1 0  0 2 0 3 1 2 1 3 2 3\n"],
    "plantri -a": ["4 cd,d,a,ab\n", "4 cd,dc,abd,acb\n"],
}


def orders(text, **options):
    return [row.order for row in survey(write("many", text), runner=Runner(1), **options)]


@pytest.mark.parametrize("program", SAMPLES)
def test_one_graph_is_read_and_several_are_surveyed(program):
    for text, edges in zip(SAMPLES[program], (PATH, DIAMOND)):
        found = load_graph(write("one", text)).edges
        assert sorted(zip(found.tails.tolist(), found.heads.tolist())) == edges
    assert orders("".join(SAMPLES[program]) * 2) == [1, 8, 1, 8]
    with pytest.raises(InputError, match="holds 2 graphs"):
        load_graph(write("two", "".join(SAMPLES[program])))


@pytest.mark.parametrize(
    ("text", "options", "trees"),
    [
        ("3 3  0 1 2 0 2 3 1 2 4\n", {}, 26),
        ("3 3  0 1 2 0 2 3 1 2 4\n", {"weight": "weight"}, 26),
        ("3 3  0 1 2 0 2 3 1 2 4\n", {"simple": True}, 3),
        ("2 1  0 1 3\n", {}, 3),
        ("3  0 2 3 0 4 0\n", {}, 26),
        ("3 4 0 1 1 2 2 0 0 2\n", {"undirected": True}, 3),
        ("3 4 0 1 1 2 2 0 2 1\n", {"directed": True}, 1),
        (";n3dg1;2;0 1.\n", {"directed": True}, 1),
        ("2 aabbb,aaa\n", {}, 3),
        ("6 bcde,aefc,abfd,acfe,adfb,bedc\n", {}, 384),
        ("Graph 1, order 1.\n  0 : ;\n", {}, 1),
        ("Graph 1, order 2.\n01\n10\n", {}, 1),
    ],
)
def test_multiplicities_and_directions(text, options, trees):
    assert complexity(write("g", text), **options) == trees


def test_small_matrices_keep_their_titles():
    assert orders("Graph 1, order 3.\n0 1 1\n1 0 1\n1 1 0\n" * 2) == [3, 3]


@pytest.mark.parametrize("program", SAMPLES)
def test_damaged_files_give_an_answer_or_a_clean_error(program):
    for changed in mutations(SAMPLES[program][1].encode(), 10):
        try:
            assert len(load_graph(write("mutant", changed)))
        except InputError as error:
            assert "mutant" in str(error)


def test_a_damaged_line_is_one_bad_row():
    assert orders("".join(SAMPLES["multig -T"]) + "4 3  0 2 1\n") == [1, 8, None]
    assert orders("".join(titled([LISTS[0], LISTS[1][:-9], LISTS[1]]))) == [1, None, 8]


def test_a_row_of_a_matrix_is_no_graph():
    assert load_matrix(write("m", "4 3 0 2 0 3 1 3\n")).tolist() == [[4, 3, 0, 2, 0, 3, 1, 3]]


@pytest.mark.parametrize("batch", [3, 1000])
def test_incremental_sparse6(batch, monkeypatch):
    """The lines are what `geng -c 4 | copyg -i` prints."""
    monkeypatch.setattr(stream, "_BATCH", batch)
    text = ":CwI\n;ov\n;y\n;pv\n;y\n;f\n"
    assert orders(text) == [1, 1, 3, 4, 8, 16]
    with pytest.raises(InputError, match="holds 6 graphs"):
        load_graph(write("g", text))


TAGGED = "GRAPH_VERTICES: a b, #c, d\nGRAPH_EDGE: #c, a b, 2\nGRAPH_EDGE: #c, d, 3\nGRAPH_EDGE: a b, d, 4\n"
GRAPH = {"vertices": ["a b", "#c", "d"], "edges": [["#c", "a b", 2], ["#c", "d", 3], ["a b", "d", 4]]}
DIVISORS = [
    TAGGED + "---DEGREES---\nDEGREE: #c, -1\nDEGREE: a b, 5\nDEGREE: d, 0\n",
    json.dumps({"graph": GRAPH, "degrees": {"#c": -1, "a b": 5, "d": 0}}, indent=4),
]


@pytest.mark.parametrize("text", [*DIVISORS, TAGGED.replace("GRAPH_", "")])
def test_the_graph_of_a_chipfiring_file(text):
    path = write("game", text)
    assert load_graph(path).vertices == ("a b", "#c", "d")
    assert complexity(path) == complexity(path, weight="weight") == 26


@pytest.mark.parametrize("text", DIVISORS)
def test_the_divisor_of_a_chipfiring_file(text):
    assert load_configuration(write("game", text), "game") == (5, -1, 0)


@pytest.mark.parametrize(
    "text",
    [TAGGED + "---SCRIPT---\nFIRING: d, 2\n", json.dumps({"graph": GRAPH, "orientations": [["d", "#c"]]})],
)
def test_a_script_or_an_orientation_is_no_divisor(text):
    with pytest.warns(Notice, match="read without its"):
        graph = load_graph(write("game", text))
    with pytest.raises(InputError, match="holds no divisor"):
        load_configuration("game", graph)


def test_the_json_of_a_graph_alone_keeps_its_vertices():
    assert complexity(write("g", json.dumps(GRAPH)), weight="weight") == 26
    with pytest.raises(InputError, match="disconnected"):
        load_graph(write("g", json.dumps(GRAPH | {"vertices": [*GRAPH["vertices"], "alone"]})))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Graph 1, order 4.\n4 5\n0 2  0 3  1 2\n", "5 edges are declared, and 3 follow"),
        ("Graph 1, order 3.\n  0 : 1;\n  1 : 0 7;\n  2 : 1;\n", "vertex 7 is not among the 3"),
        ("Graph 1, order 3.\n  0 : 1;\n  1 : 0;\n", "expected 3 lists"),
        ("3 3 0 1 1 2 2 0\n", "is directed"),
        ("Graph 1 has 4 vertices and 3 edges.\nGraph 2 has 4 vertices and 5 edges.\n", "as in a report"),
        ("3 bc,ca,a\n", "is directed"),
        (TAGGED + "GRAPH_EDGE: d, e, 1\n", "line 5: an edge names 'e'"),
        (TAGGED + "GRAPH_EDGE: d, #c\n", "line 5: expected a line such as"),
        ("function mpc = two\n% buses\nmpc.branch = [\n1 2 0.1;\n];\n", "MATPOWER"),
        ("nodedef>name VARCHAR\na\nb\nedgedef>node1 VARCHAR,node2 VARCHAR\na,b\n", "GDF"),
        ("# a\nb\nc\n# b\nc\n", "LGL"),
        ("# a\nb 2\nc 2\n# b\nc 2\n", "LGL"),
        ("# 0\n1 5\n2 1\n# 1\n2 3\n", "LGL"),
        ("NAME : G1\nTYPE : HCP\nDIMENSION : 2\nEDGE_DATA_SECTION\n1 2\n-1\nEOF\n", "TSPLIB"),
    ],
)
def test_refusals_name_the_cause(text, cause):
    with pytest.raises(InputError, match=cause):
        load_graph(write("g", text))


@pytest.mark.parametrize("text", ["# 0\n0 1\n0 2\n# 1\n1 2\n", "# first\n0 1\n0 2\n# second\n1 2\n"])
def test_headings_above_edges_are_not_lgl(text):
    assert nx.is_isomorphic(load_graph(write("g", text)).to_networkx(), nx.cycle_graph(3))
