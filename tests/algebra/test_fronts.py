"""Elimination by fronts, in words and in floats, against FLINT's dense matrices."""

import math
import random

import numpy as np
import pytest
from flint import fmpz_mat, nmod_mat
from oracles import times

from dfes_algebra.linalg.choices import Choices
from dfes_algebra.linalg.modular.frontal import FrontalTriangular
from dfes_algebra.linalg.modular.rounds import SparseTriangular
from dfes_algebra.linalg.modular.sparse_factors import OverBudgetError
from dfes_algebra.linalg.modular.triangular import Triangular
from dfes_algebra.linalg.plan import Plans
from dfes_algebra.linalg.star_mesh import StarMesh
from dfes_algebra.linalg.tree_bound import log_determinant, tree_bound, weights_and_leaks
from dfes_core.exact.arrays import integer_array
from dfes_core.exact.sparse import SparseMatrix

PLENTY = 1e9


def plans_of(rows):
    return Plans(SparseMatrix.from_dense(integer_array(rows, "entry")), Choices(ordered=True))


def sparse_rows(seed, values, size=36):
    """Not symmetric, often in several pieces, and with zeros on the diagonal."""
    draw = random.Random(seed)
    chance = 0.02 + seed % 4 * 0.02
    return [
        [draw.choice(values) if draw.random() < (0.85 if i == j else chance) else 0 for j in range(size)]
        for i in range(size)
    ]


def digraph_rows(seed, weights):
    """A reduced Laplacian. Each vertex has an arc to an earlier one, or to the sink."""
    draw, rows = random.Random(seed), sparse_rows(seed, [-weight for weight in weights])
    for i, row in enumerate(rows):
        earlier, row[i] = draw.randrange(-1, i), 0
        if earlier >= 0:
            row[earlier] = -draw.choice(weights)
        row[i] = (earlier < 0) - sum(row)
    return rows


@pytest.mark.parametrize(("prime", "power"), [(2, 1), (2, 30), (3, 4), (46337, 2), (2**31 - 1, 1)])
@pytest.mark.parametrize("seed", range(8))
def test_any_square_matrix_modulo_a_prime_power(prime, power, seed):
    rows, modulus = sparse_rows(seed, [1, -1, 2, -9, prime, 6 * prime**2, 10**20 + 1]), prime**power
    plans, form = plans_of(rows), fmpz_mat(rows).snf()
    found = FrontalTriangular(plans, prime, power, PLENTY)
    assert [prime**v for v in found.valuations.tolist()] == [
        math.gcd(int(form[i, i]), modulus) for i in range(36)
    ]
    assert found.determinant == fmpz_mat(rows).det() % prime
    for each in (
        found,
        SparseTriangular(plans.matrix, prime, power),
        Triangular(plans.modulo(prime), prime, power),
    ):
        left_rows, left_columns = each.left_over()
        kept = np.delete(np.delete(np.array(rows, object), left_rows, 0), left_columns, 1)
        assert nmod_mat(kept.tolist(), prime).rank() == len(kept) == nmod_mat(rows, prime).rank()


@pytest.mark.parametrize(("prime", "power"), [(5, 3), (2**31 - 1, 1)])
@pytest.mark.parametrize("seed", range(4))
def test_solving_with_the_rows_in_any_order(prime, power, seed):
    draw, modulus = random.Random(seed), prime**power
    while not fmpz_mat(rows := digraph_rows(draw.randrange(10**6), [1, 2, 5])).det() % prime:
        pass
    rows[3], rows[20], rows[31] = rows[20], rows[31], rows[3]
    rhs = np.array([[draw.randrange(modulus) for _ in range(3)] for _ in rows])
    found = FrontalTriangular(plans_of(rows), prime, power, PLENTY).solve(rhs)
    assert [[x % modulus for x in times(rows, column)] for column in found.T.tolist()] == rhs.T.tolist()


def test_too_many_late_rows_are_over_the_budget():
    rows = (np.array(digraph_rows(0, [1]), object) * 2).tolist()
    with pytest.raises(OverBudgetError):
        FrontalTriangular(plans_of(rows), 2, 5, 0)


@pytest.mark.parametrize("weights", [[1], [1, 7, 10**20]], ids=["plain", "mixed"])
@pytest.mark.parametrize("seed", range(6))
def test_a_digraph_in_floats(weights, seed):
    rows = digraph_rows(seed, weights)
    plans, exact = plans_of(rows), int(fmpz_mat(rows).det())
    assert exact <= tree_bound(plans) <= 2 * exact + exact // 10**9 + 1
    assert log_determinant(plans) == pytest.approx(math.log(exact), rel=1e-13)
    solved = fmpz_mat(rows).transpose().solve(fmpz_mat([[k] for k in range(36)]))
    found = StarMesh(plans.fronts, *weights_and_leaks(plans.matrix), solving=True).script(np.arange(36))
    assert found == pytest.approx([int(x.p) / int(x.q) for x in solved.entries()], rel=1e-12)
