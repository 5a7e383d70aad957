"""The commands and figures of avalanches, thresholds and activity."""

import csv
import io

import numpy as np
import pytest
from matplotlib.figure import Figure
from oracles import write

from dfes import Sweep, activity, avalanches, plot, threshold


def records(done):
    assert done.code == 0, done.err
    return list(csv.DictReader(io.StringIO(done.out)))


@pytest.mark.parametrize(
    ("command", "table", "column"),
    [
        ("avalanches box:3 box:4 --samples 99", "duration", "duration_probability"),
        ("avalanches box:3 --samples 1", "moments", "area_moment"),
        ("activity torus:4 --density 0.8,1 --rule manna --steps 20", "series", "survival"),
        ("activity torus:4 --density 2.4 --noise 0.5 --steps 20", "spectrum", "spectrum"),
        ("activity torus:4 --density 2.4 --steps 1", "spectrum", "spectrum"),
    ],
)
def test_long_tables_hold_the_arrays_of_the_json(dfes, command, table, column):
    rows, words = dfes(*command.split(), "--json").json["rows"], [*command.split(), "--table", table]
    assert [float(line[column]) for line in records(dfes(*words, "--csv"))] == [
        value for row in rows for value in row[column]
    ]
    assert column.split("_")[-1] in dfes(*words).out and column.split("_")[-1] in dfes(*words, "--latex").out


def test_commands_give_what_python_does(dfes):
    dfes("threshold", "petersen", "--seed", 3, "-o", "saved.json")
    assert Sweep.load("saved.json") == threshold("petersen", seed=3)
    dfes("avalanches", "petersen", "--sink", 4, "--sink", 2, "--samples", 50, "-o", "saved.json")
    assert Sweep.load("saved.json") == avalanches("petersen", sink={2, 4}, samples=50)
    assert "choose from series, spectrum" in dfes("activity", "cycle:3", "--density", 1, "--table", "x").err


def test_the_name_of_a_sink_stays_text(dfes):
    write("edges.txt", "=a b\nb c\nc =a\n")
    (line,) = records(dfes("avalanches", "edges.txt", "--sink", "=a", "--samples", 9, "--csv"))
    assert line["sink"] == "'=a"


@pytest.mark.parametrize(
    ("arguments", "line"),
    [
        ("box:3 disc:2", "sink: vertex 0, the whole boundary"),
        ("torus:3", "sink: vertex 0 alone"),
        ("grid:3", "sink: vertex 0 alone, one corner of the closed grid"),
        ("box:3 petersen", "sink of petersen: vertex 0 alone"),
        ("petersen --sink 4 --sink 2", "sink: vertices 2, 4"),
        ("petersen --dissipation 0.1", "sink: none; grains are lost only by dissipation"),
    ],
)
def test_the_sink_is_named(dfes, arguments, line):
    assert line in dfes("avalanches", *arguments.split(), "--samples", 64).out.splitlines()


def test_a_closed_grid_is_told_apart_from_a_box(dfes):
    done = dfes("avalanches", "grid:4", "grid:8", "--samples", 640, "--json")
    told = " ".join(done.err.split())
    assert "grid:4 is a closed square, and drains only through one corner" in told
    assert "The usual model is box:4," in told
    assert done.json["summary"]["sinks"] == [{"graph": f"grid:{side}", "vertices": [0]} for side in (4, 8)]
    for meant in (["--sink", 0], ["--dissipation", 0.1]):
        assert "corner" not in dfes("avalanches", "grid:4", "--samples", 640, *meant).err


@pytest.mark.parametrize(("graph", "sink", "sites"), [("box:4", None, 16), ("wheel:18", [1, 2, 3], 16)])
def test_the_area_is_drawn_up_to_the_number_of_sites(graph, sink, sites):
    """The last bin is that of the areas from 16 to 22, of which only the first is possible."""
    sweep = avalanches(graph, sink=sink, samples=20_000, events="events.csv")
    areas = np.loadtxt("events.csv", delimiter=",", skiprows=1, usecols=3)
    last = plot(sweep).axes[1].lines[0].get_xydata()[-1]
    assert last == pytest.approx([sites, np.mean(areas == sites)])


def test_figures_draw_the_rows():
    sweep = avalanches(["box:4", "box:8"], samples=2000)
    size, *_, means, _ = plot(sweep).axes
    assert size.lines[0].get_ydata()[0] == sweep.rows[0]["size_probability"][1]
    assert list(means.lines[0].get_ydata()) == sweep.to_numpy("size").tolist()
    sweep = activity("torus:4", [0.8, 1], rule="manna", steps=40)
    means, series, spectrum, survival = plot(sweep).axes
    assert list(means.lines[0].get_ydata()) == sweep.to_numpy("activity").tolist()
    for axes, name in ((series, "series"), (spectrum, "spectrum"), (survival, "survival")):
        np.testing.assert_equal(axes.lines[1].get_ydata(), sweep.to_numpy(name)[1])
    sweep = threshold(["torus:4", "torus:6"], samples=20)
    assert list(plot(sweep).axes[0].lines[0].get_ydata()) == sweep.to_numpy("threshold").tolist()


