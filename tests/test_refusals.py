"""Each argument that cannot be used is refused with its own cause, in Python and in the shell."""

import re

import networkx as nx
import pytest
import scipy.sparse
from oracles import write

import dfes
from dfes import Filling, HarmonicFunction, InputError, Runner, SurveySummary, Sweep

RAMP = HarmonicFunction(4, (0, 1, 2, 3))
HEAVY = nx.Graph([(0, 1, {"w": 2**32})])


def sweep():
    return dfes.halting("cycle:3", 0, samples=2)


CALLS = {
    "the rank needs a configuration": lambda: dfes.rank("cycle:3"),
    "has 2 values, not 4": lambda: RAMP([1, 2]),
    "different numbers of vertices": lambda: RAMP.dependence([HarmonicFunction(2, (0, 1))]),
    "unknown kind of matrix": lambda: dfes.smith_form("cycle:3", kind="incidence"),
    "two dimensions, and this has 1": lambda: dfes.smith_form(scipy.sparse.coo_array([1, 2, 3])),
    "a survey reads graphs": lambda: dfes.survey(5),
    "has no attribute 'w'": lambda: dfes.load_graph(nx.path_graph(2), weight="w"),
    "no edge attributes": lambda: dfes.load_graph("cycle:3", weight="w"),
    "has edges, not arcs": lambda: dfes.load_graph("cycle:3").arcs,
    "for each of the 3 vertices": lambda: dfes.load_graph("cycle:3").shaped([1, 2]),
    "in each of 1000 draws": lambda: dfes.load_graph("gnp:7,0.001"),
    "never connected": lambda: dfes.load_graph("regular:1,4"),
    "more than 100,000 graphs": lambda: dfes.halting("torus:1..999x1..999", 1),
    "no graph was given": lambda: dfes.halting([], 1),
    "no density was given": lambda: dfes.halting("cycle:3", []),
    "energy must be an integer": lambda: dfes.filling("cycle:3", 1.5),
    "at most 4096": lambda: Runner(5000),
    "below 2^62": lambda: dfes.random_states("cycle:3", 2**62, ensemble="deposition"),
    "not to deposition": lambda: dfes.random_states("cycle:3", 2, ensemble="deposition", cap=1),
    "have one density": lambda: dfes.random_states("cycle:3", density=[1, 2]),
    "spread must be below": lambda: dfes.atom_states("cycle:3", [0] * 3, spread=2**31),
    "cap must be below": lambda: dfes.filling("cycle:3", 1, cap=2**36),
    "at most 10^15": lambda: dfes.Sandpile("cycle:3").evolve([0] * 3, 10**16),
    "too large for random walks": lambda: dfes.random_recurrents(HEAVY, weight="w"),
    "no column 'size'": lambda: sweep().to_numpy("size"),
    "holds text": lambda: sweep().to_numpy("graph"),
    "not the JSON of a sweep": lambda: Sweep.load(write("s.json", "[]")),
    "version is not 1": lambda: Sweep.load(write("s.json", '{"format": "dfes-sweep", "version": 2}')),
    "nothing to plot": lambda: dfes.plot(SurveySummary.of([])),
    "beyond the range of a plot": lambda: dfes.plot(Filling(1, {0: 10**400})),
}


@pytest.mark.parametrize("cause", CALLS)
def test_in_python(cause):
    with pytest.raises(InputError, match=re.escape(cause)):
        CALLS[cause]()


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("filling cycle:3 cycle:4 --energy 1", "takes one graph"),
        ("orbit cycle:3 --density 1,2", "has one density"),
        ("harmonic cycle:3 --mod 2 --function z --given z", "z: the function is not harmonic"),
        ("count cycle:3 -o .", "is a directory"),
        ("reproduce generators -o z", "not a directory"),
    ],
)
def test_in_the_shell(dfes, command, cause):
    write("z", "1 0 0")
    done = dfes(*command.split())
    assert done.code == 2 and cause in done.err
