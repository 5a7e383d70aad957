"""The paper's theorems and lemmas, each as a property checked on random graphs."""

from .framework import Outcome
from .verification import verify

__all__ = ["Outcome", "verify"]
