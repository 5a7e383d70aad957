"""Avalanches, thresholds and activity against plain twins, exact chains and published values."""

import json
import math
import random
from collections import Counter

import networkx as nx
import numpy as np
import plain_models as plain
import pytest
from hypothesis import given, settings
from oracles import multigraphs
from plain_models import KITE

from dfes_algebra import InputError, Notice, load_graph
from dfes_core.graphs.sandpile_graph import SandpileGraph
from dfes_core.running.random_streams import generator
from dfes_dynamics import (
    Runner,
    Sweep,
    activity,
    avalanches,
    basins,
    halting,
    random_states,
    staircase,
    threshold,
    virtual_share,
)
from dfes_dynamics.rules.deterministic import Deterministic
from dfes_dynamics.rules.drivers import Closed, Driven
from dfes_dynamics.rules.manna import Manna
from dfes_dynamics.sweeps.threshold import Search

SEEDS = np.random.PCG64(0).random_raw(3000)
MEASURES = ("size", "area", "duration")
SWEEPS = {
    "avalanches": lambda **run: avalanches(["box:6", "petersen"], sink={1, 2}, samples=999, **run),
    "driven": lambda **run: avalanches(
        ["box:6", "petersen"], rule="manna", dissipation=0.1, samples=999, **run
    ),
    "threshold": lambda **run: threshold(["torus:4", "petersen"], samples=2500, **run),
    "manna": lambda **run: activity("torus:4", [0.7, 1], rule="manna", steps=30, samples=2500, **run),
    "noise": lambda **run: activity("petersen", 1.6, noise=0.1, steps=5000, samples=500, **run),
}


def near(row, name, truth):
    return (np.abs(np.subtract(row[name], truth)) <= 4 * np.array(row[f"{name}_error"])).all()


def closed(graph):
    return SandpileGraph.closed(load_graph(graph))


def topplings(graph, rule, states, steps, method="auto"):
    """The samples are seeded by the first entries of `SEEDS`."""
    return Closed(closed(graph), rule, method).topplings(states, np.random.default_rng(0), steps)


def assert_avalanches_agree(graph, grains):
    driven = Driven(SandpileGraph.resolve(load_graph(graph)), Deterministic())
    rows = plain.reduced(graph)
    source = plain.SplitMix(SEEDS[1])
    state = driven.first_state(generator(0))
    heights = tuple(state.heights.tolist())
    seen = np.zeros(driven.levels, np.int64)
    found = driven.drive(state, SEEDS[1], grains, seen)
    expected = Counter()
    for grain in range(grains):
        expected.update(heights if grain % len(rows) == 0 else ())
        heights, measures = plain.relax(rows, plain.added(heights, source.below(len(rows))))
        assert tuple(found[:, grain]) == measures
    assert Counter(dict(enumerate(seen))) == expected
    assert tuple(state.heights.tolist()) == heights


@settings(max_examples=25)
@given(multigraphs(least=2))
def test_the_kernels_agree_with_their_twins_on_multigraphs(graph):
    assert_avalanches_agree(graph, 30)
    loaded, rows = load_graph(graph), plain.matrix(graph)
    assert Search(closed(graph))(SEEDS[:3]).tolist() == [
        plain.plain_threshold(rows, seed) for seed in SEEDS[:3]
    ]
    states = random_states(loaded, loaded.edge_count + 1, 2)
    for noise in (0, 0.3):
        twin = [plain.plain_noisy(rows, z, seed, 30, noise) for z, seed in zip(states, SEEDS)]
        assert topplings(graph, Deterministic(noise=noise), states, 30).tolist() == twin


@pytest.mark.parametrize("graph", ["box:9x7", "box:1x2", "box:3x3x4", "complete:9", "triangular:4"])
def test_avalanches_agree_with_their_twin(graph):
    assert_avalanches_agree(graph, 400)


@pytest.mark.parametrize(
    "graph", ["torus:2", "torus:2x5", "torus:7x6", "torus:2x20", "torus:3x3x3", "wheel:9"]
)
def test_thresholds_agree_with_grains_added_one_by_one(graph):
    rows = plain.matrix(graph)
    assert Search(closed(graph))(SEEDS[:8]).tolist() == [plain.plain_threshold(rows, s) for s in SEEDS[:8]]


@pytest.mark.parametrize("graph", ["torus:64", "torus:10x65", "torus:30x128", "torus:70x150"])
def test_bisection_agrees_with_the_queue_across_words(graph):
    bisected = Search(closed(graph), method="planes")(SEEDS[:20])
    assert (Search(closed(graph), method="queue")(SEEDS[:20]) == bisected).all()


