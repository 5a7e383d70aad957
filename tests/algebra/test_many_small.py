"""The searches and kernels for many small graphs, and for subdivided ones, each against another method."""

import random

import networkx as nx
import numpy as np
import pytest
from oracles import flint_factors, laplacian, write

import dfes
from dfes_algebra.divisors import gonalities
from dfes_algebra.divisors.burning import Board
from dfes_algebra.divisors.cuts import Cuts
from dfes_algebra.divisors.placements import Placing
from dfes_algebra.linalg.small_groups import small_groups
from dfes_algebra.surveys import work
from dfes_core.compilation import in_form
from dfes_core.running import runner


def connected_graphs(size, count, seed):
    draw = random.Random(seed)
    graphs = (nx.gnp_random_graph(size, draw.uniform(0.15, 1), seed=draw) for _ in range(count))
    return list(filter(nx.is_connected, graphs))


def placed(graph, degree, base):
    board = Board(graph)
    search = Placing(Cuts(board, degree).arcs, np.array(list(board.distances(base))), degree)
    while not search.done:
        search.go_on(50)
    return search.found


@pytest.mark.parametrize("seed", range(4))
def test_placing_agrees_with_cuts_from_any_base(seed):
    draw = random.Random(seed)
    for network in connected_graphs(4 + seed, 25, seed):
        network = nx.MultiGraph(network)
        for u, v in draw.choices(list(network.edges()), k=3):
            nx.add_path(network, [u, *range(len(network), len(network) + draw.randrange(3)), v])
        graph = dfes.load_graph(network)
        value, base = dfes.gonality(graph, method="cuts").value, draw.randrange(len(graph))
        assert value == 1 or placed(graph, value - 1, base) is None
        found = placed(graph, value, base)
        assert sum(found) == value and dfes.rank(graph, found) == 1


@pytest.mark.parametrize(
    ("graph", "parts", "value"), [(nx.heawood_graph(), 5, 5), (nx.desargues_graph(), 3, 6)]
)
def test_subdivided_graphs_need_no_cuts(monkeypatch, graph, parts, value):
    """The search over cuts alone gives the same values, in about a minute."""
    monkeypatch.setattr(Cuts, "completions", None)
    found = dfes.gonality(graph, subdivide=parts)
    assert (
        found.value == value == sum(found.divisor) and dfes.rank(graph, found.divisor, subdivide=parts) == 1
    )


def test_the_two_searches_take_turns(monkeypatch):
    overtaken = []
    monkeypatch.setattr(gonalities._OvertakenError, "__init__", lambda _: overtaken.append(1))
    assert dfes.gonality("grid:6x7").value == 6 and overtaken


def test_gonalities_of_lines_in_the_kernel(monkeypatch):
    graphs = [g for g in nx.graph_atlas_g()[1:] if len(g) <= 6 and nx.is_connected(g)]
    graphs += [g for size in range(7, 13) for g in connected_graphs(size, 12, size)]
    expected = [dfes.gonality(graph).value for graph in graphs]
    lines = b"".join(nx.to_graph6_bytes(graph, header=False) for graph in graphs)
    general = []  # only for a line whose group outgrows a word
    monkeypatch.setattr(work, "gonality", lambda graph, budget: general.append(1) or dfes.gonality(graph))
    rows = list(dfes.survey(write("many.g6", lines + b"C?\n"), gonality=True, workers=1))
    assert [row.gonality for row in rows] == [*expected, None] and "disconnected" in rows[-1].error
    assert len(general) < 5
    assert [row.invariant_factors for row in rows[:-1]] == [flint_factors(laplacian(g)) for g in graphs]


@pytest.mark.parametrize("form", ["compiled", "plain"])
@pytest.mark.parametrize("size", [3, 4, 9, 24, 45])
def test_stacks_of_laplacians(size, form):
    graphs = [*connected_graphs(size, 30, size), nx.wheel_graph(size), nx.empty_graph(size)]
    with in_form(form):
        *found, of_empty = small_groups(np.array([laplacian(graph) for graph in graphs])[:, 1:, 1:])
    assert of_empty is None and found.count(None) <= len(found) // 5
    for factors, graph in zip(found, graphs):
        assert factors in (None, flint_factors(laplacian(graph)))


@pytest.mark.parametrize("spec", ["gnp:3,0.5", "gnp:14,0.5", "gnp:14,0.2", "gnp:33,0.5", "gnp:12,1"])
def test_the_same_seeds_give_the_same_graphs(spec):
    rows = list(dfes.survey(spec, samples=40, seed=7, workers=1))
    for seed, row in enumerate(rows, 7):
        graph = dfes.load_graph(spec, seed=seed).to_networkx()
        assert (row.seed, row.edges, row.invariant_factors) == (
            seed,
            graph.size(),
            flint_factors(laplacian(graph)),
        )


def test_draws_make_no_graphs_and_travel_in_bundles(monkeypatch):
    loads, sent, load, computed = [], [], work.load, runner.computed
    monkeypatch.setattr(work, "load", lambda *given: loads.append(1) or load(*given))
    monkeypatch.setattr(
        runner,
        "computed",
        lambda job, tasks, **rest: computed(job, (sent.append(1) or task for task in tasks), **rest),
    )
    assert sum(1 for _ in dfes.survey("gnp:20,0.5", samples=3000, workers=1)) == 3000
    assert len(loads) < 10 and len(sent) < 5
