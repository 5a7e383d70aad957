"""A thread that ends the command where the main thread cannot: it is inside a long call into a library.

Python handles a signal only between two of its own instructions, but the signal also writes a byte to
a socket at once, and this thread reads that. It also ends a command that is about to be killed for its
memory, should an estimate have been too low. It needs the interpreter's lock, which NumPy, SciPy and the
kernels release. FLINT does not, so a long call into FLINT is a `blocking` stage instead.
"""

import os
import select
import signal
import socket
import threading
import time
from contextlib import suppress
from types import FrameType
from typing import NoReturn

from dfes_core.limits import free_memory, used_memory

from .failures import BAD_INPUT, INTERRUPTED, with_advice
from .streams import say

_SECONDS_TO_HEAR = 0.5  # for the main thread to raise KeyboardInterrupt
_SECONDS_TO_CLEAN_UP = 1.3  # and then to stop workers and remove drafts
_QUIET_SECONDS = 0.5  # a shorter command is spared the cost of watching its memory
_POLL_SECONDS = 0.02
_RESERVE = 1 / 16  # of the memory that was free at first, but at most the next
_LARGEST_RESERVE = 200_000_000

_heard = threading.Event()


def _interrupt(_signal: int, _frame: FrameType | None) -> NoReturn:
    _heard.set()
    raise KeyboardInterrupt


def _end(message: str, code: int) -> NoReturn:
    say(with_advice(message), erasing=True)
    os._exit(code)


def _interrupted(signals: socket.socket, seconds: float) -> bool:
    return bool(select.select([signals], [], [], seconds)[0]) and signal.SIGINT in signals.recv(64)


def _watch(signals: socket.socket, _sender: socket.socket) -> None:
    if not _interrupted(signals, _QUIET_SECONDS):
        free = free_memory()
        reserve = min(_RESERVE * free, _LARGEST_RESERVE)
        ceiling = used_memory() + free - reserve
        while not _interrupted(signals, _POLL_SECONDS):
            if used_memory() > ceiling and free_memory() < reserve:
                _end("error: out of memory", BAD_INPUT)
    if _heard.wait(_SECONDS_TO_HEAR):
        time.sleep(_SECONDS_TO_CLEAN_UP)
    _end("interrupted", INTERRUPTED)


def start() -> None:
    receiver, sender = socket.socketpair()
    sender.setblocking(False)
    with suppress(RuntimeError):  # a limit on memory or on processes allows no thread
        threading.Thread(target=_watch, args=(receiver, sender), daemon=True).start()
        if signal.getsignal(signal.SIGINT) is signal.default_int_handler:  # `nohup` has it ignored
            signal.signal(signal.SIGINT, _interrupt)
            signal.set_wakeup_fd(sender.fileno(), warn_on_full_buffer=False)
