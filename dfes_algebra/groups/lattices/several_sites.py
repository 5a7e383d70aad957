"""The characters of a torus whose cell has several sites.

On a character, the Laplacian is a k×k matrix over the ring O of its values, with the determinant δ. At a
prime ideal that fails to divide some principal minor of size k − 1, its cokernel is O/(δ), just as if δ were
an eigenvalue. So δ takes the place of the eigenvalue in `conjugates.py`. A prime number that divides the
norms of δ and of all those minors is *exceptional*. Such primes are rare, and each takes an elimination of
the integer matrix on that one class of characters.

The trivial character leaves the Laplacian of a single cell whose sides are joined, the *quotient graph*.
"""

from collections import Counter, defaultdict
from functools import cached_property
from math import gcd, lcm

import numpy as np

from dfes_core.exact.integers import coprime_part
from dfes_core.graphs.lattice_graph import LatticeGraph
from dfes_core.progress import listening, stage

from ...linalg.exact.modulo import null_space
from ...linalg.plan import Plans
from .characters import Character, TwistedMatrix, galois_classes
from .conjugates import Conjugates, folded, units
from .eigenvalues import Spectrum
from .symbols import CosineSum, Symbol


class _Values:
    """The values of one polynomial. Characters that a symmetry relates share one, which is computed once."""

    def __init__(self, polynomial: CosineSum) -> None:
        self._polynomial = polynomial
        self._weights = sorted(set(polynomial.weights))
        self._weight_ranks = np.array(list(map(self._weights.index, polynomial.weights)), np.int64)
        self._known: dict[tuple[int, ...], Conjugates] = {}

    def norm(self, character: Character) -> int:
        """Return a number with the same primes as the norm of the value on a class."""
        return self.on(character).norm if self._polynomial.offsets else self._polynomial.constant

    def on(self, character: Character) -> Conjugates:
        """Return the value on a class. Equal values are one object, whose `count` is the caller's to set."""
        order = character.order
        exponents = np.array(list(map(character.exponent, self._polynomial.offsets)), np.int64)
        angles = folded(units(order)[:, None] * exponents, order)
        # Each term is coded by its weight and its angle. The least of the sorted codes names the class.
        codes = min(np.sort(self._weight_ranks * order + angles).tolist())
        key = (order, *codes)
        if key not in self._known:
            weights = Counter[int]()
            for rank, angle in (divmod(code, order) for code in codes):
                weights[angle] += self._weights[rank]
            weights.pop(0, None)  # Its term is 2 − 2cos 0 = 0.
            self._known[key] = Conjugates(
                order, tuple(weights), character.degree, tuple(weights.values()), self._polynomial.constant
            )
        return self._known[key]


class Determinants:
    """The determinants of a symbol on all characters of a torus but the trivial one."""

    def __init__(self, lattice: LatticeGraph, symbol: Symbol) -> None:
        self._cells = lattice.cells
        self._symbol = symbol
        self._minors = list(map(_Values, symbol.minors))

    @cached_property
    def _characters(self) -> dict[Conjugates, list[Character]]:
        """For each value of the determinant, one character from each class on which it is taken."""
        values = _Values(self._symbol.determinant)
        characters = defaultdict[Conjugates, list[Character]](list)
        with stage("listing eigenvalues"):
            for character in galois_classes(self._cells):
                characters[values.on(character)].append(character)
        for conjugates, classes in characters.items():
            conjugates.count = sum(character.degree for character in classes)
        return characters

    def spectrum(self) -> Spectrum:
        """Return the values in the order of their roots of unity, so that neighbours share their cosines."""
        return Spectrum(lcm(*self._cells), sorted(self._characters, key=lambda conjugates: conjugates.turn))

    def _exceptional(self, character: Character, candidates: int) -> int:
        """Return a divisor of `candidates` that has every exceptional prime of the class among them."""
        for minor in self._minors:
            if candidates == 1:
                break
            candidates = gcd(candidates, minor.norm(character))
        return candidates

    def cyclic_groups(self, conjugates: Conjugates, excluded: int) -> Counter[int]:
        """Return what `Conjugates.cyclic_groups` does, with the exceptional primes set right."""
        characters = self._characters[conjugates]
        conjugates.prepare_for_groups()
        candidates = coprime_part(conjugates.norm, excluded)
        exceptional = lcm(*(self._exceptional(character, candidates) for character in characters))
        groups = conjugates.cyclic_groups(excluded * exceptional)
        if exceptional > 1:
            # The determinant annihilates the cokernel and divides its norm, so this modulus loses nothing.
            modulus = candidates // coprime_part(candidates, exceptional)
            for character in characters:
                matrix = TwistedMatrix(self._symbol.terms(), character, (1,) * len(self._cells))
                with listening(None):
                    groups.update(null_space(Plans(matrix.sparse()), modulus).orders)
        return groups
