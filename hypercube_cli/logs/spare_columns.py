"""The unused columns of a log that most likely hold what it seems to lack, for a user to check."""

from collections.abc import Callable
from itertools import islice, pairwise

import numpy as np

from hypercube_cli.errors import InputError
from hypercube_cli.inputs.diagnostics import Faults
from hypercube_cli.logs.reading.columns import STARTS
from hypercube_cli.logs.reading.contents import Contents
from hypercube_cli.logs.reading.header_words import rank
from hypercube_cli.logs.reading.reader import LogFile
from hypercube_cli.logs.reading.recognise import recognise_log
from hypercube_cli.logs.reading.recognition.labels import CALL_SIGN, YES_OR_NO

SAMPLE_ROWS = 500
# Units take over 15 minutes to clear, and less than that to arrive, in at least half of their runs.
LONGEST_ARRIVAL = 15 * 60


class SpareColumns:
    """Each method returns a header by its key, or nothing. No column is offered twice."""

    def __init__(self, file: LogFile) -> None:
        self._spare: dict[str, Contents] = {}
        self.offered: dict[str, Contents] = {}  # by key
        self._atom_header = ""
        try:
            opened = recognise_log(file.table, file.columns, file.saved, Faults())
        except InputError:  # a pipe can be read only once
            return
        rows = [cells for _, cells in islice(opened.table.rows, SAMPLE_ROWS)]
        columns = [
            Contents([cells[at] if at < len(cells) else "" for cells in rows])
            for at in range(len(opened.table.header))
        ]
        self._read = {key: columns[at] for key, at in opened.found.items()}
        if "atom" in opened.found:
            self._atom_header = opened.table.header[opened.found["atom"]]
        for at, (header, column) in enumerate(zip(opened.table.header, columns, strict=True)):
            if header and at not in opened.found.values() and 2 * len(column.filled) > len(rows):
                self._spare[header] = column

    def unit(self) -> dict[str, str]:
        """Call signs; or else any other labels, as the stations that answered."""
        signs = self._where(lambda column: _is_labels(column) and column.mostly_like(CALL_SIGN))
        if not signs and rank(self._atom_header, "station"):  # its areas are the stations' own
            return {"station": self._atom_header, "atom": self._atom_header}
        return self._offer(unit=signs) or self._offer(station=self._where(_is_labels))

    def place(self) -> dict[str, str]:
        """Points; two neighbouring columns of many numbers; or else the most varied labels."""
        if point := self._offer(point=self._where(lambda c: c.is_points and not c.is_numbers)):
            return point
        for x, y in pairwise(self._spare):
            if _is_axis(self._spare[x]) and _is_axis(self._spare[y]):
                if self._spare[x].is_degrees and abs(self._spare[y].numbers[0]) > 90:
                    x, y = y, x
                return self._offer(x=[x], y=[y])
        labels = sorted(self._where(_is_labels), key=lambda h: -len(set(self._spare[h].filled)))
        return self._offer(atom=labels)

    def cleared(self) -> dict[str, str]:
        """The latest time, if it is too long after dispatch to be an arrival."""
        steps = self._steps_after("arrived", "en_route", *reversed(STARTS))
        least = 0 if steps and "arrived" in self._read else LONGEST_ARRIVAL
        return self._offer(cleared=[header for header in reversed(steps) if steps[header] > least])

    def arrived(self) -> dict[str, str]:
        """The latest time that is soon enough after dispatch."""
        steps = self._steps_after("en_route", *reversed(STARTS))
        return self._offer(arrived=[h for h in reversed(steps) if 0 < steps[h] <= LONGEST_ARRIVAL])

    def _steps_after(self, *keys: str) -> dict[str, float]:
        """The median seconds from the first of these times to each spare one, the least first."""
        steps = {}
        for header in self._where(lambda column: column.is_plainly_times):
            start = next(self._read[key] for key in keys if key in self._read)
            if len(own := start.steps_to(self._spare[header])):
                steps[header] = float(np.median(own))
        return dict(sorted(steps.items(), key=lambda pair: pair[1]))

    def _where(self, holds: Callable[[Contents], bool]) -> list[str]:
        return [header for header, column in self._spare.items() if holds(column)]

    def _offer(self, **candidates: list[str]) -> dict[str, str]:
        chosen = {key: headers[0] for key, headers in candidates.items() if headers}
        self.offered |= {key: self._spare.pop(header) for key, header in chosen.items()}
        return chosen


def _is_labels(column: Contents) -> bool:
    is_other = column.is_plainly_times or column.is_plainly_dates or _is_axis(column)
    is_other = is_other or column.mostly_like(YES_OR_NO)
    return 1 < len(set(column.filled)) <= len(column.filled) / 2 and not is_other


def _is_axis(column: Contents) -> bool:
    """Many fractions or large numbers, which unlike a serial number do not only rise."""
    if not column.mostly_like(r"-?(\d+[.,]\d+|\d{5,8})"):
        return False
    return len(set(column.numbers)) > 10 and column.numbers != sorted(column.numbers)
