"""The Smith diagonal without transforms, on matrices of every shape, rank and density."""

import random
import subprocess
import sys
from itertools import combinations, product

import networkx as nx
import numpy as np
import pytest
import scipy.sparse
from flint import fmpz_mat
from hypothesis import given
from hypothesis import strategies as st
from oracles import sympy_factors

from dfes_algebra import InputError, smith_form
from dfes_algebra.linalg.divisor_chains import chain
from dfes_algebra.linalg.smith.dense_pivots import dense_pivots
from dfes_algebra.linalg.smith.minors import dense_factors
from dfes_algebra.linalg.smith.sparse_pivots import sparse_pivots
from dfes_core.exact.arrays import integer_matrix
from dfes_core.exact.sparse import Entries

FIRST_PRIME = 2**31 - 1  # the first that is tried for the rank
EDGES = [2**bits + step for bits in (24, 26, 31, 32, 53, 62, 63, 64) for step in (-1, 0)]
PALETTES = [[1, 1, 2], [2, 3, 4, 6], [1, 2, *EDGES], [1, 2**25, 2**26 - 1], [FIRST_PRIME, 3], [6, 10**30]]


def flint_factors(matrix):
    """The non-zero ones. Hermite forms first, because FLINT's Smith form alone can explode."""
    form = fmpz_mat(*np.shape(matrix), [int(x) for row in matrix for x in row])
    form = form.hnf().transpose().hnf().snf()
    return [int(form[i, i]) for i in range(min(np.shape(matrix))) if form[i, i]]


def factors(matrix, **options):
    form = smith_form(matrix, **options)
    assert len(form.diagonal) == min(form.shape)
    return list(form.diagonal[: form.rank])


def scattered(draw, height, width, share, palette):
    return [
        [draw.choice(palette) * draw.choice([1, -1]) * (draw.random() < share) for _ in range(width)]
        for _ in range(height)
    ]


def disguised(draw, diagonal, height, width, steps):
    """U·D·V, where U and V are products of `steps` elementary matrices."""
    matrix = np.zeros((height, width), object)
    matrix[range(len(diagonal)), range(len(diagonal))] = diagonal
    for side in (matrix, matrix.T) * steps:
        i, j = draw.sample(range(len(side)), 2)
        side[i] += draw.choice([1, -1]) * side[j]
    return matrix


def boundary(pairs, size):
    faces, lower = (
        [face for face in combinations(pairs, k) if len(set(sum(face, ()))) == 2 * k]
        for k in (size, size - 1)
    )
    column = {face: j for j, face in enumerate(lower)}
    matrix = np.zeros((len(faces), len(lower)), np.int8)
    for (i, face), k in product(enumerate(faces), range(size)):
        matrix[i, column[face[:k] + face[k + 1 :]]] = (-1) ** k
    return matrix


@given(st.lists(st.lists(st.integers(-6, 6), min_size=4, max_size=4), min_size=1, max_size=9))
def test_small_matrices_against_sympy(rows):
    assert tuple(d for d in factors(rows) if d > 1) == sympy_factors(rows)


@pytest.mark.parametrize("palette", PALETTES)
def test_each_method_against_flint(palette):
    draw = random.Random(sum(palette))
    for _ in range(60):
        shape = draw.randint(1, 12), draw.randint(1, 12)
        rows = scattered(draw, *shape, draw.choice([0.1, 0.2, 0.4, 1]), palette)
        expected, array = flint_factors(rows), integer_matrix(rows)
        assert factors(rows) == expected == factors(array.T)
        if expected:
            assert dense_factors(array) == expected
            pivots, rest = sparse_pivots(Entries.of(rows))
            assert chain(pivots + flint_factors(rest.dense())) == expected
            units, left = dense_pivots(array)
            assert [1] * units + flint_factors(left) == expected


@pytest.mark.parametrize(
    "tail",
    [
        [],
        [2, 2, 4, 12, 2**40 * 3],
        [FIRST_PRIME, FIRST_PRIME**2],
        [3, 3 * (2**61 - 1), 3 * (2**61 - 1) * (2**89 - 1)],
        [10**30] * 3,
    ],
)
@pytest.mark.parametrize(
    ("height", "width", "rank", "steps"),
    [
        (9, 9, 9, 60),
        (12, 12, 8, 90),
        (6, 150, 6, 900),
        (150, 7, 5, 900),
        (45, 45, 45, 200),
        (200, 260, 170, 450),
    ],
)
def test_a_known_diagonal_is_recovered(tail, height, width, rank, steps):
    diagonal = [1] * (rank - len(tail)) + tail
    assert factors(disguised(random.Random(rank), diagonal, height, width, steps)) == diagonal


def test_a_large_dense_matrix_of_deficient_rank():
    diagonal = [1] * 255 + [2, 6, 6]
    assert factors(disguised(random.Random(1), diagonal, 262, 260, 1900)) == diagonal


