"""`hypercube sqrt-law`."""

from typing import Any

import click

from hypercube_cli.api.sqrt_law import sqrt_law
from hypercube_cli.cli.options.common import NUMBER
from hypercube_cli.cli.options.output import Output, report_options


@click.command("sqrt-law")
@click.option("--area", type=NUMBER, required=True, help="The region's area, in square miles.")
@click.option("--units", type=NUMBER, help="How many units are assigned to the region.")
@click.option(
    "--busy",
    type=NUMBER,
    default=0,
    show_default=True,
    help="How many of the region's units are busy, on average.",
)
@click.option("--target-miles", type=NUMBER, help="Find the units needed for this mean distance.")
@click.option("--target-minutes", type=NUMBER, help="Find the units needed for this travel time.")
@click.option(
    "--due",
    type=int,
    default=1,
    show_default=True,
    metavar="N",
    help="1 for the trip of the closest unit, 2 for that of the second closest.",
)
@click.option("--patrol", is_flag=True, help="Units patrol, and do not wait at stations.")
@click.option(
    "--k",
    type=NUMBER,
    help="The law's constant; by default Walker's value for stations or for patrols.",
)
@click.option(
    "--speed",
    type=NUMBER,
    metavar="MPH",
    help="Turn miles into minutes at this speed; by default by Walker's average curve.",
)
@click.option(
    "--curve",
    metavar="C,D,A,B",
    help="Turn miles into minutes by this curve, as fit-travel gives it.",
)
@report_options()
def command(output: Output, **options: Any) -> None:
    """Estimate mean travel from a region's area and units, or the units needed for a target.

    \b
    Examples:
      hypercube sqrt-law --area 4 --units 10 --busy 1 --k 0.5
      hypercube sqrt-law --area 30 --busy 2.5 --patrol --speed 20 --target-minutes 4
    """
    output.write(sqrt_law(**options))
