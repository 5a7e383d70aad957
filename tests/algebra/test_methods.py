"""Each method that can be named gives the right answer, is the one that runs, or is refused with a cause."""

import math
import pickle
import random

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from oracles import count_trees, flint_factors, laplacian, multigraphs, sympy_factors, times

import dfes
from dfes_algebra.divisors.cuts import Cuts
from dfes_algebra.divisors.placements import Placing
from dfes_algebra.divisors.tutte.frontier import Transfer
from dfes_algebra.divisors.tutte.subsets import Subsets
from dfes_algebra.groups.lattices.conjugates import Conjugates
from dfes_algebra.laplacian.toppling.descent import descend
from dfes_algebra.linalg.exact.lifting import Lifting
from dfes_algebra.linalg.modular.frontal import FrontalTriangular
from dfes_algebra.linalg.modular.rounds import SparseTriangular
from dfes_algebra.linalg.modular.triangular import Triangular
from dfes_algebra.linalg.plan import Plan
from dfes_algebra.linalg.smith import diagonal
from dfes_algebra.surveys.tasks import LineBatch
from dfes_algebra.surveys.work import Finding, Work
from dfes_core import memory
from dfes_core.graphs.admission import ReadOptions
from dfes_core.graphs.sandpile_graph import SandpileGraph

ELIMINATIONS = ["substitution", "rounds", "fronts"]
GENERAL = ["core", "lifting", *ELIMINATIONS]
SOLVING = ["dense", "lifting", *ELIMINATIONS]
# The step by which each algorithm is known.
STEPS = {
    "characters": (Conjugates, "cyclic_groups"),
    "core": (Plan, "core"),
    "lifting": (Lifting, "next_digit"),
    "substitution": (Triangular, "__init__"),
    "rounds": (SparseTriangular, "_eliminate"),
    "fronts": (FrontalTriangular, "__init__"),
    "pivots": (diagonal, "sparse_pivots"),
    "minors": (diagonal, "dense_factors"),
    "cuts": (Cuts, "completions"),
    "placing": (Placing, "go_on"),
    "transfer": (Transfer, "at"),
    "subsets": (Subsets, "at"),
}


@pytest.fixture
def taken(monkeypatch):
    """The set of the algorithms that have run."""
    names = set()

    def watched(name, original):
        return lambda *given, **named: names.add(name) or original(*given, **named)

    for name, (owner, step) in STEPS.items():
        monkeypatch.setattr(owner, step, watched(name, getattr(owner, step)))
    return names


def common_divisors(factors, modulus):
    return tuple(common for factor in factors if (common := math.gcd(factor, modulus)) > 1)


@pytest.mark.parametrize("method", GENERAL)
@settings(max_examples=15)
@given(multigraphs())
def test_groups_and_counts(method, graph):
    factors = flint_factors(laplacian(graph))
    assert dfes.invariants(graph, method=method).sylow(2) == common_divisors(factors, 2**99)
    group = dfes.invariants(graph, method=method)
    assert group.invariant_factors == factors
    assert group == dfes.invariants(graph)
    assert dfes.check_certificate(dfes.certify(group))
    assert dfes.complexity(graph, method=method) == math.prod(factors)


@pytest.mark.parametrize("method", GENERAL)
@pytest.mark.parametrize("size", [1, 2, 3, 9])
def test_digraphs(method, size):
    arcs = np.random.default_rng(size).integers(0, 3, (size, size)) + np.eye(size, k=-1, dtype=int)
    factors = sympy_factors((np.diag(arcs.sum(axis=1)) - arcs)[1:, 1:].tolist()) if size > 1 else ()
    assert dfes.invariants(arcs, directed=True, method=method).sylow(3) == common_divisors(factors, 3**99)
    assert dfes.invariants(arcs, directed=True, method=method).invariant_factors == factors
    assert dfes.complexity(arcs, directed=True, method=method) == math.prod(factors)


@pytest.mark.parametrize(
    "spec",
    [
        *("torus:2", "torus:3x4", "torus:2x2x3", "grid:1x2", "grid:3x4", "box:1", "box:2x3"),
        *("triangular:3", "honeycomb:4", "kagome:3", "circulant:9,1,3", "rook:3", "hypercube:3"),
    ],
)
def test_characters_of_lattices_too_small_to_choose_them(spec):
    factors = flint_factors(laplacian(dfes.load_graph(spec).to_networkx()))
    assert dfes.invariants(spec, method="characters").sylow(2) == common_divisors(factors, 2**99)
    assert dfes.invariants(spec, method="characters").invariant_factors == factors
    assert dfes.complexity(spec, method="characters") == math.prod(factors)
    assert dfes.smith_form(spec, method="characters") == dfes.smith_form(spec, method="minors")


