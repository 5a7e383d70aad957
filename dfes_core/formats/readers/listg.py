"""What nauty's `listg` and `showg` print: lists of neighbours, lists of edges, or a matrix.

Each graph begins with a line that gives its order, and its lines may be wrapped anywhere. So a file is cut
into blocks at those lines, and a block is read without regard to its line breaks. A whole adjacency matrix
with no spaces in it is left to `bits`.
"""

import re

from ...graphs.admission import RawGraph, ReadOptions
from ..collector import Link, from_links
from ..tables.adjlist import from_neighbours
from ..tables.several import Block, cut_into_blocks, only_block
from ..text import Source
from .bits import is_bit_row
from .numbered import check_order, declared

_TITLE = r"Graph \d+, order (?P<order>\d{1,9})\."
_DREADNAUT = r"(?:!Graph \d+\.\s+)?;?n=?(?P<order>\d{1,9}) ?(?:\$=\d+ )?(?P<digraph>d?)g"
# With -q, lists of neighbours stand under the order alone, and edges under their two counts.
_BARE_ORDER = r"(?P<order>\d{1,9})(?= *\n *\d+ : [\d\s]*;)"
_BARE_COUNTS = r"(?=(?P<order>\d{1,9}) \d+(?: 1)? *\n\d+ \d+  \d+ \d+(?:  \d+ \d+)* *$)"
_HEADINGS = [re.compile(rf"(?m)^[ \f]*{each}") for each in (_TITLE, _DREADNAUT, _BARE_ORDER, _BARE_COUNTS)]
_LIST = re.compile(r"\s*(?:(\d{1,9}) *:)?((?:\s*\d{1,9}\b)*+)\s*")
_EDGES = re.compile(r"(\d{1,9}) (\d{1,12})(?: 1)? *(?:\n|\Z)((?:\s*\d{1,9}\b)*+)")


def _heading(text: str) -> re.Match[str] | None:
    return next(filter(None, (pattern.match(text) for pattern in _HEADINGS)), None)


def recognises(source: Source) -> bool:
    if not (heading := _heading(text := "\n".join(source.head))):
        return False
    first_row = text[heading.end() :].strip().partition("\n")[0]
    if "digraph" in heading.groupdict():
        return bool(re.fullmatch(r"[\d\s:;.$]+", first_row))
    return not (is_bit_row(first_row) and len(first_row) == int(heading["order"]))


def _counted_blocks(source: Source) -> list[Block]:
    """Cut lists of edges that have no titles. Only the counts tell where the next graph begins."""
    starts = []
    numbers_due = 0
    for number, line in source.lines():
        cells = line.split()
        if numbers_due > 0:
            numbers_due -= len(cells)
        else:
            starts.append(number)
            numbers_due = 2 * int(cells[1]) if _EDGES.match(line.strip()) else len(source.text)
    return cut_into_blocks(source, starts)


def blocks(source: Source) -> list[Block]:
    if not (heading := _heading("\n".join(source.head))):
        raise source.error(None, "expected a line such as 'Graph 1, order 5.', as listg prints it")
    if heading.re.pattern.endswith(_BARE_COUNTS):
        found = _counted_blocks(source)
        titles = (f"Graph 1, order {block.text.split()[0]}. " for block in found)
        return [block._replace(text=title + block.text) for title, block in zip(titles, found)]
    starts = []
    line = 1
    counted_to = 0
    for match in heading.re.finditer(source.text):
        line += source.text.count("\n", counted_to, match.start())
        counted_to = match.start()
        starts.append(line)
    return cut_into_blocks(source, starts)


def _vertices(order: int, used: list[int]) -> range:
    """Return the vertices, which are numbered from 0 unless the numbers in use reach too far for that."""
    first = max(max(used, default=0) - order + 1, 0)
    return range(first, first + order)


def _from_lists(source: Source, line: int, order: int, body: str) -> tuple[range, list[Link]]:
    """Semicolons part the lists. With -c no list names its vertex, and the last may be left out."""
    closed = re.fullmatch(r"(?s)(.*)(?:;|\.)\s*(?:\$\$)?", body)
    lists = [_LIST.fullmatch(part) for part in closed[1].split(";")] if closed else [None]
    rows = [(match[1], list(map(int, match[2].split()))) for match in lists if match]
    named = [int(name) for name, _ in rows if name]
    vertices = _vertices(order, named or [other for _, others in rows for other in others])
    is_whole = named == list(vertices) if named else len(rows) <= order and body.endswith(".")
    if len(rows) < len(lists) or not is_whole:
        raise source.error(line, f"expected {order} lists of neighbours, such as '0 : 1 2;'")
    pairs = ((vertex, other) for vertex, (_, others) in zip(vertices, rows) for other in others)
    return vertices, [Link(str(tail), str(head), False, {}, line) for tail, head in pairs]


def _from_edges(source: Source, line: int, order: int, body: str) -> tuple[range, list[Link]]:
    match = _EDGES.fullmatch(body)
    if not match or int(match[1]) != order:
        raise source.error(line, "expected the numbers of vertices and edges, and then the edges")
    ends = list(map(int, match[3].split()))
    if len(ends) != 2 * int(match[2]):
        raise source.error(line, f"{int(match[2]):,} edges are declared, and {len(ends) // 2:,} follow")
    links = [Link(str(tail), str(head), False, {}, line) for tail, head in zip(ends[::2], ends[1::2])]
    return _vertices(order, ends), links


def _from_matrix(order: int, body: str) -> list[Link] | None:
    """Return the entries of a matrix of 0 and 1, or of the triangle above its diagonal."""
    rows = body.replace(" ", "").split()
    if set("".join(rows)) - {"0", "1"} or len(rows) not in (order, order - 1):
        return None
    if list(map(len, rows)) not in ([order] * order, list(range(order - 1, 0, -1))):
        return None
    return [
        Link(str(tail), str(head), len(rows) == order, {})
        for tail, row in enumerate(rows)
        for head, digit in enumerate(row, order - len(row))
        if digit == "1"
    ]


def read(source: Source, options: ReadOptions) -> RawGraph:
    line, text = only_block(source, blocks(source))
    if not (heading := _heading(text)):
        raise source.error(line, "expected the number of vertices")
    order = declared(source, line, heading["order"])
    body = text[heading.end() :].strip()
    check_order(source, line, order, max(len(body), 100))
    vertices = range(order)
    if (links := _from_matrix(order, body)) is None:
        read_body = _from_lists if re.search("[:;.]", body) else _from_edges
        vertices, links = read_body(source, line, order, body)
    if stray := [end for link in links for end in link[:2] if int(str(end)) not in vertices]:
        raise source.error(line, f"vertex {stray[0]} is not among the {order} declared")
    names = list(map(str, vertices))
    if heading.groupdict().get("digraph"):
        return from_links(source, options, names, links, "directed")
    return from_neighbours(source, options, names, links)
