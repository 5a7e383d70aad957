"""Every reported error and interval against a known truth: neither too narrow nor too wide."""

import math
from functools import cache

import numpy as np
import plain_models as plain
import pytest
from oracles import atom_key, configurations, laplacian, plain_orbit, times

from dfes_algebra import Notice, load_graph
from dfes_dynamics import Runner, activity, avalanches, basins, halting, staircase, threshold, virtual_share
from dfes_dynamics.statistics import mean_columns, power_sums, variance_columns, wilson_interval
from dfes_dynamics.sweeps.onset import onset

pytestmark = pytest.mark.slow

ALONE = Runner(workers=1)


def assert_covers(results, name, truth, widest=1.5):
    """Two errors hold the truth 95 times in 100, less the test's own noise, and match the scatter."""
    key = "error" if name == "density" else f"{name}_error"
    misses, errors = np.array([(result[name] - truth, result[key]) for result in results]).T
    assert np.mean(np.abs(misses) <= 2 * errors) >= 0.95 - 3 * math.sqrt(0.95 * 0.05 / len(results)), name
    assert np.median(errors) <= widest * math.sqrt(np.mean(misses**2)), name


def binomial(count, share):
    return np.array([math.comb(count, k) * share**k * (1 - share) ** (count - k) for k in range(count + 1)])


@cache
def exact_orbits(spec, energy):
    graph = load_graph(spec)
    rows, caps = laplacian(graph.to_networkx()), (2 * graph.degrees - 1).tolist()
    return {z: plain_orbit(rows, z) for z in configurations(caps) if sum(z) == energy}


# Shares against the distance from the onset, in widths. None is among the shapes that are fitted.
CURVES = {
    "skewed": lambda z: 1 - 0.5 ** (np.maximum(1 + z / 3, 0) ** 2.7),
    "ramp": lambda z: np.clip(0.5 + z / 3.5, 0, 1),
    "jump": lambda z: 1.0 * (z >= 0),
}


@pytest.mark.parametrize(
    ("curve", "grid", "samples"),
    [
        ("skewed", np.arange(-30, 30) / 6, 20),
        ("skewed", np.arange(-30, 30) / 6, 1),
        ("ramp", np.arange(-30, 30) / 6, 2000),
        ("skewed", np.arange(-3, 4) * 2.2, 20),
        ("skewed", np.arange(-3, 4) * 2.2, 500),
        ("ramp", np.array([40, -90, -3, -1.2, -1.1, 0, 0.1, 1.5, 4]), 50),
        ("jump", np.arange(-3.0, 4), 20),
        ("jump", np.arange(-9.0, 9), 2),
    ],
    ids=["fine", "one sample", "many", "coarse", "coarse and many", "uneven", "jump", "jump and few"],
)
def test_the_onset_of_a_known_curve(curve, grid, samples):
    random, results = np.random.default_rng(0), []
    for truth in random.uniform(-1, 1, 80):
        active = random.binomial(samples, CURVES[curve](grid - truth))
        found = onset(grid, active, 0 * active, samples)
        assert found["between"][0] <= found["density"] <= found["between"][1]
        results.append(found | {"density": found["density"] - truth})
    hides_the_shape = np.diff(grid).max() > 2
    assert_covers(results, "density", 0, widest=2 if hides_the_shape else 1.5)


# Good to 0.0002: of 20,000 runs of `halting` on torus:16, 9313 never froze at 543 grains, and 10560 at 544.
ONSET_16 = 2.1232


@pytest.mark.parametrize(("density", "widest"), [("534/256..553/256:1/256", 1.5), ("2.01..2.21:0.05", 2)])
def test_the_onset_on_a_torus(density, widest):
    sweeps = [staircase("torus:16", density, samples=20, seed=seed, runner=ALONE) for seed in range(25)]
    assert_covers([sweep.summary["onset"][0] for sweep in sweeps], "density", ONSET_16, widest)


@pytest.mark.parametrize("max_steps", [20, 60, 150])
def test_unresolved_runs_cannot_move_the_onset_out_of_its_error(max_steps):
    with pytest.warns(Notice) as notices:
        sweep = staircase("torus:16", "2..2.3:0.02", samples=100, max_steps=max_steps, runner=ALONE)
    assert any("onset on torus:16 needs a larger step budget" in str(each.message) for each in notices)
    (found,) = sweep.summary["onset"]
    assert found["limited_by_steps"]
    assert found["density"] is None or abs(found["density"] - ONSET_16) <= 2 * found["error"]


@pytest.mark.parametrize(("samples", "widest"), [(8, 2), (200, 1.3)])
def test_halting_times(samples, widest):
    exact = [orbit[0] for orbit in exact_orbits("cycle:7", 6).values()]
    rows = [halting("cycle:7", "6/7", samples=samples, seed=seed).rows[0] for seed in range(200)]
    assert_covers(rows, "tau", np.mean(exact), widest)
    assert_covers(rows, "variance", np.var(exact), 1.5 if samples > 100 else 8)


@pytest.mark.parametrize(("samples", "widest"), [(8, 2), (60, 1.4)])
def test_staircase_means(samples, widest):
    exact = np.array([(*orbit[:3], orbit[2] > 0) for orbit in exact_orbits("torus:2", 9).values()], float)
    rows = [staircase("torus:2", 2.25, samples=samples, seed=seed).rows[0] for seed in range(200)]
    for name, truth in zip(("transient", "period", "activity", "active_share"), exact.mean(axis=0)):
        assert_covers(rows, name, truth, widest)


