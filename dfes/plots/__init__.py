"""Pictures of results and of graphs. matplotlib is loaded when the first one is made."""

import os
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, Unpack, cast

from dfes_algebra import (
    Avalanche,
    Burning,
    Configuration,
    CriticalGroup,
    GrownPile,
    HarmonicFunction,
    HarmonicModule,
    InputError,
    PrimaryDecomposition,
    load_graph,
)
from dfes_core.exact.arrays import Array, check_unmasked, is_pandas
from dfes_core.exact.integers import at_least
from dfes_core.files import PathLike
from dfes_core.graphs.graph import Graph, are_alike, require_room
from dfes_core.graphs.labelled import rows_of, series_by_vertex
from dfes_core.graphs.on_graph import OnGraph, unwidened_vector
from dfes_core.graphs.sinks import Sink
from dfes_core.graphs.tuples import SpanningTree
from dfes_core.interface import GraphLike, GraphOptions, HeightsLike, public
from dfes_core.loading import check_no_graph_options, load_undirected
from dfes_core.notebooks import register_painter

from .films import Film, require_frames

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.colors import Colormap
    from matplotlib.figure import Figure

    from dfes_dynamics import Filling, Orbit, Survey, SurveySummary, Sweep

    Drawable = (
        CriticalGroup
        | PrimaryDecomposition
        | HarmonicModule
        | Orbit
        | Sweep
        | Survey
        | SurveySummary
        | Filling
        | Sequence[Filling]
        | OnGraph
        | Burning
        | Avalanche
        | GrownPile
        | tuple[tuple[Any, Any, int], ...]
    )

__all__ = ["Film", "animate", "draw", "plot", "save_image"]

_FRAMES, _FRAMES_OF_GROWTH = 150, 50  # each frame of a growing pile is a pile of its own


@public
def plot(result: "Drawable", ax: "Axes | Sequence[Axes] | Array | None" = None) -> "Figure":
    """The usual figure of a result.

    Parameters
    ----------
    result
        A `Sweep`, a `Filling` or a sequence of them, a survey or its summary, an `Orbit`, a `CriticalGroup`,
        a `HarmonicModule` or a `PrimaryDecomposition`. What knows its graph is passed on to `draw`.
    ax : matplotlib Axes, or a sequence of them, optional
        Where to draw. Each receives a panel, the main one first, so one Axes gets the main panel alone.

    Returns
    -------
    matplotlib.figure.Figure
        It shows itself in a notebook, and `savefig` writes it.

    Examples
    --------
    >>> import dfes
    >>> figure = dfes.plot(dfes.invariants("cycle:5"))
    >>> figure.axes[0].get_title()
    'mod 5'
    """
    from dfes_dynamics import Filling, Orbit, Survey, SurveySummary, Sweep

    from . import group_figures, histograms, orbits, sweep_figures

    if isinstance(result, OnGraph | Burning | Avalanche | GrownPile | SpanningTree):
        return draw(result, ax=ax)
    if isinstance(result, Survey):
        result = SurveySummary.of(result)
    figures: dict[Any, Any] = {
        Sweep: sweep_figures.sweep_figure,
        Orbit: orbits.orbit_figure,
        SurveySummary: group_figures.survey_figure,
        CriticalGroup | HarmonicModule: group_figures.generators_figure,
        PrimaryDecomposition: group_figures.primary_figure,
    }
    for kind, figure in figures.items():
        if isinstance(result, kind):
            return figure(result, ax)
    listed: Any = result if isinstance(result, list | tuple) else [result]
    if listed and all(isinstance(each, Filling) for each in listed):
        return histograms.filling_figure(listed, ax)
    raise InputError(
        f"cannot plot this {type(result).__name__}: `plot` takes a sweep, fillings, a survey summary, an "
        "orbit or a group, and `draw(graph, values)` a graph, a configuration or a harmonic function"
    )


def _on_its_ground(grown: GrownPile) -> Configuration:
    from .scenes import ground_of, on_ground

    return Configuration(ground := ground_of(grown), on_ground(ground, grown.final, grown.background))