@pytest.mark.parametrize(
    "graph", ["torus:7x6", "torus:3x70", "torus:9x65", "wheel:9", "complete:6", "grid:5"]
)
@pytest.mark.parametrize("background", [-3, 1, 2])
def test_thresholds_from_a_background_agree_with_grains_added_one_by_one(graph, background):
    rows, seeds = plain.matrix(graph), SEEDS[: 1 if "65" in graph else 4]
    if graph == "grid:5" and background == 2:  # its corners topple, and then every site
        with pytest.raises(InputError, match="never freezes from a background of 2"):
            threshold(graph, background=2)
    else:
        twin = [plain.plain_threshold(rows, seed, background) for seed in seeds]
        assert Search(closed(graph), background)(seeds).tolist() == twin


@pytest.mark.parametrize(
    ("graph", "background", "truth"),
    [
        ("complete:4", 1, None),
        ("complete:4", -2, None),
        (KITE, 1, None),  # its leaf is unstable at the start
        ("torus:64", 1, 2.1336),  # a plain stack, to ± 0.0001
        ("torus:64", 2, 2.1530),
        ("torus:8", 3, 3),
    ],
)
def test_exact_thresholds_from_a_background(graph, background, truth):
    (row,) = threshold(graph, background=background, samples=1000).rows
    assert near(row, "threshold", truth or plain.exact_threshold(plain.matrix(graph), background))


def test_noise_may_heap_more_grains_than_a_byte_holds():
    rows, states = plain.matrix("cycle:3"), np.array([[127, 126, 2]])
    twin = plain.plain_noisy(rows, states[0], SEEDS[0], 300, 1)
    assert topplings("cycle:3", Deterministic(noise=1), states, 300).tolist() == [twin]


@pytest.mark.parametrize(
    ("graph", "truth"),
    [
        ("cycle:9", (8 + 1 / 9) / 9),  # N grains freeze only in the atom of all ones, one of N
        ("complete:4", None),
        ("torus:2", None),
        (KITE, None),
        ("torus:64", 2.12496),  # a plain loop, to ± 0.00003
    ],
)
def test_exact_thresholds(graph, truth):
    (row,) = threshold(graph, samples=3000).rows
    assert near(row, "threshold", truth or plain.exact_threshold(plain.matrix(graph)))


def test_starts_are_uniform_on_the_recurrent_states():
    driven = Driven(SandpileGraph.resolve(load_graph(KITE), 3), Deterministic())
    states = plain.recurrent_states(plain.reduced(KITE, [3]))
    source = generator(0)
    seen = Counter(tuple(driven.first_state(source).heights.tolist()) for _ in SEEDS)
    expected = len(SEEDS) / len(states)
    assert seen.keys() == set(states)
    assert all(abs(times - expected) < 4 * math.sqrt(expected) for times in seen.values())


@pytest.mark.parametrize(
    ("graph", "sinks"), [("box:20x12", [0]), ("grid:6", [0, 1, 35]), ("wheel:12", [5]), (KITE, [1, 3])]
)
def test_the_mean_size_is_that_of_the_inverse_laplacian(graph, sinks):
    (row,) = avalanches(graph, sink=sinks, samples=30_001).rows
    assert near(row, "size", np.linalg.inv(plain.reduced(graph, sinks)).sum(axis=1).mean())
    assert row["size_error"] < 0.03 * row["size"]


@pytest.mark.parametrize(("graph", "sinks"), [("box:2", (0,)), (KITE, (3,)), ("complete:5", (1, 4))])
def test_all_avalanche_statistics_by_brute_force(graph, sinks):
    (row,) = avalanches(graph, sink=set(sinks), samples=20_000).rows
    heights, measures = plain.all_avalanches(graph, sinks)
    assert near(row, "height", heights.mean())
    assert near(row, "height_probability", [np.mean(heights == height) for height in row["heights"]])
    for name, values in zip(MEASURES, measures.T):
        bins = [range(low, high + 1) for low, high in zip(row[f"{name}_from"], row[f"{name}_to"])]
        assert near(row, f"{name}_moment", [np.mean(values**order) for order in row["order"]])
        assert near(row, f"{name}_probability", [np.isin(values, each).mean() / len(each) for each in bins])
        assert np.dot(row[f"{name}_probability"], list(map(len, bins))) == pytest.approx(1)


