import gzip
import json
import subprocess
from collections import Counter
from pathlib import Path

import networkx as nx
import pytest
from oracles import COMMAND, flint_factors, laplacian, reference, write

from dfes_algebra import load_graph
from dfes_dynamics import Runner, SurveySummary, survey

ATLAS = nx.graph_atlas_g()[1:]


def graph6(graphs):
    return b"".join(nx.to_graph6_bytes(graph, header=False) for graph in graphs)


def expected(graph):
    return flint_factors(laplacian(graph)) if nx.is_connected(graph) else None


@pytest.mark.slow
def test_every_graph_up_to_seven_vertices():
    rows = list(survey(write("atlas.g6.gz", gzip.compress(graph6(ATLAS) * 20))))
    assert [row.invariant_factors for row in rows] == list(map(expected, ATLAS)) * 20
    assert [row.line for row in rows] == list(range(1, len(rows) + 1))
    assert all("disconnected" in row.error for row in rows if row.order is None)


def test_the_kernel_hands_on_what_would_overflow():
    graphs = [nx.gnp_random_graph(8 + seed % 20, 0.6, seed) for seed in range(700)]
    assert [row.invariant_factors for row in survey(write("g", graph6(graphs)))] == list(
        map(expected, graphs)
    )


def test_bad_graphs_give_rows_and_the_run_goes_on():
    stream = write("s.g6", ">>graph6<<Bw\r\n\r\nC\r\nhello world\n# note\n~~~~~~~~\n:Bd\nC~")
    rows = list(
        survey(
            [stream, "absent.txt", write("e.csv", "a,b\nb,c\nc,a\n"), "torus:0", "torus:8"], runner=Runner(2)
        )
    )
    assert [row.line for row in rows[:6]] == [1, 3, 4, 6, 7, 8]
    assert [row.order for row in rows[:-1]] == [3, None, None, None, 1, 16, None, 3, None]
    assert rows[-1].invariant_factors == tuple(map(int, reference("invariant-factors.json")["torus:8"]))
    assert "too large" in rows[3].error and "no such file" in rows[6].error


def test_a_draw_can_be_repeated_from_its_seed():
    rows = list(survey("gnp:9,0.5", samples=20, seed=100, runner=Runner(1)))
    assert [row.seed for row in rows] == list(range(100, 120))
    assert all(
        row.invariant_factors == expected(load_graph("gnp:9,0.5", seed=row.seed).to_networkx())
        for row in rows
    )


def test_summary():
    groups = [factors for factors in map(expected, ATLAS) if factors is not None]
    summary = SurveySummary.of(survey(write("g", graph6(ATLAS))))
    assert (summary.graphs, summary.errors, summary.groups) == (996, len(ATLAS) - 996, Counter(groups))
    assert summary.cyclic == sum(len(factors) < 2 for factors in groups)
    assert summary.p_ranks[3] == Counter(sum(d % 3 == 0 for d in factors) for factors in groups)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_json_lines_from_standard_input(dfes, encoding):
    done = dfes("survey", "-", "--json", stdin="C~\nC?\nC]\n".encode(encoding))
    rows = list(map(json.loads, done.out.splitlines()))
    assert [row.get("invariant_factors") for row in rows] == [["4", "4"], None, ["4"]] and rows[0][
        "order"
    ] == "16"
    assert done.code == 0 and "1 graph could not be used" in done.err and "error" in rows[1]


@pytest.mark.parametrize(
    "form", ["", "--json", "--csv", "--latex", "--summary", "--summary --json", "-o rows.csv"]
)
def test_a_survey_fails_only_if_it_can_use_no_graph(dfes, form):
    for lines, cause in [(b"C?\n", "disconnected"), (b"C?\nB?\n", "first of 2 errors"), (b"", "holds none")]:
        done = dfes("survey", "-", *form.split(), stdin=lines)
        assert done.code == 2
        assert done.err.startswith("dfes: error: no graph could be used")
        assert cause in done.err
    assert dfes("survey", "missing.g6", *form.split()).code == 2
    partly = dfes("survey", "missing.g6", "cycle:3", *form.split())
    assert (partly.code, partly.err) == (0, "dfes: note: 1 graph could not be used\n")
    assert not list(Path("cache").rglob("*.checkpoint"))


def test_a_closed_pipe_ends_it_quietly():
    write("many.g6", b"C~\n" * 300_000)
    with subprocess.Popen(
        [*COMMAND, "survey", "many.g6"], stdout=subprocess.PIPE, stderr=subprocess.PIPE
    ) as process:
        assert b"order 16" in process.stdout.readline()
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 0)


def test_any_iterable_of_graphs():
    small = ATLAS[:60]
    rows = list(survey(iter([*small, "wheel:3..4", nx.to_numpy_array(nx.cycle_graph(7)), 5])))
    assert [row.invariant_factors for row in rows] == [*map(expected, small), (4, 4), (3, 15), (7,), None]
    assert [row.source for row in rows[60:]] == ["wheel:3", "wheel:4", "graph 62", "graph 63"]
    (row,) = survey(nx.Graph([(0, 1, {"w": 10**5000})]), weight="w", runner=Runner(checkpoint="saved"))
    assert row.invariant_factors == (10**5000,)


def test_a_range_of_specs(dfes):
    rows = map(json.loads, dfes("survey", "cycle:3..9:3", "--json").out.splitlines())
    assert [(row["source"], row["order"]) for row in rows] == [(f"cycle:{n}", str(n)) for n in (3, 6, 9)]
    assert dfes("survey", "cycle:9..3").code == dfes("survey", "cycle:3..4,5").code == 2


def test_a_budget_for_each_gonality(dfes):
    stopped, plain = survey(["petersen", "path:4"], gonality=True, budget=0)
    assert stopped.gonality is None and stopped.gonality_bounds[0] <= 4 <= stopped.gonality_bounds[1]
    assert (plain.gonality, plain.gonality_bounds, stopped.order) == (1, (1, 1), 2000)
    summary = SurveySummary.of([stopped, plain])
    assert (summary.gonalities, summary.stopped) == ({1: 1}, 1)
    line = ["survey", "petersen", "--gonality", "--budget", 0, "--checkpoint", "kept"]
    row = json.loads(dfes(*line, "--json").out)
    assert (row["gonality"], row["lower_bound"], row["upper_bound"]) == (None, *stopped.gonality_bounds)
    assert dfes(*line, "--csv").out.endswith(",,,{},{}\n".format(*stopped.gonality_bounds))  # resumed
