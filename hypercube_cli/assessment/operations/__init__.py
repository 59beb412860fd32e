"""How a service ran, whatever its standard (Walker 1975, II.E and II.H; NBS, sections 4 and 6)."""

from dataclasses import dataclass, field

import numpy as np

from hypercube_cli.assessment.operations import availability as fleets
from hypercube_cli.assessment.operations import busy as busy
from hypercube_cli.assessment.operations import times as times
from hypercube_cli.logs.clock import Clock, Periods
from hypercube_cli.logs.record import Record


@dataclass(eq=False)
class Operations:
    """The tables of how a service ran. A table that the record cannot give is empty."""

    is_modelled: bool
    is_from_receipt: bool  # or else from dispatch
    concurrent: list[busy.Concurrency] = field(default_factory=list)
    units: list[busy.Workload] = field(default_factory=list)
    first_due: list[fleets.Reliability] = field(default_factory=list)
    availability: list[fleets.Availability] = field(default_factory=list)
    responses: list[times.Response] = field(default_factory=list)
    waits: list[times.Waits] = field(default_factory=list)
    unknown: dict[str, str] = field(default_factory=dict)  # what cannot be told, and why


def operations_of(record: Record, periods: Periods) -> Operations:
    """Return the record's concurrent calls, workloads, availability, response times and waits.

    Shares of time are over the hours observed. `unknown` gives the reason for each table that the
    record lacks the columns for.
    """
    found = Operations(record.is_modelled, times.is_from_receipt(record.runs))
    _add_busy_time(found, record, periods)
    found.responses = times.responses(record)
    if not found.responses:
        found.unknown["response by order of arrival"] = "no run has a time of arrival"
    found.waits = times.waits(record) if record.runs.has_times("received", "dispatched") else []
    if not found.waits:
        found.unknown["waits"] = "no call has times of both receipt and dispatch"
    return found


def _add_busy_time(found: Operations, record: Record, periods: Periods) -> None:
    of_units = ("busy hours", "first-due unit free", "availability")
    if np.isnan(record.runs.service_minutes).all() or not record.exposure.hours.sum():
        reason = "no run has times of both dispatch and clearing"
        found.unknown |= dict.fromkeys(("concurrent calls", *of_units), reason)
        return
    clock = Clock(record.runs, record.exposure, periods, is_modelled=record.is_modelled)
    found.concurrent = busy.concurrency(record, clock)
    if not record.runs.unit.names:
        found.unknown |= dict.fromkeys(of_units, "the log names no units")
        return
    spans, main = busy.spans_of(record.spells, clock), fleets.main_fleets(record)
    seconds = clock.seconds_by_hour(spans, len(record.runs.unit.names))
    found.units = busy.workloads(record, clock, seconds)
    found.first_due = list(fleets.reliability(record, main))
    found.availability = list(fleets.availability(record, clock, spans, seconds, main))
    for kind, due in main.items():
        if np.isnan(due.was_free).all():
            found.unknown[f"first-due {record.kind.names[kind]} free"] = due.rule
    if any(np.isnan(row.free) and not np.isnan(row.busy) for row in found.availability):
        found.unknown["units free, in some regions"] = "their runs do not show 24-hour duty"
