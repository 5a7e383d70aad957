"""Loading an edge list of a million edges, beside `networkx.read_edgelist`; and DOT, beside P20."""

import sys
import tempfile
from functools import partial
from pathlib import Path

import networkx as nx
import numpy as np
from harness import agree, best, heading, ratio, row, whole_process
from peers import pari_on_torus

import dfes

VERTICES, EDGES = 200_000, 1_000_000
COMMENTS = "# A random graph\n# FromNodeId ToNodeId\n"


def random_edges() -> list[list[int]]:
    """A random path through all the vertices, and random pairs, in random order."""
    random = np.random.default_rng(0)
    path = random.permutation(VERTICES)
    pairs = np.vstack([np.column_stack([path[:-1], path[1:]]), random.integers(VERTICES, size=(EDGES, 2))])
    pairs = pairs[pairs[:, 0] != pairs[:, 1]]
    _, first = np.unique(np.sort(pairs) @ [VERTICES, 1], return_index=True)
    return random.permutation(pairs[np.sort(first)[:EDGES]]).tolist()


def dot(path: Path, size: int = 100_000) -> None:
    """A ring with quoted names and an attribute on each edge, read by a whole process."""
    lines = (f'  "n{i}" -- "n{(i + 1) % size}" [color=red];\n' for i in range(size))
    path.write_text("graph {\n" + "".join(lines) + "}\n")
    script = "import sys, dfes; print(dfes.load_graph(sys.argv[1]).edge_count)"
    ours, gigabytes = min(whole_process([sys.executable, "-c", script, str(path)]) for _ in range(3))
    agree(ours.result, str(size), "DOT")
    heading("DOT edges", "dfes", "in P20 (at most 10)", "GB (at most 0.4)")
    row(f"{size:,}", ours, f"{ours.seconds / pari_on_torus(20).seconds:.2f}", f"{gigabytes:.2f}")


def main() -> None:
    edges = random_edges()
    heading("names", "separator", "dfes", "networkx", "times faster")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "graph.txt")
        for names, prefix in (("integers", ""), ("words", "Gene_")):
            for separator, mark in (("space", " "), ("tab", "\t")):
                path.write_text(COMMENTS + "".join(f"{prefix}{u}{mark}{prefix}{v}\n" for u, v in edges))
                ours = best(partial(dfes.load_graph, path), 2)
                theirs = best(partial(nx.read_edgelist, path), 2)
                degrees = dict(zip(map(str, ours.result.vertices), map(int, ours.result.degrees)))
                agree(degrees, dict(theirs.result.degree), names)
                row(names, separator, ours, theirs, ratio(ours, theirs, 2))
                del ours, theirs
        dot(Path(folder, "graph.dot"))


if __name__ == "__main__":
    main()
