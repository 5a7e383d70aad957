"""MATLAB's .mat, through SciPy."""

import io
import zlib
from typing import Any

from ..graphs.admission import RawGraph, ReadOptions
from .containers import MAX_BYTES, too_large
from .libraries import parsed
from .matrix import from_array
from .npz import exact, only_matrix
from .text import Source

_HEADER_BYTES = 128
_COMPRESSED = 15  # the type of an element
_STEP = 1 << 12  # bytes, which deflate can make a thousand times as many


def recognises(source: Source) -> bool:
    return source.data.startswith((b"MATLAB 5.0 MAT-file", b"MATLAB 7.3 MAT-file"))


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

    _check_unpacked_size(source)
    found = {name: value for name, value in loadmat(io.BytesIO(source.data)).items() if name[:2] != "__"}
    if "Problem" in found and "A" in (found["Problem"].dtype.names or ()):  # the SuiteSparse collection
        return {"A": found["Problem"]["A"].item()}
    return {name: value for name, value in found.items() if value.dtype.kind in "iufb"}


def _matrix(source: Source) -> Any:
    if source.data.startswith(b"MATLAB 7.3"):
        raise source.error(None, "this is MATLAB's HDF5 format; save it with -v7")
    return only_matrix(source, parsed(source, ".mat file", lambda: _variables(source)))


def values(source: Source) -> Any:
    return exact(source, _matrix(source))


def read(source: Source, options: ReadOptions) -> RawGraph:
    return from_array(source, _matrix(source), options)
