"""Chi-square tests of the model's assumptions (Dupre 1988, 8.5; NBS 1974, 4.2)."""

from typing import NamedTuple

import numpy as np
from scipy.special import chdtrc, pdtr

from hypercube_cli.util.arrays import Floats, Ints, shares

LEAST_EXPECTED = 5
SERVICE_CLASSES = 10


class ChiSquare(NamedTuple):
    statistic: float = np.nan
    degrees_of_freedom: int | None = None
    p_value: float = np.nan


def chi_square(observed: Ints | Floats, expected: Floats, fitted: int = 0) -> ChiSquare:
    """Return Pearson's test of observed counts against the expected ones."""
    freedom = len(observed) - 1 - fitted
    if freedom < 1:
        return ChiSquare()
    statistic = float(((observed - expected) ** 2 / expected).sum())
    return ChiSquare(statistic, freedom, float(chdtrc(freedom, statistic)))


def uniformity(counts: Ints, exposure: Floats) -> ChiSquare:
    """Is the rate the same in every class? A class expects calls in proportion to its hours."""
    seen = exposure > 0
    return chi_square(counts[seen], counts[seen].sum() * shares(exposure[seen]))


def poisson_counts(counts: Ints, means: Floats) -> ChiSquare:
    """Do the hours with 0, 1, 2... calls come as often as Poisson laws with these means say?"""
    rates, hours = np.unique(means, return_counts=True)
    below = hours @ pdtr(np.arange(counts.max() + 1), rates[:, None])
    cuts, last = [], 0.0
    for count, expected in enumerate(below):
        if min(expected - last, len(counts) - expected) >= LEAST_EXPECTED:
            cuts.append(count)
            last = expected
    observed = np.bincount(np.searchsorted(cuts, counts), minlength=len(cuts) + 1)
    return chi_square(observed, np.diff(np.r_[0, below[cuts], len(counts)]), fitted=1)


def exponential_times(minutes: Floats) -> ChiSquare:
    """In classes that an exponential law with the same mean would fill equally."""
    classes = min(SERVICE_CLASSES, len(minutes) // LEAST_EXPECTED)
    if classes < 3:
        return ChiSquare()
    cuts = -minutes.mean() * np.log1p(-np.arange(1, classes) / classes)
    observed = np.bincount(np.searchsorted(cuts, minutes), minlength=classes)
    return chi_square(observed, np.full(classes, len(minutes) / classes), fitted=1)
