"""Run every check."""

from typing import Unpack

from dfes_algebra import InputError
from dfes_core.durations import expect_time
from dfes_core.exact.integers import at_least
from dfes_core.interface import (
    GraphLike,
    ReadingOptions,
    public,
)
from dfes_core.loading import check_no_graph_options, load_undirected
from dfes_core.notation import counted
from dfes_core.progress import listening, stage

from . import lemma1, lemma2, lemma3, riemann_roch, theorem1, theorem2, theorem3, theorem4, theorem5, theorem6
from .framework import Outcome, run

_MODULES = (theorem1, theorem2, theorem3, theorem4, theorem5, theorem6, lemma1, lemma2, lemma3, riemann_roch)
_MOST_EDGES = 2500
_EXAMPLE_SECONDS = 0.1  # for one case of every claim, on a small graph


@public
def verify(
    graph: GraphLike | None = None, *, examples: int = 100, seed: int = 0, **options: Unpack[ReadingOptions]
) -> list[Outcome]:
    """Try Theorems 1–6, Lemmas 1–3 and Riemann–Roch on `examples` cases each, on one graph or random ones.

    Parameters
    ----------
    graph : graph, optional
        By default each case draws a random one.
    examples : int
        Cases to try for each claim.

    References
    ----------
    .. [1] M. Casartelli, L. Dall'Asta, A. Vezzani and P. Vivo, "Dynamical invariants in the deterministic
       fixed-energy sandpile" (2006), Sections 3 and 4.
    """
    examples, seed = at_least(examples, 1, "the number of examples"), at_least(seed, 0, "the seed")
    if graph is None:
        check_no_graph_options(options)
    loaded = None if graph is None else load_undirected(graph, seed=seed, **options)
    if loaded and loaded.edge_count > _MOST_EDGES:
        raise InputError(
            f"{loaded.name} is too large to compare with plain definitions: the limit is "
            f"{_MOST_EDGES:,} edges. "
            "`dfes certify` proves the invariants of larger graphs"
        )
    expect_time(examples, _EXAMPLE_SECONDS, f"trying {counted(examples, 'example')} of each claim")
    outcomes = []
    with stage("verifying", len(_MODULES)) as advance:
        for module in _MODULES:
            name, _, claim = module.CLAIM.partition(". ")
            with listening(None):
                outcomes.append(run(module.check, name, claim, graph=loaded, examples=examples, seed=seed))
            advance(1)
    return outcomes
