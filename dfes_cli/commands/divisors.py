"""divisor, rank and gonality."""

from collections.abc import Hashable
from typing import Annotated

from typer import Argument, Option

import dfes_algebra as algebra
from dfes.plots import write_drawing
from dfes_algebra import Burning, Divisor, Gonality, Graph
from dfes_algebra.divisors.dollar_game import after_borrowing
from dfes_core.exact.integers import at_least
from dfes_core.graphs.graph import json_name
from dfes_core.memory import require_memory
from dfes_core.notation import decimal, json_integer
from dfes_core.progress import stage

from ..given import only_with
from ..options import CONFIG_HELP, GraphArgument, Output, Reading, check_picture, vertex
from ..output import rendering as show
from ..output.facts import Facts
from ..typed_values import read_heights

_CONFIG = f"{CONFIG_HELP} By default the canonical divisor."


def _count(facts: Facts, key: str, value: int, full: bool) -> None:
    facts.add(key, json_integer(value), show.number(value, full))


def _linear_system(facts: Facts, found: Divisor, most: int, full: bool) -> None:
    members = []
    with stage("effective configurations") as advance:
        for member in found.linear_system():
            members.append(member)
            advance(1)
            if len(members).bit_count() == 1:  # their number is unknown, so check each time that it doubles
                size = 2 * len(members) * (200 + 100 * len(member))
                require_memory(size, f"listing more than {len(members):,} divisors")
            if len(members) > most:
                break
    lines = [f"  {show.sequence(member, full)}" for member in members[:most]]
    facts.add("linear_system", list(map(show.strings, members[:most])), "\n".join(lines) or "(none)")
    facts.add("more", len(members) > most)


def _dollar_game(facts: Facts, found: Divisor, full: bool) -> None:
    def written(move: tuple[Hashable, int]) -> str:
        mover, times = move
        return (
            f"{mover} {'lends' if times > 0 else 'borrows'}"
            + f" {show.number(abs(times), full)} times" * (abs(times) > 1)
        )

    facts.add("winnable", (moves := found.winning_moves) is not None)
    if moves is None:
        facts.document |= {"winning_moves": None, "after_the_moves": None}
        return
    listed = [[json_name(mover), decimal(times)] for mover, times in moves]
    facts.add("winning_moves", listed, show.words(moves, full, written, ", ") or "none are needed")
    facts.heights("after_the_moves", found.fire(dict(moves)).heights)


def _burning(facts: Facts, found: Divisor, sink: Hashable, full: bool) -> Burning:
    """Dhar's burning needs no debt away from the sink, so any such debtors borrow first."""
    graph = found.graph
    solvent = Divisor(graph, after_borrowing(graph, found._values, graph.index(sink)))
    fire = solvent.burning(sink)
    facts.sinks([sink])
    if solvent != found:
        facts.heights("after_borrowing", solvent.heights)
    steps = [list(map(json_name, burnt)) for burnt in fire.steps]
    numbered = [f"  step {number}: {show.words(burnt, full)}" for number, burnt in enumerate(steps)]
    facts.add(
        "burning", steps, show.words(numbered, full, between="\n") if steps[1:] else numbered[0].strip()
    )
    unburnt = list(map(json_name, fire.unburnt))
    facts.add("unburnt", unburnt, f"{show.words(unburnt, full)} (can fire)" if unburnt else "(none)")
    facts.add("is_reduced", bool(fire) and solvent == found)
    facts.heights("reduced", solvent.reduced(sink).heights)
    return fire


def _rank_witnesses(facts: Facts, found: Divisor) -> None:
    if found.effective is None:
        facts.add("effective", None, "none: the game cannot be won")
    else:
        facts.heights("effective", found.effective)
    facts.heights("witness", found.witness)
    points = list(map(json_name, found.weierstrass_points))
    facts.add("weierstrass_points", points, " ".join(map(str, points)) or "(none)")


def divisor(
    graph: GraphArgument,
    config: Annotated[str | None, Argument(metavar="[CONFIG]", help=_CONFIG)] = None,
    *,
    burn: Annotated[
        str | None,
        Option(
            metavar="VERTEX",
            help="Show Dhar's burning from a vertex, and reduce there. Other debtors borrow first.",
        ),
    ] = None,
    no_rank: Annotated[
        bool,
        Option("--no-rank", help="Leave out the rank and its witnesses, which are slow on a large graph."),
    ] = False,
    gaps: Annotated[str | None, Option(metavar="VERTEX", help="Give the gap sequence at a vertex.")] = None,
    effective: Annotated[
        int | None, Option(metavar="N", help="List up to N equivalent divisors with no debt.")
    ] = None,
    draw: Annotated[
        str | None, Option(metavar="FILE", help="Draw the divisor, or its burning (.png, .pdf, .svg).")
    ] = None,
    reading: Reading,
    out: Output,
) -> None:
    """A divisor: the dollar game, Dhar's burning, and the rank with its witnesses.

    Examples:
      dfes divisor cycle:4 2,-1,0,1
      dfes divisor cycle:4 2,-1,0,1 --burn 1 --draw burning.png
      dfes divisor cycle:4 0=2 --effective 10 --gaps 0
      dfes divisor petersen
    """
    if no_rank:
        only_with("the rank, not with --no-rank", "gaps")
    check_picture(draw)
    loaded = reading.load(graph)
    found = algebra.divisor(loaded, None if config is None else read_heights(config, loaded))
    sink = None if burn is None else vertex(loaded, burn)
    facts = Facts(loaded, out)
    facts.vertex_order()
    if config is None:
        facts.heights("canonical", found.heights)
    _count(facts, "degree", found.degree, out.full)
    _count(facts, "genus", loaded.genus, out.full)
    if not no_rank:
        _count(facts, "rank", found.rank, out.full)
        _rank_witnesses(facts, found)
    if gaps is not None:
        facts.sequence("gaps", found.gaps(vertex(loaded, gaps)))
    _dollar_game(facts, found, out.full)
    fire = None if sink is None else _burning(facts, found, sink, out.full)
    if effective is not None:
        _linear_system(facts, found, at_least(effective, 1, "the number of configurations"), out.full)
    write_drawing(draw, found if fire is None else fire)
    facts.emit("divisor")


def rank(
    graph: GraphArgument,
    config: Annotated[str, Argument(metavar="CONFIG", help=CONFIG_HELP)],
    *,
    reading: Reading,
    out: Output,
) -> None:
    """The Baker–Norine rank of a divisor; −1 if its dollar game cannot be won.

    Examples:
      dfes rank cycle:4 2,-1,0,1
      dfes rank petersen 0=3,7=3
    """
    loaded = reading.load(graph)
    found, facts = Divisor(loaded, read_heights(config, loaded)), Facts(loaded, out)
    for key, value in (("degree", found.degree), ("genus", loaded.genus), ("rank", found.rank)):
        _count(facts, key, value, out.full)
    facts.emit("rank")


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
