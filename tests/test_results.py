"""Every result is an ordinary value: it compares, hashes, pickles and copies, and is safe to look at."""

import copy
import inspect
import pickle
import rlcompleter
from collections.abc import Iterator
from functools import cached_property

import networkx as nx
import numpy as np
import pytest

import dfes
from dfes_core.results import Result

ALONE = {"workers": 1}
# For each kind of result, a function of n that makes one. The results for 4 and for 5 differ.
MAKERS = {
    "graph": lambda n: dfes.load_graph(f"wheel:{n}"),
    "digraph": lambda n: dfes.load_graph(f"wheel:{n}", directed=True),
    "region": lambda n: dfes.region(np.tri(n)),
    "lattice": lambda n: dfes.Lattice([(0, 0, (1, 0)), (0, 0, (n, 1))]),
    "laplacian": lambda n: dfes.load_graph(f"wheel:{n}").laplacian,
    "entries": lambda n: dfes.Entries.of([[n, 0], [0, 2**70]]),
    "group": lambda n: dfes.critical_group(f"wheel:{n}"),
    "group with sinks": lambda n: dfes.critical_group("cycle:7", sink=[0, n]),
    "primary decomposition": lambda n: dfes.critical_group(f"wheel:{n}").prime_powers(),
    "prime power": lambda n: dfes.critical_group(f"cycle:{n}").prime_powers().prime_powers[0],
    "smith form of a graph": lambda n: dfes.smith_form(f"wheel:{n}"),
    "smith form with transforms": lambda n: dfes.smith_form([[n, 2], [6, 8]], transforms=True),
    "harmonic module": lambda n: dfes.harmonic_module("torus:3", n),
    "harmonic function": lambda n: dfes.harmonic_function(f"cycle:{n}", range(n), n),
    "dependence": lambda n: dfes.HarmonicFunction(7, (0, n)).dependence([dfes.HarmonicFunction(7, (0, 1))]),
    "preflows": lambda n: dfes.preflows(f"wheel:{n}"),
    "comparison": lambda n: dfes.same_atom("cycle:7", {0: 1}, {n: 1}),
    "verdict": lambda n: dfes.check_certificate(dfes.certify("cycle:4") | {"order": str(n)}),
    "configuration": lambda n: dfes.Configuration("box:2", {1: n}),
    "divisor": lambda n: dfes.Divisor("complete:4", {0: n, 1: -1}),
    "divisor on a digraph": lambda n: dfes.Divisor("cycle:3", {0: n}, directed=True),
    "winning moves": lambda n: dfes.Divisor("cycle:7", {0: 3, n: -1}).winning_moves,
    "burning": lambda n: dfes.Divisor("complete:4", {1: n}).burning(),
    "table": lambda n: dfes.Divisor("complete:4", {1: n}).burning().to_table(),
    "gonality": lambda n: dfes.gonality(f"complete:{n}"),
    "avalanche": lambda n: dfes.avalanche("box:3", {(1, 1): n}, shaped=True),
    "pile": lambda n: dfes.pile(n),
    "tree": lambda n: dfes.to_spanning_tree("cycle:7", {n: 1}),
    "film": lambda n: dfes.animate(dfes.pile(n), frames=2),
    "recurrents": lambda n: dfes.recurrents(f"cycle:{n}"),
    "superstables": lambda n: dfes.superstables("cycle:7", n),
    "sandpile": lambda n: dfes.Sandpile("cycle:4", thresholds=n, sink=0),
    "orbit": lambda n: dfes.Sandpile("cycle:4").orbit({0: n}),
    "runner": lambda n: dfes.Runner(n),
    "crossover": lambda n: dfes.crossover(cap=n),
    "fillings": lambda n: dfes.filling("cycle:4", n),
    "filling": lambda n: dfes.filling("cycle:4", n)[0],
    "histogram": lambda n: dfes.filling("cycle:4", n)[0].histogram,
    "sweep": lambda n: dfes.halting("cycle:4", 0.5, samples=n, **ALONE),
    "rows of a sweep": lambda n: dfes.staircase(f"cycle:{n}", 1, samples=3, **ALONE).rows,
    "summary of a sweep": lambda n: dfes.staircase("cycle:4", 1, samples=n, **ALONE).parameters,
    "survey": lambda n: dfes.survey(f"cycle:3..{n}", **ALONE),
    "survey row": lambda n: next(dfes.survey(f"cycle:{n}", gonality=True, **ALONE)),
    "survey summary": lambda n: dfes.SurveySummary.of(dfes.survey(f"cycle:{n}", **ALONE)),
    "outcome": lambda n: dfes.Outcome("Lemma", "a claim", n, n, n, None),
}
COPIERS = (copy.copy, copy.deepcopy, lambda value: pickle.loads(pickle.dumps(value)))


def completions(value):
    completer = rlcompleter.Completer({"value": value})
    return completer.attr_matches("value.") + completer.attr_matches("value._")


