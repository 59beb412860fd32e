"""The tables that `staff` reads: rates, commands and a roster."""

from collections.abc import Callable, Mapping, Sequence
from itertools import product
from typing import Any

import numpy as np

from hypercube_cli.inputs.diagnostics import Faults, check_known, quoted
from hypercube_cli.inputs.field_types import (
    AMOUNT,
    ID,
    POSITIVE,
    Field,
    Number,
    ParsedRecord,
    Record,
)
from hypercube_cli.inputs.table.rows import check_all_or_none
from hypercube_cli.inputs.time_spans import hours_of_week, read_days, read_hours
from hypercube_cli.model.periods import hour_name
from hypercube_cli.planning.staff.week import Tour, Week
from hypercube_cli.tables import AREA_HEADERS, RATE_HEADERS, UNIT_COUNT
from hypercube_cli.util.arrays import Ints
from hypercube_cli.util.clock import WEEKDAYS
from hypercube_cli.util.front_end import option

ONE_COMMAND = "all"
NO_OTHER_WORK = {"other_work": 0.0, "other_work_slope": 0.0}

_SHARE = Number(most=1)
_COMMAND_HEADERS = ("precinct", "division", "district")
RATE = Record(
    {
        "command": Field(ID, "by default there is one, `all`", headers=_COMMAND_HEADERS),
        "day": Field(ID, "such as Mon, or Mon-Fri; by default all", headers=("days", "weekday")),
        "hour": Field(
            ID, "such as 7, or 22-6 into the next day; by default all", headers=("hours",)
        ),
        "calls_per_hour": Field(AMOUNT, "the call rate", required=True, headers=RATE_HEADERS),
        "service_minutes": Field(POSITIVE, "a car's time on a call, with travel"),
        "priority_1": Field(_SHARE, "the share of the calls that are most urgent"),
        "priority_2": Field(_SHARE, "the next; the rest are priority 3"),
    }
)
COMMAND = Record(
    {
        "command": Field(
            ID, "as in the rates", required=True, headers=("id", "name", *_COMMAND_HEADERS)
        ),
        "area": Field(POSITIVE, "square miles", headers=AREA_HEADERS),
        "speed_mph": Field(POSITIVE, "on the way to a call", headers=("response speed",)),
        "street_miles": Field(POSITIVE, "the length of its streets"),
        "patrol_mph": Field(POSITIVE, "on patrol", headers=("patrol speed",)),
        "other_work": Field(Number(most=0.99), "the share of a car's time lost to other work"),
        "other_work_slope": Field(
            Number(-1, 10), "adds this multiple of its share of time on calls; default 0"
        ),
    }
)
ROSTER = Record(
    {
        "command": RATE.fields["command"],
        "day": RATE.fields["day"],
        "tour": Field(ID, "one of the tours, such as 8-16; by default all"),
        "cars": Field(UNIT_COUNT, "on duty", required=True, headers=("units",)),
    }
)


def tour_name(hours: Sequence[int]) -> str:
    """Return a name such as `8-16` for a tour's hours of the day, given in order."""
    return f"{hours[0]}-{hours[-1] + 1}"


def build_week(
    rates: Sequence[ParsedRecord],
    commands: Sequence[ParsedRecord],
    tours: Sequence[Sequence[int]],
    days: Sequence[int],
    defaults: Mapping[str, float],
) -> Week:
    """Return the week to be staffed: each command's tours, with the rates of each hour.

    `rates` and `commands` are rows of `RATE` and `COMMAND`. `tours` are lists of hours of the day,
    and `days` count from 0 for Monday. `defaults` fill the values that the tables lack. A tour with
    no rates is left out; a tour with rates for only some hours is an error.
    """
    faults = Faults()
    rate_at = _rates_by_hour(rates, defaults, faults)
    names = dict.fromkeys(command for command, _ in rate_at)
    check_known((row["command"] for row in commands), "command", None, faults)
    if "other_work" not in defaults:
        check_all_or_none(commands, "other_work", faults)
    facts = {row["command"]: row for row in commands}
    for name in (name for name in names if commands and name not in facts):
        location = commands[0].location._replace(line=0)
        faults.error(location, f"the command {quoted(name)} has rates, but no row here", "Add one.")
    faults.check()
    staffed, slots = dict[Tour, int](), list[dict[str, Any]]()
    for name, day, hours in product(names, days, tours):
        tour = Tour(name, WEEKDAYS[day], tour_name(hours))
        when = hours_of_week(day, hours)
        missing = [hour for hour in when if (name, hour) not in rate_at]
        if not missing:
            staffed[tour] = len(hours)
            own = {**NO_OTHER_WORK, **defaults, **facts.get(name, {})}
            slots += [own | rate_at[name, hour] for hour in when]
        elif missing != when:
            problem = f"{quoted(name)} has no rate for {hour_name(missing[0])}"
            cure = f"Add it for the tour {tour.day} {tour.name}, or change {_tours_or_days()}."
            faults.error(rates[0].location._replace(line=0), problem, cure, "no rate")
    if not staffed and not faults.count:
        problem = "no rate falls within these tours"
        faults.error(rates[0].location._replace(line=0), problem, f"Change {_tours_or_days()}.")
    faults.check()

    def column(key: str) -> Any:
        return np.array([slot.get(key, np.nan) for slot in slots], float)

    first = column("priority_1")
    second = np.where(np.isnan(first), np.nan, np.nan_to_num(column("priority_2")))
    keys = ("calls_per_hour", "service_minutes", *list(COMMAND.fields)[1:])
    return Week(
        tours=list(staffed),
        tours_without_rates=len({tour.command for tour in staffed}) * len(days) * len(tours)
        - len(staffed),
        lengths=np.array(list(staffed.values())),
        priority_shares=np.c_[first, second, np.maximum(0, np.round(1 - first - second, 12))],
        **{key: column(key) for key in keys},
    )


