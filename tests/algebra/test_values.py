"""`Configuration` and `Divisor`, held against the definitions on plain lists."""

import copy
import dataclasses
import inspect
import pickle
from itertools import chain, combinations, product

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from oracles import atom_key, laplacian, multigraphs, times, vectors

import dfes
from dfes import Configuration, Divisor, InputError

KITE = [(0, 1), (1, 2), (2, 3), (3, 0), (1, 3), (1, 3)]


@st.composite
def piles(draw, low=-3, high=7, most=5):
    """A Laplacian, its graph with the vertices 0, 1, …, a sink, and heights."""
    graph = nx.convert_node_labels_to_integers(draw(multigraphs(most=most, extra=4, least=2)))
    size = len(graph)
    return laplacian(graph), graph, draw(st.integers(0, size - 1)), draw(vectors(size, low, high))


def after(rows, heights, script):
    return [z - moved for z, moved in zip(heights, times(list(zip(*rows)), script))]


def off(heights, sink):
    return {v: z for v, z in enumerate(heights) if v != sink}


def stabilised(rows, heights, sink):
    while unstable := [v for v, z in off(heights, sink).items() if z >= rows[v][v]]:
        heights = after(rows, heights, [v == unstable[0] for v in range(len(rows))])
    return heights


def all_recurrent(rows, sink):
    """What adding grains reaches from the fullest stable configuration."""
    found = [[0 if v == sink else row[v] - 1 for v, row in enumerate(rows)]]
    for state in found:
        for site in range(len(rows)):
            following = stabilised(rows, [z + (v == site) for v, z in enumerate(state)], sink)
            following[sink] = 0
            if following not in found:
                found.append(following)
    return found


def legal_sets(rows, heights, sink):
    sites = list(off(heights, sink))
    every = chain.from_iterable(combinations(sites, size) for size in range(1, len(sites) + 1))
    script = {group: [v in group for v in range(len(rows))] for group in every}
    return [group for group in script if all(after(rows, heights, script[group])[v] >= 0 for v in group)]


@given(piles(), st.data(), st.sampled_from([1, 2**31, 2**59, 2**61, 10**40]))
def test_arithmetic_is_exact_at_any_size(pile, data, scale):
    _, graph, sink, first = pile
    first, second = [z * scale for z in first], data.draw(vectors(len(first), -(2**62), 2**62))
    for make, left_out in (
        (lambda z: Configuration(graph, z, sink), sink),
        (lambda z: Divisor(graph, z), None),
    ):
        a, b = make(first), make(second)
        for value, formula in (
            (a + b, lambda x, y: x + y),
            (a + b + b + b - a, lambda x, y: 3 * y),
            (-a - b, lambda x, y: -x - y),
            (scale * a * -3, lambda x, y: -3 * scale * x),
            (np.int64(5) * b, lambda x, y: 5 * y),
            (sum([a, b, a]), lambda x, y: 2 * x + y),
            (tuple(first) - b, lambda x, y: x - y),
            (np.array(second) + a, lambda x, y: x + y),
            (0 * a * 10**30, lambda x, y: 0),
        ):
            wanted = off(list(map(formula, first, second)), left_out)
            assert type(value) is type(a) and value.to_dict() == wanted
            assert value.degree == sum(wanted.values()) and all(value[v] == z for v, z in wanted.items())
        assert (a <= b) == all(x <= second[v] for v, x in off(first, left_out).items())
        assert not a < a and a >= a and (a + {(sink + 1) % len(first): 1} > a)


@given(piles(), st.data())
def test_firing(pile, data):
    rows, graph, sink, heights = pile
    script = data.draw(vectors(len(rows), -(10**20), 10**20))
    group = data.draw(st.sets(st.integers(0, len(rows) - 1)))
    c, chips = Configuration(graph, heights, sink), Divisor(graph, heights)
    marks = [int(v in group) for v in range(len(rows))]
    assert list(chips.fire(group)) == after(rows, heights, marks) == list(chips.fire(sorted(group)))
    assert c.fire(group).to_dict() == off(after(rows, heights, marks), sink)
    assert list(chips.fire(dict(enumerate(script)))) == after(rows, heights, script)
    assert chips.borrow(Divisor(graph, script), 3) == after(rows, heights, [-3 * k for k in script])
    assert chips.fire(sink, 2**62) == after(rows, heights, [2**62 * (v == sink) for v in range(len(rows))])
    assert c.unstable == [v for v, z in off(heights, sink).items() if z >= rows[v][v]]
    assert chips.support == [v for v, z in enumerate(heights) if z]


