"""Which columns name a row's incident, unit, station, type, priority and atom."""

from functools import cached_property

import numpy as np

from hypercube_cli.inputs.table.rows import header_form
from hypercube_cli.logs.reading.columns import STARTS
from hypercube_cli.logs.reading.contents import FEWEST_TO_JUDGE, Contents
from hypercube_cli.logs.reading.header_words import says_final
from hypercube_cli.logs.reading.recognition.scores import (
    CERTAIN,
    LIKELY,
    LISTED,
    NAMED,
    POOR,
    POSSIBLE,
    Choices,
    Words,
    ranked,
)
from hypercube_cli.util.arrays import Floats, Ints
from hypercube_cli.util.clock import DAY, HOUR

CALL_SIGN = r"[A-Za-z]{1,12}[ -]?\d{1,4}[A-Za-z]?|\d{1,2}[A-Za-z]{1,3}\d{1,3}"
SERIAL = r"[\w/#-]*\d[\w/#-]*"
YES_OR_NO = r"(?i)true|false|yes|no|y|n"
MOST_PRIORITIES = 12


class LabelSearch:
    """The times must be chosen first, since they show which rows belong together."""

    def __init__(self, choices: Choices) -> None:
        self.choices, self.columns = choices, choices.columns

    def choose(self, key: str, least_words: int = 0) -> None:
        """Take the best column for the key, among headers with at least `least_words` points."""
        free = {at: w for at, w in self.choices.free(key).items() if w.points >= least_words}
        if key == "priority":  # a final priority is as good as a listed one, and ranks before it
            finals = (at for at in free if says_final(self.choices.header[at]))
            free |= {at: Words(LISTED, (-1,)) for at in finals if free[at].points >= NAMED}
            free |= {at: Words(LISTED, (0,)) for at in free if free[at] == Words(LISTED)}
        best = ranked((at, words, self._fit(key, at, words)) for at, words in free.items())
        if best:
            (at, words), *others = best
            codes = self.columns[at].codes
            unlike = (
                other
                for other, said in others
                if said.points >= min(words.points, NAMED)
                and self.columns[other].filled
                and not np.array_equal(self.columns[other].codes, codes)
            )
            self.choices.take(key, at, words, unlike)

    def _fit(self, key: str, at: int, words: Words) -> int | None:
        column, form = self.columns[at], header_form(self.choices.header[at])
        if words.points < LISTED and not _may_label(key, column, form):
            return None
        if not column.filled or (key in ("type", "priority") and len(column.counts) == 1):
            return POOR
        if key == "incident":
            # A plain `id` that never repeats may only number the rows.
            is_row_number = form == "id" and len(column.counts) == len(column.filled)
            return POOR // 2 if is_row_number else self._as_incident(column)
        if key == "unit":
            return self._as_unit(column)
        most = MOST_PRIORITIES if key == "priority" else len(column.filled) / 2
        is_class = 1 < len(column.counts) <= most and column.share_filled > 0.5
        return LIKELY if is_class and words.points < NAMED else POSSIBLE

    def _as_incident(self, column: Contents) -> int:
        """An incident's number is shared only by rows of one time."""
        if column.share_filled < 0.9 or not column.mostly_like(SERIAL):
            return POSSIBLE
        times = (self._called[rows] for rows in _groups(column.codes))
        together = [np.ptp(t) <= HOUR for t in times if not np.isnan(t).any()]
        if together and np.mean(together) < 0.8:
            return POSSIBLE
        return CERTAIN if len(together) >= FEWEST_TO_JUDGE else LIKELY

    def _as_unit(self, column: Contents) -> int:
        """A unit has a short code, goes once to an incident, and is at one call at a time."""
        is_code = column.mostly_like(r"[^\W_][\w /-]{0,19}") and column.share_filled > 0.5
        if not is_code or not 1 < len(column.counts) <= len(column.filled) / 2:
            return POSSIBLE
        codes = column.codes
        first, second = (codes[rows] for rows in self._overlapping)
        known = (first >= 0) & (second >= 0)
        shares = np.array(list(column.counts.values())) / len(column.filled)
        by_chance, overlaps = known.sum() * (shares**2).sum(), (first == second)[known].sum()
        if by_chance >= FEWEST_TO_JUDGE and overlaps <= by_chance / 5:
            return CERTAIN
        often_overlaps = by_chance >= FEWEST_TO_JUDGE and overlaps > by_chance / 2
        differs = [len(set(codes[rows])) == len(rows) for rows in _groups(self._call)]
        is_one_each = len(differs) >= FEWEST_TO_JUDGE and np.mean(differs) >= 0.9
        if column.mostly_like(CALL_SIGN):
            return CERTAIN if is_one_each and not often_overlaps else LIKELY
        is_sequence = column.mostly_like(r"\d")
        return LIKELY if is_one_each and not (is_sequence or often_overlaps) else POSSIBLE

    def _moments(self, at: int) -> Floats:
        column, date = self.columns[at], self.choices.found.get("date")
        is_dated = date is None or column.is_plainly_dates
        return (column if is_dated else self.columns[date or 0]).midnight + column.clock

    @cached_property
    def _called(self) -> Floats:
        found = self.choices.found
        starts = [self._moments(found[key]) for key in STARTS if key in found]
        return starts[0] if starts else np.full(len(self.columns[0].cells), np.nan)

    @cached_property
    def _call(self) -> Ints:
        """[row]: a code for its incident, or else for its time of call."""
        if "incident" in self.choices.found:
            return self.columns[self.choices.found["incident"]].codes
        _, codes = np.unique(self._called, return_inverse=True)
        return np.where(self._called % DAY > 0, codes, -1)

    @cached_property
    def _overlapping(self) -> tuple[Ints, ...]:
        """The pairs of rows, of different calls, that were under way at once."""
        found = self.choices.found
        start = found.get("dispatched", found.get("received"))
        end = found.get("cleared", found.get("arrived"))
        if start is None or end is None:
            return np.zeros(0, int), np.zeros(0, int)
        began = self._moments(start)
        length = (self.columns[end].clock - self.columns[start].clock) % DAY
        wait = began - began[:, None]  # [row under way, row that began later]
        is_apart = self._call != self._call[:, None]
        return np.nonzero((wait > 0) & (wait < length[:, None]) & is_apart)


def _may_label(key: str, column: Contents, form: str) -> bool:
    """`Num Apparatus` counts units, and an `Alarm Number` of 1 or 2 names no incident."""
    if not column.filled or column.mostly_like(YES_OR_NO):
        return False
    if column.is_plainly_times and not column.mostly_like(r"\d+"):
        return False
    if key == "incident":
        return 10 * len(column.counts) >= len(column.filled) and not column.mostly_like(r"\D*")
    is_count = form.startswith(("num", "no")) and column.is_numbers
    return not (is_count and key in ("unit", "station"))


def _groups(codes: Ints) -> list[Ints]:
    """The rows of each code that has several."""
    repeated = np.flatnonzero(np.bincount(codes[codes >= 0]) > 1)
    return [np.flatnonzero(codes == code) for code in repeated]
