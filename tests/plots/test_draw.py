import io
import subprocess
import sys

import networkx as nx
import numpy as np
import pytest
from matplotlib.figure import Figure
from PIL import Image

from dfes import (
    Configuration,
    Divisor,
    HarmonicFunction,
    InputError,
    avalanche,
    draw,
    identity,
    load_graph,
    plot,
    stabilize,
)


def image(figure):
    return np.ma.filled(figure.axes[0].images[0].get_array(), -99).tolist()


def texts(figure, kind=None):
    return [text.get_text() for text in figure.axes[0].texts if text.get_gid() == kind]


def discs(figure):
    return figure.axes[0].collections[1]


def captions(figure):
    return [axes.child_axes[0].get_ylabel() for axes in figure.axes]


def outlined(axes):
    return [each for each in axes.get_children() if each.get_gid() == "toppling"]


def test_importing_loads_no_matplotlib():
    code = "import sys, dfes; dfes.plot, dfes.draw; sys.exit('matplotlib' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


@pytest.mark.parametrize("spec", ["torus:3x4", "grid:3x4", "box:3x4", "rook:3x4"])
def test_a_lattice_is_an_image_with_its_toppling_sites_marked(spec):
    graph, heights = load_graph(spec), np.arange(12).reshape(3, 4) % 7
    degree = graph.to_networkx().degree
    sites = [(row, column) for row in range(3) for column in range(4)]
    for values in (
        heights,
        heights.ravel().tolist(),
        {site: heights[site] for site in sites if heights[site]},
    ):
        figure = draw(spec, values)
        assert image(figure) == heights.tolist() and texts(figure) == list(map(str, heights.flat))
    marked = [tuple(np.round(patch.get_center())[::-1]) for patch in figure.axes[0].patches]
    assert marked == [site for site in sites if heights[site] >= degree[graph.vertices[graph.index(site)]]]


def test_a_network_has_its_heights_and_edges():
    figure = draw(nx.Graph(["ab", "bc", "ca", "cd"]), {"a": 2, "c": 2, "d": 1})
    axes = figure.axes[0]
    edges, nodes, toppling = axes.collections
    assert texts(figure) == ["2", "0", "2", "1"] and len(edges.get_segments()) == 4
    assert toppling.get_offsets().tolist() == nodes.get_offsets()[[0, 3]].tolist()


def test_sinks_stay_out_of_the_picture_and_the_scale():
    figure = draw("box:3", identity("box:3"))
    assert image(figure) == [[2, 1, 2], [1, 0, 1], [2, 1, 2]]
    assert figure.axes[0].images[0].get_clim() == (-0.5, 2.5)
    figure = draw("grid:2", [-50, 1, 2, 10**400], sink={0, (1, 1)})
    assert image(figure) == [[-99, 1], [2, -99]] and figure.axes[0].images[0].get_clim() == (0.5, 2.5)
    assert texts(draw("cycle:4", [-9, 1, 0, 1], sink=0)) == ["1", "0", "1"]


def test_three_dimensions_are_slices():
    heights = np.arange(12).reshape(2, 2, 3)
    figure = draw("box:2x2x3", heights)
    assert image(figure) == [[0, 1, 2, -99, 6, 7, 8], [3, 4, 5, -99, 9, 10, 11]]
    assert texts(figure) == ["slice 0", "slice 1"]


def test_a_large_lattice_keeps_every_site_and_lists_no_edges():
    graph, stripes = load_graph("box:700"), np.indices((700, 700))[1] % 2
    draw(graph, stripes).savefig("box.png")
    assert "edges" not in vars(graph)
    pixels = np.asarray(Image.open("box.png").convert("RGB"))
    yellow = pixels[len(pixels) // 3] @ [1, 0, -1] > 200
    assert (np.diff(yellow.astype(int)) == 1).sum() == 350 + 1  # and the colour bar


def test_huge_integers_keep_their_differences():
    figure = draw("grid:2", [10**5000 + step for step in (0, 2, 1, 3)])
    assert image(figure) == [[0, 2], [1, 3]] and texts(figure)[0] == "1.00e5000"
    figure.savefig(io.BytesIO())
    function = HarmonicFunction(2**300, (0, 2**299, 2**298, 0))
    assert image(draw("grid:2", function)) == [[0, 128], [64, 0]]


@pytest.mark.parametrize("graph", ["path:1", "path:2", "box:1", "torus:40", "cycle:60", nx.star_graph(500)])
def test_any_graph_draws_bare_and_with_values(graph):
    figure = Figure()
    bare, filled = figure.subplots(1, 2)
    assert draw(graph, ax=bare) is figure and draw(graph, {}, filled) is figure
    assert bare.has_data() and filled.has_data()


def test_names_stay_text_and_options_reach_the_graph():
    graph = nx.Graph([("$a{$", "b"), ("b", "c"), ("x", "y")])
    figure = draw(graph, largest_component=True)
    assert texts(figure) == [r"\$a{\$", "b", "c"]
    figure.savefig(io.BytesIO())


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"values": [1]}, "1 values"),
        ({"sink": 7}, "no vertex"),
        ({"sink": {0, 1, 2}}, "every"),
        ({"ax": 1}, "Axes"),
        ({"pos": {0: (0, 0), 1: (1, 1)}}, "no point for vertex 2"),
        ({"pos": [(0, 0), (1, 1), (2, np.nan)]}, "gives a point"),
        ({"pos": "circle"}, "gives a point"),
        ({"labels": ["a"]}, "each of the 3"),
        ({"labels": {5: "a"}}, "no vertex 5"),
        ({"values": {}, "cmap": "no such"}, "cmap is"),
        ({"cmap": "Reds"}, "none were given"),
        ({"values": Divisor("path:3", {})}, "is on path:3"),
    ],
)
def test_bad_input(arguments, cause):
    with pytest.raises(InputError, match=cause):
        draw("cycle:3", **arguments)


