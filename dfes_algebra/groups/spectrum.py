"""Exact products of Laplacian eigenvalues.

A lattice's eigenvalues are sums, over its axes, of 2 − 2cos θ. They are handled through their
minimal polynomials, so a product of eigenvalues is a resultant and nothing is rounded.
"""

from collections import Counter
from collections.abc import Iterable
from math import comb, prod

from flint import fmpz, fmpz_poly

from dfes_core.durations import expect_time
from dfes_core.exact.integers import product
from dfes_core.graphs.graph import Graph, torus_or_grid
from dfes_core.graphs.lattice_graph import LatticeGraph
from dfes_core.memory import require_memory
from dfes_core.progress import stage

from ..linalg.conversions import to_fmpz_mat

_X = fmpz_poly([0, 1])
Spectrum = Counter[tuple[int, ...]]  # coefficients of monic minimal polynomials, with multiplicities
# FLINT's resultant of a polynomial of degree d with one whose coefficients have about m bits takes roughly
# d²·m·(m + 8d) steps of this many seconds.
_RESULTANT_STEP_SECONDS = 2.2e-11


def _monic(polynomial: fmpz_poly) -> tuple[int, ...]:
    return tuple(int(c) for c in (polynomial * polynomial.leading_coefficient()).coeffs())


def _axis_orders(side: int, periodic: bool) -> list[int]:
    """List the orders of the roots of unity in the eigenvalues of a ring or a path."""
    turn = side if periodic else 2 * side
    return [order for order in range(1, turn + 1) if turn % order == 0 and (periodic or order != 2)]


def _axis_spectrum(side: int, periodic: bool) -> Spectrum:
    spectrum: Spectrum = Counter()
    for order in _axis_orders(side, periodic):
        spectrum[_monic(fmpz_poly.cos_minpoly(order)(2 - _X))] = 2 if periodic and order > 2 else 1
    return spectrum


def _power_sums(coefficients: tuple[int, ...], count: int) -> list[int]:
    """Σ root^k for k = 0..count, by Newton's identities."""
    top, degree = coefficients[::-1], len(coefficients) - 1
    sums = [degree]
    for k in range(1, count + 1):
        earlier = sum(top[j] * sums[k - j] for j in range(1, min(k, degree + 1)))
        sums.append(-earlier - (k * top[k] if k <= degree else 0))
    return sums


def _root_sums(first: tuple[int, ...], second: tuple[int, ...]) -> fmpz_poly:
    """The polynomial whose roots are all sums of a root of each."""
    degree = (len(first) - 1) * (len(second) - 1)
    a, b = _power_sums(first, degree), _power_sums(second, degree)
    sums = [sum(comb(k, j) * a[j] * b[k - j] for j in range(k + 1)) for k in range(degree + 1)]
    top = [1]
    for k in range(1, degree + 1):
        top.append(-sum(top[j] * sums[k - j] for j in range(k)) // k)
    return fmpz_poly(top[::-1])


def _sum_spectrum(first: Spectrum, second: Spectrum) -> Spectrum:
    spectrum: Spectrum = Counter()
    for a, many in first.items():
        for b, more in second.items():
            for factor, power in _root_sums(a, b).factor()[1]:
                spectrum[_monic(factor)] += many * more * power
    return spectrum


def _chebyshev(index: int, x: fmpz_poly, modulus: fmpz_poly) -> tuple[fmpz_poly, fmpz_poly]:
    """u(index) and u(index + 1), where u(n) = sin nθ / sin θ at x = 2cos θ."""
    low, high = fmpz_poly([]), fmpz_poly([1])
    for bit in bin(index)[2:]:
        low, high = low * (2 * high - x * low) % modulus, (high * high - low * low) % modulus
        if bit == "1":
            low, high = high, (x * high - low) % modulus
    return low, high


def _along_axis(minimal: fmpz_poly, side: int, periodic: bool) -> fmpz:
    """The product of the non-zero λ + μ, over the roots λ of `minimal` and the eigenvalues μ of one axis."""
    if minimal == _X:
        return fmpz(side) ** (1 + periodic)
    norm = minimal.resultant
    if not periodic:
        return norm(_X) * norm(_chebyshev(side, _X + 2, minimal)[0])
    low, high = _chebyshev(side // 2, _X + 2, minimal)
    return norm(_X) * (norm(low + high) ** 2 if side % 2 else norm(_X + 4) * norm(low) ** 2)


def _expect_resultants(degrees: Iterable[int], side: int, periodic: bool) -> None:
    """State the time of `_along_axis` for minimal polynomials of these degrees. A linear one takes none."""
    bits = side // 2 if periodic else side
    steps = sum(degree**2 * bits * (bits + 8 * degree) for degree in degrees if degree > 1)
    expect_time(steps, _RESULTANT_STEP_SECONDS, "the exact number of spanning trees")


def lattice_complexity(lattice: LatticeGraph) -> int:
    """The product formula: all non-zero eigenvalues, over the number of vertices."""
    *others, longest = sorted(lattice.shape)
    if len(others) == 1:  # the degrees are known before the polynomials, which are slow to find if large
        orders = _axis_orders(others[0], lattice.is_periodic)
        _expect_resultants(
            (int(fmpz(order).euler_phi()) // 2 for order in orders), longest, lattice.is_periodic
        )
    spectrum = _axis_spectrum(others[0] if others else 1, lattice.is_periodic)
    for side in others[1:]:
        spectrum = _sum_spectrum(spectrum, _axis_spectrum(side, lattice.is_periodic))
    if len(others) > 1:
        _expect_resultants((len(minimal) - 1 for minimal in spectrum), longest, lattice.is_periodic)
    factors = []
    with stage("multiplying eigenvalues", len(spectrum), blocking=True) as advance:
        for minimal, count in spectrum.items():
            factors.append(_along_axis(fmpz_poly(list(minimal)), longest, lattice.is_periodic) ** count)
            advance(1)
    return product(factors) // prod(lattice.shape)


def spectral_complexity(graph: Graph) -> int:
    """The non-zero eigenvalues multiply to ± the linear coefficient of the characteristic polynomial."""
    if lattice := torus_or_grid(graph):
        return lattice_complexity(lattice)
    require_memory(64 * len(graph) ** 2, f"the characteristic polynomial of {graph.name}")
    with stage("characteristic polynomial", blocking=True):
        return abs(int(to_fmpz_mat(graph.laplacian.dense()).charpoly()[1])) // len(graph)
