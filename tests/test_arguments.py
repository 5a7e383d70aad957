"""No part of a Python argument is dropped in silence, and what dfes returns it also accepts."""

import inspect
import warnings
from collections.abc import Mapping
from functools import partial
from pathlib import Path
from typing import Any, SupportsIndex

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from oracles import write

import dfes
from dfes import Configuration, Divisor, InputError, Notice

# Its vertices are 2, 0, 3, 1 in this order, so that reading by position and by label differ.
KITE = nx.Graph([(2, 0), (0, 3), (3, 2), (3, 1)])
BY_VERTEX = {1: 2, 3: 5, 0: 1, 2: 3}  # it is harmonic modulo 3
ZERO = Divisor(KITE, {})


def pixels(figure):
    from matplotlib.backends.backend_agg import FigureCanvasAgg

    return bytes(FigureCanvasAgg(figure).print_to_buffer()[0])


def saved_image(values):
    dfes.save_image("grid:2x2", values, "heights.png")
    return Path("heights.png").read_bytes()


GROUP = dfes.critical_group(KITE)
# The public functions that take an integer for every vertex, each as a function of those integers.
TAKERS = {
    **{
        name: partial(getattr(dfes, name), KITE)
        for name in ("Divisor", "Configuration", "divisor", "rank", "weierstrass_points", "has_nonnegative")
    },
    **{
        name: partial(getattr(dfes, name), KITE)
        for name in ("stabilize", "avalanche", "recurrent", "superstable", "is_recurrent", "to_spanning_tree")
    },
    "Divisor.__add__": lambda values: ZERO + values,
    "Configuration.__sub__": lambda values: Configuration(KITE) - values,
    "Divisor.is_equivalent": Divisor(KITE, BY_VERTEX).is_equivalent,
    "isoinvariant": lambda values: dfes.isoinvariant(KITE, values, values),
    "Preflows.gradient": dfes.preflows(KITE).gradient,
    "same_atom": lambda values: dfes.same_atom(KITE, BY_VERTEX, values),
    "CriticalGroup.label": GROUP.label,
    "CriticalGroup.labels": lambda values: GROUP.labels([values, values]).tolist(),
    "is_harmonic": lambda values: dfes.is_harmonic(KITE, values, 3),
    "harmonic_function": lambda values: dfes.harmonic_function(KITE, values, 3),
    "filling": lambda values: dfes.filling(KITE, 5, cap=values),
    "configuration_count": lambda values: dfes.configuration_count(KITE, 5, cap=values),
    "crossover": lambda values: dfes.crossover(KITE, cap=values),
    "virtual_atoms": lambda values: dfes.virtual_atoms(KITE, 1, cap=values),
    "random_states": lambda values: dfes.random_states(KITE, 6, 3, cap=values).tolist(),
    "Sandpile": lambda values: dfes.Sandpile(KITE, thresholds=values),
    "Sandpile.evolve": lambda values: dfes.Sandpile(KITE).evolve(values).tolist(),
    "Sandpile.orbit": dfes.Sandpile(KITE).orbit,
    "Sandpile.orbits": lambda values: dfes.Sandpile(KITE).orbits([values]),
    "atom_states": lambda values: dfes.atom_states(KITE, values).tolist(),
    "Graph.shaped": lambda values: dfes.load_graph(KITE).shaped(values).tolist(),
    "animate": lambda values: dfes.animate(KITE, [values]),
}
# These need values of a special kind, or take long, so they have tests of their own below.
TESTED_APART = {
    *(f"{kind}.{move}" for kind in ("Divisor", "Configuration") for move in ("fire", "borrow")),
    *(
        "CriticalGroup.element_order",
        "CriticalGroup.pairing",
        "HarmonicFunction.__call__",
        "draw",
        "save_image",
    ),
}


