"""What a worker does with one task of a survey, and the records that it sends back."""

import base64
import re
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Literal, NamedTuple, TypedDict, TypeVar

import numpy as np
from flint import fmpz

from dfes_core.errors import InputError, collecting_notices
from dfes_core.formats.graph_files import parse_graph
from dfes_core.formats.readers import graph6
from dfes_core.formats.text import Source
from dfes_core.graphs.admission import ReadOptions, build
from dfes_core.graphs.graph import Graph, lattice_of
from dfes_core.loading import load
from dfes_core.notation import json_integer

from ..divisors.gonalities import gonality
from ..groups.critical_group import invariants
from ..linalg.conversions import to_fmpz_mat
from ..linalg.small_groups import small_groups
from .draws import drawn_groups
from .tasks import Blocks, Draws, Given, LineBatch, Listed, Task, Unreadable, WholeFile
from .tiny_gonalities import gonalities
from .tiny_graphs import groups

# How a graph's group is found: by FLINT's dense Smith form, by `small_groups`, or by `invariants`. Only
# "auto" hands whole batches of lines or draws to a kernel.
Method = Literal["auto", "flint", "stack", "general"]

_FLINT_VERTICES = 30  # up to this size FLINT alone is quicker
_STACKED_VERTICES = 100  # and up to this `small_groups` is, even for one graph and uncompiled
_SHORT = 2**53  # JSON holds a smaller integer as it is
_TINY_BUDGET = 0.1  # seconds, which the search on a tiny graph never takes

K = TypeVar("K", bound=Hashable)


class Finding(NamedTuple):
    """The numbers of one graph, or the `error` that kept it from having any."""

    vertices: int | None = None
    edges: int | None = None
    invariant_factors: tuple[int, ...] | None = None
    error: str | None = None
    gonality: int | None = None
    bounds: tuple[int, int] | None = None  # on a gonality whose search ran out of time

    def as_json(self) -> list[Any]:
        """Long integers go as text, since Python's JSON refuses them."""
        rest: list[Any] = [self.error]  # the fields after it are left off unless they are set
        if self.bounds:
            rest += [self.gonality, self.bounds]
        elif self.gonality is not None:
            rest.append(self.gonality)
        if self.edges is None or self.invariant_factors is None:
            return [*self[:3], *rest]
        numbers: list[Any] = [self.edges, *self.invariant_factors]
        if max(numbers) >= _SHORT:
            numbers = list(map(json_integer, numbers))
        return [self.vertices, numbers[0], numbers[1:], *rest]

    @classmethod
    def from_json(cls, fields: list[Any]) -> "Finding":
        vertices, edges, factors, *rest = fields
        if factors is None:
            return cls(*fields)
        if type(edges) is not int or (factors and type(factors[-1]) is not int):  # the last is the largest
            edges, *factors = (n if type(n) is int else int(fmpz(n)) for n in (edges, *factors))
        return cls(vertices, edges, tuple(factors), *rest[:2], *map(tuple, rest[2:]))

    @classmethod
    def from_numbers(cls, line: str) -> "Finding":
        """From "vertices edges factor…", and perhaps ":gonality"."""
        line, _, gonality = line.partition(":")
        vertices, edges, *factors = map(int, line.split() if len(line) < 600 else map(fmpz, line.split()))
        return cls(vertices, edges, tuple(factors), None, int(gonality) if gonality else None)


class Report(TypedDict):
    """Graph number i of a task has `findings[which[i]]`. In a census most graphs share theirs with others."""

    findings: list[list[Any]]
    which: list[int]
    notices: list[str]


def _report(keys: Sequence[K], finding: Callable[[K], Finding], notices: list[str]) -> Report:
    numbers: dict[Finding, int] = {}
    number_of = {key: numbers.setdefault(finding(key), len(numbers)) for key in dict.fromkeys(keys)}
    which = list(map(number_of.__getitem__, keys))
    return Report(findings=[found.as_json() for found in numbers], which=which, notices=notices)


def joined(reports: list[Report]) -> Report:
    """The report of a task, from those of its pieces."""
    if len(reports) == 1:
        return reports[0]
    found = [
        Finding.from_json(report["findings"][number]) for report in reports for number in report["which"]
    ]
    return _report(found, lambda same: same, [message for report in reports for message in report["notices"]])


def upgraded(stored: Any) -> Any:
    """A version 1 checkpoint has a line of text for each graph: its numbers, or "!" and its error."""
    if "outcomes" not in stored:
        return stored

    def finding(line: str) -> Finding:
        return Finding(error=line[1:]) if line.startswith("!") else Finding.from_numbers(line)

    return _report(stored["outcomes"], finding, stored.get("notices", []))