@given(piles(low=-1, high=4, most=4))
def test_forms_tests_and_order(pile):
    rows, graph, sink, heights = pile
    c, recurrents, key = Configuration(graph, heights, sink), all_recurrent(rows, sink), atom_key(rows)

    def element(z):
        return key([-sum(off(z, sink).values()) if v == sink else x for v, x in enumerate(z)])

    assert c.stabilize().to_dict() == off(stabilised(rows, heights, sink), sink)
    assert c.is_stable() == (stabilised(rows, heights, sink) == heights)
    assert [list(c.recurrent())] == [z for z in recurrents if element(z) == element(heights)]
    assert c.is_recurrent() == (list(c) in recurrents)
    assert c.is_superstable() == (min(c) >= 0 and not legal_sets(rows, heights, sink))
    low = list(c.superstable())
    assert element(low) == element(heights) and min(low) >= 0 and not legal_sets(rows, low, sink)
    neutral = element([0] * len(rows))
    assert element(list(Configuration.identity(graph, sink))) == neutral
    assert c.order == next(n for n in range(1, 1000) if element([n * z for z in heights]) == neutral)
    assert list(Configuration.max_stable(graph, sink)) == recurrents[0]
    chips = Divisor(graph, heights)
    assert chips.reduced(sink).to_dict() == dict(enumerate(low)) | {sink: sum(heights) - sum(low)}
    assert chips.is_reduced(sink) == c.is_superstable() and chips.is_equivalent(chips.reduced(sink))
    assert (chips - {sink: chips.degree}).order == c.order


@given(piles(low=-4, high=4))
def test_the_dollar_game_against_greedy_borrowing(pile):
    rows, graph, _, heights = pile
    state, borrowed = heights, [0] * len(rows)
    while min(state) < 0 and min(borrowed) == 0:
        borrowed[debtor := state.index(min(state))] += 1
        state = after(rows, state, [-(v == debtor) for v in range(len(rows))])
    chips = Divisor(graph, heights)
    assert chips.is_winnable() == (min(state) >= 0) == (chips.winning_moves is not None)
    if min(state) >= 0:
        script = [dict(chips.winning_moves).get(v, 0) for v in range(len(rows))]
        assert after(rows, heights, script) == state and all(k for _, k in chips.winning_moves)
        assert sum(map(abs, script)) == min(sum(abs(k - shift) for k in borrowed) for shift in borrowed)


@pytest.mark.parametrize("graph", ["box:20", "grid:30x17", "cycle:500", "gnp:200,0.05", "torus:4"])
@pytest.mark.parametrize("debt", [1, 40, 10**30])
def test_large_dollar_games(graph, debt):
    loaded = dfes.load_graph(graph, largest_component=True)
    chips = Divisor(loaded, {3: -debt, len(loaded) - 2: debt + loaded.genus})
    script = [dict(chips.winning_moves).get(v, 0) for v in loaded.vertices]
    assert min(after(laplacian(loaded.to_networkx()), list(chips), script)) >= 0
    assert (Divisor(loaded, [1] * len(loaded)) - {5: 2}).winning_moves == ((5, -1),)


@given(piles(low=0, high=3))
def test_burning_step_by_step(pile):
    rows, graph, sink, heights = pile

    def plain(catches):
        steps, burnt = [], set()
        front = [sink]
        while front:
            steps.append(front)
            burnt |= set(front)
            front = [
                v for v in range(len(rows)) if v not in burnt and catches(v, -sum(rows[v][w] for w in burnt))
            ]
        return tuple(steps)

    fire = Divisor(graph, heights).burning(sink)
    assert fire.steps == plain(lambda v, edges: edges > heights[v])
    assert fire.unburnt == sorted(set(chain(*legal_sets(rows, heights, sink))))
    assert Configuration(graph, heights, sink).burning("superstable").steps == fire.steps
    assert len(fire.to_table().rows) == len(rows) and bool(fire) == (not fire.unburnt)
    heights = stabilised(rows, heights, sink)
    c = Configuration(graph, heights, sink)
    assert c.burning().steps == plain(lambda v, edges: heights[v] >= rows[v][v] - edges)
    assert bool(c.burning()) == (list(c) in all_recurrent(rows, sink))


def test_burning_as_text():
    fire = Divisor([("q", "a"), ("a", "b"), ("b", "c"), ("c", "q")], {"q": -3, "b": 1, "c": 1}).burning("q")
    assert str(fire) == "step 0: q\nstep 1: a\nnot reduced, since this can fire: b, c"
    assert fire.to_table().rows == [[0, "q", -3], [1, "a", 0], [None, "b", 1], [None, "c", 1]]


