"""Random lengths of time."""

import numpy as np

from hypercube_cli.model.simulation_settings import Duration
from hypercube_cli.util.arrays import Floats


def draw(duration: Duration, rng: np.random.Generator, count: int) -> Floats:
    """Return `count` random lengths in minutes.

    A duration without its own mean gives multiples with a mean of one instead.
    """
    if duration.distribution == "exponential":
        multiples = rng.standard_exponential(count)
    elif duration.distribution == "erlang":
        multiples = rng.standard_gamma(duration.shape, count) / duration.shape
    elif duration.distribution == "lognormal":
        variance = np.log1p(duration.cv**2)
        multiples = rng.lognormal(-variance / 2, variance**0.5, count)
    elif duration.distribution == "empirical":
        multiples = rng.choice(duration.values, count) / np.mean(duration.values)
    else:
        multiples = np.ones(count)
    return multiples * (duration.minutes or 1.0)


def squared_cv(duration: Duration) -> float:
    """Return the variance over the squared mean, which does not depend on the mean."""
    if duration.distribution == "empirical":
        return float(np.var(duration.values) / np.mean(duration.values) ** 2)
    known = {"lognormal": duration.cv**2, "erlang": 1 / duration.shape, "constant": 0.0}
    return known.get(duration.distribution, 1.0)


def variance(duration: Duration) -> float:
    """Return the variance in minutes². It is zero for a duration without its own mean."""
    return squared_cv(duration) * (duration.minutes or 0.0) ** 2
