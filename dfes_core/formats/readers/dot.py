"""Graphviz's DOT, by its grammar (graphviz.org/doc/info/lang.html), with the meaning that Graphviz gives it.

    graph     = ["strict"] ("graph" | "digraph") [ID] "{" statement* "}"
    statement = (ID "=" ID | ("graph" | "node" | "edge") attributes | end (sign end)* [attributes]) [";"]
    end       = node ("," node)* | ["subgraph" [ID]] "{" statement* "}"
    node      = ID [":" ID [":" ID]]

An edge is made from each vertex of an end to each vertex of the next. It is the same edge as an earlier
one between those vertices if the graph is strict, or if the two have the same `key`.
"""

import re
from collections import ChainMap
from collections.abc import Hashable, Iterator
from itertools import pairwise, product
from typing import NamedTuple

from ...errors import InputError, shown
from ...graphs.admission import RawGraph, ReadOptions
from ...graphs.edges import check_size
from ...memory import require_memory
from ..collector import Link, from_links
from ..text import Source

_GAP = r"(?:[ \t\n\f\v]+|(?://|\#|```)[^\n]*|/\*.*?\*/)*+"
_STRING = r'"(?:[^"\\]++|\\.)*+"'
_STRINGS = rf"{_STRING}(?:{_GAP}\+{_GAP}{_STRING})*+"
_LETTER = r"A-Za-z_\x80-\U0010ffff"
_BARE = rf"[{_LETTER}][{_LETTER}0-9]*+|-?(?:\.[0-9]++|[0-9]++(?:\.[0-9]*+)?+)(?![{_LETTER}.])"
_START = re.compile(
    rf"(?is){_GAP}(?:strict\b{_GAP})?(?:di)?graph\b{_GAP}(?:{_STRINGS}|<[^{{]*>|[-.0-9{_LETTER}]+)?{_GAP}"
    r"\{(?!['}])"
)
_TOKEN = re.compile(
    rf"(?s){_GAP}(?:(?P<bare>{_BARE})|(?P<strings>{_STRINGS})|(?P<mark>--|->|[{{}}\[\];,=:<])"
    r"|(?P<stray>\S{1,20}|.)|(?P<end>\Z))"
)
_PIECE = re.compile(rf"(?s){_GAP}\+?{_GAP}({_STRING})")
_ESCAPE = re.compile(r"(?s)\\.")
_ESCAPED = {'\\"': '"', "\\\n": ""}  # any other backslash stays in the name
_ANGLE = re.compile("[<>]")
_KEYWORDS = ("strict", "graph", "digraph", "subgraph", "node", "edge")
_DEEPEST = 200  # subgraphs; each costs three frames of Python's stack
_EDGE_BYTES = 500


def recognises(source: Source) -> bool:
    return bool(_START.match(source.text))


class _Token(NamedTuple):
    kind: str  # "ID", "end", "stray", or the keyword or mark itself
    text: str
    line: int


def _unquoted(strings: str) -> str:
    joined = "".join(piece[1][1:-1] for piece in _PIECE.finditer(strings))
    return _ESCAPE.sub(lambda escape: _ESCAPED.get(escape[0], escape[0]), joined)


def _end_of_html(text: str, start: int) -> int | None:
    depth = 0
    for angle in _ANGLE.finditer(text, start):
        depth += 1 if angle[0] == "<" else -1
        if not depth:
            return angle.end()
    return None


def _tokens(text: str) -> Iterator[_Token]:
    start, end, line = 0, 0, 1
    while match := _TOKEN.match(text, end):
        kind = str(match.lastgroup)
        line += text.count("\n", start, match.start(kind))
        word, (start, end) = match[kind], match.span(kind)
        if kind == "bare":
            yield _Token(word.lower() if word.lower() in _KEYWORDS else "ID", word, line)
        elif kind == "strings":
            yield _Token("ID", _unquoted(word), line)
        elif word == "<" and (closed := _end_of_html(text, start)):
            end = closed
            yield _Token("ID", text[start + 1 : end - 1], line)
        else:
            yield _Token(word if kind == "mark" else kind, word, line)


class _Scope(NamedTuple):
    """A graph or subgraph. One that is opened again by its name still has all that it had."""

    vertices: dict[str, None]
    edge_defaults: ChainMap[str, str]
    named_subgraphs: dict[str, "_Scope"]


