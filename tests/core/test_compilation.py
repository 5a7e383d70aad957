"""Every form of a kernel gives the same results, and small work compiles nothing."""

import os
import subprocess
import sys
from concurrent.futures import CancelledError
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from oracles import COMMAND, multigraphs, write

import dfes
from dfes.rehearsal import JOBS
from dfes_core import compilation
from dfes_core.compilation import Kernel, in_form
from dfes_core.graphs.sandpile_graph import SandpileGraph
from dfes_core.progress import listening
from dfes_core.running.control import new_control, obeying
from dfes_dynamics.rules.deterministic import Deterministic
from dfes_dynamics.rules.drivers import Closed

HEAVY_AND_LIGHT = nx.Graph([(0, 1, {"w": 5}), (1, 2, {"w": 1}), (2, 3, {"w": 1}), (3, 1, {"w": 1})])


def in_each_form(call, forms=("compiled", "plain", "interpreted")):
    found = []
    for form in forms:
        with in_form(form):
            found.append(call())
    return found


@pytest.mark.slow
@pytest.mark.parametrize("name", JOBS)
def test_the_three_forms_agree(name):
    compiled, plain, interpreted = in_each_form(JOBS[name])
    assert compiled == plain == interpreted


def test_the_rehearsal_calls_every_kernel(monkeypatch):
    called, call = set(), Kernel.__call__
    monkeypatch.setattr(Kernel, "__call__", lambda self, *given: called.add(self) or call(self, *given))
    with in_form("plain"):
        for job in JOBS.values():
            job()
    # A driver is written once and specialised for each rule, so kernels are told apart by their source.
    reached = {each.interpreted.__code__ for each in called}
    assert [each.name for each in compilation.kernels if each.interpreted.__code__ not in reached] == []
    sources = (path.read_text() for path in Path(dfes.__file__).parents[1].glob("dfes*/**/*.py"))
    written = sum(text.count("@kernel(") + text.count("= kernel(") for text in sources)
    assert written == len(reached)


@pytest.mark.slow
@settings(max_examples=12)
@given(multigraphs(least=2), st.floats(0.2, 1.9), st.integers(1, 300), st.integers(0, 99))
def test_seeded_sweeps_agree_on_any_graph_and_budget(graph, fullness, steps, seed):
    energy, common = int(fullness * graph.number_of_edges()) + 1, {"seed": seed, "workers": 1}
    orbits = {"energy": energy, "max_steps": steps, **common}
    series = {"energy": energy, "steps": 8 + steps % 9, "samples": 3, **common}

    def sweeps():
        return [
            dfes.halting(graph, samples=5, **orbits),
            dfes.staircase(graph, samples=20, ensemble="deposition", **orbits),
            dfes.basins(graph, atoms=2, states=4, spread=1 + seed % 3, **orbits),
            dfes.activity(graph, noise=0.3, **series),
            dfes.activity(graph, rule="manna", **series),
            dfes.threshold(graph, samples=4, **common),
            dfes.avalanches(graph, samples=9, **common),
        ]

    compiled, plain, interpreted = in_each_form(sweeps)
    assert compiled == plain == interpreted


@pytest.mark.slow
@pytest.mark.parametrize(
    "job",
    [
        lambda: dfes.halting(
            "wheel:40", "1..2.2:0.3", samples=3, max_steps=300, workers=1
        ),  # by a list of sites
        lambda: dfes.Sandpile("path:40").orbit([60] + [0] * 39),  # long enough to thin out the kept states
        lambda: dfes.Sandpile("path:40").orbits([[60] + [0] * 39] * 20, 30),  # and unresolved
        lambda: dfes.Sandpile("torus:3x70").orbit([6, 2, 3] * 70),  # two strips of bit planes
        lambda: dfes.Sandpile("torus:3").orbit([-5, 1, 0] * 3),  # frozen before it fits bit planes
        lambda: dfes.Sandpile("torus:3").evolve([99, 0, 0] * 3, 10).tolist(),  # and not yet within them
        lambda: dfes.halting("path:40", "0.9", samples=3, ensemble="deposition", workers=1),
        lambda: dfes.activity("cycle:5", 0.4, steps=5, samples=2, workers=1),  # it freezes
        lambda: dfes.threshold([HEAVY_AND_LIGHT], weight="w", samples=20, workers=1),
        lambda: dfes.filling("complete:5", "0..9")[:],  # a group with three factors
        lambda: dfes.activity(
            "path:2", 63.5, noise=1, steps=400, samples=2, ensemble="deposition", workers=1
        ),
        lambda: [row.order for row in dfes.survey(write("many", "C~\nJ~~~~~~~~~_\nC?\n:Fa@x^\n"), workers=1)],
    ],
)
def test_the_rarer_branches_agree(job):
    compiled, plain, interpreted = in_each_form(job)
    assert compiled == plain == interpreted


