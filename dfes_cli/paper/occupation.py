"""Atom filling (Section 7), and virtual atoms beyond the paper's sizes."""

from dfes_algebra import complexity
from dfes_core.loading import load_undirected
from dfes_core.tabular import Table
from dfes_dynamics import Filling, filling, virtual_share
from dfes_dynamics.occupation import virtual
from dfes_dynamics.occupation.fillings import statistics

from ..output.filling_output import histogram_table
from ..output.sweep_output import settings, sweep_table
from .artefact import Artefact, Study


def _fillings(study: Study) -> tuple[str, tuple[Filling, ...]]:
    """Every energy up to half the greatest; the rest mirror them."""
    graph, top = study.scale(("torus:4", 56), ("torus:3x4", 42))
    return graph, study.shared("filling", lambda: filling(graph, range(top + 1)))


def low_and_high(study: Study) -> Artefact:
    graph, found = _fillings(study)
    low, high = study.scale(((8, 10, 12, 14), (20, 22, 24, 26)), ((5, 7, 9, 11), (15, 17, 19, 21)))
    rows = [[energy, *bar] for energy in low + high for bar in found[energy].histogram.items()]
    return Artefact(
        "Configurations per atom at low and high energies (Figure 3)",
        {"graph": graph, "heights": "0..7", "energies": " ".join(map(str, low + high))},
        {"": Table(["energy", "m", "atoms"], rows)},
    )


def shape(study: Study) -> Artefact:
    (graph, found), energy = _fillings(study), study.scale(28, 21)
    return Artefact(
        "The filling against a Gaussian, and its width against its mean (Figure 4)",
        {"graph": graph, "heights": "0..7", "energy above": energy, "energies below": f"0..{len(found) - 1}"},
        {"": histogram_table([found[energy]]), "-moments": Table.of(map(statistics, found))},
    )


def _exact_virtual(sides: tuple[int, ...]) -> Table:
    rows = []
    for side in sides:
        graph = load_undirected(f"torus:{side}")
        counts, atoms = virtual.virtual_atoms(graph), complexity(graph)
        rows += [{"L": side, "atoms": atoms} | row for row in virtual.virtual_rows(graph, counts, atoms)]
    return Table.of(rows)


def virtual_atoms(study: Study) -> Artefact:
    sides, exact_sides = (4, 6, 8, 12, 16, 24, 32), study.scale((4, 5, 6), (3, 4))
    densities = "0.5..1.125:1/256"
    sweep = study.sweep(
        "virtual",
        virtual_share,
        [f"torus:{side}" for side in sides],
        density=densities,
        samples=study.scale(100_000, 1000),
    )
    parameters = {
        "L": " ".join(map(str, sides)),
        "density": densities,
        "bars": "95% intervals",
        **settings(sweep),
        "exact L": " ".join(map(str, exact_sides)),
    }
    tables = {"": sweep_table(sweep), "-exact": _exact_virtual(exact_sides)}
    return Artefact("The share of virtual atoms against density", parameters, tables)
