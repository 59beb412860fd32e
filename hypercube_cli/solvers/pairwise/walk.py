"""A pass down every list in NumPy, so that a small deck waits for no compiler."""

from typing import NamedTuple

import numpy as np

from hypercube_cli.solvers.pairwise.conditioning import LEAST_REACH, LEAST_VARIANCE, condition
from hypercube_cli.solvers.pairwise.lists import Lists
from hypercube_cli.util.arrays import Floats, Ints, slabs

SLAB_CELLS = 1 << 20


class Guess(NamedTuple):
    """The current workloads and correlations, from which a pass finds who is sent."""

    workload: Floats  # [unit]
    correlation: Floats  # [unit, unit]
    shifts: Floats  # [row, position]: factors on the odds of being busy
    shift_row: Ints  # [list]


class Walked(NamedTuple):
    """What a pass down the lists adds up."""

    dispatches: Floats  # [unit]: D, an hour
    excess: Floats  # [unit sent, other unit]: H, how much more often the other is then busy


class ArrayWalker:
    """A `Walker` in NumPy, which follows every unit of every list."""

    def __init__(self, lists: Lists) -> None:
        self.lists = lists
        self.taken = np.zeros(lists.order.shape)  # [list, position]: the chance of being sent
        self.widened = False  # it always follows every unit

    def walk(self, guess: Guess) -> Walked:
        order, units = self.lists.order, len(guess.workload)
        excess = np.zeros(units * units)
        for rows in slabs(len(order), units * units, SLAB_CELLS):
            surplus = self._walk_slab(guess, rows)
            pairs = order[rows].T[: len(surplus), :, None] * np.int64(units) + order[rows]
            excess += np.bincount(pairs.ravel(), surplus.ravel(), units * units)
        calls = self.lists.calls_per_hour[:, None] * self.taken
        return Walked(
            np.bincount(order.ravel(), calls.ravel(), units).astype(float),
            excess.reshape(units, units),
        )

    def _walk_slab(self, guess: Guess, rows: slice) -> Floats:
        """Fills `taken`, and returns what each step adds to H, as [step, list, position]."""
        order, length = self.lists.order[rows], self.lists.length[rows]
        count, units = order.shape
        usual, shifts = guess.workload[order], guess.shifts[guess.shift_row[rows]]
        allowed = np.arange(units) < length[:, None]
        busy, variance, reach = usual.copy(), np.ones(order.shape), np.ones(count)
        factor, surplus = np.zeros((count, units, units)), np.zeros((units, count, units))
        self.taken[rows] = 0
        for step in range(units):
            here, later = slice(step, step + 1), slice(step + 1, None)
            reach = np.where(allowed[:, step] & (reach >= LEAST_REACH), reach, 0)
            if not reach.any():
                return surplus[:step]
            self.taken[rows, step] = taken = reach * (1 - busy[:, step])
            # One more column of the Cholesky factor of the correlations, in the list's order.
            column = guess.correlation[order[:, here], order[:, later]]
            column -= (factor[:, None, :step, step] @ factor[:, :step, later])[:, 0]
            factor[:, step, later] = loading = np.clip(column / np.sqrt(variance[:, here]), -1, 1)
            own = busy[:, later], usual[:, later], loading, variance[:, later]
            shift = np.where(allowed[:, later], shifts[:, here], 1.0)
            busy[:, later], if_free = condition(*own, busy[:, here], usual[:, here], shift)
            variance[:, later] = np.maximum(variance[:, later] - loading**2, LEAST_VARIANCE)
            calls = (self.lists.calls_per_hour[rows] * taken)[:, None]
            surplus[step, :, :step] = calls * (1 - usual[:, :step])
            surplus[step, :, later] = calls * (if_free - usual[:, later])
            reach = reach * busy[:, step]
        return surplus
