"""The exact number of virtual atoms, from the h-vector.

An atom of energy E has a non-negative configuration exactly when its superstable configuration has at most
E grains off the sink. A cap of at least E changes nothing. Nor does the default cap 2·degree − 1 in the lower
half of the energies, where toppling the sites above it must end. A larger cap has room for such a
configuration plus any fixed surplus, so it too leaves no atom empty from the genus to the middle. For every
cap, z → cap − z permutes the atoms and carries the upper half of the energies to the lower.
"""

from itertools import accumulate
from typing import Any, Unpack

from dfes_algebra.divisors.tutte.h_vectors import h_vector
from dfes_core.errors import InputError
from dfes_core.graphs.graph import Graph
from dfes_core.interface import (
    Ceilings,
    GraphLike,
    GraphOptions,
    Numbers,
    public,
)
from dfes_core.loading import load_undirected

from ..arguments import chosen_energies
from .counts import check_energy
from .entropy import site_caps


@public
def virtual_atoms(
    graph: GraphLike,
    energy: Numbers | None = None,
    *,
    cap: Ceilings | None = None,
    density: Numbers | None = None,
    **options: Unpack[GraphOptions],
) -> dict[int, int]:
    """For each energy, exactly how many atoms hold no allowed configuration.

    It agrees with `filling`, and reaches as far as `h_vector` does.

    Parameters
    ----------
    energy : int, sequence or text, optional
        The numbers of grains; by default from 0 to the genus, where the last virtual atom goes.
    cap : int or a value for each vertex, optional
        The greatest height; by default 2·degree − 1. If it is lower anywhere, the energy must be within
        the least cap of empty or of full, and any other is refused.

    Examples
    --------
    >>> virtual_atoms("complete:4")
    {0: 15, 1: 12, 2: 6, 3: 0}
    """
    loaded = load_undirected(graph, **options)
    caps = site_caps(loaded, cap)
    full, least = int(caps.sum()), int(caps.min())
    every = energy is None and density is None
    wanted = range(loaded.genus + 1) if every else chosen_energies(energy, density, len(loaded))
    check_energy(loaded, wanted[-1] if every else max(wanted), caps)
    if (caps < site_caps(loaded)).any():
        for value in wanted:
            if least < value < full - least:
                raise InputError(
                    f"a cap below 2·degree − 1 may empty further atoms at energy {value:,}, and the h-vector "
                    f"counts them only within {least:,} grains of empty or of full; take the whole filling"
                )
    occupied = list(accumulate(h_vector(loaded)))
    return {value: occupied[-1] - occupied[min(value, full - value, loaded.genus)] for value in wanted}


def virtual_rows(graph: Graph, counts: dict[int, int], atoms: int) -> list[dict[str, Any]]:
    return [
        {"energy": energy, "density": energy / len(graph), "virtual": count, "virtual_share": count / atoms}
        for energy, count in counts.items()
    ]
