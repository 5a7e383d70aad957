"""Graphs as networkx, pandas, SciPy and openpyxl write them: each reads back, or is refused.

With ordinary names every file must be read. With awkward ones a file may be refused, but it must never give
another graph; and a format that quotes or escapes its names must still be read.
"""

import csv
import json
import operator
import re
from functools import partial

import networkx as nx
import numpy as np
import openpyxl
import pytest
import scipy.io
import scipy.sparse
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from oracles import write

from dfes import InputError, load_graph

WORDS = ["ann", "bo", "cy", "dee", "eve", "flo", "gus", "hal"]
AWKWARD = [
    *("#dunes", "#grains", "#1", "# a note", "C#", "Gate #A", "Gate #B", "No # 5", "#"),
    *("%rate", "5%", "top % low", "% of all"),
    *("New York", "York", "New", "São Paulo", "a,b", "a, b", "x;y", "tab\there", "two\nlines", "two\n#lines"),
    *(
        "O'Neil",
        'say "hi"',
        '5"',
        "back\\slash",
        "S\\u00e3o",
        "😀",
        "a:b",
        "a&b",
        "<b>",
        "{x}",
        "[y]",
        "f(x)",
    ),
    *((0, 0), (0, 1), (1, 0), ((0, 1), 2), ("a", 1), -3, "1e+05", "2.5"),
]
ORDINARY_NAMES = st.sampled_from(
    [
        WORDS,
        [0, 1, 2, 3, 4, 11, 12, 13],
        list(range(10, 90, 10)),
        [(row, column) for row in (0, 1) for column in range(4)],
    ]
).flatmap(st.permutations)
AWKWARD_NAMES = st.lists(
    st.sampled_from(AWKWARD) | st.sampled_from(WORDS), min_size=7, max_size=7, unique=True
)
WEIGHTS = st.sampled_from([1, 2, 3, 7, 2.0, 1e5, 12e3])


@st.composite
def graphs(draw, names):
    """Draw a cycle with two chords or more, and perhaps a leaf. So no matrix of it is three edges."""
    size = draw(st.integers(5, 6))
    shape = nx.cycle_graph(size)
    shape.add_edges_from(draw(st.sets(st.sampled_from(sorted(nx.non_edges(shape))), min_size=2, max_size=3)))
    if draw(st.booleans()):
        shape.add_edge(size, 0)
    named = draw(names)
    graph = nx.Graph()
    for tail, head in draw(st.permutations(list(shape.edges))):
        graph.add_edge(named[tail], named[head], weight=draw(WEIGHTS))
    return graph


def as_text(graph):
    return nx.relabel_nodes(graph, str)


def frame(graph):
    return nx.to_pandas_edgelist(as_text(graph))


def square(graph):
    return nx.to_pandas_adjacency(as_text(graph))


def matrix(graph, dtype=float):
    return nx.to_scipy_sparse_array(graph, dtype=dtype)


def as_json(convert):
    return lambda graph, path: write(path, json.dumps(convert(graph)))


def with_openpyxl(graph, path):
    book = openpyxl.Workbook()
    for row in [("source", "target", "weight"), *as_text(graph).edges(data="weight")]:
        book.active.append(row)
    book.save(path)


def into_stream(save):
    """For the writers that would add a suffix to the name, or choose their format by it."""

    def writer(graph, path):
        with open(path, "wb") as stream:
            save(graph, stream)

    return writer


def with_exponents(graph, path):
    """igraph and R write a weight of 100000 as `1e+05`."""
    write(path, "\n".join(nx.generate_gml(as_text(graph))).replace("100000.0", "1e+05"))


def numbered(graph):
    return nx.convert_node_labels_to_integers(graph)


