"""Checkpoints: a line of parameters, then a line for each finished task, in order.

Lines are only ever appended, and each carries a checksum, so a process killed at any moment leaves
at worst one torn line, which the next run drops.
"""

import json
import os
import sys
import time
import zlib
from collections.abc import Iterator, Mapping
from typing import Any

from dfes_algebra import InputError
from dfes_algebra.support.errors import shown
from dfes_algebra.support.files import PathLike, check_writable

FORMAT, VERSION = "dfes-checkpoint", 1


class CheckpointBusyError(InputError):
    """Another process is writing the checkpoint."""


class Journal:
    def __init__(self, path: PathLike, parameters: Mapping[str, Any]) -> None:
        check_writable(path)
        self.path, self._synced, self._end = path, time.monotonic(), 0
        self._file = open(path, "a+b")  # noqa: SIM115 (open until `close`)
        try:
            self._lock()
            self._begin(json.loads(json.dumps(parameters)))
        except BaseException:
            self._file.close()
            raise

    def _lock(self) -> None:
        if sys.platform != "win32":
            import fcntl

            try:
                fcntl.flock(self._file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                raise CheckpointBusyError(f"the checkpoint {self.path} is in use by another run") from None
            except OSError:  # a network file system without locks
                return

    def refusal(self, reason: str) -> InputError:
        return InputError(f"the checkpoint {self.path} {reason}. It is untouched; delete it or name another")

    def _begin(self, parameters: dict[str, Any]) -> None:
        header = json.dumps({"format": FORMAT, "version": VERSION, "parameters": parameters}).encode() + b"\n"
        self._file.seek(0)
        line = self._file.readline(len(header) + 10**8)
        if line != header and header.startswith(line):  # new, or killed within its first line
            self._file.truncate(0)
            self._file.write(header)
            self._file.flush()
            return
        try:
            stored = json.loads(line)
            known, version, earlier = (
                stored["format"] == FORMAT,
                stored["version"],
                dict(stored["parameters"]),
            )
        except (ValueError, KeyError, TypeError, RecursionError):
            known = False
        if not known:
            raise self.refusal("is some other kind of file")
        if version != VERSION:
            raise self.refusal(f"has version {shown(version)}, and this release reads version {VERSION}")
        for name in [*parameters, *earlier]:
            if earlier.get(name) != parameters.get(name):
                change = f"{name} was {shown(earlier.get(name))} and is now {shown(parameters.get(name))}"
                raise self.refusal(f"was made with other parameters: {change}")

    def replay(self) -> Iterator[tuple[str, Any]]:
        """The key and result of each stored task. Anything damaged after them is cut off."""
        self._end = self._file.tell()
        while line := self._file.readline():
            checksum, _, body = line.partition(b" ")
            if checksum != b"%08x" % zlib.crc32(body):
                break
            key, result = json.loads(body)
            yield key, result
            self._end += len(line)
        self.forget_from_here()

    def forget_from_here(self) -> None:
        """Cut off the task that `replay` has reached, and all after it."""
        self._file.seek(self._end)
        self._file.truncate(self._end)

    def append(self, key: str, result: Any) -> None:
        body = json.dumps([key, result], separators=(",", ":")).encode() + b"\n"
        self._file.write(b"%08x %s" % (zlib.crc32(body), body))
        self._file.flush()
        if time.monotonic() - self._synced > 5:
            os.fsync(self._file.fileno())
            self._synced = time.monotonic()

    def close(self) -> None:
        self._file.close()
