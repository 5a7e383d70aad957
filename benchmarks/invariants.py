"""Invariant factors beside PARI, FLINT and LinBox."""

import argparse
import sys
from functools import partial

import networkx as nx
import peers
from harness import DFES, Timing, agree, best, heading, ratio, row, shuffled, whole_process

from dfes import invariants, load_graph

SPECS = ("torus:24", "torus:32", "hypercube:9", "regular:3,500", "paley:197", "gnp:400,0.5")
PEERS = {
    "LinBox, adaptive": peers.linbox,
    "LinBox, valence": partial(peers.linbox, method="valence"),
    "FLINT": peers.flint,
    "PARI": peers.pari,
}


def factors(graph: nx.Graph) -> tuple[int, ...]:
    return invariants(graph).invariant_factors


def against_peers(cap: float) -> None:
    heading("graph", "dfes", "shuffled", *PEERS, "times faster")
    for spec in SPECS:
        natural = load_graph(spec).to_networkx()
        ours = [best(partial(factors, graph)) for graph in (natural, shuffled(natural))]
        agree(ours[0].result, ours[1].result, spec)
        matrix, fastest, theirs = peers.reduced_laplacian(natural), Timing(cap, capped=True), []
        for run in PEERS.values():  # only the fastest counts, so none need run much longer than that
            theirs.append(timing := run(matrix, min(cap, max(3, 1.5 * fastest.seconds))))
            if not timing.capped:
                agree(ours[0].result, timing.result, spec)
                fastest = min(fastest, timing, key=lambda each: each.seconds)
        row(spec, *ours, *theirs, ratio(max(ours), fastest))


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


def commands() -> None:
    heading("measurement", "dfes", "beside", "ratio")

    def compare(name: str, ours: Timing, other: str, theirs: Timing, most: float) -> None:
        value = ours.seconds / theirs.seconds
        row(name, ours, f"{other}: {theirs}", f"{value:.2f}" + f" (above {most:g})" * (value > most))

    count = whole_process([*DFES, "count", "torus:1000", "--json"])[0]
    compare("`dfes count torus:1000`", count, "PARI on torus:20", peers.pari_on_torus(20), 2)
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
    parser.add_argument("--cap", type=float, default=30, help="seconds allowed to a peer; 0 skips the peers")
    if cap := parser.parse_args().cap:
        against_peers(cap)
    large_graphs()
    commands()
