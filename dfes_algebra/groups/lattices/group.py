"""The invariant factors of a lattice from its characters, and the choice of when to use them.

Let n be the turn: the common order of the roots of unity in the eigenvalues. Over Z[1/n, ζ] the Fourier
transform is invertible and makes the Laplacian diagonal. Extending scalars only repeats each cyclic factor,
so away from the primes of n the critical group is the sum of the groups O/(λ) of `conjugates.py`, where
each eigenvalue λ ≠ 0 counts for one part in the degree of O. For a grid or a box the transform is by
cosines or sines. If a cell has several sites, `several_sites.py` puts determinants in place of eigenvalues.

Each prime of the turn takes an elimination modulo a power of it. That finds the exponents capped at the
power, and they are the true ones when they add up to the exponent in the order, which the product of the
eigenvalues gives exactly. No step factors a large number, rounds without a bound, or uses chance.
"""

from collections import Counter
from functools import cached_property
from math import gcd, prod

from flint import fmpz

from dfes_core.exact.integers import coprime_part, product, valuation
from dfes_core.exact.primes import prime_divisors
from dfes_core.graphs.graph import Graph, lattice_of
from dfes_core.graphs.lattice_graph import Boundary, LatticeGraph, Product
from dfes_core.progress import stage

from ...laplacian.blocks import blocks
from ...linalg.divisor_chains import divisor_chain
from ...linalg.exact.cokernel import cokernel
from ...linalg.methods import group_cost
from ...linalg.modular.triangular import WORD
from ...linalg.modular.valuations import valuations
from ..solutions import Solutions, orders_modulo
from .conjugates import Conjugates, forget_cosines
from .eigenvalues import Spectrum, spectrum
from .several_sites import Determinants
from .symbols import Symbol, has_small_symbol
from .torus_sylow import TorusSylow, small_torus
from .transfer import core, core_size

# Below these the general path is as fast: it solves a small or a narrow core directly.
_MIN_SITES, _MIN_SITES_WITHOUT_TRANSFER = 100, 300
_MIN_PERIODIC_CORE, _MIN_OPEN_CORE, _MIN_CELLS_ACROSS = 14, 20, 3
_MAX_WIDTH_UNSPLIT = 100  # sites in a slab across a torus, as thick as its longest edge
_MAX_CORE_BEYOND_WORDS = 100  # for one large prime, a wider core is slower than all the characters
# In nanoseconds, as the estimates of `costs` are.
_CLASS_COST = 0.15  # times its degree to the power 2.5: products of as many balls, each as many bits long
_PLANNED_EDGE_COST = 10_000  # the least that the general path takes for an edge


