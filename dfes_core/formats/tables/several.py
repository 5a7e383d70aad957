"""Text files that give several lines to each of several graphs.

They hold 0/1 matrices, lists with colons, or edges under a title and the numbers of vertices and edges.
"""

import re
from itertools import groupby, pairwise
from typing import NamedTuple

from ...errors import InputError, notice
from ..text import Source
from .adjlist import COLON_ROW

_DIGITS = re.compile(r"[01]{2,}|[01](?:[ \t,]+[01]){2,}")
_COUNTS = re.compile(r"\d{1,12}[ \t]+(\d{1,12})")
_NUMBERS = re.compile(r"[\d\s,;:]*|[#%].*")
_PROPERTIES = re.compile(r"(?m)(?:^[^\W\d][^:\n]*:.*\n)+")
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


def _titled(source: Source) -> list[Block]:
    """Runs of numbers, each under a title, of which the first begins with its count of edges."""
    runs: list[list[tuple[int, str]]] = []
    for number, line in source.lines():
        if not line.strip()[0].isdigit():
            runs.append([])
        runs[-1].append((number, line))
    counts = [_COUNTS.fullmatch(run[1][1].strip()) if run[1:] else None for run in runs]
    if not (all(counts) and counts[0] and int(counts[0][1]) == len(runs[0]) - 2):
        return []
    # Any title could be two words, and so the names of columns; this one cannot.
    return [Block(run[0][0], "\n".join(["Graph", *(line for _, line in run[1:])])) for run in runs]


def without_properties(source: Source) -> Source:
    """Rows of numbers, without the lines such as `Girth: 3` that House of Graphs puts below them."""
    if not (source.head and _NUMBERS.fullmatch(source.head[0]) and _PROPERTIES.search(source.text + "\n")):
        return source
    if not all(map(_NUMBERS.fullmatch, _PROPERTIES.sub("", source.text + "\n").split("\n"))):
        return source  # some vertices have words for names

    def blanked(lines: re.Match[str]) -> str:
        rows = [row.partition(":") for row in lines[0].splitlines()]
        names = {name.strip() for name, _, _ in rows}
        words = {word for _, _, rest in rows for word in rest.split() if not word.isdigit()}
        could_be_lists = words <= names and not any(" " in name for name in names)
        return lines[0] if could_be_lists else "\n" * len(rows)

    if (text := _PROPERTIES.sub(blanked, source.text + "\n")) == source.text + "\n":
        return source
    notice(f"{source.name}: the lines of words with colons were taken as properties, and passed over")
    return Source(source.name, text.encode())


def blocks(source: Source) -> list[Block]:
    """The graphs of such a file; none if it is of another kind."""
    if source.head and all(map(COLON_ROW.fullmatch, source.head)):
        return _lists(source)
    titled = source.head[1:] and not source.head[0][0].isdigit() and _COUNTS.fullmatch(source.head[1])
    if titled and (found := _titled(source)):
        return found
    if 2 * sum(_width(line) > 2 for line in source.head) <= len(source.head):
        return []
    found = matrices(source)
    squares = sum(block.text.count("\n") + 1 == _width(block.text.partition("\n")[0]) for block in found)
    return found if 2 * squares >= len(found) else []


def one_on_each_line(source: Source) -> list[Block]:
    return [Block(number, line) for number, line in source.lines()]


def cut_into_blocks(source: Source, starts: list[int]) -> list[Block]:
    """Cut a text before each of these lines, and leave out its comments."""
    lines = ["" if line.lstrip().startswith(("#", "%", "```")) else line for line in source.text.split("\n")]
    spans = pairwise([*starts, len(lines) + 1])
    return [Block(start, "\n".join(lines[start - 1 : stop - 1]).strip()) for start, stop in spans]


def only_block(source: Source, found: list[Block]) -> Block:
    if not found:
        raise InputError(f"{source.name} is empty: it has no graph")
    if len(found) > 1:
        raise source.error(found[1].line, f"the file holds {len(found):,} graphs; `dfes survey` takes many")
    return found[0]


def check_single(source: Source) -> None:
    if found := blocks(source):
        only_block(source, found)
