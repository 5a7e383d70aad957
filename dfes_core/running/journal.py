"""Checkpoints: a line of parameters and random streams, then a line for each finished task, in order.

Lines are only ever appended, and each carries a checksum, so a process killed at any moment leaves
at worst one torn line, which the next run drops.
"""

import json
import os
import time
import zlib
from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import Any

from ..errors import InputError, shown
from ..files import PathLike, check_writable, claim
from .random_streams import Streams

FORMAT, VERSION = "dfes-checkpoint", 2
_OPENING = json.dumps({"format": FORMAT}).encode()[:-1]
_SYNC_SECONDS = 5


class CheckpointBusyError(InputError):
    """Another process is writing the checkpoint."""


def _entry(line: bytes) -> tuple[str, Any] | None:
    """The key and the result on a line, unless it is damaged."""
    checksum, _, body = line.partition(b" ")
    if checksum == b"%08x" % zlib.crc32(body) and body.endswith(b"\n"):
        with suppress(ValueError, RecursionError):
            match json.loads(body):
                case [str(key), result]:
                    return key, result
    return None


class Journal:
    """`fingerprints` and `libraries` tell of the run that began the file. Version 1 has neither."""

    def __init__(self, path: PathLike, parameters: Mapping[str, Any], streams: Streams | None = None) -> None:
        check_writable(path)
        self.path, self._synced, self._end = path, time.monotonic(), 0
        if os.path.exists(path) and not os.path.isfile(path):
            raise InputError(f"the checkpoint {path} must be an ordinary file")
        self._parameters, self._streams = json.loads(json.dumps(parameters)), streams or Streams()
        self._file = open(path, "a+b")  # noqa: SIM115 (open until `close`)
        try:
            self._lock()
            self._begin()
        except BaseException:
            self.close()
            raise

    def _lock(self) -> None:
        if not claim(self._file):
            raise CheckpointBusyError(f"the checkpoint {self.path} is in use by another run")

    def refusal(self, reason: str) -> InputError:
        return InputError(f"the checkpoint {self.path} {reason}. It is untouched; delete it or name another")

    def start_afresh(self) -> None:
        self.fingerprints, self.libraries = self._streams.fingerprints(), self._streams.libraries()
        header = {
            "format": FORMAT,
            "version": VERSION,
            "parameters": self._parameters,
            "streams": self.fingerprints,
            "libraries": self.libraries,
        }
        self._file.seek(0)
        self._file.truncate(0)
        self._start = self._file.write(json.dumps(header).encode() + b"\n")
        self._file.flush()

    def _begin(self) -> None:
        self._file.seek(0)
        line = self._file.readline(10**8 + len(json.dumps(self._parameters)))
        self._start = len(line)
        if not line.endswith(b"\n") and _OPENING.startswith(line[: len(_OPENING)]):
            self.start_afresh()  # new, or killed within its first line
            return
        try:
            stored = json.loads(line)
        except (ValueError, RecursionError):
            stored = None
        if not isinstance(stored, dict) or stored.get("format") != FORMAT:
            raise self.refusal("is some other kind of file")
        if (version := stored.get("version")) not in (1, VERSION):
            raise self.refusal(
                f"has version {shown(version)}, and this release reads up to version {VERSION}"
            )
        earlier = stored.get("parameters")
        self.fingerprints, self.libraries = stored.get("streams", {}), stored.get("libraries", {})
        if not (
            isinstance(earlier, dict)
            and isinstance(self.fingerprints, dict)
            and isinstance(self.libraries, dict)
        ):
            raise self.refusal("has a damaged first line")
        for name in [*self._parameters, *earlier]:
            if (old := earlier.get(name)) != (new := self._parameters.get(name)):
                raise self.refusal(
                    f"was made with other parameters: {name} was {shown(old)} and is now {shown(new)}"
                )

    def replay(self) -> Iterator[tuple[str, Any]]:
        """The key and result of each stored task, up to the first damaged line."""
        self._end = self._file.seek(self._start)
        while entry := _entry(line := self._file.readline()):
            yield entry
            self._end += len(line)

    def forget_from_here(self) -> int:
        """Cut off the line that `replay` has reached and all after it, and count the whole ones."""
        self._file.seek(self._end)
        lines = sum(line.endswith(b"\n") for line in self._file)
        self._file.seek(self._end)
        self._file.truncate(self._end)
        return lines

    def append(self, key: str, result: Any) -> None:
        body = json.dumps([key, result], separators=(",", ":")).encode() + b"\n"
        self._file.write(b"%08x %s" % (zlib.crc32(body), body))
        self._file.flush()
        if time.monotonic() - self._synced > _SYNC_SECONDS:
            os.fsync(self._file.fileno())
            self._synced = time.monotonic()

    def deleted(self) -> bool:
        return not os.fstat(self._file.fileno()).st_nlink and not os.path.exists(self.path)

    def close(self) -> None:
        with suppress(OSError):  # only the rest of a line whose failure has been reported
            self._file.close()
