"""Every format, in the order in which they are tried. This feeds `--format`, the help and the docs.

A format is a module of the same name with `read(source, options)`, which gives a `RawGraph`, and, if it can
hold a matrix, `values(source)`. One with a mark of its own is in `readers`, and has `recognises(source)`.
One that is a table of cells is in `tables`, and has `claim(source, rows)` and `read(source, rows, options)`.
A format whose files hold many graphs also has `blocks(source)`, which cuts them apart for a survey.
"""

from importlib import import_module
from typing import Any, NamedTuple

from ..errors import InputError, shown


class Format(NamedTuple):
    names: tuple[str, ...]
    title: str
    identified_by: str
    suffixes: tuple[str, ...] = ()  # these decide only if no content does

    @property
    def module(self) -> Any:
        return import_module(f"{__package__}.{'readers' if self in MARKED else 'tables'}.{self.names[0]}")


MARKED = (
    Format(("npy",), "NumPy matrix", "NumPy's signature"),
    Format(
        ("xlsx",),
        "workbook",
        "An Excel workbook. Its one filled sheet that is not hidden, or the `--sheet`, is read as a table",
    ),
    Format(("npz",), "NumPy archive", "An archive of one NumPy matrix, or a SciPy sparse matrix"),
    Format(("mat",), "MATLAB matrix", "MATLAB's header, from `-v4` to `-v7`; one matrix, or `Problem.A`"),
    Format(("mtx",), "Matrix Market", "The `%%MatrixMarket` banner, also with one `%`"),
    Format(("konect",), "KONECT", "A first line `% bip` (two sets of vertices) or `% asym` (directed)"),
    Format(("gexf",), "GEXF", "XML whose root is `gexf`"),
    Format(("graphml",), "GraphML", "Other XML. Nested graphs are read as one", (".graphml",)),
    Format(("pajek",), "Pajek", "`*Vertices` or `*Network`; one mode or two"),
    Format(("dot",), "DOT", "`graph {` or `digraph {`"),
    Format(("gml",), "GML", "`graph [`", (".gml",)),
    Format(("dimacs",), "DIMACS", "A problem line such as `p edge 10 15`"),
    Format(("sms",), "SMS", "LinBox's first line, such as `3 3 M`, above triples"),
    Format(
        ("listg",),
        "listg",
        "What nauty's `listg` and `showg` print, such as `Graph 1, order 5.` above neighbours or edges",
    ),
    Format(
        ("multig",),
        "multig",
        "What `multig`, `directg` and `vcolg` print with `-T`: two counts and then the edges, on one line",
    ),
    Format(("plantri",), "plantri", "What `plantri -a` prints, such as `4 bcd,adc,abd,acb`"),
    Format(
        ("chipfiring",),
        "chipfiring",
        "The `chipfiring` package's lines `VERTICES:` and `EDGE:`, or its JSON of `graph` and `degrees`",
    ),
    Format(("json",), "node-link JSON", "JSON with `links` or `edges`, or holding a literal", (".json",)),
    Format(("bits",), "matrix", "Rows of 0 and 1 with no separator; `dfes survey` takes any number"),
    Format(("literal",), "literal", "A [pasted](#pasted-literals) list, dict or matrix"),
    Format(("arrows",), "edge list", "Nothing but edges such as `1 -- 2`, `a <-> b`, `1-2` or `a -> b`"),
    Format(
        ("graph6", "sparse6", "digraph6"),
        "graph6",
        "nauty's characters; `dfes survey` takes any number, also as incremental sparse6",
        (".g6", ".s6", ".d6"),
    ),
)
TABLES = (
    Format(
        ("adjlist",),
        "adjacency list",
        "A row for each vertex, then its neighbours: after a colon, or symmetric, or as networkx writes them",
    ),
    Format(
        ("multiline",),
        "multiline adjacency list",
        "networkx's rows of a vertex and a count, each above so many neighbours",
    ),
    Format(("metis",), "METIS", "The numbers of vertices and edges, then symmetric rows of neighbours"),
    Format(("sized",), "matrix", "A matrix under a line that gives its size, or after it as FLINT prints"),
    Format(
        ("coordinates",),
        "coordinate list",
        "Matrix Market with no banner: `ROWS COLUMNS COUNT`, then entries",
    ),
    Format(("sif",), "SIF", "Cytoscape's rows of a vertex, a relation such as `pp`, and vertices"),
    Format(("tgf",), "TGF", "Vertices, a line `#`, then edges between them"),
)
PLAIN = (
    Format(
        ("matrix", "adjacency", "laplacian"),
        "matrix",
        "A square table, with or without names. `matrix` takes negative entries to mean a Laplacian",
    ),
    Format(
        ("edgelist",),
        "edge list",
        "Two names a row, free of stray brackets, arrows and operators; further columns are attributes",
    ),
)
FORMATS = (*MARKED, *TABLES, *PLAIN)
BY_NAME = {name: format for format in FORMATS for name in format.names}
MATRIX_NAMES = PLAIN[0].names


def check_format(name: str | None) -> None:
    if name is not None and name not in BY_NAME:
        raise InputError(f"unknown format {shown(name)}; choose from {', '.join(BY_NAME)}")
