"""The groups of small random graphs, many at once, without making a `Graph` of each."""

from functools import lru_cache

import numpy as np

from dfes_core.errors import InputError
from dfes_core.graphs.random_graphs import first_gnp_draws
from dfes_core.graphs.specs import family_name, parsed

from ..linalg.small_groups import MOST_ROWS, small_groups
from .tasks import Draws, Task

_BUNDLE = 20_000_000  # of draws times vertices cubed: about a twentieth of a second
_LEAST_COUNTED = 25  # vertices: with fewer, a draw takes no less time


@lru_cache(maxsize=16)
def _small_gnp(spec: str) -> tuple[str, ...] | None:
    """Its parameters, if the spec is one."""
    try:
        parameters = parsed(spec)[1] if family_name(spec) == "gnp" else None
    except InputError:
        return None
    return parameters if parameters and 2 < int(parameters[0]) <= MOST_ROWS + 1 else None


def share_of_a_bundle(task: Task) -> float:
    """These tasks are over sooner than they could be sent to another process, so several go together."""
    if not (isinstance(task, Draws) and (parameters := _small_gnp(task.name))):
        return 1
    return task.draws * max(int(parameters[0]), _LEAST_COUNTED) ** 3 / _BUNDLE


def drawn_groups(task: Draws) -> list[tuple[int, int, tuple[int, ...]] | None]:
    """The vertices, edges and invariant factors of each draw; None for those that take the usual way."""
    if task.seed < 0 or not (parameters := _small_gnp(task.name)):
        return [None] * task.draws
    try:
        count, chance = parameters
        adjacency = first_gnp_draws(task.name, count, chance, range(task.seed, task.seed + task.draws))
    except InputError:
        return [None] * task.draws
    size, degrees = adjacency.shape[1], adjacency.sum(axis=2)
    laplacians = np.negative(adjacency[:, 1:, 1:], dtype=np.int64)
    np.einsum("kii->ki", laplacians)[:] = degrees[:, 1:]
    found = zip((degrees.sum(axis=1) // 2).tolist(), small_groups(laplacians))
    return [None if factors is None else (size, edges, factors) for edges, factors in found]
