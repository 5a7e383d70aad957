"""compile."""

from dfes.rehearsal import JOBS
from dfes_algebra import InputError
from dfes_core import compilation, kernel_cache
from dfes_core.errors import collecting_notices
from dfes_core.progress import stage

from ..options import Output
from ..output.facts import Facts


def _not_saved(cause: str) -> InputError:
    return InputError(
        f"the compiled code could not be saved ({cause}); name another folder in NUMBA_CACHE_DIR"
    )


def compile(*, out: Output) -> None:
    """Compile every kernel now, so that no later command waits for one.

    Run it once after installing on a cluster or in a container, on the kind of processor that will do the
    work. The code is kept beside the package, or else in the user's cache, or in NUMBA_CACHE_DIR if set.

    Examples:
      dfes compile
    """
    built: list[str] = []
    with (
        compilation.in_form("compiled"),
        compilation.announcing(built.append),
        collecting_notices(),
        stage("compiling", len(JOBS)) as advance,
    ):
        for job in JOBS.values():
            job()
            if kernel_cache.unsaved:
                raise _not_saved(next(iter(kernel_cache.unsaved.values())))
            advance(1)
    if not all(kernel.is_on_disk for kernel in compilation.kernels):
        raise _not_saved("its files are missing")
    facts = Facts(None, out)
    facts.add("kernels", len(compilation.kernels))
    facts.add("newly_compiled", len(set(built)))
    facts.emit("compile")