def graph_lines(text: str, first: int = 0) -> tuple[Sequence[int], list[str]]:
    """The numbers and the text of the lines that are not blank or comments."""
    if not re.search(r"[^?-~:\n]|\n\n|^\n", text):
        return range(first, first + len(lines := text.split())), lines
    every = enumerate(map(graph6.without_header, text.split("\n")), first)
    kept = {number: line for number, line in every if line and line[0] not in "#%"}
    return list(kept), list(kept.values())


def _factors(graph: Graph, method: Method) -> tuple[int, ...]:
    """Lattices have many factors, which `small_groups` would leave unsettled."""
    if method == "flint" or (method == "auto" and len(graph) <= _FLINT_VERTICES):
        diagonal = to_fmpz_mat(graph.laplacian.dense()[1:, 1:]).snf()
        return tuple(int(diagonal[i, i]) for i in range(len(graph) - 1) if diagonal[i, i] > 1)
    if method == "stack" or (method == "auto" and len(graph) <= _STACKED_VERTICES and not lattice_of(graph)):
        (factors,) = small_groups(graph.laplacian.dense()[None, 1:, 1:])
        if factors is not None:
            return factors
        if method == "stack":
            raise InputError('the method "stack" cannot settle this group from its last minors')
    return invariants(graph).invariant_factors


@dataclass(frozen=True)
class Work:
    options: ReadOptions
    gonality: bool = False
    budget: float | None = None
    method: Method = "auto"

    def __call__(self, task: Task) -> Report:
        with collecting_notices() as notices:
            if isinstance(task, LineBatch):  # a notice for each of a million graphs would help nobody
                return self._lines(graph_lines(task.text)[1])
            findings = self._findings(task)
            return _report(findings, lambda found: found, list(dict.fromkeys(notices)))

    def _find(self, read: Callable[[], Graph]) -> Finding:
        try:
            graph = read()
            factors = _factors(graph, self.method)
            searched = gonality(graph, budget=self.budget) if self.gonality else None
        except InputError as error:
            return Finding(error=str(error))
        found = Finding(len(graph), graph.edge_count, factors)
        if searched and searched.value is None:
            return found._replace(bounds=(searched.lower, searched.upper))
        return found._replace(gonality=searched.value) if searched else found

    def _findings(self, task: Draws | Blocks | WholeFile | Given | Listed | Unreadable) -> list[Finding]:
        match task:
            case Draws(_, spec, first, count):
                plain = self.options.weight is None and self.options.subdivide == 1 and not self.gonality
                batched = plain and self.options.lattice is None and self.method == "auto"
                known = drawn_groups(task) if batched else [None] * count
                return [
                    Finding(*found) if found else self._draw(spec, seed)
                    for seed, found in enumerate(known, first)
                ]
            case WholeFile(_, name, encoded):
                return [
                    self._find(partial(parse_graph, Source(name, base64.b64decode(encoded)), self.options))
                ]
            case Blocks(_, _, _, texts):
                sources = (Source("the graph", text.encode()) for text in texts)
                return [self._find(partial(parse_graph, source, self.options)) for source in sources]
            case Given(_, graphs):
                return [finding for graph in graphs for finding in self._findings(graph)]
            case Listed():
                return [self._find(task.graph)]
        return [Finding(error=task.error)]

    def _draw(self, spec: str, seed: int) -> Finding:
        return self._find(partial(load, spec, replace(self.options.without_file(), seed=seed)))

    def _line(self, line: str) -> Finding:
        return self._find(lambda: build("the graph", graph6.decode(line), self.options))

    @property
    def has_kernels(self) -> bool:
        """Whether tiny graphs in graph6 can be done without Python."""
        has_time = self.budget is None or self.budget >= _TINY_BUDGET
        return self.method == "auto" and self.options.subdivide == 1 and has_time

    def _lines(self, lines: list[str]) -> Report:
        if not (lines and self.has_kernels):
            return _report(lines, self._line, [])
        text = np.frombuffer("\n".join(lines).encode() + b"\n", np.uint8)
        found = groups(text).tobytes().decode().split("\n")
        if self.gonality:
            found = [
                f"{numbers}:{value}" if numbers and value else ""
                for numbers, value in zip(found, gonalities(text).tolist())
            ]
        keys = [numbers or self._line(line) for numbers, line in zip(found, lines)]
        return _report(keys, lambda key: Finding.from_numbers(key) if isinstance(key, str) else key, [])
