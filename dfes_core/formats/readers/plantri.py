"""What `plantri -a` prints: on each line the number of vertices, then their lists of neighbours.

The vertices are the letters from `a` on, and commas part the lists, as in `4 bcd,adc,abd,acb`.
"""

import re

from ...graphs.admission import RawGraph, ReadOptions
from ..collector import Link, from_links
from ..tables.several import Block, one_on_each_line, only_block
from ..text import Source

_LINE = re.compile(r"(\d{1,3}) ([^\0-`]+(?:,[^\0-`]+)+)")
_NAMES = "".join(map(chr, range(ord("a"), ord("~") + 1)))  # the characters after these are not text


def _lists(text: str) -> list[str] | None:
    """Return the lists of a line, if they are as many as it says and name no further vertex."""
    if not (match := _LINE.fullmatch(text.strip())):
        return None
    lists = match[2].split(",")
    if len(lists) != int(match[1]):
        return None
    return lists if len(lists) > len(_NAMES) or set("".join(lists)) <= set(_NAMES[: len(lists)]) else None


def recognises(source: Source) -> bool:
    return bool(source.head and _lists(source.head[0]))


def blocks(source: Source) -> list[Block]:
    return one_on_each_line(source)


def read(source: Source, options: ReadOptions) -> RawGraph:
    number, text = only_block(source, blocks(source))
    if not (lists := _lists(text)):
        raise source.error(number, "expected a count and so many lists of letters, as in '3 bc,ca,ab'")
    if len(lists) > len(_NAMES):
        raise source.error(number, f"letters name {len(_NAMES)} vertices at most; use plantri -g or -s")
    links = []
    for tail, heads in zip(_NAMES, lists):
        # A list has both ends of a loop.
        once = heads.replace(tail, "") + tail * (heads.count(tail) // 2)
        links += [Link(tail, head, True, {}, number) for head in once]
    return from_links(source, options, _NAMES[: len(lists)], links)
