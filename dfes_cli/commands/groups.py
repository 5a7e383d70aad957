"""invariants, count and smith."""

from collections.abc import Hashable
from dataclasses import asdict
from math import log
from typing import Annotated, Any

from typer import Option

import dfes_algebra as algebra
from dfes_algebra import InputError
from dfes_algebra.divisors.tutte.h_vectors import density_from
from dfes_algebra.groups.critical_group import GROUP_METHODS
from dfes_algebra.groups.factoring import DEFAULT_BUDGET
from dfes_algebra.groups.smith_forms import load_for_smith
from dfes_core.errors import notice
from dfes_core.graphs.graph import lattice_of
from dfes_core.graphs.sinks import contracted, sink_positions
from dfes_core.notation import decimal, group_name, runs, superscript
from dfes_core.tabular import Table

from ..given import only_with
from ..options import Budget, GraphArgument, OptionalGraph, Output, Reading, Sinks, TableOutput, vertices
from ..output import rendering as show
from ..output.layout import hanging, table_text
from ..typed_values import read_integers


def _primary_text(primary: algebra.PrimaryDecomposition, full: bool) -> str:
    rows = [
        [show.number(p, full) + superscript(exponent), count] for p, exponent, count in primary.prime_powers
    ]
    lines = ["", table_text(Table(["prime power", "Q"], rows))] if rows else []
    if primary.unfactored:
        lines += [
            "",
            hanging(
                "unfactored: ", f"{group_name(primary.unfactored, full=full)}; a larger --budget may split it"
            ),
        ]
    return "\n".join(lines)


def _group(graph: str, sink: list[str] | None, reading: Reading) -> algebra.CriticalGroup:
    loaded = reading.load_any(graph)
    return algebra.invariants(loaded, sink=vertices(loaded, sink))


def _sinks_to_name(group: algebra.CriticalGroup, given: list[str] | None) -> list[Hashable]:
    """List the sinks, unless none was given and the result does not depend on the default one."""
    if isinstance(group.sink, list):
        return group.sink
    return vertices(group.graph, given) or ([group.sink] if group.graph.directed else [])


def _sink_entry(sinks: list[Hashable] | None) -> dict[str, Any]:
    return {"sink": show.sinks_json(sinks)} if sinks else {}


def _sink_field(graph: algebra.Graph, sinks: list[Hashable] | None) -> list[tuple[str, str]]:
    return [("sink", show.sinks(graph, sinks))] if sinks else []


def _atoms_text(group: algebra.CriticalGroup, count: int, full: bool) -> str:
    several = isinstance(group.sink, list)
    which = ", with the sinks as one" if several else " towards the sink" * group.graph.directed
    return f"{show.number(count, full)} = the number of spanning trees{which}"


def invariants(
    graph: GraphArgument,
    *,
    generators: Annotated[
        bool, Option("--generators", help="Give a harmonic function for each factor.")
    ] = False,
    prime_powers: Annotated[
        bool, Option("--prime-powers", help="Split the group into prime powers.")
    ] = False,
    budget: Budget = DEFAULT_BUDGET,
    sink: Sinks = None,
    reading: Reading,
    out: TableOutput,
) -> None:
    """The critical group (sandpile group, Jacobian): the complete, independent toppling invariants.

    Examples:
      dfes invariants petersen
      dfes invariants torus:4 --prime-powers --generators
      dfes invariants cycle:6 --sink 0 --sink 3
      dfes invariants gnp:30,0.5 --seed 7 --json
    """
    if not prime_powers:
        only_with("--prime-powers", "budget")
    group = _group(graph, sink, reading)
    loaded = group.graph
    sinks = _sinks_to_name(group, sink)
    factors = group.invariant_factors
    primary = group.prime_powers(budget) if prime_powers else None
    functions = (primary or group).generators if generators else ()

    def text() -> str:
        pairs = [
            *_sink_field(loaded, sinks),
            ("group", group_name(factors, full=out.full)),
            ("invariants", f"{len(factors):,}"),
            ("atoms", _atoms_text(group, group.order, out.full)),
        ]
        parts = [
            show.describe(loaded),
            show.fields(pairs, out.full),
            _primary_text(primary, out.full) if primary else "",
        ]
        return "\n".join(filter(None, [*parts, show.functions(loaded, functions, out.full)]))

    def document() -> dict[str, Any]:
        found: dict[str, Any] = {
            "graph": loaded.name,
            **_sink_entry(sinks),
            "order": decimal(group.order),
            "invariant_factors": show.strings(factors),
        }
        if primary:
            found["prime_powers"] = [
                power._asdict() | {"prime": decimal(power.prime)} for power in primary.prime_powers
            ]
            found["unfactored"] = show.strings(primary.unfactored)
        if generators:
            found |= {"vertices": loaded.names, "generators": list(map(show.function_json, functions))}
        return found

    def table() -> Table:
        if sinks and not sink:  # a table has no place for it
            notice(f"the sink is {show.sinks(loaded, sinks)}, the first vertex; --sink names another")
        if generators:
            return show.function_table(loaded, functions)
        if primary:
            return primary.to_table()
        return Table(["invariant_factor", "count"], runs(factors))

    out.emit("invariants", text, document, table)


