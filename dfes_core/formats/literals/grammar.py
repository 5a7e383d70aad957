"""One grammar for the literals of Python, Sage, NumPy, SymPy, Mathematica, MATLAB, PARI, GAP and others.

    value = term (sign term)* | option
    term  = atom | group | constructor group
    group = "(" items ")" | "[" items "]" | "{" items "}"
    items = values, or `key: value` pairs, apart by commas or spaces; semicolons end rows

Nothing is evaluated. Atoms stay text, and groups become lists, tuples and dicts. An option follows the
first argument of a graph, as in `VertexLabels -> "Name"`; one that only styles it is passed over unread.
"""

import re
from dataclasses import dataclass
from typing import Any

from ...errors import InputError, shown
from ...notation import decimal
from ..numbers import as_integer
from ..text import Source, line_at
from .strings import unescaped

ARCS = ("->", "-->", "→", "\\[DirectedEdge]", "\uf3d5")
SIGNS = r"<->|-->|->|---?|[↔→\uf3d4\uf3d5]|\\\[(?:Und|D)irectedEdge\]"
_ENTRY_TYPES = r"ZZ|QQ|ZZRingElem|fmpz|BigInt|Int\d*"  # Julia writes one before a list
CONSTRUCTORS = (
    r"(?:\w+\.)?(?:(?:Immutable|Mutable)?(?:Dense)?[Mm]atrix|MatrixForm|Mat|fmpz_mat|array|[Vv]ector|Vec(?:small)?"
    r"|(?:Multi)?(?:Di)?Graph|AdjacencyGraph|graph(?:_from_edges)?(?=\()|(?:Out)?(?:Multi)?Edge(?:Data)?View|(?:Und|D)irectedEdge|List"
    r"|(?:Multi)?AdjacencyView"
    r"|(?:frozen)?set|list|tuple|u?int\d+|float\d+|Integer|Integers|IntegerRing|Rationals|RationalField"
    rf"|(?:{_ENTRY_TYPES})(?=\[))"
)
BLOCK_COMMENT = r"\(\*(?s:.*?)\*\)|/\*(?s:.*?)\*/"
_OPTION = re.compile(
    r"(?:(?:Vertex|Edge|Graph|Plot|Image|Frame|Base|Label|Format|Aspect|Directed|Performance|Annotation)"
    r"[A-Z][a-z]{2,}\w*|Properties|Background|Frame|Axes|Epilog|Prolog)\s*[-:]>"
)
_OPTIONS_THAT_COUNT = ("EdgeWeight", "EdgeCapacity", "EdgeCost", "DirectedEdges")
_TOKEN = re.compile(
    rf"""(?P<skip>[^\S\n]+|(?:\#|%|//|```)[^\n]*|{BLOCK_COMMENT})|(?P<sign>{SIGNS})"""
    rf"""|(?P<call>{CONSTRUCTORS}(?=[(\[])|matrix(?= ?\{{))"""
    r"""|(?P<text>"(?:[^"\\\n]|\\.)*"|'(?:[^'\\\n]|\\.)*')"""
    r"""|(?P<atom>(?:[^-\s,;:=()\[\]{}<>"'\\↔→\uf3d4\uf3d5]|-(?![->]))+)|(?P<mark>(?s:.))"""
)
_PUNCTUATION = re.compile(r'"(?:[^"\\]|\\.)*"|[,()\[\]{}]')
_CLOSING = {"(": ")", "[": "]", "{": "}"}
_RINGS = ("ZZ", "QQ", "Integers", "IntegerRing", "Rationals", "RationalField")
_HARMLESS_KEYWORDS = ("dtype", "shape", "sparse", "multiedges", "loops", "immutable", "name", "weighted")
_WRITTEN_OUT = {"SparseArray": "EdgeList does for a graph, and Normal for a matrix"}
_DEEPEST = 20


@dataclass(frozen=True)
class Arrow:
    tail: Any
    head: Any
    directed: bool


@dataclass(frozen=True)
class Described:
    """What `Graph[vertices, edges]` or `DiGraph(edges)` says beyond its edges."""

    vertices: Any
    edges: Any
    directed: bool
    options: dict[str, Any]
    is_matrix: bool = False


class Quoted(str):
    """Text that was in quotes, so that `'1'` is not `1`."""


@dataclass(frozen=True)
class _Option:
    name: str
    value: Any


