"""`hypercube allocate`."""

from typing import Any

import click

from hypercube_cli.api.allocate import allocate
from hypercube_cli.cli.options.common import NUMBER, choice, table_options
from hypercube_cli.cli.options.output import Output, report_options
from hypercube_cli.planning.allocate import ALPHA, BETA, POLICIES, SEND_ONE


@click.command("allocate")
@click.argument("path", metavar="REGIONS")
@click.option(
    "--total",
    type=int,
    metavar="N",
    help="The number of companies to share; by default today's total.",
)
@click.option(
    "--tradeoff",
    "-p",
    type=NUMBER,
    metavar="P",
    help="0 for equal travel times, 1 for the least mean, large for equal workloads; default 0.25.",
)
@click.option(
    "--policy",
    type=choice(*POLICIES),
    default=SEND_ONE,
    show_default=True,
    help="Companies sent to an alarm: send-2 sends two if the two closest are both free.",
)
@click.option(
    "--alpha",
    type=NUMBER,
    default=ALPHA,
    show_default=True,
    help="Minutes of travel at one mile, in minutes = alpha x miles^beta from fit-travel.",
)
@click.option(
    "--beta",
    type=NUMBER,
    default=BETA,
    show_default=True,
    help="The power of the distance in that curve, up to 3.",
)
@report_options()
@table_options
def command(path: str, output: Output, **options: Any) -> None:
    """Share fire companies among regions, or describe the allocation that the table gives.

    REGIONS is a table with the columns region, area, calls_per_hour and service_minutes, and
    optionally hazard and companies. --tradeoff without --total shares today's companies anew.

    \b
    Examples:
      hypercube allocate regions.csv --policy send-2
      hypercube allocate regions.csv --total 40 --tradeoff 0.25
    """
    output.write(allocate(path, **options))
