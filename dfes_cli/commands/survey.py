"""survey."""

import csv
import io
import json
import sys
from collections.abc import Iterable, Iterator
from contextlib import closing, nullcontext
from dataclasses import asdict
from functools import lru_cache
from itertools import islice
from json.encoder import encode_basestring_ascii
from math import prod
from pathlib import Path
from typing import IO, Annotated, Any

from typer import Argument, Option

import dfes_dynamics as dynamics
from dfes.plots import write_plot
from dfes_algebra import InputError
from dfes_algebra.surveys.tasks import TINY_GRAPH6
from dfes_core.errors import notice
from dfes_core.graphs.specs import is_spec
from dfes_core.notation import abridged, counted, decimal, group_name
from dfes_core.tabular import Formula, Table, csv_cell
from dfes_dynamics import SurveyRow, SurveySummary

from ..failures import BAD_INPUT
from ..given import only_with
from ..options import OUTPUT_VERSION, Plot, Reading, Running, TableOutput, check_picture, integer
from ..output import rendering as show
from ..output.layout import hanging, table_text, width
from ..streams import deliver, printable, say
from ..terminal import aside

_GROUPS_SHOWN = 20
_ROWS_PER_WRITE = 64
Factors = tuple[int, ...]


@lru_cache(maxsize=1)
def _opening(source: str) -> str:
    return f'{{"version": {OUTPUT_VERSION}, "source": {json.dumps(source)}, "index": '


@lru_cache(maxsize=4096)
def _group_forms(factors: Factors, form: str) -> Any:
    """Most graphs of a census share their group with many others, so each is formatted once."""
    order = prod(factors)
    if form == "json":
        listed = '"' + '", "'.join(map(decimal, factors)) + '"' if factors else ""
        return f'"order": "{decimal(order)}", "invariant_factors": [{listed}]'
    if form == "csv":
        return decimal(order), " ".join(show.strings(factors))
    return f"order {show.number(order, form == 'full')}  {group_name(factors, full=form == 'full')}"


def _json_line(index: int, row: SurveyRow) -> str:
    """Written by hand, because `json.dumps` would take longer than the algebra."""
    source, line, graph, seed, vertices, edges, factors, error = row
    place = f', "line": {line}' if line else "" if seed is None else f', "seed": {seed}'
    text = f', "graph": {encode_basestring_ascii(graph)}' if graph else ""
    if factors is None or edges is None:
        found = f'"error": {json.dumps(error)}'
    else:
        count = edges if edges < 2**53 else f'"{decimal(edges)}"'
        found = f'"vertices": {vertices}, "edges": {count}, {_group_forms(factors, "json")}'
        if row.gonality is not None:
            found += f', "gonality": {row.gonality}'
        elif bounds := row.gonality_bounds:
            found += f', "gonality": null, "lower_bound": {bounds[0]}, "upper_bound": {bounds[1]}'
    return f"{_opening(source)}{index}{place}{text}, {found}}}\n"


def _name(row: SurveyRow) -> str:
    place = row.source if row.line is None else f"{row.source}:{row.line}"
    return f"{place}  {row.graph}" if row.graph else place if row.seed is None else f"{place} seed {row.seed}"


def _typeset(rows: Iterable[SurveyRow], gonality: bool) -> str:
    """The table for a paper."""

    def cells(row: SurveyRow) -> list[Any]:
        factors, bounds = row.invariant_factors, row.gonality_bounds
        group = (
            f"error: {row.error}" if factors is None else Formula(group_name(factors, latex=True, full=True))
        )
        searched = row.gonality or (bounds and Formula(f"[{bounds[0]}, {bounds[1]}]"))
        return [_name(row), row.vertices, row.edges, row.order, group, *[searched] * gonality]

    columns = ["graph", "vertices", "edges", "spanning trees", "critical group", *["gonality"] * gonality]
    return "% \\mathbb needs \\usepackage{amssymb}\n" + Table(columns, list(map(cells, rows))).latex()


