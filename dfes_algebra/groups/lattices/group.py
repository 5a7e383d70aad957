"""The invariant factors of a lattice from its characters, and the choice of when to use them.

Let n be the turn: the common order of the roots of unity in the eigenvalues. Over Z[1/n, ζ] the Fourier
transform is invertible and makes the Laplacian diagonal. Extending scalars only repeats each cyclic factor,
so away from the primes of n the critical group is the sum of the groups O/(λ) of `conjugates.py`, where
each eigenvalue λ ≠ 0 counts for one part in the degree of O. For a grid or a box the transform is by
cosines or sines; for the honeycomb it leaves 2×2 blocks with an entry 3, so 3 is set aside too.

Each prime set aside takes an elimination modulo a power of it. That finds the exponents capped at the
power, and they are the true ones when they add up to the exponent in the order, which the product of the
eigenvalues gives exactly. No step factors a large number, rounds without a bound, or uses chance.
"""

from collections import Counter
from functools import cached_property
from math import gcd, prod

from flint import fmpz

from dfes_core.exact.integers import product, valuation
from dfes_core.exact.primes import prime_divisors
from dfes_core.graphs.graph import Graph
from dfes_core.graphs.lattices import Box, Cayley, Honeycomb, Lattice, Pattern
from dfes_core.progress import stage

from ...laplacian.blocks import blocks
from ...linalg.divisor_chains import divisor_chain
from ...linalg.methods import group_cost
from ...linalg.modular.triangular import WORD
from ...linalg.modular.valuations import valuations
from ..solutions import orders_modulo
from .conjugates import forget_cosines
from .eigenvalues import Spectrum, spectrum
from .transfer import core, core_size

# Below these the general path is as fast: it solves a small or a narrow core directly.
_MIN_SITES, _MIN_SITES_WITHOUT_TRANSFER = 100, 300
_MIN_PERIODIC_CORE, _MIN_OPEN_CORE, _MIN_CELLS_ACROSS = 14, 20, 3
_MAX_CORE_BEYOND_WORDS = 100  # for one large prime, a wider core is slower than all the characters
# In nanoseconds, as the estimates of `costs` are.
_CLASS_COST = 0.15  # times its degree to the power 2.5: products of as many balls, each as many bits long
_PLANNED_EDGE_COST = 10_000  # the least that the general path takes for an edge


class LatticeGroup:
    """The critical group of `graph`, whose edges are those of `pattern`, without coordinates."""

    def __init__(self, graph: Graph, pattern: Pattern) -> None:
        self._graph, self._pattern = graph, pattern

    @cached_property
    def _spectrum(self) -> Spectrum:
        return spectrum(self._pattern)

    @cached_property
    def is_quickest(self) -> bool:
        """Whether the characters beat the general path. A long prime side makes their degree huge."""
        own = _CLASS_COST * sum(float(conjugates.degree) ** 2.5 for conjugates in self._spectrum.classes)
        if own < _PLANNED_EDGE_COST * self._pattern.edge_count:
            return True
        return own < sum(group_cost(plans) for _, plans in blocks(self._graph).cyclic)

    @cached_property
    def norms(self) -> list[int]:
        """One for each class of eigenvalues. Every prime of the order divides one, or is 3."""
        found = []
        with stage("multiplying eigenvalues", len(self._spectrum.classes)) as advance:
            for conjugates in self._spectrum.classes:
                found.append(conjugates.norm)
                advance(1)
        forget_cosines()
        return found

    @cached_property
    def order(self) -> int:
        """By the matrix-tree theorem. On constants the honeycomb has one more eigenvalue, 6."""
        _ = self.norms
        total = fmpz(product(conjugates.product for conjugates in self._spectrum.classes))
        if isinstance(self._pattern, Box):
            return int(total)
        return int(total * (6 if isinstance(self._pattern, Honeycomb) else 1) // len(self._graph))

    def orders_modulo(self, prime: int, power: int) -> list[int]:
        """The greatest common divisors, above 1, of prime^power with the invariant factors."""
        modulus = prime**power
        if not isinstance(self._pattern, Lattice | Box):
            return list(orders_modulo(self._graph, modulus))
        if modulus >= WORD and core_size(self._pattern) > _MAX_CORE_BEYOND_WORDS and self._set_aside % prime:
            return sorted(gcd(n, modulus) for n in self._by_characters.elements() if n % prime == 0)
        found = valuations(core(self._pattern, modulus), prime, power)
        finite = found if isinstance(self._pattern, Box) else found[:-1]
        return [prime**exponent for exponent in finite if exponent]

    def _sylow(self, prime: int) -> list[int]:
        if not (exponent := valuation(self.order, prime)):
            return []
        power = 1
        while power < exponent and prime ** (power + 1) < WORD:
            power += 1
        while product(orders := self.orders_modulo(prime, power)) != prime**exponent:
            if power >= exponent or prime**power not in orders:
                raise ArithmeticError(f"elimination and eigenvalues disagree on the powers of {prime}")
            power = min(2 * power, exponent)
        return orders

    @property
    def _set_aside(self) -> int:
        return self._spectrum.turn * (3 if isinstance(self._pattern, Honeycomb) else 1)

    @cached_property
    def _by_characters(self) -> Counter[int]:
        """How many cyclic groups of each order there are, away from the primes set aside."""
        classes, groups = self._spectrum.classes, Counter[int]()
        with stage("splitting by characters", sum(conjugates.degree for conjugates in classes)) as advance:
            for conjugates in classes:
                groups.update(conjugates.cyclic_groups(self._set_aside))
                advance(conjugates.degree)
        forget_cosines()
        return groups

    @cached_property
    def invariant_factors(self) -> tuple[int, ...]:
        groups = self._by_characters.copy()
        for prime in prime_divisors(self._set_aside):
            groups.update(self._sylow(prime))
        return divisor_chain(groups)


def _as_hypercube(graph: Graph) -> Lattice | None:
    """A hypercube has no pattern, since it has no shape to draw. Its edges each flip one bit of a vertex."""
    dimension = len(graph).bit_length() - 1
    if len(graph) != 2**dimension or len(graph.edges.counts) != dimension * len(graph) // 2:
        return None
    tails, heads, counts = graph.edges
    flips = tails ^ heads
    return Lattice((2,) * dimension, False) if ((counts == 1) & (flips & (flips - 1) == 0)).all() else None


def _pays(pattern: Pattern) -> bool:
    if isinstance(pattern, Lattice | Box):
        periodic = isinstance(pattern, Lattice) and pattern.periodic
        return core_size(pattern) >= (_MIN_PERIODIC_CORE if periodic else _MIN_OPEN_CORE)
    if prod(pattern.shape) < _MIN_SITES_WITHOUT_TRANSFER:
        return False
    *across, length = sorted(pattern.cells if isinstance(pattern, Honeycomb) else pattern.shape)
    if isinstance(pattern, Cayley) and not across:
        return 2 * max(min(step, length - step) for (step,) in pattern.steps) >= _MIN_PERIODIC_CORE
    return prod(across) >= _MIN_CELLS_ACROSS


def lattice_group(graph: Graph) -> LatticeGroup | None:
    """The group by characters, or None where the general path is needed or is faster."""
    if len(graph) < _MIN_SITES:
        return None
    pattern = graph.pattern or _as_hypercube(graph)
    return LatticeGroup(graph, pattern) if pattern and _pays(pattern) else None
