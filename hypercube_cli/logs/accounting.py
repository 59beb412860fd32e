"""What became of each row of a log. Every command reports its rows and its losses from here."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from hypercube_cli.inputs.diagnostics import Faults
from hypercube_cli.inputs.source import Location
from hypercube_cli.logs.call_log import CallLog
from hypercube_cli.util.arrays import Ints
from hypercube_cli.util.front_end import option
from hypercube_cli.util.text import counted

LARGE_LOSS = 0.02
HEADER_AGAIN, TOTALS = "a repeated header", "a line of totals"
NO_UNIT, NO_STATION, NEVER_SENT = "no unit", "no station", "never dispatched"
RESUMED = "carried on by another run"
FURTHER_PATIENT = "a further patient of the same run"
FURTHER_EXPOSURE = "a further exposure of the same fire"
NO_LOSS = (HEADER_AGAIN, TOTALS, RESUMED, FURTHER_PATIENT, FURTHER_EXPOSURE)
NOT_SELECTED = "not selected"  # ends the reason for each row that the user's own options left out
UNREADABLE_TIME, LOOKS_REPEATED = "a time is unreadable", "same as another row in all that is read"
JOINED_LATE = "over an hour after its call's first row"


@dataclass(frozen=True, eq=False)
class RowAccount:
    """Each row below the header is used in a run, or is set aside for exactly one reason."""

    used: int
    set_aside: dict[str, Ints]  # for each reason, the lines

    @property
    def rows(self) -> int:
        return self.used + sum(map(len, self.set_aside.values()))

    @property
    def lost(self) -> dict[str, Ints]:
        """The rows set aside, less those that the user left out and those that hide no run."""
        return {
            reason: lines
            for reason, lines in self.set_aside.items()
            if reason not in NO_LOSS and not reason.endswith(NOT_SELECTED)
        }

    def __str__(self) -> str:
        used = f"Of the log's {counted(self.rows, 'row')}, {self.used:,} are used"
        if not self.set_aside:
            return f"{used}."
        return f"{used} and {self.rows - self.used:,} set aside: {by_reason(self.set_aside)}."


def account_of(log: CallLog) -> RowAccount:
    """Return the account of the rows that were read.

    A row that gave two runs is used if either is left.
    """
    seen, set_aside = np.unique(log.line), {}
    used = len(seen)
    for reason, lines in log.dropped.items():
        if len(own := np.setdiff1d(lines, seen)):
            set_aside[reason], seen = own, np.r_[seen, own]
    assert len(seen) == log.rows_read, "a row was left out without a reason"
    return RowAccount(used, set_aside)


def by_reason(lines: dict[str, Ints]) -> str:
    """Return the number of rows for each reason, as in `duplicate (3), no unit (1)`."""
    return ", ".join(f"{reason} ({len(np.unique(own)):,})" for reason, own in lines.items())


def warn_of_losses(log: CallLog, location: Location, faults: Faults) -> None:
    """Warn if over 2% of the rows are lost, look repeated, or lack a column's value."""
    for lines, what, cure in _losses(log):
        if len(lines) > LARGE_LOSS * log.rows_read:
            share = f"{len(lines):,} of {log.rows_read:,} rows"
            faults.warn(location, f"{share} {what}", f"The first is on line {lines.min()}. {cure}")


def _losses(log: CallLog) -> Iterator[tuple[Ints, str, str]]:
    if lost := account_of(log).lost:
        cure = "The figures leave out any work in them."
        if lost.keys() & {NO_UNIT, NO_STATION, NEVER_SENT}:
            cure += " A call that is left with no run is still a call."
        yield np.concatenate([*lost.values()]), f"are set aside: {by_reason(lost)}", cure
    for what, lines in log.unread.items():
        cure = "The figures that need that value come from the other rows."
        yield lines[np.isin(lines, log.line)], f"have no readable {what}", cure
    cure = "They count as runs, but their busy time is missing from workloads."
    yield log.line[np.isnan(log.began)], "have no time of dispatch, setting off or arrival", cure
    cure = "Each such list counts as one more unit. Give the log a row for each unit."
    yield log.line[np.isin(log.unit.codes, _lists(log.unit.names))], "list several units", cure
    if JOINED_LATE in log.gaps:
        cure = (
            "They count as further units of that call. If they are other calls, the number is a "
            "placeholder or was rounded by a spreadsheet: export it again, or leave it blank."
        )
        yield log.gaps[JOINED_LATE], "come over an hour after another of their incident", cure
    if LOOKS_REPEATED in log.gaps:
        cure = (
            "They are counted, since nothing shows them to be duplicates. Delete any that are, or "
            f"name the incident's and the unit's columns with {option('column')}."
        )
        yield log.gaps[LOOKS_REPEATED], "are the same as another in every column that is read", cure


def _lists(names: Sequence[str]) -> list[int]:
    """The places of the names that are made of several of the others, as `E1, M1` is."""
    known = set(names)
    return [
        at
        for at, name in enumerate(names)
        for parting in (r"\s*[,;|/+&]\s*", r"\s+")
        if len(known.intersection(re.split(parting, name))) > 1
    ]
