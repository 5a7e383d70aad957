"""Z and Z' agree on every invariant if and only if Z' = Z + ∇²U for an integer vector U."""

from math import gcd, lcm

from .definitions import is_laplacian_image, laplacian, plus
from .framework import Case, as_test, require

CLAIM = "Theorem 2. isoinvariant transformations are Z + ∇²U"


def check(case: Case) -> bool:
    graph, group = case.graph, case.tools.invariants(case.graph)
    heights, script = case.vector("Z", -9, 9), case.vector("U", -9, 9)
    moved = list(case.tools.isoinvariant(graph, heights, script))
    require(moved == plus(heights, laplacian(graph, script)), "the transformation adds ∇²U")
    require(group.label(moved) == group.label(heights), "adding ∇²U keeps the label")

    # The multiples of W with label 0 are found from the invariants alone, with no ∇² in sight.
    change = case.vector("W", -3, 3)
    change[0] -= sum(change)
    order = lcm(*(d // gcd(d, value) for d, value in zip(group.invariant_factors, group.label(change))))
    other = plus(heights, change, order)
    proof = case.tools.same_atom(group, heights, other)
    require(proof and other == plus(heights, laplacian(graph, proof.script)), "equal labels have a script")
    if order > 1:
        require(not is_laplacian_image(graph, change), "different labels have no script")
        require(
            not case.tools.same_atom(group, heights, plus(heights, change)), "different labels are told apart"
        )
    return order > 1 and moved != heights


test_theorem2 = as_test(check)
