import statistics
import tracemalloc

import numpy as np
import pytest
from oracles import configurations, laplacian, plain_orbit, times

from dfes_algebra import InputError, load_graph
from dfes_dynamics import Runner, Sweep, basins, halting, staircase
from dfes_dynamics.sweeps.statistics import mean_columns, power_sums, variance_columns


def exact_orbits(spec, energy):
    graph = load_graph(spec)
    rows, caps = laplacian(graph.to_networkx()), (2 * graph.degrees - 1).tolist()
    return {z: plain_orbit(rows, z) for z in configurations(caps) if sum(z) == energy}


def test_halting_against_enumeration():
    orbits = exact_orbits("cycle:7", 7).values()
    orbits_below = [orbit[0] for orbit in exact_orbits("cycle:7", 5).values()]
    below, critical = halting("cycle:7", "5/7,1", samples=20_000).rows
    assert abs(below["tau"] - statistics.mean(orbits_below)) < 4 * below["tau_error"]
    assert abs(below["variance"] - statistics.pvariance(orbits_below)) < 4 * below["variance_error"]
    assert critical["active"] / 20_000 == pytest.approx(statistics.mean(o[2] > 0 for o in orbits), abs=0.015)
    assert critical["active"] + critical["halted"] == 20_000


def test_staircase_against_enumeration():
    orbits = list(exact_orbits("torus:2", 9).values())
    (row,) = staircase("torus:2", 2.25, samples=5000).rows
    for column, index in (("transient", 0), ("period", 1), ("activity", 2)):
        assert abs(row[column] - statistics.mean(o[index] for o in orbits)) <= 4 * row[f"{column}_error"]


def test_basins_against_enumeration():
    rows = laplacian(load_graph("cycle:5").to_networkx())
    changes = [times(rows, script) for script in configurations([1] * 5)]
    counts = [
        len({plain_orbit(rows, [a + b for a, b in zip(z, c)])[3] for c in changes})
        for z in exact_orbits("cycle:5", 7)
    ]
    (row,) = basins("cycle:5", 1.4, atoms=300, states=500).rows
    assert abs(row["basins"] - statistics.mean(counts)) <= 4 * row["basins_error"]
    assert {atom["basins"] for atom in row["per_atom"]} <= set(counts) and len(row["per_atom"]) == 200
    assert sum(row["by_period"].values()) == round(300 * row["basins"])


def test_the_onset_on_a_ring_is_at_density_one():
    (onset,) = staircase("cycle:100", "0.9..1.1:0.01", samples=20).summary["onset"]
    assert onset["between"][0] <= 1 <= onset["between"][1] and onset["density"] == pytest.approx(1, abs=0.01)


def test_unresolved_orbits_are_counted_and_left_out():
    (row,) = staircase("torus:16", 2.2, samples=10, max_steps=3).rows
    assert (row["unresolved"], row["activity"]) == (10, None)
    assert halting("torus:30", 1.9, samples=10, max_steps=2).rows[0]["unresolved"] == 10
    assert basins("torus:16", 2.2, atoms=2, states=5, max_steps=3).rows[0]["unresolved"] == 10


def test_standard_errors():
    values = [3, 1, 4, 1, 5, 9, 2, 6]
    sums = power_sums(values)
    assert mean_columns("x", sums) == pytest.approx(
        {"x": np.mean(values), "x_error": np.std(values, ddof=1) / 8**0.5}
    )
    assert variance_columns(sums)["variance"] == pytest.approx(np.var(values, ddof=1))
    found = [
        variance_columns(power_sums(row)) for row in np.random.default_rng(0).poisson(3, (400, 300)).tolist()
    ]
    assert np.mean([f["variance_error"] for f in found]) == pytest.approx(
        np.std([f["variance"] for f in found]), rel=0.15
    )


def test_memory_does_not_grow_with_samples():
    def peak(samples):
        tracemalloc.start()
        halting("torus:4", 1, samples=samples, runner=Runner(workers=1))
        try:
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    peak(10)
    assert peak(300_000) < 1.5 * peak(10_000)


def test_results_are_stored_whole_and_immutable():
    sweep = basins("torus:6", "2.2,2.4", atoms=3, states=20, seed=2**70)
    sweep.save("sweep.json")
    assert Sweep.load("sweep.json") == sweep and sweep.to_numpy("energy").tolist() == [79, 86]
    with pytest.raises(TypeError):
        sweep.rows[0]["basins"] = 0


@pytest.mark.parametrize(
    ("density", "cause"),
    [
        ("x", "cannot read"),
        ("2..1", "empty"),
        (-1, "at least 0"),
        (8, "at most"),
        ("0..1:1e-9", "more than"),
        (float("nan"), "cannot read"),
    ],
)
def test_bad_densities(density, cause):
    with pytest.raises(InputError, match=cause):
        halting("torus:4", density)
