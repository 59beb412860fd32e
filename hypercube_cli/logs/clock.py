"""Spells of time on a clock that runs only while the log was kept."""

from collections.abc import Collection, Mapping
from typing import NamedTuple

import numpy as np

from hypercube_cli.logs.call_log import CallLog, hour_of
from hypercube_cli.logs.observed_hours import Exposure, to_steady_clock
from hypercube_cli.util.arrays import Flags, Floats, Ints, ratio
from hypercube_cli.util.clock import HOUR

Periods = Mapping[str, Collection[int]]  # their hours of the day


class Spans(NamedTuple):
    """Each is [span]. Times are on a `Clock`."""

    group: Ints
    start: Floats
    end: Floats

    def only(self, chosen: Flags | Ints) -> "Spans":
        return Spans(self.group[chosen], self.start[chosen], self.end[chosen])


class Clock:
    """It counts observed seconds from 0, so that a hole in the log takes no time."""

    def __init__(
        self, runs: CallLog, exposure: Exposure, periods: Periods, *, is_modelled: bool = False
    ) -> None:
        opens = _openings(runs, exposure, is_modelled)
        closes = opens + HOUR * exposure.hours
        closes[:-1] = np.minimum(closes[:-1], opens[1:])
        self.edges = np.append(0, np.cumsum(closes - opens))  # of the exposure's slots
        self.total = float(self.edges[-1])
        self.hour = hour_of(exposure.starts)  # [slot]
        self.seconds = np.bincount(self.hour, closes - opens, 24)  # [hour of the day]
        self.periods = list(periods)
        hours = [range(24), *periods.values()]
        self._holds = np.array([np.isin(np.arange(24), list(own)) for own in hours])
        self._times = np.column_stack([opens, closes]).ravel()

    def reading(self, when: Floats) -> Floats:
        """Return the observed seconds that had passed by each of these times."""
        if not self.total:
            return 0 * when
        return np.interp(when, self._times, np.repeat(self.edges, 2)[1:-1])

    def seconds_by_hour(self, spans: Spans, groups: int) -> Floats:
        """[group, hour of the day]: the spans, cut at each hour's edge."""
        spans = spans.only(spans.end > spans.start)
        first = np.searchsorted(self.edges, spans.start, "right") - 1
        count = np.minimum(np.searchsorted(self.edges, spans.end), len(self.hour)) - first
        slot = np.arange(count.sum()) + np.repeat(first - (np.cumsum(count) - count), count)
        seconds = np.minimum(np.repeat(spans.end, count), self.edges[slot + 1])
        seconds -= np.maximum(np.repeat(spans.start, count), self.edges[slot])
        cell = 24 * np.repeat(spans.group, count) + self.hour[slot]
        return np.bincount(cell, seconds, 24 * groups).astype(float).reshape(groups, 24)

    def shares(self, seconds: Floats) -> Floats:
        """From [..., hour of the day] to [..., the whole day and then each period]."""
        return ratio(seconds @ self._holds.T, self._holds @ self.seconds)

    def merged(self, spans: Spans) -> Spans:
        """Each group's time once, by group and then by time."""
        spans = spans.only(spans.end > spans.start)
        shift = spans.group * (self.total + 1)
        order = np.argsort(spans.start + shift)
        spans, shift = spans.only(order), shift[order]
        reach = np.append(-1, np.maximum.accumulate(spans.end + shift))[:-1]
        opens = np.flatnonzero(spans.start + shift > reach)
        return Spans(spans.group[opens], spans.start[opens], np.maximum.reduceat(spans.end, opens))

    def levels(self, start: Floats, end: Floats) -> Spans:
        """All of the time, in spans whose group is how many of the given ones were open."""
        times = np.concatenate([np.sort(start), np.sort(end)])
        order = np.argsort(times, kind="stable")
        level = np.append(0, np.cumsum(np.where(order < len(start), 1, -1)))
        spans = Spans(level, np.append(0, times[order]), np.append(times[order], self.total))
        return spans.only(spans.end > spans.start)


def _openings(runs: CallLog, exposure: Exposure, is_modelled: bool) -> Floats:
    """[slot]: when it began, on the clock of the runs' times."""
    starts = exposure.starts
    if is_modelled:
        # A replication may begin within an hour.
        is_late = np.zeros(len(starts), bool)
        is_late[:1] = True
        for begin, end in exposure.holes:
            is_late |= (begin <= starts) & (starts < end)
        return starts + np.where(is_late, HOUR * (1 - exposure.hours), 0)
    if runs.time_zone:
        return to_steady_clock(starts, runs.time_zone, "earliest")
    # Times that state their own offset from UTC: that of the next call holds.
    rows = np.argsort(runs.wall_clock)
    rows = rows[np.searchsorted(runs.wall_clock[rows], starts).clip(max=len(rows) - 1)]
    return np.maximum.accumulate(starts + np.round(runs.called[rows] - runs.wall_clock[rows]))
