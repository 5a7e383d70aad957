import json
import statistics
import tracemalloc
import warnings
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from oracles import configurations, laplacian, plain_orbit, times

from dfes.plots import plot
from dfes_algebra import InputError, Notice, load_graph
from dfes_dynamics import Runner, Sweep, basins, halting, staircase, virtual_share
from dfes_dynamics.statistics import mean_columns, power_sums, variance_columns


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


def test_unresolved_orbits_are_counted_left_out_and_announced():
    with pytest.warns(Notice, match="10 of 10 runs .* means may be off"):
        (row,) = staircase("torus:16", 2.2, samples=10, max_steps=3).rows
    assert (row["unresolved"], row["activity"]) == (10, None)
    with pytest.warns(Notice, match="10 of 10 runs .* tau and its variance may be too low"):
        assert halting("torus:30", 1.9, samples=10, max_steps=2).rows[0]["unresolved"] == 10
    with pytest.warns(Notice, match="10 of 10 runs .* basins may be too low"):
        assert basins("torus:16", 2.2, atoms=2, states=5, max_steps=3).rows[0]["unresolved"] == 10
    with warnings.catch_warnings(action="error", category=Notice):
        staircase("torus:8", "2..2.3", samples=10)


def test_the_command_tells_a_hidden_onset_from_an_absent_one(dfes):
    hidden = dfes("staircase", "torus:16", "--density", "2..2.3", "--samples", 10, "--max-steps", 5)
    assert "unknown, because of unresolved runs" in hidden.out and "--max-steps" in hidden.err
    assert "not within these densities" in dfes("staircase", "torus:8", "--density", "1,1.5").out


def test_graphs_of_one_name_have_their_own_onsets_and_curves():
    sweep = staircase([nx.cycle_graph(20), nx.complete_graph(5), nx.cycle_graph(20)], "0.6..3:0.2")
    ring, complete, again = sweep.summary["onset"]
    assert [each["graph"] for each in (ring, complete, again)] == list(sweep.parameters["graphs"])
    assert ring["between"] == again["between"] == (0.8, 1) and complete["density"] > 2
    assert len(plot(sweep).axes[0].containers) == 3
    graphs = [nx.path_graph(3) for _ in range(3)]
    graphs[0].name, graphs[1].name, graphs[2].name = "a", "a", "a (2)"
    assert [row["graph"] for row in virtual_share(graphs, 1, samples=5).rows] == ["a", "a (3)", "a (2)"]


@pytest.mark.parametrize("sweep", [basins, halting, staircase, virtual_share])
def test_sweeps_take_the_graph_options(sweep):
    graph = nx.Graph([(0, 1, {"w": 3}), (1, 2, {"w": 1}), (0, 2, {"w": 2}), (7, 8, {"w": 1})])
    spelled_out = nx.MultiGraph([(0, 1)] * 3 + [(1, 2)] + [(0, 2)] * 2)
    few = {"atoms": 5, "states": 5} if sweep is basins else {"samples": 50}
    found = sweep(graph, 2, weight="w", largest_component=True, **few)
    assert found.rows == sweep(spelled_out, 2, **few).rows


def test_a_sweep_is_saved_under_no_other_format_s_suffix():
    sweep = halting("torus:4", 1, samples=5)
    for name in ("s.png", "s.csv", "s.TEX"):
        with pytest.raises(InputError, match="JSON"):
            sweep.save(name)
        assert not Path(name).exists()
    for name in ("s.json", "s", "density-2.25"):
        sweep.save(name)
        assert Sweep.load(name) == sweep


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (lambda document: document["rows"].clear(), "no rows"),
        (lambda document: document["rows"].insert(0, 3), "row 1 is not an object"),
        (lambda document: document["rows"][1].pop("period"), "row 2 has other columns"),
        (lambda document: document["rows"][1].update(period="x"), "row 2 has a damaged 'period'"),
        (lambda document: document["rows"][0].update(density=None), "row 1 has a damaged 'density'"),
        (lambda document: document.pop("seed"), "seed"),
        (lambda document: document["parameters"].pop("seed"), "seed"),
        (lambda document: document["summary"].update(onset=[1]), "onsets"),
    ],
)
def test_damaged_sweeps_are_refused(damage, cause):
    document = staircase("torus:4", "2,3", samples=5).to_dict()
    damage(document)
    Path("s.json").write_text(json.dumps(document))
    with pytest.raises(InputError, match=cause):
        Sweep.load("s.json")


def test_standard_errors():
    values = [3, 1, 4, 1, 5, 9, 2, 6] * 8
    sums = power_sums(values)
    assert mean_columns("x", sums) == pytest.approx(
        {"x": np.mean(values), "x_error": np.std(values, ddof=1) / 8}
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
