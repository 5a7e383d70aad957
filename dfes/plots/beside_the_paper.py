"""The figures that set the fixed-energy pile beside the dissipative and the stochastic ones."""

from itertools import groupby
from math import isqrt
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import NullLocator

from dfes_dynamics.rules import chosen_rule
from dfes_dynamics.scaling.decay import MOST_OCTAVES
from dfes_dynamics.sweeps.result import MEASURES

from .avalanche_figures import distributions
from .curves import LABELS, Rows, power_law
from .style import GUIDE, legend, logarithmic, panels, series

_THRESHOLD_LIMIT = 2.125288  # Fey, Levine and Wilson (2010)
_MANNA_ONSET = 0.717  # as `dfes reproduce universality` fits it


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
            {key: [line[key] for line in own] for key in own[0]}
            | {"graph": own[0]["graph"], "sites": own[0]["vertices"] - 1}  # A box has one sink.
            for own in by_graph
        ]
        distributions(axes, rows, name)
    legend(every[0])
    return figure


def conservative(rows: Rows) -> Figure:
    """Give each rule one panel without noise and one with. The last panel is that of Manna's rule."""
    runs = [
        (rule, list(own))
        for rule, own in groupby(rows, lambda row: chosen_rule(row["rule"], noise=row["noise"]))
    ]
    kinds = list(dict.fromkeys((rule.name, rule.noise > 0) for rule, _ in runs))
    figure, every = panels(len(kinds))
    for index, (rule, own) in enumerate(runs):
        axes = every[kinds.index((rule.name, rule.noise > 0))]
        label = f"noise {rule.noise:g}" if rule.noise else rule.title
        axes.plot(*zip(*((row["density"], row["activity"]) for row in own)), label=label, **series(index))
        axes.set(xlabel=LABELS["density"], ylabel=LABELS["activity"])
    label = f"onset {_MANNA_ONSET}, as fitted by “dfes reproduce universality”"
    every[-1].axvline(_MANNA_ONSET, linestyle=":", label=label, **GUIDE)
    for axes in figure.axes:
        legend(axes, loc="upper left")
    return figure


def universality(fits: Rows, decays: Rows, orders: Rows) -> Figure:
    figure, (decay, order, both) = panels(3)
    for index, fit in enumerate(fits):
        dots: dict[str, Any] = series(index) | {"linewidth": 0, "label": fit["pile"]}
        alpha, line = fit["alpha"], {"color": dots["color"], "linewidth": 0.8}
        own = [row for row in decays if row["pile"] == fit["pile"] and row["activity"]]
        time, share = (np.array([row[name] for row in own]) for name in ("time", "activity"))
        decay.plot(time, share, **dots)
        late = time >= time.max(initial=0) / 2**MOST_OCTAVES
        if alpha is not None:
            power_law(decay, time[late], share[late], -alpha, **line)
        if fit["beta"] is not None:
            own = [row for row in orders if row["pile"] == fit["pile"] and row["fitted"]]
            density, share = (np.array([row[name] for row in own]) for name in ("density", "activity"))
            order.plot(density - fit["onset"], share, **dots)
            power_law(order, density - fit["onset"], share, fit["beta"], **line)
        for place, name in enumerate(("alpha", "beta")):
            x = place + 0.15 * (index - 1)
            if fit[name] is not None:
                both.errorbar([x], [fit[name]], fit[f"{name}_error"], elinewidth=1, capsize=3, **dots)
    decay.set(xlabel="step", ylabel=LABELS["activity"])
    order.set(xlabel="density above the fitted onset", ylabel=LABELS["activity"])
    both.set(xlim=(-0.5, 1.5), ylabel="exponent")
    both.set_xticks([0, 1], [r"decay, $\alpha$", r"order parameter, $\beta$"])
    logarithmic(decay)
    logarithmic(order)
    legend(decay)
    return figure
