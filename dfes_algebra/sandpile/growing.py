"""A pile that grows from one source on an infinite lattice.

It is toppled within a window. That is legal on the whole lattice too, so if it leaves the cells round the
window stable, it is the answer; if not, the window grows. A pile of a quarter the width tells how wide to
begin. `backgrounds.py` tells whether the toppling ends at all.
"""

from dataclasses import dataclass
from functools import cached_property
from math import prod
from typing import Any, SupportsIndex

import numpy as np

from dfes_core.exact.arrays import Array, holding, magnitude, narrowed, padded, total
from dfes_core.exact.integers import at_least, exact_integer
from dfes_core.formats.numbers import as_count
from dfes_core.graphs.edges import check_sites
from dfes_core.graphs.graph import Graph
from dfes_core.graphs.lattices import Lattice, cell_of, from_mask
from dfes_core.graphs.sandpile_graph import SandpileGraph
from dfes_core.graphs.unit_cell import UnitCell
from dfes_core.interface import public
from dfes_core.memory import require_memory
from dfes_core.notation import abridged, counted
from dfes_core.notebooks import notebook_picture
from dfes_core.results import Result

from ..laplacian.stabilising import to_stable
from ..laplacian.toppling.mirrors import Mirrors
from .backgrounds import require_robust

_FEW_SITES = 300  # that a pile covers at the least, below which its width is found by trying
_SCALE = 4  # of a pile's width to that of the one that foretells it
_BYTES_PER_SITE = 150  # that a pile covers at the least
_BYTES_PER_WINDOW_SITE = 24


def symmetric_part(cell: UnitCell, inside: Array) -> Array:
    """Return the largest part of a layered mask that has every symmetry about its central site."""
    outside = ~inside
    Mirrors.of(cell, inside).spread(outside, True)
    return ~outside


def _in_window(cell: UnitCell, grains: int, background: int, radius: int) -> tuple[Array, Array]:
    """Return the heights and the odometer, layered, with a margin that holds all that leaves the window."""
    name = f"{counted(grains, 'grain')} on the {cell.name} lattice"
    margins = [reach + 1 for reach in cell.reach]
    sites = cell.layers * prod(2 * (radius + margin) + 1 for margin in margins)
    check_sites(f"a pile of {name}", sites)
    require_memory(_BYTES_PER_WINDOW_SITE * sites, f"a pile of {name}")
    whole = np.ones((cell.layers, *[2 * radius + 1] * cell.dimension), bool)
    window = SandpileGraph.with_sink_at(from_mask(name, cell.unlayered(symmetric_part(cell, whole)), cell), 0)
    assert window.region is not None
    heights = holding(np.zeros(len(window), np.int64), 2 * (abs(background) + grains)) + background
    heights[window.graph.index(cell.array_shape((radius,) * cell.dimension))] += grains
    script = window.region.layered(to_stable(window, heights).script)
    script = padded(script, [(0, 0), *zip(margins, margins)])
    final = cell.inflow(holding(script, 4 * (cell.max_degree * magnitude(script) + grains + abs(background))))
    final[(0, *(radius + margin for margin in margins))] += grains
    return final + background, script


def _reach(touched: Array, axis: int, centre: int) -> int:
    """The farthest that anything lies from the centre along an axis."""
    lines = touched.any(axis=tuple(other for other in range(touched.ndim) if other != axis))
    return int(np.abs(np.flatnonzero(lines) - centre).max(initial=0))


def _most_per_site(cell: UnitCell, background: int) -> int:
    """Return the most grains that a site can keep above the background."""
    return max(cell.max_degree - 1 - background, 1)


