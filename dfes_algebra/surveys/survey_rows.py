"""The critical groups of a stream of graphs."""

from collections import deque
from collections.abc import Generator, Iterable, Iterator
from functools import partial
from itertools import chain, cycle, islice
from math import prod
from typing import Any, NamedTuple, Unpack, cast

from dfes_core.durations import expect_time
from dfes_core.errors import InputError, notice, shown
from dfes_core.exact.integers import at_least
from dfes_core.formats.containers import check_readable, display_name
from dfes_core.formats.registry import check_format
from dfes_core.generators import ExtendedGenerator
from dfes_core.graphs.admission import ReadOptions
from dfes_core.graphs.specs import is_random_spec, members, parsed
from dfes_core.interface import (
    GraphLike,
    GraphOptions,
    GraphStream,
    public,
)
from dfes_core.loading import check_applicable, is_graph_object, labelled_family, load, names_a_file
from dfes_core.notation import counted
from dfes_core.progress import stage
from dfes_core.running.probes import survey_streams
from dfes_core.running.runner import Pieces, Runner, chosen_runner, run
from dfes_core.tabular import Table

from ..divisors.gonalities import checked_budget
from .draws import share_of_a_bundle
from .tasks import TINY_GRAPH6, Blocks, Draws, Given, LineBatch, Task, is_named, pieces, tasks
from .work import Finding, Report, Work, graph_lines, joined, upgraded

_SHOWN_GRAPH6 = 80
_DRAW_SECONDS = 1e-4  # for a small random graph and its group


class SurveyRow(NamedTuple):
    """One graph. If it could not be used, `error` says why and the numbers are None.

    `source` is the name of its file, spec or graph object, or its label in a labelled family.
    `graph` is its graph6 text, unless that is long; `seed` is the one that drew a random spec.
    `order`, `gonality` and `gonality_bounds` are attributes, and not among the eight fields that unpack.
    """

    source: Any
    line: int | None
    graph: str | None
    seed: int | None
    vertices: int | None
    edges: int | None
    invariant_factors: tuple[int, ...] | None
    error: str | None

    @property
    def order(self) -> int | None:
        """The number of spanning trees."""
        return None if self.invariant_factors is None else prod(self.invariant_factors)

    @property
    def gonality(self) -> int | None:
        """None unless the survey was asked for it, and found it within its budget."""
        return None

    @property
    def gonality_bounds(self) -> tuple[int, int] | None:
        """The least and the greatest that the gonality can be, if the survey was asked for it."""
        return None


class _GonalityRow(SurveyRow):
    gonality: int | None = None
    gonality_bounds: tuple[int, int] | None = None

    def __repr__(self) -> str:
        stopped = f", gonality_bounds={self.gonality_bounds}" * bool(
            self.gonality_bounds and not self.gonality
        )
        return f"{repr(SurveyRow(*self))[:-1]}, gonality={self.gonality}{stopped})"


def _in_turn(
    computed: deque[SurveyRow], uncomputed: Generator[SurveyRow, None, None]
) -> Generator[SurveyRow, None, None]:
    """Yield the rows of a stream. Between any two, the rest of it may have been moved to `computed`."""
    yield from uncomputed
    while computed:
        yield computed.popleft()


