"""The frozen phase: steps that touch only the sites that topple."""

import numpy as np

from dfes_core.compilation import kernel
from dfes_core.exact.arrays import Array
from dfes_core.graphs.neighbours import Neighbours

from . import stencil, twins
from .rules import DENSE_STEPS, NEVER, UNRESOLVED, Rule, few_sites


@kernel(lambda rule, graph, states, *_: twins.cost(states), plain=twins.halting_times, allocates=True)
def halting_times(
    rule: Rule, graph: Neighbours, states: Array, budget: int, times: Array, control: Array
) -> None:
    """The steps that each row of `states` takes to freeze, in place.

    Once every site has toppled, the one that did so longest ago has since received its degree, so
    it is unstable again: the pile never freezes.
    """
    degrees, size = graph.degrees, len(graph.degrees)
    flags = np.zeros(size + 2 * rule.margin, np.int8)
    current, following = np.empty(size, np.uint32), np.empty(size, np.uint32)
    toppled = np.zeros(size, np.bool_)
    few = few_sites(rule)
    for replica in range(len(states)):
        heights, time, count = states[replica], 0, size
        while count > few and time < min(budget, DENSE_STEPS):
            count = stencil.step(rule, heights, flags)
            time += count > 0
        if count:
            count = 0
            for site in range(size):
                if heights[site] >= degrees[site]:
                    current[count] = site
                    count += 1
            toppled[:] = False
        untouched = size
        while count and untouched and time < budget and not control[0]:
            found = 0
            for site in current[:count]:
                untouched -= not toppled[site]
                toppled[site] = True
                heights[site] -= degrees[site]
                if heights[site] >= degrees[site]:
                    following[found] = site
                    found += 1
            for site in current[:count]:
                for entry in range(graph.starts[site], graph.starts[site + 1]):
                    other, before = graph.sites[entry], heights[graph.sites[entry]]
                    heights[other] += graph.counts[entry]
                    if before < degrees[other] <= heights[other]:
                        following[found] = other
                        found += 1
            current, following, count = following, current, found
            time += 1
        times[replica] = time if not count else UNRESOLVED if untouched else NEVER
