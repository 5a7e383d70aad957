"""A grid of shapes against operations, to find where dfes is slow one step away from the other benchmarks.

Each cell runs in a process of its own, with the kernels loaded and nothing else remembered.
"""

import argparse
import multiprocessing
import time
import warnings
from collections.abc import Callable
from functools import partial

import networkx as nx
import numpy as np
from harness import Timing, heading, row
from peers import pari_on_torus
from shapes import OTHER_SHAPES, SHAPES

import dfes
from dfes.rehearsal import JOBS
from dfes_core.compilation import in_form

SIZES = (1_000, 10_000)
SLOW = 2  # P20
GROWTH = 100  # from one size to the next: faster than the square
NOTICEABLE = 0.5  # P20, below which growth is not marked


def _heights(graph: dfes.Graph, seed: int) -> np.ndarray:
    """Random, and stable."""
    return np.random.default_rng(seed).integers(np.maximum(graph.degrees, 1))


def _same_atom(graph: dfes.Graph) -> None:
    """One pair that does share an atom, and one that on most graphs does not."""
    heights = _heights(graph, 0)
    script = np.random.default_rng(1).integers(100, size=len(graph))
    if not dfes.same_atom(graph, heights, dfes.isoinvariant(graph, heights, script)):
        raise SystemExit(f"same_atom is wrong on {graph}")
    dfes.same_atom(graph, heights, np.roll(heights, 1))


def _piles(graph: dfes.Graph) -> None:
    """A million grains on one site, and then every site twice full."""
    dfes.stabilize(graph, {len(graph) // 2: 10**6})
    dfes.stabilize(graph, 2 * graph.degrees)


def _holes(graph: dfes.Graph) -> None:
    """Tall piles among holes, of which some fill and some do not."""
    draw = np.random.default_rng(0)
    sites = draw.choice(len(graph), 6, replace=False).tolist()
    dfes.stabilize(graph, dict(zip(sites, [10**9, 10**7, 10**6, -(10**5), -(10**8), -(10**10)])))


OPERATIONS: dict[str, Callable[[dfes.Graph], object]] = {
    "factors": lambda graph: dfes.invariants(graph).invariant_factors,
    "count": dfes.complexity,
    "generators": lambda graph: dfes.invariants(graph).generators,
    "sylow": lambda graph: dfes.invariants(graph).sylow(2),
    "harmonic": lambda graph: dfes.harmonic_module(graph, 360).periods,
    "same_atom": _same_atom,
    "identity": dfes.identity,
    "piles": _piles,
    "holes": _holes,
    "superstable": lambda graph: dfes.superstable(graph, _heights(graph, 0)),
    "recurrents": lambda graph: dfes.random_recurrents(graph, 3),
}
UNDIRECTED_ONLY = {"harmonic", "same_atom", "recurrents"}


def _heavy_path() -> nx.Graph:
    return nx.Graph([(0, 1, {"w": 1}), (1, 2, {"w": 10**12})])


def _as_matrix(spec: str) -> dfes.Graph:
    graph = dfes.load_graph(spec)
    return dfes.Graph(spec, graph.vertices, graph.edges)


def _factors(graph: dfes.Graph | str) -> tuple[int, ...]:
    return dfes.invariants(graph).invariant_factors


# Single calls, each of which is slow by a cause of its own if a method is chosen badly.
CALLS: dict[str, Callable[[], object]] = {
    "factors of `complete:1024`": lambda: _factors("complete:1024"),
    "factors of `bipartite:512,512`": lambda: _factors("bipartite:512,512"),
    "identity of the path with weights 1 and 10¹²": lambda: dfes.identity(_heavy_path(), weight="w"),
    "10⁶ grains beside a hole on `path:140`": lambda: dfes.avalanche("path:140", {70: 10**6, 139: -(10**7)}),
    "Sylow 102929-subgroup of `regular:3,3000`": lambda: dfes.invariants("regular:3,3000", seed=3).sylow(
        102929
    ),
    **{
        f"factors of `{spec}`{label}": lambda spec=spec, make=make: _factors(make(spec))
        for spec in ("torus:7x8009", "circulant:100003,1,50001")
        for label, make in (("", str), (", as a matrix", _as_matrix))
    },
}


def _timed(call: Callable[[], object], cap: float) -> Timing | None:
    """None if dfes refuses the work."""
    receiver, sender = multiprocessing.Pipe(duplex=False)

    def work() -> None:
        start = time.perf_counter()
        try:
            call()
        except dfes.InputError:
            sender.send(None)
        else:
            sender.send(Timing(time.perf_counter() - start))

    process = multiprocessing.get_context("fork").Process(target=work)
    process.start()
    sender.close()
    timing = receiver.recv() if receiver.poll(cap) else Timing(cap, capped=True)
    process.kill()
    process.join()
    return timing


def _cell(timings: list[Timing | None], unit: float) -> str:
    """The times in P20: bold if slow, and with an arrow if they grow fast."""
    texts = []
    for timing in timings:
        text = f"{'>' * timing.capped}{timing.seconds / unit:.2f}" if timing else "refused"
        texts.append(f"**{text}**" if timing and timing.seconds > SLOW * unit else text)
    small, large = timings[0], timings[-1]
    growing = small and large and large.seconds > max(GROWTH * small.seconds, NOTICEABLE * unit)
    return " / ".join(texts) + " ↑" * bool(growing)


def main() -> None:
    warnings.simplefilter("ignore", dfes.Notice)
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--shapes", nargs="+", choices=[*SHAPES, *OTHER_SHAPES], default=list(SHAPES))
    parser.add_argument("--others", action="store_const", dest="shapes", const=list(OTHER_SHAPES))
    parser.add_argument("--operations", nargs="+", choices=list(OPERATIONS), default=list(OPERATIONS))
    parser.add_argument("--sizes", nargs="+", type=int, default=SIZES)
    parser.add_argument("--cap", type=float, default=10, help="the most for a cell, in P20")
    options = parser.parse_args()
    with in_form("compiled"):
        for job in JOBS.values():
            job()
    unit, sizes = pari_on_torus(20).seconds, " / ".join(f"{size:,}" for size in options.sizes)
    print(f"P20 is {unit:.2f} s. Each cell is in P20, at {sizes} vertices.")
    heading("shape", *options.operations)
    for name in options.shapes:
        graphs, cells = [(SHAPES | OTHER_SHAPES)[name](size) for size in options.sizes], []
        for operation in options.operations:
            if graphs[0].directed and operation in UNDIRECTED_ONLY:
                cells.append("")
            else:
                cells.append(
                    _cell(
                        [_timed(partial(OPERATIONS[operation], g), options.cap * unit) for g in graphs], unit
                    )
                )
        row(name, *cells)
    if options.shapes == list(SHAPES):
        heading("call", "in P20")
        for name, call in CALLS.items():
            row(name, _cell([_timed(call, options.cap * unit)], unit))


if __name__ == "__main__":
    main()
