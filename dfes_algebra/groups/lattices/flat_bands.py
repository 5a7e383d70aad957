"""Eliminating a torus that has a flat band modulo p, as the kagome lattice has modulo 2 and 3.

If p divides every coefficient of the symbol's determinant (see `symbols.py`), the Laplacian L has a null
vector modulo p of small support, and every translate of it is another. A fixed share of the rows then has no
unit pivot, and an elimination fills in.

So change the basis. Take some translates V as new rows and as many, W, as new columns, such that the block
VᵀLW/p is invertible modulo p. The rows VᵀL and the columns LW are multiples of p, so that block splits off
one factor p for each of its rows. Dividing those rows by p turns each such factor into 1 and changes no
other, and what is left is a sparse matrix with few rows that lack a unit pivot.
"""

from functools import reduce
from math import prod
from typing import Any

import numpy as np
from flint import nmod_mpoly, nmod_mpoly_ctx

from dfes_core.exact.arrays import Array
from dfes_core.exact.sparse import SparseMatrix
from dfes_core.graphs.graph import Graph
from dfes_core.graphs.unit_cell import Offset

from ...linalg.exact.modulo import null_space
from ...linalg.methods import triangularised
from ...linalg.plan import Plans
from .symbols import Symbol


def _null_vector(symbol: Symbol, prime: int, dimension: int) -> dict[Offset, int]:
    """Return a null vector modulo p, as a value for each (cell, site).

    The vector is scaled so that its last (cell, site), in lexicographic order, has the value 1.

    Any column of the adjugate that is not 0 is a null vector, and the result is empty if they all are 0. A
    monomial reads the cell at its offset, so the cells of the vector are minus the exponents.
    """
    ring = nmod_mpoly_ctx.get(("x", dimension), modulus=prime)
    for column in zip(*symbol.adjugate):
        entries = [
            ring.from_dict({power: int(value) % prime for power, value in entry.terms()}) for entry in column
        ]
        if (common := reduce(nmod_mpoly.gcd, entries)) != 0:
            vector = {
                (*(-int(exponent) for exponent in power), site): int(value)
                for site, entry in enumerate(entries)
                for power, value in (entry / common).terms()
            }
            scale = pow(vector[max(vector)], -1, prime)
            residues = {place: value * scale % prime for place, value in vector.items()}
            return {place: value - prime * (2 * value > prime) for place, value in residues.items()}
    return {}


def _translates(vector: dict[Offset, int], cells: Offset, layers: int) -> tuple[Any, Array]:
    """Return a column for each translate that neither wraps round nor meets vertex 0, and its last vertex.

    Vertex 1 has the index 0, as it has in the reduced Laplacian.
    """
    from scipy.sparse import csc_array

    places = np.array(sorted(vector))
    places[:, :-1] -= places[:, :-1].min(axis=0)
    numbers = np.arange(prod(cells) * layers).reshape(*cells, layers)
    room = np.maximum(np.subtract(cells, places[:, :-1].max(axis=0)), 0)
    corners = numbers[..., 0][tuple(map(slice, room))].ravel()[1:]
    vertices = np.add.outer(corners, places @ (np.array(numbers.strides) // numbers.itemsize)) - 1
    values = np.tile([vector[place] for place in sorted(vector)], len(corners))
    starts = len(places) * np.arange(len(corners) + 1)
    return csc_array((values, vertices.ravel(), starts), (numbers.size - 1, len(corners))), vertices[:, -1]


def _in_basis(translates: Any, last_vertices: Array, chosen: Array) -> Any:
    """Return the unitriangular matrix that has each chosen translate in the column of its last vertex."""
    from scipy.sparse import eye_array, hstack

    size = translates.shape[0]
    columns = np.arange(size)
    columns[last_vertices[chosen]] = size + chosen
    return hstack([eye_array(size, dtype=np.int64), translates], format="csc")[:, columns]


def _planned(matrix: Any) -> Plans:
    matrix.eliminate_zeros()
    listed = matrix.tocoo()
    return Plans(SparseMatrix.from_entries(matrix.shape[0], listed.row, listed.col, listed.data))


def orders_with_flat_band(
    torus: Graph, cells: Offset, symbol: Symbol, prime: int, power: int
) -> list[int] | None:
    """Return the greatest common divisors, above 1, of p^power with the invariant factors of a torus.

    Return None if no translates are found that would make the elimination easier.
    """
    from scipy.sparse import csr_array

    if not (vector := _null_vector(symbol, prime, len(cells))):
        return None
    whole = torus.laplacian
    laplacian = csr_array((whole.data, whole.indices, whole.indptr))[1:, 1:]
    if whole.norm * sum(map(abs, vector.values())) ** 2 >= 2**62:
        return None
    translates, last_vertices = _translates(vector, cells, len(torus) // prod(cells))
    block = (translates.T @ laplacian @ translates).tocsr()
    block.data //= prime
    if not (block.data % prime).any():
        return None
    plans = _planned(block)
    dependent = triangularised(plans, plans.modulo(prime), prime).left_over()
    rows, columns = (np.setdiff1d(np.arange(len(last_vertices)), lines) for lines in dependent)
    changed = (
        _in_basis(translates, last_vertices, rows).T
        @ laplacian
        @ _in_basis(translates, last_vertices, columns)
    )
    changed = changed.tocoo()
    changed.data[np.isin(changed.row, last_vertices[rows])] //= prime
    return [prime] * len(rows) + list(null_space(_planned(changed), prime**power).orders)
