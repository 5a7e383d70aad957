"""What every public function shares: the types of its arguments, their descriptions, and their checking."""

import difflib
import functools
import inspect
import os
import re
import textwrap
from collections.abc import Callable, Collection, Hashable, Iterable, Mapping, Sequence, Set
from fractions import Fraction
from typing import Any, ParamSpec, Protocol, SupportsFloat, SupportsIndex, TypedDict, TypeVar, get_origin

from .errors import InputError, on_behalf_of
from .exact.arrays import Array
from .exact.sparse import Entries, SparseMatrix
from .graphs.admission import Columns, ReadOptions
from .graphs.graph import Graph
from .graphs.lattices import Lattice
from .graphs.on_graph import OnGraph
from .options import Option, RunOptions, options_of

P = ParamSpec("P")
T = TypeVar("T")


# The objects of other libraries are known by a method, so that none of those need be imported.
class _Network(Protocol):  # of networkx or Sage
    def is_directed(self) -> bool: ...


class _SciPyMatrix(Protocol):
    def tocoo(self) -> Any: ...


class _SymPyMatrix(Protocol):
    def todok(self) -> Any: ...


class _ExactMatrix(Protocol):  # of FLINT or Sage
    def nrows(self) -> Any: ...


MatrixLike = Array | SparseMatrix | Entries | _SciPyMatrix | _SymPyMatrix | _ExactMatrix
_Row = tuple[Any, ...] | list[Any] | Set[Any]  # an edge, or a row of a matrix
_NoList = str | os.PathLike[str] | Graph | _Network | MatrixLike | Mapping[Any, Collection[Any]] | Set[_Row]
GraphLike = _NoList | Sequence[_Row]
# Each has one kind of sequence, or a type checker could not tell what a list of specs and graphs is.
Family = Mapping[Any, GraphLike]
Graphs = _NoList | Family | Sequence[GraphLike | _Row]
GraphStream = _NoList | Family | Iterable[GraphLike | _Row]
Integers = Sequence[SupportsIndex] | Sequence[Sequence[SupportsIndex]] | Array
HeightsLike = Integers | Mapping[Any, SupportsIndex] | OnGraph
Batch = Sequence[HeightsLike] | Array
Numbers = SupportsFloat | Fraction | str | Iterable[SupportsFloat | Fraction | str]  # text may be a range
Ceilings = SupportsIndex | HeightsLike  # one for all vertices, or one for each
Tree = Iterable[Sequence[Hashable]]


# A type checker cannot derive these two from the declarations in `ReadOptions`, so a test holds them to it.
class ReadingOptions(TypedDict, total=False):
    """`GraphOptions`, for a function that has a `seed` of its own."""

    weight: str | None
    simple: bool
    largest_component: bool
    format: str | None
    header: bool | None
    undirected: bool
    directed: bool
    columns: Columns | None
    sheet: str | None
    subdivide: int
    lattice: str | Lattice | None


class GraphOptions(ReadingOptions, total=False):
    """The keywords of `load_graph`, which every function that takes a graph takes too."""

    seed: int


_READING = options_of(ReadOptions)


def _entry(option: Option) -> tuple[str, str]:
    """Return the type and the meaning of a shared option, as a docstring gives them."""
    kinds = " or ".join((get_origin(kind) or kind).__name__ for kind in option.types)
    return f"{kinds}, optional" if option.default is None else kinds, option.in_python


# A docstring describes only the parameters that are its own, or that mean something else in it.
_DESCRIPTIONS = {
    **{name: _entry(option) for name, option in (_READING | options_of(RunOptions)).items()},
    "graph": (
        "graph",
        "A spec, a path, graph6 text, a list of edges, a dict of neighbours, a matrix, or a graph object.",
    ),
    "configuration": (
        "sequence, lattice-shaped array or dict",
        "A height for each vertex; a dict may omit zeros. A `Configuration` or `Divisor` needs no graph.",
    ),
    "z": ("sequence, lattice-shaped array or dict", "Another name for `configuration`."),
    "sink": (
        "vertex, or set or list of vertices, optional",
        "What never topples; by default the first vertex. A tuple is one vertex.",
    ),
    "shaped": (
        "bool",
        "Give each configuration as an array in the lattice's shape, and not in vertex order.",
    ),
    "method": ("str", 'As for `stabilize`. Only a stable state is reached by "queue" or "tiles".'),
    "modulus": ("int", "Any integer above 1."),
    "cap": ("int or one for each vertex, optional", "The greatest height; by default 2·degree − 1."),
    "density": (
        "number, sequence or text",
        'Grains per site: 2.25, "2..3:0.05", or a list with commas. Give this or `energy`.',
    ),
    "energy": (
        "int, sequence or text",
        'Grains in all: 28, "0..30", or a list with commas. Give this or `density`.',
    ),
    "samples": ("int", "The number of random samples."),
    "count": ("int", "Another name for `samples`."),
    "ensemble": (
        '"uniform" or "deposition"',
        "Uniform over heights 0..2·degree − 1, or each grain dropped on a random site.",
    ),
    "max_steps": ("int", "An orbit that needs more steps is unresolved."),
    "runner": ("Runner, optional", "Where the work runs and is saved; by default on local cores, unsaved."),
    "options": ("", "As for `load_graph`."),
}
_SEVERAL_GRAPHS = (
    "a graph, a list of graphs, or a dict of them by label",
    'A spec may have a range, as "torus:8..32:8" has.',
)
_HEIGHTS = ("configuration", "z", "heights", "values")  # the names of parameters that take them
_WIDTH = 106  # of a description, which is then indented
_PARAMETERS = re.compile(r"\n\nParameters\n-+((?:\n.+)*)")
_NEXT_SECTION = re.compile(r"\n\n\w[\w ]*\n-{3,}\n|\n\n>>>|\Z")


