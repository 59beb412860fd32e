"""Whether a fleet waits at stations or roves, from which of its units are sent where."""

import numpy as np

from hypercube_cli.logs.due_areas import favourites
from hypercube_cli.logs.places import places_of
from hypercube_cli.logs.record import Record
from hypercube_cli.util.arrays import Ints

# On a scale from 0 (any free unit is as likely to go) to 1 (a place's favourite always goes when
# it is free), a fleet below 0.15 roves. Units that take turns at one station score about 0.3.
LEAST_HABIT = 0.15
LEAST_TRIALS, MOST_TRIALS = 20, 5000


def roves(record: Record, first: Ints) -> bool:
    """Return whether the unit that usually goes to a place is sent little more often than chance.

    `first` has the row of one kind's first unit to each call. Half of the calls choose each
    place's favourite unit, and the other half test that choice.
    """
    runs, spells, place = record.runs, record.spells, places_of(record).of_call[record.call]
    rows = first[place[first] >= 0][-2 * MOST_TRIALS :]
    choosing, trying = rows[::2], rows[1::2]
    if len(trying) < LEAST_TRIALS:
        return False
    favourite, when = favourites(record, choosing)[place[trying]], runs.dispatched[trying]
    went = favourite == runs.unit.codes[trying]
    could, others = favourite >= 0, np.full(len(trying), len(np.unique(runs.unit.codes[rows])) - 1)
    if spells:
        could &= went | ~spells.is_busy(favourite, when)
        others = spells.free_units(int(record.kind.codes[rows[0]]), when)
    could &= others > 0
    if could.sum() < LEAST_TRIALS:
        return False
    chance = np.mean(1 / (1 + others[could]))
    return bool(went[could].mean() - chance < LEAST_HABIT * (1 - chance))
