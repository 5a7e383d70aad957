"""The command as a process of its own."""

import json
import os
import pty
import re
import select
import signal
import subprocess
import sys
import time

import pytest
import typer
from oracles import COMMAND, write

from dfes_cli.app import build


def heed_ctrl_c():
    """Tests run as a background job would pass on an ignored SIGINT."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)


ENDLESS = {  # each would run for minutes or more
    "invariants": ["regular:3,100000", "torus:1499"],
    "count": ["torus:4001"],
    "smith": ["regular:3,100000 --adjacency"],
    "harmonic": ["regular:3,100000 --mod 3"],
    "survey": ["torus:8 rook:6x6 --gonality", "torus:8 --gonality"],
    "atom": ["regular:3,100000 --energy 1 --samples 1"],
    "preflow": ["torus:40"],
    "sink": ["torus:700"],
    "pile": ["2^25"],
    "identity": ["torus:700"],
    "rank": ["torus:30 0=900"],
    "divisor": ["torus:30"],
    "gonality": ["torus:12"],
    "filling": ["path:300000 --estimate --energy 1 --workers 1"],
    "crossover": ["torus:4001"],
    "orbit": ["torus:700 --density 2.13 --max-steps 1000000000"],
    "basins": ["torus:200 --density 2.13"],
    "halting": ["torus:400 --density 1.9 --samples 1000000"],
    "staircase": ["torus:500 --density 2.13 --workers 2"],
    "avalanches": ["path:300000", "path:300000 --workers 1"],
    "threshold": ["triangular:300"],
    "activity": ["torus:300 --density 2.3 --steps 1000000"],
    "certify": ["regular:3,100000"],
    "check": ["long.json"],
    "verify": ["--examples 10000000"],
    "reproduce": ["threshold"],
    "compile": [""],
}


def test_every_command_is_walked():
    assert ENDLESS.keys() == typer.main.get_command(build()).commands.keys()


def write_long_certificate(size=1500):
    """Of a wheel of double spokes with no rim: a million products to check."""
    unit = [[0] + [int(i == j) for j in range(size)] for i in range(size)]
    generators = [{"modulus": "2", "values": row, "dual": [[0, -1], [i, 1]]} for i, row in enumerate(unit, 1)]
    graph = {"vertices": list(range(size + 1)), "edges": [[0, i, 2] for i in range(1, size + 1)]}
    claims = {"order": str(2**size), "invariant_factors": ["2"] * size, "generators": generators}
    write("long.json", json.dumps({"format": "dfes-certificate", "version": 1, "graph": graph, **claims}))


@pytest.mark.parametrize("line", [f"{name} {rest}" for name in ENDLESS for rest in ENDLESS[name]])
@pytest.mark.slow
def test_long_work_shows_progress_and_ctrl_c_stops_it(line):
    if "long.json" in line:
        write_long_certificate()
    ours, theirs = pty.openpty()
    environment = os.environ | {"TERM": "xterm"} | ({"NUMBA_CACHE_DIR": "empty"} if "compile" in line else {})
    streams = {"stdout": theirs, "stderr": theirs}
    with subprocess.Popen(
        [*COMMAND, *line.split()], **streams, env=environment, preexec_fn=heed_ctrl_c
    ) as process:
        try:
            shown = b""
            while not re.search("━|…".encode(), shown):  # a bar, or the label of one long call
                assert select.select([ours], [], [], 60)[0], shown
                shown += os.read(ours, 4096)
            process.send_signal(signal.SIGINT)
            assert process.wait(10) in (130, -signal.SIGINT)  # a shell reports both as 130
        finally:
            process.kill()
    os.close(ours)
    os.close(theirs)


def in_one_long_call(before="", call="hashlib.pbkdf2_hmac('sha256', b'', b'', 2**31 - 1)"):
    """`dfes count petersen`, with its work replaced by a call in which Python hears no signal."""
    script = (
        f"import hashlib, sys, dfes_algebra, dfes_cli\n{before}\n"
        f"def work(*_, **__):\n    print(flush=True)\n    {call}\n"
        "dfes_algebra.invariants, sys.argv[1:] = work, ['count', 'petersen']\n"
        "dfes_cli.main()"
    )
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    return subprocess.Popen([sys.executable, "-c", script], **pipes, text=True, preexec_fn=heed_ctrl_c)


def test_ctrl_c_ends_a_call_into_any_library():
    with in_one_long_call() as process:
        try:
            process.stdout.readline()
            time.sleep(0.1)
            process.send_signal(signal.SIGINT)
            assert (process.wait(10), process.stderr.read()) == (130, "dfes: interrupted\n")
        finally:
            process.kill()


def test_memory_that_no_estimate_foresaw_ends_with_a_message():
    limit = (
        "from dfes_core import limits; limits._room_in_groups = lambda: [2 * 10**8 - limits.used_memory()]"
    )
    growing = "import time; [(b'x' * 10**6, time.sleep(0.01))[0] + b'x' for _ in range(1000)]"
    with in_one_long_call(limit, growing) as process:
        assert (process.wait(60), process.stderr.read()) == (2, "dfes: error: out of memory\n")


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


@pytest.mark.slow
def test_compiling_is_announced_on_a_terminal_once():
    ours, theirs = pty.openpty()
    environment = os.environ | {"NUMBA_CACHE_DIR": "empty", "DFES_KERNELS": "compiled"}
    for _ in range(2):
        subprocess.run(
            [*COMMAND, "count", "petersen", "--method", "smith"], stderr=theirs, env=environment, check=True
        )
    assert os.read(ours, 10**5).count(b"compiling kernels") == 1
    os.close(ours)
    os.close(theirs)
