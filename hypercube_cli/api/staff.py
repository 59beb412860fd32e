"""`staff`."""

from collections.abc import Iterable
from pathlib import Path

from hypercube_cli.api import options
from hypercube_cli.api.options import File, Pairs, plain_keywords
from hypercube_cli.api.results import Report
from hypercube_cli.errors import OptionError
from hypercube_cli.inputs.numbers import parse_number
from hypercube_cli.planning.staff.roster import MOST_CARS, StaffRequest, staff_week
from hypercube_cli.planning.staff.week import MEASURES, Standard, Week
from hypercube_cli.report.commands.staff import roster_text, staff_document
from hypercube_cli.tables.rosters import COMMAND, RATE, ROSTER, build_week, read_roster
from hypercube_cli.util.file_record import guarding
from hypercube_cli.util.front_end import option
from hypercube_cli.util.output import write_text
from hypercube_cli.util.text import split_list

USUAL_TOURS = "0-8,8-16,16-24"
FLOORS = ("available", "patrol")
CEILINGS = tuple(name for name in MEASURES if name not in FLOORS)
MINIMISED = tuple(name for name in CEILINGS if name != "utilization")
SHARES = ("queued", "utilization")


@plain_keywords
def staff(
    rates: File,
    *,
    commands: File | None = None,
    tours: str | Iterable[str] = USUAL_TOURS,
    days: str = "Mon-Sun",
    roster: File | None = None,
    cars: int | None = None,
    max: Pairs | None = None,
    min: Pairs | None = None,
    every_hour: bool = False,
    car_hours: int | None = None,
    minimise: str | None = None,
    service_minutes: float | None = None,
    other_work: float | None = None,
    save_roster: File | None = None,
    column: Pairs | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
) -> Report:
    """Describe a roster of patrol cars, find the fewest that meet standards, or share a budget.

    Returns a report of the cars on each tour of each command, with the share of calls queued and
    the waits in minutes. `rates` is the path of a table of calls per hour. Each hour is taken as a
    steady queue, so no backlog is carried into the next.

    Give `roster` or `cars` to describe a roster, or `car_hours` to share a budget. Otherwise the
    fewest cars are found. `max` and `min` map a measure to its limit, such as `max={"queued":
    0.2}`. The keywords are the options of `hypercube staff`.
    """
    options.check_whole(cars=cars, most=MOST_CARS)
    options.check_whole(car_hours=car_hours, most=10**8)
    options.check_positive(service_minutes=service_minutes)
    options.check_amounts(other_work=other_work, most=0.99)
    options.check_at_most_one(roster=roster, cars=cars, car_hours=car_hours)
    if minimise and not car_hours:
        raise OptionError(f"{option('minimise')} needs a budget: give {option('car_hours')}.")
    aim = options.one_of("minimise", minimise or "queued", MINIMISED)
    spans, weekdays = _tours(tours), options.days_of("days", days)
    path, saved = options.path_of("rates", rates), options.optional_path("save_roster", save_roster)
    commands = options.optional_path("commands", commands)
    roster = options.optional_path("roster", roster)
    table = options.table_options(column, decimal, sheet)
    other = table.for_another_file()
    defaults = {"service_minutes": service_minutes, "other_work": other_work}
    with guarding(saved):
        week = build_week(
            table.read(path, RATE),
            other.read(commands, COMMAND) if commands else [],
            spans,
            weekdays,
            {key: value for key, value in defaults.items() if value is not None},
        )
        standards = [*_standards(week, "max", max), *_standards(week, "min", min)]
        if car_hours:
            _check_measure(week, aim)
        given = week.on_every_tour(cars) if cars else None
        if roster:
            given = read_roster(other.read(roster, ROSTER), week)
        request = StaffRequest(
            cars=given,
            standards=standards,
            every_hour=every_hour,
            car_hours=car_hours,
            minimise=aim,
        )
        found = staff_week(week, request)
        if saved:
            write_text(saved, roster_text(found))
    return Report(staff_document(Path(path).name, found))


def _tours(given: str | Iterable[str]) -> list[list[int]]:
    spans = split_list(given) if isinstance(given, str) else options.items_of(given)
    tours = [options.hours_of("tours", span) for span in spans or [""]]
    hours = [hour for tour in tours for hour in tour]
    if len(set(hours)) < len(hours):
        problem = "two tours overlap. Split them where the number of cars changes."
        raise options.invalid("tours", problem)
    return tours


def _standards(week: Week, side: str, given: Pairs | None) -> list[Standard]:
    standards = []
    for written, value in options.pairs_of(side, given, "MEASURE=VALUE"):
        name = written.lower().replace("_", "-").removesuffix("-minutes")
        name = options.one_of(side, name, CEILINGS if side == "max" else FLOORS)
        _check_measure(week, name)
        limit, most = parse_number(str(value)), 1 if name in SHARES else 1e9
        if limit is None or not 1e-9 <= limit <= most:
            problem = f"{value!r} is not a number that is above 0 and at most {most:g}."
            raise options.invalid(side, f"{name}: {problem}")
        standards.append(Standard(MEASURES[name], limit, is_most=side == "max"))
    return standards


def _check_measure(week: Week, name: str) -> None:
    if week.can_give(MEASURES[name]):
        return
    needs = "the column priority_1 in the rates"
    if name in ("patrol", "travel", "response"):
        columns = "street_miles and patrol_mph" if name == "patrol" else "area and speed_mph"
        needs = f"{columns} for each command, in {option('commands')}"
    raise OptionError(f"The measure {name} needs {needs}.")
