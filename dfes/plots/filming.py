"""Making a film. Each pixel knows its vertex, so a frame is a lookup in a palette, and needs no figure."""

from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image, ImageDraw, ImageFont

from dfes_core.durations import expect_time
from dfes_core.errors import flag
from dfes_core.notation import abridged

from .films import Film, require_frames
from .marks import short
from .painter import Painter
from .scales import ToppleScale
from .scenes import Scene

_SIDE, _LARGEST_SIDE = 480, 1024  # of the picture in pixels; a larger lattice gets more, up to the second
_MARGIN, _CAPTION, _KEY = 12, 26, 104  # pixels
_PIXEL_SECONDS = 3e-8  # to draw and to compress
_MOST_WRITTEN = 150  # sites that show their heights as numbers; more could not be read as they pass
_MOST_SWATCHES = 12  # heights that each have a line in the key
_FIXED = {"white": (255, 255, 255), "black": (0, 0, 0), "grey": (165, 165, 165)}
_WHITE, _BLACK, _GREY = range(256 - len(_FIXED), 256)  # their places in the palette
_MOST_SHADES = _WHITE - 2  # which leaves two for debts and for toppling


@cache
def _font(size: int) -> ImageFont.FreeTypeFont:
    from matplotlib import get_data_path

    return ImageFont.truetype(str(Path(get_data_path(), "fonts", "ttf", "DejaVuSans.ttf")), size)


@cache
def _stamp(text: str, size: int) -> Image.Image:
    """A text as a mask with no shades, which would not be in the palette."""
    left, top, right, bottom = map(int, _font(size).getbbox(text, mode="1"))
    stamp = Image.new("1", (right - left + 1, bottom - top + 1))
    ImageDraw.Draw(stamp).text((-left, -top), text, 1, _font(size))
    return stamp


def _write(
    picture: Image.Image, text: str, left: float, middle: float, size: int = 13, ink: int = _BLACK
) -> None:
    stamp = _stamp(text, size)
    picture.paste(ink, (round(left), round(middle - stamp.height / 2)), stamp)


def _draw_key(picture: Image.Image, scale: ToppleScale, left: int, *, topples: bool, debts: bool) -> None:
    """From the top: toppling, the stable heights, and what lies below them."""
    shades = np.unique(np.linspace(0, scale.cmap.N - 1, _MOST_SWATCHES).round().astype(int)).tolist()
    lines = [(1 + scale.cmap.N, "toppling")] * topples
    lines += [(1 + shade, short(scale.height_of(shade))) for shade in reversed(shades)]
    lines += [(0, f"below {short(scale.low)}")] * debts
    for number, (colour, text) in enumerate(lines):
        top = _CAPTION + 22 * number
        ImageDraw.Draw(picture).rectangle((left, top, left + 17, top + 17), colour, _GREY)
        _write(picture, text, left + 24, top + 9)


def film_of(scene: Scene, most: int, painter: Painter, colours: Any) -> Film:
    count = min(most, scene.span + 1)
    shown = painter.shown
    side = int(np.clip(max(scene.graph.shape or [0]), _SIDE, _LARGEST_SIDE))
    vertices, centres, room = painter.pixels(side)
    height = max(len(vertices), 22 * (_MOST_SWATCHES + 2)) + _CAPTION + _MARGIN
    width = max(vertices.shape[1], _SIDE // 2) + 2 * _MARGIN + _KEY
    require_frames(count, height * width)
    frame_seconds = _PIXEL_SECONDS * height * width + scene.state_seconds
    expect_time(count, frame_seconds, f"a film of {count:,} frames", f"{flag('frames')} sets their number")
    times = scene.times(count)
    scale = ToppleScale(scene.graph.degrees[shown], scene.thresholds[shown], colours, _MOST_SHADES)
    palette = np.zeros((256, 3), np.uint8)
    palette[: scale.cmap.N + 2], palette[_WHITE:] = scale.whole_palette(), list(_FIXED.values())
    inks = np.where(palette @ [0.3, 0.59, 0.11] > 128, _BLACK, _WHITE).tolist()
    written = np.flatnonzero(shown).tolist() if len(centres) and shown.sum() <= _MOST_WRITTEN else []
    frames, can_topple, debts = [], scene.can_topple, False
    for time, state in scene.at(times):
        places = scale.places(state, can_topple & (state >= scene.thresholds))
        debts = debts or not places[shown].all()
        canvas = np.full((height, width), _WHITE, np.uint8)
        window = canvas[_CAPTION : _CAPTION + len(vertices), _MARGIN : _MARGIN + vertices.shape[1]]
        window[...] = np.append(np.where(shown, places, _WHITE), [_GREY, _WHITE]).astype(np.uint8)[vertices]
        frames.append(picture := Image.fromarray(canvas))
        picture.putpalette(palette.tobytes())
        for vertex in written:
            text, (x, y) = short(int(state[vertex])), centres[vertex]
            size = int(min(16, 0.55 * room, 1.3 * room / len(text)))
            left = _MARGIN + x - _stamp(text, max(size, 1)).width / 2
            _write(picture, text, left, _CAPTION + y, max(size, 1), inks[places[vertex]])
        caption = f"{abridged(time)} grains" if scene.unit == "grain" else f"step {time:,} of {scene.span:,}"
        _write(picture, caption, _MARGIN, _CAPTION / 2, 14)
    for picture in frames:  # only now is it known whether any frame has a debt
        _draw_key(picture, scale, width - _KEY, topples=scene.unit == "step", debts=debts)
    return Film(tuple(frames), tuple(times), scene.unit)
