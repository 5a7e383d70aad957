"""The result of a sweep, and its stored form."""

import json
import sys
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from types import MappingProxyType
from typing import Any

import numpy as np

from dfes_algebra import InputError
from dfes_core.arrays import Array
from dfes_core.errors import shown
from dfes_core.files import PathLike, check_suffix, write_text
from dfes_core.formats.text import Source
from dfes_core.tabular import Table, Tabular

FORMAT, VERSION = "dfes-sweep", 1


def _frozen(value: Any) -> Any:
    if isinstance(value, Mapping):
        return MappingProxyType({key: _frozen(item) for key, item in value.items()})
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
        number = type(value) in (int, float) and abs(value) <= sys.float_info.max
        if value is None or number:
            sound = type(first[name]) in (int, float, type(None))
        else:
            sound = type(value) is type(first[name]) and isinstance(value, str | list | dict)
        if not sound or (not number and name in ("vertices", "density", "energy")):
            return f"has a damaged {shown(name)}"
    return None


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
    onsets = document["summary"].get("onset", [])
    if not isinstance(onsets, list) or not all(
        isinstance(onset, dict) and onset.keys() >= {"graph", "density", "error", "between"}
        for onset in onsets
    ):
        return "its onsets are damaged"
    return None


@dataclass(frozen=True, repr=False)
class Sweep(Tabular):
    """A row for each graph and density, the `parameters` that reproduce them, and a `summary`."""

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
        """One numeric column as floats, with NaN where there is no value."""
        if column not in self.columns:
            raise InputError(f"there is no column {column!r}; choose from {', '.join(self.columns)}")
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

    def to_table(self) -> Table:
        return Table.of(self.rows, self.columns)
