"""The distribution of groups in a survey."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import islice
from math import prod

from dfes_core.exact.primes import checked_prime
from dfes_core.notation import group_name
from dfes_core.results import FrozenDict
from dfes_core.tabular import Table, Tabular

from .survey_rows import SurveyRow

_MOST_GROUPS = 200_000


@dataclass(frozen=True)
class SurveySummary(Tabular):
    """Statistics of the graphs without errors. `p_ranks[p][r]` of them have r factors divisible by p.

    `groups` counts graphs by invariant factors. To bound memory it holds the first 200,000 distinct
    groups, and `unlisted` counts the graphs with any other. `gonalities` counts graphs by gonality, if the
    survey was asked for it, and `stopped` those whose search ran out of time.
    """

    graphs: int
    errors: int
    cyclic: int
    unlisted: int
    groups: dict[tuple[int, ...], int] = field(repr=False)
    p_ranks: dict[int, dict[int, int]]
    gonalities: dict[int, int] = field(default_factory=dict)
    stopped: int = 0

    def __post_init__(self) -> None:
        p_ranks = {prime: FrozenDict(counts) for prime, counts in self.p_ranks.items()}
        for name, counts in (("groups", self.groups), ("p_ranks", p_ranks), ("gonalities", self.gonalities)):
            object.__setattr__(self, name, FrozenDict(counts))

    def to_table(self) -> Table:
        rows = [
            [group_name(factors), factors, prod(factors), count] for factors, count in self.groups.items()
        ]
        return Table(["group", "invariant_factors", "order", "graphs"], rows)

    @classmethod
    def of(cls, rows: Iterable[SurveyRow], primes: Sequence[int] = (2, 3, 5, 7)) -> "SurveySummary":
        """Count up the rows of a `survey`, with the p-ranks at these `primes`."""
        primes = [checked_prime(prime) for prime in primes]
        groups: Counter[tuple[int, ...]] = Counter()
        ranks: dict[int, Counter[int]] = {prime: Counter() for prime in primes}
        totals: Counter[str] = Counter()
        gonalities: Counter[int] = Counter()
        stream = ((row.invariant_factors, row.gonality_bounds) for row in rows)
        while batch := Counter(islice(stream, 10_000)):
            for (factors, bounds), count in batch.items():
                totals["errors" if factors is None else "graphs"] += count
                if factors is None:
                    continue
                if bounds and bounds[0] == bounds[1]:
                    gonalities[bounds[0]] += count
                elif bounds:
                    totals["stopped"] += count
                totals["cyclic"] += count * (len(factors) <= 1)
                for prime, counter in ranks.items():
                    counter[sum(factor % prime == 0 for factor in factors)] += count
                if factors in groups or len(groups) < _MOST_GROUPS:
                    groups[factors] += count
                else:
                    totals["unlisted"] += count
        by_prime = {prime: dict(sorted(counter.items())) for prime, counter in ranks.items()}
        return cls(
            totals["graphs"],
            totals["errors"],
            totals["cyclic"],
            totals["unlisted"],
            dict(groups.most_common()),
            by_prime,
            dict(sorted(gonalities.items())),
            totals["stopped"],
        )