def test_the_bulk_has_density_17_8_and_the_known_share_of_empty_sites():
    (row,) = avalanches("torus:96", samples=32).rows
    assert near(row, "height", 17 / 8) and row["height_error"] < 1e-3
    assert row["height_probability"][0] == pytest.approx(2 / math.pi**2 - 4 / math.pi**3, abs=1e-3)


@pytest.mark.parametrize(
    ("graph", "energy", "rule", "noise"),
    [(KITE, 4, "manna", 0), ("torus:2", 4, "manna", 0), ("cycle:5", 4, "manna", 0), (KITE, 5, "btw", 0.4)],
)
def test_stochastic_rules_follow_their_exact_chains(graph, energy, rule, noise):
    density, samples = f"{energy}/{len(load_graph(graph))}", 40_000
    (row,) = activity(
        graph, density, steps=9, samples=samples, rule=rule, noise=noise, ensemble="deposition"
    ).rows
    series, survival = plain.exact_activity(graph, energy, 9, rule, noise)
    assert row["series"] == pytest.approx(series, abs=1 / math.sqrt(samples))
    assert row["survival"] == pytest.approx(survival, abs=2 / math.sqrt(samples))
    assert near(row, "activity", series[4:].mean()) and near(row, "survived", survival[-1])


@pytest.mark.parametrize(
    ("graph", "method"), [("torus:10", "table"), ("torus:10", "listed"), ("honeycomb:6", "auto")]
)
def test_manna_agrees_with_its_twin_in_distribution(graph, method):
    loaded, edges, source = load_graph(graph), plain.ends(plain.matrix(graph)), random.Random(0)
    states = np.repeat(random_states(loaded, len(loaded) + 20, ensemble="deposition"), len(SEEDS), axis=0)
    ours = topplings(graph, Manna(), states, 12, method)
    twin = np.array([plain.plain_manna(edges, states[0].tolist(), source, 12) for _ in range(400)])
    assert ours.mean(axis=0) == pytest.approx(twin.mean(axis=0), abs=4 * twin.std(axis=0).max() / 19)
    assert ours.std(axis=0) == pytest.approx(twin.std(axis=0), rel=0.15)


