"""Exact algebra of the deterministic fixed-energy sandpile: graphs in, exact results out."""

from .atoms import AtomComparison, isoinvariant, same_atom
from .certificates import Verdict, certify, check_certificate
from .counting import C_TH, complexity
from .dissipative import has_nonnegative, identity, is_recurrent, recurrent, stabilize, superstable
from .flows import Preflows, preflows
from .formats.values import load_configuration, load_matrix
from .functions import Dependence, HarmonicFunction, harmonic_function, is_harmonic
from .graphs.graph import Graph
from .graphs.load import load_graph
from .group import CriticalGroup, invariants
from .harmonic import HarmonicModule, harmonic_module
from .prime_powers import PrimaryDecomposition, PrimePower
from .smith import SmithForm, smith_form
from .support.errors import InputError, Notice, RunError

__all__ = [
    "C_TH",
    "AtomComparison",
    "CriticalGroup",
    "Dependence",
    "Graph",
    "HarmonicFunction",
    "HarmonicModule",
    "InputError",
    "Notice",
    "Preflows",
    "PrimaryDecomposition",
    "PrimePower",
    "RunError",
    "SmithForm",
    "Verdict",
    "certify",
    "check_certificate",
    "complexity",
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
    "preflows",
    "recurrent",
    "same_atom",
    "smith_form",
    "stabilize",
    "superstable",
]
