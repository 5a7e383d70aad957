"""A film, as its frames."""

import base64
import io
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from dfes_core.errors import InputError
from dfes_core.files import PathLike, atomic_open
from dfes_core.memory import require_memory
from dfes_core.notation import abridged, counted
from dfes_core.results import Result

if TYPE_CHECKING:
    from PIL.Image import Image

_SECONDS, _QUICKEST, _SLOWEST, _LAST = 8, 0.05, 0.5, 1.5  # of a film; of a frame; and of the last frame
_FEWEST_PIXELS = 120_000  # in a frame, with its margins, its caption and its key


def require_frames(count: int, pixels: int = _FEWEST_PIXELS) -> None:
    """Refuse a film that cannot fit in memory. This can be asked before the size of a frame is known."""
    require_memory(3 * count * pixels, f"a film of {counted(count, 'frame')}")


@dataclass(frozen=True, eq=False, repr=False)
class Film(Result):
    """What `animate` returns. A notebook plays it.

    `frames` are Pillow's images. `times` has the step of each, or for a growing pile its grains.
    """

    frames: tuple["Image", ...]
    times: tuple[int, ...]
    _unit: str

    def _key(self) -> tuple[Any, ...]:
        pictures = ((frame.size, frame.tobytes(), bytes(frame.getpalette() or ())) for frame in self.frames)
        return self.times, self._unit, tuple(pictures)

    def __len__(self) -> int:
        return len(self.frames)

    def __repr__(self) -> str:
        return f"<Film of {len(self):,} frames, for {self._unit}s 0 to {abridged(self.times[-1])}>"

    @cached_property
    def _gif(self) -> bytes:
        seconds = [min(max(_SECONDS / len(self), _QUICKEST), _SLOWEST)] * (len(self) - 1) + [_LAST]
        times = [round(1000 * each) for each in seconds]
        first, *rest = self.frames
        timing = {"duration": times if rest else times[0], "loop": 0}
        first.save(buffer := io.BytesIO(), "GIF", save_all=True, append_images=rest, optimize=False, **timing)
        return buffer.getvalue()

    def save(self, path: PathLike) -> None:
        """Write it as an animated GIF."""
        if Path(path).suffix.lower() != ".gif":
            raise InputError(f"cannot write {path}: the name of a film must end in .gif")
        with atomic_open(path, binary=True) as stream:
            stream.write(self._gif)

    def _repr_html_(self) -> str:
        source = f"data:image/gif;base64,{base64.b64encode(self._gif).decode()}"
        return f'<img alt="{repr(self).strip("<>")}" src="{source}">'
