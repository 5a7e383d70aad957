"""How an option that Python and the command share is declared, and the options of a run.

Such an option is a field of a dataclass that is made by `option`. The field has its name, its type and its
default, and carries its description. The keywords of `load_graph`, the entries of docstrings and the flags of
the command are all derived from these fields. The options that say how to read a graph are the fields of
`ReadOptions`, in `graphs/admission.py`.
"""

import dataclasses
from typing import Any, NamedTuple, TypeVar, get_args

from .files import PathLike

T = TypeVar("T")


class Option(NamedTuple):
    """A shared option. It has a description for a docstring, and a shorter one for `--help`."""

    name: str
    annotation: Any
    default: Any
    in_python: str
    in_command: str
    metavar: str | None

    @property
    def types(self) -> tuple[Any, ...]:
        """The types that a value may have, other than None."""
        members = get_args(self.annotation) or (self.annotation,)
        return tuple(member for member in members if member is not type(None))


def option(
    default: T, description: str, *, python: str = ".", command: str = ".", metavar: str | None = None
) -> T:
    """Return the field of a shared option.

    Its `description` goes on with `python` in a docstring, and with `command` in `--help`, where `metavar`
    stands for the value. An option that is true or false has no metavar.
    """
    described = description + python, description + command, metavar
    return dataclasses.field(default=default, metadata={"option": described})


def options_of(declaration: Any) -> dict[str, Option]:
    """Return the shared options among the fields of a dataclass, by name and in order."""
    return {
        field.name: Option(field.name, field.type, field.default, *field.metadata["option"])
        for field in dataclasses.fields(declaration)
        if "option" in field.metadata
    }


@dataclasses.dataclass(frozen=True)
class RunOptions:
    """The fields of a `Runner`. They stand here because docstrings are written below the runner's layer."""

    workers: int | None = option(None, "Local cores to use; by default all", metavar="N")
    scheduler: Any = option(
        None,
        "Run on this Dask cluster",
        python=", given as an address, a client or a cluster object, and not on local cores.",
        metavar="ADDRESS",
    )
    checkpoint: PathLike | None = option(
        None,
        "Save finished work here and keep it",
        python=", so that the same call resumes from it. In a directory each call has a file of its own, "
        "which goes when the call is done.",
        command="; by default it goes to the user's cache until done.",
        metavar="FILE",
    )
