"""The hours that a log covers. Rates are calls over these, so they must be right."""

from dataclasses import dataclass, field, replace

import numpy as np

from hypercube_cli.logs.accounting import LARGE_LOSS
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
    doubtful: list[tuple[float, float]] = field(default_factory=list)  # odd silences that count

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
        """Return a sentence on each hole, with the days of its strays, and on odd silences."""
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
        starts, total = self.starts, self.hours.sum()
        quiet = sum(
            self.hours[(a <= starts) & (starts + HOUR <= b)].sum() for a, b in self.doubtful
        )
        if quiet > LARGE_LOSS * total:
            spans = ("{} to {}".format(*map(_minute_of, span)) for span in self.doubtful)
            notes.append(
                f"There is no call from {listed(spans, 3)}, but that time counts as observed. If "
                f"the log was not kept then, rates and workloads are {quiet / total:.0%} too "
                "low."
            )
        return notes


def day_of(wall_clock: float) -> str:
    """Return the date, as in `2024-03-31`."""
    return str(np.datetime64(int(wall_clock // DAY), "D"))


def _minute_of(wall_clock: float) -> str:
    return str(np.datetime64(int(wall_clock // 60), "m")).replace("T", " ")


def find_exposure(calls: Floats, zone: str | None, period: Selection) -> Exposure:
    """Return the hours observed: the stated period, or the days on which the log was kept.

    `calls` is the time of each call on the wall clock. The days at its ends and beside its holes
    are cut short if the log cannot have been kept for the whole of them.
    """
    calls = np.sort(calls)
    gaps = np.diff(np.unique(calls))
    # The median is not moved by the holes themselves, or by a stray date.
    silence = IMPOSSIBLE_SILENCE * np.median(gaps) / np.log(2) if len(gaps) > 10 else np.inf
    is_kept, holes = np.ones(len(calls), bool), list[tuple[float, float]]()
    if period.start is None or period.end is None or not period.is_end_stated:
        is_kept, holes = kept_calls(calls, silence)
    kept = calls[is_kept]
    spells = np.split(kept, np.searchsorted(kept, [start for start, _ in holes]))
    spans = np.array([_span(spell, silence) for spell in spells if len(spell)])
    spans[0, 0] = spans[0, 0] if period.start is None else period.start
    spans[-1, 1] = spans[-1, 1] if period.end is None else period.end
    starts = np.arange(spans[0, 0], spans[-1, 1], HOUR)
    observed = np.ones(len(starts), bool)
    for gap in (*holes, *zip(spans[:-1, 1], spans[1:, 0], strict=True)):
        observed[slice(*np.searchsorted(starts, gap))] = False
    starts = starts[observed]
    hours = np.ones(len(starts))
    if zone:
        early, late = (to_steady_clock(starts, zone, side) for side in ("earliest", "latest"))
        hours = np.nan_to_num(1 + (late - early) / HOUR)
    quiet = [pair for start, end in spans for pair in _doubtful(kept, start, end, silence / 3)]
    return Exposure(starts[hours > 0], hours[hours > 0], holes, calls[~is_kept], quiet)


def _span(calls: Floats, silence: float) -> tuple[float, float]:
    """The midnights around these calls, or the hours if a midnight is over `silence` away."""
    first, last = calls[[0, -1]]
    before = HOUR if first % DAY > silence else DAY
    after = HOUR if DAY - last % DAY > silence else DAY
    return first // before * before, (last // after + 1) * after


def _doubtful(calls: Floats, start: float, end: float, wait: float) -> list[tuple[float, float]]:
    """The silences over `wait` that are at an end of the span, or too long to be a night."""
    times = np.r_[start, calls[slice(*np.searchsorted(calls, [start, end]))], end]
    gaps = np.diff(times)
    is_odd = gaps > DAY
    is_odd[[0, -1]] = True
    return [(times[at], times[at + 1]) for at in np.flatnonzero(is_odd & (gaps > wait))]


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
