"""The graph rules: how a list of edges from any source becomes a `Graph`."""

import csv
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, fields, replace
from typing import Any, Literal, NamedTuple

import numpy as np

from ..errors import InputError, digraph_refused, flag, notice, shown
from ..exact.arrays import Array
from ..exact.integers import at_least
from ..memory import require_memory
from ..notation import counted
from ..options import option
from .connectivity import components_of
from .edges import Edges, check_size, merged_arcs, merged_edges
from .graph import Graph, links_of
from .lattices import Lattice, cell_of
from .subdivision import subdivided

_FREELY_DECLARED = 100_000  # vertices
_VERTICES_PER_EDGE = 10
_ABOUT_A_FILE = ("format", "header", "columns", "sheet")
# A checkpoint in a directory is named by a digest of its options, so their order is part of its format.
_ALWAYS_RECORDED = ("seed", "weight", "simple", "largest_component", "format", "header")
_RECORDED_NEXT = ("undirected", "directed", "columns", "sheet", "subdivide", "lattice")

Columns = str | Sequence[str | int]


def _two_columns(columns: Columns) -> list[str]:
    """A list, which a checkpoint's JSON gives back unchanged."""
    parts = next(csv.reader([columns]), []) if isinstance(columns, str) else columns
    names = [str(part).strip() for part in parts] if isinstance(parts, Sequence) else []
    if len(names) != 2 or not all(names) or names[0] == names[1]:
        raise InputError(
            f"{flag('columns')} takes two different columns, by name or by number from 1, such as "
            f"source,target or 2,3; not {shown(columns)}"
        )
    return names


@dataclass(frozen=True)
class ReadOptions:
    """The keywords of `load_graph`, in the order of `--help`; and what the caller needs of the graph."""

    seed: int = option(0, "The seed of random graphs and samples", metavar="N")
    format: str | None = option(
        None,
        "The file's format",
        python=', in place of the one detected. For a list: "edgelist" or "adjacency".',
        command=": {formats}.",
        metavar="NAME",
    )
    header: bool | None = option(
        None, "Whether a table starts with a header", python=", in place of what is detected."
    )
    # `__post_init__` turns the columns into a list of two strings, each a name or a number.
    columns: Columns | None = option(
        None, "The two end columns of a table, by name or by number from 1", metavar="A,B"
    )
    sheet: str | None = option(None, "The sheet of a workbook", metavar="NAME")
    weight: str | None = option(
        None,
        "Count this column or attribute as parallel edges",
        python=". It holds integers, and 0 is no edge.",
        metavar="NAME",
    )
    simple: bool = option(False, "Merge parallel edges")
    largest_component: bool = option(
        False, "Keep only the largest component", python=" of a disconnected graph, rather than refuse it."
    )
    subdivide: int = option(
        1,
        "Cut each edge into a path of",
        python=" so many, last of all. The new vertices are numbered, and follow the old.",
        command=" K edges.",
        metavar="K",
    )
    lattice: str | Lattice | None = option(
        None,
        "Read a mask as a region, or move a box or disc",
        python=", on this lattice. The mask is a file or an array, and a picture is always a mask.",
        command=": {lattices}.",
        metavar="NAME",
    )
    undirected: bool = option(False, "Take each arc as an edge", python=", and two opposite arcs as one.")
    directed: bool = option(
        False,
        "Read a digraph",
        python=", with its loops. An edge list is a list of arcs, a matrix has a row for each tail, and an "
        "edge gives an arc each way.",
        command=", if the command takes one.",
    )
    # The caller sets these, and never the user. For a matrix of the graph rather than its sandpile, there may
    # be any number of components, and loops may matter.
    connected: bool = True
    drop_loops: bool = True
    takes_digraphs: bool = False

    def __post_init__(self) -> None:
        object.__setattr__(self, "subdivide", at_least(self.subdivide, 1, "the number of parts of an edge"))
        if self.lattice is not None:
            cell_of(self.lattice)
        if self.columns is not None:
            object.__setattr__(self, "columns", _two_columns(self.columns))
            if self.format not in (None, "edgelist", "xlsx"):
                raise InputError(
                    f"{flag('columns')} are those of an edge list, not of --format {self.format}"
                )
        if self.directed and not self.takes_digraphs:
            raise digraph_refused()
        if self.directed and self.undirected:
            raise InputError("choose one of --directed (directed=True) and --undirected (undirected=True)")

    @property
    def about_a_file(self) -> list[str]:
        """The names of those that are set and mean something only to a file. `header=False` fits any."""
        return [name for name in _ABOUT_A_FILE if getattr(self, name) not in (None, False)]

    def without_file(self) -> "ReadOptions":
        return replace(self, **dict.fromkeys(_ABOUT_A_FILE))  # type: ignore[arg-type]

    def recorded(self) -> dict[str, Any]:
        """Return what a checkpoint holds of these options: six always, and any other that is set."""
        defaults = {field.name: field.default for field in fields(self)}
        recorded = {name: getattr(self, name) for name in _ALWAYS_RECORDED}
        for name in (*_RECORDED_NEXT, *defaults):
            if (value := getattr(self, name)) != defaults[name]:
                recorded[name] = value
        if isinstance(self.lattice, Lattice):
            recorded["lattice"] = [[tail, head, list(offset)] for tail, head, offset in self.lattice.edges]
        return recorded


