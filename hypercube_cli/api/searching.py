"""A search's time limit, and how Ctrl-C ends it."""

import signal
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from hypercube_cli.optimize.time_budget import Budget
from hypercube_cli.util.front_end import front_end


@contextmanager
def searching(seconds: float, started: float | None = None) -> Iterator[Budget]:
    """Give the time budget for a search that may run for `seconds`.

    The seconds count from `started`, a `time.monotonic()` reading, or else from now. The first
    Ctrl-C ends the search and keeps its best plan; a second ends the command.
    """
    budget = Budget(seconds, front_end().progress, started=started or time.monotonic())
    usual = signal.default_int_handler
    is_main = threading.current_thread() is threading.main_thread()
    if not is_main or signal.getsignal(signal.SIGINT) is not usual:
        yield budget
        return

    def interrupt(*_: object) -> None:
        budget.interrupted = True
        signal.signal(signal.SIGINT, usual)

    signal.signal(signal.SIGINT, interrupt)
    try:
        yield budget
    finally:
        signal.signal(signal.SIGINT, usual)
