"""Files that hold many graphs, read in constant memory."""

import io
from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

from ..errors import InputError, collecting_notices
from ..files import PathLike
from ..graphs.admission import ReadOptions
from .containers import MAX_BYTES, display_name, open_bytes, peek
from .detection import marked_format
from .readers.bits import is_bit_row
from .readers.graph6 import looks_like_graph6
from .readers.incremental import expanded, is_incremental
from .tables.several import Block, blocks, without_properties
from .text import Source, marked_encoding

_BATCH = 1 << 16  # characters


class Lines(NamedTuple):
    """Consecutive lines of graph6 or sparse6."""

    name: str
    first_line: int
    text: str


def _is_stream(name: str, head: str, options: ReadOptions) -> bool:
    if options.weight is not None or set(options.about_a_file) - {"format"}:
        return False  # graph6 can honour none of these, as reading it whole will say
    if options.format:
        return options.format in ("graph6", "sparse6")
    lines = [line for line in head.split("\n")[:20] if line.strip() and line.lstrip()[0] not in "#%"]
    if "\0" in head or any(is_bit_row(line.strip()) for line in lines):
        return Source(name, b"").suffix in (".g6", ".s6")
    if is_incremental([line.strip() for line in lines]):
        return True
    return not head.strip() or Source(name, b"").suffix in (".g6", ".s6") or looks_like_graph6(lines)


def _blocks(source: Source, options: ReadOptions) -> list[Block]:
    """Return the graphs of a file that may hold several."""
    untitled = blocks(without_properties(source)) if options.format != "edgelist" else []
    format = marked_format(source, options.format)
    if not (format and hasattr(format.module, "blocks")):
        return untitled
    own: list[Block] = format.module.blocks(source)
    # A checkpoint knows a block by its text. So where a block is clear without its title, it has none.
    are_clear = len(untitled) == len(own) and all(block.text.count("\n") >= 3 for block in untitled)
    return untitled if are_clear and not options.format else own


def batches(path: PathLike, options: ReadOptions) -> Iterator[Lines | Block | Source]:
    """Batches of lines from graph6 and sparse6; each of several matrices or lists; any other file whole."""
    name = display_name(path)
    with open_bytes(path) as raw:
        head, stream = peek(raw, 4096)
        encoding = marked_encoding(head) or "utf-8"
        if options.lattice is not None:
            yield Source.from_stream(name, stream)
            return
        if not _is_stream(name, head.decode(encoding, "replace").replace("\r", "\n"), options):
            source, found = Source.from_stream(name, stream), []
            with suppress(InputError), collecting_notices():  # reading it whole reports these
                found = _blocks(source, options)
            yield from found if len(found) > 1 else [source]
            return
        text, number = io.TextIOWrapper(stream, encoding, "replace"), 1  # type: ignore[type-var]
        whole_graphs = ""
        while batch := text.read(_BATCH):
            batch += text.readline(MAX_BYTES)
            if len(batch) >= MAX_BYTES:
                raise Source(name, b"").error(number, "a line is longer than the limit for a whole file")
            whole_graphs = expanded(batch, whole_graphs)
            yield Lines(name, number, whole_graphs)
            number += batch.count("\n")
