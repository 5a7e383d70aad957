"""The result of a sweep, and its stored form."""

import json
import sys
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import zip_longest
from typing import Any

import numpy as np

from dfes_algebra import InputError
from dfes_core.errors import shown
from dfes_core.exact.arrays import Array
from dfes_core.files import PathLike, check_suffix, write_text
from dfes_core.formats.text import Source
from dfes_core.results import FrozenDict
from dfes_core.tabular import Table, Tabular, cell_text, with_error

from ..scaling.estimates import HOLDS
from ..statistics import all_agree
from .exponent_tables import MEASURES, exponent_table

FORMAT, VERSION = "dfes-sweep", 1
AGREED = "all agree"
# For each kind of sweep, the arrays of a row that run side by side and so make a long table.
LONG_TABLES = {
    "avalanches": {
        **{
            name: [f"{name}_{part}" for part in ("from", "to", "probability", "probability_error")]
            for name in MEASURES
        },
        "moments": ["order", *(f"{name}_{part}" for name in MEASURES for part in ("moment", "moment_error"))],
        "heights": ["heights", "height_probability", "height_probability_error"],
    },
    "activity": {"series": ["time", "window", "series", "survival"], "spectrum": ["frequency", "spectrum"]},
}


def check_table(kind: str, table: str) -> None:
    tables = [*LONG_TABLES[kind], "exponents"] if kind in LONG_TABLES else []
    if table not in tables:
        choice = f"choose from {', '.join(tables)}" if tables else "it has only its rows"
        raise InputError(f"this sweep has no table {shown(table)}; {choice}")


def _frozen(value: Any) -> Any:
    if isinstance(value, Mapping):
        return FrozenDict({key: _frozen(item) for key, item in value.items()})
    return tuple(map(_frozen, value)) if isinstance(value, list | tuple) else value


