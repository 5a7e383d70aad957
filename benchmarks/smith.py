"""Smith transforms beside Sage's smith_form, and harmonic functions beside nmod_mat."""

import argparse
import json
from functools import partial

from flint import fmpz_mat, nmod_mat
from harness import DFES, agree, best, heading, peer, ratio, row, whole_process

from dfes import complexity, harmonic_module, load_graph, smith_form

SAGE = """
import json, sys, time
from passagemath_modules import ZZ, matrix
laplacian = matrix(ZZ, json.load(sys.stdin), sparse=False)
start = time.perf_counter()
middle, left, right = laplacian.smith_form()
seconds = time.perf_counter() - start
bits = max(int(x).bit_length() for x in left.list() + right.list())
print(json.dumps([seconds, [[int(d) for d in middle.diagonal()], bits]]))
"""


def transforms(sage: str | None) -> None:
    heading("graph", "dfes", "Sage", "times faster", "bits: determinant", "left", "right", "Sage")
    for spec in ("torus:16", "gnp:200,0.5", "torus:32"):
        rows = load_graph(spec).laplacian.dense().tolist()
        compared = sage is not None and spec != "torus:32"
        # Taking turns, and the best turn of each, evens out a machine whose speed drifts.
        turns = [
            (
                best(partial(smith_form, rows, transforms=True), 3),
                compared and peer([sage, "-c", SAGE], json.dumps(rows), 300),
            )
            for _ in range(3)
        ]
        ours = min((mine for mine, _ in turns), key=lambda timing: timing.seconds)
        form = ours.result
        agree(form.left * (fmpz_mat(rows) * form.right), fmpz_mat(form.to_numpy()[0].tolist()), spec)
        sizes = [max(abs(x).bit_length() for x in side.entries()) for side in (form.left, form.right)]
        comparison, theirs_bits = ("", ""), ""
        if compared:
            theirs = min((other for _, other in turns), key=lambda timing: timing.seconds)
            comparison = (str(theirs), ratio(ours, theirs, 20))
            if not theirs.capped:
                agree(list(form.diagonal), theirs.result[0], spec)
                theirs_bits = theirs.result[1]
        row(spec, ours, *comparison, complexity(spec).bit_length(), *sizes, theirs_bits)


def harmonic() -> None:
    heading("dfes, torus:400 mod 103", "peak memory", "nmod_mat, torus:64 mod 103", "times faster")
    unreduced = nmod_mat(load_graph("torus:64").laplacian.dense().tolist(), 103)
    theirs = best(lambda: unreduced.nullspace()[1], 2)
    agree(theirs.result, len(harmonic_module("torus:64", 103).periods), "torus:64 mod 103")
    ours, peak = whole_process([*DFES, "harmonic", "torus:400", "--mod", "103", "--json"])
    row(f"{ours}, whole command", f"{peak:.2f} GB", theirs, ratio(ours, theirs, 1))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sage", metavar="PYTHON", help="an interpreter that has passagemath installed")
    transforms(parser.parse_args().sage)
    harmonic()
