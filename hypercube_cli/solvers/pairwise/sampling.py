"""Passes down a sample of the lists, which an occasional pass down all of them corrects."""

from collections.abc import Callable
from dataclasses import replace
from typing import Protocol

import numpy as np

from hypercube_cli.solvers.pairwise.lists import Lists
from hypercube_cli.solvers.pairwise.walk import Guess, Walked
from hypercube_cli.util.arrays import Floats

LISTS_PER_UNIT, LEAST_LISTS = 8, 200


class Walker(Protocol):
    """Makes a pass down the lists. `widened` says that the last pass must be repeated."""

    widened: bool

    @property
    def taken(self) -> Floats: ...

    def walk(self, guess: Guess) -> Walked: ...


def sample_size(units: int) -> int:
    """Return how many lists are drawn for a fleet of this many units."""
    return max(LEAST_LISTS, LISTS_PER_UNIT * units)


def is_worth_sampling(lists: int, units: int) -> bool:
    """Return whether there are over three times as many lists as a sample would hold."""
    return lists > 3 * sample_size(units)


class SampledWalker:
    """A `Walker` that follows a sample of the lists, and subtracts the sample's known error.

    `taken` covers every list, as of the last correction.
    """

    def __init__(self, lists: Lists, walker_of: Callable[[Lists], Walker]) -> None:
        units = lists.order.shape[1]
        # Lists that begin alike stand together, so even steps through the calls meet every sort.
        in_order, count = np.lexsort(lists.order.T[::-1]), sample_size(units)
        running = np.cumsum(lists.calls_per_hour[in_order])
        step = running[-1] / count
        met = in_order[np.searchsorted(running, step * (np.arange(count) + 0.5))]
        self.chosen, times = np.unique(met, return_counts=True)
        sample = replace(
            lists,
            order=lists.order[self.chosen],
            length=lists.length[self.chosen],
            calls_per_hour=step * times,
        )
        self.whole, self.sample = walker_of(lists), walker_of(sample)
        self.taken, self.widened = self.whole.taken, False
        self.error = Walked(np.zeros(units), np.zeros((units, units)))
        self.is_corrected = False

    def walk(self, guess: Guess) -> Walked:
        dispatches, excess = self._walk_sample(guess)
        self.widened = self.sample.widened
        return Walked(np.maximum(dispatches - self.error.dispatches, 0), excess - self.error.excess)

    def correct(self, guess: Guess) -> None:
        whole, sample = self.whole.walk(guess), self._walk_sample(guess)
        while self.whole.widened:
            whole = self.whole.walk(guess)
        self.error = Walked(sample.dispatches - whole.dispatches, sample.excess - whole.excess)
        self.is_corrected = True

    def _walk_sample(self, guess: Guess) -> Walked:
        return self.sample.walk(guess._replace(shift_row=guess.shift_row[self.chosen]))
