"""Timing, peers in processes of their own, and the table that every benchmark prints."""

import json
import math
import os
import random
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import networkx as nx

DFES = [sys.executable, "-m", "dfes_cli"]


class Timing(NamedTuple):
    seconds: float
    result: Any = None
    capped: bool = False

    def __str__(self) -> str:
        return f"{'> ' * self.capped}{self.seconds:.3g} s"


def best(call: Callable[[], Any], repeats: int = 5) -> Timing:
    """The least of several timings; a call that takes over ten seconds is timed once."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        result = call()
        times.append(time.perf_counter() - start)
        if times[-1] > 10:
            break
    return Timing(min(times), result)


def peer(command: Sequence[str], text: str, cap: float) -> Timing:
    """Run a program that times itself and prints [seconds, result] as JSON."""
    try:
        done = subprocess.run(
            command, input=text, stdout=subprocess.PIPE, text=True, timeout=cap + 5, check=True
        )
    except subprocess.TimeoutExpired:
        return Timing(cap, capped=True)  # the five seconds more cover starting and reading the input
    return Timing(*json.loads(done.stdout.splitlines()[-1]))


def whole_process(command: Sequence[str]) -> tuple[Timing, float]:
    """The time from start to exit with the standard output as result, and the peak memory in GB."""
    # A fresh small parent, because a child's peak starts from that of the process it was forked from.
    probe = (
        "import resource, subprocess, sys, time; start = time.perf_counter();"
        "subprocess.run(sys.argv[1:], check=True); elapsed = time.perf_counter() - start;"
        "print(elapsed, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
    )
    with tempfile.TemporaryDirectory() as cache:
        environment = os.environ | {"XDG_CACHE_HOME": cache}
        output = subprocess.check_output([sys.executable, "-c", probe, *command], text=True, env=environment)
    result, _, last = output.rstrip("\n").rpartition("\n")
    seconds, peak = map(float, last.split())
    return Timing(seconds, result), peak * (1 if sys.platform == "darwin" else 1024) / 1e9


def agree(first: Any, second: Any, what: str) -> None:
    if first != second:
        raise SystemExit(f"the answers differ on {what}")


def heading(*columns: str) -> None:
    print()
    row(*columns)
    row(*["---"] * len(columns))


def row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def ratio(ours: Timing, theirs: Timing, target: float = 0) -> str:
    """How many times faster, as a cell; marked if that is below the target."""
    value = theirs.seconds / ours.seconds
    text = f"{value:,.0f}" if value >= 20 else f"{value:.2f}"
    return "> " * theirs.capped + text + f" (short of {target:g})" * (value < target)


def share(ours: Timing, yardstick: Timing, most: float = math.inf) -> str:
    """A time in units of another, as a cell; marked if that is above the target."""
    value = ours.seconds / yardstick.seconds
    return "> " * ours.capped + f"{value:.2f}" + f" (above {most:g})" * (value > most)


def shuffled(graph: nx.Graph) -> nx.Graph:
    """The same graph, with its vertices numbered at random and its edges in random order."""
    draw = random.Random(0)
    names = dict(zip(graph, draw.sample(range(len(graph)), len(graph))))
    result = nx.empty_graph(len(graph))
    result.add_edges_from((names[u], names[v]) for u, v in draw.sample(list(graph.edges), graph.size()))
    return result
