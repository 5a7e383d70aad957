"""T(1, y) by a transfer over the ways in which a frontier can be connected.

Take the links one at a time, and delete or contract each. What is left to do depends only on which of the
frontier's vertices have been merged, so the subgraphs with the same partition of the frontier, a state, are
summed. A piece that loses its last frontier vertex can never join the rest, and is dropped. (Sekine, Imai
and Tani, "Computing the Tutte polynomial of a graph of moderate size", ISAAC 1995.)

A state is one word. Each frontier vertex has a slot of four bits, which holds the least slot of its piece;
a free slot holds its own number.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from flint import fmpz

from dfes_core.exact.arrays import Array
from dfes_core.memory import require_memory
from dfes_core.progress import stage

from .links import Reduction

_SLOTS = 16
_ONES = np.uint64(0x1111111111111111)
_ALL_APART = np.uint64(0xFEDCBA9876543210)
_DESCENDING = np.uint64(0x0123456789ABCDEF)
_APART, _JOINED, _CLOSED = range(3)
_BYTES_PER_STATE = 200  # its number's header, and the arrays that sort its moves
_BATCH_BYTES = 2**22  # of numbers that are summed at once


class _Step(NamedTuple):
    link: int
    ends: list[int]  # slots
    leaving: list[int]  # the slots of the ends that have no further link


class _Moves(NamedTuple):
    states: Array  # the new ones; state i is reached by the moves from starts[i] to starts[i + 1]
    starts: Array
    sources: Array
    kinds: Array


def _steps(reduction: Reduction, order: list[int]) -> Iterator[_Step]:
    left = {vertex: dict(links) for vertex, links in reduction.neighbours.items()}
    slots: dict[int, int] = {}
    for vertex in order:
        for other in sorted(left[vertex], key=lambda other: other not in slots):  # widen as late as possible
            for end in (vertex, other):
                if end not in slots:
                    slots[end] = min(set(range(_SLOTS)) - set(slots.values()))
            link, ends = left[vertex].pop(other), [slots[vertex], slots[other]]
            del left[other][vertex]
            done = [end for end in (vertex, other) if not left[end] and end != order[-1]]
            yield _Step(link, ends, [slots.pop(end) for end in done])


def _piece(states: Array, slot: int) -> Array:
    return states >> np.uint64(4 * slot) & np.uint64(15)


def _members(states: Array, pieces: Array) -> Array:
    """The lowest bit of each slot that holds this piece."""
    differences = states ^ pieces * _ONES
    differences |= differences >> np.uint64(2)
    return ~(differences | differences >> np.uint64(1)) & _ONES


def _free(states: Array, slot: int) -> tuple[Array, Array]:
    """The states with this slot freed, and whether its piece has another vertex."""
    piece, bit = _piece(states, slot), np.uint64(1 << 4 * slot)
    others = _members(states, piece) ^ bit
    least = (others & -others) * _DESCENDING >> np.uint64(60)
    return states ^ others * (piece ^ least) ^ bit * (piece ^ np.uint64(slot)), others != 0


def _moves(states: Array, step: _Step) -> _Moves:
    first, second = (_piece(states, slot) for slot in step.ends)
    merged = states ^ _members(states, np.maximum(first, second)) * (first ^ second)
    separate = np.flatnonzero(first != second)
    targets = np.concatenate([states, merged[separate]])
    sources = np.concatenate([np.arange(len(states)), separate])
    kinds = np.full(len(targets), _JOINED, np.int8)
    kinds[: len(states)] = np.where(first == second, _CLOSED, _APART)
    for slot in step.leaving:
        targets, alive = _free(targets, slot)
        targets, sources, kinds = targets[alive], sources[alive], kinds[alive]
    order = np.argsort(targets)
    targets = targets[order]
    starts = np.flatnonzero(np.concatenate([[True], targets[1:] != targets[:-1], [True]]))
    return _Moves(targets[starts[:-1]], starts, sources[order], kinds[order])


class Transfer:
    """Making one walks through the states without their numbers, and refuses a count that would not fit."""

    def __init__(self, reduction: Reduction, order: list[int], number_bytes: int, what: str) -> None:
        self._reduction, self._steps = reduction, list(_steps(reduction, order))
        self._batch, self._total = max(1, _BATCH_BYTES // (number_bytes + _BYTES_PER_STATE)), 0
        states, most = np.array([_ALL_APART]), 0
        with stage("sizing the h-vector", len(self._steps)) as advance:
            for step in self._steps:
                before, states = len(states), _moves(states, step).states
                if (held := before + len(states)) > most:
                    most = held
                    cause = f"{what}, with {held:,} or more ways to connect a cut through the graph,"
                    require_memory(held * (number_bytes + _BYTES_PER_STATE), cause)
                self._total += len(states)
                advance(1)

    def at(self, y: fmpz) -> fmpz:
        links = self._reduction.links(y)
        states, sums = np.array([_ALL_APART]), np.full(1, fmpz(1), object)
        with stage("counting superstable configurations", self._total) as advance:
            for step in self._steps:
                link, moves = links.pop(step.link), _moves(states, step)
                weights = {_APART: link.apart, _JOINED: link.joined, _CLOSED: link.closed(y)}
                states, earlier, sums = moves.states, sums, np.empty(len(moves.states), object)
                for first in range(0, len(states), self._batch):
                    starts = moves.starts[first : first + self._batch + 1]
                    chosen = slice(starts[0], starts[-1])
                    terms = earlier[moves.sources[chosen]]
                    for kind, weight in weights.items():
                        if weight != 1:
                            terms[moves.kinds[chosen] == kind] *= weight
                    sums[first : first + self._batch] = np.add.reduceat(terms, starts[:-1] - starts[0])
                    advance(len(starts) - 1)
        return sums[0]
