"""A sweep as text, JSON, CSV, LaTeX or a figure."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from dfes.plots import write_plot
from dfes_algebra import Graph
from dfes_core.tabular import Table
from dfes_dynamics import Sweep
from dfes_dynamics.sweeps.experiment import named_apart
from dfes_dynamics.sweeps.result import VERSION

from . import rendering as show
from .layout import hanging, table_text, with_error
from .options import TableOutput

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
    lines = []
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


def _for_people(table: Table) -> Table:
    """Each value beside its error, and no count of unresolved runs if there are none."""
    records = [dict(zip(table.columns, row)) for row in table.rows]
    for record in records:
        for name in [name for name in record if f"{name}_error" in record]:
            record[name] = with_error(record[name], record.pop(f"{name}_error"))
    idle = not any(record.get("unresolved") for record in records)
    columns = records[0] if records else table.columns
    return Table.of(records, [name for name in columns if not (idle and name == "unresolved")])


def emit_sweep(
    sweep: Sweep, graphs: Sequence[Graph], out: TableOutput, plot: str | None, long: str | None = None
) -> None:
    """`long` names a table of the rows' arrays, which takes the place of the rows except in JSON."""

    def readable() -> Table:
        hidden = (*_DETAILS, "graph") if len(graphs) == 1 else _DETAILS
        whole = sweep.to_table(long)
        records = (dict(zip(whole.columns, row)) for row in whole.rows)
        return Table.of(records, [name for name in whole.columns if out.full or name not in hidden])

    def text() -> str:
        head = [*map(show.describe, named_apart(graphs)), hanging("", settings_text(settings(sweep))), ""]
        table = readable() if out.full else _for_people(readable())
        keys = table.columns.index("density") + 1 if "density" in table.columns else 1
        return "\n".join([*head, table_text(table, keys=keys), *_remarks(sweep, out.full)])

    typeset = out.form == "latex"
    out.emit("sweep", text, sweep.to_dict, readable if typeset else lambda: sweep_table(sweep, table=long))
    if plot:
        write_plot(sweep, plot)
