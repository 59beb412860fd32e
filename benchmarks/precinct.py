"""A synthetic police precinct, simulated call by call. It shares no code with the product.

    python -m benchmarks.precinct

prints how well the deck that is written from its log foresees several redrawings of its beats.

A free car drives from one random point of its beat to the next, and back into the beat after a call
elsewhere. It starts work of its own there. A call goes to its beat's car if that is free, and else
to the free car that is truly nearest; calls that find none wait by priority.
"""

import csv
import heapq
import json
import math
import random
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from datetime import datetime, timedelta
from itertools import accumulate, count
from pathlib import Path
from typing import Any

COLUMNS, ROWS, SIDE = 12, 8, 0.4  # areas, and their width in miles
AREAS = [(column, row) for column in range(COLUMNS) for row in range(ROWS)]
CALLS_PER_HOUR, STOPS_PER_IDLE_HOUR, STOP_MINUTES, PATROL_MPH = 3.2, 0.5, 14, 10
# Each priority's share, its speed in mph and its mean minutes on scene.
PRIORITIES = {1: (0.2, 30, 40), 2: (0.5, 22, 30), 3: (0.3, 19, 22)}
START = datetime(2024, 3, 4)

Area = tuple[int, int]
Point = tuple[float, float]
Plan = dict[Area, int]


def _plan(west: int, east: int, cuts: tuple[int, int, int]) -> Plan:
    """Three strips, each cut in two at its own row."""
    strips = {area: (area[0] >= west) + (area[0] >= east) for area in AREAS}
    return {area: 1 + 2 * strip + (area[1] >= cuts[strip]) for area, strip in strips.items()}


