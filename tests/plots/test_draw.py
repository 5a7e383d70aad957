import io
import subprocess
import sys

import networkx as nx
import numpy as np
import pytest
from matplotlib.figure import Figure
from PIL import Image

from dfes import HarmonicFunction, InputError, draw, identity, load_graph


def image(figure):
    return np.ma.filled(figure.axes[0].images[0].get_array(), -99).tolist()


def texts(figure):
    return [text.get_text() for text in figure.axes[0].texts]


def test_importing_loads_no_matplotlib():
    code = "import sys, dfes; dfes.plot, dfes.draw; sys.exit('matplotlib' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


@pytest.mark.parametrize(
    "spec", ["torus:3x4", "grid:3x4", "box:3x4", "triangular:3x4", "honeycomb:3x2", "rook:3x4"]
)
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
    ],
)
def test_bad_input(arguments, cause):
    with pytest.raises(InputError, match=cause):
        draw("cycle:3", **arguments)
