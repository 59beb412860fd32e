"""The time from a call until its first unit arrives, of whatever kind."""

from functools import cached_property

import numpy as np

from hypercube_cli.solvers.service.delays import Cells, Mixture, Term, delay_of
from hypercube_cli.solvers.service.reach import Clock
from hypercube_cli.solvers.service.week import Meeting, Week
from hypercube_cli.util.arrays import Floats, ratio

# Several fleets share one call's handling time, so their race is run at this many values of it.
HANDLING_POINTS = 64
# A race's curve is found at CROWDED times from EARLY to LATE, and at SPARSE times from LATE to
# LAST. The three are multiples of a typical response.
EARLY, LATE, LAST, CROWDED, SPARSE = 0.1, 4, 4000, 200, 40
MOST_CELLS_KEPT = 10_000_000


class FirstResponse:
    """The distribution over a week of the minutes from a call's receipt to its first arrival.

    Fleets are taken to be busy independently of each other.
    """

    def __init__(self, week: Week) -> None:
        self.week, study = week, week.study
        self.handling = delay_of(study.call_handling_minutes, study.handling_scatter)
        self._missed: dict[object, Floats] = {}  # one part runs in many races

    def in_time(self) -> tuple[Floats, Floats]:
        """The share within target, as [atom] and as [priority]."""
        targets, call_share = np.nan_to_num(self.week.study.class_targets), self.week.call_share
        by_atom, by_class = np.zeros(len(call_share)), np.zeros(len(targets))
        has_targets = targets.any()
        for meeting in self.week.meetings if has_targets else ():
            stream, target = meeting.stream, targets[[meeting.stream.priority]]
            if len(meeting.parts) == 1:
                reached = self.week.reach(meeting.parts[0]).by_atom(
                    stream, Clock.RECEIPT, meeting.day, target
                )
            else:
                reached = self._race(meeting, target - self.handling.points(HANDLING_POINTS))
            share = meeting.share * np.minimum(reached.mean(axis=1), 1)
            by_atom += share * np.nan_to_num(ratio(stream.places, call_share), nan=1.0)
            by_class[stream.priority] += stream.places @ share
        return np.minimum(by_atom, 1), ratio(by_class, self.class_share)

    @cached_property
    def class_share(self) -> Floats:
        streams, classes = self.week.streams, len(self.week.study.class_targets)
        return np.bincount(
            [s.priority for s in streams], [s.share for s in streams], classes
        ).astype(float)

    def mixture(self, priority: int | None = None) -> Mixture:
        terms = [term for own, term in self._terms if priority in (None, own)]
        return Mixture(terms, 1.0 if priority is None else self.class_share[priority])

    def share_within(self, minutes: Floats) -> Floats:
        return self.mixture().share_within(minutes)

    @cached_property
    def _terms(self) -> list[tuple[int, Term]]:
        """Each with its priority."""
        terms = []
        for meeting in self.week.meetings:
            stream, cells = meeting.stream, self._cells
            if len(meeting.parts) == 1:
                own = list(
                    self.week.reach(meeting.parts[0]).terms(stream, Clock.RECEIPT, meeting.day)
                )
            else:
                reached = stream.places @ self._race(meeting, cells.high)
                own = [Term(cells, self.handling, np.diff(reached, prepend=0))]
            terms += [(stream.priority, t._replace(mass=t.mass * meeting.share)) for t in own]
        return terms

    @cached_property
    def _cells(self) -> Cells:
        study = self.week.study
        arrival = study.unit_minutes + study.unit_turnout
        second = min(1, len(study.units) - 1)
        typical = self.week.call_share @ np.partition(arrival, second, axis=1)[:, second] or 1.0
        crowded, sparse = np.geomspace(EARLY, LATE, CROWDED), np.geomspace(LATE, LAST, SPARSE)
        edges = typical * np.unique(np.r_[0, crowded, sparse])
        return Cells(np.r_[0, edges[:-1]], edges)

    def _race(self, meeting: Meeting, minutes: Floats) -> Floats:
        """[atom, time]: the chance that some fleet arrives within `minutes` after handling."""
        stream = meeting.stream
        missed = np.ones((len(stream.places), len(minutes)))
        for steady in meeting.parts:
            day = self.week.like_hours(steady, meeting)
            key = steady, stream.time_factor, stream.priority, minutes.tobytes(), day.tobytes()
            if key not in self._missed:
                if len(self._missed) * missed.size > MOST_CELLS_KEPT:
                    del self._missed[next(iter(self._missed))]
                reach = self.week.reach(steady)
                self._missed[key] = 1 - reach.by_atom(stream, Clock.HANDLED, day, minutes)
            missed *= self._missed[key]
        return 1 - missed