@pytest.mark.parametrize("method", ["core", *ELIMINATIONS])
@pytest.mark.parametrize("weights", [(1,), (1, 2**40, 3), (2**35,), (1, 2**61 - 1)], ids=str)
def test_harmonic_functions(method, weights):
    graph, draw = nx.wheel_graph(9), random.Random(0)
    nx.set_edge_attributes(graph, {edge: draw.choice(weights) for edge in graph.edges}, "w")
    rows = laplacian(graph, "w")
    for modulus in (11, 360, 2**50, 6 * (2**61 - 1)):
        module = dfes.harmonic_module(graph, modulus, weight="w", method=method)
        assert module.periods == (*common_divisors(flint_factors(rows), modulus), modulus)
        assert tuple(h.period for h in module.generators) == module.periods
        assert not any(x % modulus for h in module.generators for x in times(rows, h.values))


@pytest.mark.parametrize("method", ["pivots", "minors", *GENERAL])
@pytest.mark.parametrize("shape", [(1, 1), (1, 4), (5, 2), (4, 4), (9, 9), (8, 11)])
def test_smith_forms(method, shape):
    draw = np.random.default_rng(shape)
    for entries in ([0], [0, 0, 0, 1, -2, 6], [2, -4, 6, 10]):
        matrix = draw.choice(entries, shape)
        form = dfes.smith_form(matrix, method=method)
        assert tuple(d for d in form.diagonal if d > 1) == sympy_factors(matrix.tolist())
        assert form.rank == np.linalg.matrix_rank(matrix)
        if method in GENERAL:
            middle, left, right = dfes.smith_form(matrix, transforms=True, method=method).to_numpy()
            assert (left @ matrix @ right == middle).all()
            assert tuple(middle.diagonal()) == form.diagonal


@pytest.mark.parametrize("method", SOLVING)
@pytest.mark.parametrize("size", [6, 160])
def test_atoms(method, size):
    graph, draw = nx.random_regular_graph(3, size, seed=1), random.Random(0)
    graph = nx.convert_node_labels_to_integers(graph)
    rows, first = laplacian(graph), [1] + [0] * (size - 1)
    script = [0] + [draw.randrange(10**12) for _ in range(size - 1)]
    moved = [z + change for z, change in zip(first, times(rows, script))]
    assert dfes.same_atom(graph, first, moved, method=method).script == tuple(script)
    found = dfes.same_atom(graph, first, first[::-1], method=method)
    assert not any(x % found.invariant.modulus for x in times(rows, found.invariant.values))
    assert found.invariant(first) != found.invariant(first[::-1])


@pytest.mark.parametrize("method", ["cuts", "placing"])
@pytest.mark.parametrize(
    ("spec", "value"),
    [("path:1", 1), ("path:4", 1), ("cycle:5", 2), ("complete:5", 4), ("grid:3x4", 3), ("petersen", 4)],
)
def test_gonalities(method, spec, value):
    found = dfes.gonality(spec, method=method)
    assert found.value == sum(found.divisor) == value
    assert dfes.rank(spec, found.divisor) >= 1


def test_placing_keeps_to_the_budget():
    assert dfes.gonality("torus:9", budget=0, method="placing").value is None


@settings(max_examples=15)
@given(multigraphs(most=6, extra=6))
def test_h_vectors_and_logarithms(graph):
    counts, trees = dfes.h_vector(graph, method="transfer"), count_trees(graph)
    assert counts == dfes.h_vector(graph, method="subsets")
    assert sum(counts) == trees
    assert dfes.log_complexity(graph, method="elimination") == pytest.approx(math.log(trees))


def test_the_logarithm_of_a_small_torus():
    for method in ("spectrum", "elimination"):
        assert dfes.log_complexity("torus:4", method=method) == pytest.approx(math.log(42467328))


@pytest.mark.parametrize("method", ["auto", "flint", "stack", "general"])
def test_the_groups_of_a_survey(method):
    graphs = [nx.complete_graph(4), nx.petersen_graph(), nx.wheel_graph(35)]
    lines = b"".join(nx.to_graph6_bytes(graph, header=False) for graph in graphs).decode()
    report = Work(ReadOptions(), method=method)(LineBatch("lines", "", 1, lines))
    found = [Finding.from_json(report["findings"][number]) for number in report["which"]]
    assert [finding[2] for finding in found] == [flint_factors(laplacian(graph)) for graph in graphs]


@pytest.mark.parametrize("method", ["kept fire", "fresh fires"])
@pytest.mark.parametrize("heavy", [1, 50])
def test_the_descent_undoes_a_script(method, heavy):
    """The fullest stable state is recurrent, so the descent after any further toppling ends there."""
    graph = nx.wheel_graph(8)
    nx.set_edge_attributes(graph, {edge: heavy if sum(edge) % 2 else 1 for edge in graph.edges}, "w")
    loaded = dfes.load_graph(graph, weight="w")
    reduced = np.array(laplacian(graph, "w"))[1:, 1:]
    script = np.rint(np.linalg.solve(reduced, np.full(7, 1000))).astype(int)
    heights = loaded.degrees - 1 - np.append(0, reduced @ script)
    arcs = SandpileGraph.closed(loaded).compact_neighbours
    assert descend(arcs, heights, np.arange(1), None, method).tolist() == [0, *script]


