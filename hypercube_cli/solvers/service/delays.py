"""Distributions of time: sums of waits, turnouts and handling, and mixtures of those with trips."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from hypercube_cli.model.scatter import Scatter
from hypercube_cli.model.standards import PERCENTILE, ROUNDING
from hypercube_cli.solvers.priority_waits import Wait
from hypercube_cli.util.arrays import Floats

# A time that is added to another is taken at this many points, each the middle of an equal share.
POINTS = 256
TABLE_LENGTH = 600
LONGEST_PERCENTILE, HALVINGS = 1e12, 28


def normal_share(deviates: Floats) -> Floats:
    """Return the standard normal distribution function at each deviate."""
    from scipy.special import ndtr

    return ndtr(deviates)


@dataclass(frozen=True)
class Lognormal:
    mean_minutes: float
    log_sd: float

    def share_within(self, minutes: Floats) -> Floats:
        logs = np.log(np.maximum(minutes, 1e-300) / self.mean_minutes)
        return normal_share(logs / self.log_sd + self.log_sd / 2)


@dataclass(frozen=True)
class Delay:
    """A constant, plus independent random times."""

    constant: float = 0.0
    random: tuple[Lognormal | Wait, ...] = ()

    def plus(self, other: "Delay") -> "Delay":
        return Delay(self.constant + other.constant, self.random + other.random)

    def share_within(self, minutes: Floats) -> Floats:
        left = minutes - self.constant
        if not self.random:
            return (left >= -ROUNDING).astype(float)
        if len(self.random) == 1:
            return self.random[0].share_within(left)
        return np.interp(left, *_table(self.random))

    def points(self, count: int) -> Floats:
        """Return `count` equally likely values in minutes, or a single value if it is fixed."""
        if not self.random:
            return np.array([self.constant])
        minutes, shares = _table(self.random)
        return self.constant + np.interp((np.arange(count) + 0.5) / count, shares, minutes)


@lru_cache(maxsize=1024)
def delay_of(mean: float, scatter: Scatter) -> Delay:
    """Return a lognormal delay with this mean in minutes, or a constant if there is no scatter."""
    if mean and scatter:
        return Delay(random=(Lognormal(mean, float(scatter.log_sd(mean))),))
    return Delay(mean)


@lru_cache(maxsize=1024)
def _table(times: tuple[Lognormal | Wait, ...]) -> tuple[Floats, Floats]:
    """The distribution of their sum. The widest is kept whole, and smooths the others' points."""
    *others, widest = sorted(times, key=_width)
    added = Delay(random=tuple(others)).points(POINTS)
    least = min(added[0], widest.mean_minutes)
    # The points crowd about the mean, where a narrow distribution makes all of its rise.
    near = added.mean() + widest.mean_minutes + _width(widest) * np.linspace(-6, 6, POINTS)
    far = np.geomspace(least or 1e-3 * widest.mean_minutes, 1e3 * near[-1], TABLE_LENGTH)
    minutes = np.unique(np.r_[0, near[near > 0], far])
    return minutes, widest.share_within(minutes[:, None] - added).mean(axis=1)


def _width(time: Lognormal | Wait) -> float:
    return time.mean_minutes * (min(time.log_sd, 1) if isinstance(time, Lognormal) else 1)


@dataclass(frozen=True, eq=False)
class Cells:
    """Spans of time, within each of which a trip is taken to be uniform. They may be points."""

    low: Floats
    high: Floats

    @cached_property
    def middle(self) -> Floats:
        return (self.low + self.high) / 2

    def share_within(self, delay: Delay, minutes: Floats) -> Floats:
        """[cell, time]: the chance that such a trip and the delay together take no longer."""
        if delay.random:
            return delay.share_within(minutes - self.middle[:, None])
        left = minutes - delay.constant + ROUNDING - self.low[:, None]
        return np.clip(left / np.maximum(self.high - self.low, 1e-200)[:, None], 0, 1)


class Term(NamedTuple):
    """Some calls whose time is a trip plus a delay. `mass` is their weight in each cell of trip."""

    cells: Cells
    delay: Delay
    mass: Floats  # [cell]


class Mixture:
    """The distribution of a time, as the sum of some terms over the number of `calls`.

    Where calls are lost, its shares add up to less than one.
    """

    def __init__(self, terms: Iterable[Term], calls: float) -> None:
        masses: dict[tuple[Cells, Delay], Floats] = {}
        for cells, delay, mass in terms:
            masses[cells, delay] = masses.get((cells, delay), 0) + mass / calls
        self.terms = []
        for (cells, delay), mass in masses.items():
            kept = mass > 1e-14
            self.terms.append(Term(Cells(cells.low[kept], cells.high[kept]), delay, mass[kept]))

    def share_within(self, minutes: Floats) -> Floats:
        parts = (mass @ cells.share_within(delay, minutes) for cells, delay, mass in self.terms)
        return sum(parts, np.zeros(len(minutes)))

    def percentile(self) -> float:
        """Return the 90th percentile in minutes, or NaN if over a tenth of calls are lost."""

        def is_reached(minutes: float) -> bool:
            return bool(self.share_within(np.array([minutes]))[0] >= PERCENTILE - 1e-12)

        low, high = 0.0, 8.0
        while not is_reached(high):
            if high > LONGEST_PERCENTILE:
                return np.nan
            low, high = high, 2 * high
        for _ in range(HALVINGS):
            middle = (low + high) / 2
            low, high = (low, middle) if is_reached(middle) else (middle, high)
        return round(high, 6)