class RawGraph(NamedTuple):
    """Edges as their source gave them, between positions in `vertices`."""

    vertices: Sequence[Hashable]
    first: Sequence[int] | Array
    second: Sequence[int] | Array
    counts: Array | None = None
    # "listed" pairs are edges, unless every one of them is also listed the other way round; in a digraph
    # they are arcs. "listed edges" are the same, but their source says that they are no arcs.
    direction: Literal["undirected", "directed", "listed", "listed edges"] = "undirected"
    hint: str = ""  # another reading of the file, to mention if this one is disconnected
    doubt: str = ""  # what the file more likely is, if this reading is disconnected
    title: str = ""  # of the format that it was read in
    undeclared: int = 0  # how many of the vertices, the last, are named by edges alone
    tabular: bool = False  # whether it came from a table, which can have a header and columns


def _one_way(raw: RawGraph, first: Array, second: Array, counts: Array) -> tuple[int, int] | None:
    """A pair that is not listed equally often in both directions."""
    size = len(raw.vertices)
    # Cheap, and nearly always enough for a plain list: the first pair never occurs the other way round.
    if raw.direction != "directed" and not ((first == second[0]) & (second == first[0])).any():
        return int(first[0]), int(second[0])
    balance = merged_edges(size, first, second, np.where(first < second, counts, -counts))
    uneven = np.flatnonzero(balance.counts)
    if not len(uneven):
        return None
    pair = int(balance.tails[uneven[0]]), int(balance.heads[uneven[0]])
    return pair if balance.counts[uneven[0]] > 0 else (pair[1], pair[0])


