"""Basins, halting times and the staircase (Sections 6 and 8)."""

from dfes_core.tabular import Table
from dfes_dynamics import Sweep, basins, halting, staircase
from dfes_dynamics.ensembles import ENSEMBLES

from ..output.sweep_output import periods_text, settings, sweep_table
from .artefact import Artefact, Study

_ATOMS_TYPESET = 12
_FROZEN = "0.02..1.2:0.02"


def _census(study: Study, name: str, density: str) -> Sweep:
    atoms, states = study.scale((200, 1000), (20, 100))
    return study.sweep(name, basins, study.scale("torus:40", "torus:20"), density, atoms=atoms, states=states)


def basin_table(study: Study) -> Artefact:
    sweep = _census(study, "basins", "2.25")
    (row,) = sweep.rows
    atoms = list(enumerate(row["per_atom"], 1))
    cells = [
        [number, atom["basins"], atom["unresolved"], int(period), count]
        for number, atom in atoms
        for period, count in atom["by_period"].items()
    ]
    first = [
        [number, atom["basins"], periods_text(atom["by_period"])] for number, atom in atoms[:_ATOMS_TYPESET]
    ]
    preview = Table(["atom", "basins", "period: basins of that period"], first)
    return Artefact(
        f"Basins per atom, by period; the first {len(first)} atoms are typeset (Table 2)",
        {"graph": row["graph"], "density": row["density"], **settings(sweep)},
        {"": Table(["atom", "basins", "unresolved_states", "period", "basins_of_period"], cells)},
        preview.latex(),
        preview=preview,
    )


def basins_by_density(study: Study) -> Artefact:
    densities = study.scale("2.1..3.5:0.025", "2.1..3.5:0.05")
    sweep = _census(study, "basins-density", densities)
    parameters = {"graph": sweep.rows[0]["graph"], "density": densities, **settings(sweep)}
    return Artefact(
        "Mean basins per atom against density (Figure 2)",
        parameters,
        {"": sweep_table(sweep)},
    )


def _halting(study: Study, side: int, ensemble: str) -> Sweep:
    name, samples = f"halting-{side}-{ensemble}", study.scale(5000, 200)
    return study.sweep(name, halting, f"torus:{side}", _FROZEN, samples=samples, ensemble=ensemble)


def halting_times(study: Study) -> Artefact:
    side = study.scale(800, 100)
    sweeps = [_halting(study, side, ensemble) for ensemble in ENSEMBLES]
    parameters = {"L": side, "density": _FROZEN, **settings(sweeps[0]), "ensemble": " and ".join(ENSEMBLES)}
    return Artefact("The halting time and its variance (Figure 5)", parameters, {"": sweep_table(*sweeps)})


def halting_sizes(study: Study) -> Artefact:
    sides = study.scale((100, 200, 400, 800), (25, 50, 100))
    sweeps = [_halting(study, side, ensemble) for ensemble in ENSEMBLES for side in sides]
    parameters = {
        "L": " ".join(map(str, sides)),
        "density": _FROZEN,
        **settings(sweeps[0]),
        "ensemble": " and ".join(ENSEMBLES),
    }
    return Artefact(
        "The variance of the halting time for several sizes (Figure 6)",
        parameters,
        {"": sweep_table(*sweeps)},
    )


def devils_staircase(study: Study) -> Artefact:
    graph, densities = study.scale(("torus:100", "2..5:0.01"), ("torus:32", "2..5:0.025"))
    sweep = study.sweep("staircase", staircase, graph, densities, samples=study.scale(100, 20))
    parameters = {"graph": graph, "density": densities, **settings(sweep)}
    return Artefact(
        "The devil's staircase: activity and period",
        parameters,
        {"": sweep_table(sweep)},
    )
