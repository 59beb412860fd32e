"""Rows of a log that carry on the work of a unit that was pre-empted, and so are not more units."""

from dataclasses import replace

import numpy as np

from hypercube_cli.logs.accounting import RESUMED
from hypercube_cli.logs.call_log import CallLog
from hypercube_cli.logs.record import Record


def resumptions(log: CallLog) -> dict[int, int]:
    """Return the row that carries on each pre-empted row of a clean log, where one does.

    That is the next dispatch to the same call. A row is listed before the one that carries it on.
    """
    codes, cut_short = log.incident.codes, log.preempted == 1
    rows = np.flatnonzero(np.isin(codes, codes[cut_short]))
    rows = rows[np.lexsort((~cut_short[rows], log.dispatched[rows], codes[rows]))]
    pairs: dict[int, int] = {}
    for call in np.split(rows, np.flatnonzero(np.diff(codes[rows])) + 1):
        unclaimed = call.tolist()
        for row in call.tolist():
            if row in unclaimed:
                unclaimed.remove(row)
            later = [other for other in unclaimed if log.dispatched[other] >= log.cleared[row]]
            if cut_short[row] and later:
                pairs[row] = later[0]
                unclaimed.remove(pairs[row])
    return pairs


def with_resumed_work_joined(record: Record) -> Record:
    """Return one run for each unit that a call needed, which lasts for all of its time on scene."""
    pairs, end = resumptions(record.runs), record.busy.end.copy()
    for row, successor in pairs.items():
        end[successor] += np.nan_to_num(end[row] - record.runs.arrived[row])
    record = replace(record, busy=record.busy._replace(end=end))
    return record.without(np.isin(np.arange(len(end)), list(pairs)), RESUMED)
