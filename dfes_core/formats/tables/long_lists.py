"""Long edge lists of two plain names a row, read in bulk. Any other is left to `edgelist`, which agrees."""

import re
from collections import defaultdict
from collections.abc import Hashable, Sequence
from itertools import count

import numpy as np

from ...exact.arrays import Array
from ...graphs.admission import RawGraph, ReadOptions
from ...memory import require_memory
from ..numbers import is_number
from ..text import NO_SPREADSHEET_ERROR, Source
from .cells import Row, split_row
from .columns import named_ends
from .comments import NETWORKX_PREAMBLE, Surroundings, marked_data
from .edgelist import check_names

_FEWEST_ROWS = 1000
_BYTES_PER_BYTE = 14
_COMMENTS = re.compile(rf"(?:[ \t]*(?:[#%]{NO_SPREADSHEET_ERROR}[^\n]*)?\n)*+")
_NOT_SEPARATORS = bytes(set(range(256)) - set(b" \t,\n"))
_INTEGERS = re.compile(r"(?:(?:0|[1-9][0-9]{0,17}+)\n)*+")  # each has one spelling
_WORD = r"\w[\w.@/]*+(?:-[\w.@/]++)*+"


def _is_paired(text: str, mark: str) -> bool:
    """Whether every line has exactly one separator."""
    return text.encode().translate(None, _NOT_SEPARATORS) == f"{mark}\n".encode() * text.count("\n")


def _one_name_a_line(text: str, mark: str) -> str | None:
    if mark != "," and not _is_paired(text, mark):
        text, mark = re.sub(r"[ \t]+", " ", text), " "
    return text.replace(mark, "\n") if _is_paired(text, mark) else None


def _listed(names: Sequence[Hashable], ends: Array) -> RawGraph:
    return RawGraph(names, ends[::2], ends[1::2], None, "listed", title="edge list", undeclared=len(names))


def _has_marked_edges(source: Source, top: list[str], mark: str, names: Sequence[Hashable]) -> bool:
    """Return whether any line above the first row is an edge whose first name begins with `#` or `%`."""
    leading = _COMMENTS.match(source.text)
    lines = leading[0].split("\n") if leading else []
    delimiter = None if mark == " " else mark
    marked = [split_row(number, line, "", delimiter) for number, line in enumerate(lines, 1) if line.strip()]
    first = Row(len(lines), top)
    if not any(map(Surroundings([first], delimiter).fits, marked)):
        return False
    around = Surroundings([first], delimiter, list(map(str, names)))
    return bool(marked_data(source, marked, [], around))


def read_long_list(source: Source, options: ReadOptions) -> RawGraph | None:
    if (
        options.format not in (None, "edgelist")
        or options.weight is not None
        or options.header
        or options.columns
        or NETWORKX_PREAMBLE.match(source.text)
    ):
        return None
    require_memory(_BYTES_PER_BYTE * len(source.data), f"reading {source.name}")
    if re.match(r"[#%].* \{\}\n", source.text):  # an edge as networkx writes it, with a mark in its name
        return None
    text = _COMMENTS.sub("", source.text, count=1).rstrip().removesuffix(" {}").replace(" {}\n", "\n") + "\n"
    first = re.match(rf"({_WORD})([ \t,])[ \t]*({_WORD})\n", text)
    if not first or (length := text.count("\n")) < _FEWEST_ROWS:
        return None
    top = [first[1], first[3]]
    header = options.header is None and named_ends(top, 2) == (0, 1)
    if header:
        text = text[first.end() :]
    elif named_ends(top, 2) or top[1] in (str(length - 1), str((length - 1) // 2)):  # perhaps a count
        return None
    if (column := _one_name_a_line(text, first[2])) is None:
        return None
    if _INTEGERS.fullmatch(column):
        numbers, ends = np.unique(np.fromstring(column, np.int64, sep=" "), return_inverse=True)
        integers = numbers.tolist()
        return None if _has_marked_edges(source, top, first[2], integers) else _listed(integers, ends)
    positions: dict[str, int] = defaultdict(count().__next__)
    ends = np.fromiter(map(positions.__getitem__, column[:-1].split("\n")), np.int64)
    names, reused = list(positions), np.isin(ends[:2], ends[2:])
    if not all(map(re.compile(_WORD).fullmatch, names)):
        return None
    # Whether the first row is a header depends on its names being used again.
    if header and not positions.keys().isdisjoint(top):
        return None
    if not (reused.all() or (reused.any() and not all(map(is_number, names[2:])))):
        return None
    if _has_marked_edges(source, top, first[2], names):
        return None
    check_names(
        source, names, lambda name: next(n for n, line in source.lines() if name in re.split(r"[\s,]", line))
    )
    return _listed(names, ends)
