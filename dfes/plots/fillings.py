"""ρ(m), and its width."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from dfes_algebra import InputError
from dfes_dynamics import Filling

from .style import GUIDE, legend, literal, panels, series

_MOST_CURVES = 7


def histograms(axes: Any, fillings: Sequence[Filling], *, log: bool = True) -> None:
    for index, found in enumerate(fillings):
        style = series(index) | (
            {"linewidth": 0, "markersize": 1.5} if len(found.histogram) > 100 else {"linewidth": 0}
        )
        axes.plot(*found.to_numpy().astype(float).T, label=f"$E$ = {found.energy}", **style)
    axes.set(
        xlabel="configurations in an atom, $m$", ylabel=r"atoms, $\rho(m)$", yscale="log" if log else "linear"
    )
    legend(axes, markerscale=2)


def against_gaussian(axes: Any, found: Filling, *, log: bool = False) -> None:
    low, high = min(found.histogram), max(found.histogram)
    if not log:  # a few very full atoms would squeeze the peak into a corner
        high = min(high, int(found.mean + 6 * found.standard_deviation) + 1)
    ms = sorted({low + (high - low) * step // 400 for step in range(401)})
    axes.plot(
        np.array(ms, float),
        [found.gaussian(m) for m in ms],
        linestyle="--",
        label="Gaussian, same mean and variance",
        **GUIDE,
    )
    histograms(axes, [found], log=log)
    if log:
        axes.set_ylim(0.5, 3 * max(found.histogram.values()))
    elif high < max(found.histogram):
        axes.set_xlim(right=high, left=low - (high - low) / 40)


def deviations(axes: Any, fillings: Sequence[Filling]) -> None:
    spread = sorted((float(f.mean), f.standard_deviation, f.random_deviation) for f in fillings if f.variance)
    means, found, random = np.array(spread).reshape(-1, 3).T
    axes.plot(means, found, label=r"exact $\Delta m$", **series(0))
    axes.plot(means, random, linestyle="--", label=r"$\sqrt{\bar m}$, random filling", **GUIDE)
    axes.set(xlabel=r"mean occupation $\bar m$", ylabel=r"standard deviation $\Delta m$")
    if spread:
        axes.set(xscale="log", yscale="log")
    legend(axes)


def filling_figure(name: str, fillings: Sequence[Filling]) -> Figure:
    if any(max(found.atoms, max(found.histogram)) > 10**300 for found in fillings):
        raise InputError("the counts are beyond the range of a plot")
    figure, (upper, lower) = panels(2)
    if len(fillings) == 1:
        against_gaussian(upper, fillings[0])
        against_gaussian(lower, fillings[0], log=True)
    else:
        chosen = np.unique(np.linspace(0, len(fillings) - 1, _MOST_CURVES).round().astype(int))
        histograms(upper, [fillings[index] for index in chosen])
        upper.set_xscale("symlog", linthresh=1)
        upper.set_xlim(left=-0.2)
        deviations(lower, fillings)
    upper.set_title(literal(name), fontsize="small")
    return figure
