"""When each unit was on a run."""

import numpy as np

from hypercube_cli.logs.fleets import busy_minutes
from hypercube_cli.logs.kept import kept_with_record
from hypercube_cli.logs.record import Record
from hypercube_cli.util.arrays import Floats, Ints

# Seconds. The standards allow about a minute for handling a call.
HANDLING, JUST_BEFORE, AT_ONCE = 60.0, 60.0, 1.0


class Spells:
    """Each is [run], by unit and then by time. A run with no end lasts as its kind's others do."""

    def __init__(self, record: Record) -> None:
        runs = record.runs
        ends = runs.dispatched + 60 * busy_minutes(runs, record.kind)
        ends = np.where(np.isnan(runs.cleared), ends, runs.cleared)
        rows = np.flatnonzero((runs.unit.codes >= 0) & (ends > runs.dispatched))
        self._origin = runs.dispatched[rows].min() if len(rows) else 0.0
        keys = self._keys_of(runs.unit.codes[rows], runs.dispatched[rows])
        order = np.argsort(keys)
        rows, self._keys = rows[order], keys[order]
        self.unit, self.kind = runs.unit.codes[rows], record.kind.codes[rows]
        self.start, self.end = runs.dispatched[rows], ends[rows]
        # A unit that is diverted has left its earlier run.
        follows = np.flatnonzero(np.diff(self.unit) == 0)
        self.end[follows] = np.minimum(self.end[follows], self.start[follows + 1])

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


@kept_with_record
def spells_of(record: Record) -> Spells:
    """Empty for a log without units or clearing times."""
    return Spells(record)
