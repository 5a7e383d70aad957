"""Exact fillings as records and tables."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from dfes_core.notation import decimal
from dfes_core.tabular import Table
from dfes_dynamics import Filling


def _float(value: Fraction | float | None) -> float | None:
    """None beyond the range of floats."""
    return None if value is None or not -1e308 < value < 1e308 else float(value)


def statistics(found: Filling) -> dict[str, Any]:
    return {
        "energy": found.energy,
        "configurations": found.configurations,
        "virtual": found.virtual,
        "mean": _float(found.mean),
        "variance": _float(found.variance),
        "standard_deviation": _float(found.standard_deviation),
        "sqrt_mean": _float(found.random_deviation),
        "skewness": found.skewness,
    }


def filling_json(found: Filling) -> dict[str, Any]:
    return statistics(found) | {
        "configurations": decimal(found.configurations),
        "virtual": decimal(found.virtual),
        "histogram": {decimal(m): decimal(atoms) for m, atoms in found.histogram.items()},
    }


def histogram_table(fillings: Sequence[Filling]) -> Table:
    rows = [[f.energy, m, atoms, _float(f.gaussian(m))] for f in fillings for m, atoms in f.histogram.items()]
    return Table(["energy", "m", "atoms", "gaussian"], rows)
