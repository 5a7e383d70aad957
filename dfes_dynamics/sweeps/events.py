"""The file of raw avalanches.

A chain's lines are part of its task's result. So they reach the checkpoint, a resumed run writes the whole
file again from there, and only the chains that are under way are ever in memory. A kernel writes the
digits, which in Python would take longer than the avalanches that they describe.
"""

import os
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from dfes_algebra import Graph, InputError
from dfes_core.compilation import kernel
from dfes_core.errors import flag, shown
from dfes_core.exact.arrays import Array
from dfes_core.files import PathLike, atomic_open, check_distinct, check_suffix, check_writable
from dfes_core.loading import names_a_file
from dfes_core.running.runner import Runner
from dfes_core.tabular import Table

from .result import MEASURES

_TEN = np.uint64(10)
_ZERO_DIGIT, _COMMA, _NEW_LINE = b"0,\n"


def _plain(columns: Array, out: Array) -> int:
    text = "".join(",".join(map(str, row)) + "\n" for row in columns.T.tolist()).encode()
    out[len(out) - len(text) :] = np.frombuffer(text, np.uint8)
    return len(out) - len(text)


@kernel(lambda columns, out: 32 * columns.size, plain=_plain)
def _write_backwards(columns: Array, out: Array) -> int:
    """Fill the end of `out`, and return where the text starts."""
    start = len(out)
    for row in range(columns.shape[1] - 1, -1, -1):
        for column in range(len(columns) - 1, -1, -1):
            start -= 1
            out[start] = _NEW_LINE if column == len(columns) - 1 else _COMMA
            rest = np.uint64(columns[column, row])
            while True:
                start -= 1
                out[start] = np.uint64(_ZERO_DIGIT) + rest % _TEN
                rest //= _TEN
                if not rest:
                    break
    return start


def csv_lines(columns: Array) -> str:
    r"""Lines of CSV from columns of integers, none negative.

    >>> csv_lines(np.array([[0, 12], [345, 6]]))
    '0,345\n12,6\n'
    """
    out = np.empty(columns.size * (len(str(columns.max())) + 1), np.uint8)
    return out[_write_backwards(columns, out) :].tobytes().decode()


def check_events(path: PathLike, sources: Any, runner: Runner) -> None:
    """Refuse a file that cannot be written, or that the run reads or saves its work in."""
    if not isinstance(path, str | os.PathLike) or path in ("", "-"):
        raise InputError(f"{flag('events')} takes the name of a file, not {shown(path)}")
    check_suffix(path, "csv")
    check_writable(path)
    inputs = filter(names_a_file, sources if isinstance(sources, list | tuple) else [sources])
    saved = {"the checkpoint": runner.checkpoint} if runner.checkpoint else {}
    check_distinct(inputs, saved | {f"the events file {path}": path})


@contextmanager
def event_writer(path: PathLike) -> Iterator[Callable[[Graph, str], None]]:
    """A function that writes the lines of a graph's next chain. The file appears once it is whole."""
    chains = Counter[str]()
    with atomic_open(path) as stream:

        def write(graph: Graph, lines: str) -> None:
            start = Table([graph.name, chains[graph.name], ""], []).csv().removesuffix("\n")  # type: ignore[list-item]
            chains[graph.name] += 1
            stream.write(start + lines[:-1].replace("\n", "\n" + start) + "\n")

        stream.write(Table(["graph", "chain", *MEASURES], []).csv())
        yield write
