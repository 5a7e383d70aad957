"""Ranks and gonalities against their definitions, with classes told apart by linear algebra alone."""

import _thread
import csv
import json
import pickle
import threading
from collections import defaultdict
from functools import cache
from itertools import combinations_with_replacement, count, islice

import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from oracles import atom_key, laplacian, multigraphs, shuffled, vectors, write

from dfes import InputError, Runner, SurveySummary, divisor, gonality, rank, survey, weierstrass_points
from dfes_algebra import has_nonnegative, same_atom
from dfes_core import compilation


def effective(size, degree):
    for chosen in combinations_with_replacement(range(size), degree) if degree >= 0 else ():
        yield tuple(map(chosen.count, range(size)))


def minus(first, second):
    return [a - b for a, b in zip(first, second)]


class Plain:
    def __init__(self, graph):
        self.size, self.key = len(graph), atom_key(laplacian(graph))
        self.classes = cache(self._classes)

    def _classes(self, degree):
        found = defaultdict(list)
        for z in effective(self.size, degree):
            found[self.key(z)].append(z)
        return found

    def system(self, z):
        return self.classes(sum(z)).get(self.key(z), [])

    def affords(self, z, chips):
        return all(self.system(minus(z, removed)) for removed in effective(self.size, chips))

    def rank(self, z):
        return next(chips for chips in count() if not self.affords(z, chips)) - 1

    def gonality(self, chips):
        return next(d for d in count() if any(self.affords(z, chips) for z, *_ in self.classes(d).values()))


@settings(max_examples=40)
@given(multigraphs(most=5, extra=5), st.data())
def test_rank_witnesses_linear_system_and_gaps(graph, data):
    z, plain = data.draw(vectors(len(graph), -1, 2)), Plain(graph)
    found = divisor(graph, z)
    assert rank(graph, z) == found.rank == plain.rank(z)
    assert min(found.witness) >= 0 and sum(found.witness) == found.rank + 1
    assert not plain.system(minus(z, found.witness))
    assert sorted(found.linear_system()) == sorted(plain.system(z))
    assert found.effective in (plain.system(z) or [None])
    points = []
    for place, vertex in enumerate(graph):
        ranks = [plain.rank([h - k * (i == place) for i, h in enumerate(z)]) for k in range(sum(z) + 2)]
        gaps = tuple(k for k in range(1, len(ranks)) if ranks[k] < ranks[k - 1])
        assert found.gaps(vertex) == gaps
        points += [vertex] * (gaps != tuple(range(1, found.rank + 2)))
    assert weierstrass_points(graph, z) == tuple(points)


@given(multigraphs(most=6, extra=12), st.integers(1, 2))
def test_gonality_by_its_definition(graph, chips):
    found, plain = gonality(graph, chips), Plain(graph)
    assert found.value == sum(found.divisor) == plain.gonality(chips)
    assert min(found.divisor) >= 0 and plain.affords(found.divisor, chips)


@pytest.mark.parametrize(
    ("graph", "value"),
    [
        (nx.petersen_graph(), 4),
        (nx.dodecahedral_graph(), 6),
        (nx.icosahedral_graph(), 9),
        (nx.cartesian_product(nx.complete_graph(3), nx.complete_graph(5)), 10),
        (nx.cartesian_product(nx.complete_graph(4), nx.complete_graph(4)), 12),
        (nx.grid_2d_graph(4, 20), 4),
    ],
)
def test_published_gonalities(graph, value):
    found = gonality(graph := shuffled(graph))
    assert found.value == value and rank(graph, found.divisor) >= 1


def test_plain_and_compiled_searches_agree():
    found = []
    for form in ("plain", "compiled"):
        with compilation.in_form(form):
            found.append(gonality("torus:3x4").divisor)
    assert found[0] == found[1] and sum(found[0]) == 6


def test_huge_degrees_and_weights():
    z = [10**40, -(10**30), 0, 7] + [0] * 6
    found = divisor("petersen", z)
    assert found.rank == sum(z) - 6 == sum(found.witness) - 1 and min(found.witness) >= 0
    assert not has_nonnegative("petersen", minus(z, found.witness))
    assert min(found.effective) >= 0 and same_atom("petersen", z, found.effective)
    assert len(set(islice(found.linear_system(), 50))) == 50
    with pytest.raises(InputError, match="too many to list"):
        found.gaps(0)
    heavy = nx.cycle_graph(3)
    nx.set_edge_attributes(heavy, 10**30, "w")
    # No set can fire, so each of these is alone in its linear system.
    assert rank(heavy, [10**20, 10**21, 10**22], weight="w") == 10**20
    assert gonality(heavy, 2, weight="w").value == 6
    assert gonality("petersen", 10**30).value == 10**30 + 6
    with pytest.raises(InputError, match="out of reach"):
        gonality(heavy, 10**20, weight="w")
    with pytest.raises(InputError, match="out of reach"):
        rank(heavy, [2 * 10**30, 10**29, 10**28], weight="w")


def test_a_stopped_search_gives_bounds_and_no_value(dfes):
    found = gonality("torus:8", budget=0.2)
    assert found.value is None and found.lower <= 16 <= found.upper == sum(found.divisor)
    assert rank("torus:8", found.divisor) >= 1 and "unknown" in repr(found)
    document = dfes("gonality", "torus:8", "--budget", 0, "--json").json
    assert document["gonality"] is None and document["lower_bound"] <= 16 <= document["upper_bound"]
    threading.Timer(0.7, _thread.interrupt_main).start()
    done = dfes("gonality", "torus:12", "--json")
    assert done.code == 130 and json.loads(done.out)["gonality"] is None
    with pytest.raises(InputError, match="budget"):
        gonality("petersen", budget=float("nan"))


@pytest.mark.parametrize(
    "call", [gonality, divisor, weierstrass_points, lambda g, **o: rank(g, [1] * 3, **o)]
)
def test_digraphs_are_refused(call):
    with pytest.raises(InputError, match="digraph"):
        call(nx.cycle_graph(3, nx.DiGraph), directed=True)


def test_commands(dfes):
    found = dfes(
        "divisor", "cycle:4", write("z.txt", "2 0 0 0"), "--gaps", 0, "--effective", 2, "--json"
    ).json
    assert (found["rank"], found["weierstrass_points"], found["gaps"]) == (1, [0, 2], ["1", "3"])
    assert len(found["linear_system"]) == 2 and found["more"]
    found = dfes("gonality", "petersen", "--json").json
    assert found["gonality"] == sum(map(int, found["divisor"])) == 4


def test_surveys(dfes):
    sources, alone = ["complete:4..5", "cycle:5", "complete:0"], Runner(workers=1, checkpoint="saved")
    for _ in range(2):  # the second time from the checkpoint
        rows = list(survey(sources, gonality=True, runner=alone))
        assert [row.gonality for row in rows] == [3, 4, 2, None] and {len(row) for row in rows} == {8}
    assert pickle.loads(pickle.dumps(rows[0])).gonality == 3
    assert SurveySummary.of(rows).gonalities == {2: 1, 3: 1, 4: 1}
    assert next(survey("cycle:5", runner=Runner(workers=1))).gonality is None
    command = ["survey", write("many.g6", "C~\n" * 600), "--gonality", "--workers", 1]
    assert "gonality 3" in dfes(*command).out
    assert {row["gonality"] for row in csv.DictReader(dfes(*command, "--csv").out.splitlines())} == {"3"}
    assert json.loads(dfes(*command, "--json").out.splitlines()[-1])["gonality"] == 3
    assert dfes(*command, "--summary", "--json").json["gonalities"] == {"3": 600}
