"""A sweep as text, JSON, CSV, LaTeX or a figure."""

import json
import math
from collections.abc import Mapping, Sequence
from dataclasses import asdict
from typing import Any

from dfes.plots import write_plot
from dfes_algebra import Graph
from dfes_core.errors import notice
from dfes_core.graphs.graph import json_name
from dfes_core.progress import how_to_resume
from dfes_core.tabular import Table
from dfes_dynamics import Sweep
from dfes_dynamics.sweeps.avalanches import is_closed_grid
from dfes_dynamics.sweeps.experiment import named_apart
from dfes_dynamics.sweeps.result import VERSION, beside_errors, for_people

from ..options import TableOutput
from ..streams import deliver, standard_output
from . import rendering as show
from .exponent_output import exponent_lines
from .layout import hanging, table_text

_ATOMS_SHOWN = 10
_DETAILS = (
    "vertices",
    "samples",
    "chains",
    "atoms",
    "states",
    "steps",
    "standard_deviation",
    "transient_error",
    "active_share_error",
)


def settings(sweep: Sweep) -> dict[str, Any]:
    return {
        name: " ".join(map(str, value)) if name == "sink" and value else value
        for name, value in sweep.parameters.items()
        if name != "graphs"
    }


def settings_text(values: Mapping[str, Any]) -> str:
    return ", ".join(
        f"{name.replace('_', ' ')} {value}" for name, value in values.items() if value is not None
    )


def sweep_table(*sweeps: Sweep, table: str | None = None) -> Table:
    """Every row carries its parameters, so that files can be joined and filtered freely."""
    parts = [(sweep.to_table(table), settings(sweep) | {"version": VERSION}) for sweep in sweeps]
    columns = list(dict.fromkeys([*parts[0][0].columns, *parts[0][1]]))
    records = (dict(zip(part.columns, row)) | shared for part, shared in parts for row in part.rows)
    return Table.of(records, columns)


def _sink_text(graph: Graph, sinks: Sequence[Any], full: bool) -> str:
    if not sinks:
        return "none; grains are lost only by dissipation"
    names = show.words(sinks, full, between=", ")
    if len(sinks) > 1:
        return f"vertices {names}"
    is_first = sinks[0] == json_name(graph.vertices[0])
    if is_first and graph.first_site:
        return f"vertex {names}, the whole boundary"
    if is_first and is_closed_grid(graph):
        return f"vertex {names} alone, one corner of the closed grid"
    return f"vertex {names} alone"


def _sink_lines(sweep: Sweep, graphs: Sequence[Graph], full: bool) -> list[str]:
    """Name the sink of a sweep that has one: in one line, unless it differs among the graphs."""
    texts = {
        entry["graph"]: _sink_text(graph, entry["vertices"], full)
        for graph, entry in zip(graphs, sweep.summary.get("sinks", ()))
    }
    if len(set(texts.values())) == 1:
        return [hanging("sink: ", texts.popitem()[1])]
    return [hanging("", f"sink of {name}: {text}") for name, text in texts.items()]


def periods_text(by_period: Mapping[str, int]) -> str:
    return ", ".join(f"{period}: {count}" for period, count in by_period.items())


def _onset_text(onset: Mapping[str, Any]) -> str:
    limited = onset.get("limited_by_steps")
    if onset["density"] is None:
        return "unknown, because of unresolved runs" if limited else "not within these densities"
    places = max(4, 1 - math.floor(math.log10(onset["error"])))  # two digits of the error
    remark = ", allowing for unresolved runs" if limited else ""
    return f"{onset['density']:.{places}f} ± {onset['error']:.{places}f}{remark}"


def _remarks(sweep: Sweep, full: bool) -> list[str]:
    lines = exponent_lines(sweep)
    for onset in sweep.summary.get("onset", ()):
        lines.append(f"onset of activity on {onset['graph']}: {_onset_text(onset)}")
    if sweep.kind == "basins" and (full or len(sweep.rows) == 1):
        for row in sweep.rows:
            atoms = row["per_atom"][: None if full else _ATOMS_SHOWN]
            cells = [[i, atom["basins"], periods_text(atom["by_period"])] for i, atom in enumerate(atoms, 1)]
            where = f" of {row['graph']}" if len(sweep.parameters["graphs"]) > 1 else ""
            lines += [
                f"\nthe first {len(atoms)} atoms{where} at density {row['density']:g}",
                table_text(Table(["atom", "basins", "period: basins"], cells)),
            ]
    return lines


def emit_sweep(
    sweep: Sweep, graphs: Sequence[Graph], out: TableOutput, plot: str | None, long: str | None = None
) -> None:
    """`long` names another table, which takes the place of the rows, or in JSON joins them."""

    def readable() -> Table:
        hidden = (*_DETAILS, "graph") if len(graphs) == 1 else _DETAILS
        whole = for_people(sweep) if long is None else sweep.to_table(long)
        records = (dict(zip(whole.columns, row)) for row in whole.rows)
        return Table.of(records, [name for name in whole.columns if out.full or name not in hidden])

    def text() -> str:
        head = [
            *map(show.describe, named_apart(graphs)),
            *_sink_lines(sweep, graphs, out.full),
            hanging("", settings_text(settings(sweep) | {"sink": None})),
            "",
        ]
        table = readable() if out.full else beside_errors(readable())
        keys = table.columns.index("density") + 1 if "density" in table.columns else 1
        return "\n".join([*head, table_text(table, keys=keys), *_remarks(sweep, out.full)])

    def document() -> dict[str, Any]:
        table = {"table": asdict(sweep.to_table(long))} if long else {}
        return sweep.to_dict() | table

    typeset = out.form == "latex"
    try:
        out.emit("sweep", text, document, readable if typeset else lambda: sweep_table(sweep, table=long))
    except OSError:
        if out.to_file and not how_to_resume():  # the disk had no room for a checkpoint either
            notice("the result could not be saved, so here it is as JSON")
            deliver(standard_output(data=True), json.dumps(document()) + "\n")
        raise
    if plot:
        write_plot(sweep, plot)
