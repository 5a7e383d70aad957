"""Files of heights."""

from collections.abc import Hashable
from typing import Any

from ..errors import InputError, notice, shown
from ..exact.arrays import Array
from ..exact.sparse import Entries
from ..graphs.graph import Graph
from ..notation import counted, decimal
from .detection import marked_format
from .literals.grammar import Wrapped
from .numbers import as_integer, integer, is_number
from .readers import bits, pictures
from .tables import sized
from .tables.cells import Row
from .tables.columns import plain
from .tables.grids import are_numbered, grid
from .text import Source
from .values import contents, is_table

_MOST_TITLES = 5  # rows
_HEIGHT_WORDS = ("height", "heights", "z", "grains", "chips", "sand", "value", "count")
_COORDINATES = (
    ["x", "y"],
    ["i", "j"],
    ["row", "col"],
    ["row", "column"],
    ["r", "c"],
    ["x", "y", "z"],
    ["i", "j", "k"],
)


def _position(graph: Graph, name: str) -> int | None:
    point = tuple(as_integer(part.strip()) for part in name[1:-1].split(",")) if name[:1] == "(" else None
    for candidate in (name, as_integer(name), point):
        try:
            return graph.index(candidate)
        except InputError:
            continue
    return None


def _by_vertex(source: Source, graph: Graph, found: list[Row]) -> list[int]:
    heights: dict[int, int] = {}
    for row in found:
        if len(row.cells) < 2:
            raise source.error(row.line, "expected a vertex and its height")
        if (position := _position(graph, row.cells[0])) is None:
            known = f"{shown(graph.vertices[0])} to {shown(graph.vertices[-1])}"
            raise source.error(
                row.line, f"{graph.name} has no vertex {shown(row.cells[0])}; they run from {known}"
            )
        if position in heights:
            raise source.error(row.line, f"vertex {shown(row.cells[0])} already has a height")
        heights[position] = integer(source, row.line, row.cells[1], "a height")
    if graph.first_site:  # the sink of a box may be left out
        heights.setdefault(0, 0)
    if len(heights) < len(graph):
        absent = next(vertex for i, vertex in enumerate(graph.vertices) if i not in heights)
        raise source.error(
            None, f"there are {len(heights)} heights for {len(graph)} vertices; {shown(absent)} has none"
        )
    return [heights[position] for position in range(len(graph))]


def _pairs(source: Source, graph: Graph, found: list[Row]) -> list[Row] | None:
    """The `vertex,height` rows, if that is what the table holds."""
    start = 0
    while (
        start < len(found) - 1
        and _position(graph, found[start].cells[0]) is None
        and not is_number(found[start].cells[0])
    ):
        if (
            len(found[start].cells) == 2
            and is_number(found[start].cells[1])
            and len(found) - start <= len(graph)
        ):
            break
        start += 1
    body, header = found[start:], [cell.lower() for cell in found[start - 1].cells] if start else []
    name = next((i for i, cell in enumerate(header) if cell in ("vertex", "node", "site")), None)
    height = next((i for i, cell in enumerate(header) if cell in _HEIGHT_WORDS), None)
    if name is not None and height is not None:
        return [
            row._replace(cells=row.cells[name : name + 1] + row.cells[height : height + 1]) for row in body
        ]
    if graph.first_site and 2 * len(body) == len(graph) - 1 and len(body[-1].cells) == 2:
        return None  # a grid of two columns, without the sink
    if len(body[-1].cells) < 2 or (len(body) != len(graph) and len(body[-1].cells) != 2):
        return None
    if 2 * len(body) != len(graph) or graph.grid_shape == (len(body), 2) or len(body) == 1:
        if 2 * len(body) != len(graph) and any(map(is_number, body[-1].cells[2:])):
            notice(
                f"{source.name}: the second column was taken as the heights; a heading 'height' says which"
            )
        return None if 2 * len(body) == len(graph) else body
    positions = {_position(graph, row.cells[0]) for row in body}
    if None not in positions and len(positions) == len(body) > 2:
        raise source.error(
            body[0].line,
            "this could be a grid of all the heights, or vertex,height rows for half the vertices. "
            "Write the heights in one row or column, or give a row for every vertex",
        )
    return None


def _is_pair(item: Any) -> bool:
    return isinstance(item, list) and list(map(type, item)) == [int, int]


