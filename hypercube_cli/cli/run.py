"""`hypercube run`."""

from collections.abc import Iterator

import click

from hypercube_cli.cli.batch import Outcome, failure, write_outcomes
from hypercube_cli.cli.console import progress_bar
from hypercube_cli.cli.options import choice, decks_argument, format_option, output_option
from hypercube_cli.cli.output import open_output, refuse_to_overwrite
from hypercube_cli.deck.loading import load_runs
from hypercube_cli.errors import HypercubeError
from hypercube_cli.model.study import SOLVERS
from hypercube_cli.report.formats import LAYOUTS
from hypercube_cli.report.run import run_document
from hypercube_cli.solvers.solve import Effort, solve_study


@click.command("run")
@decks_argument
@format_option()
@output_option()
@click.option("--solver", type=choice(*SOLVERS), help="Use this solver, whatever the deck says.")
def command(decks: tuple[str, ...], layout: str, output: str | None, solver: str | None) -> None:
    """Solve decks and print the report. `-` reads a deck from standard input.

    \b
    Examples:
      hypercube run winnipeg.yaml
      hypercube run winnipeg.yaml --solver approximate
      hypercube run plans/*.yaml --format json | jq .region.travel_minutes
    """
    refuse_to_overwrite(output, list(decks))

    def outcomes(path: str) -> Iterator[Outcome]:
        try:
            for run in load_runs(path):
                yield Outcome(messages=run.warnings)
                with progress_bar() as progress:
                    result = solve_study(run.study, solver, Effort(progress=progress))
                yield Outcome(LAYOUTS[layout].render(run_document(result)))
        except HypercubeError as error:
            yield failure(error, path)

    with open_output(output) as write:
        code = write_outcomes((o for path in decks for o in outcomes(path)), LAYOUTS[layout], write)
    click.get_current_context().exit(code)