def _settled(cell: UnitCell, grains: int, background: int) -> tuple[Array, Array]:
    radius = 3
    if grains > _FEW_SITES * _most_per_site(cell, background):
        toppled = _settled(cell, grains // _SCALE**cell.dimension, background)[1] > 0
        reaches = (_reach(toppled, axis, toppled.shape[axis] // 2) for axis in range(1, toppled.ndim))
        radius = _SCALE * (max(reaches) + 1)
        radius += radius // 50
    while True:
        final, script = _in_window(cell, grains, background, radius)
        if cell.is_stable(final):
            return final, script
        radius += 2 + radius // 4


@dataclass(frozen=True, eq=False, repr=False)
class GrownPile(Result):
    """What `pile` returns. The arrays are centred on the source, and hold every site that a grain reached."""

    grains: int
    background: int
    lattice: str | Lattice
    final: Array  # the stable heights, with the background
    odometer: Array  # how often each site toppled

    def __post_init__(self) -> None:
        self.final.flags.writeable = False
        self.odometer.flags.writeable = False

    def __reduce__(self) -> tuple[Any, ...]:
        return GrownPile, (self.grains, self.background, self.lattice, self.final, self.odometer)

    def _key(self) -> tuple[Any, ...]:
        return self.grains, self.background, self.lattice

    @property
    def size(self) -> int:
        """The number of topplings."""
        return total(self.odometer.ravel())

    @property
    def area(self) -> int:
        """The number of sites that toppled."""
        return int(np.count_nonzero(self.odometer))

    @cached_property
    def graph(self) -> Graph:
        """The region that the arrays fill."""
        cell = cell_of(self.lattice)
        name = f"{'x'.join(map(str, self.final.shape))} sites of the {cell.name} lattice"
        return from_mask(name, np.ones(self.final.shape, bool), cell)

    def __repr__(self) -> str:
        ground = f" on a background of {abridged(self.background)}" * bool(self.background)
        return f"<GrownPile of {counted(self.grains, 'grain')}{ground}: {self.graph.name}>"

    def _repr_png_(self) -> bytes | None:
        return notebook_picture(self)


@public
def pile(
    grains: SupportsIndex | float | str, background: int = 0, lattice: str | Lattice = "square"
) -> GrownPile:
    """Drop grains on one site of an infinite lattice, and topple until all is stable.

    Parameters
    ----------
    grains : int, or text such as "10^6", "2^20" or "1e6"
        They are added to the background of the source.
    background : int
        The height of every site beforehand. One on which a pile can explode is refused: from 3 on the square
        lattice, 4 on the triangular, 2 on the honeycomb, 3 on the kagome, and 5 on the Moore and the cubic.
    lattice : "square", "triangular", "honeycomb", "moore", "kagome", "cubic" or a Lattice
        The neighbours are as for `region`. The source is site 0 of its unit cell.

    Examples
    --------
    >>> pile(16).final.tolist()
    [[0, 0, 1, 0, 0], [0, 2, 1, 2, 0], [1, 1, 0, 1, 1], [0, 2, 1, 2, 0], [0, 0, 1, 0, 0]]

    References
    ----------
    .. [1] A. Fey, L. Levine and Y. Peres, "Growth rates and explosions in sandpiles", J. Stat. Phys. 138
       (2010).
    """
    cell = cell_of(lattice)
    ground = exact_integer(background, "the background")
    count = at_least(as_count(grains, "the grains") if isinstance(grains, str) else grains, 0, "the grains")
    require_robust(cell, ground)
    fewest = count // _most_per_site(cell, ground)
    name = f"a pile of {counted(count, 'grain')}"
    check_sites(name, fewest)
    require_memory(_BYTES_PER_SITE * fewest, name, kernels=True)
    layers, scripts = _settled(cell, count, ground)
    final = cell.unlayered(layers)
    odometer = cell.unlayered(scripts)
    centre = cell.array_shape(tuple(side // 2 for side in layers.shape[1:]))
    touched = (odometer > 0) | (final != ground)
    reaches = [_reach(touched, axis, middle) for axis, middle in enumerate(centre)]
    reaches[-1] += -reaches[-1] % cell.layers  # The arrays begin with a whole cell.
    window = tuple(slice(middle - reach, middle + reach + 1) for middle, reach in zip(centre, reaches))
    final, odometer = (narrowed(each[window], copy=True) for each in (final, odometer))
    return GrownPile(count, ground, lattice if isinstance(lattice, Lattice) else cell.name, final, odometer)
