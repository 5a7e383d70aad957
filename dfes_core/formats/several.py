"""Text files that give several lines to each of several graphs: 0/1 matrices, and lists with colons."""

import re
from itertools import groupby, pairwise
from typing import NamedTuple

from .adjlist import COLON_ROW
from .text import Source

_DIGITS = re.compile(r"[01]{2,}|[01](?:[ \t,]+[01]){2,}")
_LONGEST_COUNT = 3  # digits; a line `10` may number or size the matrix below it


class Block(NamedTuple):
    line: int
    text: str


def _width(line: str) -> int:
    """The number of entries in a row of a 0/1 matrix; 0 for any other line."""
    return line.count("0") + line.count("1") if _DIGITS.fullmatch(line) else 0


def matrices(source: Source) -> list[Block]:
    """Runs of equally long rows, between titles and blank lines, cut into squares where that fits."""
    lines = [(number, line.strip()) for number, line in source.lines()]
    spaced = all(below - above > 1 for (above, _), (below, _) in pairwise(lines))
    keys = ((_width(line), 0 if spaced else number - index) for index, (number, line) in enumerate(lines))
    found = []
    for (width, _), grouped in groupby(zip(keys, lines), lambda pair: pair[0]):
        run = [line for _, line in grouped]
        if width and (len(run) > 1 or width > _LONGEST_COUNT or len(lines) == 1):
            step = len(run) if len(run) % width else width
            for start in range(0, len(run), step):
                found.append(Block(run[start][0], "\n".join(line for _, line in run[start : start + step])))
    return found


def _lists(source: Source) -> list[Block]:
    """Adjacency lists with colons. Another begins, after a gap, where the first vertex comes again."""
    runs: list[list[tuple[int, str]]] = []
    first = source.head[0].partition(":")[0]
    for number, line in source.lines():
        if not runs or (line.strip().partition(":")[0] == first and number > runs[-1][-1][0] + 1):
            runs.append([])
        runs[-1].append((number, line))
    return [Block(run[0][0], "\n".join(line for _, line in run)) for run in runs]


def blocks(source: Source) -> list[Block]:
    """The graphs of such a file; none if it is of another kind."""
    if source.head and all(map(COLON_ROW.fullmatch, source.head)):
        return _lists(source)
    if 2 * sum(_width(line) > 2 for line in source.head) <= len(source.head):
        return []
    found = matrices(source)
    squares = sum(block.text.count("\n") + 1 == _width(block.text.partition("\n")[0]) for block in found)
    return found if 2 * squares >= len(found) else []


def check_single(source: Source) -> None:
    if len(found := blocks(source)) > 1:
        raise source.error(found[1].line, f"the file holds {len(found):,} graphs; `dfes survey` takes many")