def _by_vertex(graph: Graph, given: Any, what: str) -> Any:
    """Read points or texts by their labels if they are in a pandas object, and refuse masked ones."""
    check_unmasked(given, f"each entry of the {what}")
    if not is_pandas(given):
        return given
    series = given if given.ndim == 1 else given.astype(object).apply(tuple, axis=1)
    found = series_by_vertex(series, graph.vertices, (), what)
    return found if isinstance(found, Mapping) else found.tolist()


@public
def draw(
    graph: GraphLike | OnGraph | Burning | Avalanche | GrownPile,
    values: HeightsLike | HarmonicFunction | Burning | Avalanche | None = None,
    ax: "Axes | Sequence[Axes] | Array | None" = None,
    *,
    sink: Sink = None,
    pos: Mapping[Any, Any] | Sequence[Sequence[float]] | Array | None = None,
    cmap: "str | Colormap | Sequence[Any] | None" = None,
    labels: Mapping[Any, object] | Sequence[object] | bool | None = None,
    quantity: str | None = None,
    **options: Unpack[GraphOptions],
) -> "Figure":
    """A graph, bare or with a value at each vertex.

    A lattice is an image, or in three dimensions a set of slices. A small graph has its values written
    on, with the names beside them, and the sites of a configuration that topple are outlined in red.

    Parameters
    ----------
    graph : graph, or Configuration, Divisor, Burning, Avalanche, GrownPile or spanning tree
        Those know their graph, and need no `values`.
    values : sequence, lattice-shaped array, dict or HarmonicFunction, optional
        A dict may omit its zeros.
    ax : matplotlib Axes, optional
        Where to draw.
    sink : vertex or set of vertices, optional
        These stay out of the picture and of its colour scale, as the sink of a box always does.
    pos : dict by vertex, or rows in vertex order, optional
        A point (x, y) for each vertex, as in networkx. Vertices that are pairs of numbers are their own.
    cmap : matplotlib colour map, its name, or a list of colours, optional
        The colours of the values. A list gives those of 0, 1, 2, … if it is long enough for that.
    labels : dict by vertex, sequence or bool, optional
        The texts to show in place of the names. False shows none, and True all, however many.
    quantity : str, optional
        The caption of the colour bar, such as "topplings". Unless it is "height", nothing is outlined.

    Returns
    -------
    matplotlib.figure.Figure

    Examples
    --------
    >>> import dfes
    >>> figure = dfes.draw("torus:3", {(0, 1): 5})
    >>> figure.axes[0].images[0].get_array()[0].tolist()
    [0.0, 5.0, 0.0]
    """
    from .graphs import Style, graph_figure

    if isinstance(graph, Burning | Avalanche | GrownPile):
        if values is not None:
            raise InputError(f"this {type(graph).__name__} has values of its own; name the Axes with ax=")
        values = _on_its_ground(graph) if isinstance(graph, GrownPile) else graph
        graph = values.graph
    if isinstance(values, SpanningTree):
        if not are_alike(load_graph(cast(GraphLike, graph), **options), values.graph):
            raise InputError(f"this tree spans another graph, {values.graph.name}, so pass it alone")
        return draw(values, ax=ax, sink=sink, pos=pos, cmap=cmap, labels=labels, quantity=quantity)
    if isinstance(graph, SpanningTree):
        from .trees import places_in

        check_no_graph_options(options)
        whole = graph.graph
        loaded = graph._as_graph()
        pos = places_in(whole) if pos is None else pos
        if sink is None and whole.first_site:
            sink = whole.vertices[0]
        values = None if values is None else whole.vector(values)
    else:
        loaded = load_graph(cast(GraphLike, graph), **options)
    require_room(loaded, "a picture", vertex=24, cell=8)
    pos = _by_vertex(loaded, pos, "points")
    labels = _by_vertex(loaded, labels, "labels")
    return graph_figure(loaded, values, ax, sink, Style(pos, cmap, labels, quantity))


def write_plot(result: Any, path: PathLike, name: str | None = None) -> None:
    """What `--plot` does. `name` heads the legend, for a result that does not know its graph."""
    from .marks import literal
    from .style import save

    figure = plot(result)
    if name and (legend := figure.axes[0].get_legend()):
        legend.set_title(literal(name))
        legend.get_title().set_fontsize("small")
    save(figure, path)


