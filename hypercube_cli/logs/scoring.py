"""Means, percentiles and shares of what a log shows, with their sampling errors.

A value that is NaN is not known, and is left out. Calls are taken to be independent.
"""

import math
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from hypercube_cli.util.arrays import Floats, Ints, ratio

CONFIDENCE = 0.95
Z = NormalDist().inv_cdf((1 + CONFIDENCE) / 2)
# A difference is real if chance alone would give it less often than this.
BY_CHANCE = 0.01


class Estimate(NamedTuple):
    """A figure for each group of calls, its standard error, and how many calls it rests on."""

    value: Floats
    error: Floats
    calls: Floats


def group_means(group: Ints, values: Floats, groups: int) -> Floats:
    """Return each group's mean, or NaN if it has no known value. Group -1 is no group."""
    known = ~np.isnan(values) & (group >= 0)
    counts = np.bincount(group[known], minlength=groups)
    return np.bincount(group[known], values[known], groups) / np.where(counts, counts, np.nan)


def known_mean(values: Floats) -> float:
    """Return the mean of the known values, or NaN if there are none."""
    return float(group_means(np.zeros(len(values), int), values, 1)[0])


def known_quantile(values: Floats, share: float) -> float:
    """Return the value that this share of the known ones do not pass, or NaN if there are none."""
    known = values[~np.isnan(values)]
    return float(np.quantile(known, share)) if len(known) else np.nan


def means(group: Ints, values: Floats, groups: int) -> Estimate:
    """Return each group's mean with its standard error, which is NaN under two values."""
    calls = np.bincount(group[(group >= 0) & ~np.isnan(values)], minlength=groups).astype(float)
    mean = group_means(group, values, groups)
    variance = group_means(group, (values - mean[group]) ** 2, groups)
    return Estimate(mean, np.sqrt(ratio(variance, np.maximum(calls - 1, 0))), calls)


def mean_of(values: Floats) -> Estimate:
    """Return the mean and its standard error, as one group."""
    return means(np.zeros(len(values), int), values, 1)


def quantile_of(values: Floats, share: float) -> Estimate:
    """Return a quantile of known values, as one group.

    Its error is from the order statistics two binomial deviations to either side.
    """
    if not (calls := len(values)):
        return mean_of(values)
    step = 2 * np.sqrt(share * (1 - share) / calls)
    low, value, high = np.quantile(values, np.clip([share - step, share, share + step], 0, 1))
    return Estimate(np.array([value]), np.array([(high - low) / 4]), np.array([calls], float))


def wilson_interval(share: float, calls: int) -> tuple[float, float]:
    """Return Wilson's 95% score interval (1927) for a share. It holds near 0 and 1 too."""
    weight = Z**2 / calls
    middle = (share + weight / 2) / (1 + weight)
    margin = math.sqrt(weight * share * (1 - share) + weight**2 / 4) / (1 + weight)
    return max(0.0, middle - margin), 1.0 if share == 1 else min(1.0, middle + margin)


def real_excess(group: Ints, values: Floats, groups: int) -> Floats:
    """Return each group's mean less the mean of all, without the part that is likely chance.

    All are 0 unless an analysis of variance tells the groups apart.
    """
    from scipy.special import fdtrc

    counts = np.bincount(group, minlength=groups)
    used = np.count_nonzero(counts)
    if not 1 < used < len(values) or not np.ptp(values) > 1e-9:
        return np.zeros(groups)
    values = np.minimum(values, np.quantile(values, 0.99))  # or one slip would speak for its group
    excess = np.nan_to_num(group_means(group, values, groups) - values.mean())
    within = ((values - values.mean() - excess[group]) ** 2).sum() / (len(values) - used) + 1e-12
    between = counts @ excess**2 / (used - 1)
    if fdtrc(used - 1, len(values) - used, between / within) > BY_CHANCE:
        return np.zeros(groups)
    real = (between - within) * used / len(values)
    return excess * real * counts / (real * counts + within)