def described(docstring: str, parameters: Iterable[inspect.Parameter]) -> str:
    """The docstring with an entry for every parameter, in order."""
    text = inspect.cleandoc(docstring)
    section = _PARAMETERS.search(text)
    own = re.findall(r"\n(\*{0,2}(\w+).*(?:\n .*)*)", section[1] if section else "")
    entries, listed = {name: entry for entry, name in own}, []
    for parameter in parameters:
        if (name := parameter.name) in entries:
            listed.append(entries[name])
        elif name in _DESCRIPTIONS:
            kind, meaning = _SEVERAL_GRAPHS if parameter.annotation is Graphs else _DESCRIPTIONS[name]
            listed.append(f"{name} : {kind}" if kind else f"**{name}")
            lines = textwrap.wrap(meaning, _WIDTH) if len(meaning) > _WIDTH else [meaning]
            listed += [f"    {line}" for line in lines]
    start, end = section.span() if section else (next(_NEXT_SECTION.finditer(text)).start(),) * 2
    return "\n".join([text[:start], "\nParameters\n----------", *listed]) + text[end:]


def public(function: Callable[P, T]) -> Callable[P, T]:
    """Complete a function's docstring, and have the errors within it name it.

    If it takes a graph and then heights, a `Configuration` or a `Divisor` may stand for both.
    """
    name = function.__qualname__.removesuffix(".__init__")
    parameters = inspect.signature(function).parameters
    known = parameters.keys() - {"self", "options"}
    if "options" in parameters:
        known |= _READING.keys()
    first, second = [*(key for key in parameters if key != "self"), "", ""][:2]
    takes_heights, start = first == "graph" and second in _HEIGHTS, int("self" in parameters)

    @functools.wraps(function)
    def checked(*arguments: P.args, **keywords: P.kwargs) -> T:
        for keyword in keywords:
            if keyword not in known:
                nearest = difflib.get_close_matches(keyword, known, 1)
                advice = (
                    f"Did you mean {nearest[0]!r}?" if nearest else f"It takes {', '.join(sorted(known))}"
                )
                raise TypeError(f"{name}() got an unexpected keyword argument {keyword!r}. {advice}")
        given: Any = arguments
        if takes_heights and len(given) > start and isinstance(value := given[start], OnGraph):
            given = (*given[:start], value.graph, *given[start:])
        with on_behalf_of(name):
            return function(*given, **keywords)

    if function.__doc__:
        checked.__doc__ = described(function.__doc__, parameters.values())
    return checked


def with_options_spelt_out(function: Callable[P, T]) -> Callable[P, T]:
    """Show the `**options` of a function as the keywords that they stand for, each with its default."""
    signature = inspect.signature(function)
    parameters = [parameter for parameter in signature.parameters.values() if parameter.name != "options"]
    for name, option in _READING.items():
        keyword = inspect.Parameter(
            name, inspect.Parameter.KEYWORD_ONLY, default=option.default, annotation=option.annotation
        )
        parameters.append(keyword)
    function.__signature__ = signature.replace(parameters=parameters)  # type: ignore[attr-defined]
    function.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    function.__annotations__["return"] = signature.return_annotation
    return function


def either(**spellings: T | None) -> T | None:
    """The value of an argument that has two names, or None if neither is given."""
    given = [value for value in spellings.values() if value is not None]
    if len(given) > 1:
        raise InputError(f"{' and '.join(spellings)} are two names for one argument; give one")
    return given[0] if given else None


def sample_count(count: int, samples: int | None) -> int:
    """`count` is the older name, and is 1 unless it was given."""
    chosen = either(count=None if count == 1 else count, samples=samples)
    return 1 if chosen is None else chosen
