"""How a value gets its picture when a notebook shows it.

Values know nothing of drawing, which lies in a package above theirs. That package registers a painter here
when it is imported. It also declares itself as an entry point, for a notebook that has not imported it.
"""

from collections.abc import Callable

_ENTRY_POINTS = "dfes.painters"
_painters: list[Callable[[object], bytes]] = []


def register_painter(painter: Callable[[object], bytes]) -> None:
    """Make this the function that turns a value into a PNG file's bytes."""
    _painters[:] = [painter]


def notebook_picture(value: object) -> bytes | None:
    """Return the picture of a value. None, if no painter is installed, makes a notebook show its text."""
    if not _painters:
        from importlib.metadata import entry_points

        for entry in entry_points(group=_ENTRY_POINTS):
            entry.load()
    return _painters[0](value) if _painters else None
