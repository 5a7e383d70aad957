"""The command as a process of its own."""

import os
import pty
import select
import signal
import subprocess
import sys

import pytest
from oracles import COMMAND


def heed_ctrl_c():
    """Tests run as a background job would pass on an ignored SIGINT."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)


@pytest.mark.parametrize(
    ("command", "label"),
    [
        ("invariants torus:1499", b"splitting by characters"),
        ("count torus:4001", b"multiplying eigenvalues"),
        ("orbit torus:1500 --density 2.13 --max-steps 1000000000", b"following orbits"),
        ("staircase torus:1000 --density 2.13 --workers 2", b"staircase"),
    ],
)
@pytest.mark.slow
def test_long_work_shows_progress_and_ctrl_c_stops_it(command, label):
    ours, theirs = pty.openpty()
    with subprocess.Popen(
        [*COMMAND, *command.split()],
        stderr=theirs,
        env=os.environ | {"TERM": "xterm"},
        preexec_fn=heed_ctrl_c,
    ) as process:
        try:
            shown = b""
            while label not in shown:
                assert select.select([ours], [], [], 120)[0]
                shown += os.read(ours, 4096)
            process.send_signal(signal.SIGINT)
            assert process.wait(60) in (130, -signal.SIGINT)  # a shell reports both as 130
        finally:
            process.kill()
    os.close(ours)
    os.close(theirs)


def test_a_small_graph_loads_no_heavy_library():
    report = subprocess.run(
        [sys.executable, "-X", "importtime", *COMMAND[1:], "invariants", "petersen"],
        capture_output=True,
        text=True,
    )
    loaded = {line.split("|")[-1].strip() for line in report.stderr.splitlines()}
    assert "flint" in loaded and not loaded & {
        "numba",
        "networkx",
        "sympy",
        "matplotlib",
        "hypothesis",
        "scipy",
    }
