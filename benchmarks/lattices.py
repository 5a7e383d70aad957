"""Lattices by their characters. No peer reaches these sizes, so PARI on a small torus is the yardstick."""

from functools import partial

from harness import DFES, agree, best, heading, row, whole_process
from peers import pari_on_torus

from dfes import complexity, invariants
from dfes_core.notation import abridged

IN_PROCESS = ["torus:200", "hypercube:12", "box:200", "grid:200", "triangular:200", "honeycomb:200"]
IN_PROCESS += ["circulant:20000,1,2,7"]
COMMANDS = ["torus:1000", "torus:997", "torus:1024", "torus:32x32x32"]


def _factors(spec: str) -> tuple[int, ...]:
    return invariants(spec).invariant_factors


def measure() -> None:
    small = pari_on_torus(20)
    agree(_factors("torus:20"), small.result, "torus:20")
    heading("invariant factors of", "invariants", "warm, in process", "PARI on torus:20", "share of that")
    for spec in IN_PROCESS:
        ours = best(partial(_factors, spec), 3)
        row(f"`{spec}`", f"{len(ours.result):,}", ours, small, f"{ours.seconds / small.seconds:.2f}")

    large = pari_on_torus(32)
    heading("`dfes invariants`", "whole command", "peak memory", "PARI on torus:32", "share of that")
    for spec in COMMANDS:
        ours, peak = whole_process([*DFES, "invariants", spec])
        if spec == COMMANDS[0]:  # resultants, which share no code with the characters' product
            agree(abridged(complexity(spec, method="spectrum"))[:10] in ours.result, True, spec)
        row(f"`{spec}`", ours, f"{peak:.2f} GB", large, f"{ours.seconds / large.seconds:.2f}")


if __name__ == "__main__":
    measure()
