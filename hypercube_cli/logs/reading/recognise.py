"""Which column of a log holds what: by its header, checked against its contents."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cache
from itertools import chain, islice

from hypercube_cli.inputs.delimited import Table
from hypercube_cli.inputs.diagnostics import Faults, quoted
from hypercube_cli.inputs.field_types import Record
from hypercube_cli.inputs.source import Text
from hypercube_cli.inputs.table.file import TableFile
from hypercube_cli.inputs.table.rows import NO_COLUMN, find_columns, header_form
from hypercube_cli.logs.reading.columns import (
    BY_WORDS_ONLY,
    DATE_PARTS,
    DURATIONS,
    INTERVALS,
    LOG,
    SECOND,
    STARTS,
    TIMES,
    TO_HOSPITAL,
)
from hypercube_cli.logs.reading.contents import Contents
from hypercube_cli.logs.reading.durations import linked_times
from hypercube_cli.logs.reading.exports import Export, open_export
from hypercube_cli.logs.reading.header_words import (
    WORDINGS,
    named_columns,
    rank,
    says_final,
    stated_unit,
)
from hypercube_cli.logs.reading.proposal import refuse_with_proposal
from hypercube_cli.util.text import listed

SAMPLE_ROWS = 500
# These are the time of dispatch only where no header says more.
_VAGUE = ("datetime", "timestamp", "time")
_PLACES = ("atom", "x", "y", "point")
_NEED_A_LOOK = {*BY_WORDS_ONLY, *DURATIONS, "second_unit", "second_station"}


@dataclass(frozen=True)
class LogColumns:
    table: Table
    found: dict[str, int]
    unused: list[str]  # the headers of times and places that are not read
    export: Export


def recognise_log(
    file: TableFile, named: Mapping[Text, Text], saved: Mapping[Text, Text], faults: Faults
) -> LogColumns:
    """Open the log, and return the position of each key's column.

    Columns that are `named` overrule those of a `saved` mapping, and both overrule the headers.
    """
    given = {**saved, **named}
    names = [*given.values(), *LOG.fields, *(h for f in LOG.fields.values() for h in f.headers)]
    known = {header_form(name) for name in names}

    @cache
    def is_header(cell: str) -> bool:
        form = header_form(cell)
        is_value = sum(map(str.isdigit, form)) > len(form) / 2  # and so not worth ranking
        return form in known or (not is_value and any(rank(cell, key) for key in WORDINGS))

    def recognised(cells: list[str]) -> int:
        return sum(map(is_header, set(cells)))

    export = open_export(file, recognised, given, faults)
    table, saved = export.table, {**export.columns, **saved}
    given = {**saved, **named}
    rows = iter(table.rows)
    first = list(islice(rows, SAMPLE_ROWS))
    table = replace(table, rows=chain(first, rows))
    contents = [
        Contents([cells[at].strip() if at < len(cells) else "" for _, cells in first])
        for at in range(len(table.header))
    ]
    # A standard's other fields are hidden from the search, and still listed if they are unused.
    shown = replace(table, header=export.without_others(table.header, ""))
    searched = export.without_others(contents, Contents([""] * len(first)))
    found = _Search(shown, searched, given, faults).run()
    if found is None:
        faults.stop()
    if not found.keys() & {"dispatched", "received"}:
        refuse_with_proposal(table, contents, found)
    if named and found == _Search(shown, searched, saved, Faults()).run():
        problem = f"naming columns has no effect: {listed(named)} would be found anyway"
        cure = "Name only the columns that are not recognised."
        faults.warn(next(iter(named.values())).location, problem, cure)
    unused = [
        header
        for at, (header, column) in enumerate(zip(table.header, contents, strict=True))
        if at not in found.values() and _is_time_or_place(header, column)
    ]
    return LogColumns(table, found, unused, export)


def _is_time_or_place(header: str, column: Contents) -> bool:
    if not column.filled:
        return False
    return (
        column.is_plainly_times
        or column.is_plainly_dates
        or column.is_points
        or column.is_degrees
        or any(rank(header, key) for key in _PLACES)
        or (column.may_be_times and "time" in header_form(header))
    )


def _how_to_name(key: str) -> str:
    cure = f"If it is right, name it as the column of {key}."
    interval = {"en_route": "turnout", "arrived": "arrival", "cleared": "service"}.get(key)
    if interval is None:
        return cure
    return f"{cure} If it is a duration, name it as one, such as {interval}_minutes."


class _Search:
    def __init__(
        self, table: Table, contents: list[Contents], given: Mapping[Text, Text], faults: Faults
    ) -> None:
        self.table, self.contents, self.faults = table, contents, faults
        self.unread = {k for k, header in given.items() if header == NO_COLUMN and k in LOG.fields}
        self.given = {key: header for key, header in given.items() if key not in self.unread}
        self.found: dict[str, int] = {}

    def run(self) -> dict[str, int] | None:
        fields = {k: f for k, f in LOG.fields.items() if k in self.given or k not in _NEED_A_LOOK}
        fields = {key: field for key, field in fields.items() if key not in self.unread}
        exact = find_columns(self.table, Record(fields), self.given, Faults())
        if exact is None:
            return find_columns(self.table, LOG, self.given, self.faults)
        self.found = dict(exact)
        clashing = self._find_times()
        self._find_date()
        self._find_durations()
        for key, at in clashing.items():
            if at not in self.found.values():
                self._check_order(key, at, f"It is not read. {_how_to_name(key)}")
        self._find_places()
        self._find_labels()
        self._warn_of_misspellings(fields.keys() - self.found.keys() - exact.keys())
        return {key: self.found[key] for key in LOG.fields if key in self.found}

    def _free(self, key: str) -> list[int]:
        taken = self.found.values()
        named = [] if key in self.unread else named_columns(self.table.header, key)
        return [at for at in named if at not in taken]

    def _find_times(self) -> dict[str, int]:
        """Return the columns that are out of order. Dispatch is first, as it judges the others."""
        clashing = {}
        exact = {k: self.found.pop(k) for k in TIMES if k in self.found and k not in self.given}
        vague = None
        if "dispatched" in exact and header_form(self.table.header[exact["dispatched"]]) in _VAGUE:
            vague = exact.pop("dispatched")
        for key in ("dispatched", "received", "arrived", "cleared", "en_route", *TO_HOSPITAL):
            if key in self.given:
                self._check_order(key, self.found[key], "Check the columns that you named.")
                continue
            if key in self.unread:
                continue
            options = [exact[key]] if key in exact else []
            options += [at for at in self._worded_times(key) if at not in exact.values()]
            if key == "dispatched" and vague is not None:
                options.append(vague)
            if fitting := [at for at in options if not self._clash(key, at)]:
                self.found[key] = fitting[0]
            elif options:
                clashing[key] = options[0]
        return clashing

    def _find_durations(self) -> None:
        """A duration that the user did not name is read only if no stamp gives its end."""
        for name in dict.fromkeys(key.rpartition("_")[0] for key in DURATIONS):
            interval = name.removeprefix(SECOND)
            wanted = "received" if name == "call_handling" else INTERVALS[interval].end
            is_stamped = name == interval and {wanted, INTERVALS[interval].end} <= self.found.keys()
            if is_stamped or any(key.startswith(f"{name}_") for key in (*self.given, *self.unread)):
                continue
            for at in self._free(name):
                if unit := self._duration_unit(interval, at):
                    self.found[f"{name}_{unit}"] = at
                    break
        self._anchor_durations()

    def _duration_unit(self, interval: str, at: int) -> str | None:
        header, column = self.table.header[at], self.contents[at]
        if unit := stated_unit(header):
            return unit
        if column.is_numbers and not re.search("time|tm|duration|interval", header_form(header)):
            return None  # `Response` may hold a code, and `Attendance` a count
        return column.duration_unit(interval, may_be_stamps=any(rank(header, k) for k in TIMES))

    def _anchor_durations(self) -> None:
        """Durations that run from receipt make a plain `time` the time of receipt."""
        own = {DURATIONS[k][0]: k for k in self.found if k in DURATIONS and SECOND not in k}
        if "received" in self.found or "dispatched" not in self.found:
            return
        header = self.table.header[self.found["dispatched"]]
        is_vague = header_form(header) in _VAGUE or rank(header, "date")
        if (
            is_vague
            and "dispatched" not in self.given
            and own.keys() & {"call_handling", "response"}
        ):
            self.found["received"] = self.found.pop("dispatched")
        elif "response" in own and "received" not in linked_times(self.found, own):
            key = own["response"]
            name = quoted(self.table.header[self.found.pop(key)])
            problem = f"{name} is not read: response runs from receipt, which the log does not time"
            cure = f"If it runs from dispatch, name it as {key.replace('response', 'arrival')}."
            self.faults.warn(self.table.location, problem, cure)

    def _worded_times(self, key: str) -> list[int]:
        """A date's column serves too, if it has the time of day."""
        taken = [at for other, at in self.found.items() if other != "date"]
        found = []
        for at in named_columns(self.table.header, key):
            column, form = self.contents[at], header_form(self.table.header[at])
            says_time = any(word in form for word in ("time", "tm", "date", "dt", "stamp"))
            # Long numbers are trusted where the order of the row's times can check them.
            is_stamp = key not in STARTS and column.mostly_like(r"\d{10,14}")
            is_timed = column.is_plainly_times or ((says_time or is_stamp) and column.may_be_times)
            may_fill_later = not column.filled and key not in STARTS
            if at not in taken and (is_timed or may_fill_later):
                found.append(at)
        return sorted(found, key=lambda at: not self.contents[at].filled)

    def _clash(self, key: str, at: int) -> str | None:
        """A time that was found already, and with which this column is mostly out of order."""
        for other in ("dispatched", "received", "arrived"):
            if other != key and other in self.found:
                pair = self.contents[self.found[other]], self.contents[at]
                earlier, later = pair if TIMES.index(other) < TIMES.index(key) else pair[::-1]
                if not earlier.may_precede(later):
                    return other
        return None

    def _check_order(self, key: str, at: int, cure: str) -> None:
        if other := self._clash(key, at):
            this, that = (quoted(self.table.header[n]) for n in (at, self.found[other]))
            side = "follow" if TIMES.index(other) < TIMES.index(key) else "precede"
            problem = f"{this} as {key} does not {side} {that} as {other} in many rows"
            self.faults.warn(self.table.location, problem, cure)

    def _find_date(self) -> None:
        first = next((self.found[key] for key in STARTS if key in self.found), None)
        if "date" in self.found or (first is not None and self._is_dated(first)):
            pass
        elif dates := [at for at in self._free("date") if self.contents[at].has_dates]:
            self.found["date"] = dates[0]
        else:
            self._find_date_parts()
        if first is None and "date" in self.found:
            others = [c for at, c in enumerate(self.contents) if at != self.found["date"]]
            if not any(column.is_plainly_times for column in others):
                self.found["dispatched"] = self.found.pop("date")

    def _is_dated(self, at: int) -> bool:
        column = self.contents[at]
        return column.has_dates and not column.mostly_like(r"\d{1,6}")

    def _find_date_parts(self) -> None:
        parts = {key: self.found[key] for key in DATE_PARTS if key in self.found}
        for key in DATE_PARTS:
            for at in self._free(key):
                if key == "month" or self.contents[at].is_numbers:
                    parts.setdefault(key, at)
        if len(parts) == len(DATE_PARTS):
            self.found |= parts

    def _find_places(self) -> None:
        if "point" in self.given:
            self.found = {key: at for key, at in self.found.items() if key not in ("x", "y")}
            return
        axes = {key: self.found[key] for key in "xy" if key in self.found}
        for key in "xy":
            for at in self._free(key):
                if self.contents[at].is_numbers:
                    axes.setdefault(key, at)
        if len(axes) == 2:
            self.found |= axes
        elif points := [at for at in self._free("point") if self.contents[at].is_points]:
            self.found = {key: at for key, at in self.found.items() if key not in axes}
            self.found["point"] = points[0]
        elif "atom" not in self.found and (zones := self._labels("atom")):
            # Coordinates place a call better than a district that may be a large one.
            self.found["atom"] = zones[0]

    def _labels(self, key: str) -> list[int]:
        return [
            at
            for at in self._free(key)
            if self.contents[at].filled
            and not self.contents[at].is_plainly_times
            and not self.contents[at].mostly_like(r"(?i)true|false|yes|no|y|n")
        ]

    def _find_labels(self) -> None:
        for key in ("kind", "unit", "incident", "type", "priority", "station"):
            options = [] if key in self.given else self._labels(key)
            if key in ("unit", "incident", "station"):
                options = [at for at in options if not self._is_count(key, at)]
            if key in self.found:
                is_final = key == "priority" and options
                if is_final and says_final(self.table.header[options[0]]):
                    self.found[key] = options[0]
            elif options:
                self.found[key] = options[0]
        for key in ("unit", "station"):
            if key in self.found and (options := self._free(SECOND + key)):
                self.found.setdefault(SECOND + key, options[0])

    def _is_count(self, key: str, at: int) -> bool:
        """`Num Apparatus` counts units, and an `Alarm Number` of 1 or 2 names no incident."""
        column = self.contents[at]
        if key == "incident":
            return 10 * len(set(column.filled)) < len(column.filled) or column.mostly_like(r"\D*")
        return header_form(self.table.header[at]).startswith(("num", "no")) and column.is_numbers

    def _warn_of_misspellings(self, absent: set[str]) -> None:
        spare = [
            "" if at in self.found.values() else cell for at, cell in enumerate(self.table.header)
        ]
        record = Record({key: field for key, field in LOG.fields.items() if key in absent})
        find_columns(replace(self.table, header=spare), record, {}, self.faults)
