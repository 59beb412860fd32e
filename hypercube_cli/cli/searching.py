"""What the searches share: their options, their budget, and how Ctrl-C ends them."""

import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace

import click

from hypercube_cli.cli import options
from hypercube_cli.cli.console import progress_bar
from hypercube_cli.model.simulation_settings import SimulationSettings
from hypercube_cli.model.study import Study
from hypercube_cli.optimize.milp import SOLVER_THREAD
from hypercube_cli.optimize.time_budget import Budget


def search_options(command: Callable[..., None]) -> Callable[..., None]:
    for option in (
        options.format_option("html"),
        options.output_option(
            "Write the plan's deck to this file. The report still goes to standard output."
        ),
        click.option(
            "--seed", type=click.IntRange(0), default=1, metavar="N", help="Seed the search."
        ),
        click.option(
            "--time-limit",
            type=options.POSITIVE,
            default=60,
            show_default=True,
            metavar="SECONDS",
            help="Then stop with the best plan so far, as Ctrl-C does.",
        ),
    ):
        command = option(command)
    return command


def analytic(study: Study) -> Study:
    """Searches judge plans by the hypercube model, whatever solver the deck asks for."""
    solver = "auto" if study.solver == "simulation" else study.solver
    return replace(study, solver=solver, operations=SimulationSettings(), scenario=None)


@contextmanager
def searching(seconds: float) -> Iterator[Budget]:
    """The first Ctrl-C ends the search and keeps its best plan; a second ends the command."""
    previous = signal.getsignal(signal.SIGINT)

    def interrupt(*_: object) -> None:
        budget.interrupted = True
        signal.signal(signal.SIGINT, previous)

    with progress_bar() as progress:
        budget = Budget(seconds, progress)
        if previous is signal.default_int_handler:
            signal.signal(signal.SIGINT, interrupt)
        try:
            yield budget
        finally:
            signal.signal(signal.SIGINT, previous)


def leave() -> None:
    """An integer program that Ctrl-C abandoned is still running, and would crash a normal exit."""
    if any(thread.name == SOLVER_THREAD for thread in threading.enumerate()):
        sys.stdout.flush()
        os._exit(0)
