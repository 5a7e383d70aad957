"""Certificates: files from which `checker` proves a set of invariants, without trusting the solver."""

import json
from dataclasses import dataclass
from typing import Any

from . import checker
from .formats.text import Source
from .graphs.load import GraphLike
from .group import CriticalGroup, invariants
from .support.errors import InputError
from .support.files import PathLike, write_text
from .support.integers import decimal
from .support.memory import safe_memory
from .support.progress import stage


@dataclass(frozen=True)
class Verdict:
    """True if the certificate proves its claim; otherwise `reason` says what is false."""

    valid: bool
    reason: str | None = None

    def __bool__(self) -> bool:
        return self.valid


def certify(graph: GraphLike | CriticalGroup, path: PathLike | None = None, **options: Any) -> dict[str, Any]:
    """The certificate of a graph's invariants as a JSON document, which is also written to `path` if given.

    >>> check_certificate(certify("petersen"))
    Verdict(valid=True, reason=None)
    """
    group = graph if isinstance(graph, CriticalGroup) else invariants(graph, **options)
    tails, heads, counts = (column.tolist() for column in group.graph.edges)
    document = {
        "format": checker.FORMAT,
        "version": checker.VERSION,
        "graph": {
            "vertices": group.graph.names,
            "edges": [[tail, head, decimal(count)] for tail, head, count in zip(tails, heads, counts)],
        },
        "order": decimal(group.order),
        "invariant_factors": [decimal(factor) for factor in group.invariant_factors],
        "generators": [
            {
                "modulus": decimal(generator.modulus),
                "values": [decimal(value) for value in generator.values],
                "dual": [[vertex, decimal(height)] for vertex, height in enumerate(dual) if height],
            }
            for generator, dual in zip(group.generators, group.duals)
        ],
    }
    if path is not None:
        write_text(path, json.dumps(document) + "\n")
    return document


def check_certificate(certificate: PathLike | dict[str, Any]) -> Verdict:
    """Check a certificate file or document. Raises `InputError` if it is not one."""
    if isinstance(certificate, dict):
        name, document = "the document", certificate
    else:
        source = Source.read(certificate, safe_memory() // 4)
        name, document = source.name, source.json()
    try:
        with stage("checking") as advance:
            checker.check(document, advance)
    except checker.FalseClaimError as failure:
        return Verdict(False, str(failure))
    except checker.MalformedError as failure:
        raise InputError(f"{name} is not a readable certificate: {failure}") from None
    return Verdict(True)
