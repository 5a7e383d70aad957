"""filling and crossover."""

from dataclasses import asdict
from typing import Annotated, Any

from typer import Option

import dfes_dynamics as dynamics
from dfes.plots import write_plot
from dfes_algebra import C_TH, Graph, InputError, complexity
from dfes_core.notation import counted, decimal
from dfes_core.tabular import Table
from dfes_dynamics.arguments import energies_at
from dfes_dynamics.occupation.fillings import statistics
from dfes_dynamics.occupation.virtual import virtual_rows

from ..given import only_with
from ..options import (
    Cap,
    Graphs,
    OptionalGraph,
    Output,
    Plot,
    Reading,
    Running,
    Samples,
    TableOutput,
    check_picture,
)
from ..output import rendering as show
from ..output.facts import Facts
from ..output.filling_output import filling_json, histogram_table
from ..output.layout import table_text
from ..output.sweep_output import emit_sweep

_BARS_SHOWN = 24


def _heights(cap: int | None) -> str:
    return f"heights 0..{'2·degree−1' if cap is None else cap}"


def _emit_virtual(graph: Graph, energy: Any, cap: int | None, out: TableOutput) -> None:
    counts, atoms = dynamics.virtual_atoms(graph, energy, cap=cap), complexity(graph)
    rows = virtual_rows(graph, counts, atoms)

    def text() -> str:
        table = table_text(Table.of(rows), full=out.full)
        return "\n".join(
            [show.describe(graph), f"{counted(atoms, 'atom')} (spanning trees), {_heights(cap)}", "", table]
        )

    def document() -> dict[str, Any]:
        exact = [row | {"virtual": decimal(row["virtual"])} for row in rows]
        return {"graph": graph.name, "order": decimal(atoms), "cap": cap, "rows": exact}

    out.emit("virtual-atoms", text, document, lambda: Table.of(rows))


def filling(
    graphs: Graphs,
    *,
    energy: Annotated[
        str | None, Option(metavar="RANGE", help="Grains: 28, or 0..30, or a list with commas.")
    ] = None,
    density: Annotated[
        str | None, Option(metavar="RANGE", help="Grains per site, in place of --energy.")
    ] = None,
    cap: Cap = None,
    memory: Annotated[
        str | None,
        Option(metavar="SIZE", help="The most to use, such as 4GB; by default 3/4 of what is free."),
    ] = None,
    estimate: Annotated[
        bool, Option("--estimate", help="Estimate the share of virtual atoms, at any size.")
    ] = False,
    virtual: Annotated[
        bool, Option("--virtual", help="Count only the virtual atoms, exactly; by default up to the genus.")
    ] = False,
    samples: Samples = 10_000,
    plot: Plot = None,
    running: Running,
    reading: Reading,
    out: TableOutput,
) -> None:
    """ρ(m): how many atoms hold m allowed configurations.

    Examples:
      dfes filling torus:3 --energy 0..12
      dfes filling torus:5 --energy 4
      dfes filling grid:6x6 --virtual
      dfes filling torus:8 torus:16 --estimate --density 0.7..1:0.05 --samples 1000
    """
    if virtual and (estimate or plot or memory):
        raise InputError(
            "--virtual gives a table of exact counts, and takes no --estimate, --plot or --memory"
        )
    if (energy is None) == (density is None) and not (virtual and energy is None):
        raise InputError("give either --energy or --density")
    if estimate:
        only_with("an exact filling, not with --estimate", "memory")
    else:
        only_with("--estimate", "samples", *asdict(running))
    check_picture(plot)
    loaded = reading.load_all(graphs)
    if len(loaded) > 1 and not estimate:
        raise InputError("an exact filling takes one graph; --estimate takes several")
    if estimate:
        shares = dynamics.virtual_share(
            loaded,
            energy,
            density=density,
            cap=cap,
            samples=samples,
            seed=reading.seed,
            runner=running.runner(),
        )
        emit_sweep(shares, loaded, out, plot)
        return
    graph = loaded[0]
    energies = energy if density is None else energies_at(density, len(graph))
    if virtual:
        _emit_virtual(graph, energies, cap, out)
        return
    found = dynamics.filling(graph, energies, cap=cap, memory=memory)

    def text() -> str:
        lines = [
            show.describe(graph),
            f"{counted(found[0].atoms, 'atom')} (spanning trees), {_heights(cap)}",
            "",
        ]
        lines.append(table_text(Table.of(map(statistics, found)), full=out.full))
        if out.full or len(found) == 1:
            bars = histogram_table(found)
            lines += [
                "",
                table_text(
                    Table(bars.columns, bars.rows[: None if out.full else _BARS_SHOWN]), full=out.full
                ),
            ]
            if len(bars.rows) > _BARS_SHOWN and not out.full:
                lines.append(
                    f"… and {len(bars.rows) - _BARS_SHOWN:,} more; --full, --csv or --json shows all"
                )
        return "\n".join(lines)

    def document() -> dict[str, Any]:
        return {
            "graph": graph.name,
            "order": decimal(found[0].atoms),
            "cap": cap,
            "filling": list(map(filling_json, found)),
        }

    out.emit("filling", text, document, lambda: histogram_table(found))
    if plot:
        write_plot(found, plot, graph.name)


def crossover(
    graph: OptionalGraph = None,
    *,
    cap: Cap = None,
    energy: Annotated[
        int | None, Option(metavar="E", help="With a GRAPH, also count its configurations C(E, N).")
    ] = None,
    density: Annotated[
        float | None, Option(metavar="D", help="With no GRAPH, also give the entropy b(D).")
    ] = None,
    reading: Reading,
    out: Output,
) -> None:
    """The density at which configurations begin to outnumber atoms.

    With no GRAPH, for the infinite square lattice.

    Examples:
      dfes crossover
      dfes crossover --cap 3 --density 0.5
      dfes crossover torus:4 --energy 28
    """
    if (graph is None and energy is not None) or (graph is not None and density is not None):
        raise InputError("--energy goes with a GRAPH, and --density with none")
    if graph is None:
        only_with("a GRAPH", *asdict(reading))
    loaded = None if graph is None else reading.load(graph)
    found, facts = dynamics.crossover(loaded, cap), Facts(loaded, out)
    facts.add("density", found.density, f"{found.density:.6f}")
    if loaded is None:
        cap = 7 if cap is None else cap
        facts.add("cap", cap)
        facts.add("c_th", C_TH, f"{C_TH:.6f}")
        if density is not None:
            facts.add("entropy", (entropy := dynamics.entropy(density, cap)), f"{entropy:.6f}")
    else:
        facts.add("energy", found.energy)
        if energy is not None:
            facts.integer("configurations", dynamics.configuration_count(loaded, energy, cap))
    facts.emit("crossover")