def test_every_function_that_takes_heights_is_walked():
    functions = {name: getattr(dfes, name) for name in dfes.__all__}
    for name, kind in list(functions.items()):
        if inspect.isclass(kind):
            methods = dict(inspect.getmembers(kind, inspect.isfunction))
            functions |= {
                f"{name}.{key}": methods[key] for key in methods if key[0] != "_" or key == "__call__"
            }
            functions[name] = kind.__init__
    heights = str(Mapping[Any, SupportsIndex])
    takers = {
        name
        for name, function in functions.items()
        if inspect.isfunction(function) and heights in str(inspect.signature(function))
    }
    assert TESTED_APART <= takers <= TAKERS.keys() | TESTED_APART


@pytest.mark.parametrize("name", TAKERS)
def test_labels_are_honoured_and_masked_entries_refused(name):
    take, series = TAKERS[name], pd.Series(BY_VERTEX)
    expected = take(BY_VERTEX)
    for labelled in (series, series.astype("Int64"), series.to_frame("chips"), series.to_frame().T):
        assert take(labelled) == expected
    with pytest.warns(Notice, match="taken to name its vertices"):
        assert take(series.sort_index().reset_index(drop=True)) == expected
    in_order = [BY_VERTEX[vertex] for vertex in KITE]
    assert take(np.ma.array(in_order)) == expected
    for faulty, cause in [
        (np.ma.array(in_order, mask=[0, 0, 1, 0]), "masked"),
        (pd.Series([1, 2, 3, 4], index=[1, 1, 0, 2]), "twice"),
        (pd.Series([1, 2, 3, 4], index=list("abcd")), "no vertex"),
        (pd.Series([1, None, 3, 4], index=[1, 3, 0, 2], dtype="Int64"), "must be an integer"),
        (pd.DataFrame({"vertex": [0, 1], "chips": [2, 3]}), "pass one column"),
    ]:
        with pytest.raises(InputError, match=cause):
            take(faulty)


def test_a_series_in_arithmetic_firing_and_pictures():
    series = pd.Series(BY_VERTEX)
    assert isinstance(series - ZERO, Divisor)
    assert series - ZERO == Divisor(KITE, BY_VERTEX)
    for value in (ZERO, Configuration(KITE)):
        for move in (value.fire, value.borrow):
            assert move(series.drop(2)) == move({1: 2, 3: 5, 0: 1})
    assert saved_image(series) == saved_image(BY_VERTEX)
    points = {1: (0, 0), 3: (1, 0), 0: (2, 1), 2: (2, -1)}
    plain = dfes.draw(KITE, BY_VERTEX, pos=points, labels=BY_VERTEX)
    assert pixels(dfes.draw(KITE, series, pos=pd.DataFrame(points).T, labels=series)) == pixels(plain)


def test_a_series_as_an_element_of_the_group():
    element = {0: 1, 3: -1, 1: 0, 2: 0}
    series = pd.Series(element)
    assert GROUP.element_order(series) == GROUP.element_order(element) == 3
    assert GROUP.pairing(series, series) == GROUP.pairing(element, element)
    balanced = pd.Series({1: 1, 3: -1, 0: 0, 2: 0})  # in vertex order it would have order 3
    assert GROUP.element_order(balanced) == 1


def test_a_series_without_labels_of_its_own_is_a_sequence():
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert Divisor("cycle:3", pd.Series([5, 6, 7])).heights == (5, 6, 7)
        assert Divisor([("b", "a")], pd.Series([5, 6])).heights == (5, 6)
    with pytest.warns(Notice, match="without the sink"):
        assert Configuration("cycle:3", pd.Series([6, 7])).heights == (0, 6, 7)
    with pytest.warns(Notice, match="without the sink"):
        assert Divisor("box:2", pd.Series([1, 2, 3, 4])).heights == (0, 1, 2, 3, 4)


