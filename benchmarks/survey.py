"""Surveys of all connected graphs on 9 vertices, and of random graphs, beside loops over python-flint.

It needs nauty's geng.
"""

import json
import shutil
import subprocess
import tempfile
from collections import Counter
from functools import partial
from pathlib import Path

import networkx as nx
import numpy as np
from flint import fmpz_mat
from harness import DFES, Timing, agree, best, heading, ratio, row, share, whole_process
from peers import pari_on_torus, reduced_laplacian

import dfes

CORES = {"all cores": [], "one core": ["--workers", "1"]}
BY_GONALITY = [47, 1832, 14016, 60814, 118682, 64049, 1639, 1]  # from an enumeration in C
DRAWS = {
    14: (16000, 0.5),
    20: (8000, 1),
    32: (4000, 1),
    50: (2000, 5),
    100: (400, 5),
    200: (64, 5),
}  # samples, target


def plain(path: Path) -> list[list[str]]:
    found = []
    for line in path.read_bytes().split():
        graph = nx.from_graph6_bytes(line)
        others = range(1, len(graph))
        form = fmpz_mat(
            [
                [len(around) if i == j else -(j in around) for j in others]
                for i, around in graph.adjacency()
                if i
            ]
        ).snf()
        found.append([str(d) for i in others if (d := form[i - 1, i - 1]) > 1])
    return found


def census(path: Path) -> None:
    theirs = best(lambda: plain(path), 1)
    heading(f"{len(theirs.result):,} graphs", "whole command", "peak memory", "plain loop", "times faster")
    for name, flags in CORES.items():
        ours, peak = min(whole_process([*DFES, "survey", str(path), "--json", *flags]) for _ in range(3))
        agree(
            [json.loads(line)["invariant_factors"] for line in ours.result.splitlines()], theirs.result, name
        )
        row(name, ours, f"{peak:.2f} GB", theirs, ratio(ours, theirs, 3))


def gonalities(path: Path) -> None:
    yardstick = pari_on_torus(20)
    heading("with `--gonality`", "whole command", f"in P20 ({yardstick})")
    for name, flags in CORES.items():
        command = [*DFES, "survey", str(path), "--gonality", "--json", *flags]
        ours = min(whole_process(command)[0] for _ in range(3))
        counts = Counter(json.loads(line)["gonality"] for line in ours.result.splitlines())
        agree([counts[value] for value in range(1, 9)], BY_GONALITY, "the gonalities")
        row(name, ours, share(ours, yardstick, 8))


def drawn_in_a_loop(size: int, samples: int) -> list[tuple[int, ...]]:
    """One generator serves all draws, and none is tested for connectedness."""
    random, found = np.random.default_rng(0), []
    for _ in range(samples):
        upper = np.triu(random.random((size, size)) < 0.5, 1).astype(int)
        adjacency = upper + upper.T
        form = fmpz_mat((np.diag(adjacency.sum(axis=1)) - adjacency)[1:, 1:].tolist()).snf()
        found.append(tuple(int(d) for i in range(size - 1) if (d := form[i, i]) > 1))
    return found


def surveyed(size: int, samples: int, workers: int) -> list[tuple[int, ...]]:
    return [
        found.invariant_factors for found in dfes.survey(f"gnp:{size},0.5", samples=samples, workers=workers)
    ]


def random_graphs() -> None:
    heading(
        "gnp:N,0.5", "dfes, a graph", "loop, a graph", "times faster", "a second core, on ten times as many"
    )
    for size, (samples, target) in DRAWS.items():
        ours, theirs = (
            best(partial(surveyed, size, samples, 1), 3),
            best(partial(drawn_in_a_loop, size, samples // 4), 3),
        )
        for seed in range(5):
            matrix = fmpz_mat(
                reduced_laplacian(dfes.load_graph(f"gnp:{size},0.5", seed=seed)).toarray().tolist()
            )
            agree(
                ours.result[seed], tuple(d for d in matrix.snf().entries() if d > 1), f"seed {seed} of {size}"
            )
        ours, theirs = Timing(ours.seconds / samples), Timing(theirs.seconds / (samples // 4))
        one, two = (best(partial(surveyed, size, 10 * samples, workers), 1) for workers in (1, 2))
        row(
            size,
            f"{ours.seconds * 1e6:,.0f} µs",
            f"{theirs.seconds * 1e6:,.0f} µs",
            ratio(ours, theirs, target),
            ratio(two, one),
        )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "connected9.g6")
        path.write_bytes(subprocess.check_output([shutil.which("nauty-geng") or "geng", "-qc", "9"]))
        census(path)
        gonalities(path)
    random_graphs()
