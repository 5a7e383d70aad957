"""A pile that grows from one source on an infinite lattice.

It is toppled within a window. That is legal on the whole lattice too, so if it leaves the cells round the
window stable, it is the answer; if not, the window grows. A pile of a quarter the width tells how wide to
begin.

A background is *robust* if no number of grains sets off an endless avalanche. A straight front leaves
`across` grains on each site of the next row. If those cannot topple, fronts in all directions hem any pile
in. If they can, a front that has once formed never stops (Fey, Levine and Peres).
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, SupportsIndex

import numpy as np

from dfes_core.errors import InputError
from dfes_core.exact.arrays import Array, holding, magnitude, narrowed, padded, total
from dfes_core.exact.integers import at_least, exact_integer
from dfes_core.formats.numbers import as_count
from dfes_core.graphs.edges import check_sites
from dfes_core.graphs.families import from_mask
from dfes_core.graphs.graph import Graph
from dfes_core.graphs.stencils import Stencil, stencil_named
from dfes_core.interface import public
from dfes_core.memory import require_memory
from dfes_core.notation import abridged, counted
from dfes_core.results import Result

from ..laplacian.stabilising import to_stable
from ..laplacian.toppling.mirrors import Mirrors
from .arithmetic import notebook_picture

_FEW_SITES = 300  # that a pile covers at the least, below which its width is found by trying
_SCALE = 4  # of a pile's width to that of the one that foretells it
_BYTES_PER_SITE = 150  # that a pile covers at the least


def symmetric_part(stencil: Stencil, inside: Array) -> Array:
    """The largest part of a layered mask that has every symmetry about its central site."""
    Mirrors.of(stencil, inside).spread(outside := ~inside, True)
    return ~outside


def _in_window(stencil: Stencil, grains: int, background: int, radius: int) -> tuple[Array, Array]:
    """The heights and the odometer, layered, with one more cell on every side of the window."""
    cells = (stencil.layers, *[2 * radius + 1] * stencil.dimension)
    shape = (*cells[1:-1], stencil.layers * cells[-1])
    mask = stencil.unlayered(symmetric_part(stencil, np.ones(cells, bool)), shape)
    graph = from_mask(f"{counted(grains, 'grain')} on the {stencil.name} lattice", mask, stencil)
    assert graph.region is not None
    heights = holding(np.zeros(len(graph), np.int64), 2 * (abs(background) + grains)) + background
    heights[graph.index((*[radius] * (stencil.dimension - 1), stencil.layers * radius))] += grains
    script = graph.region.layered(to_stable(graph, heights, 0).script)
    script = padded(script, [(0, 0), *[(1, 1)] * stencil.dimension])
    final = stencil.inflow(
        holding(script, 4 * (stencil.degree * magnitude(script) + grains + abs(background)))
    )
    final[(0, *[radius + 1] * stencil.dimension)] += grains
    return final + background, script


def _reach(touched: Array, axis: int, centre: int) -> int:
    """The farthest that anything lies from the centre along an axis."""
    lines = touched.any(axis=tuple(other for other in range(touched.ndim) if other != axis))
    return int(np.abs(np.flatnonzero(lines) - centre).max(initial=0))


def _settled(stencil: Stencil, grains: int, background: int) -> tuple[Array, Array]:
    radius = 3
    if grains > _FEW_SITES * (stencil.degree - 1 - background):
        _, smaller = _settled(stencil, grains // _SCALE**stencil.dimension, background)
        radius = _SCALE * (_reach(smaller > 0, 1, smaller.shape[1] // 2) + 1)
        radius += radius // 50
    while True:
        final, script = _in_window(stencil, grains, background, radius)
        if final.max() < stencil.degree:
            return final, script
        radius += 2 + radius // 4


@dataclass(frozen=True, eq=False, repr=False)
class GrownPile(Result):
    """What `pile` returns. The arrays are centred on the source, and hold every site that a grain reached."""

    grains: int
    background: int
    lattice: str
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
        name = f"{'x'.join(map(str, self.final.shape))} sites of the {self.lattice} lattice"
        return from_mask(name, np.ones(self.final.shape, bool), stencil_named(self.lattice))

    def __repr__(self) -> str:
        ground = f" on a background of {abridged(self.background)}" * bool(self.background)
        return f"<GrownPile of {counted(self.grains, 'grain')}{ground}: {self.graph.name}>"

    def _repr_png_(self) -> bytes:
        return notebook_picture(self)


@public
def pile(grains: SupportsIndex | float | str, background: int = 0, lattice: str = "square") -> GrownPile:
    """Drop grains on one site of an infinite lattice, and topple until all is stable.

    Parameters
    ----------
    grains : int, or text such as "10^6", "2^20" or "1e6"
        They are added to the background of the source.
    background : int
        The height of every site beforehand. One on which a pile can explode is refused: from 3 on the square
        lattice, 4 on the triangular, 2 on the honeycomb, and 5 on the Moore and the cubic.
    lattice : "square", "triangular", "honeycomb", "moore" or "cubic"
        The neighbours are as for `region`.

    Examples
    --------
    >>> pile(16).final.tolist()
    [[0, 0, 1, 0, 0], [0, 2, 1, 2, 0], [1, 1, 0, 1, 1], [0, 2, 1, 2, 0], [0, 0, 1, 0, 0]]

    References
    ----------
    .. [1] A. Fey, L. Levine and Y. Peres, "Growth rates and explosions in sandpiles", J. Stat. Phys. 138
       (2010).
    """
    stencil, ground = stencil_named(lattice), exact_integer(background, "the background")
    count = at_least(as_count(grains, "the grains") if isinstance(grains, str) else grains, 0, "the grains")
    if ground > (highest := stencil.degree - 1 - stencil.across):
        raise InputError(
            f"a background of {abridged(ground)} explodes on the {stencil.name} lattice: once a front has "
            f"formed, it topples the next row for ever. The highest that never does is {highest}"
        )
    fewest = count // (stencil.degree - 1 - ground)
    check_sites(name := f"a pile of {counted(count, 'grain')}", fewest)
    require_memory(_BYTES_PER_SITE * fewest, name, kernels=True)
    layers, scripts = _settled(stencil, count, ground)
    shape = (*layers.shape[1:-1], stencil.layers * layers.shape[-1])
    final, odometer = stencil.unlayered(layers, shape), stencil.unlayered(scripts, shape)
    centre = [side // 2 for side in layers.shape[1:]]
    centre[-1] *= stencil.layers
    touched = (odometer > 0) | (final != ground)
    reaches = [_reach(touched, axis, middle) for axis, middle in enumerate(centre)]
    reaches[-1] += -reaches[-1] % stencil.layers  # the source stays in an even column of the honeycomb
    window = tuple(slice(middle - reach, middle + reach + 1) for middle, reach in zip(centre, reaches))
    final, odometer = (narrowed(each[window], copy=True) for each in (final, odometer))
    return GrownPile(count, ground, stencil.name, final, odometer)
