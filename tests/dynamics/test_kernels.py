"""Every kernel against the plain rule."""

from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from oracles import configurations, laplacian, multigraphs, plain_orbit, topple, vectors

from dfes_algebra import InputError, invariants, load_graph
from dfes_core.graphs.sandpile_graph import SandpileGraph
from dfes_dynamics import Orbit, Sandpile, random_states
from dfes_dynamics.engine import Engine

# Bit planes of one word and several, diagonals with corrections, gathers of each depth, and single entries.
SPECS = [
    "torus:2",
    "torus:5x2",
    "torus:7",
    "torus:3x64",
    "torus:2x65",
    "torus:3x130",
    "grid:7x9",
    "torus:3x4x5",
    "cycle:40",
    "regular:3,30",
    "regular:4,21",
    "regular:7,20",
    "gnp:25,0.2",
    "complete:70",
    "bipartite:1,9",
    "path:1",
]


def facts(orbit):
    return orbit.transient, orbit.period, orbit.activity, orbit.state


def states(graph, count, low, high, seed=0):
    """Heights between two multiples of the degree."""
    degrees = np.maximum(graph.degrees, 1)
    return np.random.default_rng(seed).integers(
        (low * degrees).astype(int), (high * degrees).astype(int) + 1, (count, len(graph))
    )


@pytest.mark.parametrize("spec", SPECS)
@pytest.mark.parametrize("bounds", [(0, 1.4), (-1, 3), (-100, 100), (-(10**6), 10**6)])
def test_steps(spec, bounds):
    graph = load_graph(spec)
    rows, batch = laplacian(graph.to_networkx()), states(graph, 2, *bounds)
    expected = batch.tolist()
    for step in range(1, 13):
        expected = [list(topple(rows, state)) for state in expected]
        if step in (1, 12):
            assert Sandpile(graph).evolve(batch, step, batch=True).tolist() == expected


@pytest.mark.parametrize("spec", SPECS)
@pytest.mark.parametrize("bounds", [(0, 1), (0, 1.5), (-1, 2.4), (1, 3)])
@pytest.mark.slow
def test_orbits_alone_and_side_by_side(spec, bounds):
    graph = load_graph(spec)
    rows, pile, batch = laplacian(graph.to_networkx()), Sandpile(graph), states(graph, 84, *bounds)
    together = pile.orbits(batch)
    assert together == [pile.orbit(state) for state in batch]
    for index in (0, 83):
        assert facts(together[index]) == plain_orbit(rows, batch[index].tolist())


@pytest.mark.parametrize("method", ["one_by_one", "side_by_side", "active_sites"])
@pytest.mark.parametrize(
    ("spec", "layout"),
    [("torus:5x4", "planes"), ("torus:5x4", "diagonals"), ("torus:5x4", "paths"), ("regular:3,30", "paths")],
)
def test_each_method_and_layout_finds_the_plain_orbit(spec, layout, method):
    graph = load_graph(spec)
    rows = laplacian(graph.to_networkx())
    batch = np.concatenate([states(graph, 2, 0, high) for high in (1, 1.5)])
    found = Engine(SandpileGraph.closed(graph), method, layout).cycles(batch, 10**6)
    for start, transient, period, topplings, least in zip(batch.tolist(), *(part.tolist() for part in found)):
        activity = Fraction(topplings, period * len(graph))
        assert (transient, period, activity, tuple(least)) == plain_orbit(rows, start)


def test_bit_planes_are_refused_off_a_torus():
    with pytest.raises(InputError, match="'planes' does not apply"):
        Engine(SandpileGraph.closed(load_graph("petersen")), layout="planes").evolve(np.ones((1, 10), int), 1)


@given(multigraphs(), st.data())
def test_any_heights_and_thresholds(graph, data):
    rows, offset = laplacian(graph), data.draw(st.sampled_from([0, 2**63 - 3, -(10**30)]))
    heights, thresholds = (
        [x + offset for x in data.draw(vectors(len(graph), *ends))] for ends in ((-9, 40), (-3, 9))
    )
    pile = Sandpile(graph, thresholds)
    assert facts(pile.orbit(heights)) == plain_orbit(rows, heights, thresholds)
    assert tuple(pile.evolve(heights).tolist()) == topple(rows, heights, thresholds)


@pytest.mark.parametrize("top", [126, 127, 128, 32767, 2**63 - 1, 10**40])
@pytest.mark.slow
def test_no_overflow_at_the_edge_of_each_type(top):
    rows, pile = laplacian(nx.cycle_graph(4)), Sandpile("cycle:4")
    heights = expected = (top, 1, -top - 1, 2)
    for _ in range(50):
        expected = topple(rows, expected)
    assert tuple(pile.evolve(heights, 50).tolist()) == expected
    assert facts(pile.orbit([top, 2, top, 3])) == (0, 1, 1, (top, 2, top, 3))


