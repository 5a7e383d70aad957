"""nauty's graph6, sparse6 and digraph6: one graph a line."""

import re

import numpy as np

from ...errors import InputError
from ...exact.arrays import Array
from ...graphs.admission import RawGraph, ReadOptions
from ...graphs.edges import check_size
from ..text import Source

_HEADER = re.compile(r">>(?:graph|sparse|digraph)6<<")
_LINE = re.compile(r"[:&]?[?-~]+")


def without_header(line: str) -> str:
    return _HEADER.sub("", line.strip(), count=1).lstrip()


def _size(text: str) -> tuple[int, str]:
    """The number of vertices, and the rest of the line."""
    start, stop = (2, 8) if text.startswith("~~") else (1, 4) if text.startswith("~") else (0, 1)
    if len(text) < stop:
        raise InputError("the line ends within its vertex count")
    size = 0
    for character in text[start:stop]:
        size = 64 * size + ord(character) - 63
    return size, text[stop:]


def _length(size: int) -> int:
    return (size * (size - 1) // 2 + 5) // 6


def looks_like_graph6(lines: list[str]) -> bool:
    """Whether the first lines of a file are graphs. A few may be damaged; a word may fit by chance."""

    def fits(line: str) -> bool:
        if not _LINE.fullmatch(line):
            return False
        return line[0] in ":&~" or len(line) - 1 == _length(ord(line[0]) - 63)

    if lines and _HEADER.match(lines[0].strip()):
        return True
    good = sum(fits(line.strip()) for line in lines)
    return good > 0 and (
        2 * good > len(lines) or not any(re.search(r"\d[\s,;]|[,;]", line) for line in lines)
    )


def is_one_graph(line: str) -> bool:
    """Tell whether a text is exactly the code of a graph, with the right length and with zeros as padding."""
    if not _LINE.fullmatch(line):
        return False
    try:
        size, rest = _size(line.lstrip(":&"))
    except InputError:
        return False
    if line[0] == ":":  # sparse6 may have any length
        return True
    used = size * size if line[0] == "&" else size * (size - 1) // 2
    return len(rest) == (used + 5) // 6 and not _bits(rest)[used:].any()


def _bits(text: str) -> Array:
    sextets = np.frombuffer(text.encode(), np.uint8) - np.uint8(63)
    return np.unpackbits(sextets[:, None], axis=1)[:, 2:].ravel()


def _digraph(size: int, rest: str) -> RawGraph:
    """The bits are the adjacency matrix, row by row."""
    if len(rest) != (length := (size * size + 5) // 6):
        raise InputError(f"digraph6 on {size} vertices has {length} characters of arcs, not {len(rest)}")
    tails, heads = np.nonzero(_bits(rest)[: size * size].reshape(size, size))
    return RawGraph(range(size), tails, heads, None, "directed")


def decode(line: str) -> RawGraph:
    if not _LINE.fullmatch(line):
        raise InputError("this is not graph6 or sparse6: only the characters from ? to ~ may occur")
    if line[0] == "&":
        return _digraph(*_size(line[1:]))
    size, rest = _size(line.removeprefix(":"))
    check_size("the graph", size)
    if line[0] != ":" and len(rest) != _length(size):
        raise InputError(
            f"graph6 on {size} vertices has {_length(size)} characters of edges, not {len(rest)}"
        )
    bits = _bits(rest)
    if line[0] != ":":
        found = np.flatnonzero(bits[: size * (size - 1) // 2])
        starts = np.arange(size) * (np.arange(size) - 1) // 2
        heads = np.searchsorted(starts, found, side="right") - 1
        return RawGraph(range(size), found - starts[heads], heads)
    # Each record is a bit that advances the current vertex, then a vertex: a neighbour, or, if it
    # lies ahead, the new current vertex.
    width = max((size - 1).bit_length(), 1)
    records = bits[: len(bits) // (width + 1) * (width + 1)].reshape(-1, width + 1)
    others = np.zeros(len(records), np.int64)
    for column in records[:, 1:].T:
        others = 2 * others + column
    steps = np.cumsum(records[:, 0], dtype=np.int64)
    jumps = np.maximum.accumulate(np.concatenate([[0], others - steps]))
    current = steps + jumps[:-1]
    edges = (others <= current) & (current < size)
    return RawGraph(range(size), others[edges], current[edges])


def recognises(source: Source) -> bool:
    return looks_like_graph6(source.head)


def read(source: Source, options: ReadOptions) -> RawGraph:
    lines = [(number, text) for number, line in source.lines() if (text := without_header(line))]
    if not lines:
        raise InputError(f"{source.name} is empty: it has no graph")
    if options.weight is not None:
        raise source.error(None, "graph6 and sparse6 have no weights")
    try:
        raw = decode(lines[0][1])
    except InputError as error:
        raise source.error(lines[0][0], str(error)) from None
    if len(lines) > 1:
        raise source.error(lines[1][0], f"the file holds {len(lines):,} graphs; `dfes survey` takes many")
    return raw._replace(title={":": "sparse6", "&": "digraph6"}.get(lines[0][1][0], "graph6"))