class LatticeGroup:
    """The critical group of `graph`, whose edges are those of `lattice`, without coordinates."""

    def __init__(self, graph: Graph, lattice: LatticeGraph) -> None:
        self._graph = graph
        self._lattice = lattice

    @cached_property
    def _spectrum(self) -> Spectrum:
        return spectrum(self._lattice)

    @property
    def _on_constants(self) -> tuple[int, ...]:
        """The invariant factors that the trivial character contributes."""
        return ()

    def _cyclic_groups(self, conjugates: Conjugates) -> Counter[int]:
        return conjugates.cyclic_groups(self._spectrum.turn)

    def orders_modulo(self, prime: int, power: int) -> list[int]:
        """Return the greatest common divisors, above 1, of prime^power with the invariant factors.

        This eliminates the whole Laplacian. A subclass first makes the matrix smaller, where it can.
        """
        return list(orders_modulo(self._graph, prime**power))

    @cached_property
    def is_quickest(self) -> bool:
        """Whether the characters beat the general path. A long prime side makes their degree huge."""
        own = _CLASS_COST * sum(float(conjugates.degree) ** 2.5 for conjugates in self._spectrum.classes)
        if own < _PLANNED_EDGE_COST * self._lattice.edge_count:
            return True
        return own < sum(group_cost(plans) for _, plans in blocks(self._graph).cyclic)

    @cached_property
    def norms(self) -> list[int]:
        """One for each class of eigenvalues. Every prime of the order divides one of these numbers."""
        found = list(self._on_constants)
        with stage("multiplying eigenvalues", len(self._spectrum.classes)) as advance:
            for conjugates in self._spectrum.classes:
                found.append(conjugates.norm)
                advance(1)
        forget_cosines()
        return found

    @cached_property
    def order(self) -> int:
        """By the matrix-tree theorem, the product of the eigenvalues over the number of cells."""
        _ = self.norms
        total = fmpz(product([*self._on_constants, *(each.product for each in self._spectrum.classes)]))
        return int(total if self._lattice.is_open else total // prod(self._lattice.cells))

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

    @cached_property
    def _by_characters(self) -> Counter[int]:
        """How many cyclic groups of each order there are, away from the primes of the turn."""
        classes = self._spectrum.classes
        groups = Counter(coprime_part(factor, self._spectrum.turn) for factor in self._on_constants)
        with stage("splitting by characters", sum(conjugates.degree for conjugates in classes)) as advance:
            for conjugates in classes:
                groups.update(self._cyclic_groups(conjugates))
                advance(conjugates.degree)
        forget_cosines()
        return groups

    @cached_property
    def invariant_factors(self) -> tuple[int, ...]:
        groups = self._by_characters.copy()
        for prime in prime_divisors(self._spectrum.turn):
            groups.update(self._sylow(prime))
        return divisor_chain(groups)


class _ProductGroup(LatticeGroup):
    """The group of a torus, a grid or a box of the square lattice or its kin, by `transfer.py`."""

    def __init__(self, graph: Graph, lattice: LatticeGraph, axes: Product) -> None:
        super().__init__(graph, lattice)
        self._axes = axes

    def orders_modulo(self, prime: int, power: int) -> list[int]:
        modulus = prime**power
        is_slow = modulus >= WORD and core_size(self._axes) > _MAX_CORE_BEYOND_WORDS
        if is_slow and self._spectrum.turn % prime:
            return sorted(gcd(n, modulus) for n in self._by_characters.elements() if n % prime == 0)
        found = valuations(core(self._axes, modulus), prime, power)
        finite = found if self._lattice.is_open else found[:-1]
        return [prime**exponent for exponent in finite if exponent]


class _TorusGroup(LatticeGroup):
    """The group of the torus of any lattice with one site in its cell.

    A small torus is eliminated whole at each prime of the turn, unless it `always_splits` by characters.
    """

    def __init__(self, graph: Graph, lattice: LatticeGraph, *, always_splits: bool) -> None:
        super().__init__(graph, lattice)
        self._always_splits = always_splits

    @cached_property
    def _symbol(self) -> Symbol:
        return Symbol(self._lattice.cell)

    def orders_modulo(self, prime: int, power: int) -> list[int]:
        cell = self._lattice.cell
        width = cell.layers * max(cell.reach) * prod(self._lattice.cells) // max(self._lattice.cells)
        is_flat = self._symbol.determinant.content % prime == 0
        if width <= _MAX_WIDTH_UNSPLIT and not (is_flat or self._always_splits):
            return super().orders_modulo(prime, power)
        return TorusSylow(self._lattice, self._symbol, prime).orders_modulo(power)


class _SeveralSitesGroup(_TorusGroup):
    """The group of the torus of a lattice with several sites in its cell."""

    @cached_property
    def _determinants(self) -> Determinants:
        return Determinants(self._lattice, self._symbol)

    @cached_property
    def _spectrum(self) -> Spectrum:
        return self._determinants.spectrum()

    @cached_property
    def _on_constants(self) -> tuple[int, ...]:
        quotient = small_torus(self._lattice.cell, (1,) * self._lattice.cell.dimension)
        return tuple(Solutions(quotient, cokernel).group.orders)

    def _cyclic_groups(self, conjugates: Conjugates) -> Counter[int]:
        return self._determinants.cyclic_groups(conjugates, self._spectrum.turn)


def _as_hypercube(graph: Graph) -> LatticeGraph | None:
    """A hypercube has no shape to draw, so it is kept as edges. Each flips one bit of a vertex."""
    dimension = len(graph).bit_length() - 1
    if not dimension or len(graph) != 2**dimension or len(graph.edges.counts) != dimension * len(graph) // 2:
        return None
    tails, heads, counts = graph.edges
    flips = tails ^ heads
    is_cube = ((counts == 1) & (flips & (flips - 1) == 0)).all()
    return Product((2,) * dimension, Boundary.CLOSED).lattice_graph() if is_cube else None


def _pays(lattice: LatticeGraph) -> bool:
    if lattice.product:
        return core_size(lattice.product) >= (_MIN_PERIODIC_CORE if lattice.is_periodic else _MIN_OPEN_CORE)
    if lattice.size < _MIN_SITES_WITHOUT_TRANSFER:
        return False
    *across, length = sorted(lattice.cells)
    if across:
        return prod(across) >= _MIN_CELLS_ACROSS
    longest_step = max(min(edge.offset[0] % length, -edge.offset[0] % length) for edge in lattice.cell.edges)
    return 2 * lattice.cell.layers * longest_step >= _MIN_PERIODIC_CORE


def group_by_characters(graph: Graph, *, always_splits: bool = True) -> LatticeGroup | None:
    """Return the group by characters, or None if the graph has none that diagonalise its Laplacian."""
    lattice = lattice_of(graph) or _as_hypercube(graph)
    if lattice and lattice.product:
        return _ProductGroup(graph, lattice, lattice.product)
    if not lattice or not lattice.is_periodic or not has_small_symbol(lattice.cell):
        return None
    if lattice.simple:
        # The edges of a circulant or a rook's graph are too long for a split to make its matrix smaller.
        return LatticeGroup(graph, lattice)
    kind = _TorusGroup if lattice.cell.layers == 1 else _SeveralSitesGroup
    return kind(graph, lattice, always_splits=always_splits)


def lattice_group(graph: Graph) -> LatticeGroup | None:
    """Return the group by characters, or None where the general path is needed or is faster."""
    group = group_by_characters(graph, always_splits=False) if len(graph) >= _MIN_SITES else None
    return group if group and _pays(group._lattice) else None