@pytest.mark.filterwarnings("error", "ignore::dfes_algebra.Notice")
@pytest.mark.slow
def test_figures_of_next_to_nothing():
    for sweep in (
        avalanches(["path:2", "complete:30"], samples=1),
        activity("cycle:3", 0, steps=1, samples=1),
    ):
        plot(sweep).draw_without_rendering()
        assert plot(sweep, Figure().add_subplot()).axes[0].lines


def test_where_all_samples_agree_there_is_no_error_to_show(dfes):
    from dfes import plot, staircase

    line = ["staircase", "cycle:8", "--density", "0.875,1.5", "--samples", 20]
    frozen, active = dfes(*line).out.splitlines()[-3:-1]
    assert frozen.count("(all agree)") == 2 and "±" not in frozen
    assert "0.5 (all agree)" in active and "2 (all agree)" in active
    assert "all agree" in dfes(*line, "--latex").out
    assert all(row["period_error"] > 0.05 for row in dfes(*line, "--json").json["rows"])
    for densities in ("1.25..1.75:0.25", "1.1..1.9:0.005"):  # bars, and a band
        sweep = staircase("cycle:200", densities, samples=5)
        for axes in plot(sweep).axes:
            heights = [y for part in axes.collections for path in part.get_paths() for _, y in path.vertices]
            assert len({y for y in heights if y == y}) <= 1
        assert "all agree" in sweep._repr_html_()


def test_exponents_are_printed_only_where_scaling_holds(dfes):
    boxes = ("avalanches", "box:8", "box:16", "box:32")
    size = dfes(*boxes).out.partition("exponents, from")[2].partition("area")[0]
    assert "simple scaling fails" in size and "slopes of moments 1 to 4" in " ".join(size.split())
    lines = records(dfes(*boxes, "--table", "exponents", "--csv"))
    assert [(line["measure"], bool(line["dimension"])) for line in lines[:2]] == [
        ("size", False),
        ("area", True),
    ]
    assert "3 sizes" in dfes(*boxes[:3], "--table", "exponents").err
    assert "the same file" in dfes(*boxes, "--events", "e.csv", "-o", "e.csv").err


def test_the_slopes_and_the_collapse_are_those_of_the_fit():
    sweep = avalanches(["box:8", "box:16", "box:32"])
    exponents, (*_, slopes, size, area, _) = sweep.summary["exponents"], plot(sweep).axes
    assert tuple(slopes.lines[0].get_ydata()) == exponents["size"]["slope"]
    assert "fails" in size.texts[0].get_text() and "D" not in size.get_xlabel()
    assert area.lines[2].get_xydata()[0] == pytest.approx(
        [33 ** -exponents["area"]["dimension"], sweep.rows[2]["area_probability"][1]]
    )
    assert "Exponents" in sweep._repr_html_()


@pytest.mark.slow
def test_the_power_laws_of_a_closed_pile_are_printed_and_drawn(dfes):
    manna = ("activity", "--rule", "manna", "--samples", 40)
    decay = dfes(*manna, "torus:128", "--density", 0.717, "--steps", 256, "--plot", "decay.png").out
    assert "alpha 0.3" in decay or "alpha 0.4" in decay
    assert "no exponent, since the activity is steady" in dfes(*manna, "torus:16", "--density", 1).out
    dfes(*manna, "torus:64", "--density", "0.73..0.85:0.015", "-o", "order.json")
    sweep = Sweep.load("order.json")
    (fit,), (points, _) = sweep.summary["exponents"]["order_parameter"], plot(sweep).axes[-1].lines
    assert list(points.get_xdata() + fit["onset"]) == pytest.approx(fit["densities"])
    assert sweep.to_pandas("exponents")["value"].iloc[-1] == fit["beta"]


@pytest.mark.parametrize("sides", [(8, 16), (16, 18), (16, 24, 32)])
@pytest.mark.slow
def test_no_tick_labels_overprint(sides):
    figure = plot(avalanches([f"box:{side}" for side in sides], samples=300))
    figure.draw_without_rendering()
    for axes in figure.axes:
        low, high = axes.get_xlim()
        shown = [each for each in axes.get_xticklabels(which="both") if low <= each.get_position()[0] <= high]
        boxes = [each.get_window_extent() for each in shown if each.get_text()]
        assert boxes and all(box.count_overlaps(boxes) == 1 for box in boxes)


def test_print_shows_the_numbers():
    sweep = avalanches(["box:4", "box:8", "box:16"], samples=20_000)
    rows, exponents = (table.splitlines() for table in str(sweep).split("\n\n"))
    assert rows[0].split()[4] == "size" and float(rows[1].split()[4]) == pytest.approx(
        sweep.rows[0]["size"], abs=0.01
    )
    assert [line.split()[0] for line in exponents] == ["measure", "size", "area", "duration"]
