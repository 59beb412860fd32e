"""Solve the decks and scenarios of one `run` command, here or in other processes."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import chain
from typing import NamedTuple

from hypercube_cli.batch.outcomes import Outcome, failure, outcome_of
from hypercube_cli.batch.processes import LocalWorkers, Workers, in_order
from hypercube_cli.deck.load import Run, Scenario, runs_or_errors
from hypercube_cli.deck.shared_method import SharedMethod
from hypercube_cli.errors import HypercubeError, NoResultError
from hypercube_cli.inputs.encoding import STDIN, read_source, source_name
from hypercube_cli.model.redraw import redrawing_alone
from hypercube_cli.model.study import BASE, Study
from hypercube_cli.report.commands.run import run_document
from hypercube_cli.report.commands.run.charts import illustrated
from hypercube_cli.report.commands.run.scenarios import Summary, comparison_document, summarise
from hypercube_cli.report.formats import geojson
from hypercube_cli.report.formats.render import PAGE, notes_beside
from hypercube_cli.solvers.options import SolveOptions
from hypercube_cli.solvers.result import RunResult
from hypercube_cli.solving import solve_study, with_seed
from hypercube_cli.util.cores import threads_each
from hypercube_cli.util.file_record import files_read
from hypercube_cli.util.front_end import FrontEnd, as_flag, using
from hypercube_cli.util.progress import silent
from hypercube_cli.util.text import printable

LOST = NoResultError("the process that ran it died, probably for memory. Use fewer --jobs.")
# With at least this many files for each local worker, the workers read the files themselves.
MANY_FILES = 8


@dataclass(frozen=True, kw_only=True)
class RunRequest:
    """The options of `hypercube run` that apply to every deck."""

    layout: str
    solver: str | None
    seed: int | None
    scenarios: Sequence[str]  # none means the base and every scenario
    summary_only: bool


class Job(NamedTuple):
    """One run, ready to be sent to another process."""

    study: Study
    where: str
    warnings: tuple[str, ...]
    swept: bool
    start: float  # the share of the whole command that comes before it
    size: float
    alone: Study | None = None  # the base with only this scenario's redrawing


class Done(NamedTuple):
    outcome: Outcome
    summary: Summary | None = None
    progress: float | None = None


class End(NamedTuple):
    """Follows a deck's last scenario."""

    title: str
    where: str


Task = Job | Done | End


