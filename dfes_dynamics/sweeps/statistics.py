"""Means and variances from exact power sums, so the order of summation cannot matter."""

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import Any

_Z = 1.959963984540054  # 95% of a normal distribution lies within this many standard deviations


def power_sums(values: Iterable[int], weights: Iterable[int] | None = None) -> list[int]:
    """Σ value^k for k = 0..4."""
    pairs = [(value, 1) for value in values] if weights is None else list(zip(values, weights))
    return [sum(weight * value**k for value, weight in pairs) for k in range(5)]


def central_moments(sums: Sequence[int]) -> tuple[Fraction, Fraction, Fraction, Fraction]:
    """The mean, and the second, third and fourth moments about it."""
    mean, second, third, fourth = (Fraction(total, sums[0]) for total in sums[1:])
    return (
        mean,
        second - mean**2,
        third - 3 * mean * second + 2 * mean**3,
        fourth - 4 * mean * third + 6 * mean**2 * second - 3 * mean**4,
    )


def mean_columns(name: str, sums: Sequence[int], unit: int = 1) -> dict[str, Any]:
    """The mean and its standard error; None where there are too few samples."""
    mean, variance, *_ = central_moments(sums) if sums[0] else (None, None)
    error = math.sqrt(variance / (sums[0] - 1) / unit**2) if variance is not None and sums[0] > 1 else None
    return {name: None if mean is None else float(mean / unit), f"{name}_error": error}


def variance_columns(sums: Sequence[int]) -> dict[str, Any]:
    """The unbiased variance, its standard error, and the standard deviation."""
    if (count := sums[0]) < 2:
        return dict.fromkeys(("variance", "variance_error", "standard_deviation"))
    _, second, _, fourth = central_moments(sums)
    variance = second * count / (count - 1)
    error = math.sqrt(max(fourth - variance**2 * Fraction(count - 3, count - 1), Fraction(0)) / count)
    return {"variance": float(variance), "variance_error": error, "standard_deviation": math.sqrt(variance)}


def wilson_interval(hits: int, count: int) -> tuple[float, float]:
    """Wilson's 95% confidence interval for a proportion."""
    middle = (hits + _Z**2 / 2) / (count + _Z**2)
    half = _Z * math.sqrt(hits * (count - hits) / count + _Z**2 / 4) / (count + _Z**2)
    return 0.0 if hits == 0 else middle - half, 1.0 if hits == count else middle + half