def test_names_stand_beside_values_and_parallel_edges_are_counted():
    chips = Divisor([("a", "b"), ("b", "c"), ("b", "c"), ("b", "c")], {"a": -1, "c": 5})
    for figure in (draw(chips), draw(chips.graph, chips), plot(chips)):
        assert (texts(figure), texts(figure, "name")) == (["−1", "0", "5"], ["a", "b", "c"])
        assert texts(figure, "multiplicity") == ["×3"] and captions(figure) == ["chips"]
    assert texts(draw(chips, labels={"b": "$x$"}), "name") == [r"\$x\$"]
    assert texts(draw(chips, labels=False), "name") == []
    assert (
        texts(draw("cycle:3", labels="xyz"))
        == texts(draw("grid:1x3", [0] * 3, labels="xyz"), "name")
        == [*"xyz"]
    )


def test_positions():
    assert discs(draw(nx.grid_2d_graph(30, 20), {})).get_offsets().tolist() == [
        [x, y] for x in range(30) for y in range(20)
    ]
    points = [[0, 0], [1, 0.5], [2, 0], [5, 5]]
    for pos in (points, np.array(points), dict(reversed(list(enumerate(points))))):
        assert discs(draw("torus:2", [0, 1, 2, 3], pos=pos)).get_offsets().tolist() == points


def test_colours():
    picture = draw("grid:2", [2, 3, 2, 1], cmap=["white", "black", "red", "blue"]).axes[0].images[0]
    assert picture.to_rgba(picture.get_array())[0, :, :3].tolist() == [[1, 0, 0], [0, 0, 1]]
    assert discs(draw("cycle:3", [0, 1, 1], cmap="Reds")).cmap.name == "Reds"


@pytest.mark.parametrize("sink", [0, 7])
def test_a_sink_never_sets_the_scale(sink):
    for heights in (identity("torus:6", sink), stabilize("torus:6", {20: 500}, sink)):
        rest = heights[:sink] + heights[sink + 1 :]
        for figure in (draw("torus:6", heights), draw(Configuration("torus:6", heights, sink))):
            assert figure.axes[0].images[0].get_clim() == (min(rest) - 0.5, max(rest) + 0.5)
    figure = draw(Configuration("cycle:4", [1, 0, 2], sink=2))
    assert texts(figure) == ["1", "0", "2", "sink"] and captions(figure) == ["height"]


def test_an_odometer_is_no_height():
    found = avalanche("box:3", {(1, 1): 16}, shaped=True)
    figure = draw(found)
    assert captions(figure) == ["height", "topplings"] and not outlined(figure.axes[1])
    assert figure.axes[1].images[0].get_array().tolist() == found.odometer.tolist()
    assert captions(draw("box:3", found.odometer)) == ["value"]
    assert not outlined(draw("box:3", found.odometer, quantity="topplings").axes[0])


def test_burning_is_coloured_by_step_and_values_have_a_notebook_picture():
    chips = Divisor("path:4", [-2, 0, 0, 1])
    figure = draw(fire := chips.burning(0))
    assert discs(figure).get_array().tolist() == [0, 1, 2, 3] and discs(figure).get_clim() == (-0.5, 2.5)
    assert texts(figure) == ["−2", "0", "0", "1"] and figure.axes[0].get_title() == "not reduced"
    for value in (fire, chips, Configuration.identity("box:5")):
        assert Image.open(io.BytesIO(value._repr_png_())).format == "PNG"


@pytest.mark.parametrize(("spec", "corners", "degree"), [("triangular:3x4", 6, 6), ("honeycomb:3x2", 3, 3)])
def test_periodic_lattices_have_their_true_cells(spec, corners, degree):
    heights = np.arange(12) % 7
    axes = (figure := draw(spec, heights)).axes[0]
    (cells,) = axes.collections
    assert cells.get_array().tolist() == heights.tolist() and texts(figure) == list(map(str, heights))
    centres = np.array([path.vertices[:corners].mean(axis=0) for path in cells.get_paths()])
    assert np.allclose(
        [patch.get_xy()[:corners].mean(axis=0) for patch in axes.patches], centres[heights >= degree]
    )


def test_more_sites_than_pixels_are_blended():
    stripes = np.indices((3, 4096))[1] % 2
    picture = draw("box:3x4096", stripes, cmap=["black", "white"]).axes[0].images[0].get_array()
    assert picture.shape == (3, 2048, 4) and set(picture[..., :3].flat) <= {127, 128}


def test_the_command_keeps_every_site_too(dfes):
    assert dfes("sink", "box:1000", "--pile", 1, "--draw", "box.png").code == 0
    assert min(Image.open("box.png").size) > 1000


def test_a_notebook_gets_a_picture_without_having_imported_the_plots():
    program = "import dfes_algebra; assert dfes_algebra.pile(9)._repr_png_().startswith(b'\\x89PNG')"
    subprocess.run([sys.executable, "-c", program], check=True)
