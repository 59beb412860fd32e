"""Leaving after a search that Ctrl-C cut short."""

import os
import sys
import threading

from hypercube_cli.optimize.milp import SOLVER_THREAD


def leave_abandoned_search() -> None:
    """An integer program that Ctrl-C abandoned is still running, and would crash a normal exit."""
    if any(thread.name == SOLVER_THREAD for thread in threading.enumerate()):
        sys.stdout.flush()
        os._exit(0)