def _without_direction(size: int, first: Array, second: Array, counts: Array) -> Edges:
    """Each arc is an edge, but two opposite arcs are one."""
    total = merged_edges(size, first, second, counts)
    excess = merged_edges(size, first, second, np.where(first < second, counts, -counts))
    return total._replace(counts=(total.counts + abs(excess.counts)) // 2)


def _check_filled(name: str, size: int, edges: int) -> None:
    """A header costs a few bytes to write, and its vertices gigabytes to hold."""
    if size > _FREELY_DECLARED and size > _VERTICES_PER_EDGE * edges:
        raise InputError(
            f"{name} is disconnected: it declares {size:,} vertices and has only {counted(edges, 'edge')}. "
            "It may be cut short, or its header wrong"
        )


def _connected(graph: Graph, options: ReadOptions, raw: RawGraph) -> Graph:
    component, hint = components_of(graph), raw.hint
    if not component.any():
        return graph
    sizes = np.bincount(component)
    listed = sorted(sizes[sizes > 0].tolist(), reverse=True)
    if not options.largest_component:
        if raw.doubt:
            raise InputError(
                f"{graph.name} seems to be {raw.doubt}: as an edge list it is disconnected, with "
                f"{len(listed):,} components. If it is one, pass --format edgelist"
            )
        if not options.connected:
            notice(f"{graph.name} has {len(listed):,} components{hint}")
            return graph
        text = ", ".join(map(str, listed[:10])) + (", …" if len(listed) > 10 else "")
        raise InputError(
            f"{graph.name} is disconnected: it has {len(listed):,} components, of sizes {text}. "
            f"Use --largest-component (largest_component=True) to keep the largest{hint}"
        )
    keep = component == sizes.argmax()
    notice(
        f"{graph.name}: kept the largest of {len(listed):,} components, {listed[0]:,} of "
        f"{len(graph):,} vertices"
    )
    position = np.cumsum(keep) - 1
    links = links_of(graph)
    tails, heads, counts = (column[keep[links.tails]] for column in links)
    vertices = tuple(graph.vertices[index] for index in np.flatnonzero(keep).tolist())
    kept = Edges(position[tails], position[heads], counts)
    return Graph(graph.name, vertices, kept, graph.format, graph.directed)


def _without_loops(pairs: Edges) -> Edges:
    return Edges(*(column[pairs.tails != pairs.heads] for column in pairs))


def _each_edge_once(name: str, raw: RawGraph, pairs: Edges, options: ReadOptions) -> Edges:
    """The edges that pairs without loops stand for."""
    if raw.direction == "undirected" or not len(pairs.tails):
        return pairs
    if (one_way := _one_way(raw, *pairs)) is None:
        if raw.direction != "directed":
            notice(f"{name}: every edge is listed in both directions; each counts once")
        return Edges(*(column[pairs.tails < pairs.heads] for column in pairs))
    if raw.direction == "listed edges" or (raw.direction == "listed" and not options.undirected):
        return pairs
    if not options.undirected:
        tail, head = (shown(raw.vertices[position]) for position in one_way)
        raise InputError(
            f"{name} is directed: {tail} → {head} is not matched by {head} → {tail}. "
            "--undirected (undirected=True) ignores the directions, and --directed (directed=True) "
            "keeps them, for the sandpile group and toppling towards a sink"
        )
    notice(f"{name}: each arc counts as an edge, and two opposite arcs as one")
    return _without_direction(len(raw.vertices), *pairs)


def _as_edges(name: str, raw: RawGraph, pairs: Edges, options: ReadOptions) -> Edges:
    if loops := int((pairs.tails == pairs.heads).sum()):
        if not options.drop_loops:
            raise InputError(
                f"{name} has {counted(loops, 'loop')}, which could count 1 or 2 on the diagonal; give the "
                "matrix itself (--matrix)"
            )
        if options.subdivide > 1:
            raise InputError(
                f"{name} has {counted(loops, 'loop')}, which {flag('subdivide')} could drop or turn into "
                "cycles; remove or subdivide them in the source"
            )
        notice(f"{name}: dropped {counted(loops, 'loop')}")
        pairs = _without_loops(pairs)
    return _each_edge_once(name, raw, pairs, options)


def _as_arcs(name: str, raw: RawGraph, pairs: Edges, options: ReadOptions) -> Edges:
    """An edge gives an arc each way, and a loop one arc."""
    if raw.direction in ("directed", "listed"):
        return pairs
    tails, heads, counts = edges = _each_edge_once(name, raw, _without_loops(pairs), options)
    loops = (column[pairs.tails == pairs.heads] for column in pairs)
    return Edges(*map(np.concatenate, zip(edges, (heads, tails, counts), loops)))


def build(name: str, raw: RawGraph, options: ReadOptions, format: str | None = None) -> Graph:
    size = len(raw.vertices)
    if not size:
        raise InputError(f"{name} is empty: it has no vertices")
    check_size(name, size)
    if format and isinstance(raw.vertices, range) and not options.largest_component:
        _check_filled(name, size, len(raw.first))
    require_memory((400 if options.directed else 200) * len(raw.first) + 100 * size, name, kernels=True)
    first, second = np.asarray(raw.first, np.int64), np.asarray(raw.second, np.int64)
    counts = np.ones(len(first), np.int64) if raw.counts is None else raw.counts
    if absent := int((counts == 0).sum()):
        notice(f"{name}: left out {counted(absent, 'edge')} of weight 0")
        first, second, counts = (column[counts != 0] for column in (first, second, counts))
    read, merged = (_as_arcs, merged_arcs) if options.directed else (_as_edges, merged_edges)
    first, second, counts = read(name, raw, Edges(first, second, counts), options)
    links = merged(size, first, second, None if (counts == 1).all() else counts)
    if options.simple:
        links = links._replace(counts=np.ones(len(links.counts), np.int64))
    elif format and (repeats := len(first) - len(links.counts)):
        repeated = counted(repeats, "repeated arc" if options.directed else "repeated edge")
        notice(f"{name}: counted {repeated} as parallel; --simple merges them")
    vertices = raw.vertices if isinstance(raw.vertices, range) else tuple(raw.vertices)
    graph = _connected(Graph(name, vertices, links, format, options.directed), options, raw)
    return subdivided(graph, options.subdivide)


def read_again(graph: Graph, options: ReadOptions) -> Graph:
    """A graph that is ready, under the options that can still change it."""
    return _with_options(graph, options)._made_from(graph)


def _with_options(graph: Graph, options: ReadOptions) -> Graph:
    if options.weight is not None:
        raise InputError(f"{graph.name} has no edge attributes to use as weights")
    if not graph.directed:
        if options.directed or (options.simple and (graph.edges.counts > 1).any()):
            return build(graph.name, RawGraph(graph.vertices, *graph.edges), options)
        return subdivided(graph, options.subdivide)
    if not (options.takes_digraphs or options.undirected):
        raise digraph_refused()
    if options.undirected or options.simple:
        raw = RawGraph(graph.vertices, *graph.arcs, direction="directed")
        return build(graph.name, raw, replace(options, directed=not options.undirected))
    return subdivided(graph, options.subdivide)
