"""Exponents: their errors on made-up data with known corrections, and their values on real piles."""

import json
import math
from pathlib import Path

import networkx as nx
import numpy as np
import pytest

from dfes_algebra import InputError, Lattice, Notice
from dfes_dynamics import Sweep, activity, avalanches
from dfes_dynamics.scaling.decay import decay_exponent, octave_edges
from dfes_dynamics.scaling.moment_analysis import moment_analysis
from dfes_dynamics.scaling.order_parameter import order_exponent
from dfes_dynamics.statistics import student

ORDERS = np.arange(1, 5)
LENGTHS = np.array([17, 33, 65, 129])

LIEB = Lattice([(0, 1, (0, 0)), (1, 0, (0, 1)), (0, 2, (0, 0)), (2, 0, (1, 0))])


def assert_covers(fits, name, truth, least, widest):
    """Most fits give a value, two errors reach the truth in the `least` share, and errors are narrow."""
    given = [fit for fit in fits if fit["verdict"] == "holds"]
    misses, errors = np.array([(fit[name] - truth, fit[f"{name}_error"]) for fit in given]).T
    assert len(given) > 0.6 * len(fits)
    assert np.mean(np.abs(misses) <= 2 * errors) >= least - 2.5 * math.sqrt(least * (1 - least) / len(given))
    assert np.median(errors) <= widest


def drawn_chains(random, cut_off, tau, count):
    """32 chains of sizes with P(s) ∝ s^−τ·exp(−s/cut_off) above 1, drawn as counts in narrow bins."""
    sizes = np.geomspace(1, 40 * cut_off, 200)
    weights = sizes ** (1 - tau) * np.exp(-sizes / cut_off)
    # Without this share of empty avalanches, the normalisation would be one more correction.
    weights *= np.log(sizes[1]) * (tau - 1) / 2
    counts = random.multinomial(count, [*weights, 0], 32)[:, :-1]
    return np.full(32, count), counts @ sizes[:, None] ** ORDERS


@pytest.mark.parametrize(
    ("strength", "power", "count", "least", "widest"),
    [
        (0, 1, 20_000, 0.95, 0.2),
        (3, 1, 20_000, 0.95, 0.2),
        (-3, 1, 40_000, 0.95, 0.2),
        (3, 1, 10**7, 0.95, 0.12),
        (40, 2, 10**5, 0.95, 0.2),
        (1, 0.5, 10**7, 0.95, 0.07),
        (1, 0.5, 40_000, 0.8, 0.1),  # the worst case: a slow drift that is about as large as the noise
    ],
)
def test_moments_of_a_known_distribution(strength, power, count, least, widest):
    random, cut_offs = np.random.default_rng(0), 0.05 * LENGTHS**2.75 * (1 + strength / LENGTHS**power)
    fits = [
        moment_analysis(LENGTHS, [drawn_chains(random, each, 1.27, count) for each in cut_offs])
        for _ in range(100)
    ]
    assert_covers(fits, "dimension", 2.75, least, widest)
    assert_covers(fits, "tau", 1.27, least, widest)


@pytest.mark.parametrize(
    ("bend", "scatter", "verdicts"), [(0.15, 0.01, {"fails"}), (0.15, 0.3, {"fails", "undecided"})]
)
def test_bent_slopes_give_no_exponent(bend, scatter, verdicts):
    random, slopes = np.random.default_rng(0), 2.6 * ORDERS - 0.6 + bend * ORDERS**2 / 2
    fits = [
        moment_analysis(
            LENGTHS,
            [(np.ones(32), length**slopes * random.lognormal(0, scatter, (32, 4))) for length in LENGTHS],
        )
        for _ in range(60)
    ]
    assert {fit["verdict"] for fit in fits} <= verdicts
    assert all(fit["dimension"] is fit["tau"] is None for fit in fits)
    assert np.mean([fit["slope"] for fit in fits], axis=0) == pytest.approx(slopes, abs=scatter / 10)


def decays(curve, scatter, samples=16, runs=200):
    """Samples whose logarithms wander from octave to octave, as those of real piles do."""
    random, edges = np.random.default_rng(0), octave_edges(4096)
    means = np.add.reduceat(curve(np.arange(4096) + 0.5), edges[:-1]) / np.diff(edges)
    for _ in range(runs):
        found = means * (1 + np.cumsum(random.normal(0, scatter, (samples, len(means))), axis=1))
        yield decay_exponent(
            edges, found.mean(axis=0), np.cov(found.T) / samples * student(samples) ** 2, samples
        )


