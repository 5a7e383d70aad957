"""Φ(Z) = Σ f(i)·z(i) mod K is conserved by toppling if and only if ∇²f ≡ 0 mod K."""

from .definitions import dot, harmonic, laplacian
from .framework import Case, as_test, require

CLAIM = "Theorem 1. a functional is invariant exactly when it is harmonic"


def check(case: Case) -> bool:
    graph, step = case.graph, case.tools.step
    modulus = case.prime() * case.choose("K / p", range(1, 7))
    f = case.harmonic("f", modulus)
    require(harmonic(graph, f, modulus) and case.tools.is_harmonic(graph, f, modulus), "H(G, K) is harmonic")
    start = heights = case.vector("Z", -1, 2 * int(graph.degrees.max()))
    moved = False
    for _ in range(5):
        heights = step(graph, heights)
        moved |= heights != start
        require((dot(f, heights) - dot(f, start)) % modulus == 0, "a harmonic function is conserved")

    g = case.vector("g", 0, modulus - 1)
    require(
        case.tools.is_harmonic(graph, g, modulus) == harmonic(graph, g, modulus), "harmonicity is recognised"
    )
    defects = [site for site, value in enumerate(laplacian(graph, g)) if value % modulus]
    if defects:
        site = case.choose("site", defects)
        lone = [int(degree) * (i == site) for i, degree in enumerate(graph.degrees)]
        require(
            (dot(g, step(graph, lone)) - dot(g, lone)) % modulus,
            "one toppling changes a non-harmonic functional",
        )
    return moved and len(set(f)) > 1 and bool(defects)


test_theorem1 = as_test(check)
