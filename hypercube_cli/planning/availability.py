"""How many calls come, how many companies they hold, and who must wait (NBS 1974, section 4)."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from hypercube_cli.errors import NoResultError
from hypercube_cli.model.simulation_settings import CallType
from hypercube_cli.model.study import Study
from hypercube_cli.solvers.erlang import erlang_c, log_busy_distribution
from hypercube_cli.util.arrays import Floats

MOST_EXPECTED = 10_000
# By default the fleets go up to the first in which fewer calls than this share wait.
RARELY = 5e-4


@dataclass(frozen=True)
class Alarm:
    calls_per_hour: float
    stages: tuple[tuple[int, float], ...]  # in order: companies held, and mean minutes


@dataclass(frozen=True, kw_only=True)
class AvailabilityRequest:
    calls_per_hour: float | None  # by default that of the alarms
    alarms: Sequence[Alarm]  # none if only the rate is known
    hours: float  # the calls are counted over so many
    sizes: Sequence[int] | None
    per_alarm: int | None
    wait_minutes: float


@dataclass(frozen=True, eq=False)
class Counts:
    """A distribution over 0, 1, 2 and so on."""

    chance: Floats
    chance_of_more: Floats


@dataclass(frozen=True, eq=False)
class Fleets:
    busy: Counts
    mean_busy: float
    per_alarm: int
    table: dict[str, Any]  # columns, with a row for each size of fleet


@dataclass(frozen=True)
class Availability:
    request: AvailabilityRequest
    calls_per_hour: float
    calls: Counts
    fleets: Fleets | None


def find_availability(request: AvailabilityRequest) -> Availability:
    fleets = _fleets(request) if request.alarms else None
    rate = request.calls_per_hour or sum(alarm.calls_per_hour for alarm in request.alarms)
    calls = poisson(rate * request.hours)
    return Availability(request, rate, Counts(calls, more_than(calls)), fleets)


def _fleets(request: AvailabilityRequest) -> Fleets:
    alarms = request.alarms
    busy = busy_distribution(alarms)
    mean = float(busy @ np.arange(len(busy)))
    per_alarm = request.per_alarm or max(count for alarm in alarms for count, _ in alarm.stages)
    sizes = request.sizes or range(int(mean) + 1, per_alarm * (len(busy) + 1))
    table = fleet_table(alarms, busy, sizes, per_alarm, request.wait_minutes)
    if request.sizes is None:
        rows = (table["queued"] >= RARELY).sum() + 1
        table = {key: values[:rows] for key, values in table.items()}
    return Fleets(Counts(busy, more_than(busy)), mean, per_alarm, table)


def poisson(mean: float) -> Floats:
    """The chance of each count from 0, far enough that what is left is below 1e-15."""
    if mean > MOST_EXPECTED:
        raise NoResultError(f"{mean:g} is too many to tabulate; the limit is {MOST_EXPECTED:,}.")
    if mean == 0:
        return np.ones(1)
    # It is the number busy among so many servers that no call is lost.
    return np.exp(log_busy_distribution(mean, int(mean + 10 * mean**0.5) + 29, queues=False))


def busy_distribution(alarms: Sequence[Alarm]) -> Floats:
    """Chaiken's model, in which companies never run out.

    The number of alarms in each stage is then an independent Poisson count whose mean is the rate
    times the stage's length, whatever the distribution of that length.
    """
    held: dict[int, float] = {}
    for alarm in alarms:
        for companies, minutes in alarm.stages:
            held[companies] = held.get(companies, 0) + alarm.calls_per_hour * minutes / 60
    if (mean := sum(companies * count for companies, count in held.items())) > MOST_EXPECTED:
        raise NoResultError(f"{mean:g} units are busy on average; the limit is {MOST_EXPECTED:,}.")
    chances = np.ones(1)
    for companies, count in held.items():
        chances = np.convolve(chances, np.kron(poisson(count), np.arange(companies) == 0))
    return chances


def more_than(chances: Floats) -> Floats:
    return np.r_[np.cumsum(chances[:0:-1])[::-1], 0]


def fleet_table(
    alarms: Sequence[Alarm], chances: Floats, sizes: Sequence[int], per_alarm: int, minutes: float
) -> dict[str, Any]:
    """`chances` is the alarms' busy distribution.

    For the waits, as in the source, `per_alarm` companies are one server for a whole alarm.
    """
    rates, fleet = np.array([alarm.calls_per_hour for alarm in alarms]), np.array(sizes)
    lengths = [sum(length for _, length in alarm.stages) for alarm in alarms]
    offered = rates @ lengths / 60
    servers, exceeded = fleet // per_alarm, np.r_[1, more_than(chances)]
    needs = np.array([max(held for held, _ in alarm.stages) for alarm in alarms])
    short = exceeded[np.clip(fleet[:, None] - needs + 1, 0, len(exceeded) - 1)]
    waits = erlang_c(offered, servers)
    drains = np.where(servers > offered, servers - offered, np.nan) * rates.sum() / offered / 60
    return {
        "units": fleet,
        "workload": chances @ np.arange(len(chances)) / fleet,
        "short": short @ rates / rates.sum(),
        "servers": servers,
        "queued": waits,
        "wait_minutes": waits / drains,
        "queued_wait_minutes": 1 / drains,
        "waits_longer": waits * np.exp(-np.nan_to_num(drains) * minutes),
    }


def alarms_of(study: Study, kind: str | None) -> list[Alarm]:
    """The deck's calls. A trip, where it counts as busy time, is that of the closest unit."""
    settings, geography = study.simulation, study.geography
    members = [at for at, unit in enumerate(study.units) if kind in (None, unit.kind)]
    units, parts = [study.units[at] for at in members], settings.busy_includes
    nearest, alarms = study.unit_minutes[:, members].min(axis=1), []
    own_minutes = 60 / study.service_per_hour[members].mean()
    for call in settings.call_types or (CallType("", 1.0, (kind or "",)),):
        trip = nearest @ (geography.call_share if call.places is None else call.places)
        extra = 0.0
        if parts is None:
            adds = 1.0 if call.on_scene else np.mean([unit.adds_travel for unit in units])
            extra += trip / call.speed_factor * adds
        elif "travel" in parts:
            extra += trip / call.speed_factor
        if parts and "turnout" in parts:
            extra += study.turnout_minutes
        if parts and "return" in parts and not settings.dispatch_on_return:
            extra += trip
        first = (call.on_scene and call.on_scene.minutes) or own_minutes
        steps = [(len(call.needs), first + extra), *((n, s.minutes or 0) for n, s in call.stay)]
        stages = tuple(
            (count, minutes)
            for size, minutes in steps
            if (count := call.needs[:size].count(kind) if kind else size)
        )
        if stages:
            alarms.append(Alarm(study.calls_per_hour * call.share, stages))
    total = sum(call.share for call in settings.call_types) or 1
    return [Alarm(alarm.calls_per_hour / total, alarm.stages) for alarm in alarms]
