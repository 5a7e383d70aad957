"""Atom filling of the 4×4 torus beside a plain gather programme, which needs about 6 GB."""

import json

import numba
import numpy as np
from harness import DFES, agree, best, heading, ratio, row, whole_process

from dfes import filling, invariants

TOP, CAP = 30, 7


@numba.njit
def gather(target: np.ndarray, source: np.ndarray, index: np.ndarray, sign: int) -> None:
    for atom in range(len(target)):
        target[atom] += sign * source[index[atom]]


def plain() -> list[dict[int, int]]:
    """Multiply by (1 − (x·a)⁸) / (1 − x·a) for each site: two gathers for each site and energy."""
    group = invariants("torus:4")
    atoms = np.arange(group.order, dtype=np.uint32).reshape(group.invariant_factors)
    table = np.zeros((TOP + 1, group.order), np.int32)
    table[0, 0] = 1
    for label in group.to_numpy().T.astype(int):
        for power, energies, sign in ((CAP + 1, range(TOP, CAP, -1), -1), (1, range(1, TOP + 1), 1)):
            index = np.roll(atoms, power * label, range(atoms.ndim)).ravel()
            for energy in energies:
                gather(table[energy], table[energy - power], index, sign)
    return [{m: int(n) for m, n in enumerate(np.bincount(layer)) if n} for layer in table]


if __name__ == "__main__":
    filling("torus:3", "0..20")
    heading("torus:4, energies 0..30: dfes", "plain gather", "times faster")
    ours, theirs = best(lambda: filling("torus:4", range(TOP + 1)), 2), best(plain, 1)
    agree([dict(found.histogram) for found in ours.result], theirs.result, "the histograms")
    row(ours, theirs, ratio(ours, theirs, 3))
    heading("`dfes filling torus:4 --energy 0..112`", "peak memory", "at most")
    whole, peak = whole_process(
        [*DFES, "filling", "torus:4", "--energy", "0..112", "--memory", "4GB", "--json"]
    )
    agree(len(json.loads(whole.result)["filling"]), 113, "the number of energies")
    row(whole, f"{peak:.2f} GB", "4 GB" + " (missed)" * (peak > 4))