@pytest.mark.parametrize("scatter", [0.001, 0.02])
@pytest.mark.parametrize(
    "correction",
    [lambda t: 0 * t, lambda t: 8 / t, lambda t: -1 / t**0.5, lambda t: (t / 80_000) ** 0.82],
    ids=["none", "early", "slow", "off the onset"],
)
def test_a_known_decay(correction, scatter):
    assert_covers(list(decays(lambda t: t**-0.42 * (1 + correction(t)), scatter)), "alpha", 0.42, 0.95, 0.05)


@pytest.mark.parametrize(
    ("curve", "reason"),
    [
        (lambda t: t**-0.42 + 0.1, "levels off"),
        (lambda t: t**-0.42 * np.exp(-t / 2000), "faster than a power"),
        (lambda t: 0.25 + 0 * t, "steady"),
        (lambda t: 1.0 * (t < 1000), "dies out"),
    ],
)
def test_a_decay_that_is_no_power(curve, reason):
    assert all(fit["alpha"] is None and reason in fit["reason"] for fit in decays(curve, 0.005, runs=20))


ABOVE = np.geomspace(0.002, 0.04, 8)


@pytest.mark.parametrize("scatter", [0.0001, 0.004])
@pytest.mark.parametrize(
    ("strength", "power", "least"), [(0, 1, 0.95), (-2, 1, 0.95), (20, 2, 0.95), (0.4, 0.5, 0.8)]
)
@pytest.mark.slow
def test_a_known_order_parameter(strength, power, least, scatter):
    random, curve = np.random.default_rng(0), ABOVE**0.64 * (1 + strength * ABOVE**power)
    fits = [
        order_exponent(0.717 + ABOVE, curve * random.normal(1, scatter, 8), curve * scatter)
        for _ in range(40)
    ]
    assert_covers(fits, "beta", 0.64, least, 0.08)
    assert_covers(fits, "onset", 0.717, least, 0.0005)


@pytest.mark.parametrize(
    ("above", "curve", "verdict"),
    [
        (ABOVE, lambda x: np.ceil(x**0.64 * 25) / 25, "fails"),
        (ABOVE + 0.1, lambda x: x**0.64, "undecided"),
        (ABOVE, lambda x: 0.5 + 0 * x, "undecided"),
        (ABOVE[:5], lambda x: x**0.64, "undecided"),
    ],
    ids=["a staircase", "far from the onset", "a plateau", "few densities"],
)
def test_an_order_parameter_that_shows_no_power(above, curve, verdict):
    fit = order_exponent(2 + above, curve(above), 1e-4 * curve(above))
    assert (fit["verdict"], fit["beta"]) == (verdict, None) and fit["reason"]


BOXES = ["box:16", "box:32", "box:64", "box:128"]


@pytest.mark.slow
def test_the_driven_manna_pile():
    exponents = avalanches(BOXES, rule="manna").summary["exponents"]
    size, area = exponents["size"], exponents["area"]
    assert size["dimension"] == pytest.approx(2.75, abs=0.07) and size["dimension_error"] < 0.15
    assert abs(size["tau"] - (2 - 2 / 2.75)) <= 2 * size["tau_error"]  # since the mean size grows as L²
    assert abs(area["dimension"] - 2) <= 2 * area["dimension_error"]  # since avalanches are compact


@pytest.mark.parametrize("seed", range(3))
def test_the_sizes_of_the_deterministic_rule_have_no_one_exponent(seed):
    size = avalanches(["box:8", "box:16", "box:32"], seed=seed).summary["exponents"]["size"]
    assert (size["verdict"], size["dimension"], size["tau"]) == ("fails", None, None)
    assert abs(size["slope"][0] - 2) <= 2 * size["slope_error"][0]


def test_a_line_with_sinks_at_its_ends_against_its_known_moments():
    """A grain on site i of a full line of N topples about i·(N − i) times, so the moments grow as N^2q."""
    exponents = avalanches("cycle:40..160:40", samples=20_000).summary["exponents"]
    assert abs(exponents["size"]["dimension"] - 2) <= 2 * exponents["size"]["dimension_error"] < 0.25


