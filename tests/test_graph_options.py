"""Every function that takes a graph reads it by the same rules."""

import inspect
import warnings

import networkx as nx
import pytest
from oracles import write

import dfes_algebra
import dfes_dynamics
import proofs_check
from dfes_algebra import InputError, Notice, invariants, load_graph

PUBLIC = {name: getattr(m, name) for m in (dfes_algebra, dfes_dynamics, proofs_check) for name in m.__all__}
TAKING_A_GRAPH = [
    name
    for name, value in PUBLIC.items()
    if (inspect.isfunction(value) or name == "Sandpile") and "graph" in inspect.signature(value).parameters
]
HEIGHTS = [1, 1, 1]
ARGUMENTS = {
    "tree": [(0, 1), (1, 2)],
    "modulus": 3,
    "energy": 2,
    "density": 1,
    "samples": 2,
    "atoms": 1,
    "states": 1,
    "examples": 1,
}


def sage_grid():
    """As Sage exports `sandpiles.Grid(2, 2)`: arcs both ways, with multiplicities as weights."""
    graph = nx.cycle_graph(4)
    nx.set_edge_attributes(graph, 1, "weight")
    graph.add_edges_from([(corner, "sink") for corner in range(4)], weight=2)
    return graph.to_directed()


@pytest.mark.parametrize("kind", [nx.DiGraph, nx.MultiDiGraph, nx.Graph, nx.MultiGraph])
def test_unused_weights_are_pointed_out(kind):
    graph = kind(sage_grid())
    with pytest.warns(Notice, match='weight="weight"'):
        assert invariants(graph).invariant_factors == (3, 15)
    with warnings.catch_warnings(action="error"):
        assert invariants(graph, weight="weight").invariant_factors == (8, 24)
        nx.set_edge_attributes(graph, 1.0, "weight")
        load_graph(graph)


@pytest.mark.parametrize("name", TAKING_A_GRAPH)
def test_every_function_takes_the_graph_options(name):
    graph = nx.disjoint_union(nx.cycle_graph(3), nx.path_graph(2))
    given = ARGUMENTS | {"path": write("z.txt", "1 1 1")} if name == "load_configuration" else ARGUMENTS
    parameters = inspect.signature(PUBLIC[name]).parameters
    arguments = {
        key: given.get(key, HEIGHTS)
        for key, parameter in parameters.items()
        if key != "options" and (key in given or parameter.default is parameter.empty)
    } | {"graph": graph}
    if "energy" in arguments:
        arguments.pop("density", None)
    if name == "rank":
        arguments["z"] = HEIGHTS
    with pytest.raises(InputError, match="disconnected"):
        PUBLIC[name](**arguments)
    with pytest.warns(Notice, match="kept the largest"):
        PUBLIC[name](**arguments, largest_component=True, simple=True, weight=None, seed=1)