@pytest.mark.parametrize("steps", [1, 2, 101, 20_000])
def test_the_spectrum_and_windows_against_their_definitions(steps, monkeypatch):
    counts = np.random.default_rng(0).integers(1, 9, (2, steps))
    monkeypatch.setattr(Closed, "topplings", lambda *_: counts)
    (row,), shares = activity("cycle:8", 1, steps=steps, samples=2).rows, counts / 8
    late = shares[:, steps // 2 :]
    assert row["activity"] == pytest.approx(late.mean()) and sum(row["window"]) == steps
    assert row["series"] == pytest.approx(
        [shares[:, t : t + w].mean() for t, w in zip(row["time"], row["window"])]
    )
    waves = np.exp(2j * np.pi * np.outer(np.arange(late.shape[1]), row["frequency"][:200]))
    assert row["spectrum"][:200] == pytest.approx(
        (np.abs(late @ waves) ** 2).mean(axis=0) / late.shape[1], 1e-5
    )
    if steps > 4096:  # white noise has its variance at every frequency
        assert np.mean(row["spectrum"][-100:]) == pytest.approx(late.var(), rel=0.1)


def test_a_long_series_stays_small(tmp_path):
    sweep = activity("torus:4", 2.5, steps=10**6, samples=2, noise=0.01, runner=Runner(checkpoint="saved"))
    assert len(json.dumps(sweep.to_dict())) < 200_000 > (tmp_path / "saved").stat().st_size


@pytest.mark.parametrize("name", SWEEPS)
def test_workers_resuming_and_storing_change_nothing(name, tmp_path):
    alone = SWEEPS[name](runner=Runner(workers=1, checkpoint="saved"))
    lines = (tmp_path / "saved").read_bytes().splitlines(keepends=True)
    (tmp_path / "saved").write_bytes(b"".join(lines[:2]))
    with pytest.warns(UserWarning, match="resuming"):
        assert len(lines) > 3 and SWEEPS[name](runner=Runner(workers=3, checkpoint="saved")) == alone
    alone.save("sweep.json")
    assert Sweep.load("sweep.json") == alone


def test_a_checkpoint_knows_where_the_sink_is():
    avalanches(nx.path_graph("abc"), sink="a", samples=2, runner=Runner(checkpoint="saved"))
    with pytest.raises(InputError, match="other parameters"):
        avalanches(nx.path_graph("bac"), sink="a", samples=2, runner=Runner(checkpoint="saved"))


def test_arrays_as_matrices_and_long_tables(tmp_path):
    sweep = avalanches(["box:2", "box:8"], samples=500)
    small, large = (row["area_probability"] for row in sweep.rows)
    padded = [[*small, *[np.nan] * (len(large) - len(small))], large]
    np.testing.assert_equal(sweep.to_numpy("area_probability"), padded)
    assert sweep.to_pandas("area")["area_probability"].tolist() == [*small, *large]
    document = sweep.to_dict()
    document["rows"][1]["area_to"].pop()
    (tmp_path / "cut.json").write_text(json.dumps(document))
    with pytest.raises(InputError, match="row 2 has damaged arrays"):
        Sweep.load("cut.json")


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: avalanches("cycle:3", sink=[0, 1, 2]), "every vertex"),
        (lambda: avalanches("cycle:3", sink=[]), "set of sinks is empty"),
        (lambda: avalanches("cycle:3", sink=7), "no vertex"),
        (lambda: avalanches("cycle:3", rule="oslo"), "unknown rule"),
        (lambda: avalanches("cycle:3", dissipation=1.5), "probability"),
        (lambda: avalanches("cycle:3", dissipation="0.1"), "probability"),
        (lambda: avalanches("cycle:3", dissipation=1e-30), "at least 1e-12"),
        (lambda: avalanches("cycle:3", burn_in=5), "none is needed"),
        (lambda: avalanches("cycle:3", rule="manna", burn_in=-1), "burn-in"),
        (lambda: threshold("torus:4", background=4), "never freezes"),
        (lambda: threshold("torus:4", background=10**30), "never freezes"),
        (lambda: threshold("torus:4", background=-(10**30)), "background"),
        (lambda: threshold("torus:4", background=0.5), "integer"),
        (lambda: threshold("path:1"), "no edge"),
        (lambda: threshold(np.array([[0, 2**40], [2**40, 0]])), "too many edges"),
        (lambda: activity("cycle:3", 1, rule="oslo"), "unknown rule"),
        (lambda: activity("cycle:3", 1, noise=math.nan), "probability"),
        (lambda: activity("cycle:3", 1, steps=0), "steps"),
        (lambda: activity("cycle:3", 1, steps=10**15), "memory"),
        (lambda: activity("cycle:3", 1, rule="manna", noise=0.1), "noise"),
        (lambda: activity("cycle:3", 1, rule="manna", ensemble="uniform"), "deposition"),
        (lambda: activity("cycle:3", 2**30, rule="manna"), "energy"),
        (lambda: threshold("cycle:3").to_pandas("series"), "no table"),
    ],
)
def test_refusals(call, cause):
    with pytest.raises(InputError, match=cause):
        call()


HUGE = 10**24


@pytest.mark.parametrize(
    ("call", "option"),
    [
        (lambda: avalanches("box:4", samples=HUGE), "--samples"),
        (lambda: avalanches("box:4", samples=10**400), "--samples"),
        (lambda: avalanches("box:4", rule="manna", burn_in=HUGE // 10), "--burn-in"),
        (lambda: avalanches("cycle:4", dissipation=1e-12, samples=10**9), "--dissipation"),
        (lambda: threshold("torus:4", samples=HUGE), "--samples"),
        (lambda: threshold("torus:100", samples=10**12, background=-(10**6)), "--background"),
        (lambda: activity("torus:4", 1, samples=10**16, steps=10**5), "--steps"),
        (lambda: halting("torus:4", 1, samples=HUGE), "--samples"),
        (lambda: staircase("torus:4", 1, samples=HUGE), "--samples"),
        (lambda: basins("torus:4", 1, atoms=HUGE), "--atoms"),
        (lambda: basins("torus:4", 1, states=HUGE), "--states"),
        (lambda: virtual_share("torus:4", 8, samples=HUGE), "--samples"),
    ],
)
def test_a_sweep_that_could_never_end_is_refused(call, option):
    with pytest.raises(InputError, match=f"more than 1,000 years on one core; check .*{option}"):
        call()


@pytest.mark.filterwarnings("error::dfes_algebra.Notice")
def test_a_long_sweep_states_its_time_before_it_starts():
    """Each of 32 chains adds 10¹² grains, which take at least 10 ns each. The notice ends the call here."""
    with pytest.raises(Notice, match="at least 3 days on one core"):
        avalanches("box:4", rule="manna", burn_in=10**12)


def test_noise_in_an_empty_pile_moves_nothing():
    assert activity("cycle:3", 0, noise=1).rows[0]["activity"] == 0
