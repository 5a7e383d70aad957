"""A user's unit cell, against the same graph given as plain edges, which no lattice code ever sees."""

import copy
import math
import pickle
import warnings
from collections import deque
from itertools import product
from random import Random

import networkx as nx
import numpy as np
import pytest

import dfes
from dfes import InputError, Lattice, Notice
from dfes_algebra.groups.lattices.flat_bands import orders_with_flat_band
from dfes_algebra.groups.lattices.group import group_by_characters
from dfes_algebra.groups.lattices.symbols import Symbol
from dfes_algebra.laplacian.toppling import tiles
from dfes_algebra.sandpile.backgrounds import is_robust
from dfes_core.compilation import in_form
from dfes_core.graphs.lattices import LATTICES, cell_of

LIEB = [(0, 1, (0, 0)), (1, 0, (0, 1)), (0, 2, (0, 0)), (2, 0, (1, 0))]
KAGOME = list(LATTICES["kagome"].edges)


def site_count(edges):
    return 1 + max(max(a, b) for a, b, _ in edges)


def plain(edges, cells, periodic):
    """The torus or the box by the definition. In a box, the vertex "sink" comes first."""
    graph = nx.MultiGraph()
    graph.add_nodes_from([] if periodic else ["sink"])
    graph.add_nodes_from((*cell, site) for cell in np.ndindex(*cells) for site in range(site_count(edges)))
    for cell, (a, b, offset) in product(np.ndindex(*cells), edges):
        ahead = np.add(cell, offset)
        head = (*(ahead % cells if periodic else ahead).tolist(), b)
        if head != (*cell, a):
            graph.add_edge((*cell, a), head if head in graph else "sink")
        if not periodic and (*np.subtract(cell, offset).tolist(), a) not in graph:
            graph.add_edge("sink", (*cell, b))
    return nx.convert_node_labels_to_integers(graph)


def random_edges(random, dimension=2):
    """Up to four sites and steps up to 2. Some cells have parallel edges, and some fall into pieces."""
    while True:
        sites = random.randint(1, 4)
        reach = random.choice([1, 1, 2])
        edges = [
            (random.randrange(sites), random.randrange(sites), offset)
            for _ in range(random.randint(sites + 1, 2 * sites + 3))
            for offset in [tuple(random.randint(-reach, reach) for _ in range(dimension))]
        ]
        edges = [(a, b, offset) for a, b, offset in edges if a != b or any(offset)]
        if {end for edge in edges for end in edge[:2]} == set(range(sites)):
            return edges + edges * random.choice([0, 0, 0, 0, 1, 2])


def cut(edges, cells, periodic):
    """The lattice's graph and the plain one, or None if both agree that it is disconnected."""
    expected = plain(edges, cells, periodic)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", Notice)
        make = Lattice(edges).torus if periodic else Lattice(edges).box
        if nx.is_connected(expected):
            return make(*cells), dfes.load_graph(expected)
        with pytest.raises(InputError, match="disconnected"):
            make(*cells)
    return None


@pytest.mark.parametrize("periodic", [True, False], ids=["torus", "box"])
def test_edges_and_degrees(periodic):
    random = Random(0)
    connected = 0
    for _ in range(150):
        dimension = random.choice([1, 2, 2, 3])
        cells = [random.randint(1, 4) for _ in range(dimension)]
        if pair := cut(random_edges(random, dimension), cells, periodic):
            graph, expected = pair
            assert graph.edge_count == expected.edge_count
            assert graph.degrees.tolist() == expected.degrees.tolist()
            assert graph.edges == expected.edges
            connected += 1
    assert connected > 50


def check_group(graph, expected):
    factors = dfes.invariants(expected).invariant_factors
    group = group_by_characters(graph)
    assert group.invariant_factors == factors
    assert group.order == math.prod(factors)
    for prime in (2, 3, 7):
        assert group.orders_modulo(prime, 2) == [math.gcd(n, prime**2) for n in factors if n % prime == 0]
    assert dfes.log_complexity(graph) == pytest.approx(math.log(group.order), rel=1e-12, abs=1e-12)


