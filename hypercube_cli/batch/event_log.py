"""The simulator's events, written as a dispatch log."""

from typing import Any

from hypercube_cli.report.formats.csv import csv_text
from hypercube_cli.util.output import Write


class EventLog:
    def __init__(self, write: Write) -> None:
        self.write, self.started = write, False

    def __call__(self, columns: dict[str, list[Any]]) -> None:
        header = [] if self.started else [list(columns)]
        self.write(csv_text([*header, *zip(*columns.values(), strict=True)]))
        self.started = True
