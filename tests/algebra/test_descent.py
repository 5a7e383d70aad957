"""Stabilising where toppling would never end: heavy and mixed weights, holes, and long thin graphs.

Each result is held against the definition. A script is the least that is sufficient just if it leaves a
stable state in which fire, from the sinks and from the sites that did not topple, burns every site.
"""

import random

import networkx as nx
import numpy as np
import pytest
from oracles import shuffled

import dfes
from dfes_algebra.laplacian import stabilising
from dfes_algebra.laplacian.toppling import descent, floats, queue_loops, search
from dfes_core.graphs.sandpile_graph import SandpileGraph


def weighted(graph, weights, seed=0):
    graph, draw = nx.convert_node_labels_to_integers(graph), random.Random(seed)
    nx.set_edge_attributes(graph, {edge: draw.choice(weights) for edge in graph.edges}, "weight")
    return graph


def assert_least(graph, start, final, script, sinks, *, legal):
    around = {v: [(u, data.get("weight", 1)) for u, data in graph[v].items()] for v in graph}
    degrees = {v: sum(weight for _, weight in around[v]) for v in graph}
    for v in graph:
        assert final[v] == start[v] + sum(weight * (script[u] - script[v]) for u, weight in around[v])
        assert script[v] == 0 if v in sinks else final[v] < degrees[v] and (script[v] >= 0 or not legal)
    burnt = [v for v in graph if v in sinks or (legal and script[v] == 0)]
    heights, done = list(final), set(burnt)
    for v in burnt:
        for u, weight in around[v]:
            heights[u] += weight
            if u not in done and heights[u] >= degrees[u]:
                done.add(u)
                burnt.append(u)
    assert len(burnt) == len(graph)


def check(graph, start, sinks=(0,), method="auto"):
    loaded, heights = dfes.load_graph(graph, weight="weight"), np.array(start, object)
    pile = SandpileGraph(loaded, np.array(sorted(sinks)))
    for legal in (True, False):
        found = stabilising._settle(pile, loaded.vector(heights), method, legal=legal)
        assert_least(graph, start, found.heights.tolist(), found.script.tolist(), sinks, legal=legal)


