"""The report of `hypercube staff`."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from hypercube_cli.planning.staff import Week, roster_summary
from hypercube_cli.report.document import Block, Document, Figures, Table, pick
from hypercube_cli.report.document import Measure as M
from hypercube_cli.report.formats.csv import csv_text
from hypercube_cli.util.arrays import Flags, Ints
from hypercube_cli.util.text import listed

# The name that options take, a column's heading, and the measure.
MEASURES = {
    "utilization": ("ON CALLS", M("utilization", "SHARE OF CAR-HOURS ON CALLS", 3)),
    "available": ("FREE", M("available", "CARS AVAILABLE IN A COMMAND", 2)),
    "patrol": ("PASSINGS", M("patrol_passings_per_hour", "PATROL PASSINGS AN HOUR", 2)),
    "queued": ("QUEUED", M("queued", "SHARE OF CALLS QUEUED", 3)),
    "wait": ("WAIT", M("wait_minutes", "AVERAGE WAIT", 2, "MINUTES")),
    **{
        f"wait-{n}": (f"P{n}", M(f"wait_{n}_minutes", f"WAIT OF PRIORITY {n}", 2, "MINUTES"))
        for n in (1, 2, 3)
    },
    "travel": ("TRAVEL", M("travel_minutes", "AVERAGE TRAVEL TIME", 2, "MINUTES")),
    "response": ("RESPONSE", M("response_minutes", "AVERAGE RESPONSE TIME", 2, "MINUTES")),
}
TOTALS = (
    M("car_hours", "CAR-HOURS", 0),
    M("calls", "CALLS", 1),
    M("patrol_hours", "PATROL HOURS", 1),
)


def staffing_document(
    title: str, week: Week, cars: Ints, meets: Flags | None, aim: str, notes: Sequence[str]
) -> Document:
    city = roster_summary(week, cars, [""] * len(cars))
    commands = roster_summary(week, cars, [tour.command for tour in week.tours])
    ids = [" ".join(tour) for tour in week.tours]
    tours: dict[str, Any] = {**roster_summary(week, cars, ids), "cars": cars}
    tours |= zip(("command", "day", "tour"), zip(*week.tours, strict=True), strict=True)
    tours |= {} if meets is None else {"meets_standards": meets}

    def shown(measure: M, label: str) -> M:
        """A measure that the input cannot give is not printed."""
        return replace(measure, label=label * (not all(map(math.isnan, tours[measure.key]))))

    headed = [shown(measure, heading) for heading, measure in MEASURES.values()]
    whole = [*TOTALS, *(shown(measure, measure.label) for _, measure in MEASURES.values())]
    head = M("id", "TOUR"), M("command", ""), M("day", ""), M("tour", ""), M("cars", "CARS", 0)
    tail = *(M(total.key, "") for total in TOTALS), M("meets_standards", "STANDARDS MET")
    blocks: list[Block] = [
        Figures("", "", [(M("aim", "ROSTER"), aim)]),
        Figures("city", "ALL TOURS TOGETHER", [(m, values[0]) for m, values in pick(whole, city)]),
        Table("commands", "COMMANDS", pick((M("id", "COMMAND"), TOTALS[0], *headed), commands)),
        Table("tours", "TOURS", pick((*head, *headed, *tail), tours)),
    ]
    if swamped := [
        id for id, wait in zip(ids, tours["wait_minutes"], strict=True) if wait == math.inf
    ]:
        notes = [*notes, f"Calls outrun the cars in some hour of {listed(swamped)}."]
    return Document("PATROL CAR ALLOCATION", title, blocks, notes=notes)


def roster_text(week: Week, cars: Ints) -> str:
    rows = [(*tour, count) for tour, count in zip(week.tours, cars.tolist(), strict=True)]
    return csv_text([("command", "day", "tour", "cars"), *rows])