def _speaks_of_sites(names: list[str]) -> bool:
    by_vertex = {"vertex", "node", "site"} & set(names)
    lettered = any(set(axes) <= set(names) for axes in _COORDINATES) and len(names) <= 4
    return not by_vertex and bool(lettered or set(names) & {*_HEIGHT_WORDS} - {"z"})


def _site_columns(source: Source, graph: Graph, header: Row) -> list[int]:
    """Those of the coordinates, and then that of the height. `y,x` could mean either order."""
    names = list(map(plain, header.cells))
    for axes in _COORDINATES:
        if len(axes) == len(graph.shape or ()) and all(names.count(axis) == 1 for axis in axes):
            columns = list(map(names.index, axes))
            others = [i for i, name in enumerate(names) if name and i not in columns]
            heights = [i for i in others if names[i] in _HEIGHT_WORDS] or others
            if len(heights) == 1 and (axes[0] != "x" or columns == sorted(columns)):
                return columns + heights
    raise source.error(
        header.line,
        f"the columns {shown(','.join(header.cells))} are neither a grid of heights nor the sites of "
        f"{graph.name}. Head them vertex,height, or on a plane lattice row,column,height",
    )


def _by_coordinates(source: Source, graph: Graph, found: list[Row]) -> dict[Hashable, int] | None:
    """Rows under a header such as `x,y,grains`, which may leave out empty sites. None for another table."""
    worded = (
        row for row in found[:_MOST_TITLES] if len(row.cells) > 2 and not any(map(is_number, row.cells))
    )
    top = next((row for row in worded if _speaks_of_sites(list(map(plain, row.cells)))), None)
    if top is None:
        return None
    columns, body = _site_columns(source, graph, top), found[found.index(top) + 1 :]
    if not body:
        raise source.error(top.line, "there are no heights below this header")
    heights = _at_sites(source, graph, body, columns)
    if plain(top.cells[columns[0]]) == "x":
        notice(f"{source.name}: x was taken as the row and y as the column, both from 0")
    return heights


def _at_sites(source: Source, graph: Graph, body: list[Row], columns: list[int]) -> dict[Hashable, int]:
    heights: dict[Hashable, int] = {}
    for row in body:
        if len(row.cells) <= max(columns):
            raise source.error(row.line, f"expected {max(columns) + 1} values, found {len(row.cells)}")
        *site, height = (integer(source, row.line, row.cells[column], "each value") for column in columns)
        if not all(0 <= x < side for x, side in zip(site, graph.shape or ())):
            raise source.error(
                row.line, f"{graph.name} has no site {shown(tuple(site))}; coordinates start at 0"
            )
        if tuple(site) in heights:
            raise source.error(row.line, f"the site {tuple(site)} already has a height")
        heights[tuple(site)] = height
    return heights


def _are_drops(graph: Graph, found: list[Row]) -> bool:
    """Return whether rows of three numbers with no header can only be two coordinates and a height.

    They must not fit the lattice as a grid, nor resemble a grid that was meant for another one. So they
    either list every site, or hold a height that topples and is larger than every coordinate.
    """
    if not graph.grid_shape or any(len(row.cells) != 3 for row in found):
        return False
    triples = [[value for cell in row.cells if (value := as_integer(cell)) is not None] for row in found]
    sites = {tuple(triple[:2]) for triple in triples if len(triple) == 3}
    site_count = len(graph) - graph.first_site
    if len(sites) < len(found) or 3 * len(found) in (site_count, len(graph)):
        return False
    if not all(0 <= x < side for site in sites for x, side in zip(site, graph.grid_shape)):
        return False
    if len(sites) == site_count:
        return True
    tallest = max(triple[2] for triple in triples)
    topples = tallest >= graph.degrees[graph.first_site :].max()
    return bool(graph.grid_shape[1] != 3 and topples and tallest > max(map(max, sites)))


def _under_its_size(graph: Graph, found: list[Row]) -> list[Row] | None:
    """Return the rows of a grid that stands below the shape of the lattice."""
    body = sized.body(found) if len(found) > 1 else None
    if not body or (len(body), len(body[0].cells)) != graph.grid_shape:
        return None
    could_be_pairs = len(body[0].cells) == 2 and len(found) in (len(graph), len(graph) - graph.first_site)
    return None if could_be_pairs else body


