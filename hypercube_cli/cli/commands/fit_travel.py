"""`hypercube fit-travel`."""

from typing import Any

import click

from hypercube_cli.api.fit_travel import fit_travel
from hypercube_cli.cli.options.common import choice, table_options
from hypercube_cli.cli.options.output import Output, report_options
from hypercube_cli.model.speed import MILES_PER


@click.command("fit-travel")
@click.argument("path", metavar="RUNS")
@click.option(
    "--distance-unit",
    type=choice(*MILES_PER),
    default="mile",
    show_default=True,
    help="The unit of the table's distances. The curves are always in miles.",
)
@click.option("--by", metavar="HEADER", help="Also fit a curve for each value in this column.")
@report_options("html")
@table_options
def command(path: str, output: Output, **options: Any) -> None:
    """Fit travel time to distance, and print the `curve:` line for a deck.

    RUNS is a table with the columns distance and minutes, and count if a row is the mean of
    several runs. `--format html` plots the curves.

    \b
    Examples:
      hypercube fit-travel winnipeg-first-runs.csv
      hypercube fit-travel runs.xlsx --distance-unit km --by weather -f html --report fit.html
    """
    output.write(fit_travel(path, **options))
