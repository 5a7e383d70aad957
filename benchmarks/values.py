"""A `Configuration` beside the arrays that it wraps, and the work of a textbook on a large box."""

from functools import partial

import numpy as np
from harness import agree, best, heading, row, share

import dfes

SIDE = 1024


def measure() -> None:
    graph = dfes.load_graph(f"box:{SIDE}")
    first, second = np.random.default_rng(0).integers(0, 2, (2, SIDE, SIDE))
    a, b = dfes.Configuration(graph, first), dfes.Configuration(f"box:{SIDE}", second + 1)
    second += 1
    heading(f"box:{SIDE}", "`Configuration`", "arrays", "ratio")
    for name, ours, plain, repeats in (
        ("`a + b`", lambda: a + b, lambda: first + second, 200),
        ("`3 * a - b`", lambda: 3 * a - b, lambda: 3 * first - second, 200),
        (
            "`(a + b).stabilize()`",
            lambda: (a + b).stabilize(),
            lambda: dfes.stabilize(graph, first + second, shaped=True),
            3,
        ),
    ):
        timing, yardstick = best(ours, repeats), best(plain, repeats)
        agree(timing.result.to_numpy().tolist(), yardstick.result.tolist(), name)
        row(name, timing, yardstick, share(timing, yardstick, 1))
    start, pile = dfes.Configuration.max_stable(graph), dfes.Sandpile(graph, sink=0)
    debts = dfes.Divisor(graph, first + 1) - {(SIDE // 2, SIDE // 2): 10**4}
    heading(f"box:{SIDE}", "time")
    row("Fire one vertex", best(partial(a.fire, (5, 5))))
    row("Dhar's burning of the fullest state, by steps", best(start.burning, 1))
    row("Win a dollar game with a debt of 10,000", best(lambda: (1 * debts).winning_moves, 2))
    row(
        "The duration of an avalanche that topples every site",
        best(partial(pile.orbit, start + {(9, 9): 1}), 2),
    )


if __name__ == "__main__":
    measure()
