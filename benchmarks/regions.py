"""Regions beside the box, piles on each lattice beside the square, a film, and the largest pictures."""

import argparse
import tempfile
from functools import partial

from harness import DFES, agree, best, heading, row, share, whole_process
from peers import pari_on_torus

import dfes

OTHERS = ("triangular", "honeycomb", "moore", "cubic", "kagome")


def discs() -> None:
    heading("identity", "disc", "box", "ratio")
    for side in (512, 2048):
        disc, box = (
            best(partial(dfes.identity, f"{name}:{side}", shaped=True), 3) for name in ("disc", "box")
        )
        row(f"of width {side}", disc, box, share(disc, box, 4))


def lattices() -> None:
    heading("2¹⁸ grains", "time", "beside the square")
    square = best(partial(dfes.pile, 2**18))
    row("square", square, "")
    for lattice in OTHERS:
        timing = best(partial(dfes.pile, 2**18, lattice=lattice))
        agree(int(timing.result.final.sum()), 2**18, lattice)
        row(lattice, timing, share(timing, square, 4))


def commands(records: bool) -> None:
    unit = pari_on_torus(20)
    heading(f"whole command; P20 is {unit}", "time", "in P20", "peak memory")
    lines = [
        ("orbit torus:16 --density 2.25 --draw {}/states.gif", 2, None),
        ("pile 2^24", 30, None),
        ("identity box:8192 --draw {}/identity.png", 150, 3),
    ]
    if records:
        lines = [("pile 2^26", None, None), ("identity box:16384 --draw {}/identity.png --bare", None, None)]
    for line, most, gigabytes in lines:
        with tempfile.TemporaryDirectory() as folder:
            timing, peak = whole_process([*DFES, *line.format(folder).split()])
        memory = f"{peak:.2f} GB" + f" (over {gigabytes} GB)" * bool(gigabytes and peak > gigabytes)
        row(f"`dfes {line.replace('{}/', '')}`", timing, share(timing, unit, most or float("inf")), memory)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--records", action="store_true", help="only 2^26 grains and box:16384, which take long"
    )
    if not (records := parser.parse_args().records):
        discs()
        lattices()
    commands(records)
