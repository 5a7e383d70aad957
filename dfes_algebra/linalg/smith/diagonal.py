"""The Smith diagonal of any integer matrix, without transforms: the choice of method.

Every step replaces a matrix by a direct sum with the same non-zero factors: its connected blocks, or the
pivots of an integer elimination and what they leave. A large nonsingular block goes to `cokernel` as it
is, and all else ends in `dense_factors`. Both prove the rank and the factors, and `chain` merges
what the parts give.

A caller may name the method for all blocks: "pivots" for the integer elimination, "minors" for
`dense_factors` at once, or a method of `cokernel`, before which a singular block is squeezed.
"""

from collections.abc import Iterator
from math import gcd

import numpy as np

from dfes_core.exact.arrays import holding, magnitude, narrowed
from dfes_core.exact.components import components
from dfes_core.exact.sparse import Entries, SparseMatrix

from ..choices import COKERNEL_METHODS, Choices
from ..divisor_chains import chain
from ..exact.cokernel import cokernel
from ..plan import Plans
from ..thresholds import CONTENT_PROBES, DENSE_SHARE, FLINT_SIZE, LARGEST_CORE, TINY_BLOCK
from .dense_pivots import dense_pivots
from .minors import dense_factors
from .sparse_pivots import sparse_pivots
from .squeezing import surely_nonsingular
from .transforms import Smith

DIAGONAL_METHODS = ("pivots", "minors")  # They give no transforms.


def _is_dense(entries: Entries) -> bool:
    return len(entries.values) > DENSE_SHARE * entries.shape[0] * entries.shape[1]


def _blocks(entries: Entries) -> Iterator[Entries]:
    """Parts that share no row or column. The tiny ones come as one."""
    height, width = entries.shape
    block = components(height + width, entries.rows, height + entries.columns)[entries.rows]
    block[np.bincount(block)[block] <= TINY_BLOCK] = -1
    order = np.argsort(block, kind="stable")
    for chosen in np.split(order, np.flatnonzero(np.diff(block[order])) + 1):
        yield entries.selected(chosen).without_empty_lines()


def _switched(entries: Entries) -> Entries:
    """Negate some rows and the same columns, if that can make a Laplacian.

    It can for the signless Laplacian of a bipartite graph. Any choice of signs keeps the factors.
    """
    (size, width), rows, columns, values = entries.shape, entries.rows, entries.columns, entries.values
    if size != width:
        return entries
    off = rows != columns
    if not (values[off] > 0).any() or abs(values[off]).sum() != values[~off].sum():
        return entries
    # Index i stands for the sign +1 at i, and size + i for −1. A positive entry asks for opposite signs.
    tails, heads = rows[off], columns[off] + size * (values[off] > 0)
    side = components(2 * size, np.append(tails, tails + size), np.append(heads, (heads + size) % (2 * size)))
    signs = np.where(side[:size] <= side[size:], 1, -1)
    return Entries(entries.shape, rows, columns, values * (signs[rows] * signs[columns]))


def _without_balancing_lines(entries: Entries) -> Entries:
    """If all rows sum to zero, as a Laplacian's do, the last column adds nothing. Likewise the last row."""
    values = holding(entries.values, magnitude(entries.values) * max(entries.shape))
    kept = np.ones(len(values), bool)
    for lines, across in ((entries.rows, entries.columns), (entries.columns, entries.rows)):
        sums = np.zeros(max(entries.shape), values.dtype)
        np.add.at(sums, lines, values)
        if not sums.any():
            kept &= across < across.max()
    return entries if kept.all() else entries.selected(kept).without_empty_lines()


def _if_nonsingular(entries: Entries) -> list[int] | None:
    """The factors by `cokernel`, if the matrix suits it."""
    size, width = entries.shape
    if size != width or size <= FLINT_SIZE:
        return None
    plans = Plans(SparseMatrix.from_entries(size, entries.rows, entries.columns, entries.values))
    if not _is_dense(entries) and len(plans.integral.seeds) > LARGEST_CORE:
        return None
    return _of_nonsingular(plans) if surely_nonsingular(plans) else None


def _of_nonsingular(plans: Plans) -> list[int]:
    orders = list(cokernel(plans).orders)
    return [1] * (plans.matrix.size - len(orders)) + orders


def _by_cokernel(entries: Entries, choices: Choices) -> list[int]:
    """Return the factors of any block by `cokernel`. Only a nonsingular one stays sparse."""
    size, width = entries.shape
    if size == width:
        plans = Plans(SparseMatrix.from_entries(size, entries.rows, entries.columns, entries.values), choices)
        if surely_nonsingular(plans):
            return _of_nonsingular(plans)
    return [factor for factor in Smith(entries.dense(), choices).diagonal if factor]


def _of_block(entries: Entries, method: str) -> list[int]:
    if (content := gcd(*entries.values[:CONTENT_PROBES].tolist())) > 1:
        content = int(np.gcd.reduce(entries.values, initial=content))
    if content > 1:
        divided = Entries(entries.shape, entries.rows, entries.columns, narrowed(entries.values // content))
        return [content * factor for factor in _of_block(divided, method)]
    entries = _without_balancing_lines(_switched(entries))
    if method in COKERNEL_METHODS:
        return _by_cokernel(entries, COKERNEL_METHODS[method])
    if method == "auto" and (found := _if_nonsingular(entries)):
        return found
    if method == "minors" or (method == "auto" and _is_dense(entries)):
        return dense_factors(entries.dense())
    pivots, rest = sparse_pivots(entries if entries.shape[0] <= entries.shape[1] else entries.transposed())
    units, left = dense_pivots(rest.dense())
    if left.size:
        pivots += dense_factors(left)
    return [1] * units + pivots


def smith_factors(entries: Entries, method: str = "auto") -> list[int]:
    """The non-zero entries of the Smith diagonal, in order."""
    if not len(entries.values):
        return []
    if method == "auto" and len(entries.values) <= TINY_BLOCK:
        pivots, rest = sparse_pivots(entries)
        return chain(pivots + dense_factors(rest.dense()) if len(rest.values) else pivots)
    entries = entries.without_empty_lines()
    in_row, in_column = (np.bincount(lines)[lines] for lines in (entries.rows, entries.columns))
    alone = (in_row == 1) & (in_column == 1)
    found = abs(entries.values[alone]).tolist()
    if found:
        entries = entries.selected(~alone).without_empty_lines()
    if len(entries.values):
        for block in [entries] if _is_dense(entries) else _blocks(entries):
            found += _of_block(block, method)
    return chain(found)