def _text_line(row: SurveyRow, full: bool, room: int) -> str:
    name = _name(row)
    if row.invariant_factors is None:
        head, rest = name, f"error: {row.error}"
    else:
        head = f"{name}  {row.vertices} vertices, {abridged(row.edges or 0)} edges"
        rest = _group_forms(row.invariant_factors, "full" if full else "text")
        if row.gonality is not None:
            rest = f"gonality {row.gonality}  {rest}"
        elif bounds := row.gonality_bounds:
            rest = f"gonality {bounds[0]} to {bounds[1]}  {rest}"
    if full or len(head) + 2 + len(rest) <= room:
        return f"{head}  {rest}\n"
    return f"{head}\n{hanging('    ', rest)}\n"


def _csv_cells(index: int, row: SurveyRow, extra: list[str]) -> list[Any]:
    group = ("", "") if row.invariant_factors is None else _group_forms(row.invariant_factors, "csv")
    searched = [row.gonality, *(row.gonality_bounds or (None, None))]
    return [index, *map(csv_cell, row[:6]), *group, csv_cell(row.error), *searched[: len(extra)]]


def _csv_lines(rows: Iterable[Iterable[Any]]) -> str:
    csv.writer(buffer := io.StringIO(), lineterminator="\n").writerows(rows)
    return buffer.getvalue()


def _write_rows(rows: Iterator[SurveyRow], stream: IO[str], out: TableOutput, extra: list[str]) -> None:
    """`extra` are the columns about the gonality."""
    numbered, form, room, on_terminal = enumerate(rows, 1), out.form, width(), stream.isatty()
    if form == "csv":
        columns = ["index", *SurveyRow._fields[:6], "order", "invariant_factors", "error"]
        deliver(stream, _csv_lines([columns + extra]))
    together = 1 if on_terminal or extra else _ROWS_PER_WRITE
    while batch := list(islice(numbered, together)):
        if extra and not on_terminal:  # a gonality may take long, but not that of a tiny graph
            together = _ROWS_PER_WRITE if 0 < len(batch[-1][1].graph or "") <= TINY_GRAPH6 else 1
        if form == "csv":
            text = _csv_lines(_csv_cells(*pair, extra) for pair in batch)
        elif form == "json":
            text = "".join([_json_line(*pair) for pair in batch])
        else:
            text = printable("".join([_text_line(row, out.full, room) for _, row in batch]))
        with aside() if on_terminal else nullcontext():
            if not deliver(stream, text):
                return


class _Tally:
    """Counts the graphs that could and could not be used, as their rows pass."""

    def __init__(self) -> None:
        self._used = 0
        self._errors = 0
        self._first_cause = "the input holds none"
        self._is_finished = False  # it stays so if the reader of a pipe leaves early

    def watching(self, rows: Iterable[SurveyRow]) -> Iterator[SurveyRow]:
        for row in rows:
            if row.error is None:
                self._used += 1
            else:
                if not self._errors:
                    self._first_cause = row.error
                self._errors += 1
            yield row
        self._is_finished = True

    def conclude(self) -> int:
        """Report the graphs that could not be used, and return the exit code."""
        if self._is_finished and not self._used:
            which = f" (the first of {self._errors:,} errors)" if self._errors > 1 else ""
            with aside():
                say(f"error: no graph could be used: {self._first_cause}{which}")
            return BAD_INPUT
        if self._is_finished and self._errors:
            notice(f"{counted(self._errors, 'graph')} could not be used")
        return 0