class Wrapped(list[Any]):
    """Rows that only line breaks divide: MATLAB's matrix, or NumPy's one long row."""


def cell(value: Any) -> str:
    """A value as the name of a vertex, or as a cell of a table."""
    if isinstance(value, list | tuple):
        return f"({', '.join(map(cell, value))})"
    return decimal(+value) if isinstance(value, int) else str(value)


def _end_of_expression(text: str, start: int) -> int:
    """The first comma or closing bracket that is in no bracket or string of its own, in any code."""
    open_brackets = 0
    for mark in _PUNCTUATION.finditer(text, start):
        if not open_brackets and mark[0] in (",", *_CLOSING.values()):
            return mark.start()
        open_brackets += (mark[0] in _CLOSING) - (mark[0] in _CLOSING.values())
    return len(text)


class Parser:
    def __init__(self, source: Source, text: str) -> None:
        self._source, self._text, self._tokens = source, text, _TOKEN.finditer(text)
        self._kind, self._token, self._at = "", "", 0
        self._options_may_follow = False
        self._advance()

    def _advance(self) -> str:
        taken = self._token
        match = next((match for match in self._tokens if match.lastgroup != "skip"), None)
        self._kind, self._token = (str(match.lastgroup), match[0]) if match else ("end", "")
        self._at = match.start() if match else self._at
        return taken

    def _error(self, cause: str) -> InputError:
        return self._source.error(line_at(self._text, self._at), cause)

    def _skip_lines(self) -> None:
        while self._token == "\n":
            self._advance()

    def document(self) -> Any:
        """One value; or several, which are rows, as Sage and PARI print them."""
        values: list[Any] = []
        self._skip_lines()
        constructed = self._kind == "call"
        while self._kind != "end":
            if self._token in ("\n", ",", ";"):
                self._advance()
            elif self._token in _CLOSING or (self._kind == "call" and not values):
                values.append(self._value(0))
            else:
                raise self._error(
                    f"expected one list, dict or matrix, and found {shown(self._token)} beside it; "
                    "leave only the value, as in [[1, 2], [3, 4]]"
                )
        if constructed and values[1:] in (values[0], values[:1]):
            return values[0]  # a command, and its echo
        return values[0] if len(values) == 1 else list(filter(None, values))  # SymPy spaces with `[  ]`

    def _value(self, depth: int) -> Any:
        if (
            self._options_may_follow
            and self._kind == "atom"
            and (heading := _OPTION.match(self._text, self._at))
        ):
            return self._option(depth, heading)
        value = self._term(depth)
        for _ in range(2):  # the second is a rule about an edge, as in `1 <-> 2 -> 5`
            if self._kind == "sign":
                directed = self._advance() in ARCS
                self._skip_lines()
                value = Arrow(value, self._term(depth), directed)
        return value

    def _option(self, depth: int, heading: re.Match[str]) -> _Option:
        name, end = self._token, heading.end()
        if name not in _OPTIONS_THAT_COUNT:
            end = _end_of_expression(self._text, end)
            if name in ("Properties", "AnnotationRules") and "EdgeWeight" in self._text[heading.end() : end]:
                raise self._error(
                    f"cannot read EdgeWeight within {name}; write EdgeWeight -> {{…}} beside it"
                )
        self._tokens = _TOKEN.finditer(self._text, end)
        self._advance()
        self._skip_lines()
        return _Option(name, self._value(depth) if name in _OPTIONS_THAT_COUNT else None)

    def _term(self, depth: int) -> Any:
        if self._kind == "call":
            name = self._advance().rpartition(".")[2]
            if self._token == "{" or re.fullmatch(_ENTRY_TYPES, name):  # its brackets are the list's own
                return self._group(depth + 1)
            return self._constructed(name, list(self._group(depth + 1, "graph" in name.lower())))
        if self._token in _CLOSING:
            return self._group(depth + 1)
        if self._kind == "end":
            raise self._error("a bracket is not closed, so the text is truncated")
        if self._kind == "text":
            return Quoted(unescaped(self._advance()[1:-1]))
        if self._kind != "atom":
            raise self._error(f"cannot read {shown(self._token)} in a list, dict or matrix")
        if "..." in self._token or "…" in self._token or "⋮" in self._token:
            raise self._error("the print is abridged with '...'; print it in full, as with .tolist()")
        atom = self._advance()
        if self._token in _CLOSING and self._text[self._at - 1] == atom[-1]:
            raise self._error(
                f"{shown(atom)} is a function, and nothing is evaluated; write out its value, as "
                f"{_WRITTEN_OUT.get(atom, 'in [[1, 2], [3, 4]]')}"
            )
        return {"True": True, "False": False, "true": True, "false": False}.get(atom, atom)

    def _group(self, depth: int, of_a_graph: bool = False) -> Any:
        if depth > _DEEPEST:
            raise self._error("the lists are nested too deeply")
        opening, pairs = self._advance(), {}
        rows: list[list[list[Any]]] = [[[]]]  # between semicolons, then between line breaks
        previous = opening
        while (token := self._token) != _CLOSING[opening]:
            if token in (",", ";", "\n"):
                if token == "," == previous:
                    raise self._error("a value is missing between two commas")
                if token == ";":
                    rows.append([[]])
                elif token == "\n" and previous != ",":
                    rows[-1].append([])
                previous = self._advance()
                continue
            value, previous = self._value(depth), ""
            self._options_may_follow |= of_a_graph
            if self._token not in (":", "="):
                rows[-1][-1].append(value)
                continue
            keyword = self._advance() == "="
            if (value not in _HARMLESS_KEYWORDS) if keyword else (opening != "{" or cell(value) in pairs):
                raise self._error(f"cannot use {shown(value)} as a keyword, in a range or twice as a key")
            self._skip_lines()
            item = self._value(depth)
            if not keyword:
                pairs[cell(value)] = item
        self._advance()
        lines = [line for row in rows for line in row if line]
        flat = [value for line in lines for value in line]
        if pairs and flat:
            raise self._error("a dict has a value without a key")
        if pairs or (opening == "{" and not flat):
            return pairs
        if len(rows) > 1:
            joined = [[value for line in row for value in line] for row in rows if any(row)]
            return lines if len(set(map(len, lines))) == 1 else joined
        if depth == 1 and opening == "[" and len(lines) > 1 and all(isinstance(v, str) for v in flat):
            return Wrapped(lines)
        return tuple(flat) if opening == "(" else flat

    def _constructed(self, name: str, arguments: list[Any]) -> Any:
        if name in _RINGS and not arguments:
            return name
        if name == "List" or (name in ("set", "frozenset", "list", "tuple") and not arguments):
            return arguments
        if name.endswith("irectedEdge") and len(arguments) == 2:
            return Arrow(arguments[0], arguments[1], name == "DirectedEdge")
        if "graph" in name.lower():
            if described := _described(name, arguments):
                return described
            raise self._error(f"{name} must be given its edges, or its vertices and its edges")
        *sizes, entries = [argument for argument in arguments if argument not in _RINGS] or [None]
        if name not in _RINGS and entries is not None:
            if not sizes:
                return entries
            if (matrix := _shaped(sizes, entries)) is not None:
                return matrix
        raise self._error(f"{name} must be given integer entries, and only sizes that fit them")


