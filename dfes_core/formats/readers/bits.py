"""Matrices as rows of 0 and 1 with no separator, as in the catalogues of strongly regular graphs."""

import numpy as np

from ...exact.arrays import Array
from ...graphs.admission import RawGraph, ReadOptions
from ..tables.matrix import from_array
from ..tables.several import check_single, matrices
from ..text import Source


def is_bit_row(line: str) -> bool:
    return len(line) > 1 and not line.strip("01")


def recognises(source: Source) -> bool:
    """Mostly such rows, of one length. The other lines may be titles."""
    found = [line for line in source.head if is_bit_row(line)]
    telling = any(
        line[0] == "0" or len(line) in (len(found), len(found) - 1) or len(line) > 3 for line in found
    )
    return (
        telling
        and 2 * len(found) > len(source.head)
        and any(len(line) > 2 or line[0] == "0" for line in found)
    )


def could_be_numbers(source: Source) -> bool:
    return not any(line.strip()[0] == "0" and is_bit_row(line.strip()) for _, line in source.lines())


def values(source: Source) -> Array:
    check_single(source)
    if not (found := matrices(source)):
        raise source.error(None, "expected rows of 0 and 1")
    rows = found[0].text.split("\n")
    after = [(number, line) for number, line in source.lines() if number >= found[0].line][len(rows) :]
    for number, line in after:
        if 2 * (line.count("0") + line.count("1")) > len(line.strip()):
            raise source.error(
                number, f"expected a row of {len(rows[0])} digits 0 and 1, with no gap above it"
            )
    for number, line in source.lines():
        about_as_long = abs(len(line.strip()) - len(rows[0])) <= 1
        too_many_digits_for_a_title = sum(map(str.isdigit, line)) > 2
        if number < found[0].line and about_as_long and too_many_digits_for_a_title:  # a damaged first row
            raise source.error(number, f"expected a row of {len(rows[0])} digits 0 and 1")
    return np.array([[digit == "1" for digit in row if digit in "01"] for row in rows], np.int64)


def read(source: Source, options: ReadOptions) -> RawGraph:
    return from_array(source, values(source), options)
