"""At each energy there are as many atoms as the graph has spanning trees."""

from functools import lru_cache

from .definitions import spanning_trees
from .framework import Case, as_test, require

CLAIM = "Theorem 6. atoms are as many as spanning trees"

_trees = lru_cache(4)(spanning_trees)


def check(case: Case) -> bool:
    graph, group, trees = case.graph, case.tools.invariants(case.graph), _trees(case.graph)
    require(group.order == trees, "there are as many labels as spanning trees")
    method = case.choose("method", ("determinant", "smith", "spectrum"))
    require(case.tools.complexity(graph, method=method) == trees, "the complexity counts spanning trees")
    if graph.genus <= 300:
        require(case.tools.preflows(graph).dual_index == trees, "|F#/F| counts spanning trees")

    # No label is an empty promise, so there are no fewer atoms; Theorem 2 says there are no more.
    factors, energy = group.invariant_factors, case.choose("E", range(-3, 30))
    label = tuple(value % d for value, d in zip(case.vector("label", 0, 10**6, len(factors)), factors))
    heights = group.configuration(energy, label)
    require(sum(heights) == energy and group.label(heights) == label, "every label has a configuration")
    return trees > 1


test_theorem6 = as_test(check)
