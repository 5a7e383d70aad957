"""The arcs of a digraph, as arrows."""

import math
from typing import Any

from matplotlib.collections import LineCollection
from matplotlib.patches import FancyArrowPatch
from matplotlib.transforms import offset_copy

from dfes_core.exact.arrays import Array

_MOST_ARROWS = 2000
BEND = 0.12  # of an arc, to its right, as matplotlib measures it


def draw_arcs(axes: Any, ends: Array, widths: list[float], diameter: float, centre: Array) -> None:
    """Arcs bend, so that opposite ones part. A loop is a ring on the outer side of its vertex."""
    if len(ends) > _MOST_ARROWS:
        axes.add_collection(LineCollection(list(ends), colors="0.65", linewidths=widths, zorder=0))
        axes.set_xlabel("too many arcs to show their directions")
        return
    bent: dict[str, Any] = {
        "arrowstyle": "-|>",
        "connectionstyle": f"arc3,rad={BEND}",
        "mutation_scale": 6 + diameter / 4,
    }
    style: dict[str, Any] = {"color": "0.55", "zorder": 0, "gid": "arc", "clip_on": False}
    for (tail, head), width in zip(ends, widths):
        if (tail == head).all():
            angle = math.atan2(*(tail - centre)[::-1])
            x, y = 0.6 * diameter * math.cos(angle), 0.6 * diameter * math.sin(angle)
            beside = offset_copy(axes.transData, axes.figure.figure, x, y, units="points")
            ring = {"markersize": 0.8 * diameter, "fillstyle": "none", "markeredgewidth": width}
            axes.plot(*tail, "o", transform=beside, **ring, **style)
        else:
            gaps: dict[str, Any] = {"shrinkA": diameter / 2, "shrinkB": diameter / 2 + 1}
            axes.add_artist(FancyArrowPatch(tail, head, linewidth=width, **gaps, **bent, **style))