def _digits(source: Source, graph: Graph, found: list[Row]) -> list[int] | None:
    """Rows with a digit for each site and no separator, if the lattice has their shape, or there is one."""
    lines = [row.cells[0] for row in found if row.cells[0].isdigit() or row is not found[0]]  # less a title
    if any(len(row.cells) > 1 for row in found[1:]) or not all(map(str.isdecimal, lines)) or not lines:
        return None
    sizes, widths = (len(graph), len(graph) - graph.first_site), set(map(len, lines))
    fits = (len(lines), *widths) == graph.grid_shape or (
        len(found[0].cells) == len(lines) == 1 and len(lines[0]) in sizes
    )
    if not fits or len(lines) in sizes or (len(found[0].cells) > 1 and len(lines) == len(found)):
        return None
    if not any(line.startswith("0") for line in lines):
        notice(f"{source.name}: each digit was taken as a height")
    return [int(digit) for line in lines for digit in line]


def _from_table(source: Source, graph: Graph, found: list[Row]) -> Any:
    if (sites := _by_coordinates(source, graph, found)) is not None:
        return sites
    if (
        graph.mask is not None
        and (len(found), len(found[0].cells)) == graph.shape
        and len(found[0].cells) > 2
    ):
        return grid(found, header=False).values(source, "a height")
    if digits := _digits(source, graph, found):
        return digits
    if (len(found) - 1, len(found[0].cells)) == graph.grid_shape and are_numbered(found[0].cells):
        notice(f"{source.name}: line {found[0].line} was taken as the numbers of the columns")
        return grid(found, header=True).values(source, "a height")
    if body := _under_its_size(graph, found):
        notice(f"{source.name}: line {found[0].line} was taken as the size of the grid")
        return grid(body, header=False).values(source, "a height")
    if _are_drops(graph, found):
        heights = _at_sites(source, graph, found, [0, 1, 2])
        notice(f"{source.name}: the three columns were taken as row, column and height, with sites from 0")
        return heights
    pairs = _pairs(source, graph, found)
    return _by_vertex(source, graph, pairs) if pairs else grid(found).values(source, "a height")


def _from_picture(source: Source, graph: Graph) -> Array:
    rows, columns = pictures.shape(source)
    if (rows, columns) != graph.shape and rows * columns not in (len(graph), len(graph) - graph.first_site):
        raise source.error(
            None,
            f"the picture has {rows:,}×{columns:,} pixels, and needs one for each of the "
            f"{len(graph) - graph.first_site:,} sites of {graph.name}",
        )
    mask = graph.mask if (rows, columns) == graph.shape else None
    heights, opaque, _ = pictures.heights(source, mask)
    transparent = ~opaque if mask is None else ~opaque & mask
    if transparent.any():
        notice(
            f"{source.name} is transparent at {counted(int(transparent.sum()), 'site')} of {graph.name}, "
            f"where the height was taken as {heights[transparent][0]}"
        )
    if heights.max() >= 2 * graph.degrees[graph.first_site :].max():
        notice(
            f"{source.name}: its levels, which reach {heights.max()}, were taken as heights without scaling"
        )
    return heights


def _heights(source: Source, graph: Graph) -> Any:
    if pictures.recognises(source):
        return _from_picture(source, graph)
    format, sizes = marked_format(source, None), (len(graph), len(graph) - graph.first_site)
    if format and format.module is bits:
        numbers = [line.strip() for _, line in source.lines() if is_number(line.strip())]
        if len(numbers) in sizes or not all(map(bits.is_bit_row, numbers)):
            format = None  # a column of heights such as 100 and 101, or rows that have other digits too
    names = [] if graph.shape else [name for name in graph.vertices if isinstance(name, str)]
    found = contents(source, format, names=names)
    if is_table(found):
        return _from_table(source, graph, found)
    if isinstance(found, dict):
        named = {_vertex(graph, name): height for name, height in found.items()}
        if len(named) < len(found):
            raise source.error(None, "a vertex has two heights")
        return named
    if isinstance(found, Entries):
        return found.dense()
    if isinstance(found, list) and len(found) in sizes and all(map(_is_pair, found)):
        return _by_vertex(source, graph, [Row(0, list(map(decimal, pair))) for pair in found])
    if isinstance(found, Wrapped) and len(found[0]) != len(found[-1]):
        return [height for line in found for height in line]
    return found


def _vertex(graph: Graph, name: str) -> Any:
    position = _position(graph, name)
    return name if position is None else graph.vertices[position]


def read_configuration(source: Source, graph: Graph) -> tuple[int, ...]:
    values = _heights(source, graph)
    try:
        return tuple(graph.vector(values).tolist())
    except InputError as error:
        raise source.error(None, str(error)) from None
