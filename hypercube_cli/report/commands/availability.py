"""The report of `hypercube availability`."""

import numpy as np

from hypercube_cli.planning.availability import Availability, Counts
from hypercube_cli.report.document import Block, Document, Figures, Table, pick
from hypercube_cli.report.document import Measure as M

# A distribution is listed as far as the chance of a larger count is at least this.
SHOWN, KEPT = 5e-5, 1e-9


def availability_document(title: str, found: Availability) -> Document:
    request, fleets = found.request, found.fleets
    figures = [
        (M("calls_per_hour", "CALLS AN HOUR", 4), found.calls_per_hour),
        (M("hours", ""), request.hours),
    ]
    period = "AN HOUR" if request.hours == 1 else f"{request.hours:g} HOURS"
    tables: list[Block] = [_distribution("calls", f"CALLS IN {period}", found.calls)]
    if fleets:
        figures += [
            (M("mean_busy", "AVERAGE UNITS BUSY", 4), fleets.mean_busy),
            (M("per_alarm", "UNITS THAT ACT AS ONE SERVER", 0), fleets.per_alarm),
            (M("wait_limit_minutes", ""), request.wait_minutes),
        ]
        columns = (
            M("units", "UNITS", 0),
            M("workload", "WORKLOAD", 4),
            M("short", "TOO FEW FREE", 4),
            M("servers", "SERVERS", 0),
            M("queued", "MUST WAIT", 4),
            M("wait_minutes", "MEAN MINUTES", 3),
            M("queued_wait_minutes", "OF THOSE THAT WAIT", 2),
            M("waits_longer", f"WAIT OVER {request.wait_minutes:g} MINUTES", 4),
        )
        heading = "EACH SIZE OF FLEET, WITH SHARES OF THE CALLS"
        tables += [
            _distribution("busy", "UNITS BUSY, IF THEY NEVER RAN OUT", fleets.busy),
            Table("fleets", heading, pick(columns, fleets.table)),
        ]
    return Document("AVAILABILITY", title, [Figures("", "", figures), *tables])


def _distribution(key: str, heading: str, counts: Counts) -> Table:
    more = counts.chance_of_more
    kept = int((more >= KEPT).sum()) + 1
    columns = [
        (M("count", "NUMBER", 0), np.arange(kept)),
        (M("probability", "PROBABILITY", 4), counts.chance[:kept]),
        (M("more", "OF MORE", 4), more[:kept]),
    ]
    return Table(key, heading, columns, most_printed=int((more >= SHOWN).sum()) + 1)
