"""The flags of the options that the command shares with Python, derived from their declarations.

A switch is `--name`, and one that may also be left open is `--name/--no-name`. An integer is read as one.
Any other value is passed on as text, which the library then reads.
"""

from collections.abc import Callable
from typing import Annotated, Any, TypeVar

import typer

from dfes_core.formats.registry import BY_NAME
from dfes_core.graphs.lattices import LATTICES
from dfes_core.options import Option, options_of

Group = TypeVar("Group", bound=type)

# What the help of an option may ask for by name, in braces.
_LISTS = {"formats": ", ".join(BY_NAME), "lattices": ", ".join(LATTICES)}


def type_of_flag(option: Option) -> Any:
    return option.annotation if option.types in ((bool,), (int,)) else str | None


def flag_of(option: Option) -> Any:
    help_text = option.in_command.format_map(_LISTS)
    if option.types != (bool,):
        return typer.Option(metavar=option.metavar, help=help_text)
    name = option.name.replace("_", "-")
    if option.default is None:
        return typer.Option(f"--{name}/--no-{name}", help=help_text, show_default=False)
    return typer.Option(f"--{name}", help=help_text)


def with_flags_of(declaration: type) -> Callable[[Group], Group]:
    """Give a class, which is about to become a dataclass, a field for each option of the declaration.

    The class may repeat the types of some, for the type checker. They must agree with the declaration.
    """

    def with_flags(group: Group) -> Group:
        options = options_of(declaration)
        stated = {name: kind for name, kind in group.__annotations__.items() if name not in vars(group)}
        for name, kind in stated.items():
            if name not in options or kind != type_of_flag(options[name]):
                raise TypeError(f"{group.__name__}.{name} is not as {declaration.__name__} declares it")
        annotations = {name: kind for name, kind in group.__annotations__.items() if name not in stated}
        for name, option in options.items():
            annotations[name] = Annotated[type_of_flag(option), flag_of(option)]
            setattr(group, name, option.default)
        group.__annotations__ = annotations
        return group

    return with_flags
