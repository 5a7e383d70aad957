"""Every way to stabilise, against toppling in parallel with a Laplacian that networkx supplies."""

import subprocess
import sys
from itertools import count

import networkx as nx
import numpy as np
import pytest

import dfes_algebra as algebra
from dfes_algebra import InputError, load_graph
from dfes_algebra.laplacian import lattice_piles, stabilising
from dfes_algebra.laplacian.toppling import halving, poisson, tiles
from dfes_algebra.linalg import fronts
from dfes_algebra.sandpile.growing import symmetric_part
from dfes_core.compilation import in_form
from dfes_core.graphs.lattices import LATTICES, cell_of


class Plain:
    def __init__(self, graph, sinks):
        self.matrix = nx.laplacian_matrix(graph.to_networkx())
        self.degrees, self.sites = self.matrix.diagonal(), ~np.isin(np.arange(len(graph)), sinks)

    def stabilise(self, heights):
        heights, odometer = np.array(heights), 0 * self.degrees
        while (times := np.maximum(heights // self.degrees, 0) * self.sites).any():
            heights, odometer = heights - self.matrix @ times, odometer + times
        return tuple(heights.tolist()), tuple(odometer.tolist())

    def recurrent(self, heights):
        """Fire the sinks until the fire burns every site. Shifting the script leaves the sinks unfired."""
        while True:
            heights, odometer = self.stabilise(heights + self.matrix @ self.sites)
            if odometer == tuple(self.sites):
                return heights


def agrees(graph, heights, sinks, method="auto"):
    plain, named = Plain(graph, sinks), [graph.vertices[sink] for sink in sinks]
    found, (final, odometer) = (
        algebra.avalanche(graph, heights, named, method=method),
        plain.stabilise(heights),
    )
    assert (found.final, found.odometer) == (final, odometer)
    assert (found.size, found.area) == (sum(odometer), np.count_nonzero(odometer))
    if method in ("queue", "tiles"):
        return
    recurrent = plain.recurrent(final)
    assert algebra.recurrent(graph, heights, named, method=method) == recurrent
    assert algebra.is_recurrent(graph, recurrent, named)
    assert algebra.is_recurrent(graph, final, named) == (final == recurrent)
    full = plain.degrees - 1
    assert algebra.superstable(graph, full - heights, named, method=method) == tuple(full - recurrent)


def loads(graph, rng):
    size, degrees = len(graph), graph.degrees
    yield np.zeros(size, int)
    yield degrees.copy()
    yield rng.integers(0, 2 * degrees)
    yield rng.integers(-6, 14, size)
    yield np.where(rng.random(size) < 0.1, -300, degrees + 3)
    for site in (size // 2, rng.integers(size)):
        yield np.where(np.arange(size) == site, rng.integers(1, 8 * size), 0)


@pytest.fixture
def small_tiles(monkeypatch):
    """A small region has many tiles, as a large one does."""
    monkeypatch.setattr(tiles, "_TILE_SITES", 32)


BOXES = ["box:1", "box:2", "box:9", "box:12", "box:7x16", "box:1x20", "box:5x5x5", "box:4x6x4", "box:4x4x4x4"]
BOXES += ["box:3x2x3x2x4"]
OTHERS = ["torus:2x5", "grid:4x5", "cycle:9", "gnp:20,0.3", "box:4"]


@pytest.mark.parametrize("method", ["tiles", "halving"])
@pytest.mark.parametrize("spec", BOXES)
def test_boxes(spec, method, small_tiles):
    graph, rng = load_graph(spec), np.random.default_rng(0)
    for heights in loads(graph, rng):
        agrees(graph, heights, [0], method)
    sites = rng.integers(0, 6, graph.shape)
    for mirrored in (sites[::-1], sites.T if sites.T.shape == sites.shape else sites[:, ::-1]):
        agrees(graph, np.append(5, sites + mirrored), [0], method)


def masks(lattice, rng):
    """Full, ragged, in pieces, a thin ring, and with every symmetry that the lattice has about a site."""
    cell, shape = cell_of(lattice), (5, 6, 7) if lattice == "cubic" else (11, 14)
    yield np.ones(shape, bool)
    yield rng.random(np.add(shape, 1)) < 0.85
    yield rng.random(shape) < 0.4
    yield np.pad(np.zeros(np.subtract(shape, 2), bool), 1, constant_values=True)
    cells = np.ones((cell.layers, *[7 if lattice == "cubic" else 13] * cell.dimension), bool)
    yield cell.unlayered(symmetric_part(cell, cells))


@pytest.mark.parametrize("form", ["compiled", "plain"])
@pytest.mark.parametrize("lattice", LATTICES)
@pytest.mark.slow
def test_regions(lattice, form, small_tiles):
    rng = np.random.default_rng(5)
    for mask in masks(lattice, rng):
        graph = algebra.region(mask, lattice)
        for heights in loads(graph, rng):
            with in_form(form):
                agrees(graph, heights, [0], "halving")


@pytest.mark.parametrize("lattice", LATTICES)
@pytest.mark.slow
def test_regions_of_many_tiles_on_the_default_path(lattice):
    rng, side = np.random.default_rng(6), 16 if lattice == "cubic" else 101
    squares = np.square(np.indices([side] * cell_of(lattice).dimension) - side // 2).sum(axis=0)
    ring = (squares < side**2 / 4) & (squares > side**2 / 200)
    for mask in (ring, ring & (rng.random(ring.shape) < 0.995)):
        graph = algebra.region(mask, lattice)
        for heights in (graph.degrees + 1, rng.integers(0, 2 * graph.degrees)):
            agrees(graph, heights, [0])


@pytest.mark.parametrize("spec", ["box:70", "disc:70", "hexagon:30"])
def test_a_lattice_needs_no_list_of_edges(spec):
    graph = load_graph(spec)
    c = algebra.Configuration.identity(graph) + {(30, 30): 9}
    assert algebra.avalanche(c).duration and c.stabilize().is_recurrent() and c.fire(0).superstable().degree
    assert (10**30 * c).stabilize().is_recurrent() and "edges" not in vars(graph)


@pytest.mark.parametrize("method", ["queue", "exact", "floats"])
@pytest.mark.parametrize("spec", [*OTHERS, "box:2x2x2x2x2x2x2"])
def test_graphs_and_sets_of_sinks(spec, method):
    graph, rng = load_graph(spec), np.random.default_rng(1)
    for heights in loads(graph, rng):
        agrees(graph, heights, rng.choice(len(graph), rng.integers(1, 4), replace=False), method)


@pytest.mark.parametrize("spec", OTHERS)
def test_floats_by_factors_when_gradients_do_not_converge(spec, monkeypatch):
    monkeypatch.setattr("dfes_algebra.laplacian.toppling.floats._MOST_GRADIENT_STEPS", 1)
    monkeypatch.setattr(fronts, "is_worth_ordering", lambda _: True)
    graph, rng = load_graph(spec), np.random.default_rng(1)
    for heights in loads(graph, rng):
        agrees(graph, heights, [0, 2], "floats")


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: algebra.stabilize("box:3", {}, method="quick"), "choose auto, queue, tiles, halving"),
        (lambda: algebra.identity("box:3", method="queue"), "choose auto, halving"),
        (lambda: algebra.stabilize("torus:3", {}, method="tiles"), "needs a box or a region"),
        (lambda: algebra.identity("box:3", 4, method="halving"), "only sink is its outside"),
        (lambda: algebra.identity("cycle:3", method="exact", directed=True), "for undirected graphs"),
        (lambda: algebra.stabilize("box:3", {1: 10**30}, method="tiles"), "too far from stable"),
    ],
)
def test_a_method_that_cannot_serve_is_refused(call, cause):
    with pytest.raises(InputError, match=cause):
        call()


@pytest.mark.parametrize("name", ["stabilize", "recurrent", "superstable", "is_recurrent"])
@pytest.mark.parametrize(
    ("spec", "heights", "sink"),
    [
        ("cycle:4", [2, 1, 0], None),
        ("cycle:5", np.array([2, 1, 4]), {1, 3}),
        ("cycle:4", {2: 5}, 1),
        ("box:2", [[4, 1], [0, 7]], None),
        ("box:2", [4, 1, 7], [0, 2]),
        ("torus:2x3", [[4, 1, 0], [0, 7, 5]], [0, 1, 2, 3]),
    ],
)
def test_a_function_takes_what_its_method_takes(name, spec, heights, sink):
    configuration = algebra.Configuration(spec, heights, sink)
    assert getattr(configuration, name)() == getattr(algebra, name)(spec, heights, sink)
    assert configuration.stabilize() == algebra.avalanche(spec, heights, sink).final
    assert algebra.to_spanning_tree(configuration) == algebra.to_spanning_tree(spec, heights, sink)


@pytest.mark.parametrize(
    ("spec", "method", "tall"),
    [
        ("box:13", "auto", 2),
        ("hexagon:7", "auto", 2),
        ("box:8", "halving", 1000),
        ("hexagon:4", "halving", 1000),
        ("torus:5", "floats", 1000),
    ],
)
def test_a_wrong_guess_changes_nothing(spec, method, tall, small_tiles, monkeypatch):
    graph, rng = load_graph(spec), np.random.default_rng(2)
    guess, floats = halving.solve_region, poisson.Poisson.floats

    def spoilt(solve):
        def wrong(*given):
            found = solve(*given)
            return found + (next(calls) < 3) * (found != 0) * rng.integers(-9, 30, found.shape)

        return wrong

    for module in (stabilising, lattice_piles):
        monkeypatch.setattr(module, "_TALL", tall)
    monkeypatch.setattr(halving, "solve_region", spoilt(guess))
    monkeypatch.setattr(poisson.Poisson, "floats", spoilt(floats))
    for heights in loads(graph, rng):
        calls = count()
        agrees(graph, heights, [0], method)


@pytest.mark.parametrize("spec", ["box:13x25", "gnp:200,0.05"])
def test_the_default_path(spec):
    graph = load_graph(spec)
    for heights in loads(graph, np.random.default_rng(3)):
        agrees(graph, heights, [0])


@pytest.mark.parametrize(("side", "grains"), [(32, 2288), (64, 9320), (128, 37656), (256, 151536)])
def test_grains_in_the_identity(side, grains):
    assert algebra.identity(f"box:{side}", shaped=True).sum() == grains


@pytest.mark.parametrize("size", [10**9, 2**61, 10**30, 10**400], ids=["1e9", "2^61", "1e30", "1e400"])
@pytest.mark.parametrize(
    ("spec", "sinks"), [("box:14", [0]), ("hexagon:8", [0]), ("torus:13", [3, 70]), ("wheel:6", [1, 4])]
)
def test_huge_heights(spec, sinks, size):
    """A recurrent state, moved by a huge script that is nowhere negative, topples back by that script."""
    graph = load_graph(spec)
    plain = Plain(graph, sinks)
    recurrent = plain.recurrent(plain.degrees)
    script = np.array(plain.stabilise(50 * plain.degrees)[1], object) * size
    moved = plain.matrix.toarray().astype(object) @ script
    found = algebra.avalanche(graph, recurrent + moved, sinks)
    assert (found.final, found.odometer) == (recurrent, tuple(script))
    assert algebra.recurrent(graph, recurrent - moved, sinks) == recurrent
    assert algebra.is_recurrent(graph, algebra.stabilize(graph, np.abs(moved) + 9, sinks), sinks)


def test_a_bottomless_hole_is_a_sink():
    heights = np.array([0, *[6] * 400], object)
    heights[77] = -(10**30)
    final, odometer = Plain(load_graph("box:20"), [0, 77]).stabilise(np.maximum(heights, 0).astype(int))
    found = algebra.avalanche("box:20", heights)
    assert found.odometer == odometer and found.final[77] == final[77] - 10**30


@pytest.mark.parametrize("weight", [3, 10**7, 10**17, 10**30])
@pytest.mark.parametrize("spec", ["torus:4", "torus:13"])
def test_weights_scale_the_heights(spec, weight):
    graph = load_graph(spec)
    plain, heights = Plain(graph, [0, 5]), np.random.default_rng(4).integers(-2, 9, len(graph))
    heavy = load_graph(nx.to_numpy_array(graph.to_networkx(), dtype=int).astype(object) * weight)
    final, odometer = plain.stabilise(heights)
    found = algebra.avalanche(heavy, heights.astype(object) * weight, {0, 5})
    assert (found.final, found.odometer) == (tuple(z * weight for z in final), odometer)
    recurrent = algebra.recurrent(heavy, found.final, {0, 5})
    assert recurrent == tuple(z * weight for z in plain.recurrent(final))
    assert algebra.is_recurrent(heavy, recurrent, {0, 5})


def test_ways_to_name_sinks():
    square = nx.grid_2d_graph(5, 5)
    rim = {vertex for vertex, degree in square.degree if degree < 4}
    for sinks in (rim, frozenset(rim), [*rim, *rim]):
        identity = np.reshape(algebra.identity(square, sinks), (5, 5))
        assert identity[1:4, 1:4].tolist() == [[2, 1, 2], [1, 0, 1], [2, 1, 2]] and identity.sum() == 0
    assert algebra.identity(square, (1, 2)) == algebra.identity("grid:5x5", [(1, 2)])
    assert algebra.stabilize("cycle:3", [9, 9, 9], {0, 1, 2}) == (9, 9, 9)
    blocks = nx.relabel_nodes(nx.cycle_graph(4), lambda vertex: frozenset([vertex]))
    assert algebra.identity(blocks, frozenset([2])) == algebra.identity("cycle:4", 2)
    for sinks, cause in ((set(), "empty"), ([0, 9], "no vertex"), ([[0, 1]], "tuple")):
        with pytest.raises(InputError, match=cause):
            algebra.identity("cycle:4", sinks)


def test_a_box_lists_no_edges():
    graph = load_graph("box:30x20")
    assert algebra.is_recurrent(graph, algebra.identity(graph, "0"))
    assert not algebra.has_nonnegative(graph, {(1, 1): -1, (9, 9): 1})
    assert not {"edges", "adjacency", "_positions"} & set(vars(graph))
    assert graph.degrees.tolist() == [degree for _, degree in graph.to_networkx().degree]


def test_small_inputs_load_no_heavy_library():
    code = (
        "import sys, dfes; dfes.identity('box:12'); dfes.avalanche('box:30', {(9, 9): 200});"
        "dfes.stabilize('petersen', [10**30] * 10, {0, 1}); assert not {'numba', 'scipy'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", code], check=True)
