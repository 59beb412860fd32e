"""The report of `hypercube availability`."""

from collections.abc import Iterator

import numpy as np

from hypercube_cli.planning.availability import Availability, AvailabilityRequest, Counts, Fleets
from hypercube_cli.report.document import Block, Document, Figures, Table, pick, shown_if
from hypercube_cli.report.document import Measure as M
from hypercube_cli.util.text import listed

# A distribution is listed until the chance of a larger count falls below SHOWN in print, and below
# KEPT in JSON and CSV.
SHOWN, KEPT = 5e-5, 1e-9
# Trips get longer as more units are busy. The report warns of that if the extra travel could exceed
# MUCH_TRAVEL of the work, and more than the share MANY of the calls wait.
MUCH_TRAVEL, MANY = 0.05, 0.02


def availability_document(title: str, found: Availability) -> Document:
    """Return the report: the distributions of calls and busy units, and each fleet's waits."""
    request, fleets = found.request, found.fleets
    figures = [
        (M("calls_per_hour", "CALLS AN HOUR", 4), found.calls_per_hour),
        (M("hours", ""), request.hours),
    ]
    period = "AN HOUR" if request.hours == 1 else f"{request.hours:g} HOURS"
    tables: list[Block] = [_distribution("calls", f"CALLS IN {period}", found.calls)]
    if fleets:
        grouped = fleets.per_alarm > 1
        in_part = fleets.sampled and any(alarm.most_held > 1 for alarm in request.alarms)
        figures += [
            (M("mean_busy", "AVERAGE UNITS BUSY", 4), fleets.mean_busy),
            (
                M("per_alarm", shown_if(grouped, "UNITS THAT ACT AS ONE SERVER"), 0),
                fleets.per_alarm,
            ),
            (M("wait_limit_minutes", ""), request.wait_minutes),
        ]
        columns = (
            M("units", "UNITS", 0),
            M("workload", "WORKLOAD", 4),
            M("short", "TOO FEW FREE", 4),
            M("servers", shown_if(grouped, "SERVERS"), 0),
            M("queued", "MUST WAIT", 4),
            M("wait_minutes", "MEAN MINUTES", 3),
            M("queued_wait_minutes", "OF THOSE THAT WAIT", 2),
            M("waits_longer", f"WAIT OVER {request.wait_minutes:g} MINUTES", 4),
            M("none_free", shown_if(in_part, "NONE FREE"), 4),
            M("first_wait_minutes", shown_if(in_part, "MINUTES TO FIRST"), 3),
        )
        heading = "EACH SIZE OF FLEET, WITH SHARES OF THE CALLS"
        tables += [
            _distribution("busy", "UNITS BUSY, IF THEY NEVER RAN OUT", fleets.busy),
            Table("fleets", heading, pick(columns, fleets.table)),
        ]
    notes = list(_notes(request, fleets)) if fleets else []
    return Document("AVAILABILITY", title, [Figures("", "", figures), *tables], notes=notes)


def _notes(request: AvailabilityRequest, fleets: Fleets) -> Iterator[str]:
    alarms, table = request.alarms, fleets.table
    held = {count for alarm in alarms for count, _ in alarm.stages}
    if request.per_alarm and held != {request.per_alarm}:
        yield (
            f"The waits take every alarm to hold {request.per_alarm} of the units for its whole "
            "length. These alarms do not, so the waits can be wrong many times over. Leave out "
            "--per-alarm to follow them."
        )
    if fleets.sampled and max(held) > 1:
        yield (
            "A call MUST WAIT if any unit that it first asks for is not free, though the others go "
            "at once, and it waits until the last is sent. NONE FREE is the share that get no unit "
            "at once. TOO FEW FREE ignores the queue, and counts a call's largest stage."
        )
    if fleets.sampled and (small := table["units"] < max(held)).any():
        yield (
            f"A fleet of {listed(map(str, table['units'][small]))} can never fill an alarm of "
            f"{max(held)} units. The waits are only for the units that it has."
        )
    keeps_up = ~np.isnan(table["wait_minutes"])
    if not keeps_up.all():
        sizes = listed(map(str, table["units"][~keeps_up]))
        yield f"A fleet of {sizes} cannot keep up, so its queue grows without end."
    if fleets.rough:
        yield (
            f"The waits come from {fleets.sampled:,} random alarms. For a fleet of "
            f"{listed(map(str, fleets.rough))}, the mean wait is uncertain by over a fifth."
        )
    trips = sum(a.calls_per_hour * a.most_held * max(a.detours, default=0) for a in alarms) / 60
    crowded = keeps_up & (table["queued"] > MANY)
    if trips > MUCH_TRAVEL * fleets.mean_busy and crowded.any():
        yield (
            f"In a fleet of {listed(map(str, table['units'][crowded]))}, units often come from "
            "further off than WORKLOAD allows for, and the waits depend on which stations stay "
            "open. Simulate such a fleet before choosing it."
        )


def _distribution(key: str, heading: str, counts: Counts) -> Table:
    more = counts.chance_of_more
    kept = int((more >= KEPT).sum()) + 1
    columns = [
        (M("count", "NUMBER", 0), np.arange(kept)),
        (M("probability", "PROBABILITY", 4), counts.chance[:kept]),
        (M("more", "OF MORE", 4), more[:kept]),
    ]
    return Table(key, heading, columns, most_printed=int((more >= SHOWN).sum()) + 1)
