"""Orders of elements and the monodromy pairing, against their definitions."""

from itertools import count

import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st
from oracles import atom_key, laplacian, multigraphs, vectors

from dfes import InputError, invariants


@settings(max_examples=25)
@given(multigraphs(most=6, extra=6), st.data())
def test_against_the_pseudoinverse(graph, data):
    a, b = ([-sum(rest), *rest] for rest in (data.draw(vectors(len(graph) - 1, -5, 5)) for _ in range(2)))
    rows, group = laplacian(graph), invariants(graph)
    key = atom_key(rows)
    assert group.element_order(a) == next(n for n in count(1) if not any(key([n * x for x in a])))
    mean = sympy.ones(len(rows)) / len(rows)
    pseudoinverse = (sympy.Matrix(rows) + mean).inv() - mean
    assert group.pairing(a, b) == (sympy.Matrix([a]) * pseudoinverse * sympy.Matrix(b))[0] % 1


def test_a_large_ring_and_a_wrong_energy():
    group = invariants("cycle:1000")
    assert group.element_order({0: 1, 250: -1}) == 4
    with pytest.raises(InputError, match="energy 0"):
        group.pairing({0: 1}, {})