def _plain(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    return list(map(_plain, value)) if isinstance(value, tuple) else value


def _row_damage(row: Any, first: Any) -> str | None:
    if not isinstance(row, dict):
        return "is not an object"
    if not isinstance(row.get("graph"), str):
        return "names no graph"
    if row.keys() != first.keys():
        return "has other columns than the first"
    for name, value in row.items():
        number = _is_number(value)
        if value is None or number:
            sound = type(first[name]) in (int, float, type(None))
        else:
            sound = type(value) is type(first[name]) and isinstance(value, str | list | dict)
        if not sound or (not number and name in ("vertices", "density", "energy")):
            return f"has a damaged {shown(name)}"
    return None


def _is_number(value: Any) -> bool:
    return type(value) in (int, float) and abs(value) <= sys.float_info.max


def _side_by_side(arrays: list[Any]) -> bool:
    return all(
        isinstance(array, list)
        and len(array) == len(arrays[0])
        and all(value is None or _is_number(value) for value in array)
        for array in arrays
    )


def _damage(document: dict[str, Any]) -> str | None:
    for name, kind in (("kind", str), ("seed", int), ("parameters", dict), ("rows", list), ("summary", dict)):
        if type(document.get(name)) is not kind:
            return f"the field {name!r} is missing or damaged"
    if document["parameters"].get("seed") != document["seed"]:
        return "the seed in its parameters is missing or damaged"
    if not (rows := document["rows"]):
        return "it has no rows"
    for number, row in enumerate(rows, 1):
        if damage := _row_damage(row, rows[0]):
            return f"row {number} {damage}"
        for columns in LONG_TABLES.get(document["kind"], {}).values():
            if not _side_by_side([row.get(name) for name in columns]):
                return f"row {number} has damaged arrays among {', '.join(columns)}"
    onsets = document["summary"].get("onset", [])
    if not isinstance(onsets, list) or not all(
        isinstance(onset, dict) and onset.keys() >= {"graph", "density", "error", "between"}
        for onset in onsets
    ):
        return "its onsets are damaged"
    return None


@dataclass(frozen=True, repr=False)
class Sweep(Tabular):
    """A row for each graph and density, the `parameters` that reproduce them, and a `summary`.

    `print` shows it as a table, and so does a notebook.
    """

    kind: str
    parameters: Mapping[str, Any]
    rows: Sequence[Mapping[str, Any]]
    summary: Mapping[str, Any]

    def __post_init__(self) -> None:
        for name in ("parameters", "rows", "summary"):
            object.__setattr__(self, name, _frozen(getattr(self, name)))

    def __reduce__(self) -> tuple[Any, ...]:
        return Sweep, (self.kind, *map(_plain, (self.parameters, self.rows, self.summary)))

    @property
    def columns(self) -> list[str]:
        """The names of the entries of a row that are single values."""
        return [name for name, value in self.rows[0].items() if not isinstance(value, tuple | Mapping)]

    def to_numpy(self, column: str) -> Array:
        """One numeric column as floats, with NaN where there is no value.

        A column of arrays, such as a time series, gives a matrix; NaN fills up its shorter rows.
        """
        arrays = [name for columns in LONG_TABLES.get(self.kind, {}).values() for name in columns]
        if column in arrays:
            return np.array(list(zip_longest(*(row[column] for row in self.rows))), float).T.reshape(
                len(self.rows), -1
            )
        if column not in self.columns:
            raise InputError(f"there is no column {column!r}; choose from {', '.join(self.columns + arrays)}")
        if isinstance(self.rows[0][column], str):
            raise InputError(f"the column {column!r} holds text")
        return np.array([row[column] for row in self.rows], float)

    def to_dict(self) -> dict[str, Any]:
        """The JSON document that `save` writes."""
        parts = {name: _plain(getattr(self, name)) for name in ("parameters", "rows", "summary")}
        return {
            "format": FORMAT,
            "version": VERSION,
            "kind": self.kind,
            "seed": self.parameters["seed"],
            **parts,
        }

    def save(self, path: PathLike) -> None:
        """Write JSON. A suffix that promises another format is refused."""
        check_suffix(path, "json")
        write_text(path, json.dumps(self.to_dict(), indent=1) + "\n")

    @classmethod
    def load(cls, path: PathLike) -> "Sweep":
        """Read the JSON of `save`, or of a sweep command."""
        source = Source.read(path)
        document = source.json()
        if not isinstance(document, dict) or document.get("format") != FORMAT:
            raise source.error(None, "this is not the JSON of a sweep")
        if document.get("version") != VERSION:
            raise source.error(None, f"its version is not {VERSION}, the newest that this release reads")
        if damage := _damage(document):
            raise source.error(None, damage)
        try:
            return cls(document["kind"], document["parameters"], document["rows"], document["summary"])
        except RecursionError:
            raise source.error(None, "it is nested too deeply to be a sweep") from None

    def __repr__(self) -> str:
        return f"<Sweep {self.kind}: {len(self.rows)} rows of {', '.join(self.columns)}>"

    def __str__(self) -> str:
        """The rows with each value beside its error, and any exponents."""
        tables = [for_people(self), *([self.to_table("exponents")] if has_exponents(self) else [])]
        return "\n\n".join(beside_errors(table).aligned() for table in tables)

    def to_table(self, table: str | None = None) -> Table:
        """The rows as a `Table`, or the other `table` that `--table` names."""
        if table is None:
            return Table.of(self.rows, self.columns)
        check_table(self.kind, table)
        if table == "exponents":
            return exponent_table(self.kind, self.summary)
        arrays = LONG_TABLES[self.kind][table]
        keys = [name for name in ("graph", "vertices", "density") if name in self.columns]
        return Table(
            keys + arrays,
            [
                [*(row[key] for key in keys), *values]
                for row in self.rows
                for values in zip(*(row[name] for name in arrays))
            ],
        )

    def _repr_html_(self) -> str:
        rows = for_people(self).html(repr(self).strip("<>"))
        return rows + self.to_table("exponents").html("Exponents") if has_exponents(self) else rows

    def to_pandas(self, table: str | None = None) -> Any:
        """The rows as a pandas `DataFrame`, or the other `table` that `--table` names."""
        return self.to_table(table).to_pandas()


def has_exponents(sweep: Sweep) -> bool:
    """Whether there is a fit to show unasked: a moment analysis, or a power law of activity that holds."""
    if sweep.kind not in LONG_TABLES or "exponents" not in sweep.summary:
        return False
    table = sweep.to_table("exponents")
    return sweep.kind == "avalanches" or any(
        row[table.columns.index("verdict")] == HOLDS for row in table.rows
    )


def for_people(sweep: Sweep) -> Table:
    """The rows, with words in place of each error that only bounds an outcome which never came up."""
    records = [
        {**row, **{f"{name}_error": AGREED for name in sweep.columns if all_agree(row, name)}}
        for row in sweep.rows
    ]
    return Table.of(records, sweep.columns)


def beside_errors(table: Table) -> Table:
    """Each value beside its error, and no count of unresolved runs if there are none."""
    records = [dict(zip(table.columns, row)) for row in table.rows]
    for record in records:
        for name in [name for name in record if f"{name}_error" in record]:
            value, error = record[name], record.pop(f"{name}_error")
            record[name] = f"{cell_text(value)} ({AGREED})" if error == AGREED else with_error(value, error)
    idle = not any(record.get("unresolved") for record in records)
    columns = records[0] if records else table.columns
    return Table.of(records, [name for name in columns if not (idle and name == "unresolved")])
