"""Telling whether two installations draw the same random numbers from the same seed.

NumPy, networkx and Python do not promise to keep their streams. A probe draws from one routine with
a fixed seed, so the digest of what it returns changes with the routine and not with a version number.
"""

import hashlib
import json
import platform
from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from importlib import import_module
from typing import Any

import numpy as np

from ..exact.integers import at_least


def digest(value: Any) -> str:
    return hashlib.sha256(json.dumps(value).encode()).hexdigest()[:16]


def _one_group(task: Any) -> Hashable:
    return "all"


@dataclass(frozen=True)
class Streams:
    """The random routines on which results rest.

    `probes` maps "library.routine" to a module-level function that returns JSON data. Checkpoints
    store these names, so a probe that draws something else needs another name. `group` gives equal
    values for tasks that draw alike, and None for a task that draws nothing.
    """

    probes: Mapping[str, Callable[[], Any]] = field(default_factory=dict)
    group: Callable[[Any], Hashable] = _one_group

    def fingerprints(self) -> dict[str, str]:
        return {name: digest(probe()) for name, probe in self.probes.items()}

    def libraries(self) -> dict[str, str]:
        names = sorted({name.partition(".")[0] for name in self.probes})
        return {
            name: platform.python_version() if name == "python" else import_module(name).__version__
            for name in names
        }

    def changed(self, fingerprints: Mapping[str, Any]) -> list[str]:
        """The routines that draw differently here than where the fingerprints were taken."""
        return [name for name, own in self.fingerprints().items() if fingerprints.get(name, own) != own]

    def spot_checks(self, tasks: Iterable[Any]) -> Iterator[int]:
        """The positions of the 1st, 2nd, 4th, 8th, ... and last task of each group."""
        seen, last = Counter[Hashable](), {}
        for position, task in enumerate(tasks):
            if (group := self.group(task)) is None:
                continue
            seen[group] += 1
            last[group] = position
            if seen[group].bit_count() == 1:
                yield last.pop(group)
        yield from last.values()


def generator(seed: int, *key: int) -> np.random.Generator:
    """An independent stream for each key."""
    sequence = np.random.SeedSequence(at_least(seed, 0, "the seed"), spawn_key=key)
    return np.random.Generator(np.random.PCG64(sequence))
