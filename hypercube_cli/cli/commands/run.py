"""`hypercube run`."""

from contextlib import ExitStack

import click

from hypercube_cli.batch.event_log import EventLog
from hypercube_cli.batch.inputs import note_inputs
from hypercube_cli.batch.outcomes import write_outcomes
from hypercube_cli.batch.processes import LocalWorkers, Workers
from hypercube_cli.batch.runner import Runner, RunRequest
from hypercube_cli.cli.console import say
from hypercube_cli.cli.options.common import choice
from hypercube_cli.cli.options.output import Output, report_options
from hypercube_cli.inputs.limits import LARGEST_SEED
from hypercube_cli.model.study import SOLVERS
from hypercube_cli.solvers.options import SolveOptions
from hypercube_cli.util.cores import available_cores
from hypercube_cli.util.file_record import guarding
from hypercube_cli.util.front_end import front_end
from hypercube_cli.util.output import open_output


@click.command("run")
@click.argument("decks", metavar="DECK...", nargs=-1, required=True)
@report_options("html", "geojson")
@click.option(
    "--solver", type=choice(*SOLVERS), help="Use this solver for every run, in place of the deck's."
)
@click.option(
    "--scenario",
    "scenarios",
    metavar="NAME",
    multiple=True,
    help="Run only this scenario, or `base`; --summary adds the base. May be repeated.",
)
@click.option("--summary", is_flag=True, help="Print only the scenarios side by side.")
@click.option(
    "--threads",
    type=click.IntRange(1, 1024),
    metavar="N",
    help="Threads for each run; by default the cores are shared out. Results stay the same.",
)
@click.option(
    "--jobs",
    "-j",
    type=click.IntRange(0, 1024),
    default=1,
    show_default=True,
    metavar="N",
    help="Solve this many runs at once; 0 is one for each core.",
)
@click.option("--scheduler", metavar="ADDRESS", help="Spread the runs over this Dask cluster.")
@click.option(
    "--seed",
    type=click.IntRange(0, LARGEST_SEED),
    metavar="N",
    help="Seed the simulator's random calls, in place of the deck's seed.",
)
@click.option("--events", metavar="FILE", help="Write the simulator's first replication as a log.")
def command(
    decks: tuple[str, ...],
    solver: str | None,
    scenarios: tuple[str, ...],
    summary: bool,
    threads: int | None,
    jobs: int,
    scheduler: str | None,
    seed: int | None,
    events: str | None,
    output: Output,
) -> None:
    """Solve decks, in YAML or cards, and print the report. `-` reads standard input.

    \b
    Examples:
      hypercube run winnipeg.yaml
      hypercube run winnipeg.cards --solver approximate
      hypercube run winnipeg.yaml --format html --report winnipeg.html
      hypercube run winnipeg-scenarios.yaml --summary
      hypercube run plans/*.yaml --jobs 4 --format json | jq .region.travel_minutes
    """
    if summary and output.layout == "geojson":
        raise click.UsageError("--summary has no geometry; use it with another --format.")
    if events and (jobs != 1 or scheduler):
        raise click.UsageError("--events needs the runs in one process; leave out --jobs.")
    request = RunRequest(
        layout=output.layout, solver=solver, seed=seed, scenarios=scenarios, summary_only=summary
    )
    with guarding(events), ExitStack() as stack:
        note_inputs(decks)
        write = stack.enter_context(open_output(output.report))
        log = EventLog(stack.enter_context(open_output(events))) if events else None
        if workers := _workers(jobs or available_cores(), scheduler):
            stack.callback(workers.close)
        runner = Runner(request, SolveOptions(threads, front_end().progress, log))
        code = write_outcomes(runner.outcomes(decks, workers), output.layout, write)
        for warning in log.warnings() if log else ():
            say(f"warning: {warning}")
    click.get_current_context().exit(code)


def _workers(jobs: int, scheduler: str | None) -> Workers | None:
    if scheduler:
        from hypercube_cli.batch.dask import ClusterWorkers

        return ClusterWorkers(scheduler)
    return LocalWorkers(jobs) if jobs > 1 else None
