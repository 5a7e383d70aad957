"""Jobs of hand size, from start to exit: with an empty cache of kernels, and with a full one.

The target is three times `dfes invariants petersen`.
"""

import os
import subprocess
import sys
import tempfile

from harness import DFES, agree, heading, row, whole_process

FEW = "--samples 36"
COMMANDS = [
    "orbit cycle:4 --density 1",
    "orbit torus:8 --density 2.3",
    "basins torus:6 --density 2.25 --atoms 36 --states 36",
    f"staircase torus:6 --density 2..3:0.25 {FEW}",
    f"halting torus:6 --density 0.5..2:0.5 {FEW}",
    "filling torus:3 --energy 0..12",
    "filling torus:5 --energy 4",
    f"filling torus:6 --estimate --energy 30 {FEW}",
    f"avalanches box:6 {FEW}",
    f"threshold torus:6 {FEW}",
    f"activity torus:6 --density 2.3 {FEW}",
    f"activity torus:6 --density 2.3 --noise 0.01 {FEW}",
    f"activity torus:6 --density 0.8 --rule manna {FEW}",
    "invariants gnp:100,0.5",
    "invariants gnp:150,0.5",
    "invariants regular:3,150 --generators",
    "invariants paley:149",
    "invariants complete:150",
    "invariants torus:12",
]
CALLS = ["Sandpile('torus:8').orbit([2, 3] * 32).period", "invariants('gnp:150,0.1').invariant_factors"]


def quickest(command: list[str], cache: str) -> tuple[float, str]:
    os.environ["NUMBA_CACHE_DIR"] = cache
    timing = min(whole_process(command)[0] for _ in range(3))
    return timing.seconds, timing.result


def main() -> None:
    jobs = {f"`dfes {line}`": [*DFES, *line.split()] for line in COMMANDS}
    jobs |= {f"`{call}`": [sys.executable, "-c", f"import dfes; print(dfes.{call})"] for call in CALLS}
    with tempfile.TemporaryDirectory() as scratch:
        full = sys.argv[1] if len(sys.argv) > 1 else f"{scratch}/full"
        subprocess.run([*DFES, "compile"], env=os.environ | {"NUMBA_CACHE_DIR": full}, check=True)
        heading("job", "cold", "warm", "Petersen", "cold, in times Petersen")
        for name, command in jobs.items():
            (cold, first), (warm, second) = quickest(command, f"{scratch}/empty"), quickest(command, full)
            yardstick, _ = quickest([*DFES, "invariants", "petersen"], full)  # each time, as speeds drift
            agree(first, second, name)
            agree(os.path.exists(f"{scratch}/empty"), False, f"{name}, which compiled a kernel")
            row(
                name,
                f"{cold:.2f} s",
                f"{warm:.2f} s",
                f"{yardstick:.2f} s",
                f"{cold / yardstick:.1f}" + " (over 3)" * (cold > 3 * yardstick),
            )


if __name__ == "__main__":
    main()