class Survey(ExtendedGenerator[SurveyRow]):
    """The rows of a survey. They are computed as they are read, and can be read once.

    Comparing, copying or pickling it computes the rows that remain, and keeps them to be read.
    """

    def __init__(self, rows: Iterable[SurveyRow], attributes: list[str]) -> None:
        self._uncomputed = rows if isinstance(rows, Generator) else (row for row in rows)
        self._computed: deque[SurveyRow] = deque()
        self._attributes = attributes  # those that a table has beside the fields of a row
        super().__init__(_in_turn(self._computed, self._uncomputed))

    def _remaining(self) -> list[SurveyRow]:
        self._computed.extend(self._uncomputed)
        return list(self._computed)

    def close(self) -> None:
        super().close()
        self._uncomputed.close()
        self._computed.clear()

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Survey):
            return NotImplemented
        if self is other:
            return True
        return self._attributes == other._attributes and self._remaining() == other._remaining()

    def __hash__(self) -> int:
        return hash(tuple(self._attributes))  # which, unlike the rows that remain, never change

    def __reduce__(self) -> tuple[Any, ...]:
        return Survey, (self._remaining(), self._attributes)

    def to_pandas(self) -> Any:
        """The rows that have not been read yet, with their orders, as a pandas `DataFrame`."""
        rows = [[*row, *(getattr(row, name) for name in self._attributes)] for row in self]
        return Table([*SurveyRow._fields, *self._attributes], rows).to_pandas()

    def __repr__(self) -> str:
        return "<Survey: iterate over it, or pass it to SurveySummary.of, or call to_pandas()>"


def _with_gonality(rows: list[SurveyRow], findings: list[Finding], which: list[int]) -> Iterator[SurveyRow]:
    for row, number in zip(rows, which):
        extended, value = tuple.__new__(_GonalityRow, row), findings[number].gonality
        extended.gonality = value
        extended.gonality_bounds = findings[number].bounds if value is None else (value, value)
        yield extended


def _rows(task: Task, report: Report, findings: list[Finding]) -> list[SurveyRow]:
    distinct = [finding[:4] for finding in findings]
    found = map(distinct.__getitem__, report["which"])
    for message in report["notices"]:
        notice(message)
    if isinstance(task, LineBatch):
        name, make = task.name, tuple.__new__  # several times faster than the constructor
        return [
            make(SurveyRow, (name, number, line if len(line) <= _SHOWN_GRAPH6 else None, None, *finding))
            for number, line, finding in zip(*graph_lines(task.text, task.first_line), found)
        ]
    if isinstance(task, Blocks):
        return [SurveyRow(task.name, line, None, None, *finding) for line, finding in zip(task.lines, found)]
    if isinstance(task, Given):
        return [
            SurveyRow(graph.name, None, None, None, *finding) for graph, finding in zip(task.graphs, found)
        ]
    first = task.seed if isinstance(task, Draws) and is_random_spec(task.name) else None
    return [
        SurveyRow(task.name, None, None, None if first is None else first + draw, *finding)
        for draw, finding in enumerate(found)
    ]


def _check_lone_source(source: Any, options: ReadOptions) -> None:
    """A lone source that cannot be opened is a mistake, not a bad row."""
    if names_a_file(source):
        if source != "-":
            check_readable(source)
    elif (first := next(members(source))) == source:
        load(source, options)
    else:
        parsed(first)


def _all_tiny(task: Task, work: Work) -> bool:
    """Short graph6 lines are done by kernels, in threads; anything else is Python, in processes."""
    if not isinstance(task, LineBatch) or ":" in task.text:
        return False
    return len(task.text) < (TINY_GRAPH6 + 2 if work.gonality else 16) * task.text.count("\n")


