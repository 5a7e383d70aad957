"""Proves a certificate, or says why it is false. It stands alone: it imports only the standard library.

A certificate claims that harmonic functions h₁…hᵣ modulo d₁…dᵣ are a complete and independent set of
toppling invariants. Three checks prove that.

1. Each hᵢ is harmonic, so z ↦ (h₁·z, …, hᵣ·z) maps the critical group into Z/d₁ × … × Z/dᵣ.
2. The dual configurations have energy 0 and map to the unit vectors. So the map is onto: the
   invariants are independent, and P = d₁⋯dᵣ divides the group's order, the number τ of spanning trees.
3. τ < 2P. So τ = P and the map is one to one: the invariants are complete.
"""

import heapq
import re
from collections.abc import Callable
from itertools import pairwise
from typing import Any

FORMAT, VERSION = "dfes-certificate", 1

Adjacency = list[dict[int, int]]


class MalformedError(ValueError):
    """The document is not a certificate that this version can read."""


class FalseClaimError(ValueError):
    """The certificate is well formed, and does not prove its claim."""


def _require(condition: object, reason: str) -> None:
    if not condition:
        raise FalseClaimError(reason)


def _shown(value: Any) -> str:
    """Text is quoted. Anything else is named by its kind, since it may hold an integer too long to print."""
    kinds = {list: "a list", dict: "an object", int: "an integer"}
    return kinds.get(type(value)) or repr(value[:30] if isinstance(value, str) else value)


def _integer(value: Any) -> int:
    if type(value) is int:
        return value
    if not (isinstance(value, str) and re.fullmatch("-?[0-9]+", value)):
        raise MalformedError(f"expected an integer, found {_shown(value)}")
    if value[0] == "-":
        return -_integer(value[1:])
    half = len(value) // 2  # int() refuses very long text
    return int(value) if half < 300 else _integer(value[:-half]) * 10**half + _integer(value[-half:])


def _field(holder: Any, key: str) -> Any:
    if not isinstance(holder, dict) or key not in holder:
        raise MalformedError(f"the field {key!r} is missing")
    return holder[key]


def _list(value: Any, length: int | None = None) -> list[Any]:
    if not isinstance(value, list) or length not in (None, len(value)):
        found = f"a list of {len(value)}" if isinstance(value, list) else _shown(value)
        raise MalformedError(f"expected a list{f' of {length}' if length else ''}, found {found}")
    return value


def _adjacency(graph: Any) -> Adjacency:
    adjacency: Adjacency = [{} for _ in _list(_field(graph, "vertices"))]
    _require(adjacency, "the graph has no vertices")
    for edge in _list(_field(graph, "edges")):
        u, v, count = map(_integer, _list(edge, 3))
        inside = 0 <= u < len(adjacency) and 0 <= v < len(adjacency)
        _require(
            inside and u != v and count > 0, "an edge is a loop, has no such end, or has a count below 1"
        )
        adjacency[u][v] = adjacency[v][u] = adjacency[u].get(v, 0) + count
    return adjacency


def _fewer_trees_than(adjacency: Adjacency, limit: int, advance: Callable[[int], None]) -> bool:
    """Bound τ from above by the star-mesh transform.

    Removing a vertex of degree d, and joining each pair of its neighbours by weight w·w'/d, divides
    the weighted tree count by exactly d. Everything is rounded up, which can only raise the count,
    so True is a proof. The precision keeps the excess far below a factor of 2.
    """
    shift = 4 * len(adjacency).bit_length() + 8
    weights = {v: {u: w << shift for u, w in around.items()} for v, around in enumerate(adjacency)}
    queue = sorted((len(around), v) for v, around in weights.items())
    bound = 1 << shift
    while len(weights) > 1:
        count, vertex = heapq.heappop(queue)
        if vertex not in weights or count != len(weights[vertex]):
            continue
        star = list(weights.pop(vertex).items())
        degree = sum(w for _, w in star)
        _require(degree, "the graph is disconnected")
        bound = (bound * degree >> shift) + 1
        for i, (u, w) in enumerate(star):
            around = weights[u]
            del around[vertex]
            for v, x in star[:i]:
                around[v] = weights[v][u] = around.get(v, 0) + w * x // degree + 1
        for u, _ in star:
            heapq.heappush(queue, (len(weights[u]), u))
        advance(1)
    return bound < limit << shift


def check(document: Any, advance: Callable[[int], None] = lambda _: None) -> None:
    """Return if the certificate is true; raise `FalseClaimError` or `MalformedError` if not."""
    if _field(document, "format") != FORMAT:
        raise MalformedError(f"its format is not {FORMAT!r}")
    if _integer(_field(document, "version")) != VERSION:
        raise MalformedError(f"its version is not {VERSION}, the newest that this release reads")
    adjacency = _adjacency(_field(document, "graph"))
    size, generators = len(adjacency), _list(_field(document, "generators"))
    moduli = [_integer(_field(generator, "modulus")) for generator in generators]
    functions = [[_integer(x) for x in _list(_field(generator, "values"))] for generator in generators]
    duals = [[tuple(map(_integer, _list(pair, 2))) for pair in _list(_field(g, "dual"))] for g in generators]
    order = _integer(_field(document, "order"))
    factors = [_integer(factor) for factor in _list(_field(document, "invariant_factors"))]

    for i, (modulus, h) in enumerate(zip(moduli, functions), 1):
        _require(modulus > 1, f"generator {i} has a modulus below 2")
        _require(len(h) == size, f"generator {i} has {len(h)} values for {size} vertices")
        for v, around in enumerate(adjacency):
            laplacian = sum(count * (h[v] - h[u]) for u, count in around.items())
            _require(laplacian % modulus == 0, f"generator {i} is not harmonic at vertex number {v}")

    for j, dual in enumerate(duals, 1):
        _require(all(0 <= v < size for v, _ in dual), f"dual {j} names a vertex that does not exist")
        _require(sum(z for _, z in dual) == 0, f"dual {j} does not have energy 0")
        for i, (modulus, h) in enumerate(zip(moduli, functions), 1):
            value = sum(h[v] * z for v, z in dual) % modulus
            _require(value == (i == j), f"independence is not proven: generator {i} is wrong on dual {j}")

    product = 1
    for modulus in moduli:
        product *= modulus
    complete = _fewer_trees_than(adjacency, 2 * product, advance)
    _require(complete, "the generators are not complete: there are more spanning trees than labels")
    _require(order == product, "the stated order is not the product of the moduli")
    _require(factors == moduli, "the stated invariant factors are not the moduli")
    _require(all(b % a == 0 for a, b in pairwise(moduli)), "a modulus does not divide the next")
