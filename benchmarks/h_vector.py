"""The h-vector: small graphs beside networkx's Tutte polynomial, and the time and memory of large ones."""

import json
import tempfile
from functools import partial
from pathlib import Path

import networkx as nx
import sympy
from harness import DFES, agree, best, heading, ratio, row, shuffled, whole_process

from dfes import h_vector, load_graph


def by_networkx(spec: str) -> tuple[int, ...]:
    x, y = sympy.symbols("x y")
    polynomial = nx.tutte_polynomial(load_graph(spec).to_networkx())
    return tuple(map(int, sympy.Poly(polynomial.subs(x, 1), y).all_coeffs()))


def as_shuffled_file(spec: str, path: Path) -> str:
    nx.write_edgelist(shuffled(load_graph(spec).to_networkx()), path, data=False)
    return str(path)


if __name__ == "__main__":
    heading("graph", "dfes", "networkx, the whole polynomial", "times faster")
    ours, theirs = best(partial(h_vector, "petersen")), best(partial(by_networkx, "petersen"), 1)
    agree(ours.result, theirs.result, "petersen")
    row("petersen", ours, theirs, ratio(ours, theirs))
    heading("`dfes count GRAPH --h-vector`", "whole process", "peak memory")
    with tempfile.TemporaryDirectory() as folder:
        for spec in ("grid:8x8", "torus:6"):
            answers = []
            sources = {spec: spec, f"{spec}, shuffled": as_shuffled_file(spec, Path(folder, "graph.edges"))}
            for name, source in sources.items():
                whole, peak = whole_process([*DFES, "count", source, "--h-vector", "--json"])
                answers.append(json.loads(whole.result)["h_vector"])
                row(name, whole, f"{peak:.2f} GB")
            agree(answers[0], answers[1], spec)
