"""Sweeps against density, with errors as bars."""

from collections.abc import Iterator, Mapping
from itertools import groupby
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from dfes_cli.sweep_output import settings, settings_text
from dfes_dynamics import Sweep, crossover

from .style import GUIDE, legend, literal, panels, series

DENSITY = r"energy density $\bar E$"
LABELS = {
    "basins": "basins per atom",
    "tau": r"mean halting time $\tau$",
    "variance": r"variance $\Delta\tau$ of the halting time",
    "activity": "activity (share of sites toppling)",
    "period": "mean period",
    "virtual_share": "share of virtual atoms",
}
_PANELS = {
    "basins": ["basins"],
    "halting": ["tau", "variance"],
    "staircase": ["activity", "period"],
    "virtual": ["virtual_share"],
}


def _by_graph(sweep: Sweep) -> Iterator[tuple[str, list[Mapping[str, Any]]]]:
    for name, rows in groupby(sweep.rows, lambda row: row["graph"]):
        yield name, sorted(rows, key=lambda row: row["density"])


def curves(axes: Any, sweep: Sweep, column: str, first: int = 0, label: str | None = None) -> None:
    """A curve for each graph."""
    for index, (name, rows) in enumerate(_by_graph(sweep), first):

        def values(key: str, rows: Any = rows) -> Any:
            return np.array([row[key] for row in rows], float)

        y = values(column)
        errors = (
            [y - values("low"), values("high") - y] if sweep.kind == "virtual" else values(f"{column}_error")
        )
        axes.errorbar(
            values("density"),
            y,
            errors,
            label=literal(label or name),
            elinewidth=0.7,
            capsize=1.5,
            **series(index),
        )
    axes.set_ylabel(LABELS[column])
    if column == "period" and any(row["period"] for row in sweep.rows):
        axes.set_yscale("log")


def mark_crossover(axes: Any) -> None:
    density = crossover().density
    axes.axvline(density, linestyle=":", label=rf"crossover $\bar E_1$ = {density:.4f}", **GUIDE)


def _mark_onsets(axes: Any, sweep: Sweep) -> None:
    onsets = sweep.summary.get("onset", ())
    for index, onset in enumerate(onsets):
        if onset["density"] is not None:
            style = GUIDE if len(onsets) == 1 else GUIDE | {"color": series(index)["color"]}
            label = f"onset {onset['density']:.3f} ± {onset['error']:.2g}"
            axes.axvline(onset["density"], linestyle=":", label=label, **style)


def sweep_figure(sweep: Sweep) -> Figure:
    figure, every = panels(len(columns := _PANELS[sweep.kind]), share_x=True)
    for axes, column in zip(every, columns):
        curves(axes, sweep, column)
        _mark_onsets(axes, sweep)
    every[0].set_title(settings_text(settings(sweep)), fontsize="small")
    every[-1].set_xlabel(DENSITY)
    legend(every[0])
    return figure
