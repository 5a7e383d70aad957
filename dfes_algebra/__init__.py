"""Exact algebra of the deterministic fixed-energy sandpile: graphs in, exact results out."""

from dfes_core.errors import InputError, Notice, RunError
from dfes_core.exact.sparse import Entries
from dfes_core.graphs.graph import Graph, Heights
from dfes_core.graphs.lattices import Lattice
from dfes_core.interface import GraphLike, GraphOptions, HeightsLike
from dfes_core.loading import load_configuration, load_graph, load_matrix, region
from dfes_core.tabular import Table

from .divisors.classes import Divisor, divisor, rank, weierstrass_points
from .divisors.comparing import AtomComparison, isoinvariant, same_atom
from .divisors.flows import Preflows, preflows
from .divisors.gonalities import Gonality, gonality
from .divisors.tutte.h_vectors import h_vector, stationary_density
from .groups.certificates import Verdict, certify, check_certificate
from .groups.counting import C_TH, complexity
from .groups.critical_group import CriticalGroup, critical_group, invariants
from .groups.harmonic_functions import Dependence, HarmonicFunction, harmonic_function, is_harmonic
from .groups.harmonic_modules import HarmonicModule, harmonic_module
from .groups.logarithms import log_complexity
from .groups.prime_powers import PrimaryDecomposition, PrimePower
from .groups.smith_forms import SmithForm, smith_form
from .sandpile.avalanche import Avalanche, avalanche
from .sandpile.burning_steps import Burning
from .sandpile.configuration import Configuration
from .sandpile.growing import GrownPile, pile
from .sandpile.listing import recurrents, superstables
from .sandpile.stable_forms import has_nonnegative, identity, is_recurrent, recurrent, stabilize, superstable
from .sandpile.trees import from_spanning_tree, to_spanning_tree

__all__ = [
    "C_TH",
    "AtomComparison",
    "Avalanche",
    "Burning",
    "Configuration",
    "CriticalGroup",
    "Dependence",
    "Divisor",
    "Entries",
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
    "Preflows",
    "PrimaryDecomposition",
    "PrimePower",
    "RunError",
    "SmithForm",
    "Table",
    "Verdict",
    "avalanche",
    "certify",
    "check_certificate",
    "complexity",
    "critical_group",
    "divisor",
    "from_spanning_tree",
    "gonality",
    "h_vector",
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
    "preflows",
    "rank",
    "recurrent",
    "recurrents",
    "region",
    "same_atom",
    "smith_form",
    "stabilize",
    "stationary_density",
    "superstable",
    "superstables",
    "to_spanning_tree",
    "weierstrass_points",
]
