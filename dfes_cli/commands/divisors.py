"""divisor and gonality."""

from itertools import islice
from typing import Annotated

from typer import Argument, Option

import dfes_algebra as algebra
from dfes_algebra import Divisor, Gonality, Graph
from dfes_core.exact.integers import at_least
from dfes_core.notation import json_integer
from dfes_core.progress import stage

from ..options import GraphArgument, Output, Reading
from ..output import rendering as show
from ..output.facts import Facts

_CONFIG = "A file of heights; by default the canonical divisor."


def _count(facts: Facts, key: str, value: int, full: bool) -> None:
    facts.add(key, json_integer(value), show.number(value, full))


def _linear_system(facts: Facts, found: Divisor, most: int, full: bool) -> None:
    members = []
    with stage("effective configurations") as advance:
        for member in found.linear_system():
            members.append(member)
            advance(1)
            if len(members) > most:
                break
    lines = [f"  {show.sequence(member, full)}" for member in islice(members, most)]
    facts.add("linear_system", list(map(show.strings, members[:most])), "\n".join(lines) or "(none)")
    facts.add("more", len(members) > most)


def divisor(
    graph: GraphArgument,
    config: Annotated[str | None, Argument(metavar="[CONFIG]", help=_CONFIG)] = None,
    *,
    gaps: Annotated[str | None, Option(metavar="VERTEX", help="Give the gap sequence at a vertex.")] = None,
    effective: Annotated[
        int | None, Option(metavar="N", help="List up to N of the atom's effective configurations.")
    ] = None,
    reading: Reading,
    out: Output,
) -> None:
    """The Baker–Norine rank of a configuration, with witnesses and Weierstrass points.

    Examples:
      dfes divisor cycle:4 other.txt --effective 10 --gaps 0
      dfes divisor petersen
    """
    loaded = reading.load(graph)
    found = algebra.divisor(loaded, None if config is None else algebra.load_configuration(config, loaded))
    facts = Facts(loaded, out)
    if config is None:
        facts.heights("canonical", found.heights)
    for key, value in (("degree", found.degree), ("genus", loaded.genus), ("rank", found.rank)):
        _count(facts, key, value, out.full)
    if found.effective is None:
        facts.add("effective", None, "none: the atom is virtual")
    else:
        facts.heights("effective", found.effective)
    facts.heights("witness", found.witness)
    names = dict(zip(loaded.vertices, loaded.names))
    points = [names[vertex] for vertex in found.weierstrass_points]
    facts.add("weierstrass_points", points, " ".join(map(str, points)) or "(none)")
    if gaps is not None:
        facts.sequence("gaps", found.gaps(gaps))
    if effective is not None:
        _linear_system(facts, found, at_least(effective, 1, "the number of configurations"), out.full)
    facts.emit("divisor")


def _emit_gonality(graph: Graph, found: Gonality, out: Output) -> None:
    facts = Facts(graph, out)
    _count(facts, "rank", found.rank, out.full)
    if found.value is None:
        facts.add("gonality", None, "unknown: the search was stopped")
    else:
        _count(facts, "gonality", found.value, out.full)
    if found.value is None or out.form == "json":
        _count(facts, "lower_bound", found.lower, out.full)
        _count(facts, "upper_bound", found.upper, out.full)
    facts.heights("divisor", found.divisor)
    facts.emit("gonality")


def gonality(
    graph: GraphArgument,
    *,
    rank: Annotated[int, Option(metavar="R", help="Above 1 for the higher gonalities.")] = 1,
    budget: Annotated[
        float | None, Option(metavar="SECONDS", help="Stop after this long, with the proven bounds.")
    ] = None,
    reading: Reading,
    out: Output,
) -> None:
    """The least degree of a divisor of positive rank; after Ctrl-C, the proven bounds.

    Examples:
      dfes gonality petersen
      dfes gonality grid:3x4 --rank 2 --budget 60
    """
    loaded = reading.load(graph)
    try:
        found = algebra.gonality(loaded, rank, budget=budget)
    except KeyboardInterrupt as interruption:
        if bounds := getattr(interruption, "bounds", None):
            _emit_gonality(loaded, bounds, out)
        raise
    _emit_gonality(loaded, found, out)
