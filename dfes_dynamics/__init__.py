"""Dynamics of the deterministic fixed-energy sandpile: orbits, sweeps, atom filling and surveys."""

from dfes_algebra.surveys.summary import SurveySummary
from dfes_algebra.surveys.survey_rows import Survey, SurveyRow, survey
from dfes_core.running.runner import Runner

from .ensembles import atom_states, random_states
from .occupation.counts import Crossover, configuration_count, crossover
from .occupation.distribution import filling
from .occupation.entropy import entropy
from .occupation.fillings import Filling, Fillings
from .occupation.virtual import virtual_atoms
from .pile import Orbit, Sandpile
from .stationary import random_recurrents, random_superstables
from .sweeps.activity import activity
from .sweeps.avalanches import avalanches
from .sweeps.basins import basins
from .sweeps.halting import halting
from .sweeps.result import Sweep
from .sweeps.staircase import staircase
from .sweeps.threshold import threshold
from .sweeps.virtual_shares import virtual_share

__all__ = [
    "Crossover",
    "Filling",
    "Fillings",
    "Orbit",
    "Runner",
    "Sandpile",
    "Survey",
    "SurveyRow",
    "SurveySummary",
    "Sweep",
    "activity",
    "atom_states",
    "avalanches",
    "basins",
    "configuration_count",
    "crossover",
    "entropy",
    "filling",
    "halting",
    "random_recurrents",
    "random_states",
    "random_superstables",
    "staircase",
    "survey",
    "threshold",
    "virtual_atoms",
    "virtual_share",
]
