"""From whatever stands for a graph, a configuration or a matrix to the thing itself."""

import os
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace
from itertools import chain
from pathlib import Path
from typing import Any, Literal, Unpack, overload

import numpy as np

from .errors import InputError, digraph_refused, flag, notice, shown
from .exact.arrays import Array, is_pandas
from .exact.sparse import Entries, SparseMatrix
from .files import PathLike
from .formats.readers import graph6
from .formats.registry import MATRIX_NAMES
from .graphs.admission import RawGraph, ReadOptions, build, read_again
from .graphs.convert import from_matrix, from_networkx
from .graphs.edges import Edges
from .graphs.graph import Graph, region_of
from .graphs.labelled import frame_as_matrix, series_as_dict
from .graphs.lattices import Lattice, cell_of, from_given_mask
from .graphs.on_graph import OnGraph
from .graphs.plain_data import from_plain_data, is_one_plain_graph, is_plain_data, is_plain_family
from .graphs.sage_graphs import from_sage, is_sage_graph, sink_place
from .graphs.specs import from_spec, is_spec, loops, members
from .graphs.tuples import SpanningTree
from .interface import (
    GraphLike,
    GraphOptions,
    Integers,
    public,
    with_options_spelt_out,
)
from .notation import counted

_LONGEST_NAME = 40  # characters of graph6 text that name a graph


def _graph6_line(text: str) -> str | None:
    """Return the graph6, sparse6 or digraph6 code that a text holds, or None if it is anything else."""
    line = graph6.without_header(text)
    return line if not is_spec(text) and graph6.is_one_graph(line) else None


def names_a_file(source: Any) -> bool:
    """A spec wins over a file of the same name; `./petersen` is the file. A file wins over graph6 text."""
    if not isinstance(source, str):
        return isinstance(source, os.PathLike)
    if source == "-":
        return True
    if os.path.lexists(source):
        return not (is_spec(source) and (":" in source or source == "petersen"))
    if _graph6_line(source):
        return False
    return ":" not in source[2:] and not is_spec(source) and any(mark in source for mark in "./\\")


def is_network(source: Any) -> bool:
    """Whether it is a graph object, of dfes, networkx or Sage."""
    if isinstance(source, Graph | SpanningTree | Edges):
        return True
    return hasattr(source, "is_multigraph") or is_sage_graph(source)


def _is_matrix(source: Any) -> bool:
    if isinstance(source, np.ndarray) or is_pandas(source):
        return bool(source.ndim == 2)
    return isinstance(source, Entries | SparseMatrix) or any(
        hasattr(source, method) for method in ("tocoo", "todok", "nrows")
    )


def is_graph_object(source: Any) -> bool:
    """Whether it is one graph, though it may be iterable."""
    return _is_matrix(source) or is_network(source) or is_one_plain_graph(source)


def labelled_family(sources: Any) -> Mapping[Hashable, Any] | None:
    """Return the graphs by their labels if this maps labels to graphs, and not vertices to neighbours."""
    if is_pandas(sources) and sources.ndim == 1 and sources.dtype.kind == "O":
        sources = series_as_dict(sources, "family of graphs")
    if not isinstance(sources, Mapping):
        return None
    for member in sources.values():
        if isinstance(member, str | os.PathLike) or is_network(member) or _is_matrix(member):
            return sources
    return sources if is_plain_family(sources) else None


@public
@with_options_spelt_out
def load_graph(source: GraphLike, **options: Unpack[GraphOptions]) -> Graph:
    """A `Graph`, from anything that stands for one. Every function that takes a graph reads it so.

    Parameters
    ----------
    source : spec, path, graph6 text, list of edges, dict of neighbours, matrix, or graph of networkx or Sage
        A matrix is an adjacency matrix or a Laplacian. The path `-` is standard input.

    Examples
    --------
    >>> load_graph("torus:3x5")
    <Graph torus:3x5: 15 vertices, 30 edges>
    >>> load_graph([("a", "b"), ("b", "c"), ("a", "b")]).degrees.tolist()
    [2, 3, 1]
    """
    return load(source, ReadOptions(**options, takes_digraphs=True))


def load_undirected(source: GraphLike, **options: Any) -> Graph:
    """`load_graph` for code that needs an undirected graph: it refuses a digraph."""
    if options.get("directed") or (_is_digraph(source) and not options.get("undirected")):
        raise digraph_refused()
    return load_graph(source, **options)


def check_no_graph_options(options: Mapping[str, Any]) -> None:
    """For a call that was given no graph to read. Those that only repeat their defaults ask for nothing."""
    given, usual = ReadOptions(**options, takes_digraphs=True), ReadOptions()
    for name in options:
        if getattr(given, name) != getattr(usual, name):
            raise InputError(f"{name}= says how to read a graph, and none was given")


def _is_digraph(source: GraphLike) -> bool:
    return isinstance(source, Graph) and source.directed


