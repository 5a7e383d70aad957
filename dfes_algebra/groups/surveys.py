"""The critical groups of a stream of graphs."""

import base64
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import asdict, dataclass, replace
from itertools import chain, islice
from math import prod
from typing import Any, NamedTuple

import numpy as np
from flint import fmpz

from dfes_core.errors import InputError, collecting_notices, notice, shown
from dfes_core.files import PathLike
from dfes_core.formats import graph6
from dfes_core.formats.graph_files import check_format, parse_graph
from dfes_core.formats.stream import Lines, batches
from dfes_core.formats.text import Source, check_readable, display_name
from dfes_core.graphs.admission import ReadOptions, build
from dfes_core.graphs.graph import Graph
from dfes_core.graphs.specs import is_random_spec
from dfes_core.integers import at_least
from dfes_core.loading import load, names_a_file
from dfes_core.notation import decimal
from dfes_core.progress import listening, stage
from dfes_core.running.probes import survey_streams
from dfes_core.running.runner import Runner, run

from ..linalg.conversions import to_fmpz_mat
from .critical_group import invariants

_DRAWS_PER_TASK = 16
_SHOWN_GRAPH6 = 80


class SurveyRow(NamedTuple):
    """One graph. If it could not be used, `error` says why and the numbers are None.

    `graph` is its graph6 text, unless that is long; `seed` is the one that drew a random spec.
    """

    source: str
    line: int | None
    graph: str | None
    seed: int | None
    vertices: int | None
    edges: int | None
    invariant_factors: tuple[int, ...] | None
    error: str | None

    @property
    def order(self) -> int | None:
        return None if self.invariant_factors is None else prod(self.invariant_factors)


def _outcome(make: Callable[[], Graph]) -> str:
    """The vertices, edges and factors, or "!" and the error. Text is compact, and quick to look up."""
    try:
        graph = make()
        if len(graph) <= 30:  # FLINT alone is quicker at this size
            diagonal = to_fmpz_mat(graph.laplacian.dense()[1:, 1:]).snf()
            factors: Sequence[int] = [int(diagonal[i, i]) for i in range(len(graph) - 1)]
        else:
            factors = invariants(graph).invariant_factors
    except InputError as error:
        return f"!{error}"
    return " ".join(map(decimal, [len(graph), graph.edge_count, *(d for d in factors if d > 1)]))


def _graph_lines(text: str, first: int = 0) -> tuple[Sequence[int], list[str]]:
    """The numbers and the text of the lines that are not blank or comments."""
    if not re.search(r"[^?-~:\n]|\n\n|^\n", text):
        return range(first, first + len(lines := text.split())), lines
    every = enumerate(map(graph6.without_header, text.split("\n")), first)
    kept = {number: line for number, line in every if line and line[0] not in "#%"}
    return list(kept), list(kept.values())


@dataclass(frozen=True)
class _Work:
    options: ReadOptions

    def __call__(self, task: Sequence[Any]) -> dict[str, list[str]]:
        kind, name, *rest = task
        with listening(None), collecting_notices() as notices:
            if kind == "lines":  # a notice for each of a million graphs would help nobody
                return {"outcomes": self._lines(_graph_lines(rest[1])[1])}
            if kind == "error":
                outcomes = [f"!{rest[0]}"]
            elif kind == "file":
                source = Source(name, base64.b64decode(rest[0]))
                outcomes = [_outcome(lambda: parse_graph(source, self.options))]
            else:
                outcomes = [self._draw(name, seed) for seed in range(rest[0], rest[0] + rest[1])]
        return {"outcomes": outcomes, "notices": notices}

    def _draw(self, spec: str, seed: int) -> str:
        return _outcome(lambda: load(spec, replace(self.options, seed=seed)))

    def _line(self, line: str) -> str:
        return _outcome(lambda: build("the graph", graph6.decode(line), self.options))

    def _lines(self, lines: list[str]) -> list[str]:
        if len(lines) < 500:  # too few to repay loading the kernel
            return list(map(self._line, lines))
        from .survey_kernel import groups

        found = (
            groups(np.frombuffer("\n".join(lines).encode() + b"\n", np.uint8)).tobytes().decode().split("\n")
        )
        return [outcome or self._line(line) for outcome, line in zip(found, lines)]


