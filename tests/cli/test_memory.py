"""Every command checks for memory before it takes it, and a full disk loses no sweep."""

import errno
import json
import os
import subprocess
import sys
import tracemalloc
from pathlib import Path

import pytest
import typer
from oracles import write

from dfes_cli import streams
from dfes_cli.app import build
from dfes_core import limits
from dfes_core.running import runner
from dfes_core.running.journal import Journal

ROOM = 80_000_000
# A graph whose edges cannot even be listed, and one whose edges can but whose work does not fit.
GRAPHS = ("triangular:2000", "wheel:5000000", "grid:380")
ARGUMENTS = {
    **dict.fromkeys(("survey", "preflow", "sink", "divisor", "gonality", "avalanches", "threshold"), ""),
    **dict.fromkeys(("invariants", "certify", "verify", "crossover", "identity"), ""),
    "rank": "0=5",
    **dict.fromkeys(("orbit", "basins", "halting", "staircase", "activity"), "--density 2.5"),
    "count": "--method determinant",
    "smith": "--adjacency",
    "harmonic": "--mod 3",
    "atom": "--energy 1 --samples 1",
    "filling": "--estimate --energy 1",
}
BY_FORMULA = {(command, graph) for command in ("invariants", "crossover", "survey") for graph in GRAPHS[::2]}


@pytest.fixture
def peak_of(dfes, monkeypatch):
    """Runs a command in a control group that has `ROOM`, as far as Python's and NumPy's allocations go."""
    monkeypatch.setattr(limits, "_room_in_groups", lambda: [ROOM - tracemalloc.get_traced_memory()[0]])

    def run(line):
        dfes(line.split()[0], "--help")  # its imports
        tracemalloc.start()
        try:
            return dfes(*line.split()), tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    return run


def test_every_command_is_walked():
    assert {*ARGUMENTS, "check", "reproduce", "compile", "pile"} == typer.main.get_command(
        build()
    ).commands.keys()


@pytest.mark.parametrize(
    "line",
    [
        *(
            f"{c} {graph} {rest}"
            for c, rest in ARGUMENTS.items()
            for graph in GRAPHS
            if (c, graph) not in BY_FORMULA
        ),
        "avalanches box:3000",
        "sink box:3000",
        "count complete:9000",
        "count gnp:9000,0.5",
        "count regular:3,2000000",
        "atom petersen --energy 3 --samples 100000000",
        "count long.txt",
        "smith --matrix long.txt",
        "check long.json",
        "reproduce filling",
    ],
)
@pytest.mark.slow
def test_work_that_cannot_fit_is_refused_before_it_takes_the_memory(peak_of, line):
    if "long." in line:
        write("long.txt", "1 2 3\n" * 500_000)
        write("long.json", json.dumps({"format": "dfes-certificate", "generators": [[]] * 2_000_000}))
    done, peak = peak_of(line)
    assert done.code == 2 and ("memory" in done.err or "too large" in done.err) and peak < 1.05 * ROOM


@pytest.mark.slow
def test_factors_that_outgrow_the_address_space_are_refused():
    script = 'ulimit -v 1500000; exec "$0" -m dfes_cli sink torus:1000'
    done = subprocess.run(["sh", "-c", script, sys.executable], capture_output=True, text=True, timeout=300)
    assert done.returncode == 2 and "would need" in done.stderr


def no_space(*_):
    raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))


@pytest.mark.parametrize(
    "line",
    [
        *(f"{name} cycle:6 --density 1 --samples 5" for name in ("halting", "staircase", "activity")),
        "basins cycle:6 --density 1 --atoms 2 --states 2",
        "avalanches cycle:6 --samples 40",
        "threshold cycle:6 --samples 5",
        "filling cycle:6 --estimate --energy 1 --samples 5",
        "survey cycle:3..6 --workers 1",
    ],
)
def test_a_finished_sweep_survives_a_full_disk(dfes, monkeypatch, line):
    expected = dfes(*line.split(), "--json").out
    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", no_space)
        failed = dfes(*line.split(), "-o", "result.json")
    assert (
        failed.code == 2 and "cannot write result.json: No space left on device; finished work" in failed.err
    )
    monkeypatch.setattr(runner, "computed", lambda work, tasks, **_: (no_space() for _ in tasks))
    assert dfes(*line.split(), "-o", "result.json").code == 0
    assert Path("result.json").read_text() == expected and not list(Path("cache").rglob("*.checkpoint"))


def test_a_sweep_that_can_be_saved_nowhere_is_printed(dfes, monkeypatch):
    line = ["threshold", "cycle:6", "--samples", 5]
    expected = dfes(*line, "--json").out
    monkeypatch.setattr(os, "fsync", no_space)
    monkeypatch.setattr(Journal, "append", no_space)
    done = dfes(*line, "-o", "result.csv")
    assert (done.code, done.out) == (2, expected) and "cannot write result.csv" in done.err


def test_a_closed_pipe_as_windows_reports_it(monkeypatch):
    class Closed:
        def write(self, text):
            raise OSError(errno.EINVAL, "Invalid argument")

    monkeypatch.setattr(streams, "discard", lambda stream: None)
    with pytest.raises(OSError, match="Invalid"):
        streams.deliver(Closed(), "text")
    monkeypatch.setattr(sys, "platform", "win32")
    assert streams.deliver(Closed(), "text") is False
