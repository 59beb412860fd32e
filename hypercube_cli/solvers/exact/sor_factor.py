"""Choosing the over-relaxation factor ω as the sweeps go.

Transitions join only neighbouring levels, so Young's theory applies: if plain Gauss-Seidel shrinks
the error by a factor g each sweep, the best ω is 2 / (1 + √(1 − g)), and it shrinks it by ω − 1.
The theory assumes real eigenvalues, which a strongly one-way dispatch order breaks. So every rise
of ω is a trial, and is taken back if the sweeps get slower.
"""

import math
from typing import NamedTuple

LARGEST = 1.97
# A rate above (ω − 1) to this power is too slow for ω to be near its best.
SLOW = 0.7


class Trial(NamedTuple):
    factor: float
    rate: float  # by which a sweep shrank the error


def best_factor(gauss_seidel_rate: float) -> float:
    """Return Young's best ω, at most LARGEST, from the rate at which plain sweeps shrink errors."""
    return min(LARGEST, 2 / (1 + math.sqrt(max(0, 1 - gauss_seidel_rate))))


class Relaxation:
    """The factor ω for the next sweep, adjusted by the errors that it is shown."""

    def __init__(self, factor: float) -> None:
        self.factor = factor
        self.ceiling = LARGEST
        self._errors: list[float] = []  # since the factor last changed
        self._before: Trial | None = None

    def observe(self, error: float) -> None:
        self._errors.append(max(error, 1e-300))
        window = max(4, round(2 / (2 - self.factor)))
        # The first sweeps after a change show the change, not the new rate.
        if len(self._errors) < window + window // 2 + 1:
            return
        rate = (self._errors[-1] / self._errors[-1 - window]) ** (1 / window)
        if rate >= 1:
            if len(self._errors) > 3 * window or self._errors[-1] > 10 * min(self._errors):
                self.retreat()
        elif self._before and rate > self._before.rate**SLOW:
            self.ceiling = (self.factor + self._before.factor) / 2
            self._change(self._before.factor, None)
        elif rate > max(0, self.factor - 1) ** SLOW:
            plain_rate = (rate + self.factor - 1) ** 2 / (rate * self.factor**2)
            wanted = min(best_factor(plain_rate), self.ceiling, (self.factor + 1) / 1.5)
            if wanted > self.factor + 0.02 * (2 - self.factor):
                self._change(wanted, Trial(self.factor, rate))

    def forget(self) -> None:
        """The equations have changed, so the errors so far say nothing of the next."""
        self._errors = []

    def retreat(self) -> None:
        """The sweeps diverge or stall. Plain Gauss-Seidel can cycle, so this goes below 1 too."""
        self.ceiling = max(0.9, self.factor - 0.25 * (2 - self.factor) - 0.02)
        self._change(self.ceiling, None)

    def _change(self, factor: float, before: Trial | None) -> None:
        self.factor, self._before, self._errors = factor, before, []
