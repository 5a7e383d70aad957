"""The toppling rules. `rule.py` says what a rule is, and `drivers.py` runs one on a graph.

To add a rule, write a module with a subclass of `Rule`, and list that class in `RULES`.
"""

from dfes_core.errors import InputError, shown

from .deterministic import Deterministic
from .manna import Manna
from .rule import Rule

RULES: list[type[Rule]] = [Deterministic, Manna]


def chosen_rule(name: str, *, dissipation: float = 0.0, noise: float = 0.0) -> Rule:
    """Return the rule that the arguments of a public function describe."""
    for kind in RULES:
        if kind.name == name:
            return kind(dissipation, noise)
    raise InputError(f"unknown rule {shown(name)}; choose {' or '.join(kind.name for kind in RULES)}")
