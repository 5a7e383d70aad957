"""Loading an edge list of a million edges, beside `networkx.read_edgelist`."""

import tempfile
from functools import partial
from pathlib import Path

import networkx as nx
import numpy as np
from harness import agree, best, heading, ratio, row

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
                row(names, separator, ours, theirs, *ratio(ours, theirs, 2))
                del ours, theirs


if __name__ == "__main__":
    main()
