"""The distributions of avalanches, the slopes of their moments, and their collapse."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from dfes_core.errors import InputError
from dfes_core.exact.arrays import Array
from dfes_core.tabular import with_error
from dfes_dynamics import Sweep
from dfes_dynamics.scaling.estimates import FAILS, HOLDS
from dfes_dynamics.sweeps.result import MEASURES

from .curves import Rows, floats, graph_labels
from .style import GUIDE, legend, logarithmic, panels, series

_SYMBOLS = {"size": "s", "area": "a", "duration": "T"}
_BARS = {"elinewidth": 0.6, "capsize": 1}


def _bins(row: Mapping[str, Any], name: str) -> tuple[Array, Array, Array]:
    """The centre, probability and error of each bin that holds an avalanche.

    No area exceeds the row's number of `sites`, so a bin of areas ends there, and is the denser for it.
    """
    parts = ("from", "to", "probability", "probability_error")
    low, high, probability, error = floats(row, *(f"{name}_{part}" for part in parts))
    if name == "area":
        possible = np.clip(row["sites"], low, high)
        narrowing = (high - low + 1) / (possible - low + 1)
        high = possible
        probability = probability * narrowing
        error = error * narrowing
    seen = (low > 0) & (probability > 0)
    return np.sqrt(low * high)[seen], probability[seen], error[seen]


def distributions(axes: Any, rows: Rows, name: str) -> None:
    labels = graph_labels(rows)
    for index, row in enumerate(rows):
        x, y, error = _bins(row, name)
        bars = [np.minimum(error, 0.9 * y), error]  # a logarithmic axis has no zero
        axes.errorbar(x, y, bars, label=labels[row["graph"]], **_BARS, **series(index))
    axes.set(xlabel=f"{name} ${_SYMBOLS[name]}$", ylabel=f"probability $P({_SYMBOLS[name]})$")
    logarithmic(axes)


def _heights(axes: Any, rows: Rows) -> None:
    for index, row in enumerate(rows):
        points = floats(row, "heights", "height_probability", "height_probability_error")
        axes.errorbar(*points, **_BARS, **series(index))
    axes.set(xlabel="height", ylabel="probability")
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))


def _means_by_size(axes: Any, rows: Rows) -> None:
    ordered = sorted(rows, key=lambda row: row["vertices"])
    for name, line in zip(MEASURES, ("-", "--", ":")):
        points = np.array([[row["vertices"], row[name], row[f"{name}_error"]] for row in ordered], float)
        axes.errorbar(*points.T, label=name, linestyle=line, **_BARS, **series(0) | {"color": "0.2"})
    axes.set(xlabel="vertices", ylabel="mean")
    logarithmic(axes)
    legend(axes)


def _collapse(axes: Any, rows: Rows, name: str = "size") -> None:
    """If P(s) = s^−τ·f(s/cut-off) with 1 < τ < 2, these curves coincide, whatever the exponents."""
    for index, row in enumerate(rows):
        (x, y, _), (first, second, *_) = _bins(row, name), row[f"{name}_moment"]
        if first:
            axes.plot(x * first / second, x**2 * y / first, **series(index))
    s = _SYMBOLS[name]
    axes.set(
        xlabel=rf"${s}\,\langle {s}\rangle / \langle {s}^2\rangle$",
        ylabel=rf"${s}^2 P({s}) / \langle {s}\rangle$",
    )
    logarithmic(axes)


def _slopes(axes: Any, exponents: Mapping[str, Any]) -> None:
    """Each with the line of its exponents, if it has them."""
    for name, marker in zip(MEASURES, "os^"):
        fit = exponents[name]
        orders, slopes, errors = floats(fit, "order", "slope", "slope_error")
        style = series(0) | {"color": "0.2", "marker": marker, "linewidth": 0, "markersize": 4}
        axes.errorbar(orders, slopes, errors, label=name, **_BARS, **style)
        if fit["verdict"] == HOLDS:
            axes.plot(orders, fit["dimension"] * (orders + 1 - fit["tau"]), **GUIDE)
    axes.set(xlabel="order $q$ of the moment", ylabel=r"slope $\sigma(q)$", xticks=orders)
    legend(axes)


def _fitted_collapse(axes: Any, rows: Rows, exponents: Mapping[str, Any], name: str) -> None:
    """By the fitted exponents; or by the moments, if there are none."""
    fit, s = exponents[name], _SYMBOLS[name]
    if fit["verdict"] == HOLDS:
        lengths = dict(zip(exponents["graphs"], exponents["lengths"]))
        for index, row in enumerate(rows):
            if row["graph"] in lengths:
                x, y, _ = _bins(row, name)
                axes.plot(x / lengths[row["graph"]] ** fit["dimension"], x ** fit["tau"] * y, **series(index))
        length = "N" if exponents["against"] == "vertices" else "(L + 1)"
        axes.set(xlabel=f"${s} / {length}^D$", ylabel=rf"${s}^\tau P({s})$")
        logarithmic(axes)
        lines = [
            f"${symbol}$ = {with_error(fit[key], fit[f'{key}_error'])}"
            for symbol, key in (("D", "dimension"), (r"\tau", "tau"))
        ]
    else:
        _collapse(axes, rows, name)
        axes.set_ylim(top=4 * axes.get_ylim()[1])
        steps = ", ".join(f"{step:.2f}" for step in np.diff(fit["slope"]))
        lines = [
            "simple scaling fails" if fit["verdict"] == FAILS else "scaling is undecided",
            f"slopes rise by {steps}",
        ]
    # A fitted collapse is flat and then falls, and one by moments rises. Each leaves a corner free.
    height, side = (0.04, "bottom") if fit["verdict"] == HOLDS else (0.98, "top")
    axes.text(0.04, height, "\n".join(lines), transform=axes.transAxes, fontsize="small", va=side)


def _rows_with_sites(sweep: Sweep) -> Rows:
    """Add the number of sites to each row. A sweep that was stored without its sinks usually had one."""
    try:
        sinks = {entry["graph"]: len(entry["vertices"]) for entry in sweep.summary.get("sinks", ())}
    except TypeError:
        raise InputError("the sinks of this sweep are damaged") from None
    return [{**row, "sites": row["vertices"] - sinks.get(row["graph"], 1)} for row in sweep.rows]


def avalanches_figure(sweep: Sweep, ax: Any = None) -> Figure:
    """With exponents, the last row has the collapse of each distribution in the first."""
    rows = _rows_with_sites(sweep)
    exponents = sweep.summary.get("exponents")
    drawings: list[Callable[[Any], None]] = [
        partial(distributions, rows=rows, name=name) for name in MEASURES
    ]
    drawings.append(partial(_heights, rows=rows))
    if len(rows) > 1:
        drawings.append(partial(_means_by_size, rows=rows))
        drawings.append(partial(_slopes, exponents=exponents) if exponents else partial(_collapse, rows=rows))
    if exponents:
        drawings += [
            partial(_fitted_collapse, rows=rows, exponents=exponents, name=name) for name in MEASURES
        ]
    figure, every = panels(len(drawings), ax, columns=3 if exponents else 2)
    for axes, drawing in zip(every, drawings):
        drawing(axes)
    legend(every[0])
    return figure