def _per_site(logarithm: float, group: algebra.CriticalGroup) -> tuple[str, str]:
    graph = group.graph
    lattice = lattice_of(graph)
    square = lattice and lattice.product and len(lattice.shape) == 2 and not isinstance(group.sink, list)
    limit = f" (tends to c_th = {algebra.C_TH:.6f})" if square else ""
    return "log per site", f"{logarithm / len(graph):.6f}{limit}"


def _count_in_floats(group: algebra.CriticalGroup, sinks: list[Hashable], out: Output) -> None:
    graph, found = group.graph, algebra.log_complexity(group.graph, sink=group.sink)
    pairs = [
        *_sink_field(graph, sinks),
        ("log of atoms", f"{found:.12g} (a float, not exact), or of spanning trees"),
        _per_site(found, group),
    ]
    out.emit(
        "log-count",
        lambda: "\n".join([show.describe(graph), show.fields(pairs, out.full)]),
        lambda: {
            "graph": graph.name,
            **_sink_entry(sinks),
            "log_order": found,
            "log_per_site": found / len(graph),
        },
    )


def count(
    graph: GraphArgument,
    *,
    method: Annotated[
        str,
        Option(
            metavar="NAME",
            help="auto, determinant, smith, spectrum, or all three to compare. "
            f"Or a way to the group: {', '.join(GROUP_METHODS)}.",
        ),
    ] = "auto",
    by_grains: Annotated[
        bool, Option("--h-vector", help="Also count superstables by grains, and give the stationary density.")
    ] = False,
    logarithm: Annotated[
        bool, Option("--log", help="Give only its natural logarithm, as a float. That is far quicker.")
    ] = False,
    sink: Sinks = None,
    reading: Reading,
    out: Output,
) -> int:
    """The exact number of atoms, which is the number of spanning trees.

    Examples:
      dfes count torus:100
      dfes count petersen --method all
      dfes count torus:4 --h-vector
      dfes count box:1000 --log
    """
    if logarithm:
        only_with("the exact count, not with --log", "method", "by_grains")
    group = _group(graph, sink, reading)
    sinks = _sinks_to_name(group, sink)
    if logarithm:
        _count_in_floats(group, sinks, out)
        return 0
    loaded = group.graph
    merged = contracted(loaded, sink_positions(loaded, group.sink)).graph
    counts = algebra.h_vector(merged) if by_grains else ()
    density = density_from(merged, counts) if by_grains else None
    every = ("determinant", "smith") if loaded.directed else ("determinant", "smith", "spectrum")
    methods = every if method == "all" else (method,)
    found = {name: algebra.complexity(loaded, method=name, sink=group.sink) for name in methods}
    order, agree = found[methods[0]], len(set(found.values())) == 1

    def text() -> str:
        pairs = [
            ("atoms", _atoms_text(group, n, out.full))
            if name == method
            else (f"by {name}", show.number(n, out.full))
            for name, n in found.items()
        ]
        pairs.append(_per_site(log(order), group))
        if density is not None:
            exact = "/".join(show.number(part, out.full) for part in density.as_integer_ratio())
            pairs.append(("h-vector", show.sequence(counts, out.full)))
            pairs.append(("stationary density", f"{float(density):.6f} = {exact}"))
        return "\n".join(
            [show.describe(loaded), show.fields([*_sink_field(loaded, sinks), *pairs], out.full)]
        )

    def document() -> dict[str, Any]:
        extra: dict[str, Any] = {}
        if method == "all":
            extra["methods"] = {name: decimal(n) for name, n in found.items()}
        if density is not None:
            extra["h_vector"] = show.strings(counts)
            extra["stationary_density"] = "/".join(map(decimal, density.as_integer_ratio()))
        return {
            "graph": loaded.name,
            **_sink_entry(sinks),
            "order": decimal(order),
            "log_per_site": log(order) / len(loaded),
            **extra,
        }

    out.emit("count", text, document)
    return 0 if agree else 1


