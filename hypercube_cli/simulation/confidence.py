"""Confidence intervals from independent replications."""

import numpy as np
from numpy.typing import ArrayLike

from hypercube_cli.util.arrays import Floats, ratio

CONFIDENCE = 0.95
SUFFIX = "_ci"


def half_width(samples: ArrayLike) -> Floats:
    """Return the half-width of Student's 95% interval for the mean of [replication, ...].

    Samples that are not finite are left out. With fewer than two samples the result is NaN.
    """
    from scipy.special import stdtrit

    values = np.asarray(samples, float)
    count = np.isfinite(values).sum(axis=0)
    variance = ratio(
        np.nansum((values - ratio(np.nansum(values, axis=0), count)) ** 2, axis=0),
        count * (count - 1),
    )
    return stdtrit(count - 1, (1 + CONFIDENCE) / 2) * np.sqrt(variance)
