"""`hypercube check`."""

from collections.abc import Iterator

import click

from hypercube_cli.batch.outcomes import Outcome, failure, outcome_of, write_outcomes
from hypercube_cli.cli.options import decks_argument, format_option
from hypercube_cli.cli.output import open_output
from hypercube_cli.deck.load import Run, load_runs
from hypercube_cli.errors import HypercubeError
from hypercube_cli.report.commands.check import summary_document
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
                    faulty = list(_scenario_outcomes(run, path))
                    summary = summary_document(run.study, *preview(run.study), run.scenario_count)
                    if not any(outcome.exit_code for outcome in faulty):
                        yield outcome_of(summary, layout, run.warnings)
                    yield from faulty
            except HypercubeError as error:
                yield failure(error, path)

    with open_output(None) as write:
        code = write_outcomes(outcomes(), layout, write)
    click.get_current_context().exit(code)


def _scenario_outcomes(run: Run, path: str) -> Iterator[Outcome]:
    for scenario in run.scenarios():
        try:
            if warnings := run.under(scenario).warnings:
                yield Outcome(messages=warnings)
        except HypercubeError as error:
            yield failure(error, path)
