"""Who was free for each call of a stationed fleet, and who was sent."""

from dataclasses import dataclass

import numpy as np

from hypercube_cli.calibration.deck_fit.duty import Roster
from hypercube_cli.calibration.deck_fit.history import History
from hypercube_cli.logs.call_log import hour_of
from hypercube_cli.util.arrays import Flags, Floats, Ints

MOST_CALLS = 150_000
# Where the time on scene is assumed, a unit may have stayed up to this many times as long.
LONGEST_STAY = 3


@dataclass(frozen=True, eq=False)
class Choices:
    """A unit that was sent counts as free. Other fleets' crews are never free or sent."""

    crews: Ints  # the fleet's own
    rows: Ints  # its runs to these calls
    call_of_row: Ints
    crew_of_row: Ints
    firsts: Ints  # [call]: the row of its first dispatch. The calls are in that order.
    atom: Ints  # [call]
    free: Ints  # [call, crew]: a number of units
    sent: Ints
    is_in_doubt: Flags  # [call, crew]: `free` rests on a time of clearing that was assumed

    def due_by(self, lengths: Floats) -> Ints:
        """[row]: the crew that would have made the run if the nearest free units always went.

        `lengths` is [crew, atom].
        """
        call, atom = self.call_of_row, self.atom[self.call_of_row]
        by_length = np.lexsort((lengths[self.crew_of_row, atom], call))
        turn = np.empty(len(call), int)
        turn[by_length] = np.arange(len(call)) - np.searchsorted(call[by_length], call[by_length])
        order = np.argsort(lengths.T, axis=1, kind="stable").astype(np.int16)[atom]
        units = np.cumsum(self.free[call[:, None], order], axis=1, dtype=np.int16)
        return order[np.arange(len(call)), (units > turn[:, None]).argmax(axis=1)].astype(int)


def choices_of(history: History, roster: Roster, crew_of_unit: Ints) -> Choices:
    """Return the fleet's choices at up to `MOST_CALLS` evenly spaced calls.

    A call that a reserve went to is left out: the reserve may have stood in for any unit.
    """
    runs, rows = history.runs, roster.rows
    crew = crew_of_unit[runs.unit.codes]
    with_reserve = np.isin(history.call[rows], history.call[rows[crew[rows] < 0]])
    rows = rows[(history.atom[rows] >= 0) & ~with_reserve & ~np.isnan(runs.dispatched[rows])]
    firsts = rows[np.sort(np.unique(history.call[rows], return_index=True)[1])]
    firsts = firsts[:: 1 + len(firsts) // MOST_CALLS]
    number = np.full(history.record.call_count, -1)
    number[history.call[firsts]] = np.arange(len(firsts))
    rows = rows[number[history.call[rows]] >= 0]
    call, when = number[history.call[rows]], runs.dispatched[firsts]
    crews = crew_of_unit[list(roster.regulars)]
    free, sent = np.zeros((2, len(firsts), crew_of_unit.max() + 1), np.int16)
    hours, spells = hour_of(runs.wall_clock[firsts]), history.record.spells
    is_in_doubt = np.zeros(free.shape, bool)
    for unit, column in zip(roster.regulars, crews, strict=True):
        went = np.zeros(len(firsts), bool)
        went[call[runs.unit.codes[rows] == unit]] = True
        units = np.full(len(firsts), unit)
        is_busy = spells.is_busy(units, when)
        if overrun := 60 * (LONGEST_STAY - 1) * runs.assumed_on_scene_minutes:
            is_in_doubt[:, column] |= when < spells.last_end(units, when) + overrun
        sent[:, column] += went
        free[:, column] += went | (roster.is_on_duty(unit, hours) & ~is_busy)
    atom = history.atom[firsts]
    return Choices(np.unique(crews), rows, call, crew[rows], firsts, atom, free, sent, is_in_doubt)
