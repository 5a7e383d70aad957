"""Estimated running times in nanoseconds, by which methods are chosen.

They depend on sizes alone and never on a clock, so that the same input gives the same generators.
A poor estimate costs time and nothing else.
"""

from dfes_core.exact.sparse import SparseMatrix

from .fronts import Fronts, is_worth_ordering
from .plan import Plan

_DENSE_UPDATE = 0.3  # one multiplication and addition of words, in vector units
FLINT_UPDATES = 10  # times that: the same modulo a prime of up to 64 bits, in FLINT
_DENSE_READ = 0.8  # the same in solving for one column, which waits for memory
_SUBSTITUTED_ENTRY = 0.8  # one entry of the matrix, for one of many columns
_LIFTED_ENTRY = 15  # one entry of the matrix, for one digit of one solution
_LIFTED_UNKNOWN, _SWEPT_ENTRY = 30, 1  # the same by fronts: each unknown, and each entry of a triangle
_ROUND, _ROUND_ENTRY = 2e6, 150  # a round of sparse elimination: the calls, and each stored entry
_FEWEST_ROUNDS = 30  # that a sparse elimination is likely to take in all,
_LAST_ROUNDS = 8  # and from any point on
LOADING_SCIPY = 3e7  # spread over the calls of a program
_ORDERED_ENTRY = 400  # one entry of the matrix, in finding its fronts
_FRONT_PIVOT, FRONT_UPDATE = 600, 0.6  # eliminating by fronts: each unknown, and each multiplication
_FLOAT_PIVOT = 20_000  # one unknown of the tail, in an elimination in floats
_LONG_PRODUCT = 11  # times digits^1.5: making an integer of them, and a product modulo another
_ROW_CALL, _INTEGER, _LIMB = 1000, 60, 1  # adding rows of big integers: the call, each entry, each word


def dense(size: int) -> float:
    """Triangularising a dense matrix in words."""
    return _DENSE_UPDATE * size**3 / 3


def dense_size(cost: float) -> int:
    """The inverse of `dense`."""
    return int((3 * cost / _DENSE_UPDATE) ** (1 / 3))


def substitution(plan: Plan) -> float:
    """Building a plan's core in words, and triangularising it."""
    entries, seeds = len(plan.matrix.data), len(plan.seeds)
    return entries * (_LIFTED_ENTRY + _SUBSTITUTED_ENTRY * seeds) + dense(seeds)


def one_round(entries: int) -> float:
    return _ROUND + _ROUND_ENTRY * entries


def round_loss(entries: int, size: int, pivots: int) -> float:
    """How much longer a round of sparse elimination takes than as many pivots in a dense matrix."""
    return one_round(entries) - (dense(size) - dense(size - pivots))


def finishing(entries: int, size: int) -> float:
    """The least that the rest of a sparse elimination is likely to take."""
    return min(dense(size), _LAST_ROUNDS * one_round(entries))


def fewest_rounds(matrix: SparseMatrix) -> float:
    """A sparse elimination that meets little fill."""
    return _FEWEST_ROUNDS * one_round(len(matrix.data))


def ordering(matrix: SparseMatrix) -> float:
    """Finding the fronts."""
    return LOADING_SCIPY + _ORDERED_ENTRY * len(matrix.data) if is_worth_ordering(matrix) else 0


def by_fronts(fronts: Fronts) -> float:
    """An elimination in words."""
    return _FRONT_PIVOT * fronts.size + FRONT_UPDATE * fronts.updates + dense(fronts.tail)


def in_floats(fronts: Fronts) -> float:
    """The same elimination in floats, whose tail takes several calls to NumPy for each pivot."""
    return by_fronts(fronts) + _FLOAT_PIVOT * fronts.tail


def lifting(plan: Plan, bits: int) -> float:
    """One exact solution whose denominator has this many bits."""
    digits = bits / 31
    return digits * (_LIFTED_ENTRY * len(plan.matrix.data) + _DENSE_READ * len(plan.seeds) ** 2)


def digit_by_fronts(fronts: Fronts) -> float:
    """One digit of one solution."""
    return _LIFTED_UNKNOWN * fronts.size + 2 * _SWEPT_ENTRY * fronts.entries + _DENSE_READ * fronts.tail**2


def exact_core(plan: Plan, bits: int) -> float:
    """Building the core in big integers, and its Smith form modulo a determinant of this many bits."""
    seeds, limbs = len(plan.seeds), bits / 64
    building = len(plan.matrix.data) * (_ROW_CALL + seeds * (_INTEGER + _LIMB * limbs / 4))
    return building + seeds**3 * (_ROW_CALL + 4 * _LIMB * limbs**1.5)


def long_solution(matrix: SparseMatrix, entries: int, digits: int) -> float:
    """Turning so many entries of a solution from digits into integers, and checking them."""
    return entries * _LONG_PRODUCT * digits**1.5 + len(matrix.data) * (2 * _INTEGER + _LIMB * digits)


def integer_core(plan: Plan, bits: int) -> float:
    """Building the core modulo a number of so many bits, and its Smith form in Python's integers."""
    seeds, operation = len(plan.seeds), _INTEGER + _LIMB * (bits / 30) ** 2
    return operation * seeds * (len(plan.matrix.data) + seeds**2 / 3)
