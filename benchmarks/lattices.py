"""Lattices by their characters. No peer reaches these sizes, so PARI on a small torus is the yardstick."""

from functools import partial

from harness import DFES, agree, best, heading, row, share, whole_process
from peers import pari_on_torus

from dfes import Graph, Lattice, complexity, invariants
from dfes_core.graphs.lattices import LATTICES
from dfes_core.notation import abridged

IN_PROCESS = ["torus:200", "hypercube:12", "box:200", "grid:200", "triangular:200", "honeycomb:200"]
IN_PROCESS += ["circulant:20000,1,2,7"]
COMMANDS = ["torus:1000", "torus:997", "torus:1024", "torus:32x32x32"]
UNIT_CELLS = {
    "square with steps 1 and 2": [(0, 0, step) for step in ((1, 0), (0, 1), (2, 0), (0, 2))],
    "Lieb": [(0, 1, (0, 0)), (1, 0, (0, 1)), (0, 2, (0, 0)), (2, 0, (1, 0))],
    "kagome": list(LATTICES["kagome"].edges),
    "four sites, steps up to 2, no symmetry": [
        *[(0, 1, (0, 0)), (1, 2, (2, -1)), (2, 3, (0, 1)), (3, 0, (-1, -2)), (0, 2, (1, 2))],
        *[(1, 3, (-2, 0)), (0, 0, (1, 0)), (2, 2, (2, 2)), (3, 1, (1, 1))],
    ],
}


def _factors(graph: str | Graph) -> tuple[int, ...]:
    return invariants(graph).invariant_factors


def own_lattices(unit) -> None:
    heading("150×150 torus of a `Lattice`", "vertices", "invariants", "warm, in process", "in P20")
    for name, edges in UNIT_CELLS.items():
        lattice = Lattice(edges)
        agree(
            _factors(lattice.torus(12)), invariants(lattice.torus(12).to_networkx()).invariant_factors, name
        )
        torus = lattice.torus(150)
        ours = best(partial(_factors, torus), 3)
        row(name, f"{len(torus):,}", f"{len(ours.result):,}", ours, share(ours, unit, 3))


def measure() -> None:
    small = pari_on_torus(20)
    agree(_factors("torus:20"), small.result, "torus:20")
    heading("invariant factors of", "invariants", "warm, in process", "PARI on torus:20", "share of that")
    for spec in IN_PROCESS:
        ours = best(partial(_factors, spec), 3)
        row(f"`{spec}`", f"{len(ours.result):,}", ours, small, f"{ours.seconds / small.seconds:.2f}")
    own_lattices(small)

    large = pari_on_torus(32)
    heading("`dfes invariants`", "whole command", "peak memory", "PARI on torus:32", "share of that")
    for spec in COMMANDS:
        ours, peak = whole_process([*DFES, "invariants", spec])
        if spec == COMMANDS[0]:  # resultants, which share no code with the characters' product
            agree(abridged(complexity(spec, method="spectrum"))[:10] in ours.result, True, spec)
        row(f"`{spec}`", ours, f"{peak:.2f} GB", large, f"{ours.seconds / large.seconds:.2f}")


if __name__ == "__main__":
    measure()
