"""MATLAB's .mat, through SciPy.

SciPy's reader trusts the file, and a damaged one can crash it. So it runs in a process of its own: this
module, with the file on standard input. That writes the matrix in NumPy's format, or why it cannot.
"""

import io
import os
import re
import struct
import subprocess
import sys
import zlib
from typing import Any

import numpy as np

from ...errors import InputError
from ...graphs.admission import RawGraph, ReadOptions
from ..containers import MAX_BYTES, too_large
from ..libraries import parsed
from ..tables.matrix import from_array
from ..text import Source
from . import npz

_SIGNATURES = (b"MATLAB 5.0 MAT-file", b"MATLAB 7.3 MAT-file")
_HEADER_BYTES = 128
_VERSION_4_HEADER_BYTES = 20
_COMPRESSED = 15  # the type of an element
_STEP = 1 << 12  # bytes, which deflate can make a thousand times as many
_REFUSED = 2  # the exit code of the reading process, whose output is then the message


def _is_version_4(data: bytes) -> bool:
    """Version 4 has no signature. Each matrix begins with five integers, and then its name."""
    if len(data) < _VERSION_4_HEADER_BYTES:
        return False
    for order, machine in (("<", 0), (">", 1)):
        kind, _, _, is_complex, name_length = struct.unpack_from(f"{order}5I", data)
        name = data[_VERSION_4_HEADER_BYTES : _VERSION_4_HEADER_BYTES + min(name_length, 256)]
        if kind // 100 == 10 * machine and is_complex < 2 and re.fullmatch(rb"\w+\0", name):
            return True
    return False


def recognises(source: Source) -> bool:
    return source.data.startswith(_SIGNATURES) or _is_version_4(source.data)


def _check_unpacked_size(source: Source) -> None:
    data, at, size = source.data, _HEADER_BYTES, 0
    order: Any = "little" if data[at - 2 : at] == b"IM" else "big"
    while at < len(data):
        kind, length = (int.from_bytes(data[start : start + 4], order) for start in (at, at + 4))
        element, unpacker = data[at + 8 : at + 8 + length], zlib.decompressobj()
        for start in range(0, len(element) if kind == _COMPRESSED else 0, _STEP):
            if (size := size + len(unpacker.decompress(element[start : start + _STEP]))) > MAX_BYTES:
                raise too_large(source.name, MAX_BYTES)
        at += 8 + length


def _variables(source: Source) -> dict[str, Any]:
    from scipy.io import loadmat

    found = {name: value for name, value in loadmat(io.BytesIO(source.data)).items() if name[:2] != "__"}
    if "Problem" in found and "A" in (found["Problem"].dtype.names or ()):  # the SuiteSparse collection
        found = {"A": found["Problem"]["A"].item()}
    return {name: value for name, value in found.items() if value.dtype.kind in "iufb"}


def _converted(source: Source) -> bytes:
    from scipy.sparse import save_npz

    matrix = npz.only_matrix(source, parsed(source, ".mat file", lambda: _variables(source)))
    save: Any = save_npz if hasattr(matrix, "tocoo") else np.save
    save(stream := io.BytesIO(), matrix)
    return stream.getvalue()


def _matrix(source: Source) -> Any:
    if source.data.startswith(b"MATLAB 7.3"):
        raise source.error(None, "this is MATLAB's HDF5 format; save it with -v7")
    if not _is_version_4(source.data):  # that has no compression
        parsed(source, ".mat file", lambda: _check_unpacked_size(source))
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))}
    command = [sys.executable, "-P", "-m", __name__]
    done = subprocess.run(command, input=source.data, capture_output=True, env=environment)
    if done.returncode == _REFUSED:
        raise InputError(source.name + done.stdout.decode())
    if done.returncode:
        raise source.error(
            None, "the .mat file is damaged: it crashes SciPy's reader. Save it again, with -v7"
        )
    return npz.matrix(Source(source.name, done.stdout))


def values(source: Source) -> Any:
    return npz.exact(source, _matrix(source))


def read(source: Source, options: ReadOptions) -> RawGraph:
    return from_array(source, _matrix(source), options)


if __name__ == "__main__":
    try:
        sys.stdout.buffer.write(_converted(Source("", sys.stdin.buffer.read())))
    except InputError as error:
        sys.stdout.buffer.write(str(error).encode(errors="replace"))
        sys.exit(_REFUSED)