@pytest.mark.parametrize(
    ("graphs", "settings", "reason"),
    [
        (["box:4", "box:8"], {}, "3 sizes"),
        ("box:10..12", {}, "2 times"),
        (["box:4", "box:8", "torus:16"], {}, "one shape"),
        (["box:4", "box:4x8", "box:4x16"], {}, "one shape"),
        (["box:4", "box:8", "box:6x6x6"], {}, "one shape"),
        ([LIEB.box(2), LIEB.box(4), LIEB.torus(8)], {}, "one shape"),
        ([LIEB.box(2), LIEB.box(4), nx.path_graph(99)], {}, "one shape"),
        (["box:4", "box:8", "box:16"], {"dissipation": 0.1}, "dissipation"),
        (["box:4", "box:8", "box:16"], {"samples": 40}, "too few"),
    ],
)
def test_no_exponents_are_offered_without_grounds(graphs, settings, reason):
    sweep = avalanches(graphs, **{"samples": 2000} | settings)
    assert "exponents" not in sweep.summary and reason in sweep.summary["no_exponents"]
    with pytest.raises(InputError, match=reason):
        sweep.to_table("exponents")


@pytest.mark.slow
def test_the_closed_manna_pile():
    """Against tori of side 512, in tables/universality.csv."""
    (decay,) = activity("torus:256", 0.717, rule="manna", steps=512, samples=32).summary["exponents"]["decay"]
    assert decay["alpha"] == pytest.approx(0.42, abs=0.04) and decay["steps"] == (8, 512)
    densities = "0.7,0.722,0.725,0.729,0.734,0.74,0.75,0.76"
    (order,) = activity("torus:128", densities, rule="manna", steps=6000, samples=24).summary["exponents"][
        "order_parameter"
    ]
    assert abs(order["beta"] - 0.64) <= 2 * order["beta_error"] and min(order["densities"]) > 0.72
    assert order["onset"] == pytest.approx(0.717, abs=0.002)


def test_the_errors_of_the_decay_come_from_the_samples(monkeypatch):
    random, steps, fits = np.random.default_rng(0), np.arange(256) + 0.5, []
    for _ in range(60):
        counts = random.poisson(2000 * steps ** -random.normal(0.5, 0.05, (12, 1)))
        monkeypatch.setattr("dfes_dynamics.rules.drivers.Closed.topplings", lambda *_, counts=counts: counts)
        fits += activity("cycle:8", 1, steps=256, samples=12).summary["exponents"]["decay"]
    assert_covers(fits, "alpha", 0.5 - 0.05**2 * math.log(45), 0.95, 0.04)  # the mean favours slow samples


def test_the_staircase_is_no_power_law():
    (order,) = activity("torus:24", "2.2..2.9:0.05", steps=4000, samples=8).summary["exponents"][
        "order_parameter"
    ]
    assert order["verdict"] == "fails" and len(order["densities"]) > 10


@pytest.mark.parametrize("graphs", ["hypercube:3..5", ["rook:3x3", "rook:3x3x3", "rook:3x3x3x3"]])
def test_a_family_whose_arrays_differ_in_dimension_is_fitted_against_its_vertices(graphs):
    sweep = avalanches(graphs, samples=5000)
    assert sweep.summary["exponents"]["lengths"] == tuple(row["vertices"] for row in sweep.rows)


@pytest.mark.parametrize(
    ("graphs", "sites_in_cell"),
    [("triangular:4..16:4", 1), ("honeycomb:4..16:4", 2), ([LIEB.box(side) for side in (4, 8, 12, 16)], 3)],
)
def test_every_lattice_is_fitted_against_its_side(graphs, sites_in_cell):
    exponents = avalanches(graphs, rule="manna", samples=20_000).summary["exponents"]
    assert exponents["against"] == "side + 1"
    assert exponents["lengths"][-1] == pytest.approx(16 * sites_in_cell**0.5 + 1, abs=0.01)


def test_a_fit_through_unknown_graphs_says_what_it_assumes():
    graphs = [nx.petersen_graph(), nx.wheel_graph(25), nx.ladder_graph(30)]
    with pytest.warns(Notice, match="one family at several sizes"):
        sweep = avalanches(graphs, samples=20_000)
    assert "one family" in sweep.summary["exponents"]["assumption"]


def test_damaged_exponents_are_named():
    document = avalanches("box:2..8:3", samples=3000).to_dict()
    assert document["summary"]["exponents"]["size"]["slope"].pop() > 0
    Path("cut.json").write_text(json.dumps(document))
    with pytest.raises(InputError, match="exponents of this sweep are damaged"):
        Sweep.load("cut.json").to_table("exponents")
