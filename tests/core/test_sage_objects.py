"""Stand-ins with the methods of Sage's classes. What they return was observed in passagemath 10.8."""

from types import SimpleNamespace

import pytest
import scipy.sparse
import sympy

from dfes import (
    Configuration,
    InputError,
    Notice,
    identity,
    invariants,
    is_recurrent,
    load_graph,
    smith_form,
    stabilize,
    survey,
)


class SageGraph:
    def __init__(self, edges, weighted=False, directed=False):
        self.edges = lambda sort: edges
        self.vertices = lambda sort: list(dict.fromkeys(v for edge in edges for v in edge[:2]))
        self.weighted, self.is_directed, self.name = lambda: weighted, lambda: directed, lambda: ""

    def __iter__(self):
        return iter(self.vertices(sort=False))


def grid_sandpile():
    sites = [(1, 1), (1, 2), (2, 2), (2, 1)]
    edges = [(a, b, 1) for a, b in zip(sites, sites[1:] + sites[:1])] + [(a, (9, 9), 2) for a in sites]
    pile = SageGraph(edges + [(b, a, count) for a, b, count in edges], weighted=True, directed=True)
    pile.sink, pile.nonsink_vertices = lambda: (9, 9), lambda: sites
    return pile


def sage_matrix(shape, entries, characteristic=0):
    ring = SimpleNamespace(characteristic=lambda: characteristic)
    return SimpleNamespace(
        nrows=lambda: shape[0], ncols=lambda: shape[1], dict=lambda: entries, base_ring=lambda: ring
    )


def test_a_sandpile_keeps_its_multiplicities_and_its_sink():
    pile = grid_sandpile()
    assert load_graph(pile).vertices == ((9, 9), (1, 1), (1, 2), (2, 1), (2, 2))
    assert invariants(pile).invariant_factors == next(survey(pile)).invariant_factors == (8, 24)
    assert smith_form(pile).diagonal == (1, 1, 8, 24, 0)
    assert is_recurrent(pile, dict.fromkeys(pile.nonsink_vertices(), 2))


def test_labels_count_only_on_a_weighted_graph():
    edges = [(0, 1, 3), (0, 1, 2), (1, 2, None)]
    with pytest.warns(Notice, match="labels are ignored"):
        assert invariants(SageGraph(edges)).order == 2
    assert (
        invariants(SageGraph(edges, weighted=True)).order
        == invariants(SageGraph(edges), weight="weight").order
        == 5
    )


def test_matrices():
    assert invariants(sage_matrix((2, 2), {(0, 1): 2**70, (1, 0): 2**70})).order == 2**70
    with pytest.raises(InputError, match="lift it"):
        smith_form(sage_matrix((1, 1), {(0, 0): 1}, characteristic=5))


@pytest.mark.parametrize(
    "make",
    [
        sage_matrix,
        lambda shape, entries: sympy.SparseMatrix(*shape, entries),
        lambda shape, entries: scipy.sparse.coo_array((list(entries.values()), tuple(zip(*entries))), shape),
    ],
)
def test_a_sparse_matrix_stays_sparse(make):
    form = smith_form(make((10**6, 2 * 10**6), {(5, 7): 4, (999_999, 0): 6}))
    assert form.rank == 2 and form.diagonal[:3] == (2, 12, 0) and len(form.diagonal) == 10**6


def test_a_list_in_sages_order_gets_a_notice(recwarn):
    pile = grid_sandpile()
    with pytest.warns(Notice, match=r"sink \(9, 9\) first, and Sage has it at index 4.*dict\(zip.*to_dict"):
        assert stabilize(pile, [3, 0, 0, 0, 0]) == (3, 0, 0, 0, 0)
    assert Configuration(pile, [4, 0, 0, 0]).stabilize().to_dict() == {
        (1, 1): 0,
        (1, 2): 1,
        (2, 1): 1,
        (2, 2): 0,
    }
    assert is_recurrent(pile, identity(pile)) and is_recurrent(pile, [2] * 5)
    assert stabilize(pile, {(1, 1): 3}) == (0, 3, 0, 0, 0) and not recwarn