# These quote or escape every name that needs it.
QUOTING = {
    "graphml": nx.write_graphml,
    "gexf": nx.write_gexf,
    "gml": lambda graph, path: nx.write_gml(as_text(graph), path),
    "gml with exponents": with_exponents,
    "node-link": as_json(lambda graph: nx.node_link_data(as_text(graph), edges="edges")),
    "adjacency data": as_json(lambda graph: nx.adjacency_data(as_text(graph))),
    "cytoscape": as_json(lambda graph: nx.cytoscape_data(as_text(graph))),
    "dict of dicts": as_json(lambda graph: nx.to_dict_of_dicts(as_text(graph))),
    "printed edges": lambda graph, path: write(path, ascii(list(as_text(graph).edges(data=True)))),
    "quoted csv": lambda graph, path: frame(graph).to_csv(path, index=False, quoting=csv.QUOTE_NONNUMERIC),
    "openpyxl": with_openpyxl,
    "excel edges": into_stream(lambda graph, stream: frame(graph).to_excel(stream)),
    "excel matrix": into_stream(lambda graph, stream: square(graph).to_excel(stream)),
}
BARE = {
    "edgelist": nx.write_edgelist,
    "edgelist with commas": partial(nx.write_edgelist, delimiter=","),
    "edgelist with tabs": partial(nx.write_edgelist, delimiter="\t"),
    "weighted edgelist": nx.write_weighted_edgelist,
    "multiline adjlist": nx.write_multiline_adjlist,
    "pajek": lambda graph, path: nx.write_pajek(as_text(graph), path),
    "dot": lambda graph, path: nx.nx_pydot.write_dot(as_text(graph), path),
    "csv": lambda graph, path: frame(graph).to_csv(path, index=False),
    "csv with an index": lambda graph, path: frame(graph).to_csv(path),
    "csv with exponents": lambda graph, path: frame(graph).to_csv(path, index=False, float_format="%.1e"),
    "csv with no header": lambda graph, path: frame(graph).to_csv(path, index=False, header=False),
    "tsv": lambda graph, path: frame(graph).to_csv(path, index=False, sep="\t"),
    "semicolons": lambda graph, path: frame(graph).to_csv(path, index=False, sep=";", decimal=","),
    "spaces": lambda graph, path: frame(graph).to_csv(path, index=False, sep=" "),
    "csv matrix": lambda graph, path: square(graph).to_csv(path),
    "tsv matrix": lambda graph, path: square(graph).to_csv(path, sep="\t"),
}
UNWEIGHTED = {
    "pairs": partial(nx.write_edgelist, data=False),
    "pairs with tabs": partial(nx.write_edgelist, data=False, delimiter="\t"),
    "adjlist": nx.write_adjlist,
    "adjlist with tabs": partial(nx.write_adjlist, delimiter="\t"),
    "csv pairs": lambda graph, path: frame(graph)[["source", "target"]].to_csv(path, index=False),
    "json pairs": as_json(lambda graph: list(as_text(graph).edges)),
    "dict of lists": as_json(lambda graph: nx.to_dict_of_lists(as_text(graph))),
    "graph6": lambda graph, path: nx.write_graph6(numbered(graph), path),
    "sparse6": lambda graph, path: nx.write_sparse6(numbered(graph), path),
}
MATRICES = {
    "mmwrite": into_stream(lambda graph, stream: scipy.io.mmwrite(stream, matrix(graph))),
    "mmwrite unsigned": into_stream(lambda graph, stream: scipy.io.mmwrite(stream, matrix(graph, np.uint32))),
    "mmwrite dense": into_stream(lambda graph, stream: scipy.io.mmwrite(stream, matrix(graph).toarray())),
    "save_npz": into_stream(lambda graph, stream: scipy.sparse.save_npz(stream, matrix(graph))),
    "savetxt": lambda graph, path: np.savetxt(path, matrix(graph).toarray(), "%g", header="a graph"),
}
# Each of these is read in a process of its own.
MAT_FILES = {
    "savemat": lambda graph, path: scipy.io.savemat(path, {"A": matrix(graph)}, False),
    "savemat 4": lambda graph, path: scipy.io.savemat(path, {"A": matrix(graph).toarray()}, False, "4"),
    "savemat 4 sparse": lambda graph, path: scipy.io.savemat(path, {"A": matrix(graph)}, False, "4"),
}
# These draw a graph, or leave out how its columns are meant. They are not read.
DRAWINGS = {
    "network text": lambda graph, path: nx.write_network_text(graph, path),
    "latex": lambda graph, path: nx.write_latex(numbered(graph), path),
    "pandas json": lambda graph, path: frame(graph).to_json(path),
    "pandas records": lambda graph, path: frame(graph).to_json(path, orient="records"),
}
WRITERS = QUOTING | BARE | UNWEIGHTED | MATRICES | MAT_FILES | DRAWINGS
# The other bare formats cannot spell every name: to DOT, `a:b` is a port of the vertex `a`.
KEEPING_NAMES = {kind for kind in WRITERS if re.match("csv|tsv|semicolons|spaces", kind)}
SPACED = {"weighted edgelist", "pairs", "adjlist", "spaces"}
NAMELESS = {*MATRICES, *MAT_FILES, "graph6", "sparse6", "latex"}


