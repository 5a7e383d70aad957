"""The options that were typed. Each is honoured or refused, so none may be overridden or go unused."""

from collections.abc import Mapping, Sequence
from typing import Any

from dfes_algebra import InputError
from dfes_core.errors import shown

_typed: dict[str, tuple[str, list[Any]]] = {}  # by the name of its parameter: the flag, and its values


def record(command: Any, context: Any, arguments: Sequence[str]) -> None:
    """Note every value of every option. Click keeps only the last of one that is not meant to repeat."""
    options = [each for each in command.params if each.param_type_name == "option"]
    single = [option for option in options if not option.multiple]
    for option in single:
        option.multiple = True
    try:
        found: Mapping[str, Any] = command.make_parser(context).parse_args(list(arguments))[0]
    finally:
        for option in single:
            option.multiple = False
    _typed.clear()
    for option in options:
        if option.name in found:
            values = list(dict.fromkeys(found[option.name])) if option in single else []
            _typed[option.name] = "/".join([option.opts[0], *option.secondary_opts]), values


def check_unrepeated() -> None:
    for flag, values in _typed.values():
        if len(values) > 1:
            both = "both ways" if "/" in flag else f"as {shown(values[0])} and as {shown(values[1])}"
            raise InputError(f"{flag} is given {both}, and takes one value")


def only_with(condition: str, *names: str) -> None:
    """Refuse any of these options, which have an effect only under a condition that does not hold."""
    for name in names:
        if name in _typed:
            raise InputError(f"{_typed[name][0]} has an effect only with {condition}")