def test_a_row_outside_the_sample_still_counts():
    tall = 2 * np.random.default_rng(0).integers(-9, 10, (500, 3))
    tall[1] = [1, 0, 0]
    assert factors(tall) == [1, 2, 2]


@pytest.mark.parametrize(
    ("pairs", "size", "torsion"),
    [
        (list(combinations(range(7), 2)), 3, [3]),  # Bouc: H₁ of the matching complex of K₇
        (list(combinations(range(9), 2)), 4, [3] * 8),  # H₂ for K₉, in Shareshian and Wachs's table
        (list(product(range(5), range(5, 10))), 4, [3]),  # Björner, Lovász, Vrećica and Živaljević: H₂
    ],
)
def test_published_torsion(pairs, size, torsion):
    matrix, shuffle = boundary(pairs, size), np.random.default_rng(0).permutation
    found = factors(scipy.sparse.csr_array(matrix))
    assert [d for d in found if d > 1] == torsion
    assert factors(shuffle(shuffle(matrix).T)) == found


@pytest.mark.parametrize(
    "graph",
    [
        nx.grid_2d_graph(4, 6, periodic=True),
        nx.grid_2d_graph(5, 5, periodic=True),
        nx.gnm_random_graph(45, 50, seed=1),
        nx.disjoint_union(nx.complete_bipartite_graph(5, 7), nx.petersen_graph()),
    ],
)
def test_matrices_of_graphs(graph):
    adjacency = nx.to_numpy_array(graph, dtype=int)
    assert factors(graph, kind="adjacency") == flint_factors(adjacency)
    assert factors(graph, kind="signless") == flint_factors(np.diag(adjacency.sum(axis=0)) + adjacency)


def test_incidence_matrices_have_a_two_for_each_odd_component():
    graph = nx.gnm_random_graph(2000, 1800, seed=2)
    graph = nx.disjoint_union(graph, nx.cycle_graph(7))
    parts = [nx.is_bipartite(graph.subgraph(part)) for part in nx.connected_components(graph)]
    assert factors(nx.incidence_matrix(graph)) == [1] * (len(graph) - len(parts)) + [2] * parts.count(False)


@given(
    st.lists(st.sampled_from([1, 2, 4, 6, 9, 35, 2**64, 6**40, 2**89 - 1, 5 * (2**89 - 1) ** 2]), max_size=7)
)
def test_chain(entries):
    assert chain(entries) == flint_factors(np.diag(np.array(entries, object)))


def test_huge_and_empty_shapes():
    diagonal = scipy.sparse.diags_array(np.tile([4, -6, 0], 10**5), dtype=np.int64)
    assert factors(diagonal) == [2] * 10**5 + [12] * 10**5
    assert factors(scipy.sparse.coo_array(([-(2**63)], ([2], [10**11])), shape=(5, 10**12))) == [2**63]
    for shape in ((0, 0), (0, 4), (4, 0), (3, 5)):
        for zero in (np.zeros(shape, int), np.zeros(shape), scipy.sparse.coo_array(shape, dtype=int)):
            assert factors(zero) == []
            assert smith_form(zero).shape == shape
    assert smith_form([[0, 0, 0], [0, 0, 0]]).diagonal == (0, 0)


@pytest.mark.parametrize("bad", [None, "", 0.5, float("nan"), [], np.zeros(2)])
def test_a_bad_entry_among_zeros_is_refused(bad):
    with pytest.raises(InputError):
        smith_form([[0, 0], [0, bad]])


@pytest.mark.parametrize(("rank", "scale"), [(5, 1), (5, 6), (3, 1)])
def test_thin_matrices_have_small_transforms(rank, scale):
    draw = np.random.default_rng(rank)
    wide = draw.integers(-3, 4, (5, rank)) @ draw.integers(-3, 4, (rank, 150))
    wide[:, :20] *= scale  # so that the first few columns do not generate the rest
    for matrix in (wide, wide.T):
        form = smith_form(matrix, transforms=True)
        assert form.left * fmpz_mat(matrix.tolist()) * form.right == fmpz_mat(form.to_numpy()[0].tolist())
        assert list(form.diagonal[:rank]) == flint_factors(matrix)
        for side in (form.left, form.right):
            assert abs(side.det()) == 1
            assert max(map(abs, side.entries())) < 2**20


def test_small_matrices_do_not_load_numba():
    script = (
        "import sys, numpy as np; from dfes_algebra import smith_form; r = np.random.default_rng(0)\n"
        "for shape in (10, 1000), (30, 30), (60, 50): smith_form(r.integers(-9, 10, shape))\n"
        "smith_form(r.random((100, 120)) < 0.03); assert 'numba' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", script], check=True)