def test_what_knows_no_vertices_refuses_labels_and_masks():
    for take in (dfes.HarmonicFunction(3, (0, 1, 2)), dfes.preflows("cycle:3").xi):
        assert take(pd.Series([4, 5, 7])) == take([4, 5, 7])
        for faulty in (pd.Series({2: 4, 0: 5, 1: 7}), np.ma.masked_equal([4, 5, 7], 5)):
            with pytest.raises(InputError, match=r"labels|masked"):
                take(faulty)


def test_frames_as_grids_batches_and_matrices():
    grid = np.arange(6).reshape(2, 3)
    shuffled = pd.DataFrame(grid).iloc[::-1, [2, 0, 1]]
    assert Divisor("grid:2x3", shuffled) == Divisor("grid:2x3", shuffled.stack()) == grid
    assert dfes.region(shuffled) == dfes.load_graph(shuffled, lattice="square") == dfes.region(grid)
    with pytest.raises(InputError, match="consecutive"):
        dfes.region(shuffled.set_axis([0, 5]))
    pile = dfes.Sandpile(KITE)
    assert pile.orbits(pd.DataFrame([BY_VERTEX] * 2)) == pile.orbits([BY_VERTEX] * 2)
    assert dfes.load_graph(nx.to_pandas_adjacency(KITE)[[0, 1, 2, 3]]) == dfes.load_graph(KITE)
    with pytest.raises(InputError, match="table of edges"):
        dfes.load_graph(pd.DataFrame({"source": [0, 1], "target": [1, 0]}))
    mixed = pd.DataFrame({"a": [2**60 + 1, 0], "b": [0.0, 1.0]})
    assert dfes.smith_form(mixed).diagonal == (1, 2**60 + 1)


def test_masked_grids_and_matrices():
    ring = np.ma.array(np.full((3, 3), 2), mask=[[0, 0, 0], [0, 1, 0], [0, 0, 0]])
    graph = dfes.region(ring)
    assert graph == dfes.region(~ring.mask)
    assert dfes.stabilize(graph, ring) == (0, *[2] * 8)
    assert dfes.Sandpile(graph, sink=0).evolve([ring], batch=True).tolist() == [[0, *[2] * 8]]
    for take in (dfes.smith_form, dfes.load_graph, lambda cells: dfes.stabilize("box:3", cells)):
        for faulty in (ring, list(ring)):
            with pytest.raises(InputError, match="masked"):
                take(faulty)


def test_a_mapping_to_graphs_is_a_labelled_family():
    write("ring.txt", "0 1\n1 2\n2 3\n3 4\n4 0\n")
    spellings = [
        nx.wheel_graph,
        lambda n: f"wheel:{n - 1}",
        lambda n: dfes.load_graph(nx.wheel_graph(n)),
        lambda n: list(nx.wheel_graph(n).edges),
        lambda n: nx.wheel_graph(n).edges,
        lambda n: nx.to_numpy_array(nx.wheel_graph(n)),
        lambda n: nx.to_numpy_array(nx.wheel_graph(n), dtype=int).tolist(),
        lambda n: nx.to_dict_of_lists(nx.wheel_graph(n)),
        lambda n: nx.to_dict_of_dicts(nx.wheel_graph(n)),
    ]
    for spell in spellings:
        family = {n: spell(n) for n in (10, 11)}
        assert [(row.source, row.vertices) for row in dfes.survey(family, workers=1)] == [(10, 10), (11, 11)]
        sweep = dfes.halting(family, 0.5, samples=2, workers=1)
        assert [(row["graph"], row["vertices"]) for row in sweep.rows] == [("10", 10), ("11", 11)]
    mixed = {"a": "cycle:3..4", ("b", 1): KITE, "c": nx.empty_graph(2), "d": "ring.txt"}
    rows = [(row.source, row.gonality) for row in dfes.survey(mixed, gonality=True, workers=1)]
    assert rows == [("a", 2), ("a", 2), (("b", 1), 2), ("c", None), ("d", 2)]
    with pytest.raises(InputError, match="takes one graph"):
        dfes.critical_group({n: nx.wheel_graph(n) for n in (10, 11)})


