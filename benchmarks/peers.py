"""The Smith forms of PARI, FLINT and LinBox, each timed in a process of its own on one core.

Each takes a SciPy sparse matrix and a cap in seconds, and gives the invariant factors above 1.
"""

import json
import shlex
import subprocess
import sys
import tempfile
from functools import cache
from pathlib import Path
from typing import Any

import scipy.sparse
from harness import Timing, peer

from dfes import load_graph

_SOURCE = Path(__file__).with_name("linbox.cpp")
_PROGRAM = _SOURCE.parent.parent / "build" / "linbox"
_FLINT = """
import json, sys, time, flint
matrix = flint.fmpz_mat(json.load(sys.stdin))
start = time.perf_counter()
form = matrix.snf()
seconds = time.perf_counter() - start
print(json.dumps([seconds, [int(form[i, i]) for i in range(min(form.nrows(), form.ncols()))]]))
"""


def reduced_laplacian(graph: Any) -> Any:
    matrix = load_graph(graph).laplacian
    return scipy.sparse.csr_array((matrix.data, matrix.indices, matrix.indptr))[1:, 1:]


def _factors(timing: Timing) -> Timing:
    return (
        timing if timing.capped else timing._replace(result=tuple(sorted(d for d in timing.result if d > 1)))
    )


def pari(matrix: Any, cap: float) -> Timing:
    entries = matrix.tocoo()
    listed = json.dumps([(entries.row + 1).tolist(), (entries.col + 1).tolist(), entries.data.tolist()])
    script = (
        f"E = {listed}; M = matrix({matrix.shape[0]}, {matrix.shape[1]});\n"
        "for(k = 1, #E[1], M[E[1][k], E[2][k]] = E[3][k]);\n"
        "t = getwalltime(); d = matsnf(M); print([max(getwalltime() - t, 1) / 1000., d]);\n"
    )
    return _factors(peer(["gp", "-q", "-f", "-s", "4G", "-D", "nbthreads=1"], script, cap))


def flint(matrix: Any, cap: float) -> Timing:
    return _factors(peer([sys.executable, "-c", _FLINT], json.dumps(matrix.toarray().tolist()), cap))


def _built() -> Path:
    if not _PROGRAM.exists():
        flags = subprocess.check_output(["pkg-config", "--cflags", "--libs", "linbox"], text=True)
        _PROGRAM.parent.mkdir(exist_ok=True)
        compiler = ["g++", "-O2", "-march=native", "-w", str(_SOURCE), "-o", str(_PROGRAM)]
        subprocess.run([*compiler, *shlex.split(flags)], check=True)
    return _PROGRAM


def linbox(matrix: Any, cap: float, method: str = "adaptive") -> Timing:
    """`method` is "adaptive", for dense matrices, or "valence", for sparse ones."""
    entries = matrix.tocsr().tocoo()
    lines = (f"{i + 1} {j + 1} {x}\n" for i, j, x in zip(entries.row, entries.col, entries.data))
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "matrix.sms")
        path.write_text("{} {} M\n".format(*matrix.shape) + "".join(lines) + "0 0 0\n")
        one_core = ["env", "OMP_NUM_THREADS=1", "OPENBLAS_NUM_THREADS=1"]
        return _factors(peer([*one_core, str(_built()), method, str(path)], "", cap))


@cache
def pari_on_torus(side: int) -> Timing:
    """A yardstick for work that no peer can do, so that a ratio means the same on any machine."""
    return pari(reduced_laplacian(f"torus:{side}"), 600)
