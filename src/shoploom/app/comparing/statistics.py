"""The thesis's deviation from the best method, and Castrillón's analysis of variance."""

import math
from collections.abc import Mapping, Sequence
from statistics import fmean, pstdev
from typing import NamedTuple

SIGNIFICANCE = 0.05


class Deviation(NamedTuple):
    """Kaweegitbundit's equations 2.3, 2.4 and 2.5."""

    mean: float
    from_best: float
    """The mean difference to the method whose mean is least."""
    spread: float
    """The standard deviation of that difference."""


def deviations(values: Mapping[str, Sequence[float]]) -> dict[str, Deviation]:
    """Each method has a value for each shop, in the same order."""
    best = min(values.values(), key=fmean)
    found = {}
    for method, own in values.items():
        differences = [value - other for value, other in zip(own, best, strict=True)]
        found[method] = Deviation(fmean(own), fmean(differences), pstdev(differences))
    return found


class Variance(NamedTuple):
    between: float
    """The sum of squares that the methods explain."""
    error: float
    between_freedom: int
    error_freedom: int
    f: float
    critical_f: float
    p: float

    @property
    def is_significant(self) -> bool:
        return self.p < SIGNIFICANCE


def analyse_variance(groups: Sequence[Sequence[float]], *, paired: bool = False) -> Variance | None:
    """Whether the groups' means differ by more than chance; None with too few values to tell.

    The groups are equally long. Where they are `paired`, each position is one shop, and what the
    shops explain is taken out of the error.
    """
    from scipy.stats import f as distribution

    count, repeats = len(groups), len(groups[0])
    if count < 2 or repeats < 2:
        return None
    means = [fmean(group) for group in groups]
    grand = fmean(means)
    shops = [fmean(column) - grand if paired else 0.0 for column in zip(*groups, strict=True)]
    between = repeats * sum((mean - grand) ** 2 for mean in means)
    error = sum(
        (value - mean - shop) ** 2
        for group, mean in zip(groups, means, strict=True)
        for value, shop in zip(group, shops, strict=True)
    )
    rounding = (1e-12 * grand) ** 2 * count * repeats
    between, error = (squares if squares > rounding else 0.0 for squares in (between, error))
    freedom = count - 1, (count - paired) * (repeats - 1)
    f_without_error = math.inf if between else 0.0
    f = (between / freedom[0]) / (error / freedom[1]) if error else f_without_error
    critical, p = distribution.isf(SIGNIFICANCE, *freedom), distribution.sf(f, *freedom)
    return Variance(between, error, *freedom, f, float(critical), float(p))
