"""`hypercube check`."""

from collections.abc import Iterator

import click

from hypercube_cli.cli.batch import Outcome, failure, write_outcomes
from hypercube_cli.cli.options import decks_argument, format_option
from hypercube_cli.cli.output import open_output
from hypercube_cli.deck.loading import load_runs
from hypercube_cli.errors import HypercubeError
from hypercube_cli.report.formats import LAYOUTS
from hypercube_cli.report.run import summary_document
from hypercube_cli.solvers.solve import preview


@click.command("check")
@decks_argument
@format_option()
def command(decks: tuple[str, ...], layout: str) -> None:
    """Validate and summarise decks without solving them.

    \b
    Examples:
      hypercube check winnipeg.yaml
      hypercube check plans/*.yaml > /dev/null && echo all valid
    """

    def outcomes() -> Iterator[Outcome]:
        for path in decks:
            try:
                for run in load_runs(path):
                    summary = summary_document(run.study, *preview(run.study))
                    yield Outcome(LAYOUTS[layout].render(summary), run.warnings)
            except HypercubeError as error:
                yield failure(error, path)

    with open_output(None) as write:
        code = write_outcomes(outcomes(), LAYOUTS[layout], write)
    click.get_current_context().exit(code)