def is_ambiguous(kind, graph):
    """Return whether the names, written as they are, make a sound file of another graph.

    A line break makes two rows, unless it is in quotes. Where spaces part the names, a mark that stands
    apart begins a comment, and `New York` in a list of neighbours may be two of them.
    """
    names = set(map(str, graph))
    if kind not in KEEPING_NAMES and any("\n" in name for name in names):
        return True
    if kind not in SPACED:
        return False
    bare = {name for name in names if " " not in name} if kind == "spaces" else names
    words = {word for name in bare for word in name.split()}
    return bool(words & {"#", "%"}) or (kind == "adjlist" and {"New York", "York"} <= names)


def assert_reads_back(kind, graph, *, with_its_names=True):
    is_weighted = kind not in UNWEIGHTED
    found = load_graph("written", weight="weight" if is_weighted else None)
    read = nx.Graph()
    read.add_nodes_from(map(str, found.vertices))
    for tail, head, count in zip(*found.edges):
        read.add_edge(str(found.vertices[tail]), str(found.vertices[head]), weight=count)
    expected = as_text(numbered(graph) if kind in NAMELESS else graph)
    if not is_weighted:
        nx.set_edge_attributes(expected, 1, "weight")
    assert nx.is_isomorphic(read, expected, edge_match=operator.eq)
    names_are_numbers = all(isinstance(name, int) for name in found.vertices)  # and `1e+05` is then 100000
    if with_its_names and not (names_are_numbers and "1e+05" in graph):
        assert nx.to_dict_of_dicts(read) == nx.to_dict_of_dicts(expected)


@pytest.mark.parametrize("kind", QUOTING | BARE | UNWEIGHTED | MATRICES)
@settings(max_examples=3)
@given(graph=graphs(ORDINARY_NAMES))
def test_ordinary_files_are_read(kind, graph):
    WRITERS[kind](graph, "written")
    assert_reads_back(kind, graph)


@pytest.mark.parametrize("kind", MAT_FILES)
@settings(max_examples=1)
@given(graph=graphs(ORDINARY_NAMES))
def test_mat_files_are_read(kind, graph):
    WRITERS[kind](graph, "written")
    assert_reads_back(kind, graph)


@pytest.mark.parametrize("kind", [*QUOTING, "json pairs", "dict of lists"])
@settings(max_examples=5)
@given(graph=graphs(AWKWARD_NAMES))
def test_quoted_names_are_read(kind, graph):
    WRITERS[kind](graph, "written")
    assert_reads_back(kind, graph)


@pytest.mark.parametrize("kind", [kind for kind in BARE | UNWEIGHTED if kind not in NAMELESS])
@settings(max_examples=12)
@given(graph=graphs(AWKWARD_NAMES))
def test_awkward_names_are_read_or_refused(kind, graph):
    assume(not is_ambiguous(kind, graph))
    WRITERS[kind](graph, "written")
    try:
        assert_reads_back(kind, graph, with_its_names=kind in KEEPING_NAMES)
    except InputError as error:
        assert str(error).startswith("written")


@pytest.mark.parametrize("kind", DRAWINGS)
@settings(max_examples=3)
@given(graph=graphs(ORDINARY_NAMES))
def test_drawings_are_refused(kind, graph):
    WRITERS[kind](graph, "written")
    with pytest.raises(InputError, match=r"^written"):
        load_graph("written", weight="weight")
