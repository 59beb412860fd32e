"""What a sample of a log shows each of its columns to hold."""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from hypercube_cli.inputs.dates import read_clock, read_day, respelled
from hypercube_cli.logs.reading.durations import clock_seconds, in_sixtieths, plausible_unit
from hypercube_cli.logs.reading.places import POINT
from hypercube_cli.logs.reading.timestamps import LATEST_CLOCK, bare_clocks
from hypercube_cli.util.arrays import Floats, Ints
from hypercube_cli.util.clock import DAY, HOUR

# One of a row's times follows another if it is at most 8 hours later.
LONGEST_STEP = 8 * HOUR
FEWEST_TO_JUDGE = 5
BLANKS = {"", "null", "na", "n/a", "nan", "nat", "none", "-"}
_STAMP = re.compile(r"(?P<day>.*?)(?P<clock>\d{1,2}:\d\d.*)?", re.DOTALL)
_FRACTION = re.compile(r"(?<=:\d\d:\d\d)[.,]\d+")


class _Parts(NamedTuple):
    day: str
    clock: str


@dataclass(frozen=True, eq=False)
class Contents:
    cells: list[str]

    @cached_property
    def filled(self) -> list[str]:
        return [cell for cell in self.cells if cell.casefold() not in BLANKS]

    @cached_property
    def counts(self) -> Counter[str]:
        return Counter(self.filled)

    @cached_property
    def codes(self) -> Ints:
        """[row]: the values, numbered in order of first appearance; -1 if blank."""
        code_of = {cell: code for code, cell in enumerate(self.counts)}
        return np.array([code_of.get(cell, -1) for cell in self.cells], int)

    @property
    def share_filled(self) -> float:
        return len(self.filled) / max(len(self.cells), 1)

    def mostly(self, holds: Callable[[str], object]) -> bool:
        return 2 * sum(n for cell, n in self.counts.items() if holds(cell)) > len(self.filled)

    def mostly_like(self, pattern: str) -> bool:
        return self.mostly(re.compile(pattern).fullmatch)

    @cached_property
    def clock(self) -> Floats:
        """[row]: seconds since midnight. Without the dates, their order need not be known."""
        distinct = list(self.counts)
        counted = self.mostly_like(r"[2-7]\d{4}[.,]\d+")
        seconds: dict[str, float | None] = {cell: _time_of_day(cell) for cell in distinct}
        seconds |= {} if counted else bare_clocks(distinct)
        return np.array([seconds.get(cell) for cell in self.cells], float)

    @cached_property
    def midnight(self) -> Floats:
        """[row]: when the cell's day began, in seconds, by the first order that fits its date."""
        days = {cell: read_day(_parts(cell).day) for cell in self.counts}
        seconds = {cell: next(iter(day.by_order.values())) for cell, day in days.items() if day}
        return np.array([seconds.get(cell) for cell in self.cells], float) // DAY * DAY

    @property
    def may_be_times(self) -> bool:
        """Bare numbers such as 1405 count. A date with midnight on every row does not."""
        known = self.clock[~np.isnan(self.clock)]
        return 2 * len(known) > len(self.filled) and bool(known.any())

    @cached_property
    def is_plainly_times(self) -> bool:
        """Ten digits may be Unix time, but may be a telephone or an incident's number too."""
        return self.may_be_times and self.mostly(_is_plainly_a_time)

    @cached_property
    def has_dates(self) -> bool:
        return self.mostly(lambda cell: read_day(_parts(cell).day))

    @cached_property
    def _is_stamps(self) -> bool:
        return self.mostly(lambda cell: all(_parts(cell)))

    @property
    def is_plainly_dates(self) -> bool:
        return self.has_dates and not self.mostly_like(r"[\d.,]{,7}|\d{9,}")

    @property
    def is_numbers(self) -> bool:
        return self.mostly_like(r"[-+\u2212(]?[\d., ]+([eE][-+]?\d+)?[-)]?")

    @property
    def is_points(self) -> bool:
        return self.mostly(re.compile(POINT).search)

    @cached_property
    def is_plainly_points(self) -> bool:
        """A bare pair such as `1,5` or `12 34` may be a number or an address."""
        return self.is_points and self.mostly_like(r"(?is).*(point|\d\.\d.*\d\.\d).*")

    @cached_property
    def is_degrees(self) -> bool:
        """Numbers with three decimals or more, half of which lie within one degree."""
        if not self.mostly_like(r"-?1?\d?\d[.,]\d{3,}"):
            return False
        low, high = np.quantile(self.numbers, [0.25, 0.75])
        return bool(high - low < 1)

    @cached_property
    def is_grid(self) -> bool:
        """Large numbers in a narrow band that fall as often as they rise, unlike a serial."""
        values = np.abs([value for value in self.numbers if value])
        steps = np.diff(values)[np.diff(values) != 0]
        if not self.is_numbers or len(set(values)) < max(2 * FEWEST_TO_JUDGE, len(values) / 5):
            return False
        low, high = np.quantile(values, [0.25, 0.75])
        is_band = 1e4 < low < 3e7 and 200 < high - low < min(low, 3e5)
        return bool(is_band and 0.3 < np.mean(steps > 0) < 0.7)

    @cached_property
    def numbers(self) -> list[float]:
        plain = (cell for cell in self.filled if re.fullmatch(r"-?\d{1,18}([.,]\d+)?", cell))
        return [float(cell.replace(",", ".")) for cell in plain]

    def duration_unit(self, interval: str, *, may_be_stamps: bool) -> str | None:
        """Return the unit in which the cells are usual lengths of the interval, or else None.

        Under a header that `may_be_stamps`, cells that all read as `14:05` or `1405` are none.
        """
        if self.mostly(clock_seconds):
            median = np.median([s for cell in self.filled if (s := clock_seconds(cell))])
            return "seconds" if plausible_unit(interval, float(median)) == "seconds" else None
        if may_be_stamps and np.count_nonzero(~np.isnan(self.clock)) == len(self.filled):
            return None
        values = [v for v in (*self.numbers, *map(in_sixtieths, self.filled)) if v]
        if 2 * len(values) <= len(self.filled):
            return None
        return plausible_unit(interval, float(np.median(values)))

    def steps_to(self, later: "Contents") -> Floats:
        """Seconds from this column's time to the other's, within half a day either way."""
        steps = (later.clock - self.clock + DAY / 2) % DAY - DAY / 2
        return steps[~np.isnan(steps)]

    def may_precede(self, later: "Contents") -> bool:
        steps = later.clock - self.clock
        in_order = steps % DAY <= LONGEST_STEP
        if self._is_stamps and later._is_stamps:  # so a run may be a long one
            in_order |= (steps >= 0) | (self.midnight != later.midnight)
        judged = in_order[~np.isnan(steps)]
        return len(judged) < FEWEST_TO_JUDGE or bool(judged.mean() > 2 / 3)


def _is_plainly_a_time(cell: str) -> bool:
    return bool(_parts(cell).clock or re.fullmatch(r"1\d{12}|(19|20)\d{6}[T _]?\d{6}Z?", cell))


@lru_cache(maxsize=4096)  # about one column of the sample
def _parts(cell: str) -> _Parts:
    match = _STAMP.fullmatch(_FRACTION.sub("", respelled(cell[:60])))
    assert match is not None
    return _Parts(match["day"].strip(), match["clock"] or "")


def _time_of_day(cell: str) -> float | None:
    day_text, clock_text = _parts(cell)
    day = read_day(day_text) if day_text else None
    if clock_text:
        clock = read_clock(clock_text, LATEST_CLOCK)
        return clock.seconds % DAY if clock and (day or not day_text) else None
    return next(iter(day.by_order.values())) % DAY if day and day.has_time else None
