"""NumPy's .npy."""

import io
import math

import numpy as np

from ...errors import InputError
from ...exact.arrays import Array
from ...graphs.admission import RawGraph, ReadOptions
from ..tables.matrix import from_array
from ..text import Source


def recognises(source: Source) -> bool:
    return source.data.startswith(b"\x93NUMPY")


def values(source: Source) -> Array:
    """Never unpickles, and believes the header only as far as the data goes."""
    stream, npy = io.BytesIO(source.data), np.lib.format
    try:
        old = npy.read_magic(stream) == (1, 0)
        shape, fortran, dtype = (npy.read_array_header_1_0 if old else npy.read_array_header_2_0)(stream)
    except Exception as error:  # NumPy lets its tokeniser's errors through
        raise source.error(None, f"the .npy header is damaged ({error})") from None
    if dtype.kind not in "iufb":
        raise source.error(None, f"the array holds {dtype}, not numbers; save it with an integer dtype")
    if any(type(side) is not int for side in shape):
        raise source.error(None, f"the .npy header is damaged: its shape {shape} is not made of integers")
    count = math.prod(shape)
    if not shape or min(shape) < 1 or count * dtype.itemsize > len(source.data) - stream.tell():
        raise InputError(f"{source.name}: the .npy file is empty, or cut short of its declared shape {shape}")
    return np.frombuffer(source.data, dtype, count, stream.tell()).reshape(
        shape, order="F" if fortran else "C"
    )


def read(source: Source, options: ReadOptions) -> RawGraph:
    return from_array(source, values(source), options)
