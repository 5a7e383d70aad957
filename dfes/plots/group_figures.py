"""The generators of a group, its prime powers, and the groups of a survey."""

from typing import Any

from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from dfes_algebra import CriticalGroup, HarmonicModule, InputError, PrimaryDecomposition
from dfes_core.notation import runs, superscript
from dfes_dynamics import SurveySummary

from .graphs import function_values
from .marks import short
from .painter import Painter
from .scales import Scale
from .style import COLOURS, frames, legend, panels, series

_MOST_GENERATORS, _COLUMNS = 12, 4
_MOST_GROUPS, _MOST_FACTORS, _MOST_POWERS = 10, 4, 40


def _say(axes: Any, text: str) -> None:
    axes.text(0.5, 0.5, text, ha="center", va="center", transform=axes.transAxes)
    axes.set_axis_off()


def generators_figure(group: CriticalGroup | HarmonicModule, ax: Any) -> Figure:
    """A panel for each generator, or for as many as fit, evenly spread from the first to the last."""
    total = len(group.generators)
    count = max(1, min(total, _MOST_GENERATORS))
    rows = -(-count // _COLUMNS)
    columns = -(-count // rows)
    side = 3.4 if count <= 2 else 2.1
    figure, every = frames(count, ax, (side * columns, (side + 0.2) * rows), columns)
    if not total:
        _say(every[0], "the group is trivial")
        return figure
    painter = Painter(group.graph)
    for place, axes in enumerate(every):
        index = place * (total - 1) // max(1, len(every) - 1)
        function = group.generators[index]
        painter.paint(axes, function_values(group.graph, function), Scale.residues(function.modulus))
        which = f"{index + 1} of {total}, " if len(every) < total else ""
        axes.set_title(f"{which}mod {short(function.modulus)}", fontsize="medium")
    return figure


def _bars(axes: Any, names: list[str], counts: list[int], label: str) -> None:
    axes.barh(range(len(names)), counts, color=COLOURS[0], tick_label=names)
    axes.invert_yaxis()
    axes.set_xlabel(label)
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))


def primary_figure(primary: PrimaryDecomposition, ax: Any) -> Figure:
    bars = [(short(prime) + superscript(exponent), count) for prime, exponent, count in primary.prime_powers]
    bars += [(f"{short(order)} (unfactored)", count) for order, count in runs(primary.unfactored)]
    figure, (axes,) = panels(1, ax)
    if not bars:
        _say(axes, "the group is trivial")
        return figure
    names, counts = map(list, zip(*bars[:_MOST_POWERS]))
    _bars(axes, names, counts, "cyclic factors")
    axes.set_ylabel("order" if len(bars) == len(names) else f"order (the first {len(names)} of {len(bars)})")
    if ax is None:
        figure.set_figheight(max(2.5, 1 + 0.2 * len(names)))
    return figure


def _group_name(factors: tuple[int, ...]) -> str:
    parts = [
        rf"\mathbb{{Z}}_{{\mathrm{{{short(order)}}}}}" + f"^{{{count}}}" * (count > 1)
        for order, count in runs(factors)
    ]
    if len(parts) > _MOST_FACTORS:
        parts[2:-1] = [r"\cdots"]
    return "$" + r" \times ".join(parts) + "$" if parts else "trivial"


def survey_figure(summary: SurveySummary, ax: Any) -> Figure:
    if not summary.graphs:
        raise InputError("the survey has no graph without an error, so there is nothing to plot")
    figure, every = panels(1 + bool(summary.p_ranks), ax)
    if summary.p_ranks:
        axes = every.pop(0)
        for index, (prime, counts) in enumerate(summary.p_ranks.items()):
            ranks = range(min(counts), max(counts) + 1)
            shares = [counts.get(rank, 0) / summary.graphs for rank in ranks]
            axes.plot(ranks, shares, label=f"p = {short(prime)}", **series(index))
        axes.set(xlabel="$p$-rank", ylabel="share of graphs")
        axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
        legend(axes)
    for axes in every:
        commonest = sorted(summary.groups, key=lambda group: -summary.groups[group])[:_MOST_GROUPS]
        _bars(axes, list(map(_group_name, commonest)), [summary.groups[g] for g in commonest], "graphs")
        axes.set_ylabel("commonest groups")
    return figure
