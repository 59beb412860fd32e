"""How a line counts each call that it selects."""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from hypercube_cli.util.arrays import Flags, Floats, Ints


class Outcome(IntEnum):
    """What became of a selected call. In lower case, the names are the JSON's."""

    TIMED = 0
    UNSERVED = 1  # a miss
    # These cannot be timed.
    NO_ARRIVAL = 2
    ZERO_TRIP = 3
    NO_TIME = 4
    PERHAPS_NEEDED = 5
    # These are left out.
    CALLED_OFF = 6
    NOT_NEEDED = 7


@dataclass(frozen=True, eq=False)
class Cases:
    """A case is a call or, for turnout, one unit at a call. Each array is [case].

    Minutes are infinite for a call that never got its unit or its force.
    """

    call: Ints  # among the record's `every_call`
    run: Ints  # the row that is timed, or -1
    outcome: Ints
    minutes: Floats  # NaN if the case cannot be timed, or is left out
    # What the minutes could be, given all that the log lacks. NaN leaves the case out.
    least: Floats
    most: Floats

    def only(self, chosen: Flags | Ints) -> "Cases":
        return Cases(*(column[chosen] for column in vars(self).values()))

    def count(self, *outcomes: Outcome) -> int:
        return int(np.isin(self.outcome, outcomes).sum())
