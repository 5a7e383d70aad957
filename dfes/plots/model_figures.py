"""Avalanche distributions and time series: the sweeps whose rows hold arrays."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from dfes_algebra import InputError
from dfes_core.exact.arrays import Array
from dfes_dynamics import Sweep
from dfes_dynamics.sweeps.result import MEASURES

from .curves import Panel, Rows, curves, graph_labels, rows_figure
from .style import COLOURS, legend, panels, series

_SYMBOLS = {"size": "s", "area": "a", "duration": "T"}
_BARS = {"elinewidth": 0.6, "capsize": 1}


def _floats(row: Mapping[str, Any], *names: str) -> list[Array]:
    return [np.array(row[name], float) for name in names]


def _bins(row: Mapping[str, Any], name: str) -> tuple[Array, Array, Array]:
    """The centre, probability and error of each bin that holds an avalanche."""
    parts = ("from", "to", "probability", "probability_error")
    low, high, probability, error = _floats(row, *(f"{name}_{part}" for part in parts))
    seen = (low > 0) & (probability > 0)
    return np.sqrt(low * high)[seen], probability[seen], error[seen]


def _logarithmic(axes: Any) -> None:
    """Unless nothing is drawn, as in a pile that never topples."""
    if np.isfinite(axes.dataLim.minpos).all():
        axes.set(xscale="log", yscale="log")


def distributions(axes: Any, rows: Rows, name: str) -> None:
    labels = graph_labels(rows)
    for index, row in enumerate(rows):
        x, y, error = _bins(row, name)
        bars = [np.minimum(error, 0.9 * y), error]  # a logarithmic axis has no zero
        axes.errorbar(x, y, bars, label=labels[row["graph"]], **_BARS, **series(index))
    axes.set(xlabel=f"{name} ${_SYMBOLS[name]}$", ylabel=f"probability $P({_SYMBOLS[name]})$")
    _logarithmic(axes)


def _heights(axes: Any, rows: Rows) -> None:
    for index, row in enumerate(rows):
        points = _floats(row, "heights", "height_probability", "height_probability_error")
        axes.errorbar(*points, **_BARS, **series(index))
    axes.set(xlabel="height", ylabel="probability")
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))


def _means_by_size(axes: Any, rows: Rows) -> None:
    ordered = sorted(rows, key=lambda row: row["vertices"])
    for name, line in zip(MEASURES, ("-", "--", ":")):
        points = np.array([[row["vertices"], row[name], row[f"{name}_error"]] for row in ordered], float)
        axes.errorbar(*points.T, label=name, linestyle=line, **_BARS, **series(0) | {"color": "0.2"})
    axes.set(xlabel="vertices", ylabel="mean")
    _logarithmic(axes)
    legend(axes)


def _collapse(axes: Any, rows: Rows) -> None:
    """If P(s) = s^−τ·f(s/cut-off) with 1 < τ < 2, these curves coincide, whatever the exponents."""
    for index, row in enumerate(rows):
        (x, y, _), (first, second, *_) = _bins(row, "size"), row["size_moment"]
        if first:
            axes.plot(x * first / second, x**2 * y / first, **series(index))
    axes.set(xlabel=r"$s\,\langle s\rangle / \langle s^2\rangle$", ylabel=r"$s^2 P(s) / \langle s\rangle$")
    _logarithmic(axes)


def avalanches_figure(rows: Rows, ax: Any = None) -> Figure:
    figure, every = panels(6 if len(rows) > 1 else 4, ax, columns=2)
    for axes, name in zip(every, MEASURES):
        distributions(axes, rows, name)
    for axes, panel in zip(every[len(MEASURES) :], (_heights, _means_by_size, _collapse)):
        panel(axes, rows)
    legend(every[0])
    return figure


def _series(axes: Any, row: Mapping[str, Any], style: dict[str, Any]) -> None:
    time, window, share = _floats(row, "time", "window", "series")
    axes.plot(time + (window + 1) / 2, share, **style)
    axes.set(xlabel="step", ylabel="share of sites toppling", xscale="log")


def _spectrum(axes: Any, row: Mapping[str, Any], style: dict[str, Any]) -> None:
    frequency, power = _floats(row, "frequency", "spectrum")
    if power.any():
        axes.plot(frequency, np.where(power > 0, power, np.nan), markersize=2, marker=".", **style)
        _logarithmic(axes)
    axes.set(xlabel="frequency, in cycles a step", ylabel="power")


def _survival(axes: Any, row: Mapping[str, Any], style: dict[str, Any]) -> None:
    time, alive = _floats(row, "time", "survival")
    axes.plot(time + 1, alive, **style)
    axes.set(xlabel="step", ylabel="survival probability", xscale="log", ylim=(-0.03, 1.03))


def activity_figure(rows: Rows, ax: Any = None) -> Figure:
    """The means against density if there are several, and then the arrays of as many rows as have colours."""
    labels = graph_labels(rows)
    by_density = len(rows) > len(labels)
    figure, every = panels(3 + by_density, ax, columns=1 + by_density)
    if by_density:
        curves(every[0], rows, Panel("activity", bounds=(0, 1)))
        legend(every[0])
    chosen = np.linspace(0, len(rows) - 1, min(len(rows), len(COLOURS))).round().astype(int)
    for colour, row in zip(COLOURS, (rows[index] for index in chosen)):
        name = f"{labels[row['graph']]}, " * (len(labels) > 1 or not by_density)
        style = {"color": colour, "linewidth": 0.8, "label": rf"{name}$\bar E$ = {row['density']:.4g}"}
        for axes, panel in zip(every[by_density:], (_series, _spectrum, _survival)):
            panel(axes, row, style)
    if len(every) > by_density:
        legend(every[-1])
    return figure


def sweep_figure(sweep: Sweep, ax: Any = None) -> Figure:
    """The figure of a sweep of any kind."""
    with_arrays = {"avalanches": avalanches_figure, "activity": activity_figure}
    try:
        if sweep.kind in with_arrays:
            return with_arrays[sweep.kind](sweep.rows, ax)
        return rows_figure(sweep.kind, sweep.rows, sweep.summary.get("onset", ()), ax)
    except KeyError as missing:
        raise InputError(f"the sweep lacks {missing}, which its figure needs") from None
