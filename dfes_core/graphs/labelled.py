"""Reading pandas objects by their labels, which NumPy's conversion would drop.

A Series is a dict by vertex. A DataFrame is a single row or column of that kind, a lattice's grid whose
labels are coordinates, a batch with a column for each vertex, or the adjacency matrix of its labels.

pandas gives the *default index* 0, 1, 2, … to data that has no labels. Those numbers may also be vertices,
and then both readings are possible. Where they differ, a notice says which one was taken.
"""

import re
from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np

from ..errors import InputError, notice, shown
from ..exact.arrays import Array, has_default_labels, without_labels

_ADVICE = "its to_numpy() is read in order, without the labels"


def series_as_dict(series: Any, what: str) -> dict[Hashable, Any]:
    """Turn a Series into a dict, unless that would lose the value of a repeated label."""
    if not series.index.is_unique:
        repeated = series.index[series.index.duplicated()].tolist()[0]
        raise InputError(f"the {what} has the label {shown(repeated)} twice; {_ADVICE}")
    return dict(zip(series.index.tolist(), series.to_numpy()))


def series_by_vertex(series: Any, vertices: Sequence[Hashable], omitted: Sequence[int], what: str) -> Any:
    """Return a dict by vertex, or an array in vertex order if the Series has no labels of its own.

    `omitted` are the positions of the sinks that a sequence may leave out.
    """
    if not has_default_labels(series.index):
        return series_as_dict(series, what)
    labels = range(len(series))
    if vertices == labels:
        return series.to_numpy()
    if not set(labels) <= set(vertices):
        return series.to_numpy()
    leaves_out_the_sinks = len(omitted) > 0 and len(series) == len(vertices) - len(omitted)
    skipped = set(omitted) if leaves_out_the_sinks else set()
    if [vertex for position, vertex in enumerate(vertices) if position not in skipped] == list(labels):
        return series.to_numpy()
    if leaves_out_the_sinks:
        notice(
            f"the {what} is read in vertex order without the sink, and not by its index 0, 1, 2, …; "
            "its to_dict() is read by vertex"
        )
        return series.to_numpy()
    notice(f"the index 0, 1, 2, … of the {what} is taken to name its vertices; {_ADVICE}")
    return series_as_dict(series, what)


def _as_integer(label: Any) -> int | None:
    """Read a label that is an integer, or a numeral as in the header of a CSV file."""
    return int(label) if re.fullmatch(r"-?[0-9]{1,18}", str(label)) else None


def _coordinate_order(index: Any, what: str) -> Array:
    """Find the order in which the rows, or the columns, of a grid stand on the lattice."""
    coordinates: list[Any] = list(map(_as_integer, index.tolist()))
    if None in coordinates:  # names say nothing about places
        return np.arange(len(index))
    if (np.diff(sorted(coordinates)) != 1).any():
        raise InputError(
            f"the labels {shown(index.tolist())} of the {what} are no consecutive coordinates; {_ADVICE}"
        )
    return np.argsort(coordinates)


def frame_as_grid(frame: Any, what: str) -> Array:
    """Return the cells of a DataFrame, with its rows and columns in the order of their coordinates."""
    rows, columns = (_coordinate_order(index, what) for index in frame.axes)
    return without_labels(frame)[np.ix_(rows, columns)]


def rows_of(frame: Any) -> list[Any]:
    """Return the members of a batch: the items of a Series, or a Series for each row of a DataFrame.

    The rows hold objects, so that no column rounds the integers of another.
    """
    if frame.ndim == 1:
        return list(frame)
    return [row for _, row in frame.astype(object).iterrows()]


def by_labels(
    values: Any,
    vertices: Sequence[Hashable],
    shape: tuple[int, ...] | None,
    omitted: Sequence[int],
    what: str,
) -> Any:
    """Turn a Series or a DataFrame with a value for each vertex into a dict by vertex, or an array."""
    if values.ndim == 1:
        return series_by_vertex(values, vertices, omitted, what)
    if values.shape == shape:
        return frame_as_grid(values, what)
    if values.shape[1] == 1:
        return series_by_vertex(values.iloc[:, 0], vertices, omitted, what)
    if len(values) == 1:
        return series_by_vertex(rows_of(values)[0], vertices, omitted, what)
    raise InputError(
        f"the {what} is a {values.shape[0]}×{values.shape[1]} DataFrame, and the graph has another shape; "
        "pass one column, with the vertices as its index"
    )


def frame_as_matrix(frame: Any) -> tuple[Array, Sequence[Hashable]]:
    """Return the matrix in a DataFrame, with its columns in the order of its rows, and their labels."""
    if frame.ndim == 2 and frame.index.is_unique and len(frame.index) == len(frame.columns):
        # A CSV file gives numbers as the labels of the rows, and their text as those of the columns.
        for spelling in (lambda label: label, str):
            places = {spelling(label): place for place, label in enumerate(frame.columns.tolist())}
            order = [places.get(spelling(label), -1) for label in frame.index.tolist()]
            if sorted(order) == list(range(len(order))):
                return without_labels(frame)[:, order], frame.index.tolist()
    raise InputError(
        f"this {type(frame).__name__} is no adjacency matrix, which has the same labels on its rows and its "
        "columns. For a table of edges, pass list(table.itertuples(index=False))"
    )
