"""`hypercube availability`."""

from typing import Any

import click

from hypercube_cli.api.availability import availability
from hypercube_cli.cli.options.common import NUMBER, scenario_option, table_options
from hypercube_cli.cli.options.output import Output, report_options


@click.command("availability")
@click.argument("deck", required=False)
@click.option(
    "--alarms",
    metavar="FILE",
    help="In place of a deck: a table with the columns type, calls_per_hour, units and minutes.",
)
@click.option("--calls-per-hour", type=NUMBER, help="In place of a deck or a table: the call rate.")
@click.option("--service-minutes", type=NUMBER, help="With a call rate: the mean time on a call.")
@click.option("--kind", help="Count only the deck's units of this kind.")
@click.option(
    "--hours",
    type=NUMBER,
    default=1,
    show_default=True,
    help="The length of the period in which calls are counted.",
)
@click.option(
    "--units",
    metavar="RANGE",
    help="List these sizes of fleet, such as 4-9; by default until calls hardly ever wait.",
)
@click.option(
    "--per-alarm",
    type=int,
    metavar="N",
    help="With a rate, the units that each call takes. With a deck or a table, find the waits as "
    "if every alarm took N units (the method of NBS 1974).",
)
@click.option(
    "--wait",
    type=NUMBER,
    default=5,
    show_default=True,
    metavar="MINUTES",
    help="Give the share of calls that wait longer than this.",
)
@scenario_option()
@report_options()
@table_options
def command(deck: str | None, output: Output, **options: Any) -> None:
    """Give the chance of each number of calls and busy units, and the wait by size of fleet.

    The calls come from a deck, from a table of alarms that hold units in stages, or from a rate.

    \b
    Examples:
      hypercube availability --calls-per-hour 1.08
      hypercube availability --calls-per-hour 6 --service-minutes 45 --units 5-10
      hypercube availability --alarms alarms.csv
      hypercube availability fire.yaml --kind engine
    """
    output.write(availability(deck, **options))
