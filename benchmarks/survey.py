"""All connected graphs on 9 vertices, beside networkx and python-flint. Needs nauty's geng."""

import json
import shutil
import subprocess
import tempfile
from pathlib import Path

import networkx as nx
from flint import fmpz_mat
from harness import DFES, agree, best, heading, ratio, row, whole_process


def plain(path: Path) -> list[list[str]]:
    found = []
    for line in path.read_bytes().split():
        graph = nx.from_graph6_bytes(line)
        others = range(1, len(graph))
        form = fmpz_mat(
            [
                [len(around) if i == j else -(j in around) for j in others]
                for i, around in graph.adjacency()
                if i
            ]
        ).snf()
        found.append([str(d) for i in others if (d := form[i - 1, i - 1]) > 1])
    return found


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "connected9.g6")
        path.write_bytes(subprocess.check_output([shutil.which("nauty-geng") or "geng", "-qc", "9"]))
        theirs = best(lambda: plain(path), 1)
        heading(
            f"{len(theirs.result):,} graphs",
            "whole command",
            "peak memory",
            "plain loop",
            "times faster",
        )
        for name, flags in (("all cores", []), ("one core", ["--workers", "1"])):
            ours, peak = min(whole_process([*DFES, "survey", str(path), "--json", *flags]) for _ in range(3))
            agree(
                [json.loads(line)["invariant_factors"] for line in ours.result.splitlines()],
                theirs.result,
                name,
            )
            row(name, ours, f"{peak:.2f} GB", theirs, ratio(ours, theirs, 3))