TODAY = _plan(4, 8, (4, 4, 4))
REDRAWINGS = {
    "even calls": _plan(3, 6, (3, 3, 4)),
    "uneven calls": _plan(6, 9, (5, 4, 4)),
    "long strips": {area: 1 + area[0] // 2 for area in AREAS},
    "one border": _plan(4, 8, (6, 4, 4)),
}


def name_of(area: Area) -> str:
    return f"R{area[0] + 1:02}{area[1] + 1}"


def _weight(area: Area) -> float:
    """Calls gather in a centre in the south-west."""
    return 1 + 5 * math.exp(-((area[0] - 2.5) ** 2 + (area[1] - 2) ** 2) / 10)


def _rate(minute: float) -> float:
    return 1 + 0.45 * math.cos(2 * math.pi * (minute / 60 - 18) / 24)


def _miles(a: Point, b: Point) -> float:
    return abs(a[0] - b[0]) + abs(a[1] - b[1])


def _point_in(area: Area, draw: random.Random) -> Point:
    return (area[0] + draw.random()) * SIDE, (area[1] + draw.random()) * SIDE


def _around(mean: float, spread: float, draw: random.Random) -> float:
    return mean * draw.lognormvariate(-(spread**2) / 2, spread)


@dataclass
class Job:
    received: float  # all times are in minutes
    at: Point
    priority: int  # 0 for an officer's own
    stay: float
    turnout: float = 0
    luck: float = 1  # multiplies the trip
    car: int = 0
    dispatched: float = 0
    travel: float = 0

    @property
    def area(self) -> Area:
        return int(self.at[0] / SIDE), int(self.at[1] / SIDE)


class Car:
    def __init__(self, areas: list[Area], draw: random.Random) -> None:
        self.areas, self.draw = areas, draw
        self.at = self.goal = _point_in(areas[0], draw)
        self.seen, self.is_free, self.jobs = 0.0, True, 0

    def where(self, now: float) -> Point:
        """Drive on until now: first east or west, and then north or south."""
        left, self.seen = (now - self.seen) * PATROL_MPH / 60, now
        while left >= (way := _miles(self.at, self.goal)):
            left, self.at = left - way, self.goal
            self.goal = _point_in(self.draw.choice(self.areas), self.draw)
        (x, y), (to_x, to_y) = self.at, self.goal
        across = min(left, abs(to_x - x))
        self.at = x + math.copysign(across, to_x - x), y + math.copysign(left - across, to_y - y)
        return self.at


def _calls(days: int, draw: random.Random) -> list[tuple[float, Job]]:
    """Each with the time when it is ready for dispatch."""
    now, calls, weights = 0.0, [], list(accumulate(map(_weight, AREAS)))
    while (now := now + draw.expovariate(1.45 * CALLS_PER_HOUR / 60)) < days * 1440:
        if 1.45 * draw.random() < _rate(now):
            [area] = draw.choices(AREAS, cum_weights=weights)
            [priority] = draw.choices(list(PRIORITIES), [row[0] for row in PRIORITIES.values()])
            stay, turnout = _around(PRIORITIES[priority][2], 0.7, draw), _around(0.4, 0.5, draw)
            job = Job(now, _point_in(area, draw), priority, stay, turnout, _around(1, 0.25, draw))
            calls.append((now + _around(1.5, 0.4, draw), job))
    return calls


def simulate(plan: Plan, days: int, seed: int) -> list[Job]:
    """Return the jobs in order of dispatch. One seed gives every plan the same calls."""
    draw, tick = random.Random(f"cars {seed}"), count()
    cars = {n: Car([a for a in AREAS if plan[a] == n], draw) for n in sorted({*plan.values()})}
    events: list[tuple] = [
        (ready, next(tick), "call", job) for ready, job in _calls(days, random.Random(seed))
    ]
    heapq.heapify(events)
    waiting: list[tuple[int, float, Job]] = []
    done: list[Job] = []

    def send(number: int, job: Job, now: float) -> None:
        car = cars[number]
        if job.priority:
            cruise = 60 * _miles(car.where(now), job.at) / PRIORITIES[job.priority][1]
            job.travel = job.luck * (cruise + 0.8 * (1 - math.exp(-2 * cruise)))
        job.car, job.dispatched = number, now
        car.is_free, car.at, car.jobs = False, job.at, car.jobs + 1
        done.append(job)
        end = now + job.turnout + job.travel + job.stay
        heapq.heappush(events, (end, next(tick), "clear", number))

    for number in cars:
        heapq.heappush(events, (0.0, next(tick), "clear", number))
    while events:
        now, _, what, subject = heapq.heappop(events)
        if what == "call":
            free = [number for number, car in cars.items() if car.is_free]
            if plan[subject.area] in free:
                send(plan[subject.area], subject, now)
            elif free:
                send(min(free, key=lambda n: _miles(cars[n].where(now), subject.at)), subject, now)
            else:
                heapq.heappush(waiting, (subject.priority, now, subject))
        elif what == "clear":
            car = cars[subject]
            car.is_free, car.seen = True, now
            car.goal = _point_in(draw.choice(car.areas), draw)
            if waiting:
                send(subject, heapq.heappop(waiting)[2], now)
            elif (stop := now + draw.expovariate(STOPS_PER_IDLE_HOUR / 60)) < days * 1440:
                heapq.heappush(events, (stop, next(tick), "stop", (subject, car.jobs)))
        elif cars[subject[0]].jobs == subject[1]:  # no call has come since it cleared
            stop = Job(now, cars[subject[0]].where(now), 0, _around(STOP_MINUTES, 0.6, draw))
            send(subject[0], stop, now)
    return done


def figures(plan: Plan, days: int, seed: int) -> tuple[float, float]:
    """Return the calls' mean minutes of travel, and the share that another beat's car takes."""
    calls = [job for job in simulate(plan, days, seed) if job.priority]
    away = sum(job.car != plan[job.area] for job in calls)
    return sum(job.travel for job in calls) / len(calls), away / len(calls)


def log_rows(jobs: list[Job], plan: Plan) -> list[dict[str, Any]]:
    """Return a dispatch log's rows. A car's call sign changes at 07:00, 15:00 and 23:00."""
    rows = []
    for number, job in enumerate(jobs, 1):
        steps = accumulate([job.dispatched, job.turnout, job.travel, job.stay])
        times = [f"{START + timedelta(minutes=at):%F %T}" for at in (job.received, *steps)]
        rows.append(
            {
                "incident": number,
                "unit": f"{1 + int((job.dispatched / 60 - 7) % 24 // 8)}A1{job.car}",
                "beat": f"A1{plan[job.area]}",
                "source": "911" if job.priority else "officer",
                "priority": job.priority or 3,
                "x": round(job.at[0], 3),
                "y": round(job.at[1], 3),
            }
            | dict(
                zip(
                    ("received", "dispatched", "en_route", "arrived", "cleared"), times, strict=True
                )
            )
        )
    return rows


def write_table(path: Path, rows: list[dict[str, Any]]) -> None:
    with path.open("w", newline="") as file:
        writer = csv.DictWriter(file, list(rows[0]), lineterminator="\n")
        writer.writeheader()
        writer.writerows(rows)


def ring_of(area: Area) -> list[Point]:
    corners = [(0, 0), (1, 0), (1, 1), (0, 1), (0, 0)]
    return [((area[0] + x) * SIDE, (area[1] + y) * SIDE) for x, y in corners]


def write_areas(path: Path) -> None:
    """Write the areas as a table with outlines, in miles."""
    rings = {name_of(a): ", ".join(f"{x:g} {y:g}" for x, y in ring_of(a)) for a in AREAS}
    write_table(path, [{"id": id, "outline": f"POLYGON (({ring}))"} for id, ring in rings.items()])


def scenario(name: str) -> dict[str, object]:
    """Return a redrawing as a deck's scenario."""
    moves: dict[str, list[str]] = {}
    for area, beat in REDRAWINGS[name].items():
        if beat != TODAY[area]:
            moves.setdefault(f"A1{beat}", []).append(name_of(area))
    return {"name": name, "reassign": moves}


def _foreseen(seed: int, folder: Path) -> list[tuple[float, float]]:
    """The same figures by the deck that eight weeks of log give: today's, and each redrawing's."""

    def hypercube(*words: str) -> str:
        command = [sys.executable, "-m", "hypercube_cli", *words]
        return subprocess.run(
            command, cwd=folder, check=True, capture_output=True, text=True
        ).stdout

    write_table(folder / "log.csv", log_rows(simulate(TODAY, 56, seed), TODAY))
    write_areas(folder / "areas.csv")
    hypercube("calls", "log.csv", "--atoms", "areas.csv", "--coordinates", "mile", "-o", "d.yaml")
    with (folder / "d.yaml").open("a") as deck:
        deck.write(f"scenarios: {json.dumps(list(map(scenario, REDRAWINGS)))}\n")
    runs = hypercube("run", "d.yaml", "-f", "json").splitlines()
    regions = [json.loads(run)["region"] for run in runs]
    return [(region["travel_minutes"], region["interdistrict"]) for region in regions]


def main() -> None:
    today, *truths = (figures(plan, 12_000, 0) for plan in (TODAY, *REDRAWINGS.values()))
    with tempfile.TemporaryDirectory() as folder:
        decks = [_foreseen(seed, Path(folder)) for seed in range(1, 6)]
    for at, measure in enumerate(("travel", "out of beat")):
        print(f"{measure}: {today[at]:.3f}; decks", *(f"{deck[0][at]:.3f}" for deck in decks))
        for number, (name, truth) in enumerate(zip(REDRAWINGS, truths, strict=True), 1):
            change = truth[at] - today[at]
            misses = [(deck[number][at] - deck[0][at]) / change - 1 for deck in decks]
            print(f"  {name}: {change:+.4f}; missed by", *(f"{miss:+.0%}" for miss in misses))


if __name__ == "__main__":
    main()
