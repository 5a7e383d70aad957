"""DOT. The edges expected are those that Graphviz's gvpr lists for each text."""

import gc
import warnings
from concurrent.futures import ThreadPoolExecutor

import networkx as nx
import pytest
import scipy.sparse
from oracles import write

from dfes import InputError, load_graph


def edges(text, **options):
    graph = load_graph(write("g", text), **options).to_networkx()
    return sorted(" ".join(sorted(map(str, edge))) for edge in graph.edges())


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("graph { -1 -- .5 -- -1.0 }", ["-1 .5", "-1.0 .5"]),
        ("graph { 1 -- 01; 01 -- 1.0 }", ["01 1", "01 1.0"]),
        ("graph { a, b -- c, d }", ["a c", "a d", "b c", "b d"]),
        ("graph { a -- b [x=1; y=2, z=3 w=4][v=5] }", ["a b"]),
        ('graph <G> { <a> -- "a" + "b":p:n; <<i>c</i>> -- ab -- a }', ["<i>c</i> ab", "a ab", "a ab"]),
        ('graph { "x\\\ny" -- "q\\"r" // c -- d\n /* e -- f */ xy -- "node" }', ["node xy", 'q"r xy']),
        ("graph { दिल्ली -- b }", ["b दिल्ली"]),
        ("graph { a -- b [key=k]; b -- a [key=k]; a -- b [key=l]; a -- b }", ["a b"] * 3),
        ("STRICT Graph { a -- b -- a; rank = same }", ["a b"]),
        ("graph { subgraph s { b } a -- subgraph s { c } }", ["a b", "a c"]),
        ("graph { { subgraph s { b } } b -- a -- subgraph s { c } }", ["a b", "a c"]),
        ("graph { a -- " + "{" * 100 + "b" + "}" * 100 + "}", ["a b"]),
    ],
)
def test_edges(text, expected):
    assert edges(text) == expected


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("strict graph { edge [weight=1]; a -- b [weight=3]; a -- b [color=red] }", ["a b"] * 3),
        ("strict graph { a -- b [weight=3]; edge [weight=5]; b -- a }", ["a b"] * 3),
        ("graph { subgraph s { edge [weight=2] } a -- b; subgraph s { b -- c } }", ["a b", "b c", "b c"]),
    ],
)
def test_weights(text, expected):
    assert edges(text, weight="weight") == expected


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("graph {\n a -> b }", "line 2: invalid DOT: expected '--'"),
        ("graph { a -- 2c }", "Quote a name"),
        ("graph { a -- b", "cut short"),
        ('graph { a -- "b }', "invalid DOT"),
        ("graph { a -- node }", "expected a name"),
    ],
)
def test_refusals(text, cause):
    with pytest.raises(InputError, match=cause):
        load_graph(write("g", text))


def test_threads_read_at_once_and_leave_the_process_as_it_was():
    ring = nx.cycle_graph(2000)
    write("g.dot", "graph {" + "".join(f"{u} -- {v};" for u, v in ring.edges) + "}")
    nx.write_gml(ring, "g.gml")
    nx.write_graphml(ring, "g.graphml")
    scipy.sparse.save_npz("g.npz", nx.adjacency_matrix(ring))
    filters = list(warnings.filters)
    with ThreadPoolExecutor(4) as pool:
        found = list(pool.map(load_graph, ["g.dot", "g.gml", "g.graphml", "g.npz"] * 3))
    assert [graph.edge_count for graph in found] == [2000] * 12
    assert gc.isenabled() and warnings.filters == filters
