"""What `--draw` writes: a figure, a bare image or a film."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

from typer import Option

from dfes import plots
from dfes.plots.films import require_frames
from dfes_core.errors import notice
from dfes_core.exact.integers import at_least

from .given import only_with
from .options import PLOT_SUFFIXES, check_picture

Frames = Annotated[
    int | None,
    Option(metavar="N", help="Thin a film to at most so many; by default 150, or 50 for a growing pile."),
]
Bare = Annotated[bool, Option("--bare", help="Draw only the sites, a pixel each, to a .png that reads back.")]


@dataclass(frozen=True)
class Drawing:
    """It checks the options when it is made, which is before the work."""

    path: str | None
    frames: int | None = None
    bare: bool = False
    may_be_a_film: bool = True

    def __post_init__(self) -> None:
        check_picture(self.path, (".png",) if self.bare else (*PLOT_SUFFIXES, *[".gif"] * self.may_be_a_film))
        if not self.is_film:
            only_with("--draw FILE.gif", "frames")
        elif self.frames is not None:
            at_least(self.frames, 2, "the number of frames")
        if self.path is None:
            only_with("--draw FILE.png", "bare")

    @property
    def is_film(self) -> bool:
        return Path(self.path or "").suffix.lower() == ".gif"

    def check_length(self, states: int) -> None:
        """Refuse, before the work, a film of so many states that is not thinned enough to fit in memory."""
        if self.frames is not None:
            require_frames(min(self.frames, states))

    def write(self, still: Any, moving: Any = None) -> None:
        """A picture of the first, or a film of the second."""
        if self.path is None:
            return
        if self.is_film:
            (film := plots.animate(moving, frames=self.frames)).save(self.path)
            if len(film) <= film.times[-1]:
                notice(f"{self.path} is thinned to {len(film):,} frames; --frames sets their number")
        elif self.bare:
            plots.save_image(still, self.path)
        else:
            plots.write_drawing(self.path, still)