@pytest.mark.parametrize(("atoms", "widest"), [(3, 3), (12, 1.7)])
def test_basins_per_atom(atoms, widest):
    matrix = laplacian(load_graph("cycle:5").to_networkx())
    changes = [times(matrix, script) for script in configurations([1] * 5)]
    exact = [
        len({plain_orbit(matrix, [a + b for a, b in zip(z, change)])[3] for change in changes})
        for z in exact_orbits("cycle:5", 7)
    ]
    rows = [basins("cycle:5", 1.4, atoms=atoms, states=250, seed=s, runner=ALONE).rows[0] for s in range(40)]
    assert_covers(rows, "basins", np.mean(exact), widest)


@pytest.mark.parametrize("count", [2, 5, 20, 100, 400])
def test_the_error_of_a_share_even_if_all_samples_agree(count):
    found = [mean_columns("p", power_sums([1, 0], [k, count - k])) for k in range(count + 1)]
    shares, errors = np.array([(each["p"], each["p_error"]) for each in found]).T
    for truth in np.linspace(0.001, 0.999, 200):
        assert binomial(count, truth) @ (np.abs(shares - truth) <= 2 * errors) >= 0.9
    assert errors[0] == errors[-1] < 1.6 / count
    assert count < 20 or errors[count // 2] == pytest.approx(0.5 / math.sqrt(count), rel=0.05)


@pytest.mark.parametrize("count", [3, 10, 40, 300])
def test_means_and_variances_with_an_exponential_tail(count):
    sums = map(power_sums, np.random.default_rng(0).geometric(0.1, (200, count)).tolist())
    rows = [mean_columns("mean", each) | variance_columns(each) for each in sums]
    assert_covers(rows, "mean", 10, 2 if count < 10 else 1.4)
    assert_covers(rows, "variance", 90, 8 if count < 10 else 2)


@pytest.mark.parametrize("count", [10, 100, 400])
def test_wilson_intervals(count):
    low, high = np.array([wilson_interval(k, count) for k in range(count + 1)]).T
    covered = [binomial(count, p) @ ((low <= p) & (p <= high)) for p in np.linspace(0.03, 0.97, 95)]
    assert min(covered) > 0.9 and np.mean(covered) == pytest.approx(0.95, abs=0.01)


def test_the_interval_of_the_virtual_share():
    key = atom_key(laplacian(load_graph("complete:5").to_networkx()))
    truth = 1 - len({key(z) for z in configurations([4] * 5) if sum(z) == 4}) / 5**3
    rows = [virtual_share("complete:5", 4, samples=150, seed=seed).rows[0] for seed in range(400)]
    assert 0.92 <= np.mean([row["low"] <= truth <= row["high"] for row in rows]) <= 0.98


@pytest.mark.parametrize(("samples", "widest"), [(8, 2), (200, 1.3)])
def test_thresholds(samples, widest):
    rows = [threshold("complete:4", samples=samples, seed=seed).rows[0] for seed in range(200)]
    assert_covers(rows, "threshold", plain.exact_threshold(plain.matrix("complete:4")), widest)


@pytest.mark.parametrize(("rule", "energy", "noise"), [("manna", 4, 0), ("btw", 5, 0.4)])
@pytest.mark.parametrize(("samples", "widest"), [(8, 2), (100, 1.3)])
def test_activity_and_survival(rule, energy, noise, samples, widest):
    settings = {"steps": 9, "samples": samples, "rule": rule, "noise": noise, "ensemble": "deposition"}
    graph = load_graph(plain.KITE)
    rows = [activity(graph, energy / 4, seed=seed, **settings).rows[0] for seed in range(150)]
    series, survival = plain.exact_activity(plain.KITE, energy, 9, rule, noise)
    assert_covers(rows, "activity", series[4:].mean(), widest)
    assert_covers(rows, "survived", survival[-1], widest)


@pytest.mark.parametrize(("samples", "widest"), [(10, 3), (3000, 1.4)])
def test_avalanches_although_they_are_correlated(samples, widest):
    graph = load_graph("cycle:9")
    rows = [avalanches(graph, samples=samples, seed=seed, runner=ALONE).rows[0] for seed in range(60)]

    def entries(name, place):
        keys = (name, f"{name}_error")
        return [{key: row[key][place] for key in keys} for row in rows if place < len(row[name])]

    heights, measures = plain.all_avalanches("cycle:9")
    assert_covers(rows, "height", heights.mean(), widest)
    assert_covers(entries("height_probability", 0), "height_probability", np.mean(heights == 0), widest)
    for name, values in zip(("size", "area", "duration"), measures.T):
        assert_covers(rows, name, values.mean(), widest)
        for order in (2, 3, 4) if samples > 10 else ():
            assert_covers(
                entries(f"{name}_moment", order - 1), f"{name}_moment", np.mean(values**order), widest
            )
        share = np.isin(values, (6, 7)).mean() / 2
        assert_covers(entries(f"{name}_probability", 5), f"{name}_probability", share, widest)


def test_avalanches_with_a_heavy_tail():
    graph, truth = load_graph("box:16"), np.linalg.inv(plain.reduced("box:16")).sum(axis=1).mean()
    with pytest.warns(Notice, match="too few large avalanches"):
        rows = [avalanches(graph, samples=24, seed=seed, runner=ALONE).rows[0] for seed in range(60)]
    assert_covers(rows, "size", truth, 2.5)
    assert {row["size_moment_error"][1:] for row in rows} == {(None, None, None)}