def test_every_public_type_is_walked():
    classes = {member for name in dfes.__all__ if inspect.isclass(member := getattr(dfes, name))}
    results = {kind for kind in classes if not issubclass(kind, Exception | dict)}
    walked = [make(4) for make in MAKERS.values()]
    assert {kind for kind in results if not any(isinstance(value, kind) for value in walked)} == set()


@pytest.mark.parametrize("kind", MAKERS)
def test_a_result_is_a_value(kind):
    value, same, other = (MAKERS[kind](n) for n in (4, 4, 5))
    assert value == same
    assert value != other
    assert value != "something else"
    assert hash(value) == hash(same)
    assert completions(value)
    members = dict(inspect.getmembers(value))  # which also fills the caches that a copy must cope with
    for copied in (copier(value) for copier in COPIERS):
        assert type(copied) is type(value)
        assert copied == same
        assert hash(copied) == hash(same)
        assert repr(copied) == repr(same)
        for name in members.keys() - {"region"}:
            if not name.startswith("_") and not callable(members[name]):
                np.testing.assert_equal(getattr(copied, name), members[name])


LARGE = {
    "graph": lambda: dfes.load_graph("torus:30000"),
    "group": lambda: dfes.critical_group("gnp:40,0.5"),
    "module": lambda: dfes.harmonic_module("gnp:40,0.5", 6),
    "preflows": lambda: dfes.preflows("gnp:40,0.5"),
    "divisor": lambda: dfes.Divisor("torus:9", {0: 60}),
    "configuration": lambda: dfes.Configuration("torus:9", {1: 60}),
    "avalanche": lambda: dfes.avalanche("cycle:4", {2: 10**12}),
    "smith form": lambda: dfes.smith_form("torus:9"),
    "primary decomposition": lambda: dfes.critical_group("torus:9").prime_powers(),
}


@pytest.mark.parametrize("kind", LARGE)
def test_looking_at_a_large_result_computes_nothing_costly(kind):
    value = LARGE[kind]()
    before = set(vars(value))
    offered = completions(value)
    inspect.getmembers(value)
    cheap = {"heights", "degree", "final", "odometer", "edge_count", "region"}
    assert set(vars(value)) - before <= cheap
    assert {f"value.{name}" for name in value._COSTLY} <= set(offered)


def test_no_result_computes_on_demand_outside_the_rule():
    cheap = {dfes.Table, dfes.Orbit, dfes.Filling}  # each part takes one pass over what they hold
    for kind in {type(make(4)) for make in MAKERS.values()} - cheap:
        if any(isinstance(member, cached_property) for member in vars(kind).values()):
            assert issubclass(kind, Result), kind


def test_dir_lists_a_costly_part_if_it_is_quick_or_known():
    small = dfes.Divisor("cycle:4", {0: 2})
    assert "rank" in dir(small)
    assert "order" not in dir(small)
    with pytest.raises(dfes.InputError, match="energy 0"):
        _ = small.order
    large = dfes.critical_group("torus:9")
    assert "order" not in dir(large)
    assert large.order == dfes.complexity("torus:9")
    assert "order" in dir(large)


def test_graphs_are_equal_whatever_they_were_read_from():
    spec, listed = dfes.load_graph("cycle:5"), dfes.load_graph(nx.cycle_graph(5))
    assert len({spec, listed}) == 1
    assert spec.edges == listed.edges
    assert dfes.critical_group(spec) == dfes.critical_group(listed)
    assert spec != dfes.load_graph("circulant:5,2")
    assert spec != dfes.load_graph(spec, directed=True)


def test_a_copied_smith_form_has_its_transforms():
    matrix = np.array([[2, 4, 4], [-6, 6, 12], [10, 4, 16]])
    for copier in COPIERS:
        middle, left, right = copier(dfes.smith_form(matrix)).to_numpy()
        assert (left @ matrix @ right == middle).all()


@pytest.mark.parametrize("kind", ["recurrents", "superstables", "survey"])
@pytest.mark.parametrize("copier", COPIERS)
def test_a_copied_iterator_goes_on_from_the_same_place(kind, copier):
    whole, iterator = list(MAKERS[kind](5)), MAKERS[kind](5)
    assert isinstance(iterator, Iterator)
    for place, item in enumerate(iterator):
        assert item == whole[place]
        assert list(copier(iterator)) == whole[place + 1 :]
    assert place == len(whole) - 1
    assert list(copier(iterator)) == []


def test_the_mappings_and_arrays_of_a_copy_cannot_be_changed():
    for copier in COPIERS:
        with pytest.raises(TypeError, match="cannot be changed"):
            copier(MAKERS["sweep"](4)).rows[0]["graph"] = "another"
        with pytest.raises(ValueError, match="read-only"):
            copier(dfes.pile(4)).final[0, 0] = 9
