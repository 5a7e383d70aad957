"""The `dfes` command: arguments, rendering, plots and the paper's reproduction."""

import gc
import os
import sys

__all__ = ["main"]


def _unraisable(report: "sys.UnraisableHookArgs") -> None:
    """Python discards a Ctrl-C that lands in a finaliser or a callback, and the compiler has many."""
    if report.exc_type is KeyboardInterrupt:
        os._exit(130)
    sys.__unraisablehook__(report)


def main() -> None:
    # Little of the work is dense algebra in floats, so BLAS need not start a thread for each core.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Importing modules and streaming rows make many objects and next to no garbage cycles.
    gc.set_threshold(200_000)
    sys.unraisablehook = _unraisable
    sys.set_int_max_str_digits(0)  # a message may quote an integer of any length
    try:
        from . import watchdog
        from .app import run

        run(watchdog.start)
    except (KeyboardInterrupt, SystemExit) as stop:
        if isinstance(stop, SystemExit) and stop.code != 130:
            raise
        os._exit(130)  # files are closed by now; do not wait for a thread that is still compiling
    except Exception as error:  # the installation is broken, or a limit on memory keeps a library out
        print("dfes: cannot start:", *f"{type(error).__name__}: {error}".split()[-40:], file=sys.stderr)
        sys.exit(70)
