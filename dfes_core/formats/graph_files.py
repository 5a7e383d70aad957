"""Detect the format of a graph file, and read it."""

import gc
import re
from collections.abc import Callable
from itertools import islice
from typing import Any

from ..errors import InputError, shown
from ..files import PathLike
from ..graphs.admission import RawGraph, ReadOptions, build
from ..graphs.graph import Graph
from ..notation import decimal
from ..progress import stage
from .collector import in_file_order
from .graph6 import looks_like_graph6, read_graph6
from .grids import NPY_MAGIC
from .matrices import read_market, read_npy_graph
from .matrix_or_edges import read_table
from .numbered import read_dimacs, read_pajek
from .rows import Row, rows
from .structured import read_gml, read_graphml, read_node_link
from .text import Source

_READERS: dict[str, tuple[str, Callable[[Source, ReadOptions], RawGraph]]] = {
    "npy": ("NumPy matrix", read_npy_graph),
    "mtx": ("Matrix Market", read_market),
    "graph6": ("graph6", read_graph6),
    "sparse6": ("sparse6", read_graph6),
    "graphml": ("GraphML", read_graphml),
    "gml": ("GML", read_gml),
    "pajek": ("Pajek", read_pajek),
    "dimacs": ("DIMACS", read_dimacs),
}
_MATRICES = ("matrix", "adjacency", "laplacian")
FORMATS = ("edgelist", *_MATRICES, *_READERS, "json")
_SUFFIXES = {".g6": "graph6", ".s6": "sparse6", ".graphml": "graphml", ".gml": "gml", ".json": "json"}


def check_format(format: str | None) -> None:
    if format is not None and format not in FORMATS:
        raise InputError(f"unknown format {shown(format)}; choose from {', '.join(FORMATS)}")


def detect(source: Source) -> str | None:
    """The format by content, else by suffix. None is a table of text."""
    if source.data.startswith(NPY_MAGIC):
        return "npy"
    if source.text.lstrip()[:14].lower() == "%%matrixmarket":
        return "mtx"
    lines = [line.strip() for _, line in islice(source.lines(), 20)]
    head = "\n".join(line[:500] for line in lines)
    if re.match(r"<(\?xml|graphml|!--|!DOCTYPE)", head):
        return "graphml"
    if re.match(r"\*(vertices|network)\b", head, re.IGNORECASE):
        return "pajek"
    if re.search(r"^graph\s*\[", head, re.MULTILINE):
        return "gml"
    first = next((line for _, line in source.lines("#%cC")), "")
    if re.fullmatch(r"p\s+[a-z]+\s+\S+\s+\S+", first.strip()[:200], re.IGNORECASE):
        return "dimacs"
    if re.match(r'\{\s*"', head):
        return "json"
    if looks_like_graph6(lines):
        return "sparse6" if lines[0].startswith((":", ">>sparse6")) else "graph6"
    return "json" if re.match(r'\[\s*\[\s*("|[-\d.]+\s*,)', head) else _SUFFIXES.get(source.suffix)


def _json_rows(source: Source, document: list[Any]) -> list[Row]:
    if not all(
        isinstance(row, list) and row and all(isinstance(c, str | int | float) for c in row)
        for row in document
    ):
        raise source.error(None, "a JSON list must hold edges or matrix rows, as lists of names or numbers")
    return [Row(0, [decimal(+c) if isinstance(c, int) else str(c) for c in row]) for row in document]


def parse_graph(source: Source, options: ReadOptions) -> Graph:
    """The format must have passed `check_format`, which callers do before they read anything."""
    format = options.format
    if format is None:
        format = detect(source)
    elif format in (*_MATRICES, "edgelist") and (found := detect(source)) in ("npy", "mtx", "json"):
        format = found
    if format in _READERS:
        name, reader = _READERS[format]
        raw = reader(source, options)
    elif format != "json":
        name, raw = read_table(source, rows(source), options)
    elif isinstance(document := source.json(), list):
        name, raw = read_table(source, _json_rows(source, document), options)
    else:
        name, raw = "node-link JSON", read_node_link(source, document, options)
    return build(source.name, in_file_order(raw), options, name)


def read_graph(path: PathLike, options: ReadOptions) -> Graph:
    check_format(options.format)
    source = Source.read(path)
    collecting = gc.isenabled()
    gc.disable()  # millions of rows hold no cycles, and searching them for some would double the time
    try:
        with stage(f"reading {source.name}"):
            return parse_graph(source, options)
    finally:
        if collecting:
            gc.enable()