ON_A_TORUS = {
    "invariants": lambda method: dfes.invariants("torus:10", method=method).invariant_factors,
    "complexity": lambda method: dfes.complexity("torus:10", method=method),
    "smith_form": lambda method: dfes.smith_form("torus:10", kind="signless", method=method),
}


@pytest.mark.parametrize("name", ON_A_TORUS)
@pytest.mark.parametrize("method", ["core", *ELIMINATIONS])
def test_the_named_way_to_a_group_is_taken(taken, name, method):
    ON_A_TORUS[name](method)
    if (name, method) == ("smith_form", "core"):
        taken.remove("substitution")  # It shows that the matrix is nonsingular.
    assert taken == ({"core"} if method == "core" else {"lifting", method})


@pytest.mark.parametrize(
    ("call", "steps"),
    [
        (lambda: dfes.invariants("torus:5", method="characters").invariant_factors, {"characters"}),
        (lambda: dfes.invariants("petersen", method="lifting").order, {"lifting", "substitution"}),
        (lambda: dfes.invariants("torus:20", method="fronts").p_rank(3), {"fronts"}),
        (lambda: dfes.invariants("torus:5", directed=True, method="rounds").p_rank(3), {"rounds"}),
        (lambda: dfes.harmonic_module("torus:5", 6, method="rounds").periods, {"rounds"}),
        (lambda: dfes.harmonic_module("torus:20", 6, method="core").periods, {"core"}),
        (lambda: dfes.same_atom("torus:5", {}, {}, method="fronts"), {"lifting", "fronts"}),
        (lambda: dfes.same_atom("torus:13", {}, {}, method="dense"), set()),
        (lambda: dfes.smith_form("cycle:50", method="pivots"), {"pivots"}),
        (lambda: dfes.smith_form("cycle:5", method="minors"), {"minors"}),
        (lambda: dfes.gonality("petersen", method="placing"), {"placing"}),
        (lambda: dfes.gonality("complete:4", subdivide=4, method="cuts"), {"cuts"}),
        (lambda: dfes.h_vector("complete:7", method="transfer"), {"transfer", "core"}),
        (lambda: dfes.stationary_density("cycle:9", method="subsets"), {"subsets"}),
    ],
)
def test_other_named_methods_are_taken(taken, call, steps):
    call()
    assert taken == steps


def test_a_copy_of_a_group_keeps_its_method():
    group = dfes.invariants("regular:3,40", method="rounds")
    generators = group.generators
    duals = pickle.loads(pickle.dumps(group)).duals
    assert duals == group.duals
    assert [[h(dual) for h in generators] for dual in duals] == np.identity(len(duals)).tolist()


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: dfes.invariants("petersen", method="best"), "choose auto, characters, core, lifting, sub"),
        (lambda: dfes.complexity("petersen", method=None), "choose auto, determinant, smith, spectrum, char"),
        (lambda: dfes.harmonic_module("torus:4", 2, method="characters"), "choose auto, core, substitution"),
        (lambda: dfes.same_atom("cycle:3", {}, {0: 1}, method="core"), "choose auto, dense, lifting"),
        (lambda: dfes.h_vector("path:3", method=["subsets"]), "choose auto, transfer, subsets"),
        (lambda: dfes.invariants("petersen", method="characters"), "petersen is not known to be one"),
        (lambda: dfes.invariants("torus:4", directed=True, method="characters"), "undirected lattice"),
        (lambda: dfes.complexity("torus:4", sink=[0, 1], method="characters"), "with one sink"),
        (lambda: dfes.smith_form([[2]], method="characters"), "Laplacian of an undirected lattice"),
        (lambda: dfes.smith_form("torus:4", kind="adjacency", method="characters"), "for the Laplacian"),
        (lambda: dfes.smith_form([[2]], transforms=True, method="pivots"), "the diagonal alone"),
        (
            lambda: dfes.invariants("bipartite:2,300", method="fronts").p_rank(2),
            "no pivot in their own front",
        ),
        (lambda: dfes.gonality("petersen", 2, method="placing"), "for rank 1"),
        (lambda: dfes.h_vector("cycle:40", method="subsets"), "too many sets"),
        (lambda: dfes.h_vector("complete:18", method="transfer"), "more than 15 vertices"),
        (lambda: dfes.log_complexity("petersen", method="spectrum"), "needs a lattice"),
        (
            lambda: dfes.log_complexity([[0, 2**400], [2**400, 0]], format="adjacency", method="elimination"),
            "range of floats",
        ),
    ],
)
def test_refusals(call, cause):
    with pytest.raises(dfes.InputError, match=cause):
        call()


def test_a_dense_method_that_cannot_fit_is_refused(monkeypatch):
    monkeypatch.setattr(memory, "free_memory", lambda: 5 * 10**8)
    with pytest.raises(dfes.InputError, match="in long integers"):
        dfes.complexity("regular:3,10000", method="core")
    with pytest.raises(dfes.InputError, match="in long integers"):
        dfes.same_atom("torus:100", {}, {}, method="dense")
