"""The calls that come, and the units that answer them.

The dispatcher sends a free unit of the first-due station, and then the free units with the
shortest mean drive; the dispatcher does not know the crews' turnout. A unit is free again once it
is back in its house. If none is free, the call waits for the first to come back.
"""

from typing import NamedTuple

import numpy as np

from benchmarks.street_towns.town import Town

DAY, WEEK = 1440, 10080
ABSENCE_MINUTES = 90
SECOND_UNIT_STAYS = 0.5  # of the first unit's time on scene


class Calls(NamedTuple):
    """All that is random, so that two plans can meet the same calls."""

    received: np.ndarray
    ready: np.ndarray  # when call handling ends; ascending
    corner: np.ndarray
    needs: np.ndarray  # 1 unit or 2
    scene: np.ndarray
    turnout_luck: np.ndarray  # calls by first and second unit: a factor with a mean of 1
    trip_luck: np.ndarray  # the same
    absent: np.ndarray  # bit `k` is set while the k-th unit is out of service


class Runs(NamedTuple):
    """One entry for each unit sent, in order of call."""

    call: np.ndarray
    unit: np.ndarray
    dispatched: np.ndarray
    en_route: np.ndarray
    arrived: np.ndarray
    cleared: np.ndarray

    def first_arrivals(self) -> "Runs":
        """For each call, the run that was first on scene."""
        order = np.lexsort((self.arrived, self.call))
        first = order[np.diff(self.call[order], prepend=-1) > 0]
        return Runs(*(column[first] for column in self))


def draw_calls(town: Town, weeks: float, rng: np.random.Generator) -> Calls:
    """Poisson calls, three times as frequent at 16:00 as at 04:00."""

    def luck(spread: float, shape: int | tuple[int, int]) -> np.ndarray:
        return rng.lognormal(-(spread**2) / 2, spread, shape)

    span = weeks * WEEK
    times = np.sort(rng.uniform(0, span, rng.poisson(1.5 * town.calls_per_hour * span / 60)))
    rhythm = 1 + 0.5 * np.cos(2 * np.pi * (times / DAY - 16 / 24))
    ready = times[rng.uniform(0, 1.5, len(times)) < rhythm]
    count = len(ready)
    absent = np.zeros(count, dtype=np.int64)
    for number in range(len(town.units) + 1):  # the last is for a unit that a plan may add
        spells = rng.poisson(town.out_of_service * span / ABSENCE_MINUTES)
        starts = np.sort(np.append(rng.uniform(0, span, spells), -np.inf))
        away = ready - starts[np.searchsorted(starts, ready) - 1] < ABSENCE_MINUTES
        absent |= away.astype(np.int64) << number
    return Calls(
        received=np.maximum(ready - luck(0.4, count), 0),
        ready=ready,
        corner=rng.choice(len(town.demand), count, p=town.demand),
        needs=1 + (rng.random(count) < town.two_units),
        scene=town.scene_minutes * luck(0.6, count),
        turnout_luck=luck(0.25, (count, 2)),
        trip_luck=luck(town.scatter, (count, 2)),
        absent=absent,
    )


def answer(town: Town, calls: Calls, fleet: list[str] | None = None) -> Runs:
    """Simulate the calls. `fleet` names the unit of each bit of `calls.absent`."""
    ids = [unit.id for unit in town.units]
    bits = [1 << (fleet or ids).index(name) for name in ids]
    drives = town.streets.trips([unit.corner for unit in town.units]).T  # corners by units
    rank = drives.copy()
    if town.drawn is not None:
        rank[town.drawn[:, None] == [unit.station for unit in town.units]] = -1
    # Rounding makes equal drives tie exactly, so that the first unit listed goes.
    orders = rank.round(9).argsort(axis=1, kind="stable").tolist()
    drives, entries = drives.tolist(), town.entry.tolist()
    turnouts = [unit.turnout for unit in town.units]

    back, runs = [0.0] * len(ids), []
    each_call = zip(*(column.tolist() for column in calls[1:]), strict=True)
    for call, (now, corner, needs, scene, turnout_luck, trip_luck, absent) in enumerate(each_call):
        sent = [u for u in orders[corner] if back[u] <= now and not absent & bits[u]][:needs]
        if not sent:
            sent = [min(orders[corner], key=lambda u: (bool(absent & bits[u]), back[u]))]
            now = max(now, back[sent[0]])
        night = 0 if 7 * 60 <= now % DAY < 23 * 60 else town.night_turnout
        for turn, unit in enumerate(sent):
            drive = drives[corner][unit]
            en_route = now + (turnouts[unit] + night) * turnout_luck[turn]
            arrived = en_route + (drive + entries[corner]) * trip_luck[turn]
            back[unit] = arrived + scene * (SECOND_UNIT_STAYS if turn else 1) + drive
            runs.append((call, unit, now, en_route, arrived, back[unit]))
    table = np.array(runs).T
    return Runs(*table[:2].astype(int), *table[2:])
