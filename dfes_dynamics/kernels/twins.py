"""The plain twins of the kernels that take many steps even on small work; see `dfes_core.compilation`.

Deterministic steps move all replicas at once, by a product with the dense Laplacian. Random ones run on
Python's integers and lists, with their random bits made ahead in NumPy.
"""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from dfes_core.compilation import NUMPY_CALL, OutgrownError
from dfes_core.exact.arrays import Array
from dfes_core.graphs.neighbours import Neighbours

from .layouts import CHANCE_BITS, DENSE_STEPS, NEVER, UNRESOLVED, Layout, few_sites

USUAL_STEPS = 50  # of an orbit on a small graph
_LONGEST_HISTORY = 2**25  # bytes
_DRAWS_AHEAD = 256
_WORD = 2**32


def cost(states: Array, steps: int = USUAL_STEPS) -> float:
    """The work of so many toppling steps of all these rows. The dense Laplacian is made first."""
    sites = states.shape[1]
    return sites**2 + steps * (8 * NUMPY_CALL + states.size * (30 + sites / 10) / 500)


def threshold_cost(sites: int, seeds: Array) -> float:
    return len(seeds) * sites * (50 + sites)


def random_bits(seed: int) -> Iterator[int]:
    """What `sampling.next_bits` gives, call after call. Its state only counts, so many are made at once."""
    steps = np.arange(1, _DRAWS_AHEAD + 1, dtype=np.uint64) * np.uint64(0x9E3779B97F4A7C15)
    state = np.uint64(seed)
    while True:
        bits = state + steps
        state = bits[-1]
        bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
        bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
        yield from (bits ^ (bits >> np.uint64(31))).tolist()


def below(bits: Iterator[int], bound: int) -> int:
    """A uniform integer below the bound: the one that `sampling.below` makes of the same bits."""
    scaled = (next(bits) >> 32) * bound
    while scaled % _WORD < bound and scaled % _WORD < _WORD % bound:
        scaled = (next(bits) >> 32) * bound
    return scaled >> 32


def far_ends(graph: Neighbours) -> list[list[int]]:
    """For each site, the far end of each of its edges."""
    if graph.degrees.sum(dtype=object) > _LONGEST_HISTORY // 8:
        raise OutgrownError
    rows = pairwise(graph.starts.tolist())
    if not len(graph.counts):
        return [graph.sites[start:stop].tolist() for start, stop in rows]
    return [np.repeat(graph.sites[start:stop], graph.counts[start:stop]).tolist() for start, stop in rows]


class _Toppling:
    """One step of many replicas, which are rows."""

    def __init__(self, adjacency: Array, degrees: Array) -> None:
        """`adjacency` has a row for each sender."""
        self.degrees, change = degrees, adjacency - np.diag(degrees.astype(np.int64))
        # Floats multiply far faster, and the sums are exact while they stay below 2²⁴.
        self._change = change.astype(
            np.float32 if max(degrees.max(), adjacency.sum(axis=0).max()) < 2**22 else np.int64
        )

    @classmethod
    def of_layout(cls, layout: Layout) -> "_Toppling":
        size = len(layout.degrees)
        received = np.zeros((size, size + 1), np.int64)
        for offset in layout.offsets.tolist():
            diagonal = np.eye(size, k=offset, dtype=np.int64)
            received[:, :size] += diagonal + diagonal.T
        for gather in layout.gathers:
            received[np.arange(size), gather] += 1
        np.add.at(received, (layout.rows, layout.columns), layout.counts)
        return cls(received[:, :size].T, layout.degrees)

    @classmethod
    def of_neighbours(cls, graph: Neighbours) -> "_Toppling":
        size = len(graph.degrees)
        adjacency = np.zeros((size, size), np.int64)
        adjacency[np.repeat(np.arange(size), np.diff(graph.starts)), graph.sites] = graph.counts
        return cls(adjacency, graph.degrees)

    def step(self, states: Array) -> Array:
        """Topple in place, and return which sites did."""
        unstable: Array = states >= self.degrees
        states += (unstable.astype(self._change.dtype) @ self._change).astype(states.dtype)
        return unstable


