"""The sources of a survey, cut into tasks for the runner.

A checkpoint knows a task by the digest of its fields, so their order and values are part of that format.
"""

import base64
from collections import deque
from collections.abc import Iterable, Iterator
from itertools import groupby, islice
from typing import Any, NamedTuple

import numpy as np

from dfes_core.errors import InputError
from dfes_core.exact.arrays import narrowed
from dfes_core.formats.containers import display_name
from dfes_core.formats.stream import Lines, batches
from dfes_core.formats.tables.several import Block
from dfes_core.graphs.admission import ReadOptions
from dfes_core.graphs.edges import Edges
from dfes_core.graphs.graph import Graph
from dfes_core.graphs.specs import is_random_spec, members
from dfes_core.loading import load, names_a_file

_GRAPHS_PER_TASK = 16
TINY_GRAPH6 = 12  # characters, which hold 12 vertices
_TINIEST_GRAPH6 = 9  # and 10 vertices, of which a kernel finds a whole task's gonalities within a second
_GRAPHS_PER_CALL = 512  # of that kernel, otherwise


class Draws(NamedTuple):
    """A spec, drawn with `draws` consecutive seeds."""

    kind: str
    name: str
    seed: int
    draws: int


class LineBatch(NamedTuple):
    """Consecutive lines of a file that has a graph on each."""

    kind: str
    name: str
    first_line: int
    text: str


class Blocks(NamedTuple):
    """Consecutive graphs of a file that gives several lines to each, and the line on which each begins."""

    kind: str
    name: str
    lines: list[int]
    texts: list[str]


class WholeFile(NamedTuple):
    kind: str
    name: str
    base64: str


class Unreadable(NamedTuple):
    kind: str
    name: str
    error: str


class Listed(NamedTuple):
    """A graph that is already read, as plain data. Counts of any size are in hexadecimal."""

    name: str
    size: int
    tails: list[int]
    heads: list[int]
    counts: list[str]

    @classmethod
    def of(cls, name: str, graph: Graph) -> "Listed":
        tails, heads, counts = (column.tolist() for column in graph.edges)
        return cls(name, len(graph), tails, heads, list(map(hex, counts)))

    def graph(self) -> Graph:
        counts = [int(count, 16) for count in self.counts]
        exact = narrowed(np.array([*counts, 4 * sum(counts)], object))[:-1]  # in a type that holds their sums
        edges = Edges(np.array(self.tails, np.int64), np.array(self.heads, np.int64), exact)
        return Graph(self.name, range(self.size), edges)


class Given(NamedTuple):
    """Graphs that were passed as objects."""

    kind: str
    graphs: list[Listed | Unreadable]


Task = Draws | LineBatch | Blocks | WholeFile | Unreadable | Given


def pieces(task: Task, *, by_kernel: bool = False) -> list[Task]:
    """A task as single graphs, for work that may take long on each. Tiny ones stay in batches."""
    match task:
        case Draws():
            return [task._replace(seed=task.seed + draw, draws=1) for draw in range(task.draws)]
        case Blocks():
            return [task._replace(lines=[line], texts=[text]) for line, text in zip(task.lines, task.texts)]
        case Given():
            return [task._replace(graphs=[graph]) for graph in task.graphs]
        case LineBatch():
            lines = task.text.split("\n")
            longest = max(map(len, lines))
            step = _GRAPHS_PER_TASK if longest <= TINY_GRAPH6 else 1
            if by_kernel and step > 1 and ":" not in task.text:
                step = len(lines) if longest <= _TINIEST_GRAPH6 else _GRAPHS_PER_CALL
            return [task._replace(text="\n".join(lines[at : at + step])) for at in range(0, len(lines), step)]
    return [task]


def is_named(source: Any) -> bool:
    return isinstance(source, str) or names_a_file(source)


def _named_tasks(source: Any, samples: int, options: ReadOptions) -> Iterator[Task]:
    try:
        if names_a_file(source):
            for batch in (found := batches(source, options)):
                if isinstance(batch, Lines):
                    yield LineBatch("lines", *batch)
                elif isinstance(batch, Block):
                    run: list[Any] = [batch, *islice(found, _GRAPHS_PER_TASK - 1)]
                    lines, texts = [block.line for block in run], [block.text for block in run]
                    yield Blocks("blocks", display_name(source), lines, texts)
                else:
                    yield WholeFile("file", batch.name, base64.b64encode(batch.data).decode())
            return
        for spec in members(source):
            count = samples if is_random_spec(spec) else 1
            for start in range(0, count, _GRAPHS_PER_TASK):
                yield Draws("spec", spec, options.seed + start, min(_GRAPHS_PER_TASK, count - start))
    except InputError as error:
        yield Unreadable("error", display_name(source), str(error))


def _listed(number: int, source: Any, options: ReadOptions) -> Listed | Unreadable:
    own = getattr(source, "name", None)
    name = own if own and isinstance(own, str) else f"graph {number}"
    try:
        return Listed.of(name, load(source, options))
    except InputError as error:
        return Unreadable("error", name, str(error))


def tasks(
    sources: Iterable[Any], samples: int, options: ReadOptions, origins: deque[list[int]]
) -> Iterator[Task]:
    """Cut the sources into tasks.

    For each task, `origins` receives the positions of the sources that it draws on: one for each graph of a
    `Given`, and otherwise a single one. What `options` say about files is held against an object only if no
    file is known to be there.
    """
    has_files = isinstance(sources, list | tuple) and any(map(names_a_file, sources))
    for named, run in groupby(enumerate(sources), lambda numbered: is_named(numbered[1])):
        if named:
            for position, source in run:
                for task in _named_tasks(source, samples, options):
                    origins.append([position])
                    yield task
        else:
            own = options.without_file() if has_files else options
            listed = ((position, _listed(position + 1, source, own)) for position, source in run)
            while batch := dict(islice(listed, _GRAPHS_PER_TASK)):
                origins.append(list(batch))
                yield Given("graphs", list(batch.values()))
