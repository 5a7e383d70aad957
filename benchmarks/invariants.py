"""Invariant factors beside PARI's matsnf and python-flint's snf. Needs `gp` on the path."""

import argparse
import json
import random
import sys
from functools import partial

import networkx as nx
from harness import DFES, Timing, agree, best, heading, peer, ratio, row, whole_process

from dfes import invariants, load_graph

TARGETS = {
    "torus:24": 100,
    "torus:32": 500,
    "hypercube:9": 50,
    "regular:3,500": 30,
    "paley:197": 10,
    "gnp:400,0.5": 4,
}
FLINT = """
import json, sys, time, flint
matrix = flint.fmpz_mat(json.load(sys.stdin))
start = time.perf_counter()
form = matrix.snf()
print(json.dumps([time.perf_counter() - start, [int(form[i, i]) for i in range(form.nrows())]]))
"""


def shuffled(graph: nx.Graph) -> nx.Graph:
    draw = random.Random(0)
    names = dict(zip(graph, draw.sample(range(len(graph)), len(graph))))
    result = nx.empty_graph(len(graph))
    result.add_edges_from((names[u], names[v]) for u, v in draw.sample(list(graph.edges), graph.size()))
    return result


def factors(graph: nx.Graph) -> tuple[int, ...]:
    return invariants(graph).invariant_factors


def peers(graph: nx.Graph, cap: float) -> tuple[Timing, Timing]:
    rows = nx.laplacian_matrix(graph).toarray()[1:, 1:].tolist()
    matrix = ";".join(",".join(map(str, each)) for each in rows)
    script = f"M = [{matrix}];\nt = getwalltime(); d = matsnf(M); print([(getwalltime() - t) / 1000., d]);\n"
    pari = peer(["gp", "-q", "-f", "-s", "4G"], script, cap)
    # Only the faster peer counts, so the second need not run much longer than the first.
    return pari, peer([sys.executable, "-c", FLINT], json.dumps(rows), min(cap, max(20, 1.5 * pari.seconds)))


def against_peers(cap: float) -> Timing:
    heading("graph", "dfes", "PARI", "FLINT", "times faster", "target")
    pari_times = {}
    for spec, target in TARGETS.items():
        natural = load_graph(spec).to_networkx()
        for name, graph in ((spec, natural), (f"{spec}, shuffled", shuffled(natural))):
            ours, (pari, flint) = best(partial(factors, graph)), peers(graph, cap)
            pari_times[name] = pari
            agree(ours.result, factors(natural), name)
            for theirs in (pari, flint):
                if not theirs.capped:
                    agree(ours.result, tuple(sorted(d for d in theirs.result if d > 1)), name)
            row(
                name,
                ours,
                pari,
                flint,
                *ratio(ours, min(pari, flint, key=lambda timing: timing.seconds), target),
            )
    return pari_times["torus:32"]


def large_graphs() -> None:
    heading("graph", "dfes", "invariant factors")
    specs = ("torus:64", "torus:128", "regular:3,5000", "gnp:1000,0.5", "hypercube:11", "cycle:100000")
    graphs = {spec: load_graph(spec).to_networkx() for spec in specs}
    graphs |= {
        "torus:128, shuffled": shuffled(graphs["torus:128"]),
        "a random tree of 10⁵ vertices": nx.random_labeled_tree(10**5, seed=0),
    }
    for name, graph in graphs.items():
        row(name, timing := best(partial(factors, graph), 2), len(timing.result))


def commands(pari_torus_32: Timing | None) -> None:
    heading("measurement", "dfes", "beside", "ratio", "at most")

    def compare(name: str, ours: Timing, other: str, theirs: Timing, most: float) -> None:
        value = ours.seconds / theirs.seconds
        row(name, ours, f"{other}: {theirs}", f"{value:.2f}", f"{most:g}" + " (missed)" * (value > most))

    large, peak = whole_process([*DFES, "invariants", "torus:128"])
    if pari_torus_32:
        compare(f"`dfes invariants torus:128` ({peak:.2f} GB)", large, "PARI on torus:32", pari_torus_32, 1)
    count = whole_process([*DFES, "count", "torus:1000", "--json"])[0]
    compare("`dfes count torus:1000`", count, "`dfes invariants torus:128`", large, 1)
    torus = load_graph("torus:64").to_networkx()
    compare(
        "factors and generators of torus:64",
        best(lambda: invariants(torus).generators),
        "factors alone",
        best(lambda: factors(torus)),
        5,
    )
    ours, theirs = (
        min(whole_process(command)[0] for _ in range(10))
        for command in ([*DFES, "invariants", "petersen"], [sys.executable, "-c", "import networkx, flint"])
    )
    compare("`dfes invariants petersen`", ours, "importing networkx and flint", theirs, 2)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cap", type=float, default=60, help="seconds allowed to a peer; 0 skips the peers")
    cap = parser.parse_args().cap
    pari = against_peers(cap) if cap else None
    large_graphs()
    commands(pari)
