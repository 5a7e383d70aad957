"""Pictures as heights and as masks, before and after Pillow has saved them again."""

import io
import struct
import warnings
import zlib

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from oracles import DATA, write
from PIL import Image
from PIL.PngImagePlugin import PngInfo

from dfes import InputError, Notice, load_configuration, load_graph, region, save_image

HEIGHTS = [3, 2, 3, 1, 0, 2, 3, 3, 1, 0, 2, 1]  # those of the stored pictures, on box:3x4 or disc:4
GRID = np.array(HEIGHTS, np.uint8).reshape(3, 4)
STORED = DATA / "stored"


def saved(picture, kind="PNG", **settings):
    picture.save(stream := io.BytesIO(), kind, **settings)
    return stream.getvalue()


def sites(path, graph):
    return list(load_configuration(path, graph)[1:])


def reindexed(picture):
    """Return the same pixels with a palette of only the colours in use, in the order of their red."""
    pixels = np.array(picture.convert("RGBA"))
    colours, places = np.unique(pixels.reshape(-1, 4), axis=0, return_inverse=True)
    again = Image.frombytes("P", picture.size, places.astype(np.uint8).tobytes())
    again.putpalette(colours[:, :3].tobytes())
    again.info["transparency"] = colours[:, 3].tobytes()
    return again


def with_reversed_palette(picture):
    return picture.remap_palette(list(range(255, -1, -1)))


RESAVES = {
    "as it is": saved,
    "optimised": lambda picture: saved(picture, optimize=True),
    "reindexed": lambda picture: saved(reindexed(picture)),
    "reversed": lambda picture: saved(with_reversed_palette(picture)),
    "rgba": lambda picture: saved(picture.convert("RGBA")),
    "rgb": lambda picture: saved(picture.convert("RGBA").convert("RGB")),
    "quantised": lambda picture: saved(picture.convert("RGBA").convert("RGB").quantize()),
    "bmp": lambda picture: saved(with_reversed_palette(picture), "BMP"),
    "ppm": lambda picture: saved(picture.convert("RGBA").convert("RGB"), "PPM"),
}


@pytest.mark.parametrize("resave", RESAVES)
@settings(max_examples=6)
@given(
    heights=st.lists(st.integers(0, 3) | st.integers(0, 40), min_size=12, max_size=12),
    graph=st.sampled_from(["box:3x4", "disc:4"]),
    cmap=st.sampled_from([None, "gray", "viridis_r", ["white", "red", "white", "black"]]),
)
def test_heights_survive_a_lossless_resave(resave, heights, graph, cmap):
    save_image(graph, heights, "first.png", cmap=cmap)
    assert sites("first.png", graph) == heights
    with Image.open("first.png") as picture:
        write("again", RESAVES[resave](picture))
    try:
        found = sites("again", graph)
    except InputError as error:
        assert "too few colours" in str(error)
        assert len(set(heights)) < 3
    else:
        assert found == heights


def test_the_colours_stay_close_to_those_that_were_asked_for():
    save_image("box:1x4", [0, 1, 2, 3], "p.png", cmap=["white", "red", "blue", "black"])
    with Image.open("p.png") as picture:
        drawn = np.array(picture.convert("RGB"), int)[0]
        assert np.array(picture).tolist() == [[0, 1, 2, 3]]
    assert abs(drawn - [(255, 255, 255), (255, 0, 0), (0, 0, 255), (0, 0, 0)]).max() <= 10


@pytest.mark.parametrize(
    ("name", "graph", "factor"),
    [
        *((f"1-{colours}", "box:3x4", 1) for colours in ("default", "grey", "reversed", "listed")),
        *((f"{version}-disc", "disc:4", 1) for version in (1, 2)),
        *((f"{version}-tall", "disc:4", 100) for version in (1, 2)),
    ],
)
def test_stored_pictures(name, graph, factor):
    with warnings.catch_warnings(action="error" if factor == 1 else "ignore"):
        assert sites(STORED / f"picture-{name}.png", graph) == [factor * height for height in HEIGHTS]
        if graph == "disc:4" and name != "1-tall":  # version 1 lost the outside at 16 bits
            assert (region(STORED / f"picture-{name}.png").mask == load_graph(graph).mask).all()


def test_a_picture_of_version_1_whose_palette_was_reordered():
    with Image.open(STORED / "picture-1-default.png") as picture:
        write("again.png", saved(reindexed(picture)))
    with pytest.raises(InputError, match="palette has been reordered"):
        sites("again.png", "box:3x4")


def test_a_later_version_and_a_foreign_colour_are_refused():
    save_image("box:3x4", HEIGHTS, "p.png")
    with Image.open("p.png") as picture:
        painted = picture.convert("RGB")
    painted.putpixel((0, 0), (9, 9, 9))
    for version, cause in (("2", "gained colours"), ("3", "a later dfes")):
        label = PngInfo()
        label.add_text("dfes-picture", version)
        with pytest.raises(InputError, match=cause):
            sites(write("q.png", saved(painted, pnginfo=label)), "box:3x4")


@pytest.mark.parametrize("heights", [[300] + [0] * 11, [65535, *range(11)], [300] * 12])
def test_transparency_survives_at_16_bits(heights):
    save_image("disc:4", heights, "p.png")
    with Image.open("p.png") as picture:
        write("again.png", saved(picture))
    for name in ("p.png", "again.png"):
        assert (load_graph(name).mask == load_graph("disc:4").mask).all()
        assert sites(name, "disc:4") == heights


