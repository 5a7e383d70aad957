"""Edges written with a sign between their ends, one or more to a line: `1 -- 2`, `a <-> b`, `1-2`."""

import re

from ...errors import shown
from ...graphs.admission import RawGraph, ReadOptions
from ..collector import Link, from_links
from ..literals.grammar import ARCS, SIGNS
from ..tables.claims import two_readings
from ..tables.rows import OR_EDGES
from ..text import Source

_SIGN = re.compile(rf"({SIGNS}|(?<=\s)[-–—](?=\s))")
_HYPHEN = re.compile(r"(?<!\s)([-–])")  # not the minus of `0 -1`
_NAME = re.compile(r'"[^"]+"|\w[\w.\']*(?:[ -]\w[\w.\']*)*')


def _links(number: int, line: str) -> list[Link] | None:
    links = []
    for chain in filter(str.strip, re.split("[,;]", line)):
        parts = [part.strip() for part in (_SIGN if _SIGN.search(chain) else _HYPHEN).split(chain)]
        names = [name.strip('"') for name in parts[::2]]
        # A space may be part of a name, but not beside a number: `1 -- 2 5` has a weight, or two edges.
        sound = all(_NAME.fullmatch(name) and not re.match(r"\d+ ", name) for name in parts[::2])
        if (
            len(parts) < 3
            or not sound
            or (not _SIGN.search(chain) and (len(parts) > 3 or " " in parts[0] + parts[2]))
        ):
            return None
        links += [Link(u, v, sign in ARCS, {}, number) for u, sign, v in zip(names, parts[1::2], names[1:])]
    return links


def recognises(source: Source) -> bool:
    """Two to every line, as in `0-0,0-1`, are the two ends of an edge instead."""
    lines = [_links(0, line[:2000].rpartition(",")[0] if len(line) > 2000 else line) for line in source.head]
    counts = {len(links) for links in lines if links}
    paired = counts == {2} and len(lines) > 1 and not re.search(SIGNS, source.head[0])
    return bool(counts) and None not in lines and not paired


def read(source: Source, options: ReadOptions) -> RawGraph:
    found = []
    for number, line in source.lines():
        if (links := _links(number, line)) is None:
            raise source.error(number, f"expected edges such as '1 -- 2', found {shown(line)}")
        found += links
    if len(found) == 2 and len(source.head) == 1 and not _SIGN.search(source.head[0]) and not options.format:
        raise two_readings(source, ["two edges (--format arrows)", OR_EDGES.rival])
    return from_links(source, options, (), found, "listed edges")
