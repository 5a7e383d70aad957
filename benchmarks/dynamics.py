"""The toppling kernels beside a NumPy stencil and a SciPy sparse product."""

from collections.abc import Callable

import networkx as nx
import numpy as np
from harness import DFES, Timing, agree, best, heading, ratio, row, whole_process

from dfes import Runner, Sandpile, basins, load_graph, random_states


def rolled(heights: np.ndarray, steps: int) -> np.ndarray:
    z = heights.astype(np.int8)
    for _ in range(steps):
        t = (z >= 4).view(np.int8)
        z += np.roll(t, 1, 0) + np.roll(t, -1, 0) + np.roll(t, 1, 1) + np.roll(t, -1, 1) - 4 * t
    return z


def report(name: str, ours: Timing, updates: int, theirs: Timing, their_updates: int, target: float) -> None:
    rates = (f"{count / timing.seconds:.2g}" for count, timing in ((updates, ours), (their_updates, theirs)))
    row(name, *rates, ratio(Timing(ours.seconds / updates), Timing(theirs.seconds / their_updates), target))


def stepping(
    name: str, pile: Sandpile, heights: np.ndarray, plain: Callable[[int], np.ndarray], target: float
) -> None:
    steps = 1000
    ours, theirs = best(lambda: pile.evolve(heights, steps)), best(lambda: plain(steps))
    agree(ours.result.tolist(), theirs.result.ravel().tolist(), name)
    report(name, ours, steps * heights.size, theirs, steps * heights.size, target)


def kernels() -> tuple[Timing, Timing]:
    heading("one core", "dfes, site updates a second", "peer", "times faster")
    small = random_states("torus:40", 3600).reshape(40, 40)
    basins("torus:40", 2.25, atoms=2)
    one, two = (best(lambda n=n: basins("torus:40", 2.25, runner=Runner(n)), 3) for n in (1, 2))
    agree(one.result, two.result, "one core and two")
    useful = one.result.rows[0]["steps"] * small.size
    report(
        "basin census, L = 40, beside `roll`",
        one,
        useful,
        best(lambda: rolled(small, 10_000)),
        10_000 * small.size,
        200,
    )

    large = random_states("torus:800", 1_440_000).reshape(800, 800)
    stepping(
        "torus:800, density 2.25, beside `roll`",
        Sandpile("torus:800"),
        large,
        lambda steps: rolled(large, steps),
        5,
    )
    for degree in (3, 4):
        graph = load_graph(f"regular:{degree},100000")
        laplacian = nx.laplacian_matrix(graph.to_networkx()).astype(np.int8)
        laplacian.indices, laplacian.indptr = (
            laplacian.indices.astype(np.int32),
            laplacian.indptr.astype(np.int32),
        )
        (heights,) = random_states(graph, (2 * degree - 1) * 45_000)

        def product(
            steps: int, z: np.ndarray = heights, matrix=laplacian, degree: int = degree
        ) -> np.ndarray:
            z = z.astype(np.int8)
            for _ in range(steps):
                z -= matrix @ (z >= degree).view(np.int8)
            return z

        stepping(f"{graph.name}, beside SciPy", Sandpile(graph), heights, product, 3)
    return one, two


if __name__ == "__main__":
    one, two = kernels()
    heading("200 atoms × 1000 states, one core", "two cores", "times faster")
    row(one, two, ratio(two, one, 1.7))
    heading("`dfes halting torus:16`, samples", "peak memory")
    for samples in (10**4, 10**7):
        peak = whole_process([*DFES, "halting", "torus:16", "--density", "1", "--samples", str(samples)])[1]
        row(f"{samples:,}", f"{peak:.3f} GB")
