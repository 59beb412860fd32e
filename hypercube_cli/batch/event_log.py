"""The simulator's events, written as a dispatch log."""

from collections.abc import Sequence
from typing import Any

from hypercube_cli.model.study import BASE
from hypercube_cli.report.formats.csv import csv_text
from hypercube_cli.util.output import Write
from hypercube_cli.util.text import printable


class EventLog:
    """Writes the simulator's events as CSV, for the first run that has any.

    Later runs are left out. All runs have the same dates, so two would read as one fleet.
    """

    def __init__(self, write: Write) -> None:
        self.write = write
        self.scenario: str | None = None  # of the run that is written
        self.remarks: Sequence[str] = ()
        self.is_complete = self.left_out_runs = False

    def __call__(self, columns: dict[str, list[Any]]) -> None:
        if self.is_complete:
            self.left_out_runs = True
            return
        header = [] if self.scenario else [list(columns)]
        self.write(csv_text([*header, *zip(*columns.values(), strict=True)]))
        self.scenario = columns["scenario"][0] or BASE

    def end_run(self, remarks: Sequence[str]) -> None:
        if self.scenario and not self.is_complete:
            self.is_complete, self.remarks = True, remarks

    def warnings(self) -> list[str]:
        """Return what the user should know about the log, once every run has ended."""
        if not self.scenario:
            return ["nothing was simulated, so there is no event log. Add --solver simulation."]
        if not self.left_out_runs:
            return list(self.remarks)
        first_only = (
            f"the event log holds only the first simulated run, '{printable(self.scenario)}'. "
            "For another, run its deck alone with --scenario and without --summary."
        )
        return [first_only, *self.remarks]