def _rates_by_hour(
    rates: Sequence[ParsedRecord], defaults: Mapping[str, float], faults: Faults
) -> dict[tuple[str, int], ParsedRecord]:
    rate_at: dict[tuple[str, int], ParsedRecord] = {}
    check_all_or_none(rates, "command", faults)
    has_first = check_all_or_none(rates, "priority_1", faults)
    has_second = check_all_or_none(rates, "priority_2", faults)
    if has_second and not has_first:
        faults.error(rates[0].location, "priority_2 comes without priority_1", "Add that column.")
    for row in rates:
        if "service_minutes" not in row and "service_minutes" not in defaults:
            cure = f"Give it here, or for all with {option('service_minutes')}."
            faults.error(row.location, "service_minutes is missing", cure, "service")
        if row.get("priority_1", 0) + row.get("priority_2", 0) > 1 + 1e-4:
            problem = "the priorities' shares add up to more than 1"
            faults.error(row.at("priority_2"), problem, "Correct them.", "shares")
        days = _span(row, "day", read_days, "Mon-Sun", faults)
        hours = _span(row, "hour", read_hours, "0-24", faults)
        for when in (hour for day in days for hour in hours_of_week(day, hours)):
            key = str(row.get("command", ONE_COMMAND)), when
            if (first := rate_at.setdefault(key, row)) is not row:
                problem = f"{hour_name(when)} already has a rate, on line {first.location.line}"
                faults.error(row.location, problem, "Keep one for each command and hour.", "twice")
                break
    return rate_at


def read_roster(rows: Sequence[ParsedRecord], week: Week) -> Ints:
    """Return the cars on each of the week's tours, from rows of `ROSTER`.

    Every tour needs a row. Rows for other days and hours are ignored.
    """
    faults, row_for = Faults(), dict[Tour, ParsedRecord]()
    commands, _, names = (list(dict.fromkeys(part)) for part in zip(*week.tours, strict=True))
    for row in rows:
        check_known([row.get("command")], "command", commands, faults)
        own = names
        if "tour" in row and (hours := _span(row, "tour", read_hours, "8-16", faults)):
            own = [tour_name(hours)]
            if own[0] not in names and {*hours} & {*(read_hours(",".join(names)) or ())}:
                problem = f"the tour {own[0]} overlaps the tours {', '.join(names)}"
                cure = f"Give {option('tours')}, split wherever the number of cars changes."
                faults.error(row.at("tour"), problem, cure, "tour")
        days = [WEEKDAYS[day] for day in _span(row, "day", read_days, "Mon-Sun", faults)]
        for key in product([row["command"]] if "command" in row else commands, days, own):
            if (first := row_for.setdefault(Tour(*key), row)) is not row:
                problem = f"{' '.join(key)} already has cars, on line {first.location.line}"
                faults.error(row.location, problem, "Keep one row for each tour.", "twice")
                break
    for tour in (tour for tour in week.tours if tour not in row_for):
        cure = f"Add a row, or give the roster's own {option('tours')} and {option('days')}."
        location = rows[0].location._replace(line=0)
        faults.error(location, f"no row gives the cars of {' '.join(tour)}", cure, "no cars")
    faults.check()
    return np.array([row_for[tour]["cars"] for tour in week.tours])


def _span(
    row: ParsedRecord, key: str, read: Callable[[str], list[int] | None], whole: str, faults: Faults
) -> list[int]:
    found = read(row.get(key, whole))
    if found is None:
        example = "Mon or Mon-Fri" if key == "day" else "7 or 8-16"
        faults.error(row.at(key), f"{key} is {quoted(row[key])}", f"Write it as {example}.", key)
    return found or []


def _tours_or_days() -> str:
    return f"{option('tours')} or {option('days')}"
