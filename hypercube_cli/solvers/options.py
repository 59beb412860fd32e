"""What a solver may use while it works."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from hypercube_cli.util.progress import Progress, silent


@dataclass(frozen=True)
class SolveOptions:
    threads: int | None = None  # None is every core
    progress: Progress = silent
    # Gets the event log of a simulation's first replication, some columns of rows at a time.
    events: Callable[[dict[str, list[Any]]], None] | None = None
