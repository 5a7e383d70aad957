"""Output files: written atomically, under a name that tells the truth, and never over an input."""

import errno
import gzip
import io
import os
import re
import stat
import sys
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import IO, Any

from .errors import InputError

PathLike = str | os.PathLike[str]

FORM_OF_SUFFIX = {".json": "json", ".jsonl": "json", ".csv": "csv", ".tex": "latex"}
_OTHER_FORMATS = (
    ".png .pdf .svg .gif .jpg .jpeg .eps .tif .tiff .webp .html .xml .xls .xlsx .ods .tsv .npy .npz .mat .h5 "
    ".hdf5 .parquet .feather .pkl .pickle .yaml .yml .bz2 .xz .zst .zip"
)
_NAME_IN_DRAFT = 48  # characters, so that a draft's name is short enough even if the target's barely is


def user_cache() -> Path | None:
    """The folder for what dfes keeps between runs. It may not exist yet; None if there is no home."""
    with suppress(RuntimeError):
        return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache", "dfes")
    return None


def form_suffix(path: PathLike) -> str:
    """The suffix that names a file's form. A last `.gz` names its compression."""
    return Path(os.fspath(path).lower().removesuffix(".gz")).suffix


def check_suffix(path: PathLike, form: str) -> None:
    """Refuse a name whose suffix promises some other format than `form`: text, json, csv or latex."""
    suffix = form_suffix(path)
    if FORM_OF_SUFFIX.get(suffix, form) != form or suffix in _OTHER_FORMATS.split():
        fitting = next((known for known, its in FORM_OF_SUFFIX.items() if its == form), ".txt")
        name = {"json": "JSON", "csv": "CSV", "latex": "LaTeX"}.get(form, form)
        raise InputError(f"cannot write {path}: it would hold {name}, not {suffix}; name it {fitting}")


def check_writable(path: PathLike) -> None:
    """Fail now, rather than after the computation, if `path` cannot be written."""
    target = Path(os.path.realpath(path))
    if target.is_dir() or os.fspath(path).endswith(("/", os.sep)):
        raise InputError(f"cannot write {path}: it is a directory")
    if os.path.exists(path) and not os.path.isfile(path):
        allowed = os.access(path, os.W_OK)
    elif not target.parent.is_dir():
        raise InputError(f"cannot write {path}: there is no directory {Path(path).parent}")
    else:
        allowed = os.access(target.parent, os.W_OK) and (not target.exists() or os.access(target, os.W_OK))
    if not allowed:
        raise InputError(f"cannot write {path}: permission denied")


def file_identity(place: PathLike | int) -> object:
    """Equal for all spellings of one file and all links to it, even before it exists.

    `place` is a path or a descriptor. A pipe, a terminal or a device holds no data to lose, and gives None.
    """
    with suppress(OSError, ValueError):
        status = os.stat(place)
        return (status.st_dev, status.st_ino) if stat.S_ISREG(status.st_mode) else None
    if isinstance(place, int):
        return None
    with suppress(OSError, ValueError):
        folder, name = os.path.split(os.path.realpath(place))
        status = os.stat(folder)
        ignores_case = sys.platform in ("win32", "darwin")
        return status.st_dev, status.st_ino, name.casefold() if ignores_case else name
    return None


def check_distinct(inputs: Iterable[PathLike], outputs: Mapping[str, PathLike | int]) -> None:
    """Refuse an output that would land on an input or on another output. The input `-` is standard input.

    `outputs` maps what a message should call each one to its path or descriptor.
    """
    taken = {file_identity(0): "the file that is standard input"} if "-" in (inputs := list(inputs)) else {}
    taken |= {file_identity(path): f"the input {path}" for path in inputs if os.path.isfile(path)}
    for name, place in outputs.items():
        if (identity := file_identity(place)) is None:
            continue
        if identity in taken:
            raise InputError(f"{name} would overwrite {taken[identity]}: they are the same file")
        taken[identity] = name


def claim(stream: IO[Any]) -> bool:
    """Lock an open file until it is closed or its process dies. False if another has it locked."""
    import portalocker

    try:
        portalocker.lock(stream, portalocker.LOCK_EX | portalocker.LOCK_NB)
    except portalocker.AlreadyLocked:
        return False
    except (portalocker.LockException, OSError):  # a network file system without locks
        pass
    return True


def _remove_abandoned_drafts(target: Path) -> None:
    """A writer that is killed leaves its draft behind. One that is alive holds a lock on it."""
    import psutil

    stems = "|".join(map(re.escape, (target.name, target.name[:_NAME_IN_DRAFT])))
    pattern = re.compile(rf"\.(?:{stems})\.(\d{{1,9}})(?:-[0-9a-f]{{8}})?\.part")
    for name in os.listdir(target.parent):
        if (match := pattern.fullmatch(name)) and not psutil.pid_exists(int(match[1])):
            with open(target.parent / name, "ab") as draft:  # the writer may be on another machine
                abandoned = claim(draft)
            if abandoned:
                os.unlink(target.parent / name)


@contextmanager
def _replacing(target: Path) -> Iterator[IO[bytes]]:
    with suppress(OSError):
        _remove_abandoned_drafts(target)
    draft = target.with_name(f".{target.name[:_NAME_IN_DRAFT]}.{os.getpid()}-{os.urandom(4).hex()}.part")
    try:
        with open(draft, "wb") as stream:
            claim(stream)
            yield stream
            stream.flush()
            os.fsync(stream.fileno())
        if target.exists():
            draft.chmod(target.stat().st_mode)
        os.replace(draft, target)
    finally:
        draft.unlink(missing_ok=True)


@contextmanager
def _naming(path: PathLike) -> Iterator[None]:
    """An error in writing names no file, or only the draft."""
    try:
        yield
    except OSError as error:
        if error.strerror and (error.filename is None or str(error.filename).endswith(".part")):
            error.filename = os.fspath(path)
        raise


def failure_text(error: OSError) -> str:
    """The file and the cause, without Python's error number."""
    if error.filename is None or not error.strerror:
        return str(error)
    verb = "write" if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG) else "use"
    return f"cannot {verb} {error.filename}: {error.strerror}"


@contextmanager
def atomic_open(path: PathLike, *, binary: bool = False) -> Iterator[IO[Any]]:
    """Open a file that replaces `path` only once the block has finished. A name in `.gz` is compressed."""
    check_writable(path)
    target = Path(path)
    replaceable = target.is_file() or not target.exists()  # unlike a pipe or a device
    with _naming(path), ExitStack() as stack:
        stream: Any = stack.enter_context(_replacing(target.resolve()) if replaceable else open(path, "wb"))  # noqa: SIM115
        if target.suffix.lower() == ".gz":
            stream = stack.enter_context(gzip.GzipFile("", "wb", 6, stream, mtime=0))
        if not binary:
            stream = io.TextIOWrapper(stream, "utf-8", "backslashreplace", newline="")
            stack.callback(stream.detach)  # flushes, and leaves the closing to the layers below
        yield stream


def write_text(path: PathLike, text: str) -> None:
    with atomic_open(path) as stream:
        stream.write(text)
