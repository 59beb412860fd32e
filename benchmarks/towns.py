"""Synthetic towns that write dispatch logs, and know what closing a station would do.

This is a second opinion on the package, so it imports nothing from it. It also differs from the
package's model on purpose: calls fall anywhere, every station has its own speed and its own good
and bad roads, no time is exponential, and the log shows neither stations nor time out of service.
"""

import csv
import heapq
import itertools
import math
import random
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from pathlib import Path
from statistics import fmean
from typing import NamedTuple

ENGINE, AMBULANCE = "ENGINE", "AMBULANCE"
DAY = 1440  # all times are in minutes
START = datetime(2024, 1, 1)
CORNER_LAT, CORNER_LON, MILES_A_DEGREE = 41.0, -95.0, 69.09
BLOCKS = 6  # a side of the town has so many blocks, each with its own roads from each station
PULLING_OUT = 0.7  # added to every trip
ABSENCE_MINUTES, RESERVE_MINUTES = 45, 600


@dataclass(frozen=True)
class Town:
    name: str
    seed: int
    miles: float  # the side of its square
    stations: int
    calls_per_hour: float
    days: int  # in its log
    mph: float = 25
    ambulances: int = 0  # one at each of the first stations
    medical: float = 0.7  # the share of calls that get an ambulance too, if the town has any
    centre: float = 0.4  # the share of calls that cluster in the middle
    speed_spread: float = 0.1  # between stations; each spread is the sigma of a lognormal
    road_spread: float = 0.12  # between a station's routes
    scatter: float = 0.25  # between trips on one route
    second_engine: float = 0.2  # the share of the other calls that get one, if one is free
    absence: float = 0.08  # the share of a unit's idle time that it is out of service
    cancelled: float = 0.08
    reserves: int = 3  # each staffs some station for a few hours, about once in 60 days
    daily_swing: float = 0.5
    scene_minutes: float = 25


@dataclass
class Unit:
    id: str
    kind: str
    station: int
    is_reserve: bool = False
    is_busy: bool = False
    away_until: float = 0.0
    staffed_until: float = math.inf


class Need(NamedTuple):
    """One unit that a call asks for. Its luck is drawn beforehand, so that runs can be paired."""

    kind: str
    waits: bool
    turnout: float
    luck: float
    on_scene: float


@dataclass
class Call:
    number: int
    received: float
    x: float
    y: float
    type: str
    is_cancelled: bool
    needs: list[Need]
    runs: list["Run"] = field(default_factory=list)


class Run(NamedTuple):
    unit: Unit
    dispatched: float
    en_route: float
    arrived: float | None
    cleared: float


class Minutes(NamedTuple):
    arrival: float  # from dispatch
    response: float  # from the call, so with any wait for a unit


def _around(rng: random.Random, mean: float, spread: float) -> float:
    return mean * rng.lognormvariate(-(spread**2) / 2, spread)


class Map:
    def __init__(self, town: Town) -> None:
        self.town, rng = town, random.Random(town.seed)
        self.stations: list[tuple[float, float]] = []
        for _ in range(town.stations):  # each is built in the widest of a few gaps
            plots = [self.place(rng) for _ in range(6)]
            self.stations.append(max(plots, key=self._gap))
        self.minutes_a_mile = []
        for _ in self.stations:
            pace = _around(rng, 60 / town.mph, town.speed_spread)
            self.minutes_a_mile.append(
                [_around(rng, pace, town.road_spread) for _ in range(BLOCKS**2)]
            )

    def _gap(self, plot: tuple[float, float]) -> float:
        to_edge = min(*plot, *(self.town.miles - along for along in plot))
        return min([2 * to_edge, *(math.dist(plot, built) for built in self.stations)])

    def place(self, rng: random.Random) -> tuple[float, float]:
        side = self.town.miles
        if rng.random() < self.town.centre:
            return side * rng.betavariate(7, 7), side * rng.betavariate(7, 7)
        return side * rng.random(), side * rng.random()

    def trips(self, x: float, y: float) -> list[float]:
        """The usual minutes from each station, which the dispatcher knows."""
        column, row = (int(BLOCKS * along / self.town.miles) for along in (x, y))
        return [
            PULLING_OUT + (abs(x - east) + abs(y - north)) * paces[row * BLOCKS + column]
            for (east, north), paces in zip(self.stations, self.minutes_a_mile, strict=True)
        ]


def regular_units(town: Town) -> list[Unit]:
    return [
        *(Unit(f"E{at + 1}", ENGINE, at) for at in range(town.stations)),
        *(Unit(f"A{at + 1}", AMBULANCE, at) for at in range(town.ambulances)),
    ]


def _calls(town: Town, roads: Map, days: float, rng: random.Random) -> Iterator[Call]:
    def need(kind: str, waits: bool, minutes: float) -> Need:
        turnout, luck = _around(rng, 1.1, 0.35), _around(rng, 1, town.scatter)
        return Need(kind, waits, turnout, luck, _around(rng, minutes, 0.6))

    now, peak, numbers = 0.0, 1 + town.daily_swing, itertools.count(1)
    while (now := now + rng.expovariate(town.calls_per_hour * peak / 60)) < days * DAY:
        if rng.random() * peak > 1 - town.daily_swing * math.cos(math.tau * (now / DAY - 1 / 6)):
            continue
        needs = [need(ENGINE, True, town.scene_minutes)]
        is_medical = rng.random() < town.medical
        if is_medical and town.ambulances:
            needs.append(need(AMBULANCE, True, 2 * town.scene_minutes))
        if not is_medical and rng.random() < town.second_engine:
            needs.append(need(ENGINE, False, town.scene_minutes))
        x, y = roads.place(rng)
        is_cancelled = rng.random() < town.cancelled
        yield Call(
            next(numbers), now, x, y, "medical" if is_medical else "fire", is_cancelled, needs
        )