@pytest.mark.parametrize("seed", range(40))
def test_groups_of_random_cells(seed):
    random = Random(seed)
    dimension = random.choice([1, 2, 2, 2, 3])
    longest = {1: 40, 2: 10, 3: 4}[dimension]
    pair = None
    while not pair:
        pair = cut(
            random_edges(random, dimension), [random.randint(1, longest) for _ in range(dimension)], True
        )
    check_group(*pair)


@pytest.mark.parametrize("cells", [(1, 1), (2, 2), (6, 6), (16, 16), (9, 5), (7, 7), (12, 10)], ids=str)
@pytest.mark.parametrize("edges", [KAGOME, LIEB, 7 * LIEB], ids=["kagome", "lieb", "heavy lieb"])
def test_groups_with_flat_bands(edges, cells):
    check_group(*cut(edges, cells, True))


@pytest.mark.parametrize(
    ("edges", "cells", "prime"),
    [(KAGOME, (4, 8), 2), (KAGOME, (9, 9), 3), (KAGOME, (7, 5), 3), (LIEB, (8, 4), 2)],
)
def test_a_flat_band_is_split_off(edges, cells, prime):
    graph, expected = cut(edges, cells, True)
    orders = orders_with_flat_band(graph, cells, Symbol(cell_of(Lattice(edges))), prime, 9)
    assert tuple(sorted(orders)) == dfes.invariants(expected).sylow(prime)


def test_the_entropy_of_the_kagome_lattice():
    """Shrock and Wu (2000) give 1.135696 spanning trees a site, in the logarithm."""
    assert dfes.log_complexity("kagome:600") / (3 * 600**2) == pytest.approx(1.135696, abs=3e-6)


def test_a_cell_too_large_for_characters_takes_the_general_path():
    ring = [(site, site + 1, (0, 0)) for site in range(19)] + [(19, 0, (0, 1)), (3, 11, (1, 0))]
    graph, expected = cut(ring, (4, 5), True)
    assert group_by_characters(graph) is None
    assert dfes.invariants(graph).invariant_factors == dfes.invariants(expected).invariant_factors
    assert dfes.log_complexity(graph) == pytest.approx(dfes.log_complexity(expected))


def in_parallel(graph, heights):
    """The final heights and the number of steps, by the definition."""
    laplacian = nx.laplacian_matrix(graph.to_networkx())
    thresholds = np.append(np.inf, graph.degrees[1:])
    steps = 0
    while (unstable := heights >= thresholds).any():
        heights = heights - laplacian @ unstable.astype(int)
        steps += 1
    return tuple(heights.tolist()), steps


@pytest.mark.parametrize("seed", range(30))
@pytest.mark.slow
def test_piles_on_random_cells(seed, monkeypatch):
    monkeypatch.setattr(tiles, "_TILE_SITES", 64)  # so that a small box has many tiles
    random = Random(seed)
    rng = np.random.default_rng(seed)
    dimension = random.choice([1, 2, 2, 2, 2, 3])
    shortest, longest = {1: (5, 90), 2: (5, 15), 3: (3, 6)}[dimension]
    pair = None
    while not pair:
        edges = random_edges(random, dimension)
        pair = cut(edges, [random.randint(shortest, longest) for _ in range(dimension)], False)
    graph, expected = pair
    methods = ["auto", "halving"] if tiles.can_tile(cell_of(Lattice(edges))) else ["auto"]
    for heights in (rng.integers(-1, 2 * graph.degrees), graph.degrees + 0):
        final, duration = in_parallel(expected, heights)
        assert dfes.avalanche(graph, heights).duration == duration
        for method, form in product(methods, ["compiled", "plain"]):
            with in_form(form):
                assert dfes.stabilize(graph, heights, method=method) == final
        assert dfes.is_recurrent(graph, final) == dfes.is_recurrent(expected, final)
        assert dfes.Divisor(graph, final).fire({1: 2, 0: 1}) == dfes.Divisor(expected, final).fire(
            {1: 2, 0: 1}
        )
    for method in methods:
        assert dfes.identity(graph, method=method) == dfes.identity(expected)


