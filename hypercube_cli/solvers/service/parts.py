"""Cut the week into parts: one fleet, with the same units on duty, at about one call rate."""

from dataclasses import dataclass

import numpy as np

from hypercube_cli.errors import NoResultError
from hypercube_cli.model.fleets import Fleet, Stream, fleets_of
from hypercube_cli.model.periods import hour_name, hourly_rates, on_duty
from hypercube_cli.model.study import Study
from hypercube_cli.solvers.service.work import Work
from hypercube_cli.util.arrays import Floats, Ints

# If the same units on duty meet more than MOST_RATES call rates, the rates are merged into bands.
# Within a band the rates differ by at most a factor of RATE_BAND, and the shares of time to spare
# by at most SPARE_BAND.
MOST_RATES, RATE_BAND, SPARE_BAND = 3, 1.5, 1.12
LEAST_SPARE = 0.01


@dataclass(frozen=True, eq=False)
class Part:
    """One fleet in the hours when it has the same units on duty and about the same call rate."""

    fleet: Fleet
    work: Work
    members: Ints  # the units on duty
    hours: Ints  # of the week
    calls_per_hour: float  # of every type, whether or not they need this fleet

    def by_hour_of_day(self, calls: Floats) -> Floats:
        """Return [hour of the day]: the part's own share of `calls` [hour of the week]."""
        return np.bincount(self.hours % 24, calls[self.hours], 24).astype(float)


def parts_of(study: Study, streams: list[Stream]) -> list[Part]:
    """Return the parts of the week, fleet by fleet.

    An hour without calls, and a fleet that no call needs, have no part. Raises `NoResultError` for
    an hour with calls and no unit on duty.
    """
    rates, present, parts = study.calls_per_hour * hourly_rates(study), on_duty(study), []
    for fleet in fleets_of(study):
        if not any(fleet.places_at(stream.call) for stream in streams):
            continue
        works: dict[int, Work] = {}
        most_needed = max(len(fleet.places_at(stream.call)) for stream in streams)
        crews, crew_of = np.unique(present[:, fleet.members], axis=0, return_inverse=True)
        for at, crew in enumerate(crews):
            hours = np.flatnonzero((crew_of.ravel() == at) & (rates > 0))
            if not len(hours):
                continue
            if not crew.any():
                raise NoResultError(
                    f"at {hour_name(hours[0])} there are calls, but no unit for them is on duty. "
                    "Add a shift."
                )
            turns = min(most_needed, int(crew.sum()))
            if turns not in works:
                works[turns] = Work(study, fleet, streams, turns)
            members, work = fleet.members[crew], works[turns]
            loads = rates[hours] * _load_per_call(study, work, members)[hours % 24]
            parts += [
                Part(fleet, work, members, hours[band], float(rates[hours[band]].mean()))
                for band in _bands(loads, queues=study.queues)
            ]
    return parts


def _load_per_call(study: Study, work: Work, members: Ints) -> Floats:
    """[hour of the day]: roughly, the share of the units' time that one call an hour would take."""
    trips = work.trip.sum(axis=0) @ study.unit_minutes[:, members].mean(axis=1)
    minutes = work.minutes.sum() + work.drive.sum() + work.own.sum() * work.usual_minutes + trips
    turnout = study.counts_as_busy("turnout") * study.hourly_turnout[:, members].mean(axis=1)
    present = sum(1 - study.units[at].other_work.share for at in members)
    return (minutes + turnout * work.jobs.sum()) / 60 / present


def _bands(loads: Floats, *, queues: bool) -> list[Ints]:
    """Positions in `loads`, in groups. Near overload waits rise steeply, so bands are narrow."""
    levels = np.unique(loads)
    if len(levels) <= MOST_RATES:
        return [np.flatnonzero(loads == level) for level in levels]
    spare = np.maximum(1 - levels, LEAST_SPARE) if queues else 1 / (1 + levels)
    firsts = [0]
    for at, level in enumerate(levels):
        first = firsts[-1]
        if level > RATE_BAND * levels[first] or spare[first] > SPARE_BAND * spare[at]:
            firsts.append(at)
    band_of = np.searchsorted(levels[firsts], loads, side="right") - 1
    return [np.flatnonzero(band_of == band) for band in range(len(firsts))]
