"""F# ≅ P/I: a preflow vanishes on all flows exactly when it is irrotational; every functional is one."""

from .definitions import dot, edges, loops
from .framework import Case, as_test, require

CLAIM = "Lemma 3. the dual of the flows is the preflows modulo the irrotational ones"


def check(case: Case) -> bool:
    graph, space, cycles = case.graph, case.tools.preflows(case.graph), loops(case.graph)
    basis = space.cycle_basis
    require(
        len(basis) == len(cycles) and all(map(space.is_flow, basis)), "the basis consists of genus many flows"
    )
    script = case.vector("U", -5, 5)
    gradient = [script[tail] - script[head] for tail, head in edges(graph)]
    arbitrary = case.vector("P", -2, 2, graph.edge_count)
    for preflow in (gradient, arbitrary):
        irrotational = not any(dot(preflow, cycle) for cycle in cycles)
        require(space.is_irrotational(preflow) == irrotational, "irrotational preflows are recognised")
        vanishes = not any(dot(preflow, flow) for flow in basis)
        require(vanishes == irrotational, "exactly the irrotational preflows vanish on flows")

    # A flow with a unit on an edge of its own has a preflow that is 1 on it and 0 on the others.
    users = [sum(map(bool, column)) for column in zip(*basis)]
    require(
        all(any(abs(value) == 1 == count for value, count in zip(flow, users)) for flow in basis),
        "every functional on flows comes from a preflow",
    )
    return any(dot(arbitrary, cycle) for cycle in cycles) and any(gradient)


test_lemma3 = as_test(check)
