"""Certificates: files from which `checker` proves a set of invariants, without trusting the solver."""

import json
from dataclasses import dataclass
from typing import Any, Unpack

from dfes_core.errors import InputError, notice
from dfes_core.files import PathLike, check_distinct, check_suffix, check_writable, write_text
from dfes_core.formats.text import Source
from dfes_core.interface import (
    GraphLike,
    GraphOptions,
    public,
)
from dfes_core.loading import names_a_file
from dfes_core.memory import format_bytes, parse_bytes, safe_memory
from dfes_core.notation import decimal
from dfes_core.progress import stage

from .. import checker
from .critical_group import CriticalGroup, group_of

MAX_SIZE = "1GB"
_COPIES_IN_MEMORY = 4  # as bytes, as text, as a document and as integers


@dataclass(frozen=True)
class Verdict:
    """True if the certificate proves its claim; otherwise `reason` says what is false."""

    valid: bool
    reason: str | None = None

    def __bool__(self) -> bool:
        return self.valid


@public
def certify(
    graph: GraphLike | CriticalGroup, path: PathLike | None = None, **options: Unpack[GraphOptions]
) -> dict[str, Any]:
    """The certificate of a graph's invariants as a JSON document, which is also written to `path` if given.

    Parameters
    ----------
    graph : graph or CriticalGroup
        A group that is passed keeps the work that it has done.
    path : path, optional
        Where to write the certificate.

    Examples
    --------
    >>> check_certificate(certify("petersen"))
    Verdict(valid=True, reason=None)
    """
    if path is not None:
        check_suffix(path, "json")
        check_writable(path)
        check_distinct([str(graph)] if names_a_file(graph) else [], {"the certificate": path})
    group = group_of(graph, options)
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
        write_text(path, text := json.dumps(document) + "\n")
        if len(text) > parse_bytes(MAX_SIZE):
            notice(f"{path} holds {format_bytes(len(text))}, so checking it needs --max-size (max_size=)")
    return document


@public
def check_certificate(certificate: PathLike | dict[str, Any], *, max_size: int | str = MAX_SIZE) -> Verdict:
    """Check a certificate file or document. Raises `InputError` if it is not one.

    Parameters
    ----------
    certificate : path or dict
        What `certify` wrote or returned.
    max_size : bytes, or text such as "4GB"
        A file that holds more after decompression is refused.
    """
    if isinstance(certificate, dict):
        name, document = "the document", certificate
    else:
        limit, fitting = parse_bytes(max_size), safe_memory() // _COPIES_IN_MEMORY
        remedy = "--max-size (max_size=) raises it" if limit <= fitting else "more would not fit in memory"
        source = Source.read(certificate, min(limit, fitting), remedy)
        name, document = source.name, source.json()
    try:
        with stage("checking") as advance:
            checker.check(document, advance)
    except checker.FalseClaimError as failure:
        return Verdict(False, str(failure))
    except checker.MalformedError as failure:
        raise InputError(f"{name} is not a readable certificate: {failure}") from None
    return Verdict(True)
