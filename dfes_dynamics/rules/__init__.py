"""The toppling rules. `rule.py` says what a rule is, and `drivers.py` runs one on a graph.

A new rule is one module in this folder, with a subclass of `Rule`. No list names it: the sweeps, the help
of the commands and `dfes compile` all find it through `known_rules`.
"""

import inspect
import pkgutil
from importlib import import_module

from dfes_core.errors import InputError, shown

from .rule import Rule


def known_rules() -> dict[str, type[Rule]]:
    """Return the rules that the modules of this folder define, by name and in the order of their names."""
    found = {}
    for module in pkgutil.iter_modules(__path__, f"{__name__}."):
        for _, kind in inspect.getmembers(import_module(module.name), inspect.isclass):
            if issubclass(kind, Rule) and not inspect.isabstract(kind):
                found[kind.name] = kind
    return dict(sorted(found.items()))


def chosen_rule(name: str, *, dissipation: float = 0.0, noise: float = 0.0) -> Rule:
    """Return the rule that the arguments of a public function describe."""
    rules = known_rules()
    if not isinstance(name, str) or name not in rules:
        raise InputError(f"unknown rule {shown(name)}; choose {' or '.join(rules)}")
    return rules[name](dissipation, noise)
