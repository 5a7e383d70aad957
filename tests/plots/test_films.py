"""True geometry, bare images and films."""

import base64
import io
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from matplotlib.colors import to_rgb
from matplotlib.path import Path as Outline
from PIL import Image

import dfes
from dfes import Configuration, InputError
from dfes.plots import layouts
from dfes.plots.cells import Cells, tiling_of
from dfes.plots.marks import TOPPLING

RED = [round(255 * part) for part in to_rgb(TOPPLING)]
MASK = np.random.default_rng(0).random((7, 9)) < 0.8


@pytest.mark.parametrize(("lattice", "corners"), [("triangular", 6), ("honeycomb", 3)])
def test_cells_are_regular_and_share_a_side_just_where_sites_are_neighbours(lattice, corners):
    graph = dfes.region(MASK, lattice)
    (cells,) = dfes.draw(graph, values := np.arange(len(graph)) % 3).axes[0].collections
    outlines = np.array([path.vertices[:corners] for path in cells.get_paths()])
    assert len(outlines) == MASK.sum() and cells.get_array().tolist() == values[1:].tolist()
    sides = np.linalg.norm(outlines - np.roll(outlines, 1, axis=1), axis=2)
    radii = np.linalg.norm(outlines - outlines.mean(axis=1, keepdims=True), axis=2)
    assert np.ptp(sides) < 1e-9 and np.ptp(radii) < 1e-9
    shared = (np.linalg.norm(outlines[:, None, :, None] - outlines[None, :, None], axis=-1) < 1e-9).sum(
        axis=(2, 3)
    )
    assert ((shared == 2) == nx.to_numpy_array(graph.to_networkx())[1:, 1:]).all()


@pytest.mark.parametrize("lattice", ["triangular", "honeycomb"])
def test_each_pixel_lies_in_its_cell(lattice):
    cells = Cells(tiling_of(dfes.region(MASK, lattice)), MASK)
    pixels, wanted = cells.pixels(256), -1
    scale = 256 / (cells.high - cells.low).max()
    points = cells.low + (np.argwhere(pixels < np.inf)[:, ::-1] + 0.5) / scale
    for flat, outline in zip(np.flatnonzero(MASK), cells.outlines(*np.nonzero(MASK))):
        wanted = np.where(Outline(outline).contains_points(points), flat, wanted)
    assert (pixels.ravel() != wanted).mean() < 0.002  # those on a border may go either way


def test_nothing_is_drawn_outside_a_region():
    picture = dfes.draw(Configuration.identity(dfes.region(MASK))).axes[0].images[0].get_array()
    assert (picture.mask == ~MASK).all()
    large = dfes.draw(Configuration.identity("hexagon:40")).axes[0].images[0].get_array()
    assert 1 - large.mask.mean() == pytest.approx(3 / 4, abs=0.02)  # a regular hexagon in its frame


@pytest.mark.parametrize("lattice", ["square", "triangular", "honeycomb", "moore"])
def test_a_bare_image_reads_back(lattice, recwarn):
    grown, graph = dfes.pile(3000, 1, lattice), dfes.region(MASK, lattice)
    dfes.save_image(grown, "pile.png")
    assert dfes.load_configuration("pile.png", grown.graph)[1:] == tuple(grown.final.ravel())
    with Image.open("pile.png") as picture:
        assert len(picture.convert("RGB").getcolors()) == len(np.unique(grown.final))
    dfes.save_image(neutral := Configuration.identity(graph), "e.png", cmap="magma")
    assert neutral == dfes.load_configuration("e.png", graph) and not recwarn
    assert (dfes.region("e.png", lattice).mask == MASK).all()
    dfes.save_image(300 * neutral, "tall.png")
    assert 300 * neutral == dfes.load_configuration("tall.png", graph)


def share_of_red(frame):
    """Within the picture, which the key is beside."""
    return (np.array(frame.convert("RGB"))[26:506, 12:492] == RED).all(axis=2).mean()


def test_an_avalanche_step_by_step():
    c = Configuration.max_stable("box:20") + {(3, 4): 10**3}
    film = dfes.animate(found := dfes.avalanche(c), frames=12)
    assert len(film) == 12 and (film.times[0], film.times[-1]) == (0, found.duration)
    assert np.ptp(np.diff(film.times)) <= 1 and f"12 frames, for steps 0 to {found.duration}" in repr(film)
    for time in range(found.duration + 1):
        if time in film.times:
            assert share_of_red(film.frames[film.times.index(time)]) == pytest.approx(len(c.unstable) / 400)
        c = c.fire(c.unstable)
    last = np.array(film.frames[-1])[26 + 12 : 506 : 24, 12 + 12 : 492 : 24]
    assert (last - 1 == c.to_numpy()).all()


def test_a_film_is_saved_and_plays_in_a_notebook():
    film = dfes.animate(dfes.Sandpile("cycle:4").orbit([2, 1, 0, 1]))
    film.save("orbit.gif")
    with Image.open("orbit.gif") as saved:
        assert film.times == (0, 1, 2, 3) and saved.n_frames == 4
        for number, frame in enumerate(film.frames):
            saved.seek(number)
            assert saved.convert("RGB").tobytes() == frame.convert("RGB").tobytes()
    assert base64.b64encode(Path("orbit.gif").read_bytes()).decode() in film._repr_html_()


