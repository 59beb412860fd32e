"""A log's timed trips, made ready for a fit: at one speed, with strays curbed, and averaged."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from hypercube_cli.calibration.travel.ways import (
    LEAST_DEVIATION,
    OUTLIER,
    Lines,
    deviation_of,
    log_misses,
)
from hypercube_cli.util.arrays import Floats, Ints

LEAST_FOR_A_SPREAD = 10


@dataclass(frozen=True, eq=False)
class Trips:
    """The timed trips of units that wait at stations. Each array is [trip]."""

    lines: Lines
    minutes: Floats
    call: Ints
    speed_class: Ints  # its kind and priority, numbered from 0
    due: Ints  # the crew that would have gone if the nearest free units always did
    area: Ints  # where it ends; with `due`, that makes its route


@dataclass(frozen=True, eq=False)
class Averaged:
    """The trips, in groups that have one atom, class and due crew.

    A far unit is often logged because it happened to be quick: it was out on the road, or it won
    a race. Its own trips then make distance seem cheap. The mean of all who came when one crew was
    due has no such bias.
    """

    minutes: Floats  # [trip], at the speed of the commonest class, and with long strays cut short
    variance: Floats  # [trip]
    excess: float  # the mean minutes that were cut from a trip of the commonest class
    mean: Any  # sparse [group, trip], which takes each group's mean
    weights: Floats  # [group]: one over the variance of its mean
    route: Ints  # [group]


def averaged(trips: Trips, expected: Floats) -> Averaged:
    """Return the trips in groups. `expected` is each trip's minutes by the fit so far."""
    from scipy.sparse import csr_array

    minutes, expected = trips.minutes.copy(), expected.clip(min=0.01)
    variance, least = np.zeros((2, len(minutes)))
    slowness, excess = [], []
    for number in np.argsort(-np.bincount(trips.speed_class), kind="stable"):
        own = trips.speed_class == number
        roughly = np.median(minutes[own] / expected[own]) * expected[own]
        reach = np.exp(OUTLIER * deviation_of(log_misses(roughly, minutes[own])))
        cut = np.minimum(minutes[own], (roughly + 0.5) * reach - 0.5)
        slowness.append(cut.sum() / expected[own].sum())
        excess.append(float((minutes[own] - cut).mean()))
        spread = np.std((cut / slowness[-1] - expected[own]) / (expected[own] + 0.5))
        spread = max(spread, LEAST_DEVIATION) if own.sum() >= LEAST_FOR_A_SPREAD else 1.0
        variance[own] = (spread * (expected[own] + 0.5)) ** 2
        minutes[own] = cut * slowness[0] / slowness[-1]
        least[own] = ((roughly + 0.5) / reach - 0.5) * slowness[0] / slowness[-1]
    group = numbered(trips.lines.atom, trips.due, trips.speed_class)
    size, route = np.bincount(group), np.zeros(group.max() + 1, int)
    route[group] = numbered(trips.area, trips.due)
    mean = csr_array((1 / size[group], (group, np.arange(len(group)))))
    # Quick strays must stay in their groups, or the bias returns. A whole group of them is a slip.
    kept = mean @ minutes >= mean @ least
    weights = size / (mean @ variance)
    return Averaged(minutes, variance, excess[0], mean[kept], weights[kept], numbered(route[kept]))


def numbered(*columns: Ints) -> Ints:
    """Return [row]: the number, from 0, of its combination of values in these columns."""
    shifted = [column - column.min() for column in columns]
    keys = np.ravel_multi_index(shifted, [column.max() + 1 for column in shifted])
    return np.unique(keys, return_inverse=True)[1]
