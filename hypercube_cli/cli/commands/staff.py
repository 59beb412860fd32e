"""`hypercube staff`."""

import click

from hypercube_cli.api.staff import MINIMISED, USUAL_TOURS, staff
from hypercube_cli.cli.options.common import (
    NUMBER,
    choice,
    table_options,
)
from hypercube_cli.cli.options.output import Output, report_options


@click.command("staff")
@click.argument("path", metavar="RATES")
@click.option(
    "--commands", metavar="FILE", help="A table of each command's area, speeds and other work."
)
@click.option(
    "--tours",
    metavar="HOURS",
    default=USUAL_TOURS,
    show_default=True,
    help="The spans of hours within which the number of cars stays the same.",
)
@click.option(
    "--days",
    metavar="DAYS",
    default="Mon-Sun",
    show_default=True,
    help="The days to staff, such as Mon-Fri or Sat,Sun.",
)
@click.option(
    "--roster", metavar="FILE", help="Describe this roster: a table of command, day, tour and cars."
)
@click.option("--cars", type=int, metavar="N", help="Describe a roster with N cars on every tour.")
@click.option(
    "--max",
    "most",
    metavar="MEASURE=VALUE",
    multiple=True,
    help="Keep this measure at or below the value on every tour. May be repeated.",
)
@click.option(
    "--min",
    "least",
    metavar="MEASURE=VALUE",
    multiple=True,
    help="Keep this measure at or above the value on every tour. May be repeated.",
)
@click.option("--every-hour", is_flag=True, help="Standards hold hourly, not just over each tour.")
@click.option(
    "--car-hours", type=int, metavar="N", help="Share this many car-hours among the tours."
)
@click.option(
    "--minimise",
    "--minimize",
    type=choice(*MINIMISED),
    metavar="MEASURE",
    help="With --car-hours: the measure to make least over the city; default queued.",
)
@click.option(
    "--service-minutes", type=NUMBER, help="A car's mean time on a call, where the rates give none."
)
@click.option(
    "--other-work",
    type=NUMBER,
    metavar="SHARE",
    help="The share of a car's time lost to other work, where --commands gives none; default 0.",
)
@click.option("--save-roster", metavar="FILE", help="Also write the cars as a table for --roster.")
@report_options()
@table_options
def command(
    path: str,
    commands: str | None,
    tours: str,
    days: str,
    roster: str | None,
    cars: int | None,
    most: tuple[str, ...],
    least: tuple[str, ...],
    every_hour: bool,
    car_hours: int | None,
    minimise: str | None,
    service_minutes: float | None,
    other_work: float | None,
    save_roster: str | None,
    column: tuple[str, ...],
    decimal: str | None,
    sheet: str | None,
    output: Output,
) -> None:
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
    if save_roster == (output.report or "-"):
        raise click.UsageError("The report and --save-roster need different files.")
    report = staff(
        path,
        commands=commands,
        tours=tours,
        days=days,
        roster=roster,
        cars=cars,
        max=most,
        min=least,
        every_hour=every_hour,
        car_hours=car_hours,
        minimise=minimise,
        service_minutes=service_minutes,
        other_work=other_work,
        save_roster=save_roster,
        column=column,
        decimal=decimal,
        sheet=sheet,
    )
    output.write(report)