PILLOW_WRITERS = {
    "grey": lambda levels: saved(Image.fromarray(levels)),
    "16 bits": lambda levels: saved(Image.fromarray(levels.astype(np.uint16))),
    "rgb": lambda levels: saved(Image.fromarray(levels).convert("RGB")),
    "grey and alpha": lambda levels: saved(Image.fromarray(levels).convert("LA")),
    "grey palette": lambda levels: saved(reindexed(Image.fromarray(levels))),
    "bmp": lambda levels: saved(Image.fromarray(levels), "BMP"),
    "pgm": lambda levels: saved(Image.fromarray(levels), "PPM"),
    "pgm and a newline": lambda levels: saved(Image.fromarray(levels), "PPM") + b"\n",
    "pgm from Windows": lambda levels: b"P5\r\n4 3\r\n255\r\n" + levels.tobytes() + b"\r\n",
}


@pytest.mark.parametrize("writer", PILLOW_WRITERS)
@settings(max_examples=8)
@given(levels=arrays(np.uint8, (3, 4), elements=st.sampled_from([0, 1, 2, 10, 13, 32, 48, 127])))
def test_grey_levels_are_the_heights(writer, levels):
    assert sites(write("p", PILLOW_WRITERS[writer](levels)), "box:3x4") == levels.ravel().tolist()


def with_palette(colours):
    picture = Image.frombytes("P", (4, 3), GRID.tobytes())
    picture.putpalette([level for colour in colours for level in colour])
    return picture


@pytest.mark.parametrize("kind", ["PNG", "BMP"])
def test_the_palettes_of_other_programs(kind):
    coloured = with_palette([(255, 255, 255), (0, 128, 0), (128, 0, 128), (255, 255, 0)])
    with pytest.warns(Notice, match="places of its colours"):
        assert sites(write("p", saved(coloured, kind)), "box:3x4") == HEIGHTS
    stretched = with_palette([(85 * height,) * 3 for height in range(4)])
    with pytest.raises(InputError, match="grey levels or their places"):
        sites(write("p", saved(stretched, kind)), "box:3x4")


MASK = GRID > 0


def with_transparent_level(dtype, inside, outside):
    return saved(Image.fromarray(np.where(MASK, inside, outside).astype(dtype)), transparency=outside)


@pytest.mark.parametrize(
    "content",
    [
        with_transparent_level(np.uint16, 5, 9000),
        with_transparent_level(np.uint8, 5, 200),
        saved(Image.fromarray(~MASK), transparency=1),
        saved(Image.fromarray(MASK), "PPM"),
        saved(Image.fromarray(MASK), "BMP"),
        saved(Image.fromarray(MASK).convert("RGB"), "PPM"),
        "P1\n# 1 is black\n4 3\n0 0 0 0\n1 0 0 0\n0 1 0 0\n",
        "P1 4 3\n000010000100",
        "P3 4 3 1\n" + " ".join(str(int(inside)) for inside in MASK.flat for _ in range(3)),
    ],
    ids=range(9),
)
def test_masks(content):
    with warnings.catch_warnings(action="error"):
        assert (load_graph(write("mask", content)).mask == MASK).all()


def test_an_edge_list_that_begins_as_a_picture_does():
    assert load_graph(write("g", "P1 7 1\nP4 7 1\nP1 8 1\nP4 8 1\n")).vertices == ("P1", "7", "P4", "8")


def test_one_transparent_pixel_draws_a_notice():
    picture = Image.fromarray(MASK).convert("RGBA")
    picture.putpixel((0, 0), (255, 255, 255, 0))
    with pytest.warns(Notice, match="1 transparent pixel, so all that is opaque"):
        assert load_graph(write("mask.png", saved(picture))).mask.sum() == 11


def png(width, height, rows, interlaced):
    header = b"IHDR" + struct.pack(">IIBBBBB", width, height, 8, 0, 0, 0, interlaced)
    chunks = (header, b"IDAT" + zlib.compress(b"".join(bytes([0, *row]) for row in rows)), b"IEND")
    return b"\x89PNG\r\n\x1a\n" + b"".join(
        (len(chunk) - 4).to_bytes(4) + chunk + zlib.crc32(chunk).to_bytes(4) for chunk in chunks
    )


@pytest.mark.parametrize(("rows", "interlaced"), [([[1, 2], [3, 1]], 0), ([[1], [2], [3, 1]], 1)])
def test_a_png_with_too_few_rows(rows, interlaced):
    assert sites(write("whole.png", png(2, 2, rows, interlaced)), "box:2") == [1, 2, 3, 1]
    path = write("short.png", png(2, 2, rows[:-1], interlaced))
    with pytest.raises(InputError, match="fewer rows than its header declares"):
        sites(path, "box:2")
    with pytest.raises(InputError, match="fewer rows than its header declares"):
        load_graph(path)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"P5 4 3 255\n" + GRID.tobytes() + b"\1", "declares 12 pixels, and holds 13"),
        (saved(Image.fromarray(MASK), "PPM"), "1 is black"),
        (saved(Image.fromarray(GRID), "GIF"), "only PNG, BMP and Netpbm"),
    ],
    ids=range(3),
)
def test_refused_heights(content, cause):
    with pytest.raises(InputError, match=cause):
        sites(write("p", content), "box:3x4")
