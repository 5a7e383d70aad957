import random

import numpy as np
import pytest
import sympy
from flint import fmpz_mat
from hypothesis import given
from hypothesis import strategies as st
from oracles import laplacian, multigraphs, sympy_factors, vectors

from dfes_algebra import InputError, complexity, load_graph, smith_form


def assert_smith(rows, form):
    """Unimodular transforms and a divisibility chain determine the Smith form."""
    middle, diagonal = (form.left * fmpz_mat(rows) * form.right).tolist(), form.diagonal
    assert middle == [[diagonal[i] if i == j else 0 for j in range(len(rows[0]))] for i in range(len(rows))]
    for transform in (form.left, form.right):
        assert transform.nrows() > 60 or abs(transform.det()) == 1
    assert all(b == 0 or (a > 0 and b % a == 0) for a, b in zip(diagonal, (*diagonal[1:], 0)))


def bits(form):
    return max(abs(x).bit_length() for side in (form.left, form.right) for x in side.entries())


@st.composite
def matrices(draw):
    height, width, rank = (draw(st.integers(1, 6)) for _ in range(3))
    size = draw(st.sampled_from([1, 4, 10**30]))
    left, right = (
        [draw(vectors(b, -n, n)) for _ in range(a)] for a, b, n in ((height, rank, 3), (rank, width, size))
    )
    return (sympy.Matrix(left) * sympy.Matrix(right)).tolist()


@given(matrices())
def test_any_matrix(matrix):
    rows = [[int(x) for x in row] for row in matrix]
    form = smith_form(matrix, transforms=True)
    assert_smith(rows, form)
    assert tuple(d for d in form.diagonal if d > 1) == sympy_factors(rows)


@given(multigraphs())
def test_laplacians(graph):
    assert_smith(laplacian(graph), smith_form(graph))


@pytest.mark.parametrize(
    ("height", "width", "rank", "size"),
    [(50, 50, 50, 9), (45, 60, 41, 3), (58, 44, 44, 2), (42, 42, 42, 10**20)],
)
def test_medium_matrices_keep_small_transforms(height, width, rank, size):
    draw = random.Random(height)
    left = fmpz_mat(height, rank, [draw.randint(-size, size) for _ in range(height * rank)])
    right = fmpz_mat(
        rank, width, [draw.randint(-1, 1) * (1 + i % 6) for i in range(rank) for _ in range(width)]
    )
    form = smith_form(left * right, transforms=True)
    assert_smith((left * right).tolist(), form)
    assert form.rank == rank
    assert bits(form) < 3 * rank * (size * 6 * rank).bit_length()


@pytest.mark.parametrize("spec", ["torus:10", "gnp:70,0.5", "hypercube:6"])
def test_transforms_stay_near_the_determinant(spec):
    form = smith_form(spec, transforms=True)
    assert_smith(laplacian(load_graph(spec).to_networkx()), form)
    assert abs(form.left.det()) == 1 == abs(form.right.det())
    assert bits(form) < 1.2 * complexity(spec).bit_length()


def test_zero_and_empty_matrices():
    assert_smith([[0] * 3] * 2, smith_form(np.zeros((2, 3), int)))
    assert smith_form([]).diagonal == () == smith_form([[], []], transforms=True).diagonal
    middle, left, right = smith_form([[2, 4], [6, 8]]).to_sympy()
    assert left * sympy.Matrix([[2, 4], [6, 8]]) * right == middle == sympy.diag(2, 4)


@pytest.mark.parametrize(
    ("matrix", "cause"),
    [([[1, 2], [3]], "ragged"), ([[1.5]], "integer"), ([1, 2], "rows"), ([["a"]], "integer")],
)
def test_bad_matrices(matrix, cause):
    with pytest.raises(InputError, match=cause):
        smith_form(matrix)
