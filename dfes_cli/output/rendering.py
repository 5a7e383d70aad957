"""Results for people. Long ones are abridged unless `full`."""

from collections.abc import Callable, Hashable, Sequence
from typing import Any

import numpy as np

from dfes_algebra import Graph, HarmonicFunction
from dfes_core.graphs.graph import json_name
from dfes_core.memory import require_memory
from dfes_core.notation import abridged, counted, decimal
from dfes_core.tabular import Table

from .layout import hanging, width

_MOST_VALUES, _MOST_FUNCTIONS = 60, 24
_SEE_ALL = "--full or --json shows all"


def number(value: int, full: bool = False) -> str:
    return decimal(int(value)) if full else abridged(int(value))


def strings(values: Any) -> list[str]:
    """For JSON, whose readers may round large numbers."""
    require_memory(90 * len(values), f"writing {len(values):,} numbers")
    return [decimal(int(value)) for value in values]


def describe(graph: Graph) -> str:
    read = f"{graph.format}, " if graph.format else ""
    vertices = counted(len(graph), "vertex", "vertices")
    return f"{graph.name}: {read}{vertices}, {counted(graph.edge_count, 'arc' if graph.directed else 'edge')}"


def sinks(graph: Graph, vertices: Sequence[Hashable]) -> str:
    """Name the sinks, and say so if one of them is the vertex that stands for all that surrounds a region."""
    outside = graph.vertices[: graph.first_site]
    return " ".join(
        f"{json_name(vertex)}{' (the whole boundary)' if vertex in outside else ''}" for vertex in vertices
    )


def sinks_json(vertices: Sequence[Hashable]) -> Any:
    """Return the name of a single sink, or a list of the names of several."""
    names = list(map(json_name, vertices))
    return names if len(names) > 1 else names[0]


def fields(pairs: Sequence[tuple[str, str]], full: bool = False) -> str:
    """Aligned names and values. Several lines go below their name, and a long one wraps unless `full`."""
    widest = max(len(name) for name, _ in pairs)
    beside = str.__add__ if full else hanging
    return "\n".join(
        f"{name}\n{text}" if "\n" in text else beside(f"{name:{widest}}  ", text) for name, text in pairs
    )


def yes_no(flag: bool | None) -> str:
    return "yes" if flag else "no"


def sequence(values: Sequence[int], full: bool) -> str:
    return words(values, full, lambda value: number(value, full))


def words(values: Sequence[Any], full: bool, written: Callable[[Any], str] = str, between: str = " ") -> str:
    text = between.join(map(written, values if full else values[:_MOST_VALUES]))
    return text if full or len(values) <= _MOST_VALUES else f"{text} … ({len(values):,} values; {_SEE_ALL})"


def matrix(rows: Sequence[Sequence[int | None]], full: bool, shape: tuple[int, ...] | None = None) -> str:
    """Aligned rows, in which None is a dot. Of a large matrix only the corner is shown, or need be given."""
    cells = [
        ["." if value is None else number(value, full) for value in (row if full else row[:64])]
        for row in (rows if full else rows[:64])
    ]
    widest = max((len(cell) for row in cells for cell in row), default=1)
    height, size = shape or (len(rows), len(rows[0]) if rows else 0)
    fitting = min((width() - 1) // (widest + 1), 64)
    note = []
    if not full and (height > 64 or size > fitting):
        cells = [[*row[: max(1, fitting - 1)], "…"] for row in cells[:6]]
        if all(cell in ".…" for row in cells for cell in row):  # that corner lies outside a region
            return f"{height:,}×{size:,} cells ({_SEE_ALL})"
        note = [f"  (the corner of {height:,}×{size:,}; {_SEE_ALL})"]
    return "\n".join(["  " + " ".join(cell.rjust(widest) for cell in row) for row in cells] + note)


def on_vertices(graph: Graph, values: Any, full: bool) -> str:
    """A grid on a two-dimensional lattice, and otherwise a list in vertex order."""
    if not (shape := graph.grid_shape) or shape[0] == 1:
        return sequence(values, full)
    rows, start = [], graph.first_site
    for row in range(shape[0] if full else min(shape[0], 64)):
        inside = np.ones(shape[1], bool) if graph.mask is None else graph.mask[row]
        own = iter(values[start : (start := start + int(inside.sum()))])
        rows.append([next(own) if is_site else None for is_site in inside[: None if full else 64]])
    grid = matrix(rows, full, shape)
    return f"{grid}\n  sink: {number(values[0], full)}" if graph.first_site else grid


def functions(graph: Graph, listed: Sequence[HarmonicFunction], full: bool, noun: str = "generator") -> str:
    lines = []
    if listed and not isinstance(graph.vertices, range):
        names = " ".join(map(str, graph.vertices if full else graph.vertices[:_MOST_VALUES]))
        lines.append(f"\nvertices: {names}{' …' * (len(graph) > _MOST_VALUES and not full)}")
    for index, function in enumerate(listed if full else listed[:_MOST_FUNCTIONS], 1):
        period = f", period {number(function.period, full)}" if function.period != function.modulus else ""
        values = on_vertices(graph, function.values, full)
        lines += [
            f"\n{noun} {index}, mod {number(function.modulus, full)}{period}",
            values if "\n" in values else f"  {values}" if full else hanging("  ", values),
        ]
    if len(listed) > _MOST_FUNCTIONS and not full:
        lines.append(f"\n… and {len(listed) - _MOST_FUNCTIONS:,} more; {_SEE_ALL}")
    return "\n".join(lines)


def function_table(graph: Graph, listed: Sequence[HarmonicFunction]) -> Table:
    names = graph.names
    rows = [
        [index, function.modulus, name, value]
        for index, function in enumerate(listed, 1)
        for name, value in zip(names, function.values)
    ]
    return Table(["generator", "modulus", "vertex", "value"], rows)


def function_json(function: HarmonicFunction) -> dict[str, Any]:
    return {"modulus": decimal(function.modulus), "values": strings(function.values)}