@pytest.mark.parametrize(
    "graph", ["petersen", "hexagon:3", "box:3x3x3", "cycle:70", "box:1x900", nx.star_graph(500)]
)
def test_any_sequence_on_any_graph(graph):
    size = len(dfes.load_graph(graph))
    states = [np.zeros(size, int), np.full(size, 10**40), np.full(size, -1)]
    film = dfes.animate(graph, iter(states))
    assert len(film) == 3 and share_of_red(film.frames[1]) > share_of_red(film.frames[0])
    assert len(dfes.animate([dfes.Divisor(graph, state) for state in states[:1]])) == 1


@pytest.mark.parametrize("lattice", ["square", "honeycomb", "cubic"])
def test_a_growing_pile(lattice):
    film = dfes.animate(dfes.pile(1000, lattice=lattice), frames=5)
    covered = [(np.isin(np.array(frame)[26:, :-104], range(2, 9))).sum() for frame in film.frames]
    assert film.times == (0, 250, 500, 750, 1000) and covered == sorted(set(covered))


def test_plot_takes_an_avalanche_and_a_pile():
    assert len(dfes.plot(dfes.avalanche("hexagon:3", {(3, 3): 50})).axes) == 2
    assert Image.open(io.BytesIO(dfes.pile(50, 1, "triangular")._repr_png_())).format == "PNG"


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: dfes.animate("box:3"), "a film shows"),
        (lambda: dfes.animate("cycle:3", [1, 2, 3]), "for one, pass avalanche"),
        (lambda: dfes.animate("cycle:3", []), "at least one"),
        (lambda: dfes.animate(dfes.pile(5), frames=1), "at least 2"),
        (lambda: dfes.animate(dfes.pile(5), sink=0), "knows its sinks"),
        (lambda: dfes.animate(dfes.pile(5), simple=True), "none was given"),
        (lambda: dfes.animate(dfes.pile(5)).save("a.mp4"), r"\.gif"),
        (lambda: dfes.save_image(dfes.pile(5, -1), "a.png"), "from 0 to"),
        (lambda: dfes.save_image(dfes.pile(5), "a.jpg"), r"\.png"),
        (lambda: dfes.save_image("petersen", {}, "a.png"), "two dimensions"),
    ],
)
def test_refusals(call, cause):
    with pytest.raises(InputError, match=cause):
        call()


def test_from_the_shell(dfes):
    done = dfes("sink", "disc:12", "--pile", 300, "--draw", "a.gif", "--frames", 7)
    assert done.code == 0 and "thinned to 7 frames" in done.err and Image.open("a.gif").n_frames == 7
    assert dfes("pile", 50, "--draw", "g.gif", "--frames", 3).code == 0 and Image.open("g.gif").n_frames == 3
    assert dfes("identity", "disc:9", "--draw", "e.png", "--bare").code == 0 and Image.open("e.png").size == (
        9,
        9,
    )
    assert dfes("sink", "disc:9", "e.png", "--json").json["is_recurrent"]
    for line in (
        "identity box:3 --draw e.gif",
        "pile 9 --draw p.png --frames 3",
        "pile 9 --draw p.svg --bare",
    ):
        assert dfes(*line.split()).code == 2


LIEB = [(0, 1, (0, 0)), (1, 0, (0, 1)), (0, 2, (0, 0)), (2, 0, (1, 0))]


@pytest.mark.parametrize(
    "lattice",
    [
        "kagome",
        dfes.Lattice(LIEB),
        dfes.Lattice(LIEB, [(0.1, 0), (2, -0.7), (0.6, 0.2)]),
        dfes.Lattice([(0, 0, (1, 0)), (0, 0, (0, 1)), (0, 1, (0, 0))]),
        dfes.Lattice([(0, 0, (1, 0)), (0, 0, (0, 1)), (0, 0, (1, 2))]),
    ],
    ids=["kagome", "lieb", "placed", "pendant", "leaning"],
)
def test_the_polygons_of_any_lattice_fill_the_plane_and_hold_their_pixels(lattice):
    tiling = tiling_of(dfes.region(MASK, lattice))
    x, y = np.moveaxis(tiling.polygons(), -1, 0)
    areas = abs((x * np.roll(y, -1, axis=1) - y * np.roll(x, -1, axis=1)).sum(axis=1)) / 2
    assert areas.sum() == pytest.approx(tiling.row_height)
    cells = Cells(tiling, MASK)
    pixels = cells.pixels(256)
    points = cells.low + (np.argwhere(pixels < np.inf)[:, ::-1] + 0.5) * (cells.high - cells.low).max() / 256
    wanted = -1
    for flat, outline in zip(np.flatnonzero(MASK), cells.outlines(*np.nonzero(MASK))):
        wanted = np.where(Outline(outline).contains_points(points), flat, wanted)
    assert (pixels.ravel() != wanted).mean() < 0.01  # those on a border may go either way


@pytest.mark.parametrize("lattice", ["kagome", dfes.Lattice(LIEB)], ids=["kagome", "lieb"])
@pytest.mark.parametrize("grains", [0, 5, 300])
def test_the_picture_of_a_pile_holds_every_grain(lattice, grains):
    grown = dfes.pile(grains, lattice=lattice)
    (cells,) = dfes.draw(grown).axes[0].collections
    assert cells.get_array().sum() == grains
    assert dfes.animate(grown, frames=3).times[-1] == grains


def test_a_ladder_is_drawn_with_two_rails():
    ladder = dfes.Lattice([(0, 1, (0,)), (0, 0, (1,)), (1, 1, (1,))])
    assert layouts.places(ladder.box(3))[1:] == pytest.approx(
        np.array([(x, y) for x in range(3) for y in (0, -1)])
    )
    assert np.hypot(*layouts.places(ladder.torus(5)).T) == pytest.approx([1, 0.7] * 5)
