"""The names of a file's vertices: which are the same, which are integers, and their order.

Names that a file declares are distinct, however alike they look. Where edges alone name the vertices,
`1` and `01` could be one vertex or two, so that is refused; two encodings of one accent are one name.
"""

import unicodedata
from collections.abc import Hashable, Sequence
from itertools import takewhile
from typing import Any

import numpy as np

from ..errors import notice, shown
from ..graphs.admission import RawGraph
from .numbers import as_integer
from .text import Source

_LONGEST = 10**100  # a longer number stays text


def _number(name: Hashable) -> int | None:
    number = name if type(name) is int else as_integer(name) if isinstance(name, str) else None
    return number if number is not None and abs(number) < _LONGEST else None


def _renamed(raw: RawGraph, keys: list[Any], names: list[Any]) -> RawGraph:
    """Vertex i becomes `keys[i]`, and the vertices come in the order of `names`."""
    if names == keys:
        return raw._replace(vertices=names)
    position = {name: index for index, name in enumerate(names)}
    moved = np.array([position[key] for key in keys], np.int64)
    first, second = (moved[np.asarray(ends, np.int64)] for ends in (raw.first, raw.second))
    return raw._replace(vertices=names, first=first, second=second)


def _check_spellings(source: Source, raw: RawGraph, numbers: Sequence[Any], detected: str | None) -> None:
    spelled: dict[int, Hashable] = {}
    for index, (name, number) in enumerate(zip(raw.vertices, numbers)):
        if spelled.setdefault(number, name) != name and index >= len(numbers) - raw.undeclared:
            both = f"{shown(spelled[number])} and {shown(name)}"
            if detected is None:
                notice(f"{source.name}: {both} count as different vertices")
                return
            raise source.error(
                None,
                f"{both} spell the same number. Write them alike if they are one vertex; to keep them "
                f"apart, pass --format {detected}",
            )


def in_file_order(source: Source, raw: RawGraph, detected: str | None) -> RawGraph:
    """Names that are distinct integers become ints, in numeric order; others keep their order.

    `detected` is the name of the file's format, unless the user gave it.
    """
    if isinstance(raw.vertices, range):
        return raw
    numbers: list[Any] = list(takewhile(lambda number: number is not None, map(_number, raw.vertices)))
    if len(numbers) == len(raw.vertices):
        if len(ordered := sorted(set(numbers))) == len(numbers):
            return _renamed(raw, numbers, ordered)
        _check_spellings(source, raw, numbers, detected)
        return raw
    keys = [unicodedata.normalize("NFC", name) if isinstance(name, str) else name for name in raw.vertices]
    declared = keys[: len(keys) - raw.undeclared]
    return _renamed(raw, keys, list(dict.fromkeys(keys))) if len(set(declared)) == len(declared) else raw
