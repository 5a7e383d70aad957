"""Heights and matrices that are typed where a file's name could stand. A file of that name comes first."""

import os
import re
from collections.abc import Collection, Hashable

from dfes_algebra import Graph, InputError, load_configuration
from dfes_core.errors import shown
from dfes_core.exact.arrays import Array, integer_matrix
from dfes_core.formats.configurations import read_configuration
from dfes_core.formats.text import Source

from .options import integer, vertex

_NUMERALS = re.compile(r"[-+−\d.,;\s]*\d[-+−\d.,;\s]*")
_NEGATIVE_FIRST = re.compile(r"-\d+\s*[,;=\s].*", re.DOTALL)
_PAIR = re.compile(r"\s*([^=]+?)\s*=\s*([^\s,;=]+)[\s,;]*")  # a name may hold commas, as coordinates do
_ENDS_IN_A_HEIGHT = re.compile(r".*=\s*[-+−\d.]*[\s,;]*", re.DOTALL)


def shielded(arguments: list[str], taking_a_value: Collection[str]) -> list[str]:
    """With a space before heights such as -1,2,0, which would otherwise be taken for an option."""
    return [
        " " + text if _NEGATIVE_FIRST.fullmatch(text) and before not in taking_a_value else text
        for before, text in zip(["", *arguments], arguments)
    ]


def _is_literal(text: str) -> bool:
    return text.strip()[:1] + text.strip()[-1:] in ("[]", "{}", "()")


def _rows(text: str) -> Array:
    """Commas or spaces part the numbers, and semicolons the rows."""
    rows = [re.split(r"\s*,\s*|\s+", row.strip()) for row in text.strip().removesuffix(";").split(";")]
    return integer_matrix(
        [[integer(cell, f"each value of {shown(text.strip())}") for cell in row] for row in rows]
    )


def _by_name(text: str, graph: Graph) -> dict[Hashable, int]:
    heights: dict[Hashable, int] = {}
    start = 0
    while start < len(text):
        if not (pair := _PAIR.match(text, start)):
            raise InputError(f"expected vertex=height, such as a=2,b=-1, at {shown(text[start:])}")
        if (named := vertex(graph, pair[1])) in heights:
            raise InputError(f"vertex {shown(pair[1])} is given two heights")
        heights[named], start = integer(pair[2], f"the height of {shown(pair[1])}"), pair.end()
    return heights


def read_integers(text: str) -> Array | None:
    """A matrix that is typed as 2,4;6,8 or as a nested list. None if the text names a file."""
    if os.path.lexists(text):
        return None
    bare = re.sub(r"[][()]", "", re.sub(r"[])]\s*,?\s*[\[(]", ";", text)) if _is_literal(text) else text
    return _rows(bare) if _NUMERALS.fullmatch(bare) else None


def read_heights(text: str, graph: Graph) -> tuple[int, ...]:
    """From a file, or typed: 2,-1,0,1; a=2,b=-1; or a list or a dict as Python writes them."""
    if not os.path.lexists(text):
        if _is_literal(text):
            return read_configuration(Source("the typed heights", text.encode(errors="replace")), graph)
        if _NUMERALS.fullmatch(text):
            return tuple(graph.vector(_rows(text)).tolist())
        if _ENDS_IN_A_HEIGHT.fullmatch(text):
            return tuple(graph.vector(_by_name(text, graph)).tolist())
        if "," in text:
            raise InputError(f"{text}: no such file, and no heights such as 2,-1,0,1 or a=2,b=-1")
    return load_configuration(text, graph)
