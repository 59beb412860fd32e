"""`hypercube standards`."""

from typing import Any

import click

from hypercube_cli.api.standards import standards
from hypercube_cli.cli.options.common import scenario_option, table_options
from hypercube_cli.cli.options.logs import clock_options, day_options, mapping_option, place_options
from hypercube_cli.cli.options.output import Output, report_options
from hypercube_cli.util.bundled import STANDARDS

EXIT_MISSED = 1


@click.command("standards")
@click.argument("source")
@click.option(
    "--standard",
    metavar="FILE|NAME",
    help=f"A standard's file, or an example: {', '.join(STANDARDS)}. By default the deck's own.",
)
@click.option("--against", metavar="DECK", help="Set this deck's figures beside the log's.")
@scenario_option("Set only this scenario beside the deck's base.")
@click.option(
    "--crew",
    metavar="KIND=PEOPLE",
    multiple=True,
    help="The people on each unit of a kind, or on one unit. May be repeated.",
)
@click.option(
    "--shift",
    metavar="NAME=SPAN",
    multiple=True,
    help="Report by this period, such as night=19-7, not by six-hour periods. May be repeated.",
)
@click.option("--seed", type=int, metavar="N", help="Seed the deck's simulation with this.")
@click.option("--title", metavar="TEXT", help="Head the report with this, not the source's name.")
@click.option("--fail-on-miss", is_flag=True, help="Exit with 1 unless every line is met.")
@report_options("html")
@clock_options
@day_options
@place_options
@mapping_option
@table_options
def command(source: str, fail_on_miss: bool, output: Output, **options: Any) -> None:
    """Judge a dispatch log or a deck by a standard of response.

    SOURCE is a log, read as `calls` reads it, or a deck, which is simulated with each of its
    scenarios. Check a bundled standard against your own edition before you rely on it.

    \b
    Examples:
      hypercube standards log.csv --standard nfpa-1710 -f html --report study.html
      hypercube standards log.csv --standard ours.yaml --against town.yaml
      hypercube standards plan.yaml --standard ours.yaml --fail-on-miss
    """
    report = standards(
        source, **{name: None if value == () else value for name, value in options.items()}
    )
    output.write(report)
    if fail_on_miss and not report.met:
        click.get_current_context().exit(EXIT_MISSED)
