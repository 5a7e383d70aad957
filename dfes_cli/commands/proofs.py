"""certify, check and verify."""

import json
import tempfile
from dataclasses import asdict
from typing import Annotated

from typer import Argument, Option

import dfes_algebra as algebra
from dfes_algebra.groups.certificates import MAX_SIZE
from dfes_core.errors import notice
from dfes_core.tabular import Table

from ..given import only_with
from ..options import GraphArgument, OptionalGraph, Output, Reading, TableOutput
from ..output import rendering as show
from ..output.facts import Facts
from ..output.layout import table_text
from ..overwriting import names_standard_output
from ..streams import deliver, standard_output


def certify(
    graph: GraphArgument,
    *,
    output: Annotated[
        str | None,
        Option("--output", "-o", metavar="FILE", help="Where to write; by default standard output."),
    ] = None,
    as_json: Annotated[bool, Option("--json", help="Report in JSON what was written.")] = False,
    reading: Reading,
) -> int:
    """Write a certificate that proves the invariants of a graph.

    Examples:
      dfes certify torus:6 -o torus6.json
    """
    if output is None or names_standard_output(output):
        deliver(standard_output(), json.dumps(algebra.certify(reading.load(graph))) + "\n")
        return 0
    out = Output(json=as_json)
    group = algebra.invariants(reading.load(graph))
    valid = algebra.check_certificate(algebra.certify(group, output)).valid
    facts = Facts(group.graph, out)
    facts.add("certificate", output)
    facts.integer("order", group.order)
    facts.add("valid", valid)
    facts.emit("certify")
    return 0 if valid else 1


def check(
    certificate: Annotated[str, Argument(metavar="FILE", help="A certificate, or - for standard input.")],
    *,
    max_size: Annotated[
        str, Option(metavar="SIZE", help="Refuse a file that holds more, after decompression.")
    ] = MAX_SIZE,
    out: Output,
) -> int:
    """Prove a certificate's invariants harmonic, independent and complete; exit 1 if not.

    Examples:
      dfes certify torus:6 | dfes check -
      dfes certify petersen -o petersen.json && dfes check petersen.json
    """
    verdict = algebra.check_certificate(certificate, max_size=max_size)
    proven = "valid: the generators are harmonic, independent and complete"
    out.emit("check", lambda: proven if verdict else f"invalid: {verdict.reason}", lambda: asdict(verdict))
    return 0 if verdict else 1


def verify(
    graph: OptionalGraph = None,
    *,
    examples: Annotated[int, Option(metavar="N", help="Cases to try for each theorem.")] = 100,
    reading: Reading,
    out: TableOutput,
) -> int:
    """Test the paper's theorems and lemmas on one graph, or on random ones; exit 1 if any fails.

    Examples:
      dfes verify --examples 5 --seed 1
      dfes verify petersen --examples 5
    """
    from hypothesis.configuration import set_hypothesis_home_dir

    if graph is None:
        only_with("a GRAPH", *asdict(reading).keys() - {"seed"})
    loaded = None if graph is None else reading.load(graph)
    with tempfile.TemporaryDirectory() as scratch:
        set_hypothesis_home_dir(scratch)  # or Hypothesis leaves a folder in the user's
        import proofs_check

        outcomes = proofs_check.verify(loaded, examples=examples, seed=reading.seed)
    records, valid = list(map(asdict, outcomes)), all(outcome.holds for outcome in outcomes)
    if idle := [outcome.name for outcome in outcomes if outcome.holds and not outcome.nontrivial]:
        notice(f"only trivial cases came up for {', '.join(idle)}")

    def text() -> str:
        table = table_text(Table.of(records, ["name", "tried", "passed", "nontrivial", "claim"]))
        failures = [
            f"{outcome.name} fails: {outcome.counterexample}" for outcome in outcomes if not outcome.holds
        ]
        return "\n".join(
            [
                show.describe(loaded) if loaded else "random connected graphs",
                table,
                *(failures or ["all hold"]),
            ]
        )

    document = {"valid": valid, "seed": reading.seed, "examples": examples, "theorems": records}
    out.emit("verify", text, lambda: document, lambda: Table.of(records))
    return 0 if valid else 1