@pytest.mark.slow
@pytest.mark.parametrize("spec", ["gnp:90,0.3", "complete:64", "hypercube:7", "bipartite:40,50", "paley:101"])
def test_generators_agree(spec):
    compiled, plain = in_each_form(lambda: dfes.certify(spec), ("compiled", "plain"))
    assert compiled == plain and dfes.check_certificate(plain).valid


def test_an_attempt_that_runs_out_of_time_leaves_no_trace(monkeypatch):
    def count_up(totals, control):
        for _ in range(100_000):
            if control[0]:
                return
            totals[0] += 1

    monkeypatch.setattr(compilation, "kernels", [])
    monkeypatch.setattr(compilation, "_SECONDS_BEFORE_COMPILING", 1e-3)
    monkeypatch.setenv("NUMBA_CACHE_DIR", os.path.abspath("kernels"))
    counter, totals, told = compilation.kernel(lambda *_: 0)(count_up), np.zeros(1, np.int64), []
    with in_form("auto"), compilation.announcing(told.append):
        counter(totals, np.zeros(2, np.int64))
    assert totals[0] == 100_000 and told == [counter.name] and counter.is_on_disk


@pytest.mark.slow
def test_work_of_hand_size_loads_no_compiler():
    script = """
import sys, dfes
dfes.Sandpile("torus:8").orbit([2, 3] * 32), dfes.invariants("gnp:100,0.5").generators
dfes.filling("torus:3", 9)
dfes.basins("torus:5", 2.3, atoms=9, states=9), dfes.staircase("wheel:20", 2.5, samples=24)
dfes.halting("torus:5", 1, samples=24), dfes.threshold("torus:5", samples=24)
dfes.avalanches("box:5", samples=24)
dfes.activity("torus:5", 2.3, samples=24), dfes.activity("torus:5", 0.8, rule="manna", samples=24)
print("numba" in sys.modules)"""
    environment = os.environ | {"NUMBA_CACHE_DIR": "empty", "DFES_KERNELS": ""}
    assert subprocess.check_output([sys.executable, "-c", script], env=environment) == b"False\n"


@pytest.mark.slow
def test_after_the_command_nothing_is_left_to_compile(dfes):
    assert dfes("compile", "--json").json["kernels"] == len(compilation.kernels)
    assert b"newly compiled  0" in subprocess.check_output([*COMMAND, "compile"])


def test_a_form_that_does_not_exist(dfes):
    with in_form("fast"):
        assert "DFES_KERNELS must be one of" in dfes("orbit", "cycle:4", "--density", 1).err


@pytest.mark.parametrize("form", ["compiled", "plain", "interpreted"])
def test_noise_that_overflows_a_byte_is_run_again_in_words(form):
    """Both sites hold 127 grains and topple at every step, so the first grain that moves overflows."""
    closed = Closed(SandpileGraph.closed(dfes.load_graph("path:2")), Deterministic(noise=1))
    with in_form(form):
        assert closed.topplings(np.full((1, 2), 127), np.random.default_rng(0), 20).tolist() == [[2] * 20]


@pytest.mark.parametrize("form", ["compiled", "plain", "interpreted"])
@pytest.mark.parametrize(
    "job",
    [
        lambda: dfes.Sandpile("path:40").orbit([60] + [0] * 39),
        lambda: dfes.Sandpile("wheel:5").orbits([[9, 0, 3, 0, 3, 0]] * 20, 100),
        lambda: dfes.avalanches("box:3", samples=5, workers=1),
        lambda: dfes.avalanches("wheel:4", samples=5, workers=1),
        lambda: dfes.activity("cycle:5", 1.5, samples=2, workers=1),
        lambda: dfes.random_recurrents("cycle:5"),
    ],
)
def test_a_kernel_that_is_told_to_stop_gives_no_result(form, job):
    control = new_control()
    with in_form(form), obeying(control), listening(None), pytest.raises(CancelledError):
        control[0] = 1
        job()
