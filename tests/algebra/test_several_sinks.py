"""The group at a set of sinks is Z^sites modulo the rows of the Laplacian without them."""

from math import prod

import networkx as nx
import numpy as np
import pytest
from flint import fmpz_mat
from hypothesis import given
from hypothesis import strategies as st
from oracles import multigraphs, write

from dfes import InputError, complexity, invariants, same_atom, smith_form, stabilize, superstables


def factors_of(rows):
    form = fmpz_mat(rows).snf()
    return tuple(int(form[i, i]) for i in range(len(rows)) if form[i, i] > 1)


@st.composite
def cases(draw):
    graph = draw(multigraphs(least=2))
    sinks = draw(st.lists(st.sampled_from(list(graph)), min_size=2, unique=True))
    if directed := draw(st.booleans()):
        graph = graph.to_directed()
        graph.add_edges_from(draw(st.lists(st.tuples(*[st.sampled_from(list(graph))] * 2), max_size=5)))
    adjacency = nx.to_numpy_array(graph, dtype=int)
    sites = [position for position, vertex in enumerate(graph) if vertex not in sinks]
    return graph, {"sink": sinks, "directed": directed}, np.diag(adjacency.sum(axis=1)) - adjacency, sites


@given(cases())
def test_against_the_reduced_laplacian(case):
    graph, options, laplacian, sites = case
    factors = factors_of(laplacian[np.ix_(sites, sites)].tolist())
    group = invariants(graph, **options)
    assert group.invariant_factors == factors and group.p_rank(2) == sum(n % 2 == 0 for n in factors)
    for method in ("auto", "determinant", "smith"):
        assert complexity(graph, method=method, **options) == prod(factors)
    for transforms in (False, True):
        form = smith_form(graph, transforms=transforms, **options)
        assert form.diagonal == (1,) * (len(sites) - len(factors)) + factors
    for number, (function, dual) in enumerate(zip(group.generators, group.duals)):
        values = np.array(function.values)
        assert not np.delete(values, sites).any() and not (laplacian[sites] @ values % function.modulus).any()
        assert group.label(dual) == tuple(int(i == number) for i in range(len(factors)))
        assert group.element_order(dual) == function.modulus
    pile = list(range(3, 3 + len(graph)))
    label = group.label(pile)
    assert (
        group.label(stabilize(graph, pile, **options)) == label == group.label(group.configuration(5, label))
    )


def test_a_ring_between_two_sinks(dfes):
    found = dfes("invariants", "cycle:6", "--sink", 0, "--sink", 3, "--json").json
    assert (found["invariant_factors"], found["sink"]) == (["3", "3"], [0, 3])
    counted = dfes(
        "count", "cycle:6", "--sink", 0, "--sink", 3, "--method", "all", "--h-vector", "--json"
    ).json
    grains = [sum(heights) for heights in superstables("cycle:6", [0, 3])]
    assert counted["order"] == "9" and counted["h_vector"] == [str(grains.count(k)) for k in range(3)]
    assert dfes("smith", "cycle:6", "--sink", 0, "--sink", 3, "--json").json["diagonal"] == [
        "1",
        "1",
        "3",
        "3",
    ]


def test_a_digraph_that_no_single_sink_serves(dfes):
    line = ["invariants", write("arcs", "a b\nb a\na x\nb y\n"), "--directed", "--sink", "x"]
    assert dfes(*line).code == 2
    assert dfes(*line, "--sink", "y", "--json").json["invariant_factors"] == ["3"]


def test_the_group_with_sinks_does_not_stand_for_the_graph():
    with pytest.raises(InputError, match="several sinks"):
        same_atom(invariants("cycle:4", sink=np.array([0, 2])), [0] * 4, [0] * 4)
