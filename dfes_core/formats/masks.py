"""A file that marks the cells of a region."""

import numpy as np

from ..errors import flag, notice
from ..exact.arrays import Array
from ..exact.sparse import Entries
from ..graphs.admission import ReadOptions
from ..graphs.edges import check_sites
from ..memory import require_memory
from ..notation import counted
from .detection import marked_format
from .readers import pictures
from .text import Source
from .values import contents, read_matrix

_BYTES_PER_PIXEL = 24


def _from_picture(source: Source) -> Array:
    """What is opaque, if anything is transparent; and otherwise what is light."""
    rows, columns = pictures.shape(source)
    check_sites(source.name, rows * columns)
    require_memory(_BYTES_PER_PIXEL * rows * columns, f"the pixels of {source.name}")
    light, opaque, is_saved_here = pictures.lightness(source)
    if not opaque.all():
        if not is_saved_here and opaque.any() and np.ptp(light[opaque]):
            notice(
                f"{source.name} has {counted(int((~opaque).sum()), 'transparent pixel')}, so all that is "
                "opaque was taken as the region, whether light or dark"
            )
        return opaque
    mask: Array = light > (int(light.min()) + int(light.max())) // 2 if np.ptp(light) else light > 0
    if mask[[0, -1]].all() and mask[:, [0, -1]].all() and not mask.all():
        notice(f"{source.name}: the light pixels were taken as the region, and the dark ones as its holes")
    return mask


def read_mask(source: Source, options: ReadOptions) -> Array:
    """From a picture, or from an array or a table in which all but 0 is inside."""
    if pictures.recognises(source):
        if given := options.about_a_file:
            raise source.error(None, f"{flag(given[0])} has no meaning for a picture")
        return _from_picture(source)
    if options.columns is not None:
        raise source.error(None, f"{flag('columns')} are those of an edge list, and this is read as a mask")
    format = marked_format(source, options.format)
    if format and format.names[0] == "npy" and not (options.header or options.sheet):
        return np.asarray(contents(source, format))  # it may have three dimensions
    found = read_matrix(source, options)
    return found.dense() if isinstance(found, Entries) else found