@public
def save_image(
    graph: GraphLike | OnGraph | GrownPile,
    values: HeightsLike | PathLike | None = None,
    path: PathLike | None = None,
    *,
    cmap: "str | Colormap | Sequence[Any] | None" = None,
    **options: Unpack[GraphOptions],
) -> None:
    """Write a lattice's heights as a bare PNG, with a pixel for each cell of their array and no frame.

    `load_configuration` reads the heights back. What lies outside a region is transparent.

    Parameters
    ----------
    graph : graph, Configuration or GrownPile
        The last two need no `values`, so the path comes next.
    values : sequence, lattice-shaped array or dict
        Heights from 0 to 254, which get a palette; or up to 65,535, which are grey levels.
    path : path
        It ends in .png.
    cmap : matplotlib colour map, its name, or a list of colours, optional
        A list gives the colours of 0, 1, 2, …

    Examples
    --------
    >>> import dfes, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     dfes.save_image(grown := dfes.pile(4), name := f"{folder}/pile.png")
    ...     dfes.load_configuration(name, grown.graph)[1:]
    (0, 1, 0, 1, 0, 1, 0, 1, 0)
    """
    from .bare_images import write_bare

    given: Any = values
    if isinstance(graph, GrownPile):
        if given is not None and path is not None:
            raise InputError("a pile has heights of its own, so the path comes next")
        given, path = graph.final, given if path is None else path
        graph = graph.graph
    loaded = load_undirected(cast(GraphLike, graph), **options)
    if given is None or not isinstance(path, str | os.PathLike):
        raise InputError("save_image takes a graph, its heights and a path; or a pile and a path")
    write_bare(loaded, unwidened_vector(loaded, given), path, cmap)


@public
def animate(
    subject: "Avalanche | Orbit | GrownPile | Configuration | Iterable[OnGraph] | GraphLike",
    configurations: Iterable[HeightsLike] | None = None,
    *,
    frames: int | None = None,
    sink: Sink = None,
    pos: Mapping[Any, Any] | Sequence[Sequence[float]] | Array | None = None,
    cmap: "str | Colormap | Sequence[Any] | None" = None,
    **options: Unpack[GraphOptions],
) -> Film:
    """A film, which plays in a notebook and has `save(path)`.

    Each stable height has a colour, and a site that topples is red.

    Parameters
    ----------
    subject : Avalanche, Configuration, Orbit, GrownPile, sequence of Configurations or Divisors, or graph
        The first two give the avalanche in parallel steps. An orbit runs to its cycle and once round, and a
        pile grows from nothing.
    configurations : sequence, optional
        If the subject is a graph: the heights of each frame.
    frames : int, optional
        A longer run is thinned evenly to so many, and keeps its ends. By default 150, or 50 for a pile.
    sink : vertex or set of vertices, optional
        For a graph: what never topples, and is left blank. By default only the outside of a region.
    pos : dict by vertex, or rows in vertex order, optional
        As for `draw`.
    cmap : matplotlib colour map, its name, or a list of colours, optional
        The colours of the stable heights.

    Examples
    --------
    >>> import dfes
    >>> dfes.animate(dfes.avalanche("box:9", {(4, 4): 64}), frames=10)
    <Film of 10 frames, for steps 0 to 25>
    """
    from .filming import film_of
    from .painter import Painter
    from .scenes import scene_of

    if is_pandas(configurations):
        configurations = rows_of(configurations)
    usual = _FRAMES_OF_GROWTH if isinstance(subject, GrownPile) else _FRAMES
    most = usual if frames is None else at_least(frames, 2, "the number of frames")
    if isinstance(subject, Avalanche):  # its duration is slow to find, but no site topples twice in a step
        require_frames(min(most, int(subject._settled.script.max())))
    scene = scene_of(subject, configurations, sink, options)
    pos = _by_vertex(scene.graph, pos, "points")
    return film_of(scene, most, Painter(scene.graph, scene.sinks or None, pos=pos, squares=True), cmap)


def write_drawing(path: PathLike | None, subject: Any) -> None:
    """What `--draw` does, if it was given."""
    if path is not None:
        from .style import save

        save(draw(subject), path)


def _notebook_picture(value: Any) -> bytes:
    picture: bytes = cast(Any, draw(value))._repr_png_()
    return picture


register_painter(_notebook_picture)
