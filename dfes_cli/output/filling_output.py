"""Exact fillings as records and tables."""

from collections.abc import Sequence
from typing import Any

from dfes_core.notation import decimal
from dfes_core.tabular import Table
from dfes_dynamics.occupation.fillings import Filling, as_float, statistics


def filling_json(found: Filling) -> dict[str, Any]:
    return statistics(found) | {
        "configurations": decimal(found.configurations),
        "virtual": decimal(found.virtual),
        "histogram": {decimal(m): decimal(atoms) for m, atoms in found.histogram.items()},
    }


def histogram_table(fillings: Sequence[Filling]) -> Table:
    rows = [
        [f.energy, m, atoms, as_float(f.gaussian(m))] for f in fillings for m, atoms in f.histogram.items()
    ]
    return Table(["energy", "m", "atoms", "gaussian"], rows)
