"""A graph file, from its bytes to its text, its format and its graph."""

from ..files import PathLike
from ..graphs.admission import RawGraph, ReadOptions, build
from ..graphs.graph import Graph
from ..progress import stage
from .detection import marked_format
from .konect import check_whole, says_undirected
from .long_lists import read_long_list
from .names import in_file_order
from .registry import check_format
from .rows import rows
from .several import check_single
from .tables import read_table
from .text import Source


def _raw_graph(source: Source, options: ReadOptions) -> RawGraph:
    if format := marked_format(source, options.format):
        raw: RawGraph = format.module.read(source, options)
        return raw._replace(title=raw.title or format.title)
    raw = _unmarked(source, options)
    check_whole(source, len(raw.first))
    stated = raw.direction == "listed" and says_undirected(source)
    return raw._replace(direction="listed edges") if stated else raw


def _unmarked(source: Source, options: ReadOptions) -> RawGraph:
    if long_list := read_long_list(source, options):
        return long_list
    if options.format != "edgelist":
        check_single(source)
    return read_table(source, rows(source), options)


def parse_graph(source: Source, options: ReadOptions) -> Graph:
    """The format must have passed `check_format`, which callers do before they read anything."""
    raw = _raw_graph(source, options)
    return build(source.name, in_file_order(source, raw, options), options, raw.title)


def read_graph(path: PathLike, options: ReadOptions) -> Graph:
    check_format(options.format)
    source = Source.read(path)
    with stage(f"reading {source.name}"):
        return parse_graph(source, options)
