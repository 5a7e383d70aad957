"""Assemble the commands, and run one."""

import dataclasses
import gc
import inspect
import sys
from collections.abc import Callable
from importlib import import_module
from typing import Annotated, Any, get_type_hints

import typer

from . import streams
from .failures import guarded
from .overwriting import check_files
from .terminal import terminal

_COMMANDS = {
    "groups": ("invariants", "count", "smith"),
    "harmonic": ("harmonic",),
    "atoms": ("atom", "sink", "preflow"),
    "survey": ("survey",),
    "orbit": ("orbit",),
    "sweeps": ("basins", "halting", "staircase"),
    "filling": ("filling", "crossover"),
    "proofs": ("certify", "check", "verify"),
    "reproduce": ("reproduce",),
}
_HELP = """Exact toppling invariants and dynamics of the deterministic fixed-energy sandpile.

GRAPH is a file, - for standard input, or a spec: torus:8, torus:3x5, grid:6x6, cycle:12, path:7, \
complete:9, bipartite:4,6, hypercube:6, paley:29, petersen, gnp:100,0.1, regular:3,500.

\b
Examples:
  dfes invariants torus:4 --generators
  dfes staircase torus:16 --density 2..3:0.25
"""


def _command(function: Callable[..., Any]) -> Callable[..., None]:
    """Let Typer see each dataclass parameter, a group of shared options, as its fields."""
    parameters, groups = [], {}
    for parameter in inspect.signature(function).parameters.values():
        if dataclasses.is_dataclass(group := parameter.annotation):
            hints = get_type_hints(group, include_extras=True)
            groups[parameter.name] = group, list(hints)
            parameters += [
                inspect.Parameter(
                    field.name, parameter.KEYWORD_ONLY, default=field.default, annotation=hints[field.name]
                )
                for field in dataclasses.fields(group)
            ]
        else:
            parameters.append(parameter.replace(kind=parameter.KEYWORD_ONLY))

    def command(**arguments: Any) -> None:
        @terminal()
        def call() -> Any:
            check_files(arguments, command.__annotations__)
            for name, (group, fields) in groups.items():
                arguments[name] = group(**{field: arguments.pop(field) for field in fields})  # type: ignore[operator]
            return function(**arguments)

        raise typer.Exit(guarded(call))

    command.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    command.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    command.__doc__ = str(inspect.getdoc(function)).replace("\nExamples:", "\n\b\nExamples:")
    return command


def _version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        streams.deliver(streams.standard_output(), f"dfes {version('dfes')}\n")
        raise typer.Exit


def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    pass


def build(only: str | None = None) -> typer.Typer:
    """The application. Naming the command that will run saves importing the others."""
    app = typer.Typer(
        help=_HELP,
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
    )
    app.callback()(_root)
    every = {name: module for module, names in _COMMANDS.items() for name in names}
    for name in [only] if only in every else every:
        app.command(name)(
            _command(getattr(import_module(f".commands.{every[str(name)]}", __package__), str(name)))
        )
    return app


def _dispatch() -> Any:
    app = build(sys.argv[1] if len(sys.argv) > 1 else None)
    gc.freeze()  # the modules need not be searched for cycles, now or at exit
    try:
        app(prog_name="dfes")
    except SystemExit as stop:  # Typer exits with 1 if nobody reads the help
        return 0 if isinstance(stop.__context__, BrokenPipeError) else stop.code


def run() -> None:
    streams.prepare()
    sys.exit(guarded(_dispatch))