class Service:
    """Sends the quickest free unit of each kind needed; calls wait in order when there is none."""

    def __init__(self, town: Town, days: float, seed: int, closed: int | None = None) -> None:
        self.town, self.roads, self.closed = town, Map(town), closed
        self.events: list[tuple] = []
        self.order = itertools.count()
        self.waiting: dict[str, deque] = {ENGINE: deque(), AMBULANCE: deque()}
        rng = random.Random(f"{town.seed} {seed}")
        self.calls = list(_calls(town, self.roads, days, rng))
        for call in self.calls:
            self._at(call.received + _around(rng, 1, 0.4), self._answer, call)
        self.units = regular_units(town)
        if town.absence:
            between = ABSENCE_MINUTES / -math.log(1 - town.absence)
            for unit in self.units:
                for moment in self._moments(rng, between, days):
                    self._at(moment, self._leave, unit, _around(rng, ABSENCE_MINUTES, 0.5))
        for number in range(town.reserves):
            reserve = Unit(f"E{90 + number}", ENGINE, 0, is_reserve=True, staffed_until=0)
            self.units.append(reserve)
            for moment in self._moments(rng, 60 * DAY, days):
                self._at(moment, self._staff, reserve, rng.randrange(town.stations))
        while self.events:
            now, _, handle, details = heapq.heappop(self.events)
            handle(now, *details)

    @staticmethod
    def _moments(rng: random.Random, between: float, days: float) -> Iterator[float]:
        now = 0.0
        while (now := now + rng.expovariate(1 / between)) < days * DAY:
            yield now

    def _at(self, moment: float, handle, *details) -> None:
        heapq.heappush(self.events, (moment, next(self.order), handle, details))

    def _is_free(self, unit: Unit, now: float) -> bool:
        is_there = unit.away_until <= now < unit.staffed_until
        return is_there and not unit.is_busy and unit.station != self.closed

    def _answer(self, now: float, call: Call) -> None:
        trips = self.roads.trips(call.x, call.y)
        for need in call.needs:
            free = [u for u in self.units if u.kind == need.kind and self._is_free(u, now)]
            if free:
                # At one station, the reserve goes first: it was staffed to be used.
                unit = min(free, key=lambda u: (trips[u.station], not u.is_reserve))
                self._send(now, unit, call, need, trips)
            elif need.waits:
                self.waiting[need.kind].append((call, need, trips))

    def _send(self, now: float, unit: Unit, call: Call, need: Need, trips: list[float]) -> None:
        en_route, trip = now + need.turnout, trips[unit.station] * need.luck
        if call.is_cancelled:
            run = Run(unit, now, en_route, None, en_route + trip / 2)
        else:
            run = Run(unit, now, en_route, en_route + trip, en_route + trip + need.on_scene)
        call.runs.append(run)
        unit.is_busy = True
        self._at(run.cleared, self._clear, unit)

    def _clear(self, now: float, unit: Unit) -> None:
        unit.is_busy = False
        self._take_waiting_call(now, unit)

    def _take_waiting_call(self, now: float, unit: Unit) -> None:
        if self.waiting[unit.kind] and self._is_free(unit, now):
            self._send(now, unit, *self.waiting[unit.kind].popleft())

    def _leave(self, now: float, unit: Unit, minutes: float) -> None:
        if not unit.is_busy:
            unit.away_until = max(unit.away_until, now + minutes)
            self._at(unit.away_until, self._take_waiting_call, unit)

    def _staff(self, now: float, reserve: Unit, station: int) -> None:
        reserve.station, reserve.staffed_until = station, now + RESERVE_MINUTES
        self._take_waiting_call(now, reserve)

    def means(self, kind: str) -> Minutes:
        """Of the first unit of this kind to reach each call."""
        arrivals, responses = [], []
        for call in self.calls:
            runs = [run for run in call.runs if run.unit.kind == kind]
            if runs and not call.is_cancelled:
                first = min(runs, key=lambda run: run.arrived)
                arrivals.append(first.arrived - first.dispatched)
                responses.append(first.arrived - call.received)
        return Minutes(fmean(arrivals), fmean(responses))


def write_log(town: Town, path: Path, seed: int = 0) -> None:
    def stamp(minutes: float | None) -> str:
        return "" if minutes is None else f"{START + timedelta(minutes=minutes):%Y-%m-%d %H:%M:%S}"

    east_miles_a_degree = MILES_A_DEGREE * math.cos(math.radians(CORNER_LAT))
    with path.open("w", newline="") as file:
        log = csv.writer(file)
        times = ["received", "dispatched", "en route", "arrived", "cleared"]
        log.writerow(["incident", "type", "unit", "unit type", "latitude", "longitude", *times])
        for call in Service(town, town.days, seed).calls:
            lat, lon = (
                CORNER_LAT + call.y / MILES_A_DEGREE,
                CORNER_LON + call.x / east_miles_a_degree,
            )
            for unit, *moments in call.runs:
                what = [call.number, call.type, unit.id, unit.kind, f"{lat:.5f}", f"{lon:.5f}"]
                log.writerow([*what, *map(stamp, (call.received, *moments))])


def true_means(town: Town, closed: int | None, calls: int) -> dict[str, Minutes]:
    """By kind, from a long run with one station closed, or none.

    A town's long runs are paired: they have the same calls, luck and absences. None is the log's.
    """
    service = Service(town, calls / town.calls_per_hour / 24, seed=-1, closed=closed)
    return {kind: service.means(kind) for kind in {unit.kind for unit in service.units}}
