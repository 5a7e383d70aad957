"""NumPy's .npz: one matrix among its arrays, or the parts of a SciPy sparse matrix."""

import io
from typing import Any

from ...errors import InputError, shown
from ...exact.sparse import Entries
from ...graphs.admission import RawGraph, ReadOptions
from ...graphs.edges import check_size
from ..containers import ZIP_MAGIC, members
from ..libraries import imported, parsed
from ..tables.matrix import from_array
from ..text import Source
from . import npy


def recognises(source: Source) -> bool:
    return source.data.startswith(ZIP_MAGIC)


def _checked(source: Source, matrix: Any) -> Any:
    """SciPy trusts the indices of a sparse matrix unless it is asked to check them."""
    if not hasattr(matrix, "tocoo"):
        return matrix
    check_size(source.name, max(matrix.shape), matrix.nnz // 2)
    if hasattr(matrix, "check_format"):
        parsed(source, "sparse matrix", lambda: matrix.check_format(full_check=True))
    return matrix.tocoo()


def only_matrix(source: Source, arrays: dict[str, Any]) -> Any:
    """The one array that is not a scalar; of several, the one that is not a vector either."""
    arrays = {name: array for name, array in arrays.items() if max(array.shape, default=0) > 1} or arrays
    arrays = {name: a for name, a in arrays.items() if a.ndim == 2 and min(a.shape) > 1} or arrays
    if len(arrays) != 1:
        names = ", ".join(map(shown, list(arrays)[:5])) or "none"
        raise source.error(None, f"expected one matrix, found {names}; save the one to read by itself")
    return _checked(source, *arrays.values())


def exact(source: Source, matrix: Any) -> Any:
    try:
        return Entries.of(matrix) if hasattr(matrix, "tocoo") else matrix
    except InputError as error:
        raise source.error(None, str(error)) from None


def matrix(source: Source) -> Any:
    if npy.recognises(source):  # an archive of one array is unpacked like any other
        return npy.values(source)
    parts = members(source.name, source.data)
    if "format.npy" not in parts:
        arrays = {name.removesuffix(".npy"): npy.values(Source(source.name, parts[name])) for name in parts}
        return only_matrix(source, arrays)
    load_npz = imported("scipy.sparse").load_npz
    return _checked(source, parsed(source, ".npz file", lambda: load_npz(io.BytesIO(source.data))))


def values(source: Source) -> Any:
    return exact(source, matrix(source))


def read(source: Source, options: ReadOptions) -> RawGraph:
    return from_array(source, matrix(source), options)
