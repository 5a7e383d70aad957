"""The infinite lattices, each as the steps from a site to its neighbours.

Arrays of sites are *layered* here: their first axis tells apart the sites of one cell. Only the honeycomb has
two layers, and users see those as the even and the odd columns of one array.
"""

from collections.abc import Iterator
from itertools import product
from math import sqrt
from typing import NamedTuple

import numpy as np

from ..errors import InputError, shown
from ..exact.arrays import Array, padded

Step = tuple[int, ...]
Window = tuple[slice, ...]


class Stencil(NamedTuple):
    name: str
    degree: int
    steps: tuple[Step, ...]  # between layered sites. One that would leave the layers leads nowhere
    across: int  # the most neighbours that a site has beyond the nearest row, in the sparsest direction
    slant: float = 0  # how far each row lies to the right of the one above it, in cells
    offsets: tuple[float, ...] = (0,)  # of each layer from the corner of its cell, along both axes

    @property
    def layers(self) -> int:
        return len(self.offsets)

    @property
    def dimension(self) -> int:
        return len(self.steps[0]) - 1

    def layered(self, sites: Array) -> Array:
        """A half-filled last cell is completed with 0."""
        if self.layers == 1:
            return sites[None]
        whole = padded(sites, ((0, 0), (0, -sites.shape[1] % self.layers)))
        return np.stack([whole[:, layer :: self.layers] for layer in range(self.layers)])

    def unlayered(self, sites: Array, shape: tuple[int, ...]) -> Array:
        if self.layers == 1:
            return np.asarray(sites[0])
        return np.stack(list(sites), axis=-1).reshape(shape[0], -1)[:, : shape[1]]

    def moves(self, column: int) -> list[Step]:
        """From a site in this column to its neighbours, in the array that users see."""
        own = (step for step in self.steps if 0 <= column % self.layers + step[0] < self.layers)
        return [(*step[1:-1], self.layers * step[-1] + step[0]) for step in own]

    def windows(self, shape: tuple[int, ...]) -> Iterator[tuple[Window, Window]]:
        """For each step, the part of a layered array that can take it, and the part where it arrives."""
        for step in self.steps:
            yield (
                tuple(slice(max(-move, 0), side - max(move, 0)) for move, side in zip(step, shape)),
                tuple(slice(max(move, 0), side - max(-move, 0)) for move, side in zip(step, shape)),
            )

    def inflow(self, script: Array) -> Array:
        """What each site gains when a layered script fires, in the script's type."""
        gained = script * -self.degree
        for here, there in self.windows(script.shape):
            gained[here] += script[there]
        return gained

    @property
    def row_height(self) -> float:
        """In the plane, as a share of a cell's width."""
        return sqrt(1 - self.slant**2)


def square(dimension: int) -> Stencil:
    axes = range(dimension)
    steps = tuple((0, *(sign * (axis == moved) for axis in axes)) for moved in axes for sign in (1, -1))
    return Stencil("cubic" if dimension == 3 else "square", 2 * dimension, steps, 1)


def _both_ways(*steps: Step) -> tuple[Step, ...]:
    return (*steps, *(tuple(-move for move in step) for step in steps))


STENCILS = {
    stencil.name: stencil
    for stencil in (
        square(2),
        Stencil("triangular", 6, _both_ways((0, 1, 0), (0, 0, 1), (0, 1, 1)), 2, -0.5),
        Stencil("honeycomb", 3, _both_ways((-1, 0, 0), (-1, 1, 0), (-1, 0, 1)), 1, 0.5, (0, 1 / 3)),
        Stencil("moore", 8, tuple((0, *step) for step in product((-1, 0, 1), repeat=2) if any(step)), 3),
        square(3),
    )
}


def stencil_named(name: str) -> Stencil:
    if not isinstance(name, str) or name.lower() not in STENCILS:
        raise InputError(f"there is no lattice {shown(name)}; choose from {', '.join(STENCILS)}")
    return STENCILS[name.lower()]
