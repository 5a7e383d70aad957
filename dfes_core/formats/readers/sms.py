"""LinBox's SMS: `ROWS COLUMNS M`, triples, and `0 0 0`."""

from ...exact.sparse import Entries
from ...graphs.admission import RawGraph, ReadOptions
from ..tables.cells import Row
from ..tables.coordinates import entries
from ..tables.matrix import from_array
from ..text import Source


def recognises(source: Source) -> bool:
    return source.begins(r"\d+[ \t]+\d+[ \t]+[MIR]\n\d+[ \t]+\d+[ \t]+[-+]?\d")


def values(source: Source) -> Entries:
    if not recognises(source):
        raise source.error(None, "expected a first line such as '3 3 M', and then triples")
    sizes, *body, last = (Row(number, line.split()) for number, line in source.lines())
    if last.cells != ["0", "0", "0"]:
        raise source.error(last.line, "an SMS file ends with '0 0 0', so this one is cut short")
    return entries(source, sizes, body)


def read(source: Source, options: ReadOptions) -> RawGraph:
    return from_array(source, values(source), options)
