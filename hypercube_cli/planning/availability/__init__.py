"""How many calls come, how many companies they hold, and who must wait (NBS 1974, section 4)."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from hypercube_cli.errors import NoResultError
from hypercube_cli.planning.availability.alarms import Alarm
from hypercube_cli.solvers.erlang import erlang_c, log_busy_distribution
from hypercube_cli.util.arrays import Floats, Ints

MOST_EXPECTED = 10_000
# By default the fleets go up to the first in which fewer calls than this share wait.
RARELY = 5e-4


@dataclass(frozen=True, kw_only=True)
class AvailabilityRequest:
    """What `availability` is asked."""

    calls_per_hour: float | None  # by default that of the alarms
    alarms: Sequence[Alarm]  # none if only the rate is known
    hours: float  # the calls are counted over this many
    sizes: Sequence[int] | None
    per_alarm: int | None  # asks for NBS's waits, with this many companies as one server
    wait_minutes: float


@dataclass(frozen=True, eq=False)
class Counts:
    """A distribution over 0, 1, 2 and so on."""

    chance: Floats
    chance_of_more: Floats


@dataclass(frozen=True, eq=False)
class Fleets:
    """The number of companies that alarms keep busy, and the waits with each size of fleet."""

    busy: Counts
    mean_busy: float
    per_alarm: int
    table: dict[str, Any]  # columns, with a row for each size of fleet
    sampled: int = 0  # the random alarms behind the waits; none if they are from Erlang's formula
    rough: Sequence[int] = ()  # the sizes whose sampled mean wait is uncertain


@dataclass(frozen=True)
class Availability:
    """The chance of each number of calls and, if alarms were described, the fleets' figures."""

    request: AvailabilityRequest
    calls_per_hour: float
    calls: Counts
    fleets: Fleets | None


def find_availability(request: AvailabilityRequest) -> Availability:
    """Return the chance of each number of calls in `request.hours`, and each fleet's waits.

    Calls are Poisson at a steady rate. Waits are in minutes: by Erlang's formula where it holds or
    `per_alarm` asks for it, and otherwise from a seeded sample.
    """
    fleets = _fleets(request) if request.alarms else None
    rate = request.calls_per_hour or sum(alarm.calls_per_hour for alarm in request.alarms)
    calls = poisson(rate * request.hours)
    return Availability(request, rate, Counts(calls, more_than(calls)), fleets)


def _fleets(request: AvailabilityRequest) -> Fleets:
    alarms = request.alarms
    busy = busy_distribution(alarms)
    mean = float(busy @ np.arange(len(busy)))
    per_alarm, counts = request.per_alarm or 1, Counts(busy, more_than(busy))
    largest = max(per_alarm, *(alarm.most_held for alarm in alarms))
    sizes = np.array(request.sizes or range(int(mean) + 1, largest * (len(busy) + 1)))
    enough = RARELY if request.sizes is None else 0.0
    sampled, rough = 0, list[int]()
    if request.per_alarm or (len(alarms) == 1 and alarms[0].is_erlangs):
        waits = _erlang_waits(alarms, sizes // per_alarm, request.wait_minutes)
    else:
        from hypercube_cli.planning.availability.sampling import sample_waits

        waits, sampled, rough = sample_waits(alarms, sizes, request.wait_minutes, enough)
    sizes = sizes[: (waits["queued"] >= enough).sum() + 1]
    table = {
        "units": sizes,
        "workload": mean / sizes,
        "short": _short(alarms, counts, sizes),
        "servers": sizes // per_alarm,
    } | {key: values[: len(sizes)] for key, values in waits.items()}
    return Fleets(counts, mean, per_alarm, table, sampled, rough)


def poisson(mean: float) -> Floats:
    """The chance of each count from 0, far enough that what is left is below 1e-15."""
    if mean > MOST_EXPECTED:
        raise NoResultError(f"{mean:g} is too many to tabulate; the limit is {MOST_EXPECTED:,}.")
    if mean == 0:
        return np.ones(1)
    # A Poisson count is the number busy in an Erlang system so large that no call is lost.
    return np.exp(log_busy_distribution(mean, int(mean + 10 * mean**0.5) + 29, queues=False))


def busy_distribution(alarms: Sequence[Alarm]) -> Floats:
    """Return the chance of each number of busy companies, by Chaiken's model.

    It assumes that companies never run out.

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


def _short(alarms: Sequence[Alarm], busy: Counts, sizes: Ints) -> Floats:
    rates = np.array([alarm.calls_per_hour for alarm in alarms])
    needs, exceeded = np.array([alarm.most_held for alarm in alarms]), np.r_[1, busy.chance_of_more]
    return exceeded[np.clip(sizes[:, None] - needs + 1, 0, len(exceeded) - 1)] @ rates / rates.sum()


def _erlang_waits(alarms: Sequence[Alarm], servers: Ints, minutes: float) -> dict[str, Floats]:
    """As in NBS 1974, each alarm holds one server for its whole length."""
    rates = np.array([alarm.calls_per_hour for alarm in alarms])
    offered = rates @ [alarm.minutes for alarm in alarms] / 60
    waits = erlang_c(offered, servers)
    drains = np.where(servers > offered, servers - offered, np.nan) * rates.sum() / offered / 60
    return {
        "queued": waits,
        "wait_minutes": waits / drains,
        "queued_wait_minutes": 1 / drains,
        "waits_longer": waits * np.exp(-np.nan_to_num(drains) * minutes),
        "none_free": waits,
        "first_wait_minutes": waits / drains,
    }
