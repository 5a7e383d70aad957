"""From whatever stands for a graph, a configuration or a matrix to the thing itself."""

import os
from dataclasses import replace
from itertools import chain
from typing import Any, Literal, overload

import numpy as np

from .arrays import Array
from .errors import InputError
from .files import PathLike
from .graphs.admission import RawGraph, ReadOptions, build
from .graphs.convert import from_matrix, from_networkx
from .graphs.graph import Graph
from .graphs.refusal import digraph_refused
from .graphs.sage_graphs import from_sage, is_sage_graph
from .graphs.specs import from_spec, is_spec, members
from .sparse import Entries

GraphLike = Any  # a spec, a path, a networkx graph, a NumPy or SciPy matrix, or a Graph


def names_a_file(source: Any) -> bool:
    """A spec wins over a file of the same name; `./petersen` is the file."""
    if not isinstance(source, str):
        return isinstance(source, os.PathLike)
    if source == "-":
        return True
    if os.path.lexists(source):
        return not (is_spec(source) and (":" in source or source == "petersen"))
    return ":" not in source[2:] and not is_spec(source) and any(mark in source for mark in "./\\")


def is_network(source: Any) -> bool:
    """Whether it is a graph object, of dfes, networkx or Sage."""
    return isinstance(source, Graph) or hasattr(source, "is_multigraph") or is_sage_graph(source)


def _is_matrix(source: Any) -> bool:
    if isinstance(source, np.ndarray):
        return source.ndim == 2
    return isinstance(source, Entries) or any(
        hasattr(source, method) for method in ("tocoo", "todok", "nrows")
    )


def is_graph_object(source: Any) -> bool:
    """Whether it is one graph, though it may be iterable."""
    return _is_matrix(source) or is_network(source)


def load_any_graph(
    source: GraphLike,
    *,
    seed: int = 0,
    weight: str | None = None,
    simple: bool = False,
    largest_component: bool = False,
    format: str | None = None,
    header: bool | None = None,
    undirected: bool = False,
    directed: bool = False,
) -> Graph:
    """A `Graph`, from anything that stands for one. Every function that takes a graph reads it so.

    Parameters
    ----------
    source : spec, path, graph of networkx or Sage, or matrix
        A matrix is an adjacency matrix or a Laplacian. The path `-` is standard input.
    seed : int
        Draws a random spec.
    weight : str, optional
        The attribute or column whose positive integers count as parallel edges.
    simple : bool
        Merge parallel edges.
    largest_component : bool
        Keep the largest component of a disconnected graph, rather than refuse it.
    format : str, optional
        The format of a file, in place of the one detected.
    header : bool, optional
        Whether a table starts with a header, in place of what is detected.
    undirected : bool
        Take each arc of a directed graph as an edge, and two opposite arcs as one.
    directed : bool
        Read a digraph, with its loops. An edge list is a list of arcs, a matrix has a row for each tail,
        and an edge gives an arc each way.

    Examples
    --------
    >>> load_graph("torus:3x5")
    <Graph torus:3x5: 15 vertices, 30 edges>
    """
    options = ReadOptions(seed, weight, simple, largest_component, format, header, takes_digraphs=True)
    return load(source, replace(options, undirected=undirected, directed=directed))


def load_graph(source: GraphLike, **options: Any) -> Graph:
    """`load_any_graph` for code that needs an undirected graph: it refuses a digraph."""
    if options.get("directed") or (_is_digraph(source) and not options.get("undirected")):
        raise digraph_refused()
    return load_any_graph(source, **options)


def _is_digraph(source: GraphLike) -> bool:
    return isinstance(source, Graph) and source.directed


def _read_again(graph: Graph, options: ReadOptions) -> Graph:
    if options.weight is not None:
        raise InputError(f"{graph.name} has no edge attributes to use as weights")
    if not graph.directed:
        if options.directed or (options.simple and (graph.edges.counts > 1).any()):
            return build(graph.name, RawGraph(graph.vertices, *graph.edges), options)
        return graph
    if not (options.takes_digraphs or options.undirected):
        raise digraph_refused()
    if options.undirected or options.simple:
        raw = RawGraph(graph.vertices, *graph.arcs, direction="directed")
        return build(graph.name, raw, replace(options, directed=not options.undirected))
    return graph


def load_graphs(sources: Any, **options: Any) -> list[Graph]:
    """One graph or a list of them, in which a spec with a range stands for all its members."""
    listed = sources if isinstance(sources, list | tuple) else [sources]
    if not listed:
        raise InputError("no graph was given")
    every = (members(source) if isinstance(source, str) else [source] for source in listed)
    return [load_graph(source, **options) for source in chain.from_iterable(every)]


def load(source: GraphLike, options: ReadOptions) -> Graph:
    if names_a_file(source):
        from .formats.graph_files import read_graph

        return read_graph(source, options)
    if isinstance(source, str | Graph):
        return _read_again(from_spec(source, options.seed) if isinstance(source, str) else source, options)
    if hasattr(source, "is_multigraph"):
        name = str(source.name or "the graph")
        return build(name, from_networkx(name, source, options.weight), options)
    if is_sage_graph(source):
        name = str(source.name() or "the graph")
        return build(name, from_sage(name, source, options.weight), options)
    if isinstance(source, np.ndarray) or _is_matrix(source):
        matrix = source if isinstance(source, np.ndarray) or hasattr(source, "tocoo") else Entries.of(source)
        return build("the matrix", from_matrix("the matrix", matrix), options)
    raise InputError(
        f"cannot use an object of type {type(source).__name__} as a graph; pass a spec, a path, "
        "a graph of networkx or Sage, or an adjacency matrix of NumPy, SciPy, SymPy, FLINT or Sage"
    )


def load_configuration(path: PathLike, graph: GraphLike, **options: Any) -> tuple[int, ...]:
    """Heights in vertex order, from a row, a column, a grid, `vertex,height` rows, a literal or an array.

    Parameters
    ----------
    path : path
        A file; `-` is standard input.
    graph : graph
        A spec, a path, a networkx graph, an adjacency matrix or a `Graph`.
    **options
        As for `load_graph`.
    """
    from .formats.configurations import read_configuration
    from .formats.text import Source

    loaded = load_any_graph(graph, **options)
    return read_configuration(Source.read(path), loaded)


@overload
def load_matrix(path: PathLike, *, format: str | None = ..., sparse: Literal[False] = ...) -> Array: ...
@overload
def load_matrix(path: PathLike, *, format: str | None = ..., sparse: Literal[True]) -> Entries: ...
def load_matrix(path: PathLike, *, format: str | None = None, sparse: bool = False) -> Array | Entries:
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

    matrix = read_matrix(Source.read(path), format)
    if sparse:
        return Entries.of(matrix)
    return (matrix.dense() if isinstance(matrix, Entries) else matrix).astype(object)
