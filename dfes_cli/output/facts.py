"""Results that are a list of named facts, kept in both their forms: for people and for JSON."""

from collections.abc import Hashable, Sequence
from typing import Any

from dfes_algebra import Graph
from dfes_core.exact.arrays import Array
from dfes_core.notation import decimal

from ..options import Output
from . import rendering as show


class Facts:
    def __init__(self, graph: Graph | None, out: Output) -> None:
        self._graph, self._out = graph, out
        self._pairs: list[tuple[str, str]] = []
        self.document: dict[str, Any] = {"graph": graph.name} if graph else {}

    def add(self, key: str, value: Any, text: str | None = None) -> None:
        self.document[key] = value
        if text is None:
            text = show.yes_no(value) if isinstance(value, bool) else str(value)
        self._pairs.append((key.replace("_", " "), text))

    def integer(self, key: str, value: int) -> None:
        self.add(key, decimal(value), show.number(value, self._out.full))

    def sequence(self, key: str, values: Sequence[int]) -> None:
        self.add(key, show.strings(values), show.sequence(values, self._out.full) or "(none)")

    def heights(self, key: str, values: Sequence[int] | Array) -> None:
        assert self._graph is not None
        if self._out.form == "json":  # only the form that is asked for: a box may have millions of sites
            self.add(key, show.strings(values), "")
        else:
            self.add(key, None, show.on_vertices(self._graph, values, self._out.full))

    def sinks(self, vertices: Sequence[Hashable]) -> None:
        assert self._graph is not None
        self.add("sink", show.sinks_json(vertices), show.sinks(self._graph, vertices))

    def vertex_order(self) -> None:
        """For people: whose heights these are, unless the vertices are 0, 1, 2, …"""
        assert self._graph is not None
        vertices = self._graph.vertices
        if not (
            vertices == range(len(vertices)) or all(type(v) is int and v == i for i, v in enumerate(vertices))
        ):
            self._pairs.append(("vertices", show.words(vertices, self._out.full)))

    def emit(self, kind: str) -> None:
        title = [show.describe(self._graph)] if self._graph else []
        self._out.emit(
            kind, lambda: "\n".join([*title, show.fields(self._pairs, self._out.full)]), lambda: self.document
        )
