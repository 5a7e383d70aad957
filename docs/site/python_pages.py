"""A page for each public name, from its docstring, and their list at the end of python.md."""

import inspect
import re
from collections import defaultdict
from typing import Any

from generated import write_pages
from navigation import toctree
from sphinx.application import Sphinx

import dfes

# The subject of a name is that of the first prefix that its module has.
_SUBJECTS = {
    "Graphs and files": ("dfes_core.loading", "dfes_core.graphs"),
    "Groups and Smith forms": ("dfes_algebra.groups",),
    "Piles with a sink": ("dfes_algebra.sandpile", "dfes_dynamics.stationary"),
    "Divisors and atoms": ("dfes_algebra.divisors",),
    "Surveys of many graphs": ("dfes_algebra.surveys",),
    "The filling of atoms": ("dfes_dynamics.occupation",),
    "Orbits and sweeps": ("dfes_dynamics", "dfes_core.running"),
    "Pictures": ("dfes.plots",),
    "Theorems": ("proofs_check",),
    "Errors, types and constants": ("",),
}
# These can carry no docstring.
_VALUES = {
    "C_TH": "4G/π, with Catalan's G. A square lattice of N sites has about exp(C_TH·N) spanning trees.",
    "GraphLike": "The type of anything that stands for a graph.",
    "Heights": "The type of the heights that a function returns: a tuple, or with `shaped=True` an array.",
    "HeightsLike": "The type of anything that stands for an integer on each vertex.",
}


def _subject(name: str) -> str:
    module = "" if name in _VALUES else getattr(dfes, name).__module__
    return next(subject for subject, prefixes in _SUBJECTS.items() if module.startswith(prefixes))


def _stem(name: str) -> str:
    """`Divisor` and `divisor` need files of their own where the file system ignores case."""
    return f"{name}-class" if inspect.isclass(getattr(dfes, name)) else name


def _page(name: str) -> str:
    if name in _VALUES:
        body = f".. data:: {name}\n\n   {_VALUES[name]}"
    elif inspect.isclass(getattr(dfes, name)):
        outside = "object, tuple, dict, BaseException, Sequence, Generator"
        body = f".. autoclass:: {name}\n   :members:\n   :undoc-members:\n   :inherited-members: {outside}"
    else:
        body = f".. autofunction:: {name}"
    return f"{name}\n{'=' * len(name)}\n\n.. currentmodule:: dfes\n\n{body}\n"


def _summary(name: str) -> str:
    text = _VALUES.get(name) or str(inspect.getdoc(getattr(dfes, name)))
    return re.split(r"(?<=\w\w\.) (?=[A-Z`])|(?<=`\.) ", " ".join(text.split("\n\n")[0].split()))[0]


def _add_list(app: Sphinx, name: str, source: list[str]) -> None:
    if name == "docs/reference/python":
        listed = defaultdict(list)
        for each in sorted(dfes.__all__, key=str.lower):
            listed[_subject(each)].append(each)
        for subject in _SUBJECTS:
            lines = (f"[`{each}`](python/{_stem(each)}.rst)\n: {_summary(each)}" for each in listed[subject])
            menu = toctree(f"python/{_stem(each)}" for each in listed[subject])
            source[0] += "\n\n".join([f"\n## {subject}", *lines, menu])


def _number_references(app: Sphinx, what: str, name: str, value: Any, options: Any, lines: list[str]) -> None:
    """A docstring need not cite each of its sources, so they are a numbered list and not footnotes.

    The escaped space keeps an initial, such as "D.", from starting a list of its own.
    """
    lines[:] = [re.sub(r"\[(\d)\]_", r"[\1]", re.sub(r"^\.\. \[(\d)\] ", r"\1. \\ ", line)) for line in lines]


def _without_constructor(
    app: Sphinx, what: str, name: str, value: Any, options: Any, signature: str | None, returns: str | None
) -> tuple[str, None] | None:
    """A result is made by a function, so its constructor is not shown."""
    is_made_by_users = "Parameters" in (inspect.getdoc(value) or "")
    return ("", None) if what == "class" and signature and not is_made_by_users else None


def setup(app: Sphinx) -> None:
    write_pages("python", {f"{_stem(name)}.rst": _page(name) for name in dfes.__all__})
    app.connect("source-read", _add_list)
    app.connect("autodoc-process-docstring", _number_references, priority=100)
    app.connect("autodoc-process-signature", _without_constructor)
