"""Estimated running times in nanoseconds, by which methods are chosen.

They depend on sizes alone and never on a clock, so that the same input gives the same generators.
A poor estimate costs time and nothing else.
"""

from dfes_core.exact.sparse import SparseMatrix

from .plan import Plan

_DENSE_UPDATE = 0.3  # one multiplication and addition of words, in vector units
_DENSE_READ = 0.8  # the same in solving for one column, which waits for memory
_SUBSTITUTED_ENTRY = 0.8  # one entry of the matrix, for one of many columns
_LIFTED_ENTRY = 15  # one entry of the matrix, for one digit of one solution
_ROUND, _ROUND_ENTRY = 2e6, 150  # a round of sparse elimination: the calls, and each stored entry
_FEWEST_ROUNDS = 30  # that a sparse elimination is likely to take in all,
_LAST_ROUNDS = 8  # and from any point on
_ROW_CALL, _INTEGER, _LIMB = 1000, 60, 1  # adding rows of big integers: the call, each entry, each word


def dense(size: int) -> float:
    """Triangularising a dense matrix in words."""
    return _DENSE_UPDATE * size**3 / 3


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


def tree_bound(matrix: SparseMatrix) -> float:
    """Bounding a Laplacian's determinant in floats, with as much fill as in a plane graph."""
    in_rounds = matrix.size**0.5 * one_round(2 * len(matrix.data))
    return min(in_rounds, 2 * one_round(len(matrix.data)) + dense(matrix.size))


def lifting(plan: Plan, bits: int) -> float:
    """One exact solution whose denominator has this many bits."""
    digits = bits / 31
    return digits * (_LIFTED_ENTRY * len(plan.matrix.data) + _DENSE_READ * len(plan.seeds) ** 2)


def exact_core(plan: Plan, bits: int) -> float:
    """Building the core in big integers, and its Smith form modulo a determinant of this many bits."""
    seeds, limbs = len(plan.seeds), bits / 64
    building = len(plan.matrix.data) * (_ROW_CALL + seeds * (_INTEGER + _LIMB * limbs / 4))
    return building + seeds**3 * (_ROW_CALL + 4 * _LIMB * limbs**1.5)
