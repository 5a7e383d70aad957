"""The onset of activity: the density at which half the samples stay active, and its error.

The number of active samples at each density is binomial, with a share that rises along a sigmoid of
unknown centre and width. With a prior flat in the centre and in the logarithm of the width, the
posterior of the centre narrows with the noise on a fine grid, and spreads over the gap on a grid too
coarse to show the rise. The sigmoid's shape is unknown too. So only the densities next to the crossing
are fitted, a range that shrinks as the samples grow, and the spread among four shapes joins the error.
"""

import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from dfes_core.exact.arrays import Array

_POOLED = 20  # neighbouring densities are pooled to this many samples, to tell where the rise ends
_CLEAR = 4  # it ends where the share is this many standard errors from one half
_SHARPEST = 1 / 50  # the least width of the sigmoid, in units of the least gap between densities
_NODES = (np.arange(24) + 0.5) / 24  # of the midpoint rule
_NEGLIGIBLE = 10  # a log-likelihood this far below the best adds nothing to an integral
_MOST_ZOOMS = 12
_LIMITED: dict[str, Any] = {"limited_by_steps": True}

Shape = Callable[[Array], Array]


class Estimate(NamedTuple):
    density: float
    error: float


def _gumbel(z: Array) -> Array:
    hazard = math.log(2) * np.exp(np.clip(z, -500, 30))
    return np.asarray(hazard + np.log(-np.expm1(-hazard)))


# Log-odds against the scaled distance from the centre: logistic, nearly normal, and skewed either way.
_SHAPES: tuple[Shape, ...] = (lambda z: z, lambda z: z + 0.0173 * z * z * z, _gumbel, lambda z: -_gumbel(-z))


def _quadrature(log_density: Callable[[Array], Array], low: Array, high: Array) -> tuple[Array, Array]:
    """Nodes and log-weights for a function with one peak on each interval, zooming in on the peak."""
    for _ in range(_MOST_ZOOMS):
        step = (high - low) / len(_NODES)
        nodes = low[:, None] + (high - low)[:, None] * _NODES
        values = log_density(nodes)
        matter = values >= values.max(axis=1, keepdims=True) - _NEGLIGIBLE
        if matter.sum(axis=1)[values.max(axis=1) >= values.max() - _NEGLIGIBLE].min() >= len(_NODES) / 3:
            break
        low = np.maximum(low, np.where(matter, nodes, np.inf).min(axis=1) - step)
        high = np.minimum(high, np.where(matter, nodes, -np.inf).max(axis=1) + step)
        if (high - low).min() < 1e-12:
            break
    return nodes, values + np.log(step)[:, None]


def _posterior(shape: Shape, densities: Array, active: Array, samples: int, span: Array) -> Estimate:
    """The mean and standard deviation of the centre, which lies within `span`."""
    centres = log_weights = np.empty(0)

    def over_centres(log_widths: Array) -> Array:
        nonlocal centres, log_weights
        widths = np.exp(log_widths).reshape(-1, 1, 1)

        def log_likelihood(centre: Array) -> Array:
            odds = shape((densities - centre[..., None]) / widths)
            common = samples * np.log1p(np.exp(-np.minimum(np.abs(odds), 50)))
            return np.asarray(-(np.where(odds > 0, samples - active, -active) * odds + common).sum(axis=-1))

        centres, log_weights = _quadrature(log_likelihood, *(np.full(len(widths), end) for end in span))
        return np.asarray(np.logaddexp.reduce(log_weights, axis=1)[None])

    # A rise of a few standard errors across the span has a width of about √samples spans.
    widest = (span[1] - span[0]) * math.sqrt(samples / _POOLED)
    _quadrature(over_centres, np.log([_SHARPEST * np.diff(densities).min()]), np.log([widest]))
    weights = np.exp(log_weights - log_weights.max())
    mean = float(np.average(centres, weights=weights))
    return Estimate(mean, math.sqrt(np.average((centres - mean) ** 2, weights=weights)))


def _rise(active: Array, samples: int) -> tuple[int | None, int | None]:
    """The positions where the first rise through one half starts and ends; None if beyond the grid."""
    block = min(len(active), math.ceil(_POOLED / samples))
    pooled = block * samples
    excess = (2 * np.convolve(active, np.ones(block), "valid") - pooled) / math.sqrt(pooled)
    above = np.flatnonzero(excess >= _CLEAR)
    below = np.flatnonzero(excess[: above[0] if len(above) else None] <= -_CLEAR)
    return int(below[-1]) if len(below) else None, int(above[0]) + block - 1 if len(above) else None


def _crossing(densities: Array, active: Array, samples: int) -> Estimate | None:
    first, last = _rise(active, samples)
    window = slice(first, None if last is None else last + 1)
    densities, active = densities[window], active[window]
    # The cut that leaves the fewest samples on the wrong side: active below it, or frozen above.
    cut = int(np.argmax(np.cumsum([0, *(samples - 2 * active)])))
    if cut in (0, len(active)):
        return None
    reach = densities[-1] - densities[0]
    span = np.array([densities[0] - reach * (first is None), densities[-1] + reach * (last is None)])
    means, errors = np.array([_posterior(shape, densities, active, samples, span) for shape in _SHAPES]).T
    error = math.sqrt(np.mean(errors**2) + means.var())
    if active[cut - 1] == 0 and active[cut] == samples:  # a jump can be anywhere in its gap
        error = max(error, float(densities[cut] - densities[cut - 1]) / math.sqrt(12))
    return Estimate(float(np.clip(means.mean(), densities[0], densities[-1])), error)


def onset(
    densities: Sequence[float], active: Sequence[int], unresolved: Sequence[int], samples: int
) -> dict[str, Any]:
    """The `density`, its `error`, and the two densities it lies `between`; None if there is no crossing.

    Unresolved runs may all be active, or all frozen. The density is midway between these two onsets,
    the error reaches both, and the key `limited_by_steps` is added if they differ.
    """
    order = np.argsort(densities)
    grid, surely, perhaps = (np.array(column, float)[order] for column in (densities, active, unresolved))
    latest = _crossing(grid, surely, samples)
    earliest = _crossing(grid, surely + perhaps, samples) if perhaps.any() else latest
    if earliest is None or latest is None:
        could_cross = any(
            2 * surely[i] < samples <= 2 * (surely + perhaps)[i + 1] for i in range(len(grid) - 1)
        )
        limited = earliest != latest or bool(perhaps.any() and could_cross)
        return {"density": None, "error": None, "between": None} | (_LIMITED if limited else {})
    density = (earliest.density + latest.density) / 2
    above = int(np.clip(np.searchsorted(grid, density), 1, len(grid) - 1))
    return {
        "density": density,
        "error": math.hypot(max(earliest.error, latest.error), (latest.density - earliest.density) / 2),
        "between": grid[above - 1 : above + 1].tolist(),
    } | (_LIMITED if earliest != latest else {})