def _stream(
    sources: Iterable[Any],
    names: list[Any] | None,
    labels: list[Any] | None,
    samples: int,
    runner: Runner,
    work: Work,
) -> Generator[SurveyRow, None, None]:
    options = work.options
    listed = None if names is None else list(map(display_name, names))
    parameters = {"kind": "survey", "sources": listed, "samples": samples, **options.recorded()}
    if work.gonality:  # absent otherwise, because a checkpoint is known by its parameters
        parameters["gonality"] = True
    if work.budget is not None:
        parameters["budget"] = work.budget
    streams = survey_streams(None if names is None else (name for name in names if not names_a_file(name)))
    with stage("graphs") as advance:
        origins: deque[list[int]] = deque()
        pending: Iterator[Task] = tasks(sources, samples, options, origins)
        head = list(islice(pending, 1))
        compiled, pending = (
            work.has_kernels and any(_all_tiny(task, work) for task in head),
            chain(head, pending),
        )
        shown_ahead = 0  # graphs of the task in hand that the progress already counts

        def count(piece: Report) -> None:
            nonlocal shown_ahead
            shown_ahead += len(piece["which"])
            advance(len(piece["which"]))

        split = partial(pieces, by_kernel=work.has_kernels)
        one_by_one = Pieces(split, count, joined) if work.gonality else None
        for task, report in run(
            runner,
            work,
            pending,
            parameters,
            compiled=compiled,
            streams=streams,
            upgrade=upgraded,
            pieces=one_by_one,
            share=None if work.gonality or options.subdivide > 1 else share_of_a_bundle,
        ):
            findings = list(map(Finding.from_json, report["findings"]))
            rows = _rows(task, report, findings)
            positions = origins.popleft()
            if labels is not None:
                rows = [row._replace(source=labels[at]) for row, at in zip(rows, cycle(positions))]
            yield from _with_gonality(rows, findings, report["which"]) if work.gonality else rows
            advance(len(rows) - shown_ahead)
            shown_ahead = 0


@public
def survey(
    sources: GraphStream,
    *,
    samples: int = 1,
    gonality: bool = False,
    budget: float | None = None,
    runner: Runner | None = None,
    workers: int | None = None,
    **options: Unpack[GraphOptions],
) -> Survey:
    """The critical groups of many graphs: a row for each, in input order and constant memory.

    Parameters
    ----------
    sources : a source, any iterable of them, or a dict of them by label
        A source is a graph, a spec with a range such as "torus:2..30", or a file of any number of
        graphs (`-` is standard input). One that cannot be used gives a row with an `error`.
        A label becomes the `source` of its rows.
    samples : int
        How often each random spec is drawn, with consecutive seeds.
    gonality : bool
        Also find each graph's gonality, as the attribute `gonality` of its row.
    budget : float, optional
        Seconds for each gonality. A search that runs out of them leaves `gonality` None, beside the
        proven `gonality_bounds`.

    Returns
    -------
    iterator of SurveyRow
        It also has `to_pandas()`.

    Examples
    --------
    >>> [row.invariant_factors for row in survey(["petersen", "cycle:4..5"], runner=Runner(workers=1))]
    [(2, 10, 10, 10), (4,), (5,)]
    """
    read, samples = ReadOptions(**options), at_least(samples, 1, "the number of samples")
    check_format(read.format)
    if budget is not None and not gonality:
        raise InputError("a budget limits the search for a gonality, so it needs --gonality (gonality=True)")
    work = Work(read, bool(gonality), None if budget is None else checked_budget(budget))
    labels = None
    if (family := labelled_family(sources)) is not None:
        labels = list(family)
        sources = list(family.values())
    elif is_named(sources) or is_graph_object(sources):
        sources = [cast(GraphLike, sources)]
    elif not isinstance(sources, Iterable):
        raise InputError(f"a survey reads graphs, files and specs, not {shown(sources)}")
    names = None  # unknown until an iterator has run
    if isinstance(sources, list | tuple):
        names = list(filter(is_named, sources))
        for source in () if any(map(names_a_file, names)) else sources:
            check_applicable(source, read)
        if len(names) == len(sources) == 1:
            _check_lone_source(names[0], read)
        if samples > 1 and not any(not names_a_file(name) and is_random_spec(name) for name in names):
            raise InputError("more than one sample needs a random spec, such as gnp:20,0.5")
    expect_time(samples, _DRAW_SECONDS, f"a survey of {counted(samples, 'sample')}, even of small graphs,")
    attributes = ["order"] + ["gonality"] * work.gonality + ["gonality_bounds"] * (budget is not None)
    return Survey(_stream(sources, names, labels, samples, chosen_runner(runner, workers), work), attributes)
