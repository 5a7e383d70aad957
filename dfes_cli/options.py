"""Arguments and groups of options that commands share, so that they are named alike."""

import json
import os
from collections.abc import Callable, Hashable, Mapping
from contextlib import AbstractContextManager, nullcontext, suppress
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import IO, TYPE_CHECKING, Annotated, Any, ClassVar

from typer import Argument, Option

from dfes_algebra import Graph, InputError
from dfes_core.errors import shown
from dfes_core.files import FORM_OF_SUFFIX, atomic_open, check_suffix, check_writable, form_suffix, user_cache
from dfes_core.formats.numbers import as_integer
from dfes_core.graphs.admission import ReadOptions
from dfes_core.loading import load_graph, load_graphs, load_undirected
from dfes_core.options import RunOptions, options_of
from dfes_core.tabular import Table

from .flags import flag_of, with_flags_of
from .overwriting import names_standard_output
from .streams import deliver, printable, standard_output

if TYPE_CHECKING:
    from dfes_dynamics import Runner

OUTPUT_VERSION = 1
PLOT_SUFFIXES = (".png", ".pdf", ".svg")

_GRAPH = "A file, - for standard input, or a spec such as torus:8."
CONFIG_HELP = "Heights such as 2,-1,0,1 or a=2,b=-1; or a file with a row, a grid, a dict, .npy or a picture."

GraphArgument = Annotated[str, Argument(metavar="GRAPH", help=_GRAPH)]
OptionalGraph = Annotated[str | None, Argument(metavar="[GRAPH]", help=_GRAPH)]
Graphs = Annotated[
    list[str], Argument(metavar="GRAPH...", help=f"One or more. {_GRAPH} torus:8..32:8 is four.")
]
OptionalConfig = Annotated[str | None, Argument(metavar="[CONFIG]", help=CONFIG_HELP)]
Densities = Annotated[
    str, Option(metavar="RANGE", help="Grains per site: 2.25, or 2..3:0.05, or a list with commas.")
]
Ensemble = Annotated[
    str, Option(metavar="NAME", help="Initial states: uniform (heights 0..2·degree−1) or deposition.")
]
MaxSteps = Annotated[int, Option(metavar="N", help="Steps after which an orbit counts as unresolved.")]
Samples = Annotated[int, Option(metavar="N", help="The number of random samples.")]
Cap = Annotated[int | None, Option(metavar="N", help="The greatest height; by default 2·degree − 1.")]
Budget = Annotated[float, Option(metavar="SECONDS", help="The time allowed for factoring hard numbers.")]
Seed = Annotated[int, flag_of(options_of(ReadOptions)["seed"])]
Workers = Annotated[int | None, flag_of(options_of(RunOptions)["workers"])]
Scheduler = Annotated[str | None, flag_of(options_of(RunOptions)["scheduler"])]
Sinks = Annotated[
    list[str] | None,
    Option(metavar="VERTEX", help="A vertex that never topples; by default the first. Repeat for a set."),
]
Plot = Annotated[str | None, Option(metavar="FILE", help="Draw the result to a .png, .pdf or .svg file.")]


def integer(text: str, what: str) -> int:
    """An argument that may have any number of digits."""
    if (value := as_integer(text.strip())) is None:
        raise InputError(f"{what} must be an integer, not {shown(text)}")
    return value


def vertex(graph: Graph, text: str) -> Hashable:
    """By its name, or failing that by a lattice site's coordinates."""
    try:
        return graph.vertices[graph.index(text)]
    except InputError:
        parts = [part.strip() for part in text.strip("()").split(",")]
        if len(parts) < 2 or not all(part.isdecimal() and len(part) < 19 for part in parts):
            raise
        return graph.vertices[graph.index(tuple(map(int, parts)))]


def vertices(graph: Graph, texts: list[str] | None) -> list[Hashable] | None:
    """The distinct vertices of a repeated option; None if it was not given."""
    return list(dict.fromkeys(vertex(graph, text) for text in texts)) if texts else None


