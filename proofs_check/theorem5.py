"""Ξ(P) is isoinvariant if and only if P is an irrotational preflow plus a flow.

The paper omits "plus a flow". `check_as_printed` tries its version, which any cycle refutes.
"""

from .definitions import dot, edges, is_laplacian_image, loops, plus
from .framework import Case, as_test, require

CLAIM = "Theorem 5. Ξ(P) is isoinvariant exactly when P is irrotational plus a flow"


def _isoinvariant(case: Case, preflow: list[int]) -> bool:
    return not any(case.tools.invariants(case.graph).label(case.tools.preflows(case.graph).xi(preflow)))


def _irrotational_plus_flow(case: Case, cycles: list[list[int]]) -> list[int]:
    script = case.vector("U", -5, 5)
    preflow = [script[tail] - script[head] for tail, head in edges(case.graph)]
    for cycle, times in zip(cycles, case.vector("circulations", -2, 2, len(cycles))):
        preflow = plus(preflow, cycle, times)
    return preflow


def check(case: Case) -> bool:
    graph, space, cycles = case.graph, case.tools.preflows(case.graph), loops(case.graph)
    built, arbitrary = _irrotational_plus_flow(case, cycles), case.vector("P", -3, 3, graph.edge_count)
    require(_isoinvariant(case, built), "an irrotational preflow plus a flow is isoinvariant")
    for preflow in (built, arbitrary):
        parts = space.decompose(preflow)
        require(
            (parts is not None) == _isoinvariant(case, preflow), "exactly the isoinvariant preflows decompose"
        )
        if parts is None:
            require(not is_laplacian_image(graph, space.xi(preflow)), "no decomposition was missed")
        else:
            require(plus(*parts) == preflow, "the parts add up")
            require(not any(dot(parts[0], cycle) for cycle in cycles), "the first part is irrotational")
            require(not any(space.xi(parts[1])), "the second part is a flow")
    return bool(cycles) and not _isoinvariant(case, arbitrary)


def check_as_printed(case: Case) -> bool:
    cycles = loops(case.graph)
    preflow = _irrotational_plus_flow(case, cycles)
    irrotational = not any(dot(preflow, cycle) for cycle in cycles)
    require(irrotational == _isoinvariant(case, preflow), "an isoinvariant Ξ(P) has an irrotational P")
    return bool(cycles)


test_theorem5 = as_test(check)
