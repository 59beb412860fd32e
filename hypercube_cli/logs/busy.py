"""When each unit was on a run. This is the one rule for busy time, in logs and simulations."""

from typing import NamedTuple

import numpy as np

from hypercube_cli.logs.call_log import CallLog, Coded
from hypercube_cli.logs.scoring import group_means, known_mean
from hypercube_cli.util.arrays import Flags, Floats, Ints

# In seconds: the usual allowance for handling a call, and the gaps between a unit's clearing and
# its next dispatch that show a held call, in a log and in a simulation.
HANDLING, JUST_BEFORE, AT_ONCE = 60.0, 60.0, 1.0


class BusyTimes(NamedTuple):
    """Each is [run], in seconds on the clock of the runs. One unit's spans never overlap."""

    start: Floats
    end: Floats


class Absences(NamedTuple):
    """Each is [spell] of other work, of a break or off duty, in seconds on the runs' clock."""

    unit: Ints
    kind: Ints
    start: Floats
    end: Floats


def busy_times(runs: CallLog, kind: Coded) -> BusyTimes:
    """Return when each run kept its unit busy: from when it `began` until clearing.

    A run without a clearing time lasts the mean of its kind's others, but not past its unit's next
    dispatch. Time that two runs of a unit share belongs to the earlier one. The end is NaN for a
    run that never began, and for every run of a log without clearing times.
    """
    start = runs.began.copy()
    minutes = (runs.cleared - start) / 60
    usual = group_means(kind.codes, minutes, len(kind.names))
    usual = np.nan_to_num(usual, nan=known_mean(minutes))
    is_guessed = np.isnan(minutes)
    end = np.where(is_guessed, start + 60 * usual[kind.codes], runs.cleared)
    rows = np.flatnonzero((runs.unit.codes >= 0) & ~np.isnan(end))
    rows = rows[np.lexsort((start[rows], runs.unit.codes[rows]))]
    for own in np.split(rows, np.flatnonzero(np.diff(runs.unit.codes[rows])) + 1):
        earlier, later = own[:-1], own[1:]
        end[earlier] = np.minimum(end[earlier], np.where(is_guessed[earlier], start[later], np.inf))
        covered_until = np.maximum.accumulate(end[earlier])
        start[later] = np.minimum(np.maximum(start[later], covered_until), end[later])
    return BusyTimes(start, end)


class Spells:
    """The runs that took some time, by unit and then by time, to ask who was busy at a moment.

    It is false for a log without units or without clearing times.
    """

    def __init__(self, unit: Ints, kind: Ints, busy: BusyTimes) -> None:
        rows = np.flatnonzero((unit >= 0) & (busy.end > busy.start))
        self._origin = busy.start[rows].min() if len(rows) else 0.0
        keys = self._keys_of(unit[rows], busy.start[rows])
        order = np.argsort(keys)
        rows, self._keys = rows[order], keys[order]
        self.unit, self.kind = unit[rows], kind[rows]
        self.start, self.end = busy.start[rows], busy.end[rows]

    def __bool__(self) -> bool:
        return bool(len(self.unit))

    def _keys_of(self, unit: Ints, when: Floats) -> Ints:
        """One whole number for a unit and a millisecond, as these sort far quicker than pairs."""
        return (unit.astype(np.int64) << 42) + ((when - self._origin) * 1000).astype(np.int64)

    def last_end(self, unit: Ints, when: Floats) -> Floats:
        """The end of the last run that the unit began before then; -inf if there is none."""
        keys = self._keys_of(unit, np.nan_to_num(when, nan=self._origin))
        at = np.searchsorted(self._keys, keys) - 1
        return np.where((at >= 0) & (self.unit[at] == unit), self.end[at], -np.inf)

    def is_busy(self, unit: Ints, when: Floats) -> Flags:
        """Whether each unit was then on a run that it had begun earlier."""
        return self.last_end(unit, when) > when

    def free_units(self, kind: int, when: Floats) -> Ints:
        """How many of the kind's units were on no run."""
        own = self.kind == kind
        begun = np.searchsorted(np.sort(self.start[own]), when, "right")
        ended = np.searchsorted(np.sort(self.end[own]), when, "right")
        return np.count_nonzero(np.bincount(self.unit[own])) - (begun - ended)

    def during(self, when: Floats, units: Ints) -> tuple[Ints, Ints]:
        """Every pair of a position in `when` and one of these units that was then on a run."""
        own = np.isin(self.unit, units) & (self.end > when.min()) & (self.start < when.max())
        order = np.argsort(when)
        first = np.searchsorted(when[order], self.start[own], "right")
        count = np.maximum(np.searchsorted(when[order], self.end[own]) - first, 0)
        at = np.arange(count.sum()) + np.repeat(first - (np.cumsum(count) - count), count)
        return order[at], np.repeat(self.unit[own], count)
