"""The driven pile under random rules, against exact means and a plain twin; and its events."""

import csv
import gzip
import random
import tracemalloc
from itertools import islice
from pathlib import Path

import networkx as nx
import numpy as np
import plain_models as plain
import pytest
from plain_models import KITE

from dfes_algebra import InputError, Notice, load_graph
from dfes_dynamics import Runner, avalanches
from dfes_dynamics.sweeps.events import csv_lines

MEASURES = ("size", "area", "duration")


@pytest.mark.parametrize(
    ("graph", "sink", "lost_at", "rule", "dissipation"),
    [
        ("box:20x12", None, [0], "manna", 0),
        ("torus:9", [3, 40], [3, 40], "manna", 0),
        ("wheel:12", 5, [5], "manna", 0),
        ("box:5x5x5", None, [0], "manna", 0.01),
        (KITE, None, [], "manna", 0.05),
        (KITE, None, [], "btw", 0.05),
        ("box:16", None, [0], "btw", 0.02),
        ("gnp:200,0.05", None, [], "btw", 0.01),
        ("gnp:200,0.05", 7, [7], "btw", 0.001),
        ("cycle:50", None, [], "btw", 1),
    ],
)
def test_the_mean_size_is_that_of_the_green_function(graph, sink, lost_at, rule, dissipation):
    sweep = avalanches(graph, sink=sink, rule=rule, dissipation=dissipation, samples=40_001)
    (row,), truth = sweep.rows, plain.mean_size(plain.reduced(graph, lost_at), rule == "manna", dissipation)
    assert abs(row["size"] - truth) <= 4 * row["size_error"] < 0.1 * truth
    assert sweep.summary["burn_in"][0]["settled"]


@pytest.mark.parametrize(
    ("graph", "sinks", "rule", "dissipation"),
    [
        ("box:3", [0], "manna", 0),
        (KITE, [3], "manna", 0.1),
        (KITE, [], "btw", 0.1),
        ("wheel:5", [], "btw", 0.2),
    ],
)
def test_every_measure_agrees_with_a_plain_twin(graph, sinks, rule, dissipation):
    (row,) = avalanches(graph, sink=sinks or None, rule=rule, dissipation=dissipation, samples=50_000).rows
    twin = plain.plain_driven(graph, sinks, rule == "manna", dissipation, random.Random(0))
    found = np.array(list(islice(twin, 200, 8200))).reshape(40, -1, 4)
    expected = {name: (row[f"{name}_moment"][1], found[..., i] ** 2) for i, name in enumerate(MEASURES)}
    expected |= {f"mean {name}": (row[name], found[..., i]) for i, name in enumerate([*MEASURES, "height"])}
    for name, (ours, values) in expected.items():
        assert ours == pytest.approx(values.mean(), abs=4.5 * values.mean(axis=1).std() / 40**0.5), name


@pytest.mark.slow
def test_a_random_regular_graph_has_the_exponent_of_a_branching_process():
    (row,) = avalanches("regular:4,30000", dissipation=0.002, samples=300_000).rows
    low, high, probability = (np.array(row[f"size_{part}"]) for part in ("from", "to", "probability"))
    power = (low >= 16) & (high < 400)
    slope = np.polyfit(np.log(low[power] * (high[power] + 1) - 0.25) / 2, np.log(probability[power]), 1)[0]
    assert slope == pytest.approx(-1.5, abs=0.03)


def test_a_short_burn_in_is_reported():
    with pytest.warns(Notice, match="box:32 had not settled after 100 grains"):
        (check,) = avalanches("box:32", rule="manna", burn_in=100, samples=20_000).summary["burn_in"]
    assert check["settled"] is False and check["retained"] > 0.05


@pytest.mark.parametrize("rule", ["btw", "manna"])
def test_the_heights_of_short_chains_are_those_of_long_ones(rule):
    settings = {"rule": rule, "dissipation": 0.01, "samples": 32}
    short, long = ([], [])
    for seed in range(6):
        short += avalanches("torus:16", seed=seed, **settings).to_numpy("height").tolist()
        long += avalanches("torus:16", seed=seed, burn_in=3000, **settings).to_numpy("height").tolist()
    error = avalanches("torus:16", **settings).rows[0]["height_error"] * (2 / 6) ** 0.5
    assert np.mean(short) == pytest.approx(np.mean(long), abs=3 * error)


def test_digits():
    columns = np.array([[0, 9, 10, 2**63 - 1], [100, 0, 99, 1]])
    assert csv_lines(columns) == "".join(f"{a},{b}\n" for a, b in columns.T.tolist())


@pytest.mark.parametrize("rule", [{}, {"rule": "manna"}, {"dissipation": 0.1}])
def test_the_events_are_those_that_the_rows_describe(rule):
    named = load_graph(nx.Graph(nx.petersen_graph(), name='=a,"b"\nc'))
    sweep = avalanches(["box:5", named, "box:5"], samples=1000, events="e.csv.gz", **rule)
    assert sweep == avalanches(["box:5", named, "box:5"], samples=1000, **rule)
    with gzip.open("e.csv.gz", "rt", newline="") as stream:
        events = list(csv.DictReader(stream))
    for place, (row, name) in enumerate(zip(sweep.rows, ["box:5", '\'=a,"b"\nc', "box:5 (2)"])):
        own = events[1000 * place : 1000 * (place + 1)]
        assert {event["graph"] for event in own} == {name}
        assert sorted({int(event["chain"]) for event in own}) == list(range(32))
        for measure in MEASURES:
            values = np.array([int(event[measure]) for event in own], float)
            assert [np.mean(values**order) for order in row["order"]] == pytest.approx(
                row[f"{measure}_moment"]
            )
    assert len(events) == 3000


def test_resuming_writes_the_same_events():
    avalanches("box:6", rule="manna", samples=999, events="whole.csv", runner=Runner(1, checkpoint="saved"))
    Path("saved").write_bytes(b"".join(Path("saved").read_bytes().splitlines(keepends=True)[:9]) + b"torn")
    with pytest.warns(Notice, match="resuming"):
        avalanches(
            "box:6", rule="manna", samples=999, events="rest.csv", runner=Runner(2, checkpoint="saved")
        )
    assert Path("rest.csv").read_bytes() == Path("whole.csv").read_bytes()


def test_a_checkpoint_without_events_cannot_give_them():
    avalanches("box:3", samples=9, runner=Runner(checkpoint="saved"))
    Path("e.csv").write_text("precious")
    with pytest.raises(InputError, match="events was None"):
        avalanches("box:3", samples=9, events="e.csv", runner=Runner(checkpoint="saved"))
    assert Path("e.csv").read_text() == "precious"


@pytest.mark.slow
def test_events_take_constant_memory():
    avalanches("box:2", samples=99, events="e.csv")
    tracemalloc.start()
    avalanches("box:2", samples=5_000_000, events="e.csv", runner=Runner(1, checkpoint="saved"))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 10**7 < Path("e.csv").stat().st_size / 5


@pytest.mark.parametrize(
    ("events", "cause"),
    [
        ("g.csv", "the input"),
        ("saved.csv", "checkpoint"),
        ("e.json", "CSV"),
        ("-", "name of a file"),
        ("no/e", "no dir"),
    ],
)
def test_events_replace_nothing_that_the_run_needs(events, cause):
    Path("g.csv").write_text("0,1\n1,2\n")
    with pytest.raises(InputError, match=cause):
        avalanches("g.csv", events=events, runner=Runner(checkpoint="saved.csv"))
    assert Path("g.csv").read_text() == "0,1\n1,2\n"
