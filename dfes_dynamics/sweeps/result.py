"""The result of a sweep, and its stored form."""

import html
import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from types import MappingProxyType
from typing import Any

import numpy as np

from dfes_algebra import InputError
from dfes_algebra.formats.text import Source
from dfes_algebra.support.files import PathLike, write_text
from dfes_algebra.support.jit import Array

FORMAT, VERSION = "dfes-sweep", 1


def _frozen(value: Any) -> Any:
    if isinstance(value, Mapping):
        return MappingProxyType({key: _frozen(item) for key, item in value.items()})
    return tuple(map(_frozen, value)) if isinstance(value, list | tuple) else value


def _plain(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    return list(map(_plain, value)) if isinstance(value, tuple) else value


@dataclass(frozen=True, repr=False)
class Sweep:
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
        for name, kind in (("kind", str), ("parameters", dict), ("rows", list), ("summary", dict)):
            if not isinstance(document.get(name), kind):
                raise source.error(None, f"the field {name!r} is missing or damaged")
        return cls(document["kind"], document["parameters"], document["rows"], document["summary"])

    def __repr__(self) -> str:
        return f"<Sweep {self.kind}: {len(self.rows)} rows of {', '.join(self.columns)}>"

    def _repr_html_(self) -> str:
        def line(tag: str, cells: Any) -> str:
            texts = (f"{cell:.6g}" if isinstance(cell, float) else html.escape(str(cell)) for cell in cells)
            return "<tr>" + "".join(f"<{tag}>{text}</{tag}>" for text in texts) + "</tr>"

        body = "".join(line("td", (row[name] for name in self.columns)) for row in self.rows)
        return f"<table>{line('th', self.columns)}{body}</table>"
