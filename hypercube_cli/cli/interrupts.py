"""Leaving after a search that Ctrl-C cut short."""

import os
import threading

from hypercube_cli.optimize.milp import SOLVER_THREAD
from hypercube_cli.util.file_record import put_in_place


def leave_abandoned_search() -> None:
    """An integer program that Ctrl-C abandoned is still running, and would crash a normal exit."""
    if any(thread.name == SOLVER_THREAD for thread in threading.enumerate()):
        put_in_place()
        os._exit(0)