def _from_spec(spec: str, options: ReadOptions) -> Graph:
    graph = from_spec(spec, options.seed)
    if not len(looped := loops(spec, graph)):
        return read_again(graph, options)
    if options.weight is not None or (options.drop_loops and not options.directed and options.subdivide == 1):
        notice(f"{spec}: dropped {counted(len(looped), 'loop')}")
        return read_again(graph, options)
    tails, heads, counts = map(np.concatenate, zip(graph.edges, (looped, looped, np.ones_like(looped))))
    return build(spec, RawGraph(graph.vertices, tails, heads, counts), options)._made_from(graph)


def _from_graph6(line: str, options: ReadOptions) -> Graph:
    name = line if len(line) <= _LONGEST_NAME else f"{line[:_LONGEST_NAME]}…"
    check_applicable(name, replace(options, format=None) if options.format == "graph6" else options)
    for option in ("weight", "lattice"):
        if getattr(options, option) is not None:
            raise InputError(f"{flag(option)} does not apply to {name}, which is graph6 text")
    return build(name, graph6.decode(line), options, "graph6")


def _from_own_edges(source: SpanningTree | Edges, options: ReadOptions) -> Graph:
    """Read back a spanning tree, or the `edges` or `arcs` of a `Graph`."""
    if options.weight is not None:
        raise InputError("these edges have no attributes to use as weights")
    if isinstance(source, SpanningTree):
        tree = source._as_graph()
        return build(tree.name, RawGraph(tree.vertices, *tree.edges), options)
    size = 1 + int(max(source.tails.max(initial=0), source.heads.max(initial=0)))
    are_arcs = options.directed or bool((source.tails >= source.heads).any())
    raw = RawGraph(range(size), *source, direction="directed" if are_arcs else "undirected")
    return build("the edges", raw, options)


def _on_lattice(source: Any, lattice: str | Lattice) -> Graph:
    """The region of a mask; or the cells of a region, with the neighbours of another lattice."""
    graph = from_spec(source) if isinstance(source, str) else source
    if isinstance(graph, Graph) and (own := region_of(graph)):
        cell = cell_of(lattice)
        if (own.cell, own.cell.positions) == (cell, cell.positions):
            return graph
        mask = np.ones(own.shape, bool) if own.mask is None else own.mask
        return from_given_mask(mask, lattice, f"{graph.name} on the {cell.name} lattice")
    if isinstance(graph, np.ndarray | list | tuple) or is_pandas(graph):
        return from_given_mask(graph, lattice)
    what = graph.name if isinstance(graph, Graph) else "this graph"
    raise InputError(f"{flag('lattice')} is for a mask, a box or a region, and {what} is none")


def options_for_each(sources: Sequence[Any], options: ReadOptions) -> list[ReadOptions]:
    """Where there are files among the sources, what is said about files is said about those alone."""
    if not any(map(names_a_file, sources)):
        return [options] * len(sources)
    return [options if names_a_file(source) else options.without_file() for source in sources]


def load_graphs(sources: Any, **options: Any) -> list[Graph]:
    """One graph or a list of them, in which a spec with a range stands for all its members.

    The graphs of a labelled family take their labels as their names.
    """
    if family := labelled_family(sources):
        graphs = list(family.values())
        loaded = map(load, graphs, options_for_each(graphs, ReadOptions(**options)))
        return [replace(graph, name=str(label)) for label, graph in zip(family, loaded)]
    listed = sources if isinstance(sources, list | tuple) and not is_graph_object(sources) else [sources]
    if not listed:
        raise InputError("no graph was given")
    every = list(chain.from_iterable(members(each) if isinstance(each, str) else [each] for each in listed))
    return list(map(load, every, options_for_each(every, ReadOptions(**options))))


def _formats_of(source: Any) -> tuple[str, ...]:
    """The formats that an object may be said to have."""
    if isinstance(source, list | tuple):
        return (*MATRIX_NAMES, "edgelist")
    return tuple(MATRIX_NAMES) if _is_matrix(source) else ()


def check_applicable(source: GraphLike, options: ReadOptions) -> None:
    """Refuse what is said about a file, for a source that is none."""
    for name in options.about_a_file:
        if not (name == "format" and options.format in _formats_of(source)):
            is_a_spec = isinstance(source, str) and is_spec(source)
            what = f"{source} is a spec" if is_a_spec else "this graph is no file"
            raise InputError(f"{flag(name)} says how to read a file, and {what}")


