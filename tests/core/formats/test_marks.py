"""What a reader would skip: comments, remarks, further columns, escapes, and the parts of a workbook."""

import io
import json
import warnings
import zipfile

import networkx as nx
import numpy as np
import openpyxl
import pytest
from oracles import write

from dfes import InputError, Notice, complexity, load_configuration, load_graph, load_matrix

TRIANGLE = "ann bo\nbo cy\ncy ann\n"
NUMBERED = "1 2\n2 3\n3 1\n"
TIMED = "# time source target\n0 1 2\n0 2 3\n1 3 1\n1 3 4\n2 4 1\n"
PREAMBLE = "#script.py\n# GMT Fri Dec 25 01:14:06 2026\n# \n"
LATTICE = nx.grid_2d_graph(3, 3)  # it has 192 spanning trees


@pytest.mark.parametrize(
    ("content", "vertices"),
    [
        ("source,target\nann,#x\n#x,bo\nbo,ann\n", ("ann", "#x", "bo")),
        ('"#x","bo"\n"bo","ann"\n', ("#x", "bo", "ann")),
        ("ann %x\n%x bo\nbo ann\n", ("ann", "%x", "bo")),
        ("source,target\nhub,Gate #A\nhub,Gate #B\n", ("hub", "Gate #A", "Gate #B")),
        ('ann,bo\n"two\nlines",ann\nbo,"two\nlines"\n', ("ann", "bo", "two\nlines")),
        ("ann\t#x\n#x\t% of all\nann\t% of all\n", ("ann", "#x", "% of all")),
        ("ann bo\nbo cy\ncy ann\ncy 5\n", ("ann", "bo", "cy", "5")),
        (r'[["s","S\u00e3o"],["São","t"],["t","s"]]', ("s", "São", "t")),
        (
            r"""[('O\'Neil', '\xe3'), ("O'Neil", '\U0001f600'), ('ã', "\ud83d\ude00")]""",
            ("O'Neil", "ã", "😀"),
        ),
        ('# a 5" pipe\ngraph [ node [ id 0 label "#1 graph [" ] # "\n]', ("#1 graph [",)),
    ],
)
def test_names(content, vertices):
    assert load_graph(write("g", content)).vertices == vertices


def test_escapes_on_standard_input(dfes):
    edges = json.dumps([["s", "São"], ["t", "s"]])[:-1] + ', ["São", "t"]]'
    assert dfes("count", "-", "--json", stdin=edges.encode()).json["order"] == "3"


@pytest.mark.parametrize(
    "content",
    [
        "# who knows whom\n% by hand\n" + TRIANGLE,
        TRIANGLE.replace("\n", " # friends\n"),
        TRIANGLE + "# more to come\n",
        "# Nodes: 3 Edges: 3\n# FromNodeId\tToNodeId\n" + NUMBERED.replace(" ", "\t"),
        "# Number of vertices 3\n# Number of edges 3\n" + NUMBERED,
        "# 3\n" + NUMBERED,
        "# exported today, by hand\nsource,target\n" + TRIANGLE.replace(" ", ","),
    ],
)
def test_plain_comments_draw_no_remark(content):
    with warnings.catch_warnings(action="error"):
        assert complexity(write("g", content)) == 3


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (NUMBERED + "#1 2\n", "line 4, '#1 2', was taken as a comment"),
        (NUMBERED.replace("\n", " 1 red\n"), "from column 4 on have no heading"),
        (TIMED, "was taken as the header"),
        ("% of all bo\n" + TRIANGLE, "line 1, '% of all bo', was taken as a comment"),
    ],
)
def test_what_is_passed_over_draws_a_notice(content, message):
    with pytest.warns(Notice, match=message):
        load_graph(write("g", content))


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (TIMED.replace("time", "edges"), "--columns 1,2 or --columns 2,3"),
        ("#x ann\n" + TRIANGLE, "'#x' could be a name or hold a comment"),
        ("#x 1\n#x 2\n" + NUMBERED, "'#x' could be a name"),
        ("% of all ann\n% of all bo\n" + TRIANGLE, "'% of all' could be a name"),
        ("% of all ann\n% of all dee\n" + TRIANGLE, "'% of all' could be a name"),
        ("% of all #x\n% of all #y\n#x #y\n#x ann\nann #y\n" + TRIANGLE, "'% of all' could be a name"),
        (PREAMBLE + "ann bo # a note\nbo # a note\n# a note\n", "its names hold spaces"),
        (PREAMBLE + "ann bo Gate #A\nbo Gate #A\nGate #A\n", "its names hold spaces"),
        ("# a note,1\n" + NUMBERED.replace(" ", ","), "'# a note' could be a name"),
        (TRIANGLE + "ann Gate #A\nbo Gate #B\n", "'Gate #B' could be a name"),
        ("Gate #A ann\n" + TRIANGLE, "could be a title or an edge"),
        ("0 1 2 3 4 5\n1 2 0 5 4 3\n2 0 1 3 5 4\n", "no plain edge list"),
        ('{"source": {"0": "a", "1": "b"}, "target": {"0": "b", "1": "c"}}', "columns of a table"),
    ],
)
def test_refusals(content, cause):
    with pytest.raises(InputError, match=cause):
        load_graph(write("g", content))


