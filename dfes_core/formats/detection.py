"""Which of the formats with a mark of their own a file is in."""

from ..errors import flag
from ..graphs.admission import ReadOptions
from .registry import BY_NAME, MARKED, Format
from .text import Source

BINARY = ("npy", "npz", "mat")
ARRAYS = (*BINARY, "mtx", "sms", "bits")
# These hold a matrix or a table, and `--format adjacency` and the like say what that stands for.
_HOLDERS = ("npy", "xlsx", "npz", "mat", "mtx", "sms", "json", "bits", "literal")


def marked_format(source: Source, name: str | None) -> Format | None:
    """The format that is named, else by content, else by suffix. None is a table of text."""
    if name is None:
        by_suffix = next((format for format in MARKED if source.suffix in format.suffixes), None)
        return next((format for format in MARKED if format.module.recognises(source)), by_suffix)
    if BY_NAME[name] in MARKED:
        return BY_NAME[name]
    holders = (BY_NAME[holder] for holder in _HOLDERS)
    return next((format for format in holders if format.module.recognises(source)), None)


def check_honoured(source: Source, options: ReadOptions, format: Format | None, tabular: bool) -> None:
    """Refuse options that say something about the file which its format has no use for."""
    title = format.title if format else "a table of text"
    if options.sheet is not None and not (format and format.names[0] == "xlsx"):
        raise source.error(None, f"{flag('sheet')} is for a workbook, and this was read as {title}")
    for name in options.about_a_file:
        if name in ("header", "columns") and not tabular:
            raise source.error(None, f"{flag(name)} is for a table, and this was read as {title}")