def load(source: Any, options: ReadOptions) -> Graph:
    """`load_graph`, for callers that need more of the options. It takes any object, or says why not."""
    if names_a_file(source):
        from .formats.graph_files import read_graph

        return read_graph(source, options)
    if isinstance(source, str) and (line := _graph6_line(source)):
        return _from_graph6(line, options)
    if not isinstance(source, str) or is_spec(source):  # any other text has a better message below
        check_applicable(source, options)
    if options.lattice is not None:
        return read_again(_on_lattice(source, options.lattice), options)
    if isinstance(source, str):
        return _from_spec(source, options)
    if isinstance(source, Graph):
        return read_again(source, options)
    if isinstance(source, SpanningTree | Edges):
        return _from_own_edges(source, options)
    if is_pandas(source):
        cells, vertices = frame_as_matrix(source)
        return build("the matrix", from_matrix("the matrix", cells, options, vertices), options)
    if hasattr(source, "is_multigraph"):
        name = str(source.name or "the graph")
        return build(name, from_networkx(name, source, options.weight), options)
    if is_sage_graph(source):
        name = str(source.name() or "the graph")
        graph = build(name, from_sage(name, source, options.weight), options)
        return (
            replace(graph, _sink_place=sink_place(source))
            if len(graph) == len(source.vertices(sort=False))
            else graph
        )
    if isinstance(source, np.ndarray) or _is_matrix(source):
        matrix = source if isinstance(source, np.ndarray) or hasattr(source, "tocoo") else Entries.of(source)
        return build("the matrix", from_matrix("the matrix", matrix, options), options)
    if isinstance(source, Lattice):
        raise InputError("this takes a graph, and a Lattice is infinite; pass its torus(side) or box(side)")
    if isinstance(source, OnGraph):
        raise InputError(f"this takes a graph, and was given a {type(source).__name__}; pass its `graph`")
    if isinstance(source, Mapping) and any(map(is_network, source.values())):
        raise InputError(
            f"this takes one graph, and was given several, with the labels {shown(list(source))}; "
            "a survey takes many"
        )
    if is_plain_data(source):
        return build(*from_plain_data(source, options), options)
    raise InputError(
        f"cannot use an object of type {type(source).__name__} as a graph; pass a spec, a path, a list of "
        "edges, a dict of neighbours, an adjacency matrix, or a graph of networkx or Sage"
    )


@public
def region(mask: Integers | PathLike, lattice: str | Lattice = "square") -> Graph:
    """The cells of a mask as a graph. It may have holes, and several pieces.

    Vertex 0 is the sink, and the true cells follow in row-major order. Each neighbour that a cell lacks is an
    edge to the sink. Heights may be given and had in the mask's shape, as for a box.

    Parameters
    ----------
    mask : array, or the path of an array or a picture
        All but 0 is inside. In a picture that is what is opaque or, if all is, what is light.
    lattice : "square", "moore", "triangular", "honeycomb", "kagome", "cubic" or a Lattice
        A square cell has 4 neighbours, and a Moore cell 8. The triangular lattice adds (1, 1) and (−1, −1) to
        the 4. In the honeycomb a cell meets those beside it; and from an odd column (1, −1), or from an even
        one (−1, 1). A cubic mask has three dimensions. If a unit cell has several sites, as the kagome
        lattice has three, the mask has a column for each.

    Examples
    --------
    >>> ring = region([[1, 1, 1], [1, 0, 1], [1, 1, 1]])
    >>> ring, ring.index((1, 2))
    (<Graph a 3x3 region of the square lattice: 9 vertices, 24 edges>, 5)
    """
    if isinstance(mask, str | os.PathLike) and not is_spec(str(mask)):
        return load(Path(mask), ReadOptions(lattice=lattice))
    return _on_lattice(mask, lattice) if isinstance(mask, str) else from_given_mask(mask, lattice)


@public
def load_configuration(path: PathLike, graph: GraphLike, **options: Unpack[GraphOptions]) -> tuple[int, ...]:
    """Heights in vertex order, from a row, a column, a grid, `vertex,height` rows, a literal or an array.

    Parameters
    ----------
    path : path
        A file; `-` is standard input.
    """
    from .formats.configurations import read_configuration
    from .formats.text import Source

    loaded = load_graph(graph, **options)
    return read_configuration(Source.read(path), loaded)


@overload
def load_matrix(
    path: PathLike,
    *,
    format: str | None = ...,
    sparse: Literal[False] = ...,
    header: bool | None = ...,
    sheet: str | None = ...,
) -> Array: ...
@overload
def load_matrix(
    path: PathLike,
    *,
    format: str | None = ...,
    sparse: Literal[True],
    header: bool | None = ...,
    sheet: str | None = ...,
) -> Entries: ...
@public
def load_matrix(
    path: PathLike,
    *,
    format: str | None = None,
    sparse: bool = False,
    header: bool | None = None,
    sheet: str | None = None,
) -> Array | Entries:
    """An integer matrix, as an array of Python ints, from a table, a pasted literal or a matrix file.

    Parameters
    ----------
    path : path
        A file; `-` is standard input.
    format : str, optional
        The format of the file, in place of the one detected.
    sparse : bool
        Return its `shape` and the `rows`, `columns` and `values` of its non-zero entries, which
        `smith_form` takes. A sparse file is then never made dense.
    """
    from .formats.text import Source
    from .formats.values import read_matrix

    matrix = read_matrix(Source.read(path), ReadOptions(format=format, header=header, sheet=sheet))
    if sparse:
        return Entries.of(matrix)
    return (matrix.dense() if isinstance(matrix, Entries) else matrix).astype(object)
