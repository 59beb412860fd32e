"""One kind's figures by atom, unit and hour of the week, for setting beside a dispatch log."""

from dataclasses import dataclass

import numpy as np

from hypercube_cli.model.dispatch import BARRED, Ranking
from hypercube_cli.model.fleets import Stream
from hypercube_cli.model.simulation_settings import ANY_KIND
from hypercube_cli.solvers.result import Arrivals
from hypercube_cli.solvers.service.delays import Mixture
from hypercube_cli.solvers.service.first_unit import queued_trips
from hypercube_cli.solvers.service.reach import Clock
from hypercube_cli.solvers.service.steady import Steady
from hypercube_cli.solvers.service.week import Week
from hypercube_cli.util.arrays import Floats, ratio
from hypercube_cli.util.clock import WEEK_HOURS


@dataclass(frozen=True, eq=False)
class _Answers:
    steady: Steady
    streams: list[Stream]
    trips: Arrivals  # for one call of any type, without turnout
    sent: Floats  # [atom, member]: its part in that call
    sent_instead: Floats  # likewise, where the first-due unit is on another call


class WeekDetail:
    """The `KindDetail` of a solved week. That protocol describes the methods."""

    def __init__(self, week: Week, ranking: Ranking, kind: str) -> None:
        self._week, self._kind = week, kind
        self._own = np.array([unit.kind == kind for unit in week.study.units])
        self._rates = week.study.calls_per_hour * WEEK_HOURS * week.hour_share
        tiers = ranking.tiers()
        place = np.where(tiers == BARRED, np.inf, np.argsort(ranking.order, axis=1))
        self._parts = [
            self._answers(steady, place)
            for steady in week.parts
            if steady.part.fleet.kind in (kind, ANY_KIND)
        ]

    def arrivals(self, hours: Floats) -> Arrivals:
        totals = np.zeros((4, self._week.study.geography.atom_count))
        for part in self._parts:
            own, day = part.trips, self._day(part.steady, hours)
            sums = np.array([own.calls, own.minutes, own.busy_calls, own.busy_minutes])
            totals += day.sum() * sums
            turnout = day @ self._week.study.hourly_turnout[:, part.steady.part.members]
            totals[1] += part.sent @ turnout
            totals[3] += part.sent_instead @ turnout
        return Arrivals(*totals)

    def distribution(self, hours: Floats) -> Mixture:
        """Of the minutes from dispatch to arrival. Some call must be reached in these hours."""
        terms = (
            term
            for part in self._parts
            for stream in part.streams
            for term in self._week.reach(part.steady).terms(
                stream, Clock.DISPATCH, stream.share * self._day(part.steady, hours), self._kind
            )
        )
        return Mixture(terms, self.arrivals(hours).calls.sum())

    def workload(self, hours: Floats) -> Floats:
        """[unit]: its share of all these hours that is spent on calls. Other kinds have zero."""
        busy = np.zeros(len(self._own))
        for steady in (part.steady for part in self._parts):
            like_hours = self._day(steady, hours).sum() / steady.part.calls_per_hour
            busy[steady.part.members] += like_hours * steady.workload
        return ratio(busy * self._own, hours.sum())

    def _day(self, steady: Steady, hours: Floats) -> Floats:
        """[hour of the day]: the number of calls that the part gets in these hours."""
        return steady.part.by_hour_of_day(hours * self._rates)

    def _answers(self, steady: Steady, place: Floats) -> _Answers:
        study, members = self._week.study, steady.part.members
        own = self._own[members]
        streams = [s for s in self._week.streams if steady.part.fleet.places_at(s.call)]
        demand = np.sum([s.share * s.places for s in streams], axis=0)
        slowed = np.sum([s.share * s.time_factor * s.places for s in streams], axis=0)
        at_once, later = steady.immediate * own, steady.queued * steady.pickup * own
        sent = at_once + later
        trips = at_once * steady.trips(study) + later * queued_trips(study, steady)
        minutes = slowed[:, None] * trips

        first = np.where(own, place[:, members], np.inf).argmin(axis=1)
        is_other = np.arange(len(members)) != first[:, None]
        others = (sent * is_other).sum(axis=1)
        # A lost call has no arrival, and a unit that takes a waiting call is free by then.
        lost = np.maximum(0, 1 - steady.immediate.sum(axis=1) - steady.queued)
        busy = np.clip(steady.workload[first] - lost - later[first], 0, others)
        busy *= steady.free is None  # no roving unit is first due anywhere
        instead = np.nan_to_num(ratio(busy, others))[:, None] * is_other
        arrivals = Arrivals(
            calls=demand * sent.sum(axis=1),
            minutes=minutes.sum(axis=1),
            busy_calls=demand * busy,
            busy_minutes=(minutes * instead).sum(axis=1),
        )
        return _Answers(
            steady, streams, arrivals, demand[:, None] * sent, demand[:, None] * sent * instead
        )
