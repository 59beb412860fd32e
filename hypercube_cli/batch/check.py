"""Validate the decks and scenarios of one `check` command."""

from collections.abc import Iterator, Sequence

from hypercube_cli.batch.inputs import note_inputs
from hypercube_cli.batch.outcomes import Outcome, failure, outcome_of
from hypercube_cli.deck.load import Run, load_runs
from hypercube_cli.deck.shared_method import SharedMethod
from hypercube_cli.errors import HypercubeError, NoResultError
from hypercube_cli.model.study import Study
from hypercube_cli.report.commands.check import summary_document
from hypercube_cli.solving import check_keeps_up, preview
from hypercube_cli.util.text import printable


def check_decks(paths: Sequence[str], scenario: str | None, layout: str) -> Iterator[Outcome]:
    """Yield the summary of each valid deck in the format `layout`, and the errors of the others.

    Nothing is solved. Every scenario is checked, unless `scenario` names one.
    """
    note_inputs(paths)
    for path in paths:
        try:
            for whole in load_runs(path):
                run = whole.only(scenario)
                study = run.study
                if study.solver == "auto":
                    study = SharedMethod(whole).applied_to(study)
                outcomes = [*_overload(study, path), *_scenario_outcomes(run, path)]
                summary = summary_document(study, *preview(study), run.scenario_count)
                if not any(outcome.exit_code for outcome in outcomes):
                    yield outcome_of(summary, layout, path, run.warnings)
                yield from outcomes
        except HypercubeError as error:
            yield failure(error, path)


def _overload(study: Study, where: str) -> Iterator[Outcome]:
    try:
        check_keeps_up(study)
    except NoResultError as error:
        yield failure(error, where)


def _scenario_outcomes(run: Run, path: str) -> Iterator[Outcome]:
    for scenario in run.scenarios():
        named = f"{path}, scenario '{printable(scenario.name)}'"
        try:
            changed = run.with_scenario(scenario)
            if changed.warnings:
                yield Outcome(messages=changed.warnings)
            yield from _overload(changed.study, named)
        except HypercubeError as error:
            yield failure(error, named)
