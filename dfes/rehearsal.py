"""Small jobs that between them call every kernel, with each kind of argument that it is ever given.

Run compiled, they put all the machine code on disk. The tests also run them in the other forms, and compare.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

import dfes_algebra as algebra
import dfes_dynamics as dynamics
from dfes_algebra.laplacian.toppling.bridges import unfire_bridges
from dfes_algebra.laplacian.toppling.descent import descend
from dfes_algebra.linalg.modular.frontal import FrontalTriangular
from dfes_algebra.linalg.modular.rounds import SparseTriangular
from dfes_algebra.linalg.modular.valuations import valuations
from dfes_algebra.linalg.plan import Plans
from dfes_algebra.linalg.star_mesh import StarMesh
from dfes_algebra.linalg.tree_bound import weights_and_leaks
from dfes_algebra.surveys.tasks import Draws, LineBatch
from dfes_algebra.surveys.work import Work
from dfes_core.graphs.admission import ReadOptions
from dfes_core.graphs.edges import laplacian
from dfes_core.graphs.neighbours import Neighbours
from dfes_core.graphs.sandpile_graph import SandpileGraph
from dfes_dynamics.kernels.layouts import along_paths
from dfes_dynamics.kernels.sampling import arrange, deposit
from dfes_dynamics.rules import known_rules
from dfes_dynamics.sweeps.events import csv_lines

_ALONE = dynamics.Runner(workers=1)
# Edge weights at which heights take one, two and eight bytes.
_WEIGHTS = (1, 100, 40_000)


def _weighted(spec: str, weight: int | list[int]) -> algebra.Graph:
    graph = algebra.load_graph(spec)
    return algebra.Graph(spec, graph.vertices, graph.edges._replace(counts=graph.edges.counts * weight))


def _groups() -> list[Any]:
    dense = algebra.invariants("gnp:60,0.5")
    graph = algebra.load_graph("regular:3,60")
    plans = Plans(laplacian(len(graph), graph.edges, reduced=True))
    rhs = np.arange(len(graph) - 1)[:, None]
    return [
        dense.invariant_factors,
        dense.generators,
        algebra.invariants("paley:73").generators,
        valuations(plans.matrix.dense() * 2 % 16, 2, 4),
        SparseTriangular(plans.matrix, 101).solve(rhs).tolist(),
        Work(ReadOptions(), gonality=True)(LineBatch("lines", "", 1, "C~\nDhc\nC?\nEUxo\n")),
        Work(ReadOptions())(Draws("spec", "gnp:9,0.4", 0, 8)),
    ]


def _fronts() -> list[Any]:
    graph = algebra.load_graph("grid:2x301")
    plans = Plans(laplacian(len(graph), graph.edges, reduced=True))
    weights, rhs = weights_and_leaks(plans.matrix), np.arange(len(graph) - 1)
    return [
        FrontalTriangular(plans, 2, 5, 1e6).valuations.tolist(),
        FrontalTriangular(plans, 1009, 1, 1e6).solve(rhs[:, None]).tolist(),
        weights and StarMesh(plans.fronts, *weights, solving=True).script(rhs).round(3).tolist(),
    ]


def _smith_forms() -> list[Any]:
    return [algebra.smith_form(spec, transforms=True).left for spec in ("torus:7", "gnp:44,0.8")]


def _arcs_of(graph: algebra.Graph) -> Neighbours:
    return SandpileGraph.closed(graph).compact_neighbours


def _across_bridges() -> list[int]:
    """Only a long descent comes to this, hence the direct call."""
    arcs = _arcs_of(algebra.load_graph("path:4")).astype(np.int64)
    left = np.arange(4) * 9
    unfire_bridges(arcs, np.arange(4), left, np.zeros((3, 4), np.int64), np.zeros((5, 4), np.int64))
    return list(left.tolist())


def _sinks_and_divisors() -> list[Any]:
    rings = [_weighted("cycle:5", weights) for weights in (1, [1, 1, 99, 1, 99])]
    return [
        algebra.identity("box:13"),
        algebra.is_recurrent("wheel:5", [2] * 6),
        algebra.stabilize("wheel:5", [0, 9, 0, 0, 0, 0], directed=True),
        algebra.stabilize("box:13", {1: -(2**31), 2: 9}),
        algebra.avalanche("box:2", {1: 9}).duration,
        [descend(_arcs_of(ring), np.zeros(5, np.int64), np.arange(1), None).tolist() for ring in rings],
        _across_bridges(),
        algebra.gonality("petersen").divisor,
        algebra.gonality("complete:4", subdivide=3).divisor,
        dynamics.random_recurrents("wheel:4", 3).tolist(),
    ]


def _orbits(weight: int) -> list[Any]:
    found: list[Any] = []
    for spec in ("torus:3x4", "complete:7"):
        graph = _weighted(spec, weight)
        pile = dynamics.Sandpile(graph)
        start = [int(graph.degrees[0]) * (i % 3) * 2 // 3 for i in range(len(graph))]
        states = dynamics.atom_states(graph, start, 20, spread=2)
        found += [states.tolist(), pile.orbits(states), pile.evolve(start, 12).tolist()]
        found.append(dynamics.halting(graph, 1, samples=3, runner=_ALONE))
    return [*found, along_paths(algebra.load_graph("petersen"))[1].tolist()]


def _sweeps() -> list[Any]:
    common: dict[str, Any] = {"samples": 3, "runner": _ALONE}
    return [
        dynamics.basins("torus:3", 2.3, atoms=2, states=5, runner=_ALONE),
        dynamics.halting("torus:5", 1.5, ensemble="deposition", **common),
        dynamics.threshold(["torus:3x4", "wheel:5", _weighted("cycle:3", 2)], **common),
        dynamics.avalanches(["box:3x4", "wheel:6", _weighted("cycle:3", 2)], samples=40, runner=_ALONE),
        dynamics.threshold(["torus:3x4", "wheel:5"], background=1, **common),
        dynamics.avalanches(["cycle:5", _weighted("cycle:3", 2)], dissipation=0.25, **common),
        csv_lines(np.array([[0, 10, 7], [99, 1, 2**62]])),
        dynamics.virtual_share("torus:3", 8, **common),
        dynamics.activity(["torus:3", _weighted("cycle:3", 100)], 2.5, steps=12, noise=0.5, **common),
    ]


def _rules() -> list[Any]:
    found = []
    for name in known_rules():
        common: dict[str, Any] = {"rule": name, "samples": 3, "runner": _ALONE}
        found.append(dynamics.avalanches(["box:3", "wheel:4"], **common))
        closed: list[Any] = ["torus:3", "wheel:4", _weighted("cycle:3", 3)]
        found.append(dynamics.activity(closed, 1.2, steps=12, **common))
    return found


def _random_states() -> list[Any]:
    """Only large graphs draw wide heights so, hence the direct calls."""
    seeds, states = np.ones(1, np.uint64), [np.zeros((1, 6), kind) for kind in ("i1", "i2", "i8")]
    for heights in states:
        arrange(np.array([[1, 2, 3]]), seeds, heights)
    deposit(9, seeds, states[-1], 99)
    return [heights.tolist() for heights in states]


def _fillings() -> list[Any]:
    """Counts of two, four and eight bytes, and of several words."""
    cases = (("cycle:3", 3), ("cycle:8", 12), ("cycle:14", 21), ("cycle:24", 36), ("cycle:40", 60))
    return [dynamics.filling(spec, energy)[0].histogram for spec, energy in cases]


JOBS: dict[str, Callable[[], list[Any]]] = {
    "groups": _groups,
    "fronts": _fronts,
    "Smith forms": _smith_forms,
    "sinks and divisors": _sinks_and_divisors,
    **{f"orbits with edges of weight {weight:,}": partial(_orbits, weight) for weight in _WEIGHTS},
    "random states": _random_states,
    "sweeps": _sweeps,
    "rules": _rules,
    "fillings": _fillings,
}
