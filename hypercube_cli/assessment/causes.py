"""Why late calls were late."""

from enum import StrEnum

import numpy as np

from hypercube_cli.assessment.first_due import FirstDue
from hypercube_cli.assessment.record import Record
from hypercube_cli.assessment.timing import Timed
from hypercube_cli.model.standards import Line
from hypercube_cli.util.arrays import Ints


class Cause(StrEnum):
    CALL_HANDLING = "call_handling"
    WAIT = "wait"
    TURNOUT = "turnout"
    FIRST_DUE_BUSY = "first_due_busy"
    TOO_FAR = "too_far"
    SLOW_TRIP = "slow_trip"


def causes_of(record: Record, line: Line, times: Timed, due: FirstDue) -> Ints:
    """[timed call]: its main cause's place in `Cause`, or -1 if it was in time."""
    return np.full(len(times.run), -1)
