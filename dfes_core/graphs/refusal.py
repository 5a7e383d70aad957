"""The error for a digraph that reaches code which has not asked for one."""

import inspect

from ..errors import InputError

_LIBRARY = ("dfes.", "dfes_core.", "dfes_algebra.", "dfes_dynamics.", "proofs_check.")
_COMMANDS = "dfes_cli.commands."


def _called() -> str:
    """The command or function that the user called. It is read off the stack, so none has to name itself."""
    name, frame = "this", inspect.currentframe()
    while frame:
        module, function = frame.f_globals.get("__name__", ""), frame.f_code.co_qualname.partition(".")[0]
        if module.startswith((*_LIBRARY, _COMMANDS)) and not function.startswith(("_", "<")):
            name = f"`dfes {function}`" if module.startswith(_COMMANDS) else f"`{function}`"
        frame = frame.f_back
    return name


def digraph_refused() -> InputError:
    return InputError(
        f"{_called()} needs an undirected graph. What a digraph (--directed, directed=True) has is its "
        "sandpile group, its count of arborescences, Smith forms, and toppling towards a sink"
    )
