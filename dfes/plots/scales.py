"""Colours for integers of any size."""

from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Colormap, ListedColormap, Normalize, is_color_like
from matplotlib.ticker import MaxNLocator

from dfes_core.errors import InputError, shown
from dfes_core.exact.arrays import Array

from .style import short

_SHADES = 256
_ASIDE = "0.82"  # the grey of a value that is off the scale
_EXACT_IN_SINGLE, _SAFE_IN_DOUBLE = 2**22, 10**12


def _colour_map(colours: Any) -> Colormap:
    if isinstance(colours, Colormap):
        return colours
    if isinstance(colours, str) and colours in colormaps:
        return colormaps[colours]
    if isinstance(colours, list | tuple) and colours and all(map(is_color_like, colours)):
        return ListedColormap(list(colours))
    raise InputError(f"cmap is a matplotlib colour map, its name, or a list of colours; not {shown(colours)}")


class Scale:
    """The integers `low`..`high`. They are drawn as themselves, or if huge by their place in the range.

    `beyond` is "min" or "max" if values past that end are to be grey.
    """

    def __init__(
        self, low: int, high: int, label: str = "height", colours: Any = "viridis", beyond: str | None = None
    ) -> None:
        self.low, self.high, self.label = low, high, label
        self._size = max(abs(low), abs(high))
        self._huge = self._size > _SAFE_IN_DOUBLE
        self._beyond = None if self._huge else beyond
        count = min(high - low + 1, _SHADES)
        first, last = (0, count - 1) if self._huge else (low, high)
        self.norm = Normalize(first - 0.5, last + 0.5)
        self.cmap = _colour_map(colours).resampled(count)
        if self._beyond:
            self.cmap = self.cmap.with_extremes(under=_ASIDE, over=_ASIDE)

    @classmethod
    def of(cls, values: Array, **style: Any) -> "Scale":
        low, high = int(values.min()), int(values.max())
        if isinstance(listed := style.get("colours"), list | tuple) and low >= 0 and high < len(listed):
            low, high = 0, len(listed) - 1  # a colour for each height
        return cls(low, high, **style)

    @classmethod
    def residues(cls, modulus: int, colours: Any = "cividis") -> "Scale":
        return cls(0, modulus - 1, f"value mod {short(modulus)}", colours)

    def shades(self, values: Array) -> Array:
        """Floats for `norm`. A value outside the range counts as the nearer end, unless it is to be grey."""
        if self._huge:
            above = np.clip(values.astype(object), self.low, self.high) - self.low
            return np.asarray(above * self.cmap.N // (self.high - self.low + 1), float)
        inside = np.clip(values, self.low - (self._beyond == "min"), self.high + (self._beyond == "max"))
        return np.asarray(inside, np.float32 if self._size < _EXACT_IN_SINGLE else float)

    def ink(self, shade: float) -> str:
        """A colour of text that can be read on this shade."""
        red, green, blue, _ = self.cmap(self.norm(shade))
        return "black" if 0.3 * red + 0.59 * green + 0.11 * blue > 0.5 else "white"

    def bar(self, axes: Any, *, shared: list[Any] | None = None) -> None:
        """A colour bar as tall as `axes`, or one beside all the `shared` Axes."""
        place = {"ax": shared, "fraction": 0.04} if shared else {"cax": axes.inset_axes((1.04, 0, 0.04, 1))}
        ticks = MaxNLocator(6, integer=True, min_n_ticks=1)
        bar = axes.figure.colorbar(
            ScalarMappable(self.norm, self.cmap),
            label=self.label,
            ticks=ticks,
            extend=self._beyond or "neither",
            **place,
        )
        if self._huge:
            ends = short(self.low), short(self.high)
            top = f"+{short(self.high - self.low)}" if ends[0] == ends[1] else ends[1]
            labels = {self.cmap.N - 1: top, 0: ends[0]}
            bar.set_ticks(list(labels), labels=list(labels.values()))