def _parsed(outcome: str) -> tuple[Any, ...]:
    if outcome[0] == "!":
        return None, None, None, outcome[1:]
    size, edges, *factors = map(int, outcome.split() if len(outcome) < 600 else map(fmpz, outcome.split()))
    return size, edges, tuple(factors), None


def _tasks(sources: Sequence[Any], draws: int, options: ReadOptions) -> Iterator[Sequence[Any]]:
    for source in sources:
        if not names_a_file(source):
            count = draws if is_random_spec(source) else 1
            for start in range(0, count, _DRAWS_PER_TASK):
                yield "spec", source, options.seed + start, min(_DRAWS_PER_TASK, count - start)
            continue
        try:
            for batch in batches(source, options):
                if isinstance(batch, Lines):
                    yield "lines", *batch
                else:
                    yield "file", batch.name, base64.b64encode(batch.data).decode()
        except InputError as error:
            yield "error", display_name(source), str(error)


def _rows(task: Sequence[Any], result: dict[str, list[str]]) -> list[SurveyRow]:
    kind, name, *rest = task
    found = map(
        {outcome: _parsed(outcome) for outcome in set(result["outcomes"])}.__getitem__, result["outcomes"]
    )
    for message in result.get("notices", ()):
        notice(message)
    if kind == "lines":
        return [
            tuple.__new__(
                SurveyRow, (name, number, line if len(line) <= _SHOWN_GRAPH6 else None, None, *outcome)
            )
            for number, line, outcome in zip(*_graph_lines(rest[1], rest[0]), found)
        ]
    random = kind == "spec" and is_random_spec(name)
    return [
        SurveyRow(name, None, None, rest[0] + i if random else None, *outcome)
        for i, outcome in enumerate(found)
    ]


def survey(
    sources: PathLike | Sequence[PathLike], *, samples: int = 1, runner: Runner | None = None, **options: Any
) -> Iterator[SurveyRow]:
    """A row for each graph, in input order and constant memory.

    A source is a graph6 or sparse6 file of any length (`-` is standard input), any other graph file,
    or a spec. A random spec is drawn `samples` times, with consecutive seeds. Other keywords are
    those of `load_graph`.

    >>> [row.invariant_factors for row in survey(["petersen", "cycle:5"], runner=Runner(workers=1))]
    [(2, 10, 10, 10), (5,)]
    """
    listed: list[Any] = list(sources) if isinstance(sources, list | tuple) else [sources]
    read, samples = ReadOptions(**options), at_least(samples, 1, "the number of samples")
    check_format(read.format)
    for source in listed:
        if not (isinstance(source, str) or names_a_file(source)):
            raise InputError(f"a survey reads files and specs, not {shown(source)}")
    if len(listed) == 1:  # a lone source that cannot be opened is a mistake, not a bad row
        if not names_a_file(listed[0]):
            load(listed[0], read)
        elif listed[0] != "-":
            check_readable(listed[0])
    if samples > 1 and not any(not names_a_file(source) and is_random_spec(source) for source in listed):
        raise InputError("more than one sample needs a random spec, such as gnp:20,0.5")
    return _stream(listed, samples, runner or Runner(), read)


def _stream(sources: list[Any], samples: int, runner: Runner, options: ReadOptions) -> Iterator[SurveyRow]:
    parameters = {
        "kind": "survey",
        "sources": list(map(display_name, sources)),
        "samples": samples,
        **asdict(options),
    }
    with stage("graphs") as advance:
        tasks = _tasks(sources, samples, options)
        head = list(islice(tasks, 1))
        # Short graph6 lines are done by a kernel, in threads; anything else is Python, in processes.
        tiny = (
            bool(head)
            and head[0][0] == "lines"
            and len(head[0][3]) < 16 * head[0][3].count("\n")
            and ":" not in head[0][3]
        )
        streams = survey_streams(source for source in sources if not names_a_file(source))
        for task, result in run(
            runner, _Work(options), chain(head, tasks), parameters, compiled=tiny, streams=streams
        ):
            yield from _rows(task, result)
            advance(len(result["outcomes"]))
