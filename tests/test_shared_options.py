"""Each shared option is declared once. What a type checker needs spelt out again agrees with that."""

import inspect
import json
from typing import get_args, get_type_hints

import pytest

import dfes
from dfes_cli import options as groups
from dfes_cli.flags import with_flags_of
from dfes_core.graphs.admission import ReadOptions
from dfes_core.interface import ReadingOptions
from dfes_core.options import RunOptions, options_of

READING = options_of(ReadOptions)
RUNNING = options_of(RunOptions)


def defaults(function):
    parameters = inspect.signature(function).parameters.values()
    return {each.name: each.default for each in parameters if each.default is not each.empty}


def test_the_typed_dicts_are_as_declared():
    declared = {name: option.annotation for name, option in READING.items()}
    assert get_type_hints(dfes.GraphOptions) == declared
    assert get_type_hints(ReadingOptions) | {"seed": int} == declared
    assert "seed" not in get_type_hints(ReadingOptions)


def test_functions_that_repeat_an_option_have_its_type_and_default():
    repeated = set()
    for function in filter(inspect.isfunction, (getattr(dfes, name) for name in dfes.__all__)):
        for name, parameter in inspect.signature(function).parameters.items():
            if name in ("seed", "workers") or (function is dfes.load_matrix and name in READING):
                option = (READING | RUNNING)[name]
                assert (parameter.annotation, parameter.default) == (option.annotation, option.default)
                repeated.add(name)
    assert repeated == {"seed", "workers", "format", "header", "sheet"}


def test_the_types_that_the_command_repeats_are_as_declared():
    fields = get_type_hints(groups.Reading) | get_type_hints(groups.Running)
    for name in ("seed", "workers", "scheduler"):
        assert get_args(getattr(groups, name.title()))[0] == fields[name]
    for annotations in ({"seed": str}, {"sead": int}):
        with pytest.raises(TypeError, match="is not as ReadOptions declares it"):
            with_flags_of(ReadOptions)(type("Group", (), {"__annotations__": annotations}))


def test_the_released_keywords_and_defaults_stay():
    released = {"seed": 0, "subdivide": 1}
    released |= dict.fromkeys(["simple", "largest_component", "undirected", "directed"], False)
    released |= dict.fromkeys(["weight", "format", "header", "columns", "sheet", "lattice"])
    assert released.items() <= defaults(dfes.load_graph).items()
    assert defaults(groups.Reading) == defaults(dfes.load_graph)
    assert list(defaults(dfes.Runner).items()) == [
        ("workers", None),
        ("scheduler", None),
        ("checkpoint", None),
    ]
    assert defaults(groups.Running) == defaults(dfes.Runner)


def test_what_the_caller_needs_is_no_keyword():
    with pytest.raises(TypeError, match="unexpected keyword argument 'connected'"):
        dfes.load_graph("petersen", connected=False)


def test_a_checkpoint_records_the_options_in_the_released_order():
    """The order enters the digest that names a checkpoint in a directory."""
    options = ReadOptions(lattice="moore", subdivide=2, sheet="s", columns="a,b", undirected=True, seed=3)
    assert json.dumps(options.recorded()) == (
        '{"seed": 3, "weight": null, "simple": false, "largest_component": false, "format": null, "header": '
        'null, "undirected": true, "columns": ["a", "b"], "sheet": "s", "subdivide": 2, "lattice": "moore"}'
    )
    assert len(ReadOptions().recorded()) == 6
