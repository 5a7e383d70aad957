"""The connected components of anything that is given as pairs of positions."""

import numpy as np

from .arrays import Array


def components(size: int, tails: Array, heads: Array) -> Array:
    """For each vertex of the graph with these edges, the first vertex of its component.

    In each round every group hangs itself on the earliest that it touches, and the chains are then shortened
    by doubling. The edges within a group drop out, so the rounds are few and shrink.
    """
    first = np.arange(size)
    while (apart := first[tails] != first[heads]).any():
        tails, heads = first[tails[apart]], first[heads[apart]]
        np.minimum.at(first, np.maximum(tails, heads), np.minimum(tails, heads))
        while ((earlier := first[first]) != first).any():
            first = earlier
    return first