def test_equality_ignores_the_sinks_and_how_the_graph_was_given():
    first, second = Configuration("cycle:4", [9, 1, 0, 1]), Configuration(nx.cycle_graph(4), [1, 0, 1])
    assert first == second == (-2, 1, 0, 1) and len({first, second, (0, 1, 0, 1)}) == 1
    others = [
        Configuration("complete:4", [1, 0, 1]),
        Configuration("cycle:4", [0, 1, 0, 1], 2),
        None,
        (1,),
        "x",
    ]
    assert all(first != other for other in [*others, Divisor("cycle:4", [0, 1, 0, 1])])
    assert Divisor("cycle:3", [1, 0, 0]) == dfes.divisor("complete:3", {0: 1}) != Divisor("cycle:3", {})
    assert Configuration("box:2") != Configuration("honeycomb:2") and Divisor("torus:2", {}) != Divisor(
        "grid:2", {}
    )


def test_the_identity_is_among_the_recurrents():
    listing = dfes.recurrents("complete:4")
    assert dfes.identity("complete:4") in listing and (0, 0, 0, 0) not in listing and "x" not in listing
    assert len(every := list(listing)) == 16 and type(every[0]) is tuple
    neutral = Configuration.identity("complete:4")
    assert neutral in every and neutral in set(every) and neutral == dfes.identity("complete:4")
    assert neutral not in dfes.recurrents("complete:4", sink=1)
    assert dfes.identity("box:30") in dfes.recurrents("box:30")
    assert [z for z in product(range(3), repeat=3) if z in dfes.superstables("complete:4")] == [
        z[1:] for z in dfes.superstables("complete:4")
    ]


def test_values_are_immutable_and_travel():
    heights = np.array([[1, 2], [3, 0]])
    for value in (Configuration("box:2", heights), Divisor("torus:2", heights)):
        before = value.heights
        heights[0, 0] += 1
        value.to_numpy()[0, 0] = 99
        np.asarray(value)[0, 0] = 99
        assert value.to_numpy().shape == (2, 2) and tuple(value.to_numpy().ravel()) == before[-4:]
        with pytest.raises(AttributeError):
            value.graph = None
        with pytest.raises(TypeError):
            value[1] = 0
        assert pickle.loads(pickle.dumps(value)) == copy.deepcopy(value) == value
    chips = dfes.divisor("cycle:4", [2, 0, 0, 0])
    assert dataclasses.replace(chips, heights=(1, 0, 0, 0)).rank == 0 and type(chips.heights) is tuple
    assert Divisor("box:1", [5, 2]).to_numpy().tolist() == [5, 2]


TAKING_HEIGHTS = [
    name
    for name in dfes.__all__
    if inspect.isfunction(function := getattr(dfes, name))
    and {"configuration", "values"} & inspect.signature(function).parameters.keys()
    and name not in ("draw", "save_image")
]


@pytest.mark.parametrize("name", TAKING_HEIGHTS)
@pytest.mark.parametrize("kind", [Configuration, Divisor])
def test_every_function_takes_them(name, kind):
    heights, function = [0, 2, 4, 2], getattr(dfes, name)
    rest = {
        "isoinvariant": [[1, 0, 0, 0]],
        "same_atom": [[8, 0, 0, 0]],
        "is_harmonic": [2],
        "harmonic_function": [2],
    }
    value, more = kind(KITE, heights), rest.get(name, [])

    def plain(found):
        return found.odometer if name == "avalanche" else found.tolist() if name == "atom_states" else found

    wanted = plain(function(KITE, heights, *more))
    for found in (function(KITE, value, *more), function(value, *more)):
        assert plain(found) == wanted and type(plain(found)) is type(wanted)
    with pytest.raises(InputError, match="is on the list of edges, not on cycle:4"):
        function("cycle:4", value, *more)


def test_a_configuration_brings_its_sink():
    c = Configuration(KITE, {0: 5, 1: 3, 3: 6}, sink=2)
    assert dfes.stabilize(KITE, c) == dfes.stabilize(KITE, [5, 3, 0, 6], sink=2)
    assert dfes.to_spanning_tree(c) == dfes.to_spanning_tree(KITE, [5, 3, 0, 6], sink=2)
    assert Configuration(c) == c and Configuration(Divisor(c), sink=2) == c and c.sink == 2
    group = dfes.critical_group(KITE)
    assert group.label(c) == group.label(c.stabilize()) == group.label([5, 3, -14, 6])
    assert group.labels([c, c.stabilize()]).tolist() == [[h(c) for h in group.generators]] * 2
    assert dfes.same_atom(c, c.recurrent()) and not dfes.same_atom(c, c + {1: 1})
    assert group.element_order(c) == c.order
    two = Configuration("cycle:6", {1: 1}, sink={0, 3})
    assert two.order == 3 and two.sink == [0, 3] and two == Configuration("cycle:6", [1, 0, 0, 0], [0, 3])


C, D = Configuration("cycle:4", [2, 0, 1]), Divisor("cycle:4", [2, -1, 0, 1])


