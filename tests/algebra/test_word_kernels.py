"""The compiled kernels against plain integer arithmetic."""

import math

import numpy as np
import pytest
from flint import fmpz_mat
from hypothesis import assume, given
from hypothesis import strategies as st
from oracles import times

from dfes_algebra.linalg.exact.lifting import from_digits
from dfes_algebra.linalg.modular.triangular import Triangular, WordPlan
from dfes_algebra.linalg.plan import Plans
from dfes_core.compilation import in_form
from dfes_core.exact.arrays import integer_array
from dfes_core.exact.sparse import SparseMatrix

entries = st.sampled_from([0, 0, 0, 1, -1, 2, 6, -9, 2**30, -(2**45), 10**30])
squares = st.integers(1, 7).flatmap(
    lambda n: st.lists(st.lists(entries, min_size=n, max_size=n), min_size=n, max_size=n)
)


def factored(rows, prime, power=1):
    return Triangular(
        Plans(SparseMatrix.from_dense(integer_array(rows, "entry"))).modulo(prime), prime, power
    )


@given(squares, st.sampled_from([5, 2**31 - 1]))
def test_determinant_and_solution(rows, prime):
    found, determinant = factored(rows, prime), int(fmpz_mat(rows).det())
    assert found.determinant in (determinant % prime, -determinant % prime)
    assume(found.determinant)
    rhs = [(prime - 1 - i) % prime for i in range(len(rows))]
    assert [x % prime for x in times(rows, found.solve(np.array(rhs)[:, None])[:, 0].tolist())] == rhs


@given(squares, st.sampled_from([(2, 30), (2, 1), (3, 19), (3, 2)]))
def test_valuations_are_those_of_the_smith_form(rows, modulus):
    (prime, power), form = modulus, fmpz_mat(rows).snf()
    expected = [math.gcd(int(form[i, i]), prime**power) for i in range(len(rows))]
    assert [prime**v for v in factored(rows, prime, power).valuations.tolist() if v] == [
        n for n in expected if n > 1
    ]


@given(st.sampled_from([1, 2, 40, 600]), st.integers(0, 99))
def test_digits(count, seed):
    base = 2**31 - 1
    digits = np.random.default_rng(seed).integers(base - 1 - seed**4, base, (count, 2))
    expected = [sum(d * base**i for i, d in enumerate(column)) for column in digits.T.tolist()]
    assert from_digits(list(digits), base).tolist() == expected


@pytest.mark.parametrize("form", ["compiled", "plain", "interpreted"])
@pytest.mark.parametrize(
    ("modulus", "diagonal", "beside"),
    [(2**31 - 1, 9, -1), (2**31 - 1, 2**29, -1), (2**31 - 1, 5, -7), (2**45 + 1, 9, -1), (3**19, 63, 2**28)],
)
def test_substitution_reduces_before_a_word_would_overflow(form, modulus, diagonal, beside):
    size = 60
    rows = diagonal * np.eye(size, dtype=int) + beside * (np.eye(size, k=1) + np.eye(size, k=-1)).astype(int)
    rows += np.tril(np.full((size, size), diagonal), -2)
    plan = Plans(SparseMatrix.from_dense(rows)).modulo(modulus)
    seeds = np.full((len(plan.seeds), 1), modulus - 2)
    with in_form(form):
        values = WordPlan(plan, modulus).extend(seeds)[:, 0].tolist()
    sums = times(rows.tolist(), values)
    assert [values[seed] for seed in plan.seeds] == seeds[:, 0].tolist() and len(plan.pivots) > size / 2
    assert not any(sums[row] % modulus for row in plan.equations[: len(plan.pivots)])
