import math
from collections import Counter

import pytest
from oracles import configurations, laplacian, times
from scipy.stats import chisquare

from dfes_algebra import InputError, load_graph
from dfes_core.running.random_streams import generator
from dfes_dynamics import atom_states, random_states
from dfes_dynamics.ensembles import Deposition, Uniform


def assert_distributed(rows, weights):
    counts, total = Counter(map(tuple, rows.tolist())), sum(weights.values())
    assert set(counts) == set(weights)
    expected = [len(rows) * weight / total for weight in weights.values()]
    assert len(weights) == 1 or chisquare([counts[state] for state in weights], expected).pvalue > 0.001


@pytest.mark.parametrize(
    ("spec", "cap", "energy"),
    [("cycle:4", None, e) for e in (0, 1, 5, 6, 10, 12)]
    + [
        ("bipartite:1,3", None, 3),
        ("cycle:10", 1, 3),
        ("cycle:3", 300, 20),
        ("bipartite:1,9", None, 3),
        ("path:1", 5, 2),
    ],
)
def test_uniform_against_enumeration(spec, cap, energy):
    caps = [2 * d - 1 if cap is None else min(cap, energy) for d in load_graph(spec).degrees.tolist()]
    every = {state: 1 for state in configurations(caps) if sum(state) == energy}
    assert_distributed(random_states(spec, energy, 30_000, cap=cap), every)


@pytest.mark.parametrize("method", ["histograms", "one_by_one"])
def test_each_method_of_the_uniform_ensemble(method):
    every = {state: 1 for state in configurations([1, 3, 3, 1]) if sum(state) == 3}
    assert_distributed(Uniform(load_graph("path:4"), method=method).draw(generator(0), 3, 10_000), every)


@pytest.mark.parametrize("method", ["multinomial", "one_by_one"])
def test_each_method_of_deposition(method):
    ways = {(grains, 5 - grains): math.comb(5, grains) for grains in range(6)}
    assert_distributed(Deposition(load_graph("path:2"), method).draw(generator(0), 5, 10_000), ways)


def test_uniform_histograms_with_several_heights():
    rows = random_states("cycle:14", 3, 60_000, cap=2)
    every = {
        tuple(map(chosen.count, range(14))): 1 for chosen in configurations([13] * 3) if len(set(chosen)) > 1
    }
    assert_distributed(rows, every)


@pytest.mark.parametrize(("spec", "energy"), [("cycle:3", 4), ("path:2", 40)])
def test_deposition_is_multinomial(spec, energy):
    rows = random_states(spec, energy, 20_000, ensemble="deposition")
    size = rows.shape[1]
    assert set(rows.sum(axis=1)) == {energy}
    assert rows[:, 0].var() == pytest.approx(energy / size * (1 - 1 / size), rel=0.04)
    if energy < 10:
        every = [state for state in configurations([energy] * size) if sum(state) == energy]
        assert_distributed(rows, {state: 1 / math.prod(map(math.factorial, state)) for state in every})


@pytest.mark.parametrize("spread", [1, 2])
def test_states_of_one_atom(spread):
    rows, base = laplacian(load_graph("cycle:4").to_networkx()), [10**30, 0, -5, 2]
    every = Counter(
        tuple(z + x for z, x in zip(base, times(rows, script))) for script in configurations([spread] * 4)
    )
    assert_distributed(atom_states("cycle:4", base, 20_000, spread=spread), every)


def test_a_large_state_is_exact_and_seeded():
    first, again, other = (random_states("torus:300", 200_001, seed=seed) for seed in (4, 4, 5))
    assert first.sum() == 200_001 and (first.min(), first.max()) == (0, 7)
    assert (first == again).all() and (first != other).any()


def test_impossible_requests():
    for arguments, cause in (
        ({"energy": 113}, "at most 112"),
        ({"energy": -1}, "at least 0"),
        ({"energy": 1, "ensemble": "x"}, "ensemble"),
    ):
        with pytest.raises(InputError, match=cause):
            random_states("torus:4", **arguments)
