"""Matrix Market, also as Network Repository writes it: with one % in the banner, or sizes in a comment."""

import re
from collections.abc import Callable

from ...errors import shown
from ...exact.sparse import Entries
from ...graphs.admission import RawGraph, ReadOptions
from ...graphs.edges import check_size
from ..numbers import integer
from ..tables.coordinates import from_triples
from ..tables.matrix import as_pattern, from_array
from ..text import Source, line_at

Line = tuple[int, list[str]]


def recognises(source: Source) -> bool:
    return bool(re.match(r"\s*%%? ?matrixmarket", source.text, re.IGNORECASE))


def _commented_sizes(source: Source, lines: list[Line]) -> Line | None:
    """A comment of three numbers that counts the lines below it, if the first of those does not."""
    if lines and lines[0][1][2:] == [str(len(lines) - 1)]:
        return None
    found = re.search(rf"(?m)^%+[ \t]*(\d+)[ \t]+(\d+)[ \t]+({len(lines)})[ \t]*$", source.text)
    return (line_at(source.text, found.start()), list(found.groups())) if found else None


def values(source: Source, adjust: Callable[[str], str] = str) -> Entries:
    banner = source.text.lstrip()[:200].split("\n")[0].lower().lstrip("% ").split()
    if banner[:2] != ["matrixmarket", "matrix"] or len(banner) < 5:
        raise source.error(
            1, "expected a banner such as '%%MatrixMarket matrix coordinate integer symmetric'"
        )
    storage, field, symmetry = banner[2:5]
    mirrors = {"general": 0, "symmetric": 1, "skew-symmetric": -1}
    if (
        storage not in ("coordinate", "array")
        or field not in ("integer", "unsigned-integer", "real", "double", "pattern")
        or symmetry not in mirrors
    ):
        raise source.error(1, f"cannot use a Matrix Market file of kind {shown(' '.join(banner[2:5]))}")
    mirror, sparse = mirrors[symmetry], storage == "coordinate"
    lines = [(number, line.split()) for number, line in source.lines()]
    if sparse and (commented := _commented_sizes(source, lines)):
        lines.insert(0, commented)
    if not lines or len(lines[0][1]) != 2 + sparse:
        raise source.error(lines[0][0] if lines else 1, f"expected a line with {2 + sparse} sizes")
    (at, declared), *body = lines
    height, width, *count = (integer(source, at, text, "a size") for text in declared)
    check_size(source.name, max(height, width), sum(count) // 2)
    if min(height, width) < 0 or (mirror and height != width):
        raise source.error(at, f"a {symmetry} matrix cannot be {shown(height)}×{shown(width)}")
    expected = count[0] if sparse else height * (height + mirror) // 2 if mirror else height * width
    if expected != len(body):
        raise source.error(at, f"{shown(expected)} entries are declared, and {len(body)} follow")
    places = ((i, j) for j in range(width) for i in range(j + (mirror < 0) if mirror else 0, height))
    needed = 2 * sparse + (field != "pattern" or not sparse)
    entries = []
    for number, cells in body:
        if len(cells) != needed:
            raise source.error(number, f"expected {needed} numbers, found {len(cells)}")
        i, j = (
            (integer(source, number, text, "an index") - 1 for text in cells[:2]) if sparse else next(places)
        )
        if not (0 <= i < height and 0 <= j < width):
            raise source.error(number, f"the entry lies outside the {height}×{width} matrix")
        value = 1 if needed == 2 else integer(source, number, adjust(cells[-1]), "a matrix entry")
        entries.append((i, j, value))
        if mirror and i != j:
            entries.append((j, i, mirror * value))
    return from_triples((height, width), entries)


def read(source: Source, options: ReadOptions) -> RawGraph:
    return from_array(source, values(source, as_pattern if options.simple else str), options)
