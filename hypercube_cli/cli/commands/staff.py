"""`hypercube staff`."""

from typing import Any

import click

from hypercube_cli.api.staff import MINIMISED, USUAL_TOURS, staff
from hypercube_cli.cli.options.common import NUMBER, choice, table_options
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
    metavar="MEASURE=VALUE",
    multiple=True,
    help="Keep this measure at or below the value on every tour. May be repeated.",
)
@click.option(
    "--min",
    metavar="MEASURE=VALUE",
    multiple=True,
    help="Keep this measure at or above the value on every tour. May be repeated.",
)
@click.option(
    "--every-hour",
    is_flag=True,
    help="Meet --max and --min in every hour, not only on average over each tour.",
)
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
def command(path: str, output: Output, **options: Any) -> None:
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
    if options["save_roster"] == (output.report or "-"):
        raise click.UsageError("The report and --save-roster need different files.")
    output.write(staff(path, **options))
