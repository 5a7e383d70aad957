"""Ranks and Weierstrass points beside Sage, and gonalities beside PARI's time for torus:20."""

import argparse
import json
from functools import partial

import networkx as nx
from harness import DFES, Timing, agree, best, heading, peer, ratio, row, share, shuffled, whole_process
from peers import pari_on_torus

import dfes

SAGE_CAP = 25  # seconds; `peer` allows five more for starting
GONALITY_CAP = 20
SAGE = """
import json, sys, time
try:
    from passagemath_graphs import *
except ImportError:
    from sage.all import *
from sage.sandpiles.all import *
edges, heights, question = json.load(sys.stdin)
pile = Sandpile(Graph([tuple(edge) for edge in edges]), 0)
SandpileDivisor(pile, [1] + [0] * (len(heights) - 1)).rank()  # loads the libraries
divisor = SandpileDivisor(pile, heights)
start = time.perf_counter()
answer = int(divisor.rank()) if question == "rank" else [int(v) for v in divisor.weierstrass_pts()]
print(json.dumps([time.perf_counter() - start, answer]))
"""
QUESTIONS = [
    ("rank, degree 6", "petersen", [1] * 6 + [0] * 4, "rank", 1000),
    ("rank, degree 9", "grid:4x4", [1] * 9 + [0] * 7, "rank", 0),
    ("Weierstrass points", "petersen", [1] * 10, "points", 0),
]
GONALITIES = {"rook:4x4": 12, "grid:7x7": 7, "torus:5": 10, "rook:4x5": 15, "torus:6": 12}
# The graph, the parts of each edge, the gonality, and the target in P20.
SUBDIVIDED = {"Heawood": (nx.heawood_graph(), 5, 5, 0.15), "Desargues": (nx.desargues_graph(), 3, 6, 2)}


def ranks(sage: str | None) -> None:
    heading("question", "graph", "dfes", "Sage", "times faster")
    for name, spec, heights, question, target in QUESTIONS:
        graph = dfes.load_graph(spec)
        ours = best(partial(dfes.rank if question == "rank" else dfes.weierstrass_points, graph, heights))
        if sage is None:
            row(name, spec, ours, "", "")
            continue
        edges = list(zip(graph.edges.tails.tolist(), graph.edges.heads.tolist()))
        theirs = peer([sage, "-c", SAGE], json.dumps([edges, heights, question]), SAGE_CAP)
        if not theirs.capped:
            agree(json.loads(json.dumps(ours.result)), theirs.result, f"{name} on {spec}")
        row(name, spec, ours, theirs, ratio(ours, theirs, target))


def timed_gonality(graph: dfes.Graph, value: int) -> Timing:
    timing = best(partial(dfes.gonality, graph, budget=GONALITY_CAP), repeats=1)
    agree(timing.result.lower <= value <= timing.result.upper, True, f"the gonality of {graph.name}")
    return timing._replace(capped=timing.result.value is None)


def gonalities() -> None:
    yardstick = pari_on_torus(20)
    dfes.gonality("torus:4x5")  # compiles the kernel, or loads it
    heading("graph", "gonality", "dfes", "shuffled", f"the slower, in P20 ({yardstick})")
    for spec, value in GONALITIES.items():
        natural = dfes.load_graph(spec)
        timings = [
            timed_gonality(graph, value)
            for graph in (natural, dfes.load_graph(shuffled(natural.to_networkx())))
        ]
        slower, found = max(timings, key=lambda timing: timing.seconds), timings[0].result
        row(spec, found.value or f"{found.lower} to {found.upper}", *timings, share(slower, yardstick))


def subdivided() -> None:
    yardstick = pari_on_torus(20)
    heading("graph, shuffled", "parts of an edge", "gonality", "dfes", f"in P20 ({yardstick})")
    for name, (network, parts, value, target) in SUBDIVIDED.items():
        graph = dfes.load_graph(shuffled(dfes.load_graph(network, subdivide=parts).to_networkx()))
        ours = best(partial(dfes.gonality, graph))
        agree(ours.result.value, value, f"the gonality of the {name} graph")
        row(name, parts, value, ours, share(ours, yardstick, target))


def commands() -> None:
    heading("command", "whole process")
    for command in ("divisor petersen", "gonality rook:4x4", "gonality grid:7x7", "gonality torus:5"):
        row(f"dfes {command}", whole_process([*DFES, *command.split()])[0])


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sage", metavar="PYTHON", help="a Python that has Sage or passagemath")
    ranks(parser.parse_args().sage)
    gonalities()
    subdivided()
    commands()
