"""Solve the decks of one `run` command, here or in other processes."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from hypercube_cli.cli.batch import Outcome, failure
from hypercube_cli.cli.workers import Workers, in_order
from hypercube_cli.deck.decoding import STDIN, read_source
from hypercube_cli.deck.loading import runs_in
from hypercube_cli.deck.located import Source
from hypercube_cli.errors import HypercubeError, NoResultError
from hypercube_cli.model.study import Study
from hypercube_cli.report.formats import LAYOUTS
from hypercube_cli.report.run import run_document
from hypercube_cli.solvers.effort import Effort, Progress, silent
from hypercube_cli.solvers.solve import solve_study

LOST = NoResultError("the process that ran it died, probably for memory. Use fewer --jobs.")


@dataclass(frozen=True)
class Job:
    """One run, ready to be sent to another process."""

    study: Study
    where: str
    warnings: tuple[str, ...]


@dataclass(frozen=True)
class Runner:
    layout: str
    solver: str | None
    effort: Effort

    def outcomes(self, paths: Sequence[str], workers: Workers | None) -> Iterator[Outcome]:
        """Workers take whole files if there are many, and otherwise the runs within a file."""
        if workers is None or len(paths) < 2 * workers.count or STDIN in paths:
            for index, path in enumerate(paths):
                share = _within(self.effort.progress, index, len(paths), "deck")
                yield from self._reporting(share).file_outcomes(path, workers)
            return
        remote = self._reporting(silent).whole_file
        done = in_order(remote, paths, len(paths), workers, lambda path: [failure(LOST, path)])
        for index, outcomes in enumerate(done, start=1):
            self.effort.progress(f"deck {index} of {len(paths)}", index / len(paths))
            yield from outcomes

    def whole_file(self, path: str) -> list[Outcome]:
        return list(self.file_outcomes(path, None))

    def file_outcomes(self, path: str, workers: Workers | None) -> Iterator[Outcome]:
        try:
            jobs = _jobs(read_source(path))
        except HypercubeError as error:
            yield failure(error, path)
            return
        for index, job in enumerate(jobs):
            share = _within(self.effort.progress, index, len(jobs), "run")
            yield self._reporting(share).solve(job)

    def solve(self, job: Job) -> Outcome:
        try:
            result = solve_study(job.study, self.solver, self.effort)
        except HypercubeError as error:
            outcome = failure(error, job.where)
            return replace(outcome, messages=job.warnings + outcome.messages)
        return Outcome(LAYOUTS[self.layout].render(run_document(result)), job.warnings)

    def _reporting(self, progress: Progress) -> "Runner":
        return replace(self, effort=replace(self.effort, progress=progress))


def _jobs(source: Source) -> list[Job]:
    return [Job(run.study, source.name, run.warnings) for run in runs_in(source)]


def _within(progress: Progress, index: int, count: int, noun: str) -> Progress:
    """The progress of one of several parts, as progress of the whole."""
    if count == 1:
        return progress
    progress(f"{noun} {index + 1} of {count}", index / count)
    return lambda _, done: progress(f"{noun} {index + 1} of {count}", (index + done) / count)