def _emit_summary(summary: SurveySummary, out: TableOutput, gonality: bool) -> None:
    share = summary.cyclic / summary.graphs if summary.graphs else None
    counts = {name: getattr(summary, name) for name in ("graphs", "errors", "cyclic", "unlisted")}
    stopped = {"stopped": summary.stopped} if summary.stopped else {}
    by_gonality = Table(["gonality", "graphs"], [*summary.gonalities.items(), *stopped.items()])

    def text() -> str:
        pairs = [
            ("graphs", f"{summary.graphs:,}"),
            ("errors", f"{summary.errors:,}"),
            ("groups", f"{len(summary.groups):,}{' or more' * bool(summary.unlisted)}"),
        ]
        pairs.append(("cyclic", f"{summary.cyclic:,}" + (f" ({share:.2%})" if share is not None else "")))
        commonest = islice(summary.groups.items(), None if out.full else _GROUPS_SHOWN)
        groups = Table(
            ["group", "graphs"], [[group_name(factors, full=out.full), n] for factors, n in commonest]
        )
        ranks = sorted({rank for counter in summary.p_ranks.values() for rank in counter})
        rows = [[rank, *(counter.get(rank, 0) for counter in summary.p_ranks.values())] for rank in ranks]
        by_rank = Table(["rank", *(f"p = {prime}" for prime in summary.p_ranks)], rows)
        all_differ = len(summary.groups) > _GROUPS_SHOWN and max(summary.groups.values()) == 1
        tables = [groups] * (out.full or not all_differ) + [by_rank] + [by_gonality] * gonality
        return "\n\n".join([show.fields(pairs), *map(table_text, tables)])

    def document() -> dict[str, Any]:
        groups = [
            {"invariant_factors": show.strings(factors), "count": n} for factors, n in summary.groups.items()
        ]
        found = {"cyclic_share": share, "groups": groups, "p_ranks": summary.p_ranks}
        return counts | stopped | found | ({"gonalities": summary.gonalities} if gonality else {})

    def table() -> Table:
        if gonality:  # a file holds one table, and this is the one that was asked for
            return by_gonality
        rows = [[" ".join(show.strings(factors)), prod(factors), n] for factors, n in summary.groups.items()]
        return Table(["invariant_factors", "order", "graphs"], rows)

    out.emit("survey-summary", text, document, table)


def survey(
    sources: Annotated[
        list[str],
        Argument(
            metavar="GRAPHS...",
            help="Files of any number of graphs (- for standard input), specs, or ranges: torus:2..30.",
        ),
    ],
    *,
    samples: Annotated[
        int, Option(metavar="N", help="Draws of each random spec, with consecutive seeds.")
    ] = 1,
    gonality: Annotated[bool, Option("--gonality", help="Also find the gonality of each graph.")] = False,
    budget: Annotated[
        float | None,
        Option(metavar="SECONDS", help="Stop each search for a gonality after this long, with its bounds."),
    ] = None,
    summary: Annotated[
        bool, Option("--summary", help="Give the distribution of groups in place of the rows.")
    ] = False,
    primes: Annotated[
        str, Option(metavar="P,Q,…", help="The primes whose ranks the summary counts.")
    ] = "2,3,5,7",
    plot: Plot = None,
    running: Running,
    reading: Reading,
    out: TableOutput,
) -> int:
    """The critical groups of many graphs, a row each, in input order.

    A generator of graph6 lines, such as nauty's geng, can be piped in. A graph that cannot be used gets a
    row with its error. If none can be used, the exit code is 2.

    Examples:
      printf 'C~\\nDhc\\n' | dfes survey - --json
      dfes survey wheel:3..7 --latex
      dfes survey torus:2..8 wheel:3..9:2
      dfes survey gnp:12,0.5 --samples 100 --summary
      dfes survey wheel:3..8 --gonality --csv
    """
    if plot and not summary:
        raise InputError("a survey writes a plot only with --summary")
    if not summary or (out.form in ("csv", "latex") and not plot):
        only_with("--summary, as text, JSON or a plot", "primes")
    check_picture(plot)
    # A pipe in may differ next time, and a pipe out may be closed on purpose: those save only if asked.
    kept = summary or out.to_file or sys.stdout.seekable()
    resumable = kept and all(is_spec(source) or Path(source).is_file() for source in sources)
    rows = dynamics.survey(
        sources,
        samples=samples,
        gonality=gonality,
        budget=budget,
        runner=running.runner(resumable=resumable),
        **asdict(reading),
    )
    tally = _Tally()
    watched = tally.watching(rows)
    with closing(rows):
        if summary:
            counted_up = SurveySummary.of(watched, [integer(text, "a prime") for text in primes.split(",")])
            _emit_summary(counted_up, out, gonality)
            if plot:
                write_plot(counted_up, plot)
        elif out.form == "latex":
            with out.open() as stream:
                deliver(stream, _typeset(watched, gonality))
        else:
            extra = ["gonality"] * gonality + ["lower_bound", "upper_bound"] * (budget is not None)
            with out.open() as stream:
                _write_rows(watched, stream, out, extra)
    return tally.conclude()
