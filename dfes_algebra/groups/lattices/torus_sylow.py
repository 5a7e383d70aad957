"""The Sylow subgroups of the torus of any lattice, by the characters whose order is prime to p.

Write the group of translations as P × H, where P has the powers of the prime p in the sides. The order of H
is a unit for p, so the Laplacian splits by the characters of H. Each Galois class of them leaves a matrix on
the small torus P, twisted by the character. The trivial character leaves the Laplacian of that torus itself.

Most classes need no elimination. Modulo p, the translations of P act as 1 plus something nilpotent. So a
polynomial is invertible on a class exactly when its value on the character is a unit modulo p, and then:

- If the determinant δ of the cell's k×k matrix (its *symbol*, see `symbols.py`) is invertible, the class
  contributes nothing.
- If the principal minors of size k − 1 generate the unit ideal, the matrix has the cokernel of the single
  entry δ. Write δ as pᶜ·δ′. If δ′ is invertible, the class contributes only groups of order pᶜ.
"""

from collections.abc import Iterable
from math import prod

from flint import fmpz_mod_poly_ctx

from dfes_core.exact.integers import coprime_part, valuation
from dfes_core.graphs.graph import Graph
from dfes_core.graphs.lattice_graph import Boundary, LatticeGraph
from dfes_core.graphs.unit_cell import Offset, UnitCell
from dfes_core.progress import listening, stage

from ...linalg.exact.modulo import null_space
from ...linalg.modular.triangular import WORD
from ...linalg.modular.valuations import valuations
from ...linalg.plan import Plans
from ..solutions import orders_modulo
from .characters import Character, TwistedMatrix, cyclotomic, galois_classes
from .flat_bands import orders_with_flat_band
from .symbols import CosineSum, Symbol, Term

# A matrix is eliminated as a dense one if it has at most so many rows for each of its polynomial's terms.
_DENSE_ROWS_PER_TERM = 12
_FEWEST_FLAT_CELLS = 200  # On a smaller torus, a flat band leaves a dense core that is quick to eliminate.


def small_torus(cell: UnitCell, cells: Offset) -> Graph:
    """Return a torus whose sides divide those of a connected one, and which is therefore connected too."""
    lattice = LatticeGraph(cell, cell.array_shape(cells), Boundary.PERIODIC)
    return Graph("a quotient of the torus", range(lattice.size), lattice)


class TorusSylow:
    """The part of a torus's critical group that belongs to one prime."""

    def __init__(self, lattice: LatticeGraph, symbol: Symbol, prime: int) -> None:
        self._cell = lattice.cell
        self._symbol = symbol
        self._prime = prime
        self._residues = fmpz_mod_poly_ctx(prime)
        self._coprime_cells = tuple(coprime_part(side, prime) for side in lattice.cells)
        self._small_cells = tuple(side // part for side, part in zip(lattice.cells, self._coprime_cells))
        self._content_exponent = (
            valuation(symbol.determinant.content, prime) if symbol.determinant.weights else 0
        )
        self._primitive = symbol.determinant.divided(prime**self._content_exponent)

    def _generate_everything(self, polynomials: Iterable[CosineSum], character: Character) -> bool:
        """Tell whether the values of the polynomials lie together in no prime ideal above p."""
        common = self._residues(cyclotomic(character.order))
        for polynomial in polynomials:
            common = common.gcd(self._residues(character.value(polynomial)))
            if common.degree() == 0:
                return True
        return False

    def _exponents(self, terms: list[Term], character: Character, power: int) -> list[int]:
        """Return the exponent of p in each Smith factor of a twisted matrix, or `power` if that is less."""
        matrix = TwistedMatrix(terms, character, self._small_cells)
        modulus = self._prime**power
        with listening(None):
            if modulus < WORD and matrix.size <= _DENSE_ROWS_PER_TERM * len(terms):
                return valuations(matrix.residues(modulus), self._prime, power)
            orders = null_space(Plans(matrix.sparse()), modulus).orders
        return [0] * (matrix.size - len(orders)) + [valuation(order, self._prime) for order in orders]

    def _exponents_of_class(self, character: Character, power: int) -> list[int]:
        shift = self._content_exponent
        is_unit = self._generate_everything([self._primitive], character)
        if is_unit and not shift:
            return []
        if not self._generate_everything(self._symbol.minors, character):
            return self._exponents(self._symbol.terms(), character, power)
        if is_unit:
            return [shift] * (character.degree * prod(self._small_cells))
        return [shift + exponent for exponent in self._exponents(self._primitive.terms(), character, power)]

    def _of_trivial_character(self, power: int) -> list[int]:
        torus = small_torus(self._cell, self._small_cells)
        if self._content_exponent and prod(self._small_cells) >= _FEWEST_FLAT_CELLS:
            orders = orders_with_flat_band(torus, self._small_cells, self._symbol, self._prime, power)
            if orders is not None:
                return orders
        return list(orders_modulo(torus, self._prime**power))

    def orders_modulo(self, power: int) -> list[int]:
        """Return the greatest common divisors, above 1, of p^power with the invariant factors."""
        orders = self._of_trivial_character(power)
        with stage(f"splitting the powers of {self._prime}", prod(self._coprime_cells) - 1) as advance:
            for character in galois_classes(self._coprime_cells):
                exponents = self._exponents_of_class(character, power)
                orders += [self._prime ** min(exponent, power) for exponent in exponents if exponent]
                advance(character.degree)
        return sorted(orders)
