"""The filling of the atoms at one energy, and its statistics."""

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np
from flint import arb, fmpq

from dfes_core.exact.arrays import Array
from dfes_core.notation import abridged
from dfes_core.results import FrozenDict
from dfes_core.tabular import Table, Tabular

from ..statistics import central_moments, power_sums


def _real(value: Fraction) -> arb:
    return arb(fmpq(value.numerator, value.denominator))


def _root(value: Fraction) -> float:
    return float(_real(value).sqrt())


@dataclass(frozen=True, repr=False)
class Filling(Tabular):
    """At one energy, `histogram[m]` atoms hold exactly m allowed configurations."""

    energy: int
    histogram: Mapping[int, int]

    def __post_init__(self) -> None:
        object.__setattr__(self, "histogram", FrozenDict(sorted(self.histogram.items())))

    def __reduce__(self) -> tuple[Any, ...]:
        return Filling, (self.energy, dict(self.histogram))

    @cached_property
    def _sums(self) -> list[int]:
        return power_sums(self.histogram, self.histogram.values())

    @property
    def atoms(self) -> int:
        """The number of atoms, virtual ones included."""
        return self._sums[0]

    @property
    def configurations(self) -> int:
        """The number of allowed configurations."""
        return self._sums[1]

    @property
    def virtual(self) -> int:
        """The number of atoms that hold no configuration."""
        return self.histogram.get(0, 0)

    @cached_property
    def mean(self) -> Fraction:
        """The mean number of configurations in an atom."""
        return Fraction(self.configurations, self.atoms)

    @cached_property
    def variance(self) -> Fraction:
        """The variance of the number of configurations in an atom."""
        return central_moments(self._sums)[1]

    @property
    def standard_deviation(self) -> float:
        """The square root of the variance."""
        return _root(self.variance)

    @property
    def random_deviation(self) -> float:
        """√m̄, the standard deviation if configurations fell into atoms at random."""
        return _root(self.mean)

    @property
    def skewness(self) -> float | None:
        """None if all atoms hold the same number."""
        _, variance, third, _ = central_moments(self._sums)
        return _root(third**2 / variance**3) * (1 if third >= 0 else -1) if variance else None

    def gaussian(self, m: int) -> float:
        """ρ(m) of the Gaussian with the same number of atoms, mean and variance."""
        if not self.variance:
            return float(self.histogram.get(m, 0))
        variance, exponent = _real(self.variance), _real((m - self.mean) ** 2 / self.variance)
        return float(self.atoms * (-exponent / 2).exp() / (2 * arb.pi() * variance).sqrt())

    def to_numpy(self) -> Array:
        """Rows (m, ρ(m)) of Python ints."""
        return np.array(list(self.histogram.items()), object)

    def to_table(self) -> Table:
        return Table(["m", "atoms"], list(self.histogram.items()))

    def __repr__(self) -> str:
        counts = f"{abridged(self.configurations)} configurations in {abridged(self.atoms)} atoms"
        return f"<Filling at energy {self.energy}: {counts}, {abridged(self.virtual)} virtual>"

    def _repr_latex_(self) -> str:
        terms = [rf"\rho({abridged(m)}) = {abridged(atoms)}" for m, atoms in list(self.histogram.items())[:6]]
        return (
            "$" + r",\ ".join(terms + [r"\ldots"] * (len(self.histogram) > 6)).replace("…", r"\ldots ") + "$"
        )


class Fillings(tuple[Filling, ...], Tabular):
    """A `Filling` for each energy. As a table, it has their statistics."""

    def to_table(self) -> Table:
        return Table.of(map(statistics, self))

    def _repr_html_(self) -> str:
        return self.to_table().html("Fillings")


def as_float(value: Fraction | float | None) -> float | None:
    """The value as a float, or None if it lies beyond their range."""
    return None if value is None or not -1e308 < value < 1e308 else float(value)


def statistics(found: Filling) -> dict[str, Any]:
    return {
        "energy": found.energy,
        "configurations": found.configurations,
        "virtual": found.virtual,
        "mean": as_float(found.mean),
        "variance": as_float(found.variance),
        "standard_deviation": as_float(found.standard_deviation),
        "sqrt_mean": as_float(found.random_deviation),
        "skewness": found.skewness,
    }