@pytest.mark.parametrize("graph", [KITE, nx.grid_2d_graph(2, 3), nx.MultiGraph([(0, 1), (0, 1), (1, 2)])])
@pytest.mark.parametrize("convert", [nx.to_dict_of_lists, nx.to_dict_of_dicts, lambda graph: graph.adj])
def test_a_dict_of_neighbours_is_still_one_graph(graph, convert):
    assert [row.vertices for row in dfes.survey(convert(graph), workers=1)] == [len(graph)]


def _only(found):
    return next(iter(found))


# Each function that has `shaped`, as a function of a spec, heights on it, and keywords.
SHAPERS = {
    "identity": lambda spec, _, **keywords: dfes.identity(spec, **keywords),
    "stabilize": dfes.stabilize,
    "recurrent": dfes.recurrent,
    "superstable": dfes.superstable,
    "isoinvariant": lambda spec, heights, **keywords: dfes.isoinvariant(spec, heights, heights, **keywords),
    "avalanche": lambda spec, heights, **keywords: dfes.avalanche(spec, heights, **keywords).odometer,
    "recurrents": lambda spec, _, **keywords: _only(dfes.recurrents(spec, **keywords)),
    "superstables": lambda spec, _, **keywords: _only(dfes.superstables(spec, **keywords)),
    "random_recurrents": lambda spec, _, **keywords: dfes.random_recurrents(spec, **keywords)[0],
    "random_superstables": lambda spec, _, **keywords: dfes.random_superstables(spec, **keywords)[0],
    "from_spanning_tree": lambda spec, heights, shaped=False, **options: dfes.from_spanning_tree(
        spec, dfes.to_spanning_tree(spec, heights, **options), shaped=shaped, **options
    ),
    "evolve": lambda spec, heights, shaped=False, **options: dfes.Sandpile(spec, sink=0, **options).evolve(
        heights, shaped=shaped
    ),
}
NEED_EDGES = ("random_recurrents", "random_superstables", "from_spanning_tree")


def test_every_function_with_shaped_is_walked():
    functions = {name: member for name in dfes.__all__ if inspect.isfunction(member := getattr(dfes, name))}
    shapers = {name for name, member in functions.items() if "shaped" in inspect.signature(member).parameters}
    assert shapers <= SHAPERS.keys()


@pytest.mark.parametrize("name", SHAPERS)
@pytest.mark.parametrize("spec", ["box:3", "torus:2x3", "disc:4", "torus:1x3"])
def test_reading_options_keep_the_shape(name, spec):
    call, lattice = SHAPERS[name], dfes.load_graph(spec)
    heights = lattice.shaped([5] * len(lattice))
    for option in ("simple", "largest_component", "undirected", "directed"):
        if option != "directed" or name not in NEED_EDGES:
            flat = call(spec, lattice.vector(heights), **{option: True})
            shaped = call(spec, heights, shaped=True, **{option: True})
            assert shaped.tolist() == lattice.shaped(flat).tolist()
    if spec != "torus:1x3":  # which has loops
        with pytest.raises(InputError, match="no place in the shape"):
            call(spec, {(1, 1): 5}, shaped=True, subdivide=2)


def test_values_reverse_in_vertex_order():
    assert list(reversed(Divisor(KITE, [5, 6, 7, 8]))) == [8, 7, 6, 5]
    assert list(reversed(Configuration([("a", "b")], {"b": 1}))) == [1, 0]