def evolve(layout: Layout, states: Array, steps: int, control: Array) -> None:
    toppling = _Toppling.of_layout(layout)
    for _ in range(steps):
        if control[0] or not toppling.step(states).any():
            return


def _follow(
    toppling: _Toppling, states: Array, order: Array, budget: int, results: Array, control: Array
) -> None:
    """Keep every state. Whenever that history has grown, finish the replicas whose last state is not new."""
    waiting, history, width = np.arange(len(states)), states[:, None].copy(), f"V{states[0].nbytes}"
    while len(waiting) and not control[0]:
        if (known := history.shape[1]) > budget:
            results[waiting] = UNRESOLVED, UNRESOLVED, 0
            return
        if history.nbytes > _LONGEST_HISTORY:
            raise OutgrownError
        current, more = history[:, -1].copy(), max(known // 2, 16)
        history = np.concatenate(
            [history, np.empty((len(waiting), more, states.shape[1]), states.dtype)], axis=1
        )
        for time in range(known, known + more):
            toppling.step(current)
            history[:, time] = current
        whole = history.view(width)[..., 0]
        repeated = whole[:, :-1] == whole[:, -1:]
        finished = repeated.any(axis=1)
        for row in np.flatnonzero(finished).tolist():
            period = int(repeated[row, ::-1].argmax()) + 1
            transient = int((whole[row, period:] == whole[row, :-period]).argmax())
            cycle = history[row, transient : transient + period]
            results[waiting[row]] = transient, period, np.count_nonzero(cycle >= toppling.degrees)
            states[waiting[row], order] = min(cycle[:, order].tolist())
        waiting, history = waiting[~finished], history[~finished]


def orbits(layout: Layout, states: Array, budget: int, slots: int, results: Array, control: Array) -> None:
    order = layout.positions if len(layout.positions) else np.arange(states.shape[1])
    _follow(_Toppling.of_layout(layout), states, order, budget, results, control)


def orbits_in_columns(graph: Neighbours, heights: Array, budget: int, results: Array, control: Array) -> None:
    rows = heights.T.copy()
    _follow(_Toppling.of_neighbours(graph), rows, np.arange(len(heights)), budget, results, control)
    heights[:] = rows.T


def halting_times(
    layout: Layout, graph: Neighbours, states: Array, budget: int, times: Array, control: Array
) -> None:
    toppling, few = _Toppling.of_neighbours(graph), few_sites(layout)
    running = np.ones(len(states), bool)
    noting = np.zeros(len(states), bool)
    toppled = np.zeros(states.shape, bool)
    for time in range(budget + 1):
        frozen, endless = ~(states >= graph.degrees).any(axis=1), toppled.all(axis=1)
        ended = running & (frozen | endless | (time == budget))
        times[ended] = np.where(frozen, time, np.where(endless, NEVER, UNRESOLVED))[ended]
        running &= ~ended
        if control[0] or not running.any():
            return
        unstable = toppling.step(states)
        toppled |= unstable & noting[:, None]
        noting |= (unstable.sum(axis=1) <= few) | (time + 1 >= DENSE_STEPS)


def add_scripts(graph: Neighbours, spread: int, seed: np.uint64, out: Array) -> None:
    bits = random_bits(int(seed))
    scripts: Array
    if spread == 1:
        words = np.fromiter(bits, "<u8", -(-out.size // 64))
        scripts = np.unpackbits(words.view(np.uint8), bitorder="little")[: out.size]
    else:
        scripts = np.array([below(bits, spread + 1) for _ in range(out.size)])
    scripts = scripts.astype(np.int64).reshape(out.shape)
    sites = np.repeat(np.arange(len(out)), np.diff(graph.starts))
    np.add.at(out, sites, (graph.counts[:, None] * (scripts[sites] - scripts[graph.sites])).astype(out.dtype))


def _thresholds(
    sent: list[list[tuple[int, int]]], background: int, seeds: Array, out: Array, control: Array
) -> None:
    """`sent` lists, for each site, where its grains go and how many."""
    degrees = [sum(count for _, count in row) for row in sent]
    for sample, seed in enumerate(seeds.tolist()):
        bits, heights, untouched, grains = (
            random_bits(seed),
            [background] * len(sent),
            set(range(len(sent))),
            0,
        )
        unstable = [site for site, degree in enumerate(degrees) if background >= degree]
        while not control[0]:
            for site in unstable:
                untouched.discard(site)
                if not untouched:
                    break
                heights[site] -= degrees[site]
                if heights[site] >= degrees[site]:
                    unstable.append(site)
                for other, count in sent[site]:
                    heights[other] += count
                    if 0 <= heights[other] - degrees[other] < count:
                        unstable.append(other)
            if not untouched:
                break
            site, grains = below(bits, len(sent)), grains + 1
            heights[site] += 1
            unstable = [site] if heights[site] == degrees[site] else []
        out[sample] = grains - 1


def thresholds(
    graph: Neighbours, table: Array, background: int, certain: int, seeds: Array, out: Array, control: Array
) -> None:
    """Vertex 0 of the graph is a sink that only fills up the table, so the sites are numbered anew."""
    rows = table.reshape(len(graph.degrees), -1).tolist()
    sent = []
    for row, (start, stop) in zip(rows[1:], pairwise(graph.starts[1:].tolist())):
        rest = zip((graph.sites[start:stop] - 1).tolist(), graph.counts[start:stop].tolist())
        sent.append([*((other - 1, 1) for other in row if other), *rest])
    _thresholds(sent, background, seeds, out, control)


def torus_thresholds(
    height: int, width: int, background: int, seeds: Array, out: Array, control: Array
) -> None:
    sites = np.arange(height * width).reshape(height, width)
    around = np.stack([np.roll(sites, step, axis).ravel() for axis in (0, 1) for step in (1, -1)], axis=1)
    _thresholds([[(other, 1) for other in row] for row in around.tolist()], background, seeds, out, control)


def noisy_activity(
    layout: Layout,
    graph: Neighbours,
    states: Array,
    chance: np.uint64,
    seeds: Array,
    out: Array,
    control: Array,
) -> None:
    toppling, ceiling = _Toppling.of_neighbours(graph), np.iinfo(states.dtype).max
    ends, limit = far_ends(graph) if chance else [], int(chance) << (64 - CHANCE_BITS)
    noisy = {sample: random_bits(int(seeds[sample])) for sample in range(len(states)) if chance}
    overflowed = []
    for time in range(out.shape[1]):
        out[:, time] = toppling.step(states).sum(axis=1)
        if control[0]:
            return
        for sample in [sample for sample, bits in noisy.items() if next(bits) < limit]:
            bits, heights = noisy[sample], states[sample]
            while not heights[site := below(bits, len(heights))]:
                pass
            if heights[other := ends[site][below(bits, len(ends[site]))]] == ceiling:
                overflowed.append(sample)
                del noisy[sample]
                continue
            heights[site] -= 1
            heights[other] += 1
    out[overflowed, 0] = -1


def add_shifted(
    tables: Array, targets: Array, sources: Array, orders: Array, shift: Array, subtract: bool
) -> None:
    shaped = tables.reshape(len(tables), *orders.tolist(), -1)
    for target, source in zip(targets.tolist(), sources.tolist()):
        term, total = np.roll(shaped[source], (-shift).tolist(), range(len(orders))), shaped[target]
        term, carry = ~term if subtract else term, np.full(total.shape[:-1], subtract, tables.dtype)
        for limb in range(total.shape[-1]):
            partial = total[..., limb] + term[..., limb]
            total[..., limb] = partial + carry
            carry = ((partial < term[..., limb]) | (total[..., limb] < partial)).astype(tables.dtype)


def tally(table: Array, least: int, bins: Array) -> None:
    bins += np.bincount((table - least).astype(np.int64), minlength=len(bins))
