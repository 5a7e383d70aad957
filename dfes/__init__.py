"""Sandpiles and chip-firing on graphs: exact critical groups, atoms, orbits and sweeps.

Every public name is here. A package is loaded when one of its names is first used.

>>> import dfes
>>> dfes.invariants("petersen").invariant_factors
(2, 10, 10, 10)
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from dfes_algebra import *
    from dfes_dynamics import *
    from proofs_check import *

    from .plots import *

__all__ = [
    "C_TH",
    "AtomComparison",
    "Avalanche",
    "CriticalGroup",
    "Crossover",
    "Dependence",
    "Divisor",
    "Entries",
    "Filling",
    "Fillings",
    "Gonality",
    "Graph",
    "GraphLike",
    "GraphOptions",
    "HarmonicFunction",
    "HarmonicModule",
    "Heights",
    "HeightsLike",
    "InputError",
    "Notice",
    "Orbit",
    "Outcome",
    "Preflows",
    "PrimaryDecomposition",
    "PrimePower",
    "RunError",
    "Runner",
    "Sandpile",
    "SmithForm",
    "Survey",
    "SurveyRow",
    "SurveySummary",
    "Sweep",
    "Table",
    "Verdict",
    "activity",
    "atom_states",
    "avalanche",
    "avalanches",
    "basins",
    "certify",
    "check_certificate",
    "complexity",
    "configuration_count",
    "crossover",
    "divisor",
    "draw",
    "entropy",
    "filling",
    "from_spanning_tree",
    "gonality",
    "h_vector",
    "halting",
    "harmonic_function",
    "harmonic_module",
    "has_nonnegative",
    "identity",
    "invariants",
    "is_harmonic",
    "is_recurrent",
    "isoinvariant",
    "load_configuration",
    "load_graph",
    "load_matrix",
    "log_complexity",
    "plot",
    "preflows",
    "random_recurrents",
    "random_states",
    "random_superstables",
    "rank",
    "recurrent",
    "recurrents",
    "same_atom",
    "smith_form",
    "stabilize",
    "staircase",
    "stationary_density",
    "superstable",
    "superstables",
    "survey",
    "threshold",
    "to_spanning_tree",
    "verify",
    "virtual_atoms",
    "virtual_share",
    "weierstrass_points",
]

_HOMES = ("dfes_algebra", "dfes_dynamics", "dfes.plots", "proofs_check")  # the quickest to load come first


def _load(name: str) -> object:
    if name == "__version__":
        return import_module("importlib.metadata").version("dfes")
    if name not in __all__:
        raise AttributeError(f"module 'dfes' has no attribute {name!r}")
    home = next(package for package in map(import_module, _HOMES) if name in package.__all__)
    return globals().setdefault(name, getattr(home, name))


if TYPE_CHECKING:
    __version__: str
else:  # a type checker that saw this would take any mistyped name for a real one
    __getattr__ = _load


def __dir__() -> list[str]:
    return __all__