def _described(name: str, arguments: list[Any]) -> Described | None:
    """Mathematica's options stand after the edges, by themselves or in a list."""
    plain, options = list[Any](), dict[str, Any]()
    for argument in arguments:
        listed = argument if isinstance(argument, list) else [argument]
        if found := [item for item in listed if isinstance(item, _Option)]:
            options |= {item.name: item.value for item in found if item.name in _OPTIONS_THAT_COUNT}
        elif not isinstance(argument, Arrow) and (argument != {} or len(plain) < 2):
            plain.append(argument)
    if not 1 <= len(plain) <= 2:
        return None
    vertices = plain[0] if plain[1:] else []
    return Described(vertices, plain[-1], name.endswith("DiGraph"), options, name == "AdjacencyGraph")


def _shaped(sizes: list[Any], entries: Any) -> list[Any] | None:
    """`Matrix(2, 3, [...])`. A lone size must be that of a square, since Sage and Magma differ on others."""
    height, width = (as_integer(cell(size)) or 0 for size in (sizes[0], sizes[-1]))
    if len(sizes) > 2 or min(height, width) < 1 or not isinstance(entries, list | tuple):
        return None
    if all(isinstance(row, list | tuple) and len(row) == width for row in entries):
        return list(entries) if len(entries) == height else None
    if len(entries) != height * width:
        return None
    return [list(entries[start : start + width]) for start in range(0, len(entries), width)]