@pytest.mark.parametrize(
    ("call", "kind", "cause"),
    [
        (lambda: C + D, TypeError, "converts"),
        (lambda: C * C, TypeError, r"\(a \+ b\).recurrent"),
        (lambda: C * 1.5, TypeError, "unsupported"),
        (lambda: C + 1, TypeError, "unsupported"),
        (lambda: D >= 0, TypeError, "vertex by vertex"),
        (lambda: C + Configuration("path:4"), InputError, "different graphs"),
        (lambda: C + Configuration("cycle:4", sink=1), InputError, "different sinks"),
        (lambda: dfes.stabilize(C, sink=1), InputError, "its sink at 0"),
        (lambda: dfes.invariants("cycle:4", sink=[0, 1]).label(C), InputError, "its sink at 0"),
        (lambda: dfes.complexity(C), InputError, "pass its `graph`"),
        (lambda: C[4], InputError, "no vertex 4"),
        (lambda: C[1:], InputError, "can be sliced"),
        (lambda: D.fire([0, 1, 0, 0]), InputError, "fires a script"),
        (lambda: D.fire(None), InputError, "no vertex"),
        (lambda: D.order, InputError, "energy 0"),
        (lambda: D.burning(0), InputError, "1 is in debt"),
        (lambda: C.burning(), InputError, "1 is unstable"),
        (lambda: C.burning("stable"), InputError, "the test is"),
        (lambda: Configuration("box:2", [1, 2, 3, 4], sink=2), InputError, "could leave out"),
        (lambda: Configuration("cycle:4", [1, 2]), InputError, "2 values"),
        (lambda: D.q_reduced, AttributeError, r"reduced\(q\)"),
        (lambda: C.equivalent_recurrent, AttributeError, r"recurrent\(\)"),
    ],
)
def test_mistakes(call, kind, cause):
    with pytest.raises(kind, match=cause):
        call()


@st.composite
def digraphs(draw):
    """Every vertex reaches 0. There may be loops and parallel arcs."""
    size = draw(st.integers(2, 4))
    arcs = [(v, draw(st.integers(0, v - 1))) for v in range(1, size)]
    arcs += draw(st.lists(st.tuples(st.integers(0, size - 1), st.integers(0, size - 1)), max_size=6))
    graph = nx.empty_graph(size, nx.MultiDiGraph)
    graph.add_edges_from(arcs)
    return dfes.load_graph(graph, directed=True), nx.to_numpy_array(graph, dtype=int)


@given(digraphs(), st.data())
def test_on_a_digraph(drawn, data):
    graph, arcs = drawn
    degrees, heights = arcs.sum(axis=1), data.draw(vectors(len(arcs), -2, 6))
    script = np.array(data.draw(vectors(len(arcs), -3, 3)))
    wanted = (heights - script * degrees + script @ arcs).tolist()
    assert list(Divisor(graph, heights).fire(dict(enumerate(script)))) == wanted
    assert list(dfes.isoinvariant(graph, heights, -script)) == wanted
    found = [(0, *(degrees[1:] - 1).tolist())]
    for state, site in ((state, site) for state in found for site in range(1, len(arcs))):
        z = np.array(state) + (np.arange(len(arcs)) == site)
        while (toppling := (z >= degrees) & (np.arange(len(arcs)) > 0)).any():
            z = z - toppling * degrees + toppling @ arcs
        if (following := (0, *z[1:].tolist())) not in found:
            found.append(following)
    assert list(dfes.recurrents(graph)) == sorted(found, reverse=True)
    assert list(dfes.superstables(graph)) == sorted(tuple(np.subtract(found[0], z).tolist()) for z in found)
    c = Configuration(graph, heights)
    assert c.recurrent() in found and (c.order * c).recurrent() == Configuration.identity(graph)
    for part in ("rank", "winning_moves", "order", "effective"):
        with pytest.raises(InputError, match="digraph"):
            getattr(Divisor(graph, heights), part)


def test_a_gonality_is_its_value():
    found, stopped = dfes.gonality("petersen"), dfes.Gonality(1, 3, 5, ())
    assert int(found) == 4 == found and found in {4} and found != 5 and 3 < found <= found < 5
    assert found == dfes.gonality("complete:5") and stopped != 5 and stopped == stopped
    with pytest.raises(InputError, match="from 3 to 5"):
        int(stopped)


@pytest.mark.parametrize("edge", [2**7, 2**15, 2**31, 2**62, 2**63])
def test_no_overflow_at_the_edge_of_a_type(edge):
    for height in (edge - 1, edge, 1 - edge, -edge, edge // 2):
        x, one = Divisor("path:2", [height, height]), Divisor("path:2", [1, -1])
        found = [x + one, x - one, -x, x + x, 2 * x, height * one, x.fire(0), x.borrow(0, height)]
        wanted = [height + 1, height - 1, -height, 2 * height, 2 * height, height, height - 1, 2 * height]
        assert [each[0] for each in found] == wanted and x.degree == 2 * height
        assert (x - x).to_numpy().dtype == np.int64
