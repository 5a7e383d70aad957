"""What the library raises and warns."""

import warnings


class InputError(ValueError):
    """A graph, file or argument that cannot be used. The message names the cause."""


class Notice(UserWarning):
    """Input was accepted, but read in a way its author should know about."""


def notice(message: str) -> None:
    warnings.warn(message, Notice, stacklevel=3)


def shown(value: object, limit: int = 40) -> str:
    """A user's value, quoted and cut short for a message."""
    if isinstance(value, int) and value.bit_length() > 4 * limit:
        return "a very long integer"
    text = repr(value)
    return text if len(text) <= limit else text[: limit - 1] + "…"
