"""`hypercube check`."""

import click

from hypercube_cli.batch.check import check_decks
from hypercube_cli.batch.outcomes import write_outcomes
from hypercube_cli.cli.options.common import scenario_option
from hypercube_cli.cli.options.output import Output, report_options
from hypercube_cli.util.output import open_output


@click.command("check")
@click.argument("decks", metavar="DECK...", nargs=-1, required=True)
@scenario_option("Check and summarise only this scenario; by default all are checked.")
@report_options()
def command(decks: tuple[str, ...], scenario: str | None, output: Output) -> None:
    """Validate and summarise decks without solving them.

    \b
    Examples:
      hypercube check winnipeg.yaml
      hypercube check plans/*.yaml > /dev/null && echo all valid
    """
    with open_output(output.report) as write:
        code = write_outcomes(check_decks(decks, scenario, output.layout), output.layout, write)
    click.get_current_context().exit(code)