def starts(graph, draw):
    degrees = [degree for _, degree in graph.degree(weight="weight")]
    yield [0] * len(graph)
    yield [draw.randrange(-degree, 3 * degree) for degree in degrees]
    for scale in (max(degrees) * len(graph) // 3, 10**9, 10**30, 10**400):
        heights, (pile, hole, deep) = [0] * len(graph), draw.sample(range(len(graph)), 3)
        heights[pile], heights[hole], heights[deep] = scale, 5 - scale // draw.choice([1, 2, 99]), -10 * scale
        yield heights


SHAPES = {
    "ring": nx.cycle_graph(23),
    "ladder": nx.ladder_graph(11),
    "lollipop": nx.lollipop_graph(6, 14),
    "grid": nx.grid_2d_graph(4, 6),
    "tree": nx.balanced_tree(2, 4),
}


@pytest.mark.parametrize("method", ["exact", "floats"])
@pytest.mark.parametrize(
    "weights", [(1,), (1, 2, 9), (10**9,), (1, 1000, 10**12), (1, 10**25), (2**70,)], ids=str
)
@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.slow
def test_against_the_definition(shape, weights, method):
    graph, draw = weighted(SHAPES[shape], weights), random.Random(shape)
    for start in starts(graph, draw):
        check(graph, start, draw.sample(range(len(graph)), draw.choice([1, 1, 2])), method)


@pytest.mark.parametrize("between", ["bridges", "taking back"])
@pytest.mark.parametrize("weights", [(1,), (1, 500)], ids=["kept fire", "fresh fires"])
@pytest.mark.parametrize("shape", SHAPES)
def test_a_descent_that_is_cut_into_bursts(monkeypatch, shape, weights, between):
    monkeypatch.setattr(descent, "bursts", lambda *_: iter(lambda: 30, None))
    monkeypatch.setattr(descent, "_SWEEP_OF_FIRE", 0 if between == "bridges" else 9)
    monkeypatch.setattr(search, "least_frozen", lambda *_: None)
    graph, draw = weighted(SHAPES[shape], weights), random.Random(1)
    for start in starts(graph, draw):
        check(graph, start, draw.sample(range(len(graph)), draw.choice([1, 2])), "floats")


@pytest.mark.parametrize("shape", ["ring", "ladder", "lollipop"])
def test_scripts_that_outgrow_a_word_while_the_heights_fit(shape):
    graph = weighted(SHAPES[shape], (1, 1, 1, 2**40))
    loaded = dfes.load_graph(graph, weight="weight")
    start = (loaded.degrees - 1 - (2**59 // len(graph))).tolist()
    lowered = descent.descend(
        SandpileGraph.closed(loaded).compact_neighbours, np.array(start), np.arange(1), None
    ).astype(object)
    final = (start + loaded.laplacian @ lowered).tolist()
    assert_least(graph, start, final, (-lowered).tolist(), [0], legal=False)


@pytest.fixture
def steps(monkeypatch):
    """The arcs that kernels followed in calls that they did not finish, and the float solves."""
    counts = {"arcs": 0, "solves": 0}

    def counted(kernel):
        def run(*arguments):
            finished = kernel(*arguments)
            counts["arcs"] += 0 if finished else arguments[-1]
            assert counts["arcs"] < 10**8
            return finished

        run.interpreted = kernel.interpreted
        return run

    def solved(*given, **named):
        counts["solves"] += 1
        return solve(*given, **named)

    solve = floats.FloatSolver.__call__
    monkeypatch.setattr(floats.FloatSolver, "__call__", solved)
    monkeypatch.setattr("dfes_algebra.laplacian.toppling.least_action._BURST", 10**5)
    monkeypatch.setattr(queue_loops, "topple", counted(queue_loops.topple))
    for name in ("unfire_sets", "unfire_in_passes"):
        monkeypatch.setattr(descent, name, counted(getattr(descent, name)))
    return counts


def test_a_heavy_edge_behind_a_light_one(steps):
    w, path = 10**12, nx.Graph([(0, 1, {"weight": 1}), (1, 2, {"weight": 10**12})])
    assert dfes.identity(path, weight="weight") == (-w, w, 0)
    assert dfes.has_nonnegative(path, [-1, 1, 0], weight="weight")
    assert not dfes.has_nonnegative(path, [-1, 0, 1], weight="weight")
    assert dfes.has_nonnegative(path, [-w, 0, w], weight="weight")
    assert steps["arcs"] < 10**4


def test_a_tall_pile_beside_a_deep_hole(steps):
    assert dfes.avalanche("path:140", {70: 10**6, 139: -(10**7)}).size == 2414777247
    assert steps["arcs"] < 10**6


@pytest.mark.parametrize(
    "graph",
    [
        nx.cycle_graph(3000),
        nx.ladder_graph(1500),
        nx.lollipop_graph(40, 2960),
        nx.connected_caveman_graph(300, 10),
    ],
    ids=["cycle", "ladder", "lollipop", "caveman"],
)
def test_long_thin_graphs_take_no_cubic_work(steps, graph):
    """Toppling from the lower bound would follow about 10⁹ arcs on each."""
    graph = shuffled(graph)
    check(weighted(graph, [1]), [degree * 3 // 2 for _, degree in graph.degree])
    assert steps["arcs"] < 3 * 10**7


def test_grains_gather_along_a_path(steps):
    graph = weighted(nx.path_graph(3000), (1, 1000, 10**12))
    check(graph, [0] * 3000, [1234])
    assert steps["arcs"] < 3 * 10**6


def test_a_flood_takes_far_fewer_solves_than_layers(steps):
    start = [0] * 6000
    start[3000] = 4000
    check(weighted(nx.path_graph(6000), [1]), start)
    assert steps["solves"] < 60 and steps["arcs"] < 8 * 10**7  # toppling alone follows 10¹⁰ arcs


def test_a_hole_in_a_box(steps):
    graph, start = nx.Graph(), [0] * 3601
    graph.add_weighted_edges_from(zip(*(column.tolist() for column in dfes.load_graph("box:60").edges)))
    start[400], start[2000] = 10**7, -(10**7)
    found = dfes.avalanche("box:60", start)
    assert_least(graph, start, found.final, found.odometer, [0], legal=True)
    assert steps["arcs"] < 10**7
