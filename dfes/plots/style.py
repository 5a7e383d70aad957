"""One look for all figures: Okabe and Ito's colour-blind safe colours, each with a marker of its own."""

from pathlib import Path
from typing import Any

from matplotlib.figure import Figure

from dfes_core.files import PathLike, atomic_open

COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
_MARKERS = "os^Dv<>P"
GUIDE: dict[str, Any] = {"color": "0.35", "linewidth": 1}


def series(index: int) -> dict[str, Any]:
    return {
        "color": COLOURS[index % len(COLOURS)],
        "marker": _MARKERS[index % len(_MARKERS)],
        "markersize": 3,
        "linewidth": 1,
    }


def literal(text: str) -> str:
    """A user's text, which matplotlib must neither typeset as mathematics nor hide."""
    return (" " if text.startswith("_") else "") + text.replace("$", r"\$")


def panels(count: int = 1, *, share_x: bool = False) -> tuple[Figure, list[Any]]:
    figure = Figure(figsize=(6.4, 1.6 + 2.5 * count), layout="constrained")
    axes = list(figure.subplots(count, 1, sharex=share_x, squeeze=False).ravel())
    for each in axes:
        each.grid(color="0.92", linewidth=0.6)
        each.set_axisbelow(True)
        each.spines[["top", "right"]].set_visible(False)
    return figure, axes


def legend(axes: Any, **placement: Any) -> None:
    axes.legend(frameon=False, fontsize="small", **placement)


def save(figure: Figure, path: PathLike) -> None:
    form = Path(path).suffix.lower()[1:]
    undated = {"pdf": {"CreationDate": None}, "svg": {"Date": None}}.get(form, {})
    with atomic_open(path, binary=True) as stream:
        figure.savefig(
            stream,
            format=form,
            dpi=160,
            metadata={"Title": figure.get_suptitle() or Path(path).stem, **undated},
        )
