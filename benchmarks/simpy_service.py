"""A plain SimPy model of an ambulance service, to time and check the simulator against."""

import math
import random
from collections import deque
from itertools import accumulate
from typing import Any

import numpy as np
import simpy

ON_SCENE, HANDLING, TURNOUT, TARGET, HANDOVER = 35, 1.5, 1, 10, 25  # minutes
CARRIED, HOT_SHARE, HOSPITALS = 0.65, 0.6, [0, 1, 2]
BY_HOUR = [2] * 8 + [3] * 16
TRAVEL, TURNOUT_SCATTER, HANDLING_SCATTER = {"minutes": 0.5, "cv": 0.3}, {"cv": 0.5}, {"cv": 0.6}
HOT = {"name": "hot", "share": HOT_SHARE, "speed_factor": 1, "reserve": 0}
COLD = {"name": "cold", "share": 1 - HOT_SHARE, "speed_factor": 0.8, "reserve": 1}
REAL_SERVICE = {
    "target_minutes": TARGET,
    "call_handling_minutes": HANDLING,
    "turnout_minutes": TURNOUT,
    "scatter": {"travel": TRAVEL, "turnout": TURNOUT_SCATTER, "call_handling": HANDLING_SCATTER},
    "hospitals": HOSPITALS,
    "call_types": [
        {
            "name": "medical",
            "share": 1,
            "on_scene": {"minutes": ON_SCENE},
            "transport": {"share": CARRIED, "handover": {"minutes": HANDOVER}},
        }
    ],
    "by_hour": BY_HOUR,
    "priorities": [HOT, COLD],
}


class SimpyService:
    """A process for each call, and a queue for each priority."""

    def __init__(self, deck: dict[str, Any]) -> None:
        xy = np.array([(atom["x"], atom["y"]) for atom in deck["atoms"]])
        travel = 60 * np.abs(xy[:, None] - xy).sum(axis=2) / deck["travel"]["speed_mph"]
        self.stations = [unit["at"] for unit in deck["units"]]
        self.lists, self.travel = travel[self.stations].T.argsort(axis=1).tolist(), travel.tolist()
        self.nearest = np.take(HOSPITALS, travel[:, HOSPITALS].argmin(axis=1)).tolist()
        self.running = list(accumulate(atom["calls"] for atom in deck["atoms"]))
        self.peak_per_minute = deck["calls_per_hour"] / 60 * max(BY_HOUR) * 24 / sum(BY_HOUR)
        self.env, self.rng = simpy.Environment(), random.Random(1)
        self.free, self.waiting = set(range(len(self.stations))), {"hot": deque(), "cold": deque()}
        self.busy = self.trips = self.in_time = 0.0

    def run(self, calls: int) -> tuple[float, float, float]:
        """The mean workload, the mean trip, and the share within target."""
        self.env.process(self._arrivals(calls))
        self.env.run()
        workload = self.busy / len(self.stations) / self.env.now
        return workload, self.trips / calls, self.in_time / calls

    def _arrivals(self, calls: int):
        env, rng, atoms, peak = self.env, self.rng, range(len(self.running)), max(BY_HOUR)
        for _ in range(calls):
            gap = rng.expovariate(self.peak_per_minute)
            while rng.random() * peak > BY_HOUR[int((env.now + gap) / 60) % 24]:
                gap += rng.expovariate(self.peak_per_minute)
            yield env.timeout(gap)
            [atom] = rng.choices(atoms, cum_weights=self.running)
            env.process(self._call(atom, HOT if rng.random() < HOT_SHARE else COLD))

    def _call(self, atom: int, priority: dict[str, Any]):
        env, rng, received = self.env, self.rng, self.env.now
        yield env.timeout(self._scattered(HANDLING, **HANDLING_SCATTER))
        if len(self.free) > priority["reserve"]:
            unit = self._take_unit(atom)
            origin = self.stations[unit]
        else:
            self.waiting[priority["name"]].append((turn := env.event(), atom))
            unit, origin = yield turn
        mean_trip = self.travel[origin][atom] / priority["speed_factor"]
        trip = self._scattered(mean_trip, **TRAVEL)
        turnout = self._scattered(TURNOUT, **TURNOUT_SCATTER)
        self.trips += mean_trip
        self.in_time += env.now + turnout + trip - received <= TARGET
        minutes, place = trip + rng.expovariate(1 / ON_SCENE), atom
        if rng.random() < CARRIED:
            place = self.nearest[atom]
            minutes += self._scattered(self.travel[atom][place], **TRAVEL)
            minutes += rng.expovariate(1 / HANDOVER)
        self.busy += minutes
        yield env.timeout(minutes)
        self._come_free(unit, place)

    def _come_free(self, unit: int, place: int) -> None:
        self.free.add(unit)
        for priority in (HOT, COLD):
            queue = self.waiting[priority["name"]]
            if queue and len(self.free) > priority["reserve"]:
                turn, atom = queue.popleft()
                sent = self._take_unit(atom)
                turn.succeed((sent, place if sent == unit else self.stations[sent]))

    def _take_unit(self, atom: int) -> int:
        unit = next(unit for unit in self.lists[atom] if unit in self.free)
        self.free.remove(unit)
        return unit

    def _scattered(self, mean: float, minutes: float = 0, cv: float = 0) -> float:
        if not mean:
            return 0.0
        variance = math.log1p((minutes / mean) ** 2 + cv**2)
        return mean * self.rng.lognormvariate(-variance / 2, math.sqrt(variance))
