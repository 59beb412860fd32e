"""Validate the decks and scenarios of one `check` command."""

from collections.abc import Iterator, Sequence

from hypercube_cli.batch.inputs import note_inputs
from hypercube_cli.batch.outcomes import Outcome, failure, outcome_of
from hypercube_cli.deck.load import Run, load_runs
from hypercube_cli.deck.shared_method import SharedMethod
from hypercube_cli.errors import HypercubeError
from hypercube_cli.report.commands.check import summary_document
from hypercube_cli.solving import preview


def check_decks(paths: Sequence[str], scenario: str | None, layout: str) -> Iterator[Outcome]:
    note_inputs(paths)
    for path in paths:
        try:
            for whole in load_runs(path):
                run = whole.only(scenario)
                study = run.study
                if study.solver == "auto":
                    study = SharedMethod(whole).applied_to(study)
                of_scenarios = list(_scenario_outcomes(run, path))
                summary = summary_document(study, *preview(study), run.scenario_count)
                if not any(outcome.exit_code for outcome in of_scenarios):
                    yield outcome_of(summary, layout, path, run.warnings)
                yield from of_scenarios
        except HypercubeError as error:
            yield failure(error, path)


def _scenario_outcomes(run: Run, path: str) -> Iterator[Outcome]:
    for scenario in run.scenarios():
        try:
            if warnings := run.with_scenario(scenario).warnings:
                yield Outcome(messages=warnings)
        except HypercubeError as error:
            yield failure(error, path)
