"""nauty's incremental sparse6, in which a line that begins with `;` lists the edges that change.

Such a line means nothing without those above it. It is rewritten as ordinary sparse6, so that the lines of
a stream can be handed out in any batches.
"""

import re

from ...errors import InputError
from . import graph6

_CHANGES = re.compile(r";[?-~]*")
_COUNT = re.compile(r":?(~~.{6}|~.{3}|.)")  # of the vertices, as a line begins


def _as_sparse6(lines: list[str]) -> list[str]:
    """Return lines that look as whole graphs do, by which a stream can be recognised."""
    return [":" + line[1:] + "?" if _CHANGES.fullmatch(line.strip()) else line for line in lines]


def is_incremental(lines: list[str]) -> bool:
    """Return whether the first lines of a file are a graph and then changes to it."""
    has_changes = any(map(_CHANGES.fullmatch, lines[1:]))
    return (
        has_changes and graph6.looks_like_graph6(lines[:1]) and graph6.looks_like_graph6(_as_sparse6(lines))
    )


def _edges(line: str) -> tuple[int, set[tuple[int, int]]]:
    raw = graph6.decode(line)
    return len(raw.vertices), set(zip(map(int, raw.first), map(int, raw.second)))


def _changed(previous: str, changes: str) -> str:
    """Return the graph that a line of changes makes of the previous one; or that line, if it cannot."""
    import networkx as nx

    if previous.startswith("&") or not (count := _COUNT.match(previous)):
        return changes
    try:
        order, edges = _edges(previous)
        edges ^= _edges(f":{count[1]}{changes[1:]}")[1]
    except InputError:  # whoever reads the line reports it
        return changes
    graph = nx.empty_graph(order)
    graph.add_edges_from(edges)
    return str(nx.to_sparse6_bytes(graph, header=False).decode().strip())


def _is_graph(line: str) -> bool:
    return line.lstrip()[:1] not in ("", "#", "%")


def _last_graph(batch: str) -> str:
    return graph6.without_header(next(filter(_is_graph, reversed(batch.split("\n"))), ""))


def expanded(batch: str, batch_before: str) -> str:
    """Return a batch of lines with each change as a whole graph. The batch before it is expanded already."""
    if ";" not in batch:
        return batch
    previous = _last_graph(batch_before)
    lines = batch.split("\n")
    for index, line in enumerate(lines):
        if line.startswith(";"):
            lines[index] = _changed(previous, line.strip())
        if _is_graph(line):
            previous = graph6.without_header(lines[index])
    return "\n".join(lines)
