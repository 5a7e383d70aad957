"""The paper's theorems and lemmas, and Riemann–Roch, each as a property checked on random graphs."""

from .framework import Outcome
from .verification import verify

__all__ = ["Outcome", "verify"]
