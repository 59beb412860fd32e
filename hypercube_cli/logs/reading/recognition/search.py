"""The search for each key's column: times first, then durations, places and labels."""

import re
from collections.abc import Mapping
from dataclasses import replace

from hypercube_cli.inputs.delimited import Table
from hypercube_cli.inputs.diagnostics import Faults, quoted
from hypercube_cli.inputs.field_types import Record
from hypercube_cli.inputs.source import Text
from hypercube_cli.inputs.table.rows import NO_COLUMN, find_columns, header_form
from hypercube_cli.logs.reading.columns import (
    BY_OFFICER,
    BY_WORDS_ONLY,
    DATE_PARTS,
    DURATIONS,
    INTERVALS,
    LOG,
    SECOND,
    STARTS,
    TIMES,
)
from hypercube_cli.logs.reading.contents import Contents
from hypercube_cli.logs.reading.durations import linked_times
from hypercube_cli.logs.reading.header_words import named_columns, rank, stated_unit
from hypercube_cli.logs.reading.recognition.labels import LabelSearch
from hypercube_cli.logs.reading.recognition.places import choose_coordinates
from hypercube_cli.logs.reading.recognition.scores import (
    CERTAIN,
    HINTED,
    NAMED,
    POSSIBLE,
    SILENT,
    Choices,
    ranked,
)
from hypercube_cli.logs.reading.recognition.times import VAGUE, TimeSearch

_NEED_A_LOOK = {*BY_WORDS_ONLY, *DURATIONS, "second_unit", "second_station"}
# Each label, with the least that its header must say. No contents tell a station that answered
# from a station's area, or a type of call from any other class.
_LABELS = {
    "incident": SILENT,
    "kind": HINTED,
    "unit": SILENT,
    "type": HINTED,
    "priority": HINTED,
    "station": NAMED,
}


def choose_columns(
    table: Table, columns: list[Contents], given: Mapping[Text, Text], faults: Faults
) -> Choices | None:
    """Return the column of each key, or None if a `given` header is at fault."""
    unread = {key for key, header in given.items() if header == NO_COLUMN and key in LOG.fields}
    named = {key: header for key, header in given.items() if key not in unread}
    wanted = (LOG.fields.keys() - _NEED_A_LOOK - unread) | named.keys()
    fields = {key: field for key, field in LOG.fields.items() if key in wanted}
    listed = find_columns(table, Record(fields), named, Faults())
    if listed is None:
        find_columns(table, LOG, named, faults)
        return None
    contested = {*TIMES, *_LABELS, "x", "y"} - named.keys()
    found = {key: at for key, at in listed.items() if key not in contested}
    choices = Choices(table.header, columns, listed, set(map(str, given)), found)
    _Search(table, choices, faults).run()
    spare = ["" if at in found.values() else cell for at, cell in enumerate(table.header)]
    absent = {key: field for key, field in fields.items() if key not in {*found, *listed}}
    find_columns(replace(table, header=spare), Record(absent), {}, faults)  # warns of misspellings
    choices.found = {key: found[key] for key in LOG.fields if key in found}
    return choices


