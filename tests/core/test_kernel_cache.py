"""Cached machine code is used only while it is whole, and while all its sources are unchanged."""

import errno
import os
import subprocess
import sys
from pathlib import Path

import pytest
from oracles import write

CALLEE = "from dfes_core.compilation import helper\n@helper\ndef inner(x): return x + {}\n"
CALLER = """
from dfes_core.compilation import kernel
from callee import inner
from settings import SCALE
@kernel(lambda x: 10**9)
def outer(x): return SCALE * inner(x)
"""
SCRIPT = """
from dfes_core.compilation import announcing
from caller import outer
with announcing((compiled := []).append):
    print(outer(1), 1 - len(compiled))
"""


def run(before=""):
    """The result, and whether it came from the cache."""
    environment = {
        key: value for key, value in os.environ.items() if key not in ("NUMBA_CACHE_DIR", "DFES_KERNELS")
    }
    return tuple(
        map(int, subprocess.check_output([sys.executable, "-Bc", before + SCRIPT], env=environment).split())
    )


def write_sources():
    write("callee.py", CALLEE.format(1)), write("caller.py", CALLER), write("settings.py", "SCALE = 10")


@pytest.mark.slow
def test_upgrades_and_damage():
    write_sources()
    assert [run(), run()] == [(20, 0), (20, 1)]
    write("callee.py", CALLEE.format(2))
    assert run() == (30, 0)
    write("settings.py", "SCALE = 20")
    assert run() == (60, 0)
    (code,) = Path("__pycache__").glob("*.nbc")  # those of older sources are gone
    code.write_bytes(b"")
    assert run() == (60, 0)
    code.write_bytes(code.read_bytes().replace(b"\x48", b"\x49"))
    assert [run(), run()] == [(60, 0), (60, 1)]


def test_a_package_that_cannot_be_written_to_uses_the_cache_of_the_user():
    write_sources(), write("__pycache__", "")
    assert [run(), run()] == [(20, 0), (20, 1)] and list(Path("cache/dfes/kernels").glob("*.nbc"))


@pytest.mark.slow
def test_two_versions_of_python_share_a_folder():
    write_sources()
    other = "import numba, sys; sys.implementation.cache_tag = 'cpython-399'"
    assert [run(), run(other), run(), run(other)] == [(20, 0), (20, 0), (20, 1), (20, 1)]


FULL_DISK = """
import errno, os, sys
from dfes import rehearsal
from dfes_cli import app
from caller import outer

def sync_only_empty_files(descriptor):
    if os.fstat(descriptor).st_size:
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

os.fsync = sync_only_empty_files
rehearsal.JOBS = {"one kernel": lambda: outer(1)}
sys.argv = ["dfes", "compile"]
app.run()
"""


@pytest.mark.parametrize("has_stale_note", [False, pytest.param(True, marks=pytest.mark.slow)])
def test_the_command_fails_on_a_full_disk(monkeypatch, has_stale_note):
    monkeypatch.delenv("NUMBA_CACHE_DIR", raising=False)
    write_sources()
    if has_stale_note:
        run()
        next(Path("__pycache__").glob("*.nbc")).unlink()
    done = subprocess.run([sys.executable, "-Bc", FULL_DISK], capture_output=True, text=True)
    assert (done.returncode, done.stdout) == (2, "")
    assert "could not be saved" in done.stderr
    assert os.strerror(errno.ENOSPC) in done.stderr
    assert len(list(Path().rglob("*.note"))) == has_stale_note


def test_a_numba_without_the_private_parts_still_compiles():
    write_sources()
    assert run("import numba.core.caching as c; del c.FunctionCache._impl_class")[0] == 20
