"""Smith diagonals of boundary matrices beside LinBox, and of thin or nearly empty matrices beside PARI."""

from collections.abc import Callable, Sequence
from functools import partial
from itertools import combinations, product
from typing import Any

import numpy as np
import peers
import scipy.sparse
from harness import Timing, agree, best, heading, ratio, row

from dfes import smith_form


def boundary(pairs: Sequence[tuple[int, int]], size: int) -> Any:
    """A row for each set of `size` disjoint pairs, and a column for each set of one fewer."""
    faces: list[tuple[tuple[int, int], ...]] = [()]
    for _ in range(size):
        column = {face: j for j, face in enumerate(faces)}
        faces = [
            (*face, pair)
            for face in faces
            for pair in pairs
            if (not face or pair > face[-1]) and not any(pair[0] in used or pair[1] in used for used in face)
        ]
    listed = [
        ((-1) ** k, i, column[face[:k] + face[k + 1 :]]) for i, face in enumerate(faces) for k in range(size)
    ]
    signs, rows, columns = zip(*listed)
    return scipy.sparse.csr_array((signs, (rows, columns)), shape=(len(faces), len(column)))


def matching(points: int, size: int) -> Any:
    return boundary(list(combinations(range(points), 2)), size)


def chessboard(side: int, size: int) -> Any:
    return boundary(list(product(range(side), range(side, 2 * side))), size)


def _compare(name: str, matrix: Any, run_peer: Callable[[Any], Timing], target: float) -> None:
    ours = best(partial(smith_form, matrix), 3)
    theirs = run_peer(scipy.sparse.csr_array(matrix))
    if not theirs.capped:
        agree(tuple(d for d in ours.result.diagonal if d > 1), theirs.result, name)
    row(name, "{}×{}".format(*ours.result.shape), ours, theirs, ratio(ours, theirs, target))


def measure() -> None:
    heading("boundary matrix", "shape", "dfes", "LinBox, valence", "times faster")
    for name, matrix, cap, target in (
        ("matching complex of K₁₀", matching(10, 4), 20, 3),
        ("6×6 chessboard complex", chessboard(6, 5), 20, 3),
        ("matching complex of K₁₁", matching(11, 5), 70, 1),
    ):
        _compare(name, matrix, partial(peers.linbox, cap=cap, method="valence"), target)

    heading("matrix", "shape", "dfes", "PARI", "times faster")
    random = np.random.default_rng(0)
    lonely = scipy.sparse.coo_array(([6], ([1000], [2000])), shape=(3000, 3000))
    for shape in ((10, 1000), (1000, 10), (300, 200)):
        _compare("entries in −9..9", random.integers(-9, 10, shape), partial(peers.pari, cap=5), 1)
    theirs = peers.pari(lonely, 2)
    for form, matrix in (
        ("sparse", lonely),
        ("array", lonely.toarray()),
        ("lists", lonely.toarray().tolist()),
    ):
        _compare(f"one entry, as {form}", matrix, lambda _: theirs, 1)


if __name__ == "__main__":
    measure()
