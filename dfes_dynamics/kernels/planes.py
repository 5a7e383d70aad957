"""One step on a two-dimensional torus with heights 0..7, 64 sites to a word.

A state is three bit planes. A plane is a sequence of strips, each 64 columns wide, with a word for
each row. The top plane is exactly the set of toppling sites.
"""

import numpy as np

from dfes_core.compilation import helper
from dfes_core.exact.arrays import Array

_ONE = np.uint64(1)


@helper
def received(
    one: np.uint64, two: np.uint64, up: np.uint64, down: np.uint64, left: np.uint64, right: np.uint64
) -> tuple[np.uint64, np.uint64, np.uint64]:
    """The three bits of a height: three full adders sum its two low bits and the four neighbours."""
    partial, carry = up ^ down ^ left, (up & down) | (left & (up ^ down))
    second_carry = (partial & right) | (one & (partial ^ right))
    four = (carry & second_carry) | (two & (carry ^ second_carry))
    return partial ^ right ^ one, carry ^ second_carry ^ two, four


@helper
def step(height: int, width: int, state: Array, scratch: Array) -> None:
    strips = (width + 63) // 64
    plane, padded = strips * height, height + 2
    for strip in range(strips):
        top, copy = state[2 * plane + strip * height :], scratch[strip * padded + 1 :]
        for row in range(height):
            copy[row] = top[row]
        scratch[strip * padded], copy[height] = top[height - 1], top[0]
    last = np.uint64((width - 1) % 64)
    for strip in range(strips):
        edge = last if strip == strips - 1 else np.uint64(63)
        previous_edge = last if strip == 0 else np.uint64(63)
        mask = ~np.uint64(0) >> (np.uint64(63) - edge)
        around = scratch[strip * padded :]
        previous = scratch[(strip - 1 if strip else strips - 1) * padded + 1 :]
        following = scratch[(strip + 1 if strip + 1 < strips else 0) * padded + 1 :]
        ones = state[strip * height :]
        twos = state[plane + strip * height :]
        fours = state[2 * plane + strip * height :]
        for row in range(height):
            up, here, down = around[row], around[row + 1], around[row + 2]
            left = ((here << _ONE) | (previous[row] >> previous_edge)) & mask
            right = (here >> _ONE) | ((following[row] & _ONE) << edge)
            ones[row], twos[row], fours[row] = received(ones[row], twos[row], up, down, left, right)


@helper
def pack(height: int, width: int, heights: Array, state: Array) -> None:
    plane = len(state) // 3
    for row in range(height):
        for start in range(0, width, 64):
            sites = heights[row * width + start :]
            one = two = four = np.uint64(0)
            for bit in range(min(64, width - start)):
                value, place = np.uint64(sites[bit]), np.uint64(bit)
                one |= (value & _ONE) << place
                two |= ((value >> _ONE) & _ONE) << place
                four |= (value >> np.uint64(2)) << place
            word = start // 64 * height + row
            state[word], state[plane + word], state[2 * plane + word] = one, two, four


@helper
def unpack(height: int, width: int, state: Array, heights: Array) -> None:
    plane = len(state) // 3
    for row in range(height):
        for start in range(0, width, 64):
            sites, word = heights[row * width + start :], start // 64 * height + row
            one, two, four = state[word], state[plane + word], state[2 * plane + word]
            for bit in range(min(64, width - start)):
                place = np.uint64(bit)
                low = ((one >> place) & _ONE) | (((two >> place) & _ONE) << _ONE)
                sites[bit] = low | (((four >> place) & _ONE) << np.uint64(2))


@helper
def unstable(state: Array) -> int:
    count = 0
    for word in state[len(state) // 3 * 2 :]:
        while word:  # the compiler knows this as a population count
            word &= word - _ONE
            count += 1
    return count


@helper
def precedes(height: int, first: Array, second: Array) -> bool:
    """Whether the first state is lower at the first site, in row-major order, where they differ."""
    plane = len(first) // 3
    for row in range(height):
        word = row
        while word < plane:
            one = first[word] ^ second[word]
            two = first[plane + word] ^ second[plane + word]
            four = first[2 * plane + word] ^ second[2 * plane + word]
            differing = one | two | four
            if differing:
                site = differing & (~differing + _ONE)
                deciding = 2 if four & site else 1 if two & site else 0
                return bool(second[deciding * plane + word] & site)
            word += height
    return False
