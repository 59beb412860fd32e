"""Which pass of autumn's repeated hour each stamp is in, in a log whose time zone is given."""

import numpy as np

from hypercube_cli.logs.reading.clock_changes import LEAST_STEP_BACK
from hypercube_cli.util.arrays import Flags, Floats, Ints
from hypercube_cli.util.clock import DAY


def shortest_reading(early: Floats, late: Floats, incident: Ints) -> tuple[Floats, Flags]:
    """Return [stamp, row]: the seconds that keep each call in order, and make it shortest.

    `early` and `late` are [stamp, row], in the order of a run, and differ only in the repeated
    hour. The rows of an `incident` are read together; -1 is none. A call that lies wholly in the
    hour is put in the first pass. Also return [row]: whether no reading puts it in order.
    """
    times, is_repeated = early.copy(), np.asarray((late > early).any(axis=0))
    opens, waiting = np.fmin.reduce(early), is_repeated.copy()
    near = np.flatnonzero(np.isin(incident, incident[is_repeated]) & (incident >= 0))
    for row in np.flatnonzero(is_repeated):
        if not waiting[row]:
            continue
        # An incident's number may be used again on another day.
        is_same = (incident[near] == incident[row]) & (abs(opens[near] - opens[row]) < DAY / 4)
        rows = np.union1d(near[is_same], [row])
        starts = np.unique([opens[rows], np.fmin.reduce(late[:, rows])])
        readings = (_from(start, early[:, rows], late[:, rows]) for start in starts)
        times[:, rows], waiting[rows] = min(readings, key=_faults_and_length), False
    is_repeated[is_repeated] = _steps_back(times[:, is_repeated])
    return times, is_repeated


def _from(start: float, early: Floats, late: Floats) -> Floats:
    """Each stamp in the first pass, unless that would be before `start` or the stamp before it."""
    times, reached = early.copy(), np.full(early.shape[1], start)
    for stamp, later in zip(times, late, strict=True):
        np.copyto(stamp, later, where=stamp < reached - LEAST_STEP_BACK)
        reached = np.fmax(reached, stamp)
    return times


def _faults_and_length(times: Floats) -> tuple[int, int]:
    return int(_steps_back(times).sum()), round(np.nansum(times - np.nanmin(times)))


def _steps_back(times: Floats) -> Flags:
    return np.asarray((times < np.fmax.accumulate(times) - LEAST_STEP_BACK).any(axis=0))
