"""Say how long work will take, before it starts.

A step whose time a small argument can make enormous first calls `expect_time` with an estimate, as it calls
`require_memory` for its memory. The estimates are fitted to measurements on one core, and another machine
may differ from them several times over. So only work that nobody could wait for is refused.
"""

from .errors import InputError, notice
from .notation import counted

_MINUTE = 60
_HOUR = 60 * _MINUTE
_DAY = 24 * _HOUR
_YEAR = 365 * _DAY
_UNITS = (("year", _YEAR), ("day", _DAY), ("hour", _HOUR), ("minute", _MINUTE))
_MOST_YEARS = 1000  # on one core, which is a month on a large cluster


def _endless(what: str, ending: str) -> InputError:
    return InputError(f"{what} would take more than {_MOST_YEARS:,} years on one core{ending}")


def expect_time(steps: int, seconds_each: float, what: str, advice: str = "") -> None:
    """Give notice of work that takes a minute or more, and refuse work that would never end.

    The number of steps is passed apart from their time, since it may be too large for a float.

    >>> expect_time(10**24, 0.001, "the search")
    Traceback (most recent call last):
    dfes_core.errors.InputError: the search would take more than 1,000 years on one core
    """
    ending = f"; {advice}" if advice else ""
    if steps > _MOST_YEARS * _YEAR / seconds_each:
        raise _endless(what, ending)
    seconds = steps * seconds_each
    for unit, length in _UNITS:
        if seconds >= length:
            amount = round(float(f"{seconds / length:.1g}"))  # one digit is all that an estimate has
            notice(f"{what} is expected to take roughly {counted(amount, unit)} on one core{ending}")
            return


def expect_at_least(seconds: int, what: str, advice: str) -> None:
    """Do as `expect_time` does, for work whose time has only a lower bound. Under an hour, say nothing."""
    if seconds > _MOST_YEARS * _YEAR:
        raise _endless(what, f"; {advice}")
    for unit, length in _UNITS:
        if seconds >= length >= _HOUR:
            notice(
                f"{what} will take at least {counted(seconds // length, unit)} on one core, and may take far "
                f"longer. If that is not meant, {advice}"
            )
            return
