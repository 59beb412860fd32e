"""`hypercube run`."""

from contextlib import ExitStack
from typing import Any

import click

from hypercube_cli.batch.outcomes import write_outcomes
from hypercube_cli.batch.processes import LocalWorkers, Workers
from hypercube_cli.batch.runner import Runner
from hypercube_cli.cli import options
from hypercube_cli.cli.console import progress_bar, say
from hypercube_cli.cli.output import Write, open_output, refuse_to_overwrite
from hypercube_cli.model.study import SOLVERS
from hypercube_cli.report.formats.csv import csv_text
from hypercube_cli.solvers.options import SolveOptions
from hypercube_cli.util.cores import available_cores


@click.command("run")
@options.decks_argument
@options.format_option("html", "geojson")
@options.output_option()
@click.option("--solver", type=options.choice(*SOLVERS), help="Use this solver for every run.")
@options.threads_option
@click.option(
    "--jobs",
    "-j",
    type=click.IntRange(0, 1024),
    default=1,
    metavar="N",
    help="Solve this many runs at once; 0 is one for each core.",
)
@click.option("--scheduler", metavar="ADDRESS", help="Spread the runs over this Dask cluster.")
@click.option("--summary", is_flag=True, help="Print only the scenarios side by side.")
@click.option("--seed", type=click.IntRange(0, 10**15), metavar="N", help="Seed the simulator.")
@click.option("--events", metavar="FILE", help="Write the simulator's first replication as a log.")
def command(
    decks: tuple[str, ...],
    layout: str,
    output: str | None,
    solver: str | None,
    threads: int | None,
    jobs: int,
    scheduler: str | None,
    summary: bool,
    seed: int | None,
    events: str | None,
) -> None:
    """Solve decks, in YAML or cards, and print the report. `-` reads standard input.

    \b
    Examples:
      hypercube run winnipeg.yaml
      hypercube run winnipeg.cards --solver approximate
      hypercube run winnipeg.yaml --format html --output winnipeg.html
      hypercube run winnipeg-scenarios.yaml --summary
      hypercube run plans/*.yaml --jobs 4 --format json | jq .region.travel_minutes
    """
    refuse_to_overwrite(output, list(decks))
    if summary and layout == "geojson":
        raise click.UsageError("--summary has no geometry; use it with another --format.")
    if events and (jobs != 1 or scheduler):
        raise click.UsageError("--events needs the runs in one process; leave out --jobs.")
    refuse_to_overwrite(events, [*decks, output or ""])
    jobs = jobs or available_cores()
    with ExitStack() as stack:
        write = stack.enter_context(open_output(output))
        progress = stack.enter_context(progress_bar())
        log = _EventLog(stack.enter_context(open_output(events))) if events else None
        workers: Workers | None = LocalWorkers(jobs) if jobs > 1 else None
        if scheduler:
            from hypercube_cli.batch.dask import ClusterWorkers

            workers = ClusterWorkers(scheduler)
        if workers:
            stack.callback(workers.close)
        runner = Runner(layout, solver, summary, output, seed, SolveOptions(threads, progress, log))
        code = write_outcomes(runner.outcomes(decks, workers), layout, write)
        if log and not log.started:
            say(
                "warning: nothing was simulated, so there is no event log. Add --solver simulation."
            )
    click.get_current_context().exit(code)


class _EventLog:
    def __init__(self, write: Write) -> None:
        self.write, self.started = write, False

    def __call__(self, columns: dict[str, list[Any]]) -> None:
        header = [] if self.started else [list(columns)]
        self.write(csv_text([*header, *zip(*columns.values(), strict=True)]))
        self.started = True