@dataclass(frozen=True)
class Runner:
    """Solves decks and their scenarios, and turns each result into an `Outcome`."""

    request: RunRequest
    options: SolveOptions

    def outcomes(self, paths: Sequence[str], workers: Workers | None) -> Iterator[Outcome]:
        """Yield the outcome of each run in order, and each deck's comparison of its scenarios.

        Without `workers` the runs are solved in this process. Local workers take whole files if
        there are `MANY_FILES` for each, and otherwise single runs.
        """
        if workers is None:
            yield from self._compared(map(self.work, self._tasks(paths)))
            return
        is_local = isinstance(workers, LocalWorkers)
        if is_local and STDIN not in paths and len(paths) >= MANY_FILES * workers.count:
            remote = self._in_worker(threads_each(workers.count))
            done = in_order(remote.whole_file, paths, workers, lambda path: [failure(LOST, path)])
            for count, outcomes in enumerate(done, start=1):
                self.options.progress("solving", count / len(paths))
                yield from outcomes
        else:
            tasks = self._tasks(paths)
            first, runs = _first_runs(tasks, workers.count)
            remote = self._in_worker(threads_each(runs) if is_local else None)
            yield from self._compared(in_order(remote.work, chain(first, tasks), workers, _lost))

    def _in_worker(self, default_threads: int | None) -> "Runner":
        threads = self.options.threads or default_threads
        return replace(self, options=replace(self.options, threads=threads, progress=silent))

    def whole_file(self, path: str) -> list[Outcome]:
        with using(FrontEnd(spell=as_flag)), files_read(checked=False) as files:
            outcomes = list(self.outcomes([path], None))
        return [Outcome(files_read=frozenset(files)), *outcomes]

    def work(self, task: Task) -> Done | End:
        if not isinstance(task, Job):
            return task

        def progress(name: str, done: float) -> None:
            self.options.progress(name, task.start + task.size * done)

        try:
            with using(FrontEnd(spell=as_flag)):  # a worker would spell options as keywords
                options, name = (
                    replace(self.options, progress=progress),
                    task.study.scenario or BASE,
                )
                result = solve_study(with_seed(task.study, self.request.seed), options=options)
                outcome, summary = self._report(result, task), summarise(name, result)
                if task.alone:
                    with suppress(NoResultError):  # the base itself may not keep up
                        alone = solve_study(
                            with_seed(task.alone, self.request.seed), options=options
                        )
                        summary = summary._replace(alone=summarise(name, alone))
        except HypercubeError as error:
            return _failed(task, error)
        return Done(outcome, summary, task.start + task.size)

    def _report(self, result: RunResult, job: Job) -> Outcome:
        layout = self.request.layout
        if self.request.summary_only or (layout == PAGE and job.swept):
            return Outcome(messages=job.warnings)
        document = run_document(result)
        if layout == "geojson":
            local = (geojson.LOCAL_WARNING,) if geojson.is_local(job.study) else ()
            return Outcome(
                geojson.render_features(document, job.study),
                job.warnings + local + notes_beside(document, layout, job.where),
            )
        if layout == PAGE:
            document = illustrated(document, result)
        return outcome_of(document, layout, job.where, job.warnings)

    def _tasks(self, paths: Sequence[str]) -> Iterator[Task]:
        for index, path in enumerate(paths):
            try:
                runs = runs_or_errors(read_source(path), self.request.solver)
            except HypercubeError as error:
                yield Done(failure(error, path))
                continue
            start, size = index / len(paths), 1 / len(paths) / len(runs)
            for number, run in enumerate(runs):
                if isinstance(run, HypercubeError):
                    yield Done(failure(run, path))
                else:
                    yield from self._scenario_tasks(
                        run, source_name(path), start + number * size, size
                    )

    def _scenario_tasks(self, base: Run, where: str, start: float, size: float) -> Iterator[Task]:
        names = self.request.scenarios
        scenarios: Iterable[Scenario] = base.scenarios()
        count = base.scenario_count
        if names:
            try:
                scenarios = [base.scenario_named(name) for name in names if name != BASE]
            except HypercubeError as error:
                yield Done(failure(error, where))
                return
            count = len(scenarios)
        size, shared = size / (1 + count), SharedMethod(base)
        has_base = not names or BASE in names or self.request.summary_only
        if has_base:
            yield Job(shared.applied_to(base.study), where, base.warnings, False, start, size)
        else:
            yield Done(Outcome(messages=base.warnings))
        for index, scenario in enumerate(scenarios, start=1):
            named = f"{where}, scenario '{printable(scenario.name)}'"
            try:
                run = base.with_scenario(scenario)
            except HypercubeError as error:
                yield Done(failure(error, named), Summary(scenario.name, None))
            else:
                swept = scenario.swept and not names
                is_compared = has_base and self._writes_comparison
                alone = redrawing_alone(base.study, run.study) if is_compared else None
                yield Job(
                    shared.applied_to(run.study),
                    named,
                    run.warnings,
                    swept,
                    start + index * size,
                    size,
                    alone and shared.applied_to(alone),
                )
        yield End(base.study.title, where)

    def _compared(self, finished: Iterable[Done | End]) -> Iterator[Outcome]:
        """Pass outcomes on as they come, and keep of each only its line of the comparison."""
        summaries: list[Summary] = []
        sections: list[Outcome] = []
        for item in finished:
            if isinstance(item, End):
                if self._shows_comparison(summaries):
                    yield outcome_of(
                        comparison_document(item.title, summaries), self.request.layout, item.where
                    )
                yield from sections
                summaries, sections = [], []
                continue
            if item.progress:
                self.options.progress("solving", item.progress)
            # On a page the comparison comes straight after the base.
            if item.outcome.document and summaries:
                sections.append(item.outcome)
            else:
                yield item.outcome
            if item.summary:
                summaries.append(item.summary)

    def _shows_comparison(self, summaries: Sequence[Summary]) -> bool:
        if not any(summary.region for summary in summaries) or summaries[0].name != BASE:
            return False
        return self.request.summary_only or (len(summaries) > 1 and self._writes_comparison)

    @property
    def _writes_comparison(self) -> bool:
        return self.request.summary_only or self.request.layout in ("text", PAGE)


def _first_runs(tasks: Iterator[Task], most: int) -> tuple[list[Task], int]:
    """The tasks up to the last run that starts at once, and how many of them are runs."""
    first, runs = list[Task](), 0
    while runs < most and (task := next(tasks, None)) is not None:
        first.append(task)
        if isinstance(task, Job):
            runs += 1
    return first, runs


def _failed(job: Job, error: HypercubeError) -> Done:
    return Done(failure(error, job.where, job.warnings), Summary(job.study.scenario or BASE, None))


def _lost(task: Task) -> Done | End:
    return _failed(task, LOST) if isinstance(task, Job) else task
