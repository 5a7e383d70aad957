"""A report says what it rests on: each command names its sink, and long work states its time first."""

import itertools
import re
import warnings
from contextlib import contextmanager

import pytest
import typer
from oracles import write

import dfes as library
from dfes_cli import app
from dfes_core import memory
from dfes_core.durations import expect_time
from dfes_core.progress import listening

COMMANDS = typer.main.get_command(app.build()).commands
# The commands of the sweeps have one rule for their sinks and their counts, which is tested with them.
SWEEPS = {"avalanches", "threshold", "activity", "basins", "halting", "staircase"}
# The group of this digraph depends on its sink. No vertex has a name that could occur in other output.
ARCS = "ash beech\nbeech cedar\ncedar ash\ncedar beech\nbeech ash\nash cedar\nash cedar\n"
WITH_A_SINK = {
    "invariants": ["", "--generators", "--prime-powers"],
    "count": ["", "--log", "--method all"],
    "smith": ["", "--adjacency"],
    "sink": ["", "3,1,4", "--pile 9"],
    "identity": [""],
    "orbit": ["3,1,4"],
}


def options(command):
    return {each.name: each for each in COMMANDS[command].params if each.param_type_name == "option"}


def test_every_command_with_a_sink_is_walked():
    assert {name for name in COMMANDS.keys() - SWEEPS if "sink" in options(name)} == WITH_A_SINK.keys()


@pytest.mark.parametrize("reading", ["--directed", "--undirected"])
@pytest.mark.parametrize(("command", "mode"), [(name, m) for name in WITH_A_SINK for m in WITH_A_SINK[name]])
def test_a_sink_that_was_given_or_that_matters_is_named(dfes, command, mode, reading):
    def report(*sinks):
        line = [command, write("g", ARCS), *mode.split(), reading, *(f"--sink={sink}" for sink in sinks)]
        named = re.findall(r"^sink +(.*)$", dfes(*line).out, re.MULTILINE)
        document = dfes(*line, "--json").json
        return named, document.pop("sink", None), document

    assert report("beech", "cedar")[:2] == (["beech cedar"], ["beech", "cedar"])
    first, last, default = report("ash"), report("cedar"), report()
    assert last[:2] == (["cedar"], "cedar")
    if default[2] == first[2] != last[2]:
        assert default[:2] == (["ash"], "ash")


def test_a_table_names_its_default_sink_in_a_notice(dfes):
    assert "the sink is ash" in dfes("invariants", write("g", ARCS), "--directed", "--csv").err


def test_the_sink_of_a_region_is_explained(dfes):
    assert re.search(r"sink +0 \(the whole boundary\)", dfes("identity", "disc:4").out)
    assert "boundary" not in dfes("identity", "grid:4").out


HUGE = 10**400  # beyond the floats
# For each option that takes an integer, a command line that is completed by its value.
COUNTS = {
    ("survey", "samples"): "gnp:5,0.5 --summary",
    ("survey", "workers"): "cycle:3",
    ("atom", "samples"): "cycle:3 --energy 1",
    ("sink", "frames"): "box:9 --pile 10^9 --draw f.gif",
    ("pile", "frames"): "10^8 --draw f.gif",
    ("orbit", "frames"): "cycle:4 2,1,0,1 --draw f.gif",
    ("orbit", "max_steps"): "cycle:4 2,1,0,1",
    ("divisor", "effective"): "cycle:4 0=2",
    ("gonality", "rank"): "cycle:4",
    ("filling", "cap"): "cycle:4 --energy 2",
    ("filling", "workers"): "cycle:4 --estimate --energy 2",
    ("crossover", "cap"): "",
    ("crossover", "energy"): "cycle:4",
    ("verify", "examples"): "",
    ("count", "subdivide"): "cycle:3",
    ("count", "seed"): "gnp:5,0.5",
    ("reproduce", "workers"): "basins --quick",
}


def test_every_option_that_takes_a_count_is_walked():
    found = set()
    for command in app.build().registered_commands:
        for name, hint in command.callback.__annotations__.items():
            is_shared = name in ("seed", "subdivide") and command.name != "count"
            if hint.__origin__ in (int, int | None) and command.name not in SWEEPS and not is_shared:
                found.add((command.name, name))
    assert found - {("filling", "samples")} == COUNTS.keys()  # that one sizes a sweep


@pytest.mark.parametrize(("command", "name"), COUNTS)
def test_a_huge_count_is_refused_or_does_no_harm(dfes, command, name):
    done = dfes(command, *COUNTS[command, name].split(), options(command)[name].opts[0], HUGE)
    assert done.code in (0, 2), done.err


class WorkBeganError(Exception):
    pass


LONG_WORK = {
    "multiplying eigenvalues": lambda: library.complexity("torus:211x2000000"),
    "graphs": lambda: next(library.survey("gnp:5,0.5", samples=10**9)),
    "verifying": lambda: library.verify(examples=10**6),
    "drawing": lambda: library.animate(library.pile(5000), frames=10**9),
}


@pytest.mark.parametrize("label", LONG_WORK)
def test_long_work_states_its_time_before_it_begins(monkeypatch, label):
    @contextmanager
    def stop_at_the_work(stage):
        if stage.label == label:
            raise WorkBeganError
        yield lambda _amount: None

    monkeypatch.setattr(memory, "free_memory", lambda: 10**11)
    with (
        pytest.warns(library.Notice, match="expected to take"),
        listening(stop_at_the_work),
        pytest.raises(WorkBeganError),
    ):
        LONG_WORK[label]()


@pytest.mark.parametrize("spec", ["torus:40000", "grid:40000", "torus:11x11x10000000"])
def test_a_count_of_many_hours_says_so(spec):
    with warnings.catch_warnings():
        warnings.simplefilter("error", library.Notice)
        with pytest.raises(library.Notice, match=r"expected to take roughly .* (hour|day|year)"):
            library.complexity(spec)


def test_the_words_for_a_time():
    with warnings.catch_warnings(record=True) as said:
        warnings.simplefilter("always")
        for seconds in (59, 61, 2 * 3600 + 5, 27 * 86400, 10**10):
            expect_time(seconds, 1.0, "it")
    amounts = [re.search("roughly (.*) on one core", str(each.message))[1] for each in said]
    assert amounts == ["1 minute", "2 hours", "30 days", "300 years"]


def test_no_refusal_of_a_pile_repeats_itself(monkeypatch):
    """Memory runs out at each check in turn."""
    monkeypatch.setattr(memory, "_ALWAYS_FITS", 0)
    refusals = []
    for passed in itertools.count():
        rooms = itertools.chain([10**12] * passed, itertools.repeat(0))
        monkeypatch.setattr(memory, "safe_memory", rooms.__next__)
        try:
            library.pile(100)
            break
        except library.InputError as error:
            refusals.append(str(error))
    assert len(refusals) > 1
    assert [text for text in refusals if text.count("pile") > 1] == []
