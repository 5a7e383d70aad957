"""The figures that set the fixed-energy pile beside the dissipative and the stochastic ones."""

from itertools import groupby
from math import isqrt

from matplotlib.figure import Figure
from matplotlib.ticker import NullLocator

from dfes_dynamics.sweeps.result import MEASURES

from .curves import LABELS, Rows
from .model_figures import distributions
from .style import GUIDE, legend, panels, series

_THRESHOLD_LIMIT = 2.125288  # Fey, Levine and Wilson (2010)
_MANNA_CRITICAL = 0.717


def threshold(rows: Rows) -> Figure:
    figure, (axes,) = panels()
    sides = [isqrt(row["vertices"]) for row in rows]
    values, errors = ([row[name] for row in rows] for name in ("threshold", "threshold_error"))
    axes.errorbar(sides, values, errors, label="$L×L$ torus", capsize=2, **series(0))
    axes.axhline(
        _THRESHOLD_LIMIT, linestyle="--", label=f"Fey, Levine and Wilson: {_THRESHOLD_LIMIT}", **GUIDE
    )
    axes.axhline(17 / 8, linestyle=":", label="stationary density: 17/8", **GUIDE)
    axes.set(xlabel="side $L$", ylabel="threshold density", xscale="log")
    axes.set_xticks(sides, map(str, sides))
    axes.xaxis.set_minor_locator(NullLocator())
    axes.ticklabel_format(axis="y", useOffset=False)
    legend(axes, loc="center right")
    return figure


def avalanches(*tables: Rows) -> Figure:
    figure, every = panels(len(MEASURES))
    for axes, name, lines in zip(every, MEASURES, tables):
        by_graph = [list(own) for _, own in groupby(lines, lambda line: line["graph"])]
        rows = [
            {key: [line[key] for line in own] for key in own[0]} | {"graph": own[0]["graph"]}
            for own in by_graph
        ]
        distributions(axes, rows, name)
    legend(every[0])
    return figure


def conservative(rows: Rows) -> Figure:
    figure, (plain, noisy, manna) = panels(3)
    runs = groupby(rows, lambda row: (row["rule"], row["noise"]))
    for index, ((rule, noise), own) in enumerate(runs):
        if rule == "manna":
            axes, label = manna, "Manna's rule"
        else:
            axes, label = (noisy, f"noise {noise:g}") if noise else (plain, "deterministic")
        axes.plot(*zip(*((row["density"], row["activity"]) for row in own)), label=label, **series(index))
        axes.set(xlabel=LABELS["density"], ylabel=LABELS["activity"])
    manna.axvline(
        _MANNA_CRITICAL, linestyle=":", label=f"reported critical density: {_MANNA_CRITICAL}", **GUIDE
    )
    for axes in figure.axes:
        legend(axes, loc="upper left")
    return figure
