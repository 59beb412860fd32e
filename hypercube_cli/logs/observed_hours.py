"""The hours that a log covers. Rates are calls over these, so they must be right."""

from dataclasses import dataclass, field, replace

import numpy as np

from hypercube_cli.logs.call_log import week_hour
from hypercube_cli.logs.cleaning import Selection
from hypercube_cli.logs.kept_days import IMPOSSIBLE_SILENCE, kept_calls
from hypercube_cli.util.arrays import Flags, Floats
from hypercube_cli.util.clock import DAY, HOUR, WEEK_HOURS
from hypercube_cli.util.text import counted, listed


@dataclass(frozen=True, eq=False)
class Exposure:
    """The hours that were observed, and the holes between them."""

    starts: Floats  # [slot]: each hour of the wall clock that was observed, in order
    hours: Floats  # [slot]: 1, or 2 where the clock went back
    holes: list[tuple[float, float]]
    strays: Floats = field(default_factory=lambda: np.zeros(0))  # the times of calls in the holes

    @property
    def by_week_hour(self) -> Floats:
        """[hour of the week]: how many such hours were observed."""
        return np.bincount(week_hour(self.starts), self.hours, WEEK_HOURS).astype(float)

    def during(self, selection: Selection) -> "Exposure":
        chosen = selection.holds(self.starts)
        return replace(self, starts=self.starts[chosen], hours=self.hours[chosen])

    def is_stray(self, wall_clock: Floats) -> Flags:
        """Return which of these calls came on a day when the log was not kept."""
        return np.isin(wall_clock, self.strays)

    def notes(self, cure: str) -> list[str]:
        """Return a sentence on each hole, which names the days of its stray calls."""
        notes = []
        for start, end in self.holes:
            span = " to ".join(dict.fromkeys([day_of(start), day_of(end - DAY)]))
            span = f"on {span}" if end - start == DAY else f"from {span}"
            fact = f"There is no call {span}, so those days do not count as observed."
            if len(own := self.strays[(start <= self.strays) & (self.strays < end)]):
                fact = (
                    f"The log has only {counted(len(own), 'stray call')} {span}, dated "
                    f"{listed(dict.fromkeys(map(day_of, own)))}. Those calls and days do not count."
                )
            notes.append(f"{fact} {cure}".strip())
        return notes


def day_of(wall_clock: float) -> str:
    """Return the date, as in `2024-03-31`."""
    return str(np.datetime64(int(wall_clock // DAY), "D"))


def find_exposure(calls: Floats, zone: str | None, period: Selection) -> Exposure:
    """Return the hours observed: the stated period, or the days on which the log was kept.

    `calls` is the time of each call on the wall clock. The first and last days are cut short if
    the log cannot have been kept for the whole of them.
    """
    calls = np.sort(calls)
    gaps = np.diff(np.unique(calls))
    # The median is not moved by the holes themselves, or by a stray date.
    silence = IMPOSSIBLE_SILENCE * np.median(gaps) / np.log(2) if len(gaps) > 10 else np.inf
    is_kept, holes = np.ones(len(calls), bool), list[tuple[float, float]]()
    if period.start is None or period.end is None or not period.is_end_stated:
        is_kept, holes = kept_calls(calls, silence)
    first, last = calls[is_kept][[0, -1]]
    start, end = first // DAY * DAY, (last // DAY + 1) * DAY
    if first - start > silence:
        start = first // HOUR * HOUR
    if end - last > silence:
        end = (last // HOUR + 1) * HOUR
    start = start if period.start is None else period.start
    starts = np.arange(start, end if period.end is None else period.end, HOUR)
    observed = np.ones(len(starts), bool)
    for hole in holes:
        observed[slice(*np.searchsorted(starts, hole))] = False
    starts = starts[observed]
    hours = np.ones(len(starts))
    if zone:
        early, late = (to_steady_clock(starts, zone, side) for side in ("earliest", "latest"))
        hours = np.nan_to_num(1 + (late - early) / HOUR)
    return Exposure(starts[hours > 0], hours[hours > 0], holes, calls[~is_kept])


def to_steady_clock(wall_clock: Floats, zone: str, ambiguous: str) -> Floats:
    """Return the zone's local times as seconds of UTC; NaN for a time that the clock skipped.

    `ambiguous` is `earliest` or `latest`, for the hour that is repeated.
    """
    return _converted(wall_clock, zone, "UTC", ambiguous)


def to_wall_clock(steady: Floats, zone: str) -> Floats:
    """Return seconds of UTC as the zone's local clock showed them."""
    return _converted(steady, "UTC", zone, "earliest")


def _converted(seconds: Floats, source: str, target: str, ambiguous: str) -> Floats:
    import polars as pl

    stamps = (
        pl.Series(np.round(seconds * 1000), nan_to_null=True).cast(pl.Int64).cast(pl.Datetime("ms"))
    )
    zoned = stamps.dt.replace_time_zone(
        source, ambiguous=pl.Series([ambiguous]), non_existent="null"
    )
    moved = zoned.dt.convert_time_zone(target).dt.replace_time_zone(None)
    return moved.cast(pl.Int64).cast(pl.Float64).to_numpy() / 1000
