"""Random lengths of time."""

import numpy as np

from hypercube_cli.model.simulation_settings import Duration
from hypercube_cli.util.arrays import Floats


def draw(duration: Duration, rng: np.random.Generator, count: int) -> Floats:
    """Minutes; or, for a duration without its own mean, multiples with a mean of one."""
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


def variance(duration: Duration) -> float:
    """In minutes², for a duration that has its own mean."""
    squared_cv = {
        "exponential": 1.0,
        "erlang": 1 / duration.shape,
        "lognormal": duration.cv**2,
        "constant": 0.0,
    }.get(duration.distribution)
    if squared_cv is None:
        squared_cv = float(np.var(duration.values) / np.mean(duration.values) ** 2)
    return squared_cv * (duration.minutes or 0.0) ** 2
