"""A new rule is one file, every method of a rule can be chosen, and seeded samples never change."""

import hashlib
import json
import random
from itertools import islice
from pathlib import Path

import numpy as np
import plain_models as plain
import pytest
from oracles import DATA
from plain_models import KITE

import dfes
from dfes_core import compilation
from dfes_core.graphs.sandpile_graph import SandpileGraph
from dfes_core.running.random_streams import generator
from dfes_dynamics import rules
from dfes_dynamics.rules import chosen_rule
from dfes_dynamics.rules.drivers import Closed, Driven
from dfes_dynamics.sweeps.chains import Chain

MEASURES = ("size", "area", "duration")


@pytest.fixture
def slopes(monkeypatch):
    """Act as if `new_rules/slopes.py` lay among the rules. Its kernels stay out of the list of ours."""
    monkeypatch.setattr(rules, "__path__", [*rules.__path__, str(Path(__file__).with_name("new_rules"))])
    monkeypatch.setattr(compilation, "kernels", [])


class PlainSlopes:
    """The rule of `new_rules/slopes.py`, in parallel steps on Python's lists."""

    def __init__(self, graph, heights, source, sinks=(), dissipation=0):
        self.edges = plain.ends(plain.matrix(graph))
        self.heights = {site: int(height) for site, height in enumerate(heights) if site not in sinks}
        self.thresholds = dict.fromkeys(self.heights, 3)
        self.rotors = dict.fromkeys(self.heights, 0)
        self.source = source
        self.dissipation = dissipation

    def step(self):
        unstable = [site for site, height in self.heights.items() if height >= self.thresholds[site]]
        for site in unstable:
            for _ in range(2):
                self.rotors[site] = (self.rotors[site] + 1) % len(self.edges[site])
                receiver = self.edges[site][self.rotors[site]]
                self.heights[site] -= 1
                if receiver in self.heights and self.source.random() >= self.dissipation:
                    self.heights[receiver] += 1
            self.thresholds[site] = self.source.choice([2, 3])
        return unstable

    def avalanches(self):
        while True:
            self.heights[self.source.choice(list(self.heights))] += 1
            steps = list(iter(self.step, []))
            mean_height = sum(self.heights.values()) / len(self.heights)
            yield sum(map(len, steps)), len(set().union(*steps)), len(steps), mean_height


@pytest.mark.parametrize(("graph", "sinks", "dissipation"), [("box:3", [0], 0), (KITE, [], 0.1)])
def test_a_new_rule_is_driven_as_its_twin_is(slopes, graph, sinks, dissipation):
    sweep = dfes.avalanches(graph, rule="slopes", dissipation=dissipation, samples=50_000)
    twin = PlainSlopes(graph, [0] * len(dfes.load_graph(graph)), random.Random(0), sinks, dissipation)
    batches = np.array(list(islice(twin.avalanches(), 200, 12_200))).reshape(40, -1, 4).mean(axis=1)
    for name, means in zip([*MEASURES, "height"], batches.T):
        error = np.hypot(means.std() / len(means) ** 0.5, sweep.rows[0][f"{name}_error"])
        assert error < 0.03 * means.mean()
        assert sweep.rows[0][name] == pytest.approx(means.mean(), abs=4 * error)
    assert sweep.parameters["rule"] == "slopes"
    assert sweep.summary["burn_in"][0]["settled"]


@pytest.mark.parametrize(("graph", "energy"), [("torus:3", 15), (KITE, 7)])
def test_a_new_rule_runs_in_a_closed_pile_as_its_twin_does(slopes, graph, energy):
    (row,) = dfes.activity(graph, energy=energy, rule="slopes", steps=10, samples=20_000).rows
    source = random.Random(0)
    sites = row["vertices"]
    counts = []
    for _ in range(2000):
        heights = np.bincount(source.choices(range(sites), k=energy), minlength=sites)
        twin = PlainSlopes(graph, heights, source)
        counts.append([len(twin.step()) for _ in range(10)])
    shares = np.array(counts) / sites
    assert row["series"] == pytest.approx(shares.mean(axis=0), abs=4 * shares.std(axis=0).max() / 2000**0.5)
    assert row["survival"] == pytest.approx((shares > 0).mean(axis=0), abs=2 / 2000**0.5)


def test_a_new_rule_reaches_the_commands_and_every_form(slopes, dfes):
    command = ["avalanches", "wheel:5", "--rule", "slopes", "--samples", 64, "--json"]
    compiled = dfes(*command, "--workers", 2).json
    with compilation.in_form("interpreted"):
        assert dfes(*command, "--workers", 1).json == compiled
    assert "choose btw or manna or slopes" in dfes("avalanches", "wheel:5", "--rule", "oslo").err


def driven_samples(graph, rule, method):
    driven = Driven(SandpileGraph.resolve(dfes.load_graph(graph)), rule, method)
    assert driven.method == method
    chain = Chain(driven, generator(1))
    return [part.tolist() for part in (*chain.measure(300), chain.state.heights)]


def closed_samples(graph, rule, method):
    loaded = dfes.load_graph(graph)
    closed = Closed(SandpileGraph.closed(loaded), rule, method)
    assert closed.method == method
    states = dfes.random_states(loaded, loaded.edge_count + 3, 4, ensemble="deposition")
    return closed.topplings(states, generator(1), 40).tolist()


@pytest.mark.parametrize("graph", ["box:5x4", KITE, "complete:7"])
@pytest.mark.parametrize("samples", [driven_samples, closed_samples])
def test_the_methods_of_the_deterministic_rule_give_the_same_samples(graph, samples):
    has_special = graph == "box:5x4" or samples is closed_samples
    expected = samples(graph, chosen_rule("btw"), "table")
    for method in ["listed", "counted", *(["special"] if has_special else [])]:
        assert samples(graph, chosen_rule("btw"), method) == expected


@pytest.mark.parametrize("samples", [driven_samples, closed_samples])
def test_a_random_rule_gives_the_same_samples_from_listed_and_counted_edges(samples):
    rule = chosen_rule("manna", dissipation=0.1 if samples is driven_samples else 0)
    assert samples(KITE, rule, "listed") == samples(KITE, rule, "counted")


@pytest.mark.parametrize(
    ("rule", "method"), [("manna", "special"), ("manna", "table"), ("btw", "special"), ("btw", "fastest")]
)
def test_a_method_that_does_not_apply_is_refused(rule, method):
    with pytest.raises(dfes.InputError, match=f"the method '{method}' does not apply"):
        driven_samples(KITE, chosen_rule(rule), method)


RELEASED = json.loads((DATA / "seeded-sweeps.json").read_text())


@pytest.mark.filterwarnings("ignore::dfes_algebra.Notice")
@pytest.mark.parametrize("case", RELEASED, ids=lambda case: f"{case['sweep']} {case['arguments']}")
def test_seeded_samples_are_those_of_earlier_releases(case):
    """The events file holds every avalanche, and the series of activity is a sum of exact counts."""
    arguments = case["arguments"] | {"workers": 1}
    if arguments["graph"] == "kite":
        arguments["graph"] = dfes.load_graph(KITE)
    if case["sweep"] == "avalanches":
        dfes.avalanches(**arguments, events="events.csv")
        found = hashlib.sha256(Path("events.csv").read_bytes()).hexdigest()[:16]
    elif case["sweep"] == "activity":
        (row,) = dfes.activity(**arguments).rows
        found = [round(share * row["vertices"] * row["samples"]) for share in row["series"]]
    else:
        (row,) = dfes.threshold(**arguments).rows
        found = round(row["threshold"] * row["vertices"] * row["samples"])
    assert found == case["result"]
