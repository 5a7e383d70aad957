"""pile."""

from typing import Annotated

from typer import Argument, Option

import dfes_algebra as algebra
from dfes_algebra import GrownPile
from dfes_core.formats.numbers import as_count
from dfes_core.graphs.lattices import LATTICES

from ..options import Output, integer
from ..output import rendering as show
from ..output.facts import Facts
from ..pictures import Bare, Drawing, Frames

_WIDEST_PRINTED = 25  # sites


def _arrays(facts: Facts, grown: GrownPile, out: Output) -> None:
    for key, sites in (("final", grown.final), ("odometer", grown.odometer)):
        if out.form == "json":
            facts.add(key, show.strings(sites.ravel()), "")
        elif out.full or (key == "final" and sites.ndim == 2 and max(sites.shape) <= _WIDEST_PRINTED):
            slices = sites.reshape(-1, *sites.shape[-2:]).tolist()
            facts.add(key, None, "\n\n".join(show.matrix(rows, out.full) for rows in slices))


def pile(
    grains: Annotated[str, Argument(metavar="N", help="The grains, such as 1000000, 10^6, 2^20 or 1e6.")],
    *,
    background: Annotated[str, Option(metavar="H", help="The height of every site beforehand.")] = "0",
    lattice: Annotated[str, Option(metavar="NAME", help=f"One of {', '.join(LATTICES)}.")] = "square",
    draw: Annotated[
        str | None,
        Option(metavar="FILE", help="Draw the pile (.png, .pdf, .svg), or film its growth (.gif)."),
    ] = None,
    bare: Bare = False,
    frames: Frames = None,
    out: Output,
) -> None:
    """N grains on one site of an infinite lattice, stabilised.

    Examples:
      dfes pile 100
      dfes pile 10^5 --lattice triangular --draw pile.png
      dfes pile 2^16 --background 2 --draw poster.png --bare
      dfes pile 1e4 --draw growth.gif --frames 20
    """
    drawing = Drawing(draw, frames, bare)
    drawing.check_length(as_count(grains, "the grains") + 1)
    grown, facts = algebra.pile(grains, integer(background, "the background"), lattice), Facts(None, out)
    facts.add("lattice", grown.lattice)
    facts.integer("grains", grown.grains)
    facts.integer("background", grown.background)
    facts.add("shape", list(grown.final.shape), "x".join(map(str, grown.final.shape)))
    facts.integer("size", grown.size)
    facts.add("area", grown.area)
    _arrays(facts, grown, out)
    drawing.write(grown, grown)
    facts.emit("pile")