@pytest.mark.parametrize(
    "edges",
    [
        [(0, 0, (1, 0)), (0, 0, (0, 1)), (0, 0, (2, 0)), (0, 0, (0, 2))],
        [(0, 0, (1, 0)), (0, 0, (0, 1)), (0, 1, (0, 0)), (1, 1, (1, 1)), (1, 1, (1, -1))],
        [(0, 1, (0, 0)), (0, 1, (0, -1)), (0, 1, (-1, 0)), (0, 0, (0, 1)), (0, 0, (1, 0)), (0, 0, (1, -1))],
        LIEB,
    ],
)
@pytest.mark.parametrize("cells", [(11, 11), (12, 12), (9, 14)], ids=str)
def test_symmetric_piles(edges, cells):
    graph, expected = cut(edges, cells, False)
    assert dfes.identity(graph, method="halving") == dfes.identity(expected)
    heights = {len(graph) // 2: 3000}
    assert dfes.stabilize(graph, heights, method="tiles") == dfes.stabilize(expected, heights)


def test_too_many_neighbours_for_tiles_take_the_general_path():
    graph, expected = cut(
        [(0, 0, step) for step in product(range(3), range(-2, 3)) if step > (0, 0)], (14, 14), False
    )
    assert dfes.identity(graph) == dfes.identity(expected)
    with pytest.raises(InputError, match="few, short edges"):
        dfes.identity(graph, method="halving")


@pytest.mark.parametrize("columns", [20, 21, 22])
def test_a_region_may_end_within_a_cell(columns):
    mask = np.random.default_rng(columns).random((15, columns)) < 0.9
    for shape in (mask, np.ones_like(mask)):
        graph = dfes.region(shape, Lattice(LIEB))
        whole = plain(LIEB, (15, 8), False)
        outside = 1 + np.flatnonzero(~np.pad(shape, ((0, 0), (0, 24 - columns))))
        sinks = [0, *outside.tolist()]
        expected = np.delete(dfes.identity(whole, sinks), sinks)
        assert dfes.identity(graph)[1:] == tuple(expected)
        assert graph.edge_count == graph.edges.counts.sum()


def grown_plainly(edges, grains, background, most):
    """The heights that differ from the background, by (row, column); None after so many topplings."""
    sites = site_count(edges)
    arcs = edges + [(b, a, (-x, -y)) for a, b, (x, y) in edges]
    heights = {(0, 0, 0): background + grains}
    waiting = deque([(0, 0, 0)])
    for _ in range(most):
        if not waiting:
            return {(x, sites * y + a): z for (x, y, a), z in heights.items() if z != background}
        x, y, site = here = waiting.pop()
        heads = [(x + dx, y + dy, b) for a, b, (dx, dy) in arcs if a == site]
        if (times := heights[here] // len(heads)) > 0:
            heights[here] -= times * len(heads)
            for head in heads:
                heights[head] = heights.get(head, background) + times
            waiting.extendleft(heads)
    return None


@pytest.mark.parametrize("seed", range(16))
def test_growing_piles_and_their_highest_background(seed):
    random = Random(seed)
    edges = [KAGOME, LIEB][seed] if seed < 2 else random_edges(random)
    while not cell_of(Lattice(edges)).is_connected or len(set(edges)) < len(edges):
        edges = random_edges(random)
    lattice = Lattice(edges)
    highest = max(height for height in range(12) if is_robust(cell_of(lattice), height))
    grown = dfes.pile(60, highest, lattice)
    centre = np.array(grown.final.shape) // 2
    assert grown_plainly(edges, 150, highest, 60_000) is not None
    found = {
        tuple(place - centre): grown.final[tuple(place)] for place in np.argwhere(grown.final != highest)
    }
    assert found == grown_plainly(edges, 60, highest, 10**7)
    assert grown.lattice == lattice
    is_unstable_everywhere = highest + 1 == min(cell_of(lattice).degrees)
    assert is_unstable_everywhere or grown_plainly(edges, 150, highest + 1, 60_000) is None
    with pytest.raises(InputError, match=f"explodes.*never does is {highest}"):
        dfes.pile(60, highest + 1, lattice)


@pytest.mark.parametrize("name", LATTICES)
def test_a_named_lattice_is_its_edges(name):
    own = Lattice(LATTICES[name].edges)
    assert own.torus(4) == dfes.load_graph(f"{name}:4")
    assert np.array_equal(dfes.pile(200, lattice=own).final, dfes.pile(200, lattice=name).final)
    assert own.box(3) == dfes.region(np.ones(own.box(3).shape), name)


def test_a_lattice_is_a_value():
    lattice = Lattice(LIEB, [(0, 0), (0, 0.4), (0.4, 0)])
    reordered = Lattice([(b, a, (-x, -y)) for a, b, (x, y) in LIEB[::-1]], dict(enumerate(lattice.positions)))
    for same in (reordered, copy.deepcopy(lattice), pickle.loads(pickle.dumps(lattice)), eval(repr(lattice))):
        assert same == lattice
        assert hash(same) == hash(lattice)
    assert lattice != Lattice(LIEB)
    assert pickle.loads(pickle.dumps(lattice.box(3, 4))) == lattice.box(3, 4)


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: Lattice([]), "at least one edge"),
        (lambda: Lattice("square"), "list of edges"),
        (lambda: Lattice([(0, 1)]), "two sites and an offset"),
        (lambda: Lattice([(0, 0, 1)]), "two sites and an offset"),
        (lambda: Lattice([(0, 0, (0.5, 1))]), "must be an integer"),
        (lambda: Lattice([(0, -1, (0, 1))]), "a site of a lattice"),
        (lambda: Lattice([(0, 0, (0, 0))]), "no loops"),
        (lambda: Lattice([(0, 0, (1, 0)), (0, 0, (1,))]), "differ in length"),
        (lambda: Lattice([(1, 2, (1, 0))]), "site 0 of the lattice has no edge"),
        (lambda: Lattice([(0, 0, (10**30, 0))]), "spans more than"),
        (lambda: Lattice(LIEB, [(0, 0), (0, 0.5)]), "each of the lattice's 3 sites"),
        (lambda: Lattice(LIEB, [(0, 0), (0, 1), (0.5, 0)]), "sites 0 and 1 would be drawn at one point"),
        (lambda: Lattice(LIEB).torus(), "2 dimensions"),
        (lambda: Lattice(LIEB).box(2, 3, 4), "2 dimensions"),
        (lambda: Lattice(LIEB).box(0), "each side of a box"),
        (lambda: Lattice(LIEB).torus(10**6), "too large"),
        (lambda: Lattice([(0, 1, (1, 0))]).box(3), "no path to the sink"),
        (lambda: Lattice([(0, 0, (2, 0)), (0, 0, (0, 1))]).torus(4), "disconnected"),
        (lambda: dfes.invariants(Lattice(LIEB)), r"torus\(side\)"),
        (lambda: dfes.pile(9, lattice=Lattice([(0, 1, (1, 0))])), "finite pieces"),
        (lambda: dfes.load_graph("cubic:3x3"), "write it like cubic:8"),
    ],
)
def test_refusals(make, cause):
    with pytest.raises(InputError, match=cause):
        make()


def test_notices():
    with pytest.warns(Notice, match="both directions"):
        Lattice([(0, 0, (1,)), (0, 0, (-1,))])
    with pytest.warns(Notice, match="dropped 6 loops"):
        Lattice([(0, 0, (1, 0)), (0, 0, (0, 1)), (0, 0, (2, 0))]).torus(2, 3)
