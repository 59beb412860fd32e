"""Solve the decks and scenarios of one `run` command, here or in other processes."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from hypercube_cli.batch.outcomes import Outcome, failure, outcome_of
from hypercube_cli.batch.processes import LocalWorkers, Workers, in_order
from hypercube_cli.cli.output import refuse_to_overwrite
from hypercube_cli.deck.load import BASE, Run, runs_or_errors
from hypercube_cli.errors import HypercubeError, NoResultError
from hypercube_cli.inputs.encoding import STDIN, read_source, source_name
from hypercube_cli.model.study import Study
from hypercube_cli.report.commands.run import run_document
from hypercube_cli.report.commands.run_charts import illustrated
from hypercube_cli.report.commands.run_scenarios import Summary, comparison_document, summarise
from hypercube_cli.report.formats import geojson
from hypercube_cli.report.formats.render import PAGE
from hypercube_cli.solvers.options import SolveOptions
from hypercube_cli.solvers.result import Result
from hypercube_cli.solvers.solve import solve_study
from hypercube_cli.util.progress import silent
from hypercube_cli.util.text import printable

LOST = NoResultError("the process that ran it died, probably for memory. Use fewer --jobs.")


class Job(NamedTuple):
    """One run, ready to be sent to another process."""

    study: Study
    where: str
    warnings: tuple[str, ...]
    swept: bool
    start: float  # the share of the whole command that comes before it
    size: float


class Done(NamedTuple):
    outcome: Outcome
    summary: Summary | None = None
    progress: float | None = None


class End(NamedTuple):
    """Follows a deck's last scenario."""

    title: str


Task = Job | Done | End


@dataclass(frozen=True)
class Runner:
    layout: str
    solver: str | None
    summary_only: bool
    output: str | None
    seed: int | None
    options: SolveOptions

    def outcomes(self, paths: Sequence[str], workers: Workers | None) -> Iterator[Outcome]:
        """Local workers take whole files if there are many, and otherwise single runs."""
        if workers is None:
            yield from self._compared(map(self.work, self._tasks(paths)))
            return
        remote = replace(self, options=replace(self.options, progress=silent))
        if (
            isinstance(workers, LocalWorkers)
            and len(paths) >= 8 * workers.count
            and STDIN not in paths
        ):
            done = in_order(remote.whole_file, paths, workers, lambda path: [failure(LOST, path)])
            for count, outcomes in enumerate(done, start=1):
                self.options.progress("solving", count / len(paths))
                yield from outcomes
        else:
            yield from self._compared(in_order(remote.work, self._tasks(paths), workers, _lost))

    def whole_file(self, path: str) -> list[Outcome]:
        return list(self.outcomes([path], None))

    def work(self, task: Task) -> Done | End:
        if not isinstance(task, Job):
            return task

        def progress(name: str, done: float) -> None:
            self.options.progress(name, task.start + task.size * done)

        try:
            study = task.study
            if self.seed is not None:
                study = replace(study, operations=replace(study.operations, seed=self.seed))
            result = solve_study(study, options=replace(self.options, progress=progress))
            outcome = self._report(result, task)
        except HypercubeError as error:
            return _failed(task, error)
        summary = summarise(task.study.scenario or BASE, result)
        return Done(outcome, summary, task.start + task.size)

    def _report(self, result: Result, job: Job) -> Outcome:
        if self.summary_only or (self.layout == PAGE and job.swept):
            ignored = tuple(
                f"{job.where}: warning: {note}" for note in result.notes if "ignores" in note
            )
            return Outcome(messages=job.warnings + ignored[: job.study.scenario in (None, BASE)])
        document = run_document(result)
        if self.layout == "geojson":
            warnings = job.warnings + (geojson.LOCAL_WARNING,) * geojson.is_local(job.study)
            return Outcome(geojson.render_features(document, job.study), warnings)
        if self.layout == PAGE:
            document = illustrated(document, result)
        return outcome_of(document, self.layout, job.warnings)

    def _tasks(self, paths: Sequence[str]) -> Iterator[Task]:
        for index, path in enumerate(paths):
            try:
                runs = runs_or_errors(read_source(path), self.solver)
            except HypercubeError as error:
                yield Done(failure(error, path))
                continue
            start, size = index / len(paths), 1 / len(paths) / len(runs)
            for number, run in enumerate(runs):
                if isinstance(run, HypercubeError):
                    yield Done(failure(run, path))
                    continue
                refuse_to_overwrite(self.output, run.files)
                yield from _scenario_tasks(run, source_name(path), start + number * size, size)

    def _compared(self, finished: Iterable[Done | End]) -> Iterator[Outcome]:
        """Pass outcomes on as they come, and keep of each only its line of the comparison."""
        summaries: list[Summary] = []
        sections: list[Outcome] = []
        for item in finished:
            if isinstance(item, Done):
                if item.progress:
                    self.options.progress("solving", item.progress)
                # On a page the comparison comes straight after the base.
                if item.outcome.document and summaries:
                    sections.append(item.outcome)
                else:
                    yield item.outcome
                summaries += [item.summary] if item.summary else []
                continue
            wanted = self.summary_only or (len(summaries) > 1 and self.layout in ("text", PAGE))
            if wanted and any(summary.region for summary in summaries):
                yield outcome_of(comparison_document(item.title, summaries), self.layout)
            yield from sections
            summaries, sections = [], []


def _scenario_tasks(base: Run, where: str, start: float, size: float) -> Iterator[Task]:
    size /= 1 + base.scenario_count
    yield Job(base.study, where, base.warnings, False, start, size)
    for index, scenario in enumerate(base.scenarios(), start=1):
        named = f"{where}, scenario '{printable(scenario.name)}'"
        try:
            run = base.under(scenario)
        except HypercubeError as error:
            yield Done(failure(error, named), Summary(scenario.name, None))
        else:
            yield Job(run.study, named, run.warnings, scenario.swept, start + index * size, size)
    yield End(base.study.title)


def _failed(job: Job, error: HypercubeError) -> Done:
    return Done(failure(error, job.where, job.warnings), Summary(job.study.scenario or BASE, None))


def _lost(task: Task) -> Done | End:
    return _failed(task, LOST) if isinstance(task, Job) else task