def smith(
    graph: OptionalGraph = None,
    *,
    matrix: Annotated[
        str | None,
        Option(metavar="FILE", help="Any integer matrix, in place of a Laplacian; or typed, as 2,4;6,8."),
    ] = None,
    adjacency: Annotated[bool, Option("--adjacency", help="Take the graph's adjacency matrix A.")] = False,
    signless: Annotated[bool, Option("--signless", help="Take its signless Laplacian D + A.")] = False,
    transforms: Annotated[bool, Option("--transforms", help="Give U and V with U·M·V diagonal.")] = False,
    sink: Annotated[
        list[str] | None,
        Option(metavar="VERTEX", help="Leave out the row and column of this vertex. Repeatable."),
    ] = None,
    reading: Reading,
    out: TableOutput,
) -> None:
    """The Smith normal form of a graph's matrices, or of any integer matrix.

    A GRAPH stands for its Laplacian, and may be disconnected.

    Examples:
      dfes smith cycle:4 --transforms
      dfes smith petersen --adjacency
      dfes smith --matrix '2,4;6,8' --json
    """
    if (graph is None) == (matrix is None):
        raise InputError("give either a GRAPH or --matrix FILE")
    if adjacency + signless + (matrix is not None) > 1:
        raise InputError("choose one of --adjacency, --signless and --matrix")
    if matrix is not None:
        only_with(
            "a GRAPH, not with --matrix", "sink", *asdict(reading).keys() - {"format", "header", "sheet"}
        )
    subject: Any
    sinks = None
    if matrix is None:
        kind = "adjacency" if adjacency else "signless" if signless else "laplacian"
        subject = load_for_smith(graph, kind, **asdict(reading))
        sinks = vertices(subject, sink)
        form = algebra.smith_form(subject, transforms=transforms, kind=kind, sink=sinks)
    elif (subject := read_integers(matrix)) is not None:
        only_with("a file, not with a matrix that is typed", "format", "header", "sheet")
        form = algebra.smith_form(subject, transforms=transforms)
    else:
        subject = algebra.load_matrix(
            matrix, format=reading.format, sparse=True, header=reading.header, sheet=reading.sheet
        )
        form = algebra.smith_form(subject, transforms=transforms)
    sides = {"left": form.left.tolist(), "right": form.right.tolist()} if transforms else {}

    def text() -> str:
        title = (
            show.describe(subject)
            if isinstance(subject, algebra.Graph)
            else f"{matrix}: {form.shape[0]}×{form.shape[1]} matrix"
        )
        diagonal = ", ".join(show.number(d, out.full) + f" (×{n})" * (n > 1) for d, n in runs(form.diagonal))
        blocks = [f"{name}\n{show.matrix(rows, out.full)}" for name, rows in sides.items()]
        pairs = [*_sink_field(subject, sinks), ("rank", str(form.rank)), ("diagonal", diagonal)]
        return "\n".join([title, show.fields(pairs, out.full), *blocks])

    def table() -> Table:
        rows = [["diagonal", i, i, value] for i, value in enumerate(form.diagonal, 1)]
        for name, entries in sides.items():
            rows += [
                [name, i, j, int(x)] for i, row in enumerate(entries, 1) for j, x in enumerate(row, 1) if x
            ]
        return Table(["matrix", "row", "column", "value"], rows)

    def document() -> dict[str, Any]:
        return {**_sink_entry(sinks), "diagonal": show.strings(form.diagonal)} | {
            name: list(map(show.strings, rows)) for name, rows in sides.items()
        }

    out.emit("smith", text, document, table)
