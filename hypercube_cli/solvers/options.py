"""What a solver may use while it works."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Protocol

from hypercube_cli.util.progress import Progress, silent


class EventSink(Protocol):
    """Gets the event log of each simulation's first replication."""

    def __call__(self, columns: dict[str, list[Any]]) -> None:
        """Some of its rows."""

    def end_run(self, remarks: Sequence[str]) -> None:
        """There are no more rows. The remarks say where they depart from the run."""


@dataclass(frozen=True)
class SolveOptions:
    """How to run a solve: its threads, where it reports, and which short cuts it may take."""

    threads: int | None = None  # None is every core
    progress: Progress = silent
    events: EventSink | None = None
    # Many like solves follow, as in a search. So even a small solve is worth compiling for, and
    # percentiles and the tables by kind are left out.
    repeated: bool = False
    compiled: bool | None = None  # whether pairwise passes use the kernel; None goes by their size
    sampled: bool = False  # most pairwise passes may follow only a sample of the lists
