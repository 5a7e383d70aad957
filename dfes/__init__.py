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
    "Burning",
    "Configuration",
    "CriticalGroup",
    "Crossover",
    "Dependence",
    "Divisor",
    "Entries",
    "Filling",
    "Fillings",
    "Film",
    "Gonality",
    "Graph",
    "GraphLike",
    "GraphOptions",
    "GrownPile",
    "HarmonicFunction",
    "HarmonicModule",
    "Heights",
    "HeightsLike",
    "InputError",
    "Lattice",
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
    "animate",
    "atom_states",
    "avalanche",
    "avalanches",
    "basins",
    "certify",
    "check_certificate",
    "complexity",
    "configuration_count",
    "critical_group",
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
    "pile",
    "plot",
    "preflows",
    "random_recurrents",
    "random_states",
    "random_superstables",
    "rank",
    "recurrent",
    "recurrents",
    "region",
    "same_atom",
    "save_image",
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

_HOMES = ("dfes_algebra", "dfes.plots", "dfes_dynamics", "proofs_check")  # the quickest to load come first


# What other programs and books call these things.
_KNOWN_AS = {
    **dict.fromkeys(("jacobian", "sandpile_group", "picard_group", "group"), "critical_group(graph)"),
    "invariant_factors": "critical_group(graph).invariant_factors",
    **dict.fromkeys(
        ("spanning_trees", "number_of_spanning_trees", "count_spanning_trees", "group_order", "count"),
        "complexity(graph), the number of spanning trees",
    ),
    **dict.fromkeys(("smith_normal_form", "snf", "smith"), "smith_form(matrix)"),
    **dict.fromkeys(("stabilise", "topple"), "stabilize(graph, heights)"),
    **dict.fromkeys(("SandpileConfig", "Config", "configuration"), "Configuration(graph, heights)"),
    "SandpileDivisor": "Divisor(graph, heights)",
    "canonical_divisor": "divisor(graph)",
    "odometer": "avalanche(graph, heights).odometer",
    "genus": "load_graph(graph).genus",
    "fire": "Divisor(graph, heights).fire(vertex)",
    "dollar_game": "Divisor(graph, heights).winning_moves",
    **dict.fromkeys(("is_winnable", "winnable"), "Divisor(graph, heights).is_winnable()"),
    **dict.fromkeys(("q_reduced", "reduced"), "Divisor(graph, heights).reduced(q)"),
    **dict.fromkeys(("dhar", "burn", "burning"), "Divisor(graph, heights).burning(q)"),
    **dict.fromkeys(("is_linearly_equivalent", "is_equivalent"), "same_atom(graph, a, b)"),
}


def _missing(name: str) -> Exception:
    message = f"module 'dfes' has no attribute {name!r}"
    if name not in _KNOWN_AS:
        return AttributeError(message)
    # `from dfes import name` would drop an AttributeError, and the advice with it.
    stack = import_module("traceback").extract_stack(limit=3)
    kind = ImportError if stack[0].name == "_handle_fromlist" else AttributeError
    return kind(f"{message}. Use dfes.{_KNOWN_AS[name]}")


def _load(name: str) -> object:
    if name == "__version__":
        return import_module("importlib.metadata").version("dfes")
    if name not in __all__:
        raise _missing(name)
    import_module("dfes.plots")  # It lets a notebook show values, and loads matplotlib only to draw one.
    home = next(package for package in map(import_module, _HOMES) if name in package.__all__)
    return globals().setdefault(name, getattr(home, name))


if TYPE_CHECKING:
    __version__: str
else:  # a type checker that saw this would take any mistyped name for a real one
    __getattr__ = _load


def __dir__() -> list[str]:
    return __all__
