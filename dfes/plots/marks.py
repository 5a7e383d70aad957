"""Texts and marks on a picture. This loads no figure and no font, which a film does without."""

from typing import Any

from dfes_core.notation import decimal

TOPPLING = "#E8200C"
_MOST_DIGITS = 9
_DIGIT_WIDTH = 0.65  # as a share of the font's size


def literal(text: str) -> str:
    """A user's text, which matplotlib must neither typeset as mathematics nor hide."""
    return (" " if text.startswith("_") else "") + text.replace("$", r"\$")


def short(number: int) -> str:
    """An integer in full, or if it is long its leading digits and its power of ten."""
    sign, digits = "−" * (number < 0), decimal(abs(number))
    if len(digits) <= _MOST_DIGITS:
        return sign + digits
    return f"{sign}{digits[0]}.{digits[1:3]}e{len(digits) - 1}"


def room_in(axes: Any) -> float:
    """About the side, in points, of the square that fits in these Axes."""
    box = axes.get_position(original=True)
    return float(72 / axes.figure.dpi * min(box.transformed(axes.figure.transSubfigure).size))


def write_within(axes: Any, place: Any, text: str, room: float, colour: str) -> None:
    size = min(11, 0.6 * room, 0.8 * room / (_DIGIT_WIDTH * max(1, len(text))))
    axes.text(*place, literal(text), ha="center", va="center_baseline", fontsize=size, color=colour)