def test_large_weights():
    graph = nx.Graph([(0, 1, {"w": 10**9}), (1, 2, {"w": 3}), (2, 0, {"w": 200})])
    heights = [2 * 10**9, 5, 100]
    assert tuple(Sandpile(graph, weight="w").evolve(heights).tolist()) == topple(
        laplacian(graph, "w"), heights
    )
    with pytest.raises(InputError, match="too large to simulate"):
        Sandpile(nx.Graph([(0, 1, {"w": 10**30})]), weight="w").evolve([1, 1])


@pytest.mark.parametrize("spec", ["torus:8", "regular:3,30", "grid:6x6"])
def test_the_budget_is_exactly_transient_plus_period(spec):
    pile = Sandpile(spec)
    batch = states(pile.graph, 70, -0.3, 1.5)
    full = pile.orbits(batch)
    for budget in sorted({orbit.transient + orbit.period for orbit in full})[::3]:
        assert pile.orbits(batch, budget) == [
            o if o.transient + o.period <= budget else Orbit() for o in full
        ]


def test_a_long_transient():
    heights = [20_000, 0, 0, -19_995, 0]
    assert facts(Sandpile("cycle:5").orbit(heights)) == plain_orbit(laplacian(nx.cycle_graph(5)), heights)
    assert not Sandpile("cycle:5").orbit([10**30, 0, 0, -(10**30), 0], 1000).resolved


@pytest.mark.parametrize("spec", SPECS)
def test_halting_times(spec):
    graph = load_graph(spec)
    batch = np.concatenate([states(graph, 6, -0.5, high) for high in (1, 1.3, 1.6, 2.5)])
    expected = [orbit.transient if orbit.frozen else -2 for orbit in Sandpile(graph).orbits(batch)]
    assert Engine(SandpileGraph.closed(graph)).halting_times(batch, 10**6).tolist() == expected


def test_active_sites_on_a_large_lattice():
    heights = np.zeros((70, 70), int)
    heights[0, 3] = 900
    found, steps = Sandpile("torus:70").orbit(heights), 0
    while (flags := (heights >= 4).astype(int)).any():
        heights = (
            heights - 4 * flags + sum(np.roll(flags, shift, axis) for shift in (1, -1) for axis in (0, 1))
        )
        steps += 1
    assert facts(found) == (steps, 1, 0, tuple(heights.ravel())) and found.frozen
    assert not Sandpile("torus:70").orbit([900] + [0] * 4899, steps).resolved


def test_a_torus_from_networkx_behaves_as_the_spec():
    (heights,) = random_states("torus:6x9", 125)
    assert Sandpile(nx.grid_2d_graph(6, 9, periodic=True)).orbit(heights) == Sandpile("torus:6x9").orbit(
        heights
    )


@given(multigraphs(least=2), st.data())
def test_invariants_and_the_mirror_symmetry(graph, data):
    pile, group, heights = Sandpile(graph), invariants(graph), data.draw(vectors(len(graph), -3, 12))
    later, full = pile.evolve(heights, 7), 2 * pile.graph.degrees - 1
    assert group.label(later) == group.label(heights) == group.label(pile.orbit(heights).state)
    assert (pile.evolve(full - heights, 7) == full - later).all()
    assert pile.orbit(full - heights).activity == 1 - pile.orbit(heights).activity


def test_automorphisms_and_the_name_of_a_cycle():
    pile, heights = Sandpile("torus:9"), random_states("torus:9", 190).reshape(9, 9)
    for move in (np.transpose, np.flipud, lambda z: np.roll(z, 4, 1)):
        assert (
            pile.evolve(move(heights), 30).reshape(9, 9) == move(pile.evolve(heights, 30).reshape(9, 9))
        ).all()
    assert len({pile.orbit(pile.evolve(heights, steps)).name for steps in range(0, 90, 7)}) == 1


@pytest.mark.parametrize("size", [3, 4, 5])
def test_all_states_of_small_rings(size):
    every, rows = list(configurations([3] * size)), laplacian(nx.cycle_graph(size))
    found = Sandpile(f"cycle:{size}").orbits(every)
    assert list(map(facts, found)) == [plain_orbit(rows, state) for state in every]
    assert {o.activity for z, o in zip(every, found) if size < sum(z) < 2 * size} == {Fraction(1, 2)}


@given(multigraphs(most=14, extra=0), st.data())
def test_trees_have_period_one_or_two(tree, data):
    assert Sandpile(tree).orbit(data.draw(vectors(len(tree), 0, 4))).period in (1, 2)


def test_a_large_irregular_graph_is_renumbered_unseen():
    graph = load_graph("regular:3,4200")
    matrix, pile = nx.laplacian_matrix(graph.to_networkx()), Sandpile(graph)
    (heights,) = states(graph, 1, 0, 1.4)
    found, history = pile.orbit(heights), [heights]
    for _ in range(found.transient + found.period):
        history.append(history[-1] - matrix @ (history[-1] >= 3))
    history = [tuple(state.tolist()) for state in history]
    assert history.index(history[-1]) == found.transient and len(set(history)) == len(history) - 1
    assert found.period > 1 and found.state == min(history[found.transient :])
    assert tuple(pile.evolve(heights, 5).tolist()) == history[5]
