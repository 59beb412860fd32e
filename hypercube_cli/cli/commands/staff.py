"""`hypercube staff`."""

from pathlib import Path
from typing import Any

import click
import numpy as np

from hypercube_cli.cli import options
from hypercube_cli.cli.output import refuse_to_overwrite, write_text
from hypercube_cli.cli.table_options import (
    TableOptions,
    days_of,
    hours_of,
    split_list,
    split_pair,
    table_options,
)
from hypercube_cli.planning.staff import MOST_CARS, Standard, Week, best_cars, fewest_cars
from hypercube_cli.report.commands.staff import MEASURES, roster_text, staffing_document
from hypercube_cli.report.formats.render import render
from hypercube_cli.tables.rosters import COMMAND, RATE, ROSTER, build_week, read_roster
from hypercube_cli.util.text import listed

FLOORS = ("available", "patrol")
CEILINGS = tuple(name for name in MEASURES if name not in FLOORS)
NEEDS = {
    "patrol": "street_miles and patrol_mph for each command, in --commands",
    "wait-": "the column priority_1 in the rates",
    **dict.fromkeys(("travel", "response"), "area and speed_mph for each command, in --commands"),
}


@click.command("staff")
@click.argument("path", metavar="RATES")
@click.option("--commands", metavar="FILE", help="A table of areas, speeds and other work.")
@click.option("--tours", metavar="HOURS", default="0-8,8-16,16-24", show_default=True)
@click.option("--days", metavar="DAYS", default="Mon-Sun", show_default=True)
@click.option("--roster", metavar="FILE", help="Describe this table: command, day, tour, cars.")
@click.option("--cars", type=click.IntRange(1, MOST_CARS), metavar="N", help="Or N on every tour.")
@click.option("--max", "most", metavar="MEASURE=VALUE", multiple=True, help="A standard.")
@click.option("--min", "least", metavar="MEASURE=VALUE", multiple=True, help="A standard.")
@click.option("--every-hour", is_flag=True, help="Standards hold hourly, not just over each tour.")
@click.option("--car-hours", type=click.IntRange(1, 10**8), metavar="N", help="Share this budget.")
@click.option(
    "--minimise",
    "--minimize",
    type=options.choice(*CEILINGS[1:]),
    metavar="MEASURE",
    help="With a budget; default queued.",
)
@click.option("--service-minutes", type=options.POSITIVE, help="Where the rates give none.")
@click.option(
    "--other-work",
    type=options.Amount(most=0.99),
    metavar="SHARE",
    help="Time lost to other work, where --commands gives none.",
)
@click.option("--save-roster", metavar="FILE", help="Also write the cars as a table for --roster.")
@options.format_option()
@options.output_option()
@table_options
def command(path: str, layout: str, output: str | None, table: TableOptions, **given: Any) -> None:
    """Describe a roster of patrol cars, find the fewest that meet standards, or share a budget.

    RATES is a table with the columns command, day, hour, calls_per_hour and service_minutes, such
    as `hypercube calls --rates` writes.

    \b
    --max  utilization, queued (shares); wait, wait-1, wait-2, wait-3,
           travel, response (minutes)
    --min  available (cars), patrol (passings an hour)

    \b
    Examples:
      hypercube staff rates.csv --commands commands.csv --roster roster.csv
      hypercube staff rates.csv --max queued=0.2 --max wait-1=1
      hypercube staff rates.csv --commands commands.csv --car-hours 4000 --minimise response
    """
    budget, saved = given["car_hours"], given["save_roster"]
    if sum(given[key] is not None for key in ("roster", "cars", "car_hours")) > 1:
        raise click.UsageError("Give only one of --roster, --cars and --car-hours.")
    if given["minimise"] and not budget:
        raise click.UsageError("--minimise needs a budget: give --car-hours.")
    if saved and saved == (output or "-"):
        raise click.UsageError("The report and --save-roster need different files.")
    for target in (output, saved):
        refuse_to_overwrite(target, [path, given["commands"] or "", given["roster"] or ""])
    other = table.for_another_file()
    tours, days = _tours(given["tours"]), days_of(given["days"], "--days")
    week = build_week(
        table.read(path, RATE),
        other.read(given["commands"], COMMAND) if given["commands"] else [],
        tours,
        days,
        {key: given[key] for key in ("service_minutes", "other_work") if given[key] is not None},
    )
    standards = [_standard(week, text, is_most=True) for text in given["most"]]
    standards += [_standard(week, text, is_most=False) for text in given["least"]]
    notes, meets = [], None
    if missing := len({t.command for t in week.tours}) * len(days) * len(tours) - len(week.tours):
        notes.append(f"Tours that have no rates are left out: {missing:,} of them.")
    if given["roster"] or given["cars"]:
        cars, aim = np.full(len(week.tours), given["cars"] or 0), "as given"
        if given["roster"]:
            cars = read_roster(other.read(given["roster"], ROSTER), week)
        meets = week.meets(cars, standards, given["every_hour"]) if standards else None
    else:
        cars = fewest_cars(week, standards, given["every_hour"])
        aim = f"the fewest cars that {'meet the standards' if standards else 'keep up'}"
        if not standards and not budget:
            notes.append("No standard was given, so these cars only just keep up. See --max.")
    if budget:
        name = given["minimise"] or "queued"
        cars, aim = best_cars(week, cars, budget, _key(week, name)), f"the least {name}"
        if left := budget - cars @ week.lengths:
            notes.append(f"{left:,} of the {budget:,} car-hours are not used.")
    report = render([staffing_document(Path(path).name, week, cars, meets, aim, notes)], layout)
    if saved:
        write_text(saved, roster_text(week, cars))
    write_text(output, report)


def _tours(text: str) -> list[list[int]]:
    tours = [hours_of(part, "--tours") for part in split_list(text) or [text]]
    hours = [hour for tour in tours for hour in tour]
    if len(set(hours)) < len(hours):
        problem = "two tours overlap. Split them where the number of cars changes."
        raise click.BadParameter(problem, param_hint="--tours")
    return tours


def _standard(week: Week, text: str, *, is_most: bool) -> Standard:
    option, names = ("--max", CEILINGS) if is_most else ("--min", FLOORS)
    name, value = split_pair(text, option, "MEASURE=VALUE")
    name = name.lower().replace("_", "-").removesuffix("-minutes")
    if name not in names:
        raise click.BadParameter(f"{name!r} is not one of {listed(names)}.", param_hint=option)
    amount = options.Amount(positive=True, most=1 if name in ("queued", "utilization") else 1e9)
    try:
        return Standard(_key(week, name), amount.convert(value, None, None), is_most)
    except click.BadParameter as error:
        raise click.BadParameter(f"{name}: {error.message}", param_hint=option) from None


def _key(week: Week, name: str) -> str:
    key = MEASURES[name][1].key
    if np.isnan(week.hourly(np.full(len(week.tours), 1 << 60))[key]).any():
        raise click.UsageError(f"The measure {name} needs {NEEDS[name.rstrip('123')]}.")
    return key
