"""Cached machine code is used only while it is whole, and while all its sources are unchanged."""

import os
import subprocess
import sys
from pathlib import Path

from oracles import write

CALLEE = "from dfes_core.compilation import bare\n@bare\ndef inner(x): return x + {}\n"
CALLER = """
from dfes_core.compilation import bare
from callee import inner
from settings import SCALE
@bare
def outer(x): return SCALE * inner(x)
"""


def run():
    """The result, and whether it came from the cache."""
    script = "from caller import outer; print(outer(1), sum(outer.stats.cache_hits.values()))"
    environment = {key: value for key, value in os.environ.items() if key != "NUMBA_CACHE_DIR"}
    return tuple(map(int, subprocess.check_output([sys.executable, "-Bc", script], env=environment).split()))


def test_upgrades_and_damage():
    write("callee.py", CALLEE.format(1)), write("caller.py", CALLER), write("settings.py", "SCALE = 10")
    assert [run(), run()] == [(20, 0), (20, 1)]
    write("callee.py", CALLEE.format(2))
    assert run() == (30, 0)
    write("settings.py", "SCALE = 20")
    assert run() == (60, 0)
    first, second = Path("__pycache__").iterdir()  # those of older sources are gone
    first.write_bytes(b"")
    second.write_bytes(second.read_bytes().replace(b"\x48", b"\x49"))
    assert [run(), run()] == [(60, 0), (60, 1)]