class _Search:
    def __init__(self, table: Table, choices: Choices, faults: Faults) -> None:
        self.table, self.choices, self.found, self.faults = table, choices, choices.found, faults

    def run(self) -> None:
        times = TimeSearch(self.choices)
        times.run()
        self._find_date()
        self._find_durations()
        for key, at, other in times.clashes():
            self._warn_of_clash(key, at, other)
        choose_coordinates(self.choices)
        labels = LabelSearch(self.choices)
        # Coordinates place a call better than a district that may be a large one.
        if not self.found.keys() & {"atom", "point", "x"}:
            labels.choose("atom", NAMED)
        for key, least_words in _LABELS.items():
            labels.choose(key, least_words)
        if not self.found.keys() & {"atom", "point", "x"}:
            labels.choose("atom", HINTED)
        for key in ("unit", "station"):
            if key in self.found and (options := self._named(SECOND + key)):
                self.found[SECOND + key] = options[0]
        self._find_beat()
        for at in self._named("source"):
            values = self.choices.columns[at].counts
            # Under `Source`, a 1 is a code like any other.
            is_flag = re.search("initiated|init$|view", header_form(self.table.header[at]))
            if any(re.search(BY_OFFICER, v) and (is_flag or not v.isdigit()) for v in values):
                self.found.setdefault("source", at)

    def _find_beat(self) -> None:
        """A beat that is the only place is the atom. Beside coordinates, a column may be both."""
        found, header = self.found, self.table.header
        if "beat" in found and not found.keys() & {"atom", "point", "x"}:
            found["atom"] = found["beat"]
        elif "beat" not in self.choices.given and (named := named_columns(header, "beat")):
            is_both = named[0] == found.get("atom") and found.keys() & {"point", "x"}
            if is_both or named[0] not in found.values():
                is_placed = found.keys() & {"atom", "point", "x"} or "atom" in self.choices.given
                found["beat" if is_placed else "atom"] = named[0]

    def _named(self, key: str) -> list[int]:
        named = [] if key in self.choices.given else named_columns(self.table.header, key)
        return [at for at in named if at not in self.found.values()]

    def _warn_of_clash(self, key: str, at: int, other: str) -> None:
        this, that = (quoted(self.table.header[n]) for n in (at, self.found[other]))
        side = "follow" if TIMES.index(other) < TIMES.index(key) else "precede"
        problem = f"{this} as {key} does not {side} {that} as {other} in many rows"
        cure = f"It is not read. If it is right, name it as the column of {key}."
        if interval := {"en_route": "turnout", "arrived": "arrival", "cleared": "service"}.get(key):
            cure += f" If it is a duration, name it as one, such as {interval}_minutes."
        is_given = key in self.choices.given
        self.faults.warn(
            self.table.location, problem, "Check the columns that you named." if is_given else cure
        )

    def _find_durations(self) -> None:
        """A duration that the user did not name is read only if no stamp gives its end."""
        for name in dict.fromkeys(key.rpartition("_")[0] for key in DURATIONS):
            interval = name.removeprefix(SECOND)
            wanted = "received" if name == "call_handling" else INTERVALS[interval].end
            is_stamped = name == interval and {wanted, INTERVALS[interval].end} <= self.found.keys()
            if is_stamped or any(key.startswith(f"{name}_") for key in self.choices.given):
                continue
            for at in self._named(name):
                if unit := self._duration_unit(interval, at):
                    self.found[f"{name}_{unit}"] = at
                    break
        self._anchor_durations()

    def _duration_unit(self, interval: str, at: int) -> str | None:
        header, column = self.table.header[at], self.choices.columns[at]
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
        is_vague = header_form(header) in VAGUE or rank(header, "date")
        if (
            is_vague
            and "dispatched" not in self.choices.given
            and own.keys() & {"call_handling", "response"}
        ):
            self.found["received"] = self.found.pop("dispatched")
        elif "response" in own and "received" not in linked_times(self.found, own):
            key = own["response"]
            name = quoted(self.table.header[self.found.pop(key)])
            problem = f"{name} is not read: response runs from receipt, which the log does not time"
            cure = f"If it runs from dispatch, name it as {key.replace('response', 'arrival')}."
            self.faults.warn(self.table.location, problem, cure)

    def _find_date(self) -> None:
        columns = self.choices.columns
        first = next((columns[self.found[key]] for key in STARTS if key in self.found), None)
        if "date" not in self.found and not (first and _is_dated(first)):
            dates = ranked(
                (at, words, POSSIBLE if words.points >= NAMED else CERTAIN - words.points)
                for at, words in self.choices.free("date").items()
                if (columns[at].has_dates if words.points >= NAMED else _is_only_dates(columns[at]))
            )
            is_named = bool(dates) and dates[0][1].points >= NAMED
            if (is_named or not self._find_date_parts()) and dates:
                self.choices.take("date", *dates[0], (at for at, _ in dates[1:]))
        if first is None and "date" in self.found:
            others = [c for at, c in enumerate(columns) if at != self.found["date"]]
            if not any(column.is_plainly_times for column in others):
                self.found["dispatched"] = self.found.pop("date")

    def _find_date_parts(self) -> bool:
        parts = {key: self.found[key] for key in DATE_PARTS if key in self.found}
        for key in DATE_PARTS:
            for at in self._named(key):
                if key == "month" or self.choices.columns[at].is_numbers:
                    parts.setdefault(key, at)
        if len(parts) == len(DATE_PARTS):
            self.found |= parts
        return len(parts) == len(DATE_PARTS)


def _is_dated(column: Contents) -> bool:
    return column.has_dates and not column.mostly_like(r"\d{1,6}")


def _is_only_dates(column: Contents) -> bool:
    return column.is_plainly_dates and not column.is_plainly_times and not column.is_numbers