@pytest.mark.parametrize(
    ("content", "options", "trees"),
    [
        (TIMED, {}, 8),
        ("# source target\n" + NUMBERED.replace("\n", " 2\n"), {}, 3),
        ("#,source,target\n7,a,b\n8,b,c\n9,c,a\n", {}, 3),
        ("a,b,red # one\nb,c,red # two\nc,a,red\n", {}, 3),
        (TIMED, {"columns": "source,target"}, 8),
        ("\n".join(nx.generate_adjlist(LATTICE)), {}, 192),
        ("digraph { b -> a; c -> b; a -> c [dir=back]; a -> c [dir=back] }", {"undirected": True}, 5),
        (json.dumps(nx.cytoscape_data(nx.path_graph(3))), {"directed": True}, 1),
    ],
)
def test_graphs(content, options, trees):
    assert complexity(write("g", content), **options) == trees


def test_directions():
    def arcs(content):
        graph = load_graph(write("g", content), directed=True)
        return {(graph.vertices[tail], graph.vertices[head]) for tail, head, _ in zip(*graph.arcs)}

    assert arcs("digraph { a -> b [dir=back] }") == {("b", "a")}
    assert arcs(json.dumps(nx.cytoscape_data(nx.path_graph(2)))) == {(0, 1), (1, 0)}


def test_comments_added_to_an_adjacency_list_of_networkx():
    nx.write_adjlist(nx.cycle_graph(["a", "#b", "c", "d"]), stream := io.BytesIO())
    text = stream.getvalue().decode().replace("c d\n", "# the last edge\nc d # is here\n")
    assert complexity(write("g", text)) == 4


def test_a_row_of_blank_cells():
    path = write("m.csv", "1,1,1,1\n,,,\n1,1,1,1\n")
    with pytest.raises(InputError, match="line 2: this row of blank cells"):
        load_graph(path, lattice="square")
    with pytest.warns(Notice, match="line 2 has only blank cells"):
        assert load_matrix(path).shape == (2, 4)


@pytest.mark.parametrize(
    "content", ["2,4\n0,0,0,9\n1,0,0,0\n", "0\t3\t9\n1\t0\t1\n", "row,column,height\n0,3,9\n1,0,1\n"]
)
def test_heights_under_their_size_or_as_drops(content):
    assert load_configuration(write("z", content), "box:2x4") == (0, 0, 0, 0, 9, 1, 0, 0, 0)


@pytest.mark.parametrize("content", ["#x,4\nGate #A,5\nbo,6\n", '#x 4\n"Gate #A" 5\nbo 6 # the last\n'])
def test_the_heights_of_vertices_with_marks(content):
    assert load_configuration(write("z", content), [("#x", "Gate #A"), ("Gate #A", "bo")]) == (4, 5, 6)


def test_the_grid_of_another_lattice_is_no_list_of_drops():
    with pytest.raises(InputError, match="9 values"):
        load_configuration(write("z", "1 2 3\n0 1 2\n2 2 3\n"), "box:5")


def test_a_npy_header_with_a_shape_of_booleans():
    header = {"descr": "<i8", "fortran_order": False, "shape": (True, 3)}
    np.lib.format.write_array_header_1_0(stream := io.BytesIO(), header)
    with pytest.raises(InputError, match="header is damaged"):
        load_matrix(write("m.npy", stream.getvalue() + bytes(24)))


def workbook(rows, hidden=()):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    if hidden:
        sheet = book.create_sheet("Old")
        sheet.sheet_state = "hidden"
        for row in hidden:
            sheet.append(row)
    book.save("b.xlsx")
    return "b.xlsx"


EDGES = [("source", "target", "id"), ("a", "#b", 2), ("#b", "c", 3), ("c", "a", 10**18)]


def test_a_hidden_sheet():
    path = workbook([["# a comment"], *EDGES], hidden=[("x", "y")])
    with pytest.warns(Notice, match="hidden, the sheet 'Old'"):
        assert complexity(path) == 3
    assert load_graph(path, sheet="Old").vertices == ("x", "y")


def test_a_huge_number_matters_only_where_it_is_used():
    path = workbook(EDGES)
    assert complexity(path) == 3
    for options in ({"weight": "id"}, {"columns": "source,id"}):
        with pytest.raises(InputError, match="line 4: Excel may have rounded"):
            load_graph(path, **options)
    with pytest.raises(InputError, match="line 2: Excel may have rounded"):
        load_matrix(workbook([(5, 2), (3, 10**15)]))


def test_a_formula_that_gave_an_empty_text():
    path = workbook([("source", "target", "note"), ("a", "b", '=IF(A2=B2,"loop","")')])
    with zipfile.ZipFile(path) as before, zipfile.ZipFile("computed.xlsx", "w") as after:
        for name in before.namelist():
            after.writestr(name, before.read(name).replace(b'<c r="C2">', b'<c r="C2" t="str">'))
    assert load_graph("computed.xlsx").vertices == ("a", "b")
    with pytest.raises(InputError, match="line 2: a formula has no stored value"):
        load_graph(path)
