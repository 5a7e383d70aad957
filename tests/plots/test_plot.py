import io
import pickle
from dataclasses import asdict
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
from matplotlib.figure import Figure

import dfes
from dfes import InputError, Orbit, Sandpile, Sweep, plot


def legend(axes):
    return [text.get_text() for text in axes.get_legend().get_texts()]


def test_a_sweep_has_its_curves_letters_and_named_onsets():
    sweep = dfes.staircase(["torus:4", "torus:6"], "1.5..3:0.5", samples=20)
    upper, lower = plot(sweep).axes
    for axes, column in ((upper, "activity"), (lower, "period")):
        drawn = [y for bars in axes.containers for y in bars[0].get_ydata()]
        assert drawn == [row[column] for row in sweep.rows]
    assert [text.split(":")[0] for text in legend(upper)] == [
        "onset, L = 4",
        "onset, L = 6",
        "L = 4",
        "L = 6",
    ]
    assert (upper.get_title(), upper.get_title("left"), lower.get_title("left")) == ("", "(a)", "(b)")
    mixed = dfes.virtual_share(["torus:3", "grid:3"], 4, samples=5)
    assert legend(plot(mixed).axes[0]) == ["torus:3", "grid:3"]


def test_error_bars_stop_at_what_is_possible():
    row = {
        "graph": "g",
        "density": 1,
        "activity": 0.75,
        "activity_error": 0.5,
        "period": 2,
        "period_error": 3,
    }
    every = plot(Sweep("staircase", {}, [row], {})).axes
    assert [axes.collections[0].get_segments()[0][:, 1].tolist() for axes in every] == [[0.25, 1], [1, 5]]


def test_a_long_curve_has_a_band():
    rows = [{"graph": "g", "density": x, "basins": 8, "basins_error": 3, "states": 10} for x in range(100)]
    (axes,) = plot(Sweep("basins", {}, rows, {})).axes
    assert set(axes.collections[0].get_paths()[0].vertices[:, 1]) == {5, 10}
    assert legend(axes) == ["cap: 10 states sampled", "g"]


def test_given_axes_take_the_first_panels():
    sweep, figure = dfes.halting("cycle:5", "0.2,0.4", samples=5), Figure()
    alone, *pair = figure.subplots(3)
    assert plot(sweep, alone) is figure and plot(sweep, pair) is figure and len(figure.axes) == 3
    assert [axes.get_ylabel().split()[0] for axes in figure.axes] == ["mean", "mean", "variance"]


def test_a_ring_in_any_order_has_a_space_time_diagram():
    graph = nx.empty_graph("acbd")
    nx.add_cycle(graph, "abcd")
    orbit = Sandpile(graph, 12).orbit({"a": 12, "b": 11, "c": 10, "d": 11})
    diagram, activity = plot(pickle.loads(pickle.dumps(orbit))).axes
    assert (diagram.images[0].get_array() - 10).tolist()[:3] == [[2, 1, 0, 1], [0, 2, 0, 2], [2, 0, 2, 0]]
    assert activity.lines[0].get_ydata().tolist() == [0.25] + [0.5] * 7


def test_an_orbit_is_the_same_value_whatever_it_remembers():
    start = np.array([2, 1, 0, 1])
    orbit, plain = Sandpile("cycle:4").orbit(start), Orbit(1, 2, Fraction(1, 2), (0, 2, 0, 2))
    assert orbit == plain and hash(orbit) == hash(plain) and asdict(orbit) == asdict(plain)
    start[:] = 0
    assert plot(orbit).axes[0].images[0].get_array()[0].tolist() == [2, 1, 0, 1]


def test_an_unresolved_orbit_of_huge_heights():
    diagram, activity = plot(Sandpile("cycle:3").orbit([10**400, 0, -(10**400)], 5)).axes
    assert diagram.images[0].get_array().shape == (6, 3) and activity.get_legend() is None


def test_groups_show_their_generators():
    group = dfes.invariants("torus:3")
    every = plot(group).axes
    assert [axes.get_title() for axes in every] == ["mod 6", "mod 6", "mod 18", "mod 18"]
    assert [tuple(axes.images[0].get_array().flat) for axes in every] == [h.values for h in group.generators]
    assert plot(group, Figure().subplots()).axes[0].get_title() == "1 of 4, mod 6"
    assert len(plot(dfes.harmonic_module("cycle:4", 2)).axes) == 2
    assert "trivial" in plot(dfes.invariants("path:3")).axes[0].texts[0].get_text()
    assert [bar.get_width() for bar in plot(dfes.invariants("petersen").prime_powers()).axes[0].patches] == [
        4,
        3,
    ]


def test_fillings():
    one, two = dfes.Filling(1, {0: 5, 1: 3}), dfes.Filling(2, {1: 4, 3: 4})
    assert plot(one).axes[0].lines[-1].get_xydata().tolist() == [[0, 5], [1, 3]]
    upper, lower = plot([one, two]).axes
    assert legend(upper) == ["E = 1", "E = 2"] and lower.lines[0].get_xydata().tolist()[1] == [2, 1]


def test_a_survey():
    rows = dfes.survey(["cycle:4", "cycle:4", "complete:4", "path:3"])
    figure = plot(dfes.SurveySummary.of(rows, [2]))
    ranks, groups = figure.axes
    assert ranks.lines[0].get_xydata().tolist() == [[0, 0.25], [1, 0.5], [2, 0.25]]
    assert [bar.get_width() for bar in groups.patches] == [2, 1, 1]
    figure.savefig(io.BytesIO())


@pytest.mark.parametrize(
    ("result", "cause"),
    [
        ([1, 2], "draw"),
        ([], "list"),
        ("torus:3", "str"),
        (Orbit(), "no start"),
        (Sweep("other", {}, [], {}), "other"),
        (Sweep("halting", {}, [{"graph": "g", "density": 1}], {}), "tau"),
    ],
)
def test_what_cannot_be_plotted(result, cause):
    with pytest.raises(InputError, match=cause):
        plot(result)
