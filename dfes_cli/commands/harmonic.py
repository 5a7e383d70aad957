"""harmonic."""

from typing import Annotated, Any

from typer import Option

import dfes_algebra as algebra
from dfes_algebra import Graph, HarmonicFunction, InputError
from dfes_algebra.groups.factoring import DEFAULT_BUDGET
from dfes_core.notation import decimal, group_name

from ..given import only_with
from ..options import Budget, GraphArgument, Reading, TableOutput, integer
from ..output import rendering as show
from ..typed_values import read_heights


def _given(graph: Graph, text: str, default: int) -> HarmonicFunction:
    path, _, suffix = text.rpartition(":")
    path, modulus = (path, integer(suffix, "a modulus")) if path and suffix.isdigit() else (text, default)
    values = read_heights(path, graph)
    try:
        return algebra.harmonic_function(graph, values, modulus)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _examine(graph: Graph, path: str, modulus: int, given: list[str], budget: float, out: TableOutput) -> int:
    values, others = read_heights(path, graph), [_given(graph, text, modulus) for text in given]
    harmonic = algebra.is_harmonic(graph, values, modulus)
    pairs = [("harmonic", show.yes_no(harmonic))]
    parts: tuple[HarmonicFunction, ...] = ()
    document: dict[str, Any] = {"modulus": decimal(modulus), "harmonic": harmonic}
    if harmonic:
        function = algebra.harmonic_function(graph, values, modulus)
        parts = function.prime_power_parts(budget)
        pairs.append(("period", show.number(function.period, out.full)))
        document |= {"period": decimal(function.period), "parts": list(map(show.function_json, parts))}
        if others:
            found = function.dependence(others)
            document["depends"] = found is not None
            pairs.append(("depends", show.yes_no(found is not None)))
            if found is not None:
                energy = "/".join(show.strings(found.energy.as_integer_ratio()))
                document |= {"energy_coefficient": energy, "coefficients": show.strings(found.coefficients)}
                pairs += [
                    ("on energy", energy),
                    ("coefficients", show.sequence(found.coefficients, out.full)),
                ]

    def text() -> str:
        blocks = [
            show.describe(graph),
            show.fields(pairs, out.full),
            show.functions(graph, parts, out.full, "part"),
        ]
        return "\n".join(filter(None, blocks))

    out.emit("function", text, lambda: document, lambda: show.function_table(graph, parts))
    return 0 if harmonic else 1


def harmonic(
    graph: GraphArgument,
    *,
    mod: Annotated[str, Option(metavar="K", help="The modulus: any integer above 1.")],
    function: Annotated[
        str | None,
        Option(metavar="FILE", help="Examine these values instead: harmonic? period, prime-power parts."),
    ] = None,
    given: Annotated[
        list[str] | None,
        Option(metavar="FILE[:K]", help="Does --function depend on these invariants? Repeatable."),
    ] = None,
    budget: Budget = DEFAULT_BUDGET,
    reading: Reading,
    out: TableOutput,
) -> int:
    """All functions that are harmonic modulo K, or the properties of one.

    Values may be typed in place of a FILE.

    Examples:
      dfes harmonic torus:4 --mod 3
      dfes harmonic cycle:4 --mod 2 --function 0,1,0,1 --given 0,1,2,3:4
    """
    if function is None:
        only_with("--function", "given", "budget")
    if out.form in ("csv", "latex"):
        only_with("text or JSON: a table holds the parts alone", "given")
    modulus, loaded = integer(mod, "the modulus"), reading.load(graph)
    if function is not None:
        return _examine(loaded, function, modulus, given or [], budget, out)
    module = algebra.harmonic_module(loaded, modulus)
    generators = module.generators

    def text() -> str:
        pairs = [
            ("module", group_name(module.periods, full=out.full)),
            ("functions", show.number(module.size, out.full)),
        ]
        return "\n".join(
            [
                show.describe(loaded),
                show.fields(pairs, out.full),
                show.functions(loaded, generators, out.full),
            ]
        )

    def document() -> dict[str, Any]:
        listed = [
            {"period": decimal(n), "values": show.strings(h.values)}
            for n, h in zip(module.periods, generators)
        ]
        return {
            "graph": loaded.name,
            "modulus": decimal(modulus),
            "size": decimal(module.size),
            "vertices": loaded.names,
            "generators": listed,
        }

    out.emit("harmonic", text, document, lambda: show.function_table(loaded, generators))
    return 0