class _Parser:
    def __init__(self, source: Source) -> None:
        self._source, self._tokens = source, _tokens(source.text)
        self._next = next(self._tokens)
        self._strict = self._directed = False
        self._edges: dict[Hashable, tuple[str, str, dict[str, str], int]] = {}

    def _take(self, *kinds: str) -> _Token | None:
        if (token := self._next).kind not in kinds:
            return None
        self._next = next(self._tokens)
        return token

    def _unexpected(self, wanted: str) -> InputError:
        kind, text, line = self._next
        found = "the end of the file, which may be cut short" if kind == "end" else shown(text)
        advice = '. Quote a name that is neither a word nor a number: "a.b" -- "2c"' * (kind == "stray")
        return self._source.error(line, f"invalid DOT: expected {wanted}, found {found}{advice}")

    def _expect(self, kind: str) -> str:
        if not (token := self._take(kind)):
            raise self._unexpected("a name" if kind == "ID" else shown(kind))
        return token.text

    def graph(self) -> tuple[list[str], list[Link]]:
        self._strict = bool(self._take("strict"))
        self._directed = bool(self._take("digraph"))
        if not self._directed:
            self._expect("graph")
        self._take("ID")
        self._body(whole := _Scope({}, ChainMap(), {}), 0)
        self._take(";")
        if self._next.kind in ("strict", "graph", "digraph"):
            raise self._source.error(self._next.line, "expected one DOT graph; put each in a file of its own")
        if self._next.kind != "end":
            raise self._unexpected("nothing after the graph")
        return list(whole.vertices), [self._link(*edge) for edge in self._edges.values()]

    def _link(self, tail: str, head: str, attributes: dict[str, str], line: int) -> Link:
        """In a digraph, an arc points the way that its arrow is drawn."""
        drawn = attributes.get("dir") if self._directed else "none"
        if drawn == "back":
            return Link(head, tail, True, attributes, line)
        return Link(tail, head, drawn not in ("none", "both"), attributes, line)

    def _body(self, scope: _Scope, depth: int) -> None:
        if depth > _DEEPEST:
            raise self._source.error(self._next.line, f"the subgraphs are nested more than {_DEEPEST} deep")
        self._expect("{")
        while not self._take("}"):
            if subject := self._take("graph", "node", "edge"):
                if self._next.kind != "[":
                    raise self._unexpected(f"'[' after the keyword {subject.kind} (quote it if it is a name)")
                attributes = self._attributes()
                if subject.kind == "edge":
                    scope.edge_defaults.update(attributes)
            elif not self._take(";"):
                self._statement(scope, depth)

    def _statement(self, scope: _Scope, depth: int) -> None:
        line, first = self._next.line, self._take("ID")
        if first and self._take("="):
            self._expect("ID")
            return
        ends = [self._nodes(scope, first.text) if first else self._end(scope, depth)]
        sign, wrong_sign = ("->", "--") if self._directed else ("--", "->")
        while self._take(sign):
            ends.append(self._end(scope, depth))
        if self._next.kind == wrong_sign:
            raise self._unexpected(f"'{sign}', as in any {'digraph' if self._directed else 'graph'}")
        attributes = self._attributes()
        for tails, heads in pairwise(ends):
            check_size(self._source.name, 0, len(self._edges) + len(tails) * len(heads))
            require_memory(_EDGE_BYTES * len(tails) * len(heads), f"{self._source.name}, line {line}")
            for tail, head in product(tails, heads):
                self._join(tail, head, attributes, scope, line)

    def _end(self, scope: _Scope, depth: int) -> list[str] | dict[str, None]:
        if self._next.kind not in ("subgraph", "{"):
            return self._nodes(scope, self._expect("ID"))
        inner = _Scope({}, scope.edge_defaults.new_child(), {})
        if self._take("subgraph") and (name := self._take("ID")):
            inner = scope.named_subgraphs.setdefault(name.text, inner)
        self._body(inner, depth + 1)
        scope.vertices.update(inner.vertices)
        return inner.vertices

    def _nodes(self, scope: _Scope, first: str) -> list[str]:
        names = [first]
        while mark := self._take(",", ":"):
            name = self._expect("ID")
            if mark.kind == ",":  # after a colon it is a port: a place on the rim of the node
                names.append(name)
        scope.vertices.update(dict.fromkeys(names))
        return names

    def _attributes(self) -> dict[str, str]:
        found = {}
        while self._take("["):
            while not self._take("]"):
                name = self._expect("ID")
                found[name] = self._expect("ID") if self._take("=") else "true"
                self._take(",", ";")
        return found

    def _join(self, tail: str, head: str, attributes: dict[str, str], scope: _Scope, line: int) -> None:
        identity: Hashable = len(self._edges)
        if self._strict or "key" in attributes:
            ends = (tail, head) if self._directed or tail < head else (head, tail)
            identity = ends, None if self._strict else attributes["key"]
        if identity not in self._edges:  # the defaults reach only a new edge
            self._edges[identity] = tail, head, dict(scope.edge_defaults), line
        self._edges[identity][2].update(attributes)


def read(source: Source, options: ReadOptions) -> RawGraph:
    vertices, links = _Parser(source).graph()
    if options.weight == "weight" and any("weight" in link.attributes for link in links):
        links = [link._replace(attributes={"weight": 1, **link.attributes}) for link in links]  # its default
    return from_links(source, options, vertices, links)
