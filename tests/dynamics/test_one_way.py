"""The parallel dynamics with sinks and on digraphs, and the notices of `Sandpile`."""

import warnings
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from oracles import multigraphs, vectors

import dfes
from dfes import InputError, Notice, Sandpile
from dfes_core.compilation import in_form


def history(arcs, heights, sinks, shift=0):
    """Every state until one recurs, and how many sites topple in each."""
    degrees, states, counts = arcs.sum(axis=1), [], []
    while tuple(heights) not in states and len(states) < 300:
        states.append(tuple(heights))
        topples = np.array(
            [v not in sinks and 0 < d <= z - shift for v, (z, d) in enumerate(zip(heights, degrees))]
        )
        counts.append(int(topples.sum()))
        heights = (np.array(heights, object) - topples * degrees + topples @ arcs).tolist()
    return [*states, tuple(heights)], counts


def check(pile, arcs, heights, sinks, shift=0):
    states, counts = history(arcs, heights, sinks, shift)
    for steps in {0, 1, len(states) // 2, len(states) - 1}:
        assert tuple(pile.evolve(heights, steps)) == states[steps]
    orbit, start = pile.orbit(heights, 300), states.index(states[-1])
    if period := len(counts) - start:
        assert (orbit.transient, orbit.period, orbit.state) == (start, period, min(states[start:]))
        assert orbit.activity == Fraction(sum(counts[start:]), period * len(arcs))
    else:
        assert not orbit.resolved


@pytest.mark.parametrize("form", ["compiled", "plain"])
@given(graph=multigraphs(least=2), data=st.data())
def test_with_sinks(form, graph, data):
    graph = nx.convert_node_labels_to_integers(graph)
    sinks = data.draw(st.sets(st.integers(0, len(graph) - 1), min_size=1, max_size=2))
    heights, arcs = data.draw(vectors(len(graph), -3, 12)), nx.to_numpy_array(graph, dtype=int)
    heights[0] *= data.draw(st.sampled_from([1, 1, 10**30]))
    shift = data.draw(st.integers(-2, 2))
    with in_form(form):
        check(Sandpile(graph, arcs.sum(axis=1) + shift, sink=sinks), arcs, heights, sinks, shift)


@pytest.mark.parametrize("form", ["compiled", "plain"])
@given(size=st.integers(2, 6), data=st.data())
def test_on_digraphs(form, size, data):
    graph, vertex = nx.empty_graph(size, nx.MultiDiGraph), st.integers(0, size - 1)
    graph.add_edges_from((v, data.draw(st.integers(0, v - 1))) for v in range(1, size))
    graph.add_edges_from(data.draw(st.lists(st.tuples(vertex, vertex), max_size=10)))
    heights, arcs = data.draw(vectors(size, -2, 8)), nx.to_numpy_array(graph, dtype=int)
    with in_form(form):
        for sinks in ([], [0]):
            check(Sandpile(graph, sink=sinks, directed=True), arcs, heights, sinks)


@pytest.mark.parametrize("spec", ["box:70x90", "torus:12x9"])
def test_an_avalanche_on_a_lattice_ends_where_stabilising_does(spec):
    start = dfes.Configuration.max_stable(spec) + {(5, 6): 300}
    pile = Sandpile(spec, sink=0)
    orbit, final = pile.orbit(start), dfes.stabilize(start)
    assert orbit.frozen and orbit.state == final == tuple(pile.evolve(start, 10**15))
    assert tuple(pile.evolve(start, orbit.transient - 1)) != final
    state = start
    for _ in range(20):
        state = state.fire(state.unstable)
    assert state == pile.evolve(start, 20)


@pytest.mark.parametrize(
    ("call", "advice"),
    [
        (lambda: Sandpile("cycle:4", 0), "write sink=0"),
        (lambda: Sandpile("petersen", np.int64(5)), "write sink=5"),
        (lambda: Sandpile("box:3"), r"sink=0"),
        (lambda: Sandpile("cycle:4").evolve(dfes.Configuration("cycle:4")), "sink=c.sink"),
    ],
)
def test_traps_get_a_notice(call, advice):
    with pytest.warns(Notice, match=advice):
        call()


def test_what_is_plainly_meant_gets_none():
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert Sandpile("cycle:4", thresholds=0).evolve([0, 0, 0, -1]).tolist() == [-1, 0, -1, 1]
        for pile in (Sandpile("cycle:4", 7), Sandpile("box:1", sink=0), Sandpile("box:1", sink=[])):
            pile.orbit(dfes.Divisor(pile.graph, {1: 5}))


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: Sandpile([("s", "a")], "s"), "write sink='s'"),
        (lambda: Sandpile(nx.grid_2d_graph(2, 2), (0, 0)), r"write sink=\(0, 0\)"),
        (lambda: Sandpile("cycle:4", sink=1).orbits([dfes.Configuration("cycle:4")]), "its sink at 0"),
        (lambda: Sandpile([(0, 1), (1, 2)], sink=0, directed=True), "no path"),
    ],
)
def test_refusals(call, cause):
    with pytest.raises(InputError, match=cause):
        call()


def test_a_notice_names_the_users_line():
    with pytest.warns(Notice) as caught:
        Sandpile("cycle:4", 0)
    assert caught[0].filename == __file__