def check_picture(path: str | None, suffixes: tuple[str, ...] = PLOT_SUFFIXES) -> None:
    if path is not None:
        if Path(path).suffix.lower() not in suffixes:
            raise InputError(f"cannot draw to {path}: the name must end in {', '.join(suffixes)}")
        check_writable(path)


@dataclass(frozen=True)
@with_flags_of(ReadOptions)
class Reading:
    heading: ClassVar[str] = "Reading graphs"
    # The commands read these four by name, so the type checker must be told of them.
    seed: int
    format: str | None
    header: bool | None
    sheet: str | None

    def load(self, source: str) -> Graph:
        return load_undirected(source, **asdict(self))

    def load_any(self, source: str) -> Graph:
        """For a command that also takes a digraph."""
        return load_graph(source, **asdict(self))

    def load_all(self, sources: list[str]) -> list[Graph]:
        return load_graphs(sources, **asdict(self))


@dataclass(frozen=True)
class Output:
    heading: ClassVar[str] = "Output"
    json: Annotated[bool, Option("--json", help="Write JSON, with nothing abridged.")] = False
    full: Annotated[bool, Option("--full", help="Do not abridge long output.")] = False
    output: Annotated[
        str | None,
        Option("--output", "-o", metavar="FILE", help="Write to a file; its suffix can choose the form."),
    ] = None

    def __post_init__(self) -> None:
        if self.to_file:
            check_writable(str(self.output))
            if not self._flags:
                check_suffix(str(self.output), self.form)
        else:
            standard_output()
        if len(self._flags) > 1:
            raise InputError(f"choose one of {' and '.join('--' + flag for flag in self._flags)}")
        if self.form in ("csv", "latex") and not isinstance(self, TableOutput):
            raise InputError(f"cannot write {self.output}: this result is not a table; use .json or .txt")

    @property
    def _flags(self) -> list[str]:
        return [form for form in ("json", "csv", "latex") if getattr(self, form, False)]

    @property
    def form(self) -> str:
        return self._flags[0] if self._flags else FORM_OF_SUFFIX.get(form_suffix(self.output or ""), "text")

    @property
    def to_file(self) -> bool:
        return self.output is not None and not names_standard_output(self.output)

    def open(self) -> AbstractContextManager[IO[str]]:
        if self.to_file:
            return atomic_open(str(self.output))
        return nullcontext(standard_output(data=self.form != "text"))

    def emit(
        self,
        kind: str,
        text: Callable[[], str],
        document: Callable[[], Mapping[str, Any]],
        table: Callable[[], Table] | None = None,
    ) -> None:
        """Write the one form that was asked for; the others are never built."""
        if self.form == "json":
            content = json.dumps({"format": f"dfes-{kind}", "version": OUTPUT_VERSION, **document()}) + "\n"
        elif self.form == "text" or table is None:
            content = printable(text()) + "\n"
        else:
            content = table().csv() if self.form == "csv" else table().latex()
        with self.open() as stream:
            deliver(stream, content)


@dataclass(frozen=True)
class TableOutput(Output):
    csv: Annotated[bool, Option("--csv", help="Write CSV.")] = False
    latex: Annotated[bool, Option("--latex", help="Write a LaTeX table.")] = False


@dataclass(frozen=True)
@with_flags_of(RunOptions)
class Running:
    heading: ClassVar[str] = "Cores and resuming"
    workers: int | None
    scheduler: str | None
    checkpoint: str | None

    def runner(self, *, resumable: bool = True) -> "Runner":
        from dfes_dynamics import Runner

        checkpoint: str | Path | None = self.checkpoint
        if checkpoint is None and resumable and (cache := user_cache()):
            with suppress(OSError):  # a read-only home
                cache.mkdir(parents=True, exist_ok=True)
                checkpoint = cache if os.access(cache, os.W_OK) else None
        return Runner(self.workers, self.scheduler, checkpoint)
