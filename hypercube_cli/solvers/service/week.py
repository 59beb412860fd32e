"""A solved week: each part's reach, and the sets of parts that are at work together."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from hypercube_cli.model.fleets import Stream
from hypercube_cli.model.periods import day_shares, hourly_rates
from hypercube_cli.model.roving import roving_trips
from hypercube_cli.model.study import Study
from hypercube_cli.solvers.service.reach import Reach
from hypercube_cli.solvers.service.steady import Steady
from hypercube_cli.solvers.service.trips import Trips
from hypercube_cli.util.arrays import Floats, Ints, shares
from hypercube_cli.util.clock import WEEK_HOURS

# A slow hour slows every fleet at once, so fleets race apart in this many bands of turnout.
TURNOUT_BANDS = 3
# In a race between fleets, the nearest roving unit's trip is taken to have this many lengths.
ROVING_LENGTHS = 16


class Entrants(NamedTuple):
    """The trips with which one part may answer a call at once."""

    chances: Floats  # [atom, entrant]
    minutes: Floats  # [atom, entrant]
    units: Ints  # [entrant]: the unit that makes the trip, or one that is like it


@dataclass(frozen=True, eq=False)
class Meeting:
    """Calls that are alike in the parts that answer them, in their speed and in their priority.

    Calls for several fleets are also in one band of turnout.
    """

    stream: Stream
    parts: tuple[Steady, ...]  # one for each fleet that they need
    share: float  # of the week's calls
    day: Floats  # [hour of the day]: its share of these calls


class Week:
    """All the solved parts of a study, with each unit's totals over the week."""

    def __init__(self, study: Study, streams: list[Stream], parts: list[Steady]) -> None:
        self.study, self.parts = study, parts
        self.hour_share = shares(hourly_rates(study))  # [hour]: of the week's calls
        turnout = study.hourly_turnout.mean(axis=1)
        edges = np.linspace(turnout.min(), turnout.max(), TURNOUT_BANDS + 1)[1:-1]
        self._band = np.searchsorted(edges, turnout)  # [hour of the day]
        self.streams = _merged(streams, parts)
        self.meetings = [meeting for stream in self.streams for meeting in self._meetings(stream)]
        # [unit], in a week
        self.busy_hours, self.jobs, self.job_minutes = np.zeros((3, len(study.units)))
        for steady in parts:
            self.busy_hours[steady.part.members] += len(steady.part.hours) * steady.workload
            self.jobs[steady.part.members] += len(steady.part.hours) * steady.jobs_per_hour
            self.job_minutes[steady.part.members] += len(steady.part.hours) * steady.job_minutes
        self._trips: Trips | None = None
        self._reaches: dict[Steady, Reach] = {}
        self._roving: dict[Steady, Entrants] = {}

    @property
    def call_share(self) -> Floats:
        """[atom]: its share of the calls of every type."""
        return np.sum([stream.share * stream.places for stream in self.streams], axis=0)

    def reach(self, steady: Steady) -> Reach:
        if self._trips is None:
            self._trips = Trips(self.study, self.streams, {own.part.work for own in self.parts})
        if steady not in self._reaches:
            self._reaches[steady] = Reach(self.study, self._trips, steady)
        return self._reaches[steady]

    def entrants(self, steady: Steady) -> Entrants:
        """Return the part's units; or if they rove, some lengths of the nearest one's trip."""
        study, members = self.study, steady.part.members
        if steady.free is None:
            return Entrants(steady.immediate, steady.trips(study), members)
        if steady not in self._roving:
            chances, minutes = roving_trips(study.geography).grouped(steady.free, ROVING_LENGTHS)
            units = members[:1].repeat(ROVING_LENGTHS)
            self._roving[steady] = Entrants(chances, minutes / study.unit_speed[units], units)
        return self._roving[steady]

    def _meetings(self, stream: Stream) -> list[Meeting]:
        by_hour: list[list[Steady]] = [[] for _ in self.hour_share]
        for steady in sorted(
            _needed(stream, self.parts), key=lambda s: s.part.fleet.places_at(stream.call)
        ):
            for hour in steady.part.hours:
                by_hour[hour].append(steady)
        together: dict[tuple[tuple[Steady, ...], int], Floats] = {}
        for hour in np.flatnonzero(self.hour_share):
            parts = tuple(by_hour[hour])
            key = parts, self._band[hour % 24] if len(parts) > 1 else 0
            together.setdefault(key, np.zeros(WEEK_HOURS))[hour] = self.hour_share[hour]
        return [
            Meeting(stream, parts, stream.share * float(calls.sum()), day_shares(calls))
            for (parts, _), calls in together.items()
        ]

    def like_hours(self, steady: Steady, meeting: Meeting) -> Floats:
        """Return [hour of the day]: its share of the part's calls in the meeting's turnout band."""
        is_alike = self._band == self._band[meeting.day.argmax()]
        return shares(steady.part.by_hour_of_day(self.hour_share) * is_alike)


def _needed(stream: Stream, parts: list[Steady]) -> list[Steady]:
    return [steady for steady in parts if steady.part.fleet.places_at(stream.call)]


def _merged(streams: list[Stream], parts: list[Steady]) -> list[Stream]:
    """To solved parts, calls differ only in whom they need, their speed and their class."""
    alike: dict[object, list[Stream]] = {}
    for stream in streams:
        key = tuple(_needed(stream, parts)), stream.time_factor, stream.priority
        alike.setdefault(key, []).append(stream)
    return [
        replace(
            group[0],
            share=sum(stream.share for stream in group),
            places=shares([stream.share for stream in group]) @ [stream.places for stream in group],
        )
        for group in alike.values()
    ]
