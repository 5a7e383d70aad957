"""The memory and the cores that this process may use: the machine's, less what a job's limits withhold.

Slurm, Docker and systemd put a process in a control group, anywhere in a tree of them, and the limits
of all its ancestors bind it too. A shell's `ulimit -v` and `ulimit -d` bound its address space.
"""

import math
import os
import sys
from collections.abc import Iterator
from pathlib import Path

_PROCESS = Path("/proc/self")
# The limit, the use, and the entries of memory.stat for cached files, which the kernel frees on demand.
_CACHED = ("inactive_file", "active_file", "slab_reclaimable")
_MEMORY_FILES = (
    ("memory.max", "memory.current", _CACHED),
    ("memory.high", "memory.current", _CACHED),
    ("memory.limit_in_bytes", "memory.usage_in_bytes", ("total_inactive_file", "total_active_file")),
)


def _lines(path: Path) -> list[str]:
    try:
        return path.read_text(errors="replace").splitlines()
    except OSError:
        return []


def _numbers(path: Path) -> list[int]:
    """The numbers in a control file. There are none if it is missing, or says that there is no limit."""
    words = " ".join(_lines(path)).split()
    return [int(word) for word in words] if all(word.isdigit() for word in words) else []


def _control_groups(controller: str) -> Iterator[Path]:
    """The folders of this process's control group and of its ancestors, under either version of cgroups."""
    groups = {}
    for line in _lines(_PROCESS / "cgroup"):
        _, controllers, path = line.split(":", 2)
        if not controllers or controller in controllers.split(","):
            groups["cgroup" if controllers else "cgroup2"] = Path(path)
    for line in _lines(_PROCESS / "mountinfo"):
        mount, _, system = line.partition(" - ")
        root, folder = (Path(field.replace("\\040", " ")) for field in mount.split()[3:5])
        kind, *_, options = system.split()
        if kind in groups and (kind == "cgroup2" or controller in options.split(",")):
            # A container sees only its own part of the tree, which is mounted as if it were the whole.
            own = groups[kind].relative_to(root) if groups[kind].is_relative_to(root) else Path()
            yield from (folder / level for level in (own, *own.parents))


def _room_in_groups() -> Iterator[int]:
    for folder in _control_groups("memory"):
        for limit_file, use_file, cache_entries in _MEMORY_FILES:
            for limit in _numbers(folder / limit_file):
                entries = (line.split() for line in _lines(folder / "memory.stat"))
                cached = sum(int(amount) for name, amount in entries if name in cache_entries)
                yield limit - max(sum(_numbers(folder / use_file)) - cached, 0)


def address_room() -> int | None:
    """The bytes that `ulimit -v` and `ulimit -d` still let this process map; None if they set no limit."""
    if sys.platform == "win32":
        return None
    import resource

    rooms = []
    for kind, measure in ((resource.RLIMIT_AS, "vms"), (resource.RLIMIT_DATA, "data")):
        if (limit := resource.getrlimit(kind)[0]) != resource.RLIM_INFINITY:
            import psutil

            rooms.append(max(limit - getattr(psutil.Process().memory_info(), measure, 0), 0))
    return min(rooms, default=None)


def free_memory() -> int:
    """The bytes that this process can still take."""
    import psutil

    rooms = (int(psutil.virtual_memory().available), address_room(), *_room_in_groups())
    return max(min(room for room in rooms if room is not None), 0)


def used_memory() -> int:
    """The bytes that this process holds."""
    import psutil

    return int(psutil.Process().memory_info().rss)


def usable_cores() -> int:
    """The cores that this process may run on, or fewer if a quota gives it the time of fewer."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    for folder in _control_groups("cpu"):
        older = _numbers(folder / "cpu.cfs_quota_us") + _numbers(folder / "cpu.cfs_period_us")
        if len(share := _numbers(folder / "cpu.max") or older) == 2:
            quota, period = share
            cores = min(cores, max(math.ceil(quota / period), 1))
    return cores
