"""atom and preflow."""

from typing import Annotated

from typer import Argument, Option

import dfes_algebra as algebra
from dfes_algebra import CriticalGroup, InputError
from dfes_core.memory import require_memory

from ..options import GraphArgument, OptionalConfig, Output, Reading, integer
from ..output import rendering as show
from ..output.facts import Facts
from ..typed_values import read_heights, read_integers


def _comparison(facts: Facts, group: CriticalGroup, heights: tuple[int, ...], other: str, full: bool) -> None:
    found = algebra.same_atom(group, heights, read_heights(other, group.graph))
    facts.add("same_atom", found.same_atom)
    if found.script is not None and found.firing_script is not None:
        facts.heights("script", found.script)
        facts.heights("firing_script", found.firing_script)
    elif found.invariant is None:
        facts.add("invariant", "energy")
    else:
        values = show.on_vertices(group.graph, found.invariant.values, full)
        facts.add("invariant", show.function_json(found.invariant), values)
        facts.integer("modulus", found.invariant.modulus)
    if found.values:
        facts.sequence("values", found.values)


def _random_atoms(facts: Facts, group: CriticalGroup, energy: int, count: int, seed: int, full: bool) -> None:
    require_memory(count * (600 + 100 * len(group.graph)), f"{count:,} configurations")
    atoms = [(label, group.configuration(energy, label)) for label in group.random_labels(count, seed)]
    lines = [
        f"  label {show.sequence(label, full)}: {show.sequence(heights, full)}" for label, heights in atoms
    ]
    listed = [
        {"label": show.strings(label), "configuration": show.strings(heights)} for label, heights in atoms
    ]
    facts.add("seed", seed)
    facts.add("atoms", listed, "\n".join(lines))


def atom(
    graph: GraphArgument,
    config: OptionalConfig = None,
    other: Annotated[str | None, Argument(metavar="[OTHER]", help="A configuration to compare with.")] = None,
    *,
    script: Annotated[
        str | None, Option(metavar="FILE", help="Move within the atom: add ∇²U, with U given as a CONFIG is.")
    ] = None,
    energy: Annotated[
        str | None, Option(metavar="E", help="With no CONFIG: the energy of the atoms to build.")
    ] = None,
    label: Annotated[
        str | None, Option(metavar="A,B,…", help="Build a configuration with this label.")
    ] = None,
    samples: Annotated[
        int | None, Option(metavar="N", help="Build this many uniformly random atoms.")
    ] = None,
    reading: Reading,
    out: Output,
) -> None:
    """The atom of a configuration; whether two share one; a configuration in one.

    Examples:
      dfes atom cycle:4 0,1,0,1 2,0,0,0
      dfes atom petersen --energy 12 --label 1,0,3,7
      dfes atom torus:3 --energy 20 --samples 2
    """
    building = label is not None or samples is not None
    if (
        building == (config is not None)
        or building != (energy is not None)
        or (label is not None and samples is not None)
        or (building and script is not None)
    ):
        raise InputError("give a CONFIG, or else --energy with one of --label and --samples")
    loaded = reading.load(graph)
    group, facts = algebra.invariants(loaded), Facts(loaded, out)
    heights = read_heights(config, loaded) if config is not None else ()
    total = sum(heights) if energy is None else integer(energy, "the energy")
    facts.integer("energy", total)
    facts.sequence("moduli", group.invariant_factors)
    if samples is not None:
        _random_atoms(facts, group, total, samples, reading.seed, out.full)
    elif label is not None:
        heights = group.configuration(
            total, [integer(v, "each value of a label") for v in label.replace(",", " ").split()]
        )
        facts.sequence("label", group.label(heights))
        facts.heights("configuration", heights)
    else:
        facts.sequence("label", group.label(heights))
        if script is not None:
            facts.heights(
                "configuration",
                algebra.isoinvariant(loaded, heights, read_heights(script, loaded)),
            )
        if other is not None:
            _comparison(facts, group, heights, other, out.full)
    facts.emit("atom")


def preflow(
    graph: GraphArgument,
    values: Annotated[
        str | None,
        Argument(metavar="[FILE]", help="An integer for each edge, in the order listed; or typed, as 0,1,2."),
    ] = None,
    *,
    reading: Reading,
    out: Output,
) -> None:
    """Split integers on the oriented edges into a flow and a gradient; with none, list the edges.

    Examples:
      dfes preflow petersen
      dfes preflow cycle:4 0,1,2,3
    """
    loaded = reading.load(graph)
    space, facts = algebra.preflows(loaded), Facts(loaded, out)
    oriented, names = space.edges, dict(zip(loaded.vertices, loaded.names))
    edges = [[names[tail], names[head]] for tail, head in oriented]
    shown = edges if out.full else edges[:40]
    facts.add(
        "edges", edges, " ".join(f"{tail}→{head}" for tail, head in shown) + " …" * (len(shown) < len(edges))
    )
    if values is None:
        facts.add("cycles", loaded.genus)
        facts.integer("dual_index", space.dual_index)
    else:
        given = (algebra.load_matrix(values) if (typed := read_integers(values)) is None else typed).ravel()
        parts = space.decompose(given)
        facts.heights("xi", space.xi(given))
        facts.add("is_flow", space.is_flow(given))
        facts.add("is_irrotational", space.is_irrotational(given))
        facts.add("is_isoinvariant", parts is not None)
        for name, part in zip(("irrotational_part", "flow_part"), parts or ()):
            facts.sequence(name, part)
    facts.emit("preflow")
