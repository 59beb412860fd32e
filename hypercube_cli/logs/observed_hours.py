"""The hours that a log covers. Rates are calls over these, so they must be right."""

from dataclasses import dataclass

import numpy as np

from hypercube_cli.logs.call_log import CallLog, week_hour
from hypercube_cli.logs.cleaning import Selection
from hypercube_cli.util.arrays import Floats
from hypercube_cli.util.clock import DAY, HOUR, WEEK_HOURS

# A quiet spell of over two days, in which 30 calls were due, is a hole in the log.
IMPOSSIBLE_SILENCE = 30
SHORTEST_HOLE = 2 * DAY


@dataclass(frozen=True, eq=False)
class Exposure:
    """The hours that were observed, and the holes between them."""

    starts: Floats  # [slot]: each hour of the wall clock that was observed, in order
    hours: Floats  # [slot]: 1, or 2 where the clock went back
    holes: list[tuple[float, float]]

    @property
    def by_week_hour(self) -> Floats:
        """[hour of the week]: how many such hours were observed."""
        return np.bincount(week_hour(self.starts), self.hours, WEEK_HOURS).astype(float)

    def during(self, selection: Selection) -> "Exposure":
        chosen = selection.holds(self.starts)
        return Exposure(self.starts[chosen], self.hours[chosen], self.holes)


def find_exposure(log: CallLog, selection: Selection) -> Exposure:
    """Return the hours observed: the stated period, or the log's whole days less its holes."""
    times = np.unique(log.wall_clock)
    gaps = np.diff(times)
    # The median is not moved by the holes themselves, or by a stray date.
    silence = IMPOSSIBLE_SILENCE * np.median(gaps) / np.log(2) if len(gaps) > 10 else np.inf
    start, end = times[0] // DAY * DAY, (times[-1] // DAY + 1) * DAY
    if times[0] - start > silence:
        start = times[0] // HOUR * HOUR
    if end - times[-1] > silence:
        end = (times[-1] // HOUR + 1) * HOUR
    start = start if selection.start is None else selection.start
    starts = np.arange(start, end if selection.end is None else selection.end, HOUR)
    observed, holes = np.ones(len(starts), bool), []
    if selection.start is None or selection.end is None:
        for at in np.flatnonzero(gaps > max(silence, SHORTEST_HOLE)):
            holes.append(((times[at] // DAY + 1) * DAY, times[at + 1] // DAY * DAY))
            observed[slice(*np.searchsorted(starts, holes[-1]))] = False
    starts = starts[observed]
    hours = np.ones(len(starts))
    if log.time_zone:
        early, late = (
            to_steady_clock(starts, log.time_zone, side) for side in ("earliest", "latest")
        )
        hours = np.nan_to_num(1 + (late - early) / HOUR)
    return Exposure(starts[hours > 0], hours[hours > 0], holes).during(selection)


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
