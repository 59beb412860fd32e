"""The report of `hypercube staff`."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from hypercube_cli.planning.sqrt_law import FEW
from hypercube_cli.planning.staff.roster import Roster, StaffRequest
from hypercube_cli.planning.staff.week import NEAR_OVERLOAD
from hypercube_cli.report.commands.sqrt_law import ROUGH
from hypercube_cli.report.document import Block, Document, Figures, Table, pick, shown_if
from hypercube_cli.report.document import Measure as M
from hypercube_cli.report.formats.csv import csv_text
from hypercube_cli.util.text import listed

# Each measure, under its heading as a column.
MEASURES = {
    "ON CALLS": M("utilization", "SHARE OF CAR-HOURS ON CALLS", 3),
    "FREE": M("available", "CARS AVAILABLE IN A COMMAND", 2),
    "PASSINGS": M("patrol_passings_per_hour", "PATROL PASSINGS AN HOUR", 2),
    "QUEUED": M("queued", "SHARE OF CALLS QUEUED", 3),
    "WAIT": M("wait_minutes", "AVERAGE WAIT", 2, "MINUTES"),
    **{f"P{n}": M(f"wait_{n}_minutes", f"WAIT OF PRIORITY {n}", 2, "MINUTES") for n in (1, 2, 3)},
    "TRAVEL": M("travel_minutes", "AVERAGE TRAVEL TIME", 2, "MINUTES"),
    "RESPONSE": M("response_minutes", "AVERAGE RESPONSE TIME", 2, "MINUTES"),
}
CAR_HOURS = M("car_hours", "CAR-HOURS", 0)
TOTALS = (CAR_HOURS, M("calls", "CALLS", 1), M("patrol_hours", "PATROL HOURS", 1))


def staff_document(title: str, roster: Roster) -> Document:
    """Return the report of a roster: for the whole city, for each command and for each tour."""
    tours: dict[str, Any] = {**roster.tours, "cars": roster.cars}
    tours |= zip(("command", "day", "tour"), zip(*roster.week.tours, strict=True), strict=True)
    if roster.meets_standards is not None:
        tours["meets_standards"] = roster.meets_standards

    def shown(measure: M, label: str) -> M:
        """A measure that the input cannot give is not printed."""
        return replace(measure, label=shown_if(not all(map(math.isnan, tours[measure.key])), label))

    headed = [shown(measure, heading) for heading, measure in MEASURES.items()]
    whole = [*TOTALS, *(shown(measure, measure.label) for measure in MEASURES.values())]
    city = [(measure, values[0]) for measure, values in pick(whole, roster.city)]
    commands = pick((M("id", "COMMAND"), CAR_HOURS, *headed), roster.commands)
    head = M("id", "TOUR"), M("command", ""), M("day", ""), M("tour", ""), M("cars", "CARS", 0)
    tail = *(M(total.key, "") for total in TOTALS), M("meets_standards", "STANDARDS MET")
    blocks: list[Block] = [
        Figures("", "", [(M("aim", "ROSTER"), _aim(roster.request))]),
        Figures("city", "ALL TOURS TOGETHER", city),
        Table("commands", "COMMANDS", commands),
        Table("tours", "TOURS", pick((*head, *headed, *tail), tours)),
    ]
    notes = list(_notes(roster))
    return Document("PATROL CAR ALLOCATION", title, blocks, notes=notes)


def roster_text(roster: Roster) -> str:
    """Return the cars on each tour as CSV, which `--roster` can read."""
    pairs = zip(roster.week.tours, roster.cars.tolist(), strict=True)
    return csv_text([("command", "day", "tour", "cars"), *((*tour, cars) for tour, cars in pairs)])


def _aim(request: StaffRequest) -> str:
    if request.cars is not None:
        return "as given"
    if request.car_hours:
        return f"the least {request.minimise}"
    return f"the fewest cars that {'meet the standards' if request.standards else 'keep up'}"


def _notes(roster: Roster) -> Iterator[str]:
    request = roster.request
    if left_out := roster.week.tours_without_rates:
        yield f"Tours that have no rates are left out: {left_out:,} of them."
    if request.cars is None and not request.standards and not request.car_hours:
        yield "No standard was given, so these cars only just keep up. See --max."
    if roster.unused_car_hours:
        yield f"{roster.unused_car_hours:,} of the {request.car_hours:,} car-hours are not used."
    waits = zip(roster.tours["id"], roster.tours["wait_minutes"], strict=True)
    if swamped := [str(id) for id, wait in waits if wait == math.inf]:
        yield (
            f"Calls outrun the cars in some hour of {listed(swamped)}. That backlog is not carried "
            "over, so the hours after it look better than they are."
        )
    week, ids = roster.week, np.array(roster.tours["id"], object)
    if (tight := week.near_overload(roster.cars)).any():
        yield (
            f"Calls take {NEAR_OVERLOAD:.0%} or more of the cars in some hour of "
            f"{listed(ids[tight])}. No backlog is carried between hours, so a short peak looks "
            "worse than it is and the next hour better. Check these tours by simulation."
        )
    if (
        not request.every_hour
        and (uneven := week.hides_bad_hours(roster.cars, request.standards)).any()
    ):
        yield (
            f"The standards are met on average, but not in every hour, in {listed(ids[uneven])}. "
            "See --every-hour."
        )
    free, travel = (np.array(roster.tours[key], float) for key in ("available", "travel_minutes"))
    if (few := (free <= FEW) & ~np.isnan(travel)).any():
        yield f"{ROUGH}, and so is travel in {listed(ids[few])}."
