"""The symbol of a lattice: its Laplacian as a small matrix of Laurent polynomials.

The matrix has a row and a column for each site of the cell, and a variable for each axis. An arc with the
offset (i, j) contributes −xⁱyʲ. On a torus, a character puts roots of unity in place of the variables, and
the Laplacian splits into those small matrices, one for each character.

The determinant and the principal minors are unchanged when every variable is inverted. So on a character they
are real, and each is written here as a sum of terms 2 − 2cos.
"""

from collections import Counter
from functools import cached_property
from math import gcd, prod
from typing import NamedTuple

from flint import fmpz_mpoly, fmpz_mpoly_ctx

from dfes_core.graphs.unit_cell import Offset, UnitCell

# Beyond these limits, expanding the determinant would take longer than the general path does.
_MOST_SITES = 16
_MOST_MONOMIALS = 50_000

Matrix = list[list[fmpz_mpoly]]


class Term(NamedTuple):
    """The monomial with this offset as its exponents, times a coefficient, in one entry of a matrix."""

    row: int
    column: int
    offset: Offset
    coefficient: int


class CosineSum(NamedTuple):
    """The polynomial: `constant`, plus each weight times 2 − xᵒ − x⁻ᵒ for its offset o."""

    dimension: int
    constant: int
    offsets: tuple[Offset, ...]
    weights: tuple[int, ...]

    @property
    def content(self) -> int:
        """The largest integer that divides every coefficient."""
        return gcd(self.constant, *self.weights)

    def divided(self, divisor: int) -> "CosineSum":
        weights = tuple(weight // divisor for weight in self.weights)
        return self._replace(constant=self.constant // divisor, weights=weights)

    def terms(self) -> list[Term]:
        """List the terms of the polynomial, as the one entry of a 1×1 matrix."""
        terms = [Term(0, 0, (0,) * self.dimension, self.constant + 2 * sum(self.weights))]
        for offset, weight in zip(self.offsets, self.weights):
            terms.append(Term(0, 0, offset, -weight))
            terms.append(Term(0, 0, tuple(-move for move in offset), -weight))
        return terms


def has_small_symbol(cell: UnitCell) -> bool:
    """Tell whether the determinant of the symbol is quick to expand."""
    if cell.layers == 1:
        return True
    monomials = prod(2 * cell.layers * reach + 1 for reach in cell.reach)
    return cell.layers <= _MOST_SITES and monomials <= _MOST_MONOMIALS


class Symbol:
    """The matrix of a unit cell, with its determinant and its principal minors of one size less."""

    def __init__(self, cell: UnitCell) -> None:
        self._cell = cell

    def terms(self) -> list[Term]:
        origin = (0,) * self._cell.dimension
        diagonal = [Term(site, site, origin, degree) for site, degree in enumerate(self._cell.degrees)]
        return diagonal + [Term(*arc, -count) for arc, count in Counter(self._cell.arcs).items()]

    def _cosine_sum(self, polynomial: fmpz_mpoly, factors: int) -> CosineSum:
        """Read a product of so many entries, each of which was multiplied by xʳ, where r is the reach."""
        weights = {}
        constant = 0
        for exponents, coefficient in polynomial.to_dict().items():
            offset = tuple(int(power) - factors * reach for power, reach in zip(exponents, self._cell.reach))
            constant += int(coefficient)
            if offset > (0,) * len(offset):
                weights[offset] = -int(coefficient)
        return CosineSum(self._cell.dimension, constant, tuple(weights), tuple(weights.values()))

    @cached_property
    def _ring(self) -> fmpz_mpoly_ctx:
        return fmpz_mpoly_ctx.get(("x", self._cell.dimension), "lex")

    def _negated_product(self, factor: Matrix) -> Matrix:
        """Multiply by minus the matrix, whose every entry is first multiplied by xʳ to clear its inverses."""
        rows = [[self._ring.constant(0) for _ in row] for row in factor]
        for row, column, offset, coefficient in self.terms():
            exponents = tuple(move + reach for move, reach in zip(offset, self._cell.reach))
            monomial = self._ring.from_dict({exponents: coefficient})
            rows[row] = [so_far - monomial * other for so_far, other in zip(rows[row], factor[column])]
        return rows

    @cached_property
    def adjugate(self) -> Matrix:
        """The adjugate times a monomial, by the recurrence of Faddeev and LeVerrier."""
        sites = range(self._cell.layers)
        adjugate = [[self._ring.constant(int(row == column)) for column in sites] for row in sites]
        for size in sites[1:]:
            adjugate = self._negated_product(adjugate)
            trace = sum((adjugate[site][site] for site in sites), self._ring.constant(0))
            for site in sites:
                adjugate[site][site] = adjugate[site][site] - trace / size
        return adjugate

    @cached_property
    def determinant(self) -> CosineSum:
        return self._cosine_sum(-self._negated_product(self.adjugate)[0][0], self._cell.layers)

    @cached_property
    def minors(self) -> list[CosineSum]:
        """The distinct principal minors that leave out one site, with the shortest first."""
        sites = range(self._cell.layers)
        minors = {self._cosine_sum(self.adjugate[site][site], len(sites) - 1) for site in sites}
        return sorted(minors, key=lambda minor: (len(minor.offsets), minor))
