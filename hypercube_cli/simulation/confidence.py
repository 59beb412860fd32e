"""Confidence intervals from independent replications."""

import numpy as np
from numpy.typing import ArrayLike

from hypercube_cli.util.arrays import Floats, ratio

CONFIDENCE = 0.95
SUFFIX = "_ci"


def half_width(samples: ArrayLike) -> Floats:
    """Of Student's interval for the mean of [replication, ...]. Undefined samples are left out."""
    from scipy.special import stdtrit

    values = np.asarray(samples, float)
    count = np.isfinite(values).sum(axis=0)
    variance = ratio(
        np.nansum((values - ratio(np.nansum(values, axis=0), count)) ** 2, axis=0),
        count * (count - 1),
    )
    return stdtrit(count - 1, (1 + CONFIDENCE) / 2) * np.sqrt(variance)
