"""How long a queued call waits, by priority class.

While every unit is busy, one comes free at the rate Σμ, whatever their separate rates. So the wait
of a call that finds them all busy is that of a single server with this rate.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from hypercube_cli.util.arrays import Floats


def cobham_minutes(capacity_per_minute: Any, load_ahead: Any, load_through: Any) -> Any:
    """Return the mean minutes that a class's calls wait, given that they wait (Cobham).

    The arguments are as in `Wait`, and may be numbers or arrays.
    """
    return 1 / (capacity_per_minute * (1 - load_ahead) * (1 - load_through))


@dataclass(frozen=True)
class Wait:
    """The wait of a class's calls, given that they wait. There is no pre-emption."""

    capacity_per_minute: float  # Σμ
    load_ahead: float  # σ of the classes that go before it
    load_through: float  # σ including its own

    @property
    def mean_minutes(self) -> float:
        return cobham_minutes(self.capacity_per_minute, self.load_ahead, self.load_through)

    def share_within(self, minutes: Floats) -> Floats:
        if self.load_ahead == 0:
            return -np.expm1(-np.maximum(minutes, 0) / self.mean_minutes)
        return np.interp(minutes, *self._table)

    @cached_property
    def _table(self) -> tuple[Floats, Floats]:
        """The distribution on a grid, by the Euler method of Laplace inversion.

        The call waits out a geometric number of busy periods of the classes ahead, so with B(s)
        the transform of one such period, its own is (1 − σ) B / (1 − σ B).
        """
        longest = 100 * self.mean_minutes / (1 - self.load_ahead)
        minutes = np.geomspace(1e-4 / self.capacity_per_minute, longest, 4000)
        damping, plain_terms, averaged = 18.4, 15, 11
        k = np.arange(plain_terms + averaged + 1)
        s = (damping + 2j * np.pi * k) / (2 * minutes[:, None] * self.capacity_per_minute)
        total, spread = 1 + self.load_ahead + s, 2 * math.sqrt(self.load_ahead)
        period = 2 / (total + np.sqrt(total - spread) * np.sqrt(total + spread))
        transform = (1 - self.load_through) * period / (1 - self.load_through * period)
        terms = (-1.0) ** k * (transform / s).real * np.where(k == 0, 0.5, 1)
        binomial = [math.comb(averaged, n) / 2**averaged for n in range(averaged + 1)]
        shares = np.cumsum(terms, axis=1)[:, plain_terms:] @ binomial
        shares *= math.exp(damping / 2) / (minutes * self.capacity_per_minute)
        return np.r_[0, minutes], np.r_[0, np.clip(shares, 0, 1)]


def class_waits(
    calls_per_hour: float, capacity_per_hour: float, shares: Sequence[float]
) -> list[Wait]:
    """Return each class's wait, for `shares` of the calls with the most urgent class first.

    Assumes that the calls are fewer than the capacity.
    """
    loads = np.r_[0, np.cumsum(shares)] * calls_per_hour / capacity_per_hour
    return [Wait(capacity_per_hour / 60, *loads[n : n + 2].tolist()) for n in range(len(shares))]
