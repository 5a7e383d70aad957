"""Colours for integers of any size."""

from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Colormap, ListedColormap, Normalize, is_color_like
from matplotlib.ticker import MaxNLocator

from dfes_core.errors import InputError, shown
from dfes_core.exact.arrays import Array

from .marks import TOPPLING, short

_SHADES = 256
_MOST_TICKS = 10  # heights, up to which each is named on the bar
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

    `beyond` is "min", "max" or "both" if values past those ends have a colour of their own.
    """

    def __init__(
        self,
        low: int,
        high: int,
        label: str = "height",
        colours: Any = "viridis",
        beyond: str | None = None,
        most: int = _SHADES,
    ) -> None:
        self.low, self.high, self.label = low, high, label
        self._size = max(abs(low), abs(high))
        self._huge = self._size > _SAFE_IN_DOUBLE
        self._beyond = None if self._huge else beyond
        count = min(high - low + 1, most)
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
        if self._size < _EXACT_IN_SINGLE and values.dtype != object:  # rounding cannot cross an end
            values = values.astype(np.float32)
        inside = np.clip(
            values,
            self.low - (self._beyond in ("min", "both")),
            self.high + (self._beyond in ("max", "both")),
        )
        return np.asarray(inside, np.float32 if self._size < _EXACT_IN_SINGLE else float)

    def palette(self) -> Array:
        """Red, green and blue, as bytes, for each shade."""
        return np.asarray(self.cmap(np.arange(self.cmap.N), bytes=True)[:, :3])

    def ink(self, shade: float) -> str:
        """A colour of text that can be read on this shade."""
        red, green, blue, _ = self.cmap(self.norm(shade))
        return "black" if 0.3 * red + 0.59 * green + 0.11 * blue > 0.5 else "white"

    def bar(self, axes: Any, *, shared: list[Any] | None = None) -> None:
        """A colour bar as tall as `axes`, or one beside all the `shared` Axes."""
        place = {"ax": shared, "fraction": 0.04} if shared else {"cax": axes.inset_axes((1.04, 0, 0.04, 1))}
        ticks = MaxNLocator(_MOST_TICKS if self.cmap.N <= _MOST_TICKS else 6, integer=True, min_n_ticks=1)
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


class ToppleScale(Scale):
    """The stable heights of some sites; red for any that topples, and grey for one below them all."""

    def __init__(self, degrees: Array, thresholds: Array, colours: Any = None, most: int = _SHADES) -> None:
        low, high = min(0, int((thresholds - degrees).min())), int(thresholds.max()) - 1
        if isinstance(colours, list | tuple) and low == 0 and high < len(colours):
            colours = colours[: high + 1]
        super().__init__(
            low,
            max(low, high),
            "height; red topples",
            "viridis" if colours is None else colours,
            "both",
            most,
        )
        self.cmap = self.cmap.with_extremes(under=_ASIDE, over=TOPPLING)

    def places(self, heights: Array, toppling: Array) -> Array:
        """In `whole_palette`."""
        shades = np.maximum(np.asarray(self.norm(self.shades(heights))) * self.cmap.N, 0)
        stable = np.where(heights < self.low, 0, 1 + np.minimum(shades, self.cmap.N - 1).astype(np.uint8))
        return np.where(toppling, np.uint8(self.cmap.N + 1), stable)

    def whole_palette(self) -> Array:
        """Grey, then the stable heights, then red."""
        return np.asarray(self.cmap(np.arange(-1, self.cmap.N + 1), bytes=True)[:, :3])

    def height_of(self, shade: int) -> int:
        """The one in the middle, if a shade stands for many."""
        return self.low + (2 * shade + 1) * (self.high - self.low + 1) // (2 * self.cmap.N)
