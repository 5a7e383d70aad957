"""The standard streams, whatever state they are in: closed, without a reader, or without Unicode."""

import errno
import io
import os
import re
import sys
import unicodedata
from contextlib import suppress
from typing import IO

_SPELLED = str.maketrans(
    {
        "×": "x",
        "…": "...",
        "–": "-",
        "−": "-",
        "→": "->",
        "±": "+-",
        "∇": "nabla",
        "·": "*",
        "≥": ">=",
        "≤": "<=",
    }
)
_SCRIPTS = {"_": re.compile("[₀-₉]+"), "^": re.compile("[⁰¹²³⁴-⁹]+")}


def printable(text: str) -> str:
    """Names from files cannot send commands to the terminal."""
    return re.sub("[\0-\x08\x0b-\x1f\x7f-\x9f]", "?", text)


def _has_unicode(stream: IO[str]) -> bool:
    return getattr(stream, "encoding", "utf").lower().startswith("utf")


class _Spelling(io.TextIOWrapper):
    """For a console without Unicode: Z₂₆²⁴ becomes Z_26^24, and a letter that it lacks its code point.

    All superscripts are spelled out, because a code page that has ² need not have ⁴.
    """

    def write(self, text: str) -> int:
        if _has_unicode(self) or text.isascii():
            return super().write(text)
        for mark, digits in _SCRIPTS.items():
            text = digits.sub(lambda run, mark=mark: mark + unicodedata.normalize("NFKC", run[0]), text)  # type: ignore[misc]
        return super().write(text.translate(_SPELLED))


def prepare() -> None:
    """Make standard output and standard error safe to write any text to."""
    for descriptor, name in enumerate(("stdin", "stdout", "stderr")):
        stream = getattr(sys, name)
        if stream is None:  # hold its number, or the next file that is opened would get it
            os.dup2(os.open(os.devnull, os.O_RDWR), descriptor)
        elif name != "stdin" and isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
            if not _has_unicode(stream):
                encoding, by_line = stream.encoding, stream.line_buffering
                setattr(sys, name, _Spelling(stream.detach(), encoding, stream.errors, None, by_line))
    if sys.stderr is None:
        sys.stderr = open(os.devnull, "w", encoding="utf-8")  # noqa: SIM115 (open until exit)


def standard_output(*, data: bool = False) -> IO[str]:
    """With `data` it takes UTF-8, as a file does, whatever the console shows."""
    if sys.stdout is None:
        raise OSError("cannot write to standard output: it is closed; name a file with -o")
    if data and isinstance(sys.stdout, _Spelling):
        sys.stdout.reconfigure(encoding="utf-8", errors="backslashreplace")
    return sys.stdout


def discard(stream: IO[str]) -> None:
    """Send what is left for a broken stream nowhere, or Python would fail on it again at exit."""
    with suppress(OSError):
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


def deliver(stream: IO[str], text: str) -> bool:
    """Write and flush. False if the reader has seen enough and left, which changes no exit code."""
    try:
        stream.write(text)
        stream.flush()
    except OSError as error:
        discard(stream)
        # Windows reports a closed pipe as an invalid argument.
        if isinstance(error, BrokenPipeError) or (sys.platform == "win32" and error.errno == errno.EINVAL):
            return False
        if stream is sys.stdout:
            error.filename = "standard output"
        raise
    return True


def say(message: str, *, erasing: bool = False) -> None:
    """One line on standard error. With `erasing`, it replaces a progress bar that is still there."""
    with suppress(OSError):
        start = "\r\x1b[K" if erasing and sys.stderr.isatty() else ""
        deliver(sys.stderr, f"{start}dfes: {printable(message)}\n")
