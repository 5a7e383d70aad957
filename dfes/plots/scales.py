"""Colours for integers of any size."""

from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.ticker import MaxNLocator

from dfes_core.exact.arrays import Array

from .style import short

_SHADES = 256
_EXACT_IN_SINGLE, _SAFE_IN_DOUBLE = 2**22, 10**12


class Scale:
    """The integers `low`..`high`. They are drawn as themselves, or if huge by their place in the range."""

    def __init__(self, low: int, high: int, label: str = "height", colours: str = "viridis") -> None:
        self.low, self.high, self.label = low, high, label
        self._size = max(abs(low), abs(high))
        self._huge = self._size > _SAFE_IN_DOUBLE
        count = min(high - low + 1, _SHADES)
        first, last = (0, count - 1) if self._huge else (low, high)
        self.norm = Normalize(first - 0.5, last + 0.5)
        self.cmap = colormaps[colours].resampled(count)

    @classmethod
    def of(cls, values: Array) -> "Scale":
        return cls(int(values.min()), int(values.max()))

    @classmethod
    def residues(cls, modulus: int) -> "Scale":
        return cls(0, modulus - 1, f"value mod {short(modulus)}", "cividis")

    def shades(self, values: Array) -> Array:
        """Floats for `norm`. A value outside the range counts as the nearer end."""
        if self._huge:
            above = np.clip(values.astype(object), self.low, self.high) - self.low
            return np.asarray(above * self.cmap.N // (self.high - self.low + 1), float)
        inside = np.clip(values, self.low, self.high)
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
            ScalarMappable(self.norm, self.cmap), label=self.label, ticks=ticks, **place
        )
        if self._huge:
            ends = short(self.low), short(self.high)
            top = f"+{short(self.high - self.low)}" if ends[0] == ends[1] else ends[1]
            labels = {self.cmap.N - 1: top, 0: ends[0]}
            bar.set_ticks(list(labels), labels=list(labels.values()))
