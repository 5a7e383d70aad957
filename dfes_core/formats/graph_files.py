"""A graph file, from its bytes to its text, its format and its graph."""

from ..files import PathLike
from ..graphs.admission import RawGraph, ReadOptions, build, read_again
from ..graphs.graph import Graph
from ..graphs.lattices import cell_of, from_given_mask
from ..progress import stage
from .detection import ARRAYS, BINARY, check_honoured, marked_format
from .foreign import check_not_foreign
from .masks import read_mask
from .names import in_file_order
from .readers import pictures
from .readers.incremental import is_incremental
from .readers.konect import check_whole, says_undirected
from .registry import BY_NAME, PLAIN, TABLES, Format, check_format
from .tables.claims import read_table
from .tables.long_lists import read_long_list
from .tables.rows import rows
from .tables.several import check_single, one_on_each_line, only_block, without_properties
from .text import Source


def _marked(source: Source, format: Format, options: ReadOptions) -> RawGraph:
    if format.names[0] not in BINARY:
        source.require_room()
    raw: RawGraph = format.module.read(source, options)
    named = BY_NAME[options.format] if options.format else format
    held = "matrix" if format.names[0] in ARRAYS else raw.title or "edge list"
    if named != format and not raw.tabular and named.title != held:
        raise source.error(
            None, f"--format {options.format} does not fit this {format.title}: it holds {held} data"
        )
    return raw._replace(title=raw.title or format.title)


def _unmarked(source: Source, options: ReadOptions) -> RawGraph:
    if not (raw := read_long_list(source, options)):
        source.require_room()
        if options.format is None:
            check_not_foreign(source)
            if is_incremental(source.head):
                only_block(source, one_on_each_line(source))
        if options.format != "edgelist" and not options.columns:
            check_single(source := without_properties(source))
        raw = read_table(source, rows(source, fewest=2), options)
    check_whole(source, len(raw.first))
    return (
        raw._replace(direction="listed edges")
        if raw.direction == "listed" and says_undirected(source)
        else raw
    )


def parse_graph(source: Source, options: ReadOptions) -> Graph:
    """The format must have passed `check_format`, which callers do before they read anything."""
    if options.lattice is not None or pictures.recognises(source):
        lattice = options.lattice or "square"
        return read_again(
            from_given_mask(
                read_mask(source, options), lattice, source.name, f"{cell_of(lattice).name} mask"
            ),
            options,
        )
    format = marked_format(source, options.format)
    raw = _marked(source, format, options) if format else _unmarked(source, options)
    check_honoured(source, options, format, raw.tabular)
    detected = format or next(each for each in (*PLAIN, *TABLES) if each.title == raw.title)
    raw = in_file_order(source, raw, None if options.format else detected.names[0])
    return build(source.name, raw, options, raw.title)


def read_graph(path: PathLike, options: ReadOptions) -> Graph:
    check_format(options.format)
    source = Source.read(path)
    with stage(f"reading {source.name}"):
        return parse_graph(source, options)
