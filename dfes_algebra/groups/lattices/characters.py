"""The characters of a torus in classes of Galois conjugates, and a lattice's matrix on one such class.

A character of order t sends each offset to a power of ζ, a primitive t-th root of unity. Its class has φ(t)
members. Together they act on the ring Z[ζ], which has the basis 1, ζ, ζ², … of that length. So a matrix of
Laurent polynomials becomes a matrix of integers on the class, with a block of φ(t) rows for each entry.
"""

from collections.abc import Iterable, Iterator
from functools import lru_cache
from math import gcd, lcm, prod
from operator import mul
from typing import NamedTuple

import numpy as np
from flint import fmpz_poly

from dfes_core.exact.arrays import Array, holding, magnitude
from dfes_core.exact.sparse import Entries, SparseMatrix
from dfes_core.graphs.unit_cell import Offset
from dfes_core.memory import require_memory

from .symbols import CosineSum, Term

_BYTES_PER_ENTRY = 100  # of a sparse matrix, while its entries are sorted


@lru_cache(maxsize=256)
def cyclotomic(order: int) -> fmpz_poly:
    return fmpz_poly.cyclotomic(order)


def cosine_coefficients(
    order: int, constant: int, exponents: Iterable[int], weights: Iterable[int]
) -> list[int]:
    """Return the coefficients of 1, ζ, …, ζ^(order − 1) in constant + Σ weight·(2 − ζ^e − ζ^−e)."""
    coefficients = [0] * order
    coefficients[0] = constant
    for exponent, weight in zip(exponents, weights):
        coefficients[0] += 2 * weight
        coefficients[exponent] -= weight
        coefficients[-exponent] -= weight
    return coefficients


class Character(NamedTuple):
    """The character that sends the unit step along each axis to ζ raised to that entry of `wave`."""

    order: int
    wave: Offset

    @property
    def degree(self) -> int:
        """The number of characters in its class."""
        return int(cyclotomic(self.order).degree())

    def exponent(self, offset: Offset) -> int:
        """Return the power of ζ to which an offset is sent."""
        return int(sum(map(mul, offset, self.wave)) % self.order)

    def value(self, polynomial: CosineSum) -> list[int]:
        """Return the coefficients of 1, ζ, …, ζ^(order − 1) in the value of a polynomial."""
        exponents = map(self.exponent, polynomial.offsets)
        return cosine_coefficients(self.order, polynomial.constant, exponents, polynomial.weights)


@lru_cache(maxsize=64)
def _column_of_units(order: int) -> Array:
    return np.flatnonzero(np.gcd(np.arange(order), order) == 1)[:, None]


def galois_classes(cells: Offset) -> Iterator[Character]:
    """Yield one character of each class of a torus, except the trivial character."""
    require_memory(prod(cells), f"the characters of {prod(cells):,} cells")
    seen = bytearray(prod(cells))
    marks = np.frombuffer(seen, np.uint8)
    strides = [prod(cells[axis + 1 :]) for axis in range(len(cells))]
    sides = np.array(cells)
    place = 0
    while (place := seen.find(0, place + 1)) > 0:
        waves = [place // stride % side for stride, side in zip(strides, cells)]
        order = lcm(*(side // gcd(side, wave) for wave, side in zip(waves, cells)))
        marks[_column_of_units(order) * waves % sides @ strides] = 1
        yield Character(order, tuple(wave * order // side for wave, side in zip(waves, cells)))


@lru_cache(maxsize=8)
def _powers(order: int) -> tuple[Array, Array, Array]:
    """Write each power of ζ in the basis, as a sparse table of powers, basis elements and values."""
    *lower, _ = map(int, cyclotomic(order).coeffs())
    degree = len(lower)
    powers = [np.arange(degree)]
    elements = [np.arange(degree)]
    values = [np.ones(degree, np.int64)]
    reduction = np.array(lower, np.int64)
    current = -reduction
    for power in range(degree, order):
        elements.append(np.flatnonzero(current))
        powers.append(np.full(len(elements[-1]), power))
        values.append(current[elements[-1]])
        current = np.append(0, current[:-1]) - current[-1] * reduction
    return np.concatenate(powers), np.concatenate(elements), np.concatenate(values)


class TwistedMatrix:
    """The integer matrix of some terms on a class of characters, and on a torus of `cells` besides.

    An offset moves from cell to cell of that torus, and at the same time multiplies by its power of ζ. With a
    single cell, this is the matrix on the class alone.
    """

    def __init__(self, terms: Iterable[Term], character: Character, cells: Offset) -> None:
        self._terms = list(terms)
        self._character = character
        self._cells = cells
        self._unknowns_per_cell = (1 + max(term.row for term in self._terms)) * character.degree
        self.size = self._unknowns_per_cell * prod(cells)

    def _entries(self) -> Iterator[tuple[Array, Array, Array]]:
        """For each term, yield the rows, the columns and the values of its entries, no two in one place."""
        order = self._character.order
        degree = self._character.degree
        powers, elements, values = _powers(order)
        first_unknowns = self._unknowns_per_cell * np.arange(prod(self._cells)).reshape(self._cells)
        largest = magnitude(values) * sum(abs(term.coefficient) for term in self._terms)
        values = holding(values, largest)
        for row, column, offset, coefficient in self._terms:
            multiplied = (powers - self._character.exponent(offset)) % order
            kept = multiplied < degree
            reached = np.roll(first_unknowns, [-move for move in offset], range(len(offset)))
            rows = np.add.outer(first_unknowns.ravel(), row * degree + multiplied[kept])
            columns = np.add.outer(reached.ravel(), column * degree + elements[kept])
            yield rows.ravel(), columns.ravel(), np.tile(coefficient * values[kept], first_unknowns.size)

    def residues(self, modulus: int) -> Array:
        """Return the dense matrix modulo a number that fits in a word."""
        require_memory(32 * self.size**2, f"a dense core of {self.size:,} unknowns")
        matrix = np.zeros((self.size, self.size), np.int64)
        for rows, columns, values in self._entries():
            matrix[rows, columns] += (values % modulus).astype(np.int64)
        return matrix % modulus

    def sparse(self) -> SparseMatrix:
        most_entries = len(self._terms) * len(_powers(self._character.order)[0]) * prod(self._cells)
        require_memory(_BYTES_PER_ENTRY * most_entries, f"a matrix of {self.size:,} unknowns")
        rows, columns, values = map(np.concatenate, zip(*self._entries()))
        entries = Entries.summed((self.size, self.size), rows, columns, values)
        return SparseMatrix.from_entries(self.size, entries.rows, entries.columns, entries.values)