@pytest.mark.parametrize(
    "source", ["complete:4", "torus:2x3", "box:2", "path:2", nx.grid_2d_graph(2, 2), KITE]
)
def test_results_are_accepted_again(source):
    graph = dfes.load_graph(source)
    first, last = graph.vertices[0], graph.vertices[-1]
    assert dfes.smith_form(graph.laplacian) == dfes.smith_form(graph)
    assert dfes.smith_form(graph.adjacency) == dfes.smith_form(graph, kind="adjacency")
    assert (np.asarray(graph.laplacian) == graph.laplacian.dense()).all()
    for part in (graph.laplacian, graph.adjacency, graph.edges):
        assert dfes.load_graph(part).edges == graph.edges
    digraph = dfes.load_graph(graph, directed=True)
    assert dfes.load_graph(digraph.arcs, directed=True).arcs == digraph.arcs

    start = Divisor(graph, {first: -1, last: 9})
    won = start.fire(start.winning_moves)
    assert won == start.fire(dict(start.winning_moves))
    assert won.is_effective()
    assert won.fire(won.winning_moves) == won
    assert dfes.isoinvariant(won, start.winning_moves) == start
    if len(graph) > 2:
        assert start.borrow(dfes.same_atom(graph, start, won).script) == won
        pile = Configuration(graph, {last: 40})
        assert pile.fire(dfes.avalanche(pile).odometer) == pile.stabilize()

    tree = dfes.to_spanning_tree(start)
    assert dfes.complexity(tree) == 1
    assert dfes.load_graph(tree).vertices == graph.vertices
    assert [row.edges for row in dfes.survey(tree, workers=1)] == [len(graph) - 1]
    assert dfes.from_spanning_tree(graph, tree) == dfes.from_spanning_tree(graph, list(tree))

    group = dfes.critical_group(graph)
    assert len(np.unique(group.labels(dfes.recurrents(graph)), axis=0)) == group.order
    for function in group.generators:
        assert dfes.harmonic_function(graph, function, function.modulus) == function


def test_plain_pairs_are_moves_only_where_they_cannot_be_vertices():
    ring = Divisor("cycle:4", {})
    assert ring.fire([(1, -1), (2, 3), (1, -1)]) == ring.fire({1: -2, 2: 3})
    lattice = Divisor("grid:3x3", {})
    assert lattice.fire([(0, 1), (1, 1)]) == lattice.fire({1, 4})
    assert lattice.fire(np.eye(3, dtype=int)) == lattice.fire({0, 4, 8})
    for value, faulty in ((lattice, [(0, 1), (5, 5)]), (lattice, ((0, 1), (1, 1))), (ring, (0, 1, 2, 3))):
        with pytest.raises(InputError):
            value.fire(faulty)


@pytest.mark.parametrize(("spec", "sink", "lines"), [("petersen", 0, 9), ("grid:3x4", [0, 5], 10)])
def test_a_spanning_tree_is_drawn(spec, sink, lines):
    tree = dfes.to_spanning_tree(Configuration.identity(spec, sink))
    for figure in (dfes.draw(tree), dfes.draw(spec, tree), dfes.plot(tree)):
        segments = figure.axes[0].collections[0].get_segments()
        assert len(segments) == lines
    if spec != "petersen":
        assert {np.hypot(*(head - tail)) for tail, head in segments} == {1}


def test_graph6_text_is_a_graph(dfes):
    import dfes as library

    for graph in nx.graph_atlas_g()[1:200:7]:
        if nx.is_connected(graph):
            for text in (nx.to_graph6_bytes(graph, header=False), nx.to_sparse6_bytes(graph)):
                assert library.load_graph(text.decode()) == library.load_graph(graph)
    write("census.g6", "C~\nE\\|w\n")
    for row in library.survey("census.g6", gonality=True, workers=1):
        assert library.gonality(row.graph) == row.gonality
        assert next(library.survey(row.graph, workers=1)).invariant_factors == row.invariant_factors
    assert dfes("invariants", "IheA@GUAo", "--json").json["order"] == "2000"
    assert "neither a file nor" in dfes("invariants", "Dot").err  # its padding is not zero
    write("C~", "0 1\n")
    assert len(library.load_graph("C~")) == 2
