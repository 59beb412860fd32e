"""Three changes that a planner might ask about, and what each truly does.

The changes are drawn by seeded rules that look only at the town. A site is a corner on a half-mile
lattice, at least 0.75 mile from any station.

close   Any station whose loss has a real effect.
open    One new unit, with the mean turnout, at any of the tenth of the sites that save the most
        driving in the idle town, where every call gets its first-due station.
move    Any station, with its units, to a site within 1.25 miles, with a real effect. A coin
        chooses between the moves that help and those that harm, where there are both.

A percentage of a net change near zero means nothing. So an effect is real if it is at least 3
seconds, and at least a third of the idle town's gains and losses added together. That must hold
both of the idle town's mean drive and of the mean arrival in a trial of 15,000 calls.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import chain
from typing import NamedTuple

import numpy as np

from benchmarks.street_towns.service import Calls, answer, draw_calls
from benchmarks.street_towns.town import Town, Unit

QUESTIONS = ("close", "open", "move")
NEW_UNIT, NEW_STATION = "E99", "S99"
REAL_EFFECT = 0.05  # minutes
TRIAL_CALLS, BATCH_CALLS, BLOCKS, MOST_BATCHES = 15_000, 50_000, 50, 40


class Change(NamedTuple):
    """A station that leaves its place, a corner that gains one, or both for a move."""

    station: str | None = None
    corner: int | None = None


@dataclass(frozen=True)
class Truth:
    """Mean minutes from dispatch to the first unit on scene, on the same calls."""

    before: float
    after: float
    standard_error: float  # of the change
    calls: np.ndarray  # for each corner: the calls simulated there
    before_at: np.ndarray  # for each corner; NaN where no call fell
    after_at: np.ndarray

    @property
    def change(self) -> float:
        return self.after - self.before


def changed(town: Town, change: Change) -> Town:
    """The town after a change.

    A corner keeps its drawn station until that station leaves or moves, or a new or moved station
    is quicker. It then goes to the quickest station.
    """
    if change.corner is None:
        units = [unit for unit in town.units if unit.station != change.station]
    elif change.station is None:
        turnout = float(np.mean([unit.turnout for unit in town.units]))
        units = [*town.units, Unit(NEW_UNIT, NEW_STATION, change.corner, turnout)]
    else:
        units = [
            unit._replace(corner=change.corner) if unit.station == change.station else unit
            for unit in town.units
        ]
    after = replace(town, units=tuple(units), drawn=None)
    if town.drawn is None:
        return after
    redrawn = town.drawn == change.station
    if change.corner is not None:
        redrawn |= town.streets.trips([change.corner])[0] < idle_drives(town) - 1e-9
    trips = town.streets.trips(list(after.stations.values()))
    quickest = np.array(list(after.stations))[trips.round(9).argmin(axis=0)]
    return replace(after, drawn=np.where(redrawn, quickest, town.drawn))


def idle_drives(town: Town) -> np.ndarray:
    """The minutes of driving to each corner from its first-due station."""
    trips = town.streets.trips(list(town.stations.values()))
    if town.drawn is None:
        return trips.min(axis=0)
    first_due = (town.drawn[:, None] == list(town.stations)).argmax(axis=1)
    return trips[first_due, np.arange(len(first_due))]


def questions(town: Town) -> dict[str, Change]:
    """The town's change for each of the `QUESTIONS`, by the rules above."""
    rng, xy, today = town.random(2), town.streets.xy, idle_drives(town)
    names = list(town.stations)
    miles = np.array([np.hypot(*(xy - xy[corner]).T) for corner in town.stations.values()])
    on_lattice = (np.rint(xy * 10) % 5 == 2).all(axis=1)
    sites = np.flatnonzero(on_lattice & (miles.min(axis=0) >= 0.75)).tolist()
    trial = draw_calls(town, TRIAL_CALLS / town.calls_per_hour / 168, rng)
    before = _arrivals(town, town, trial).mean()

    def real(changes: list[Change], sign: int) -> Iterator[Change]:
        """In random order, those that really add to the mean (sign 1) or take from it (-1)."""
        for index in rng.permutation(len(changes)):
            after = changed(town, changes[index])
            minutes = idle_drives(after) - today
            least = max(REAL_EFFECT, town.demand @ abs(minutes) / 3)
            if (
                sign * town.demand @ minutes >= least
                and sign * (_arrivals(town, after, trial).mean() - before) >= least
            ):
                yield changes[index]

    savings = np.maximum(today - town.streets.trips(sites), 0) @ town.demand
    best = np.argsort(-savings, kind="stable")[: 1 + len(sites) // 10]
    moves = [Change(names[old], sites[new]) for old, new in np.argwhere(miles[:, sites] <= 1.25)]
    coin = rng.choice([-1, 1])
    return {
        "close": next(real([Change(name) for name in names], 1)),
        "open": Change(None, sites[rng.choice(best)]),
        "move": next(chain(real(moves, coin), real(moves, -coin))),
    }


def _arrivals(town: Town, plan: Town, calls: Calls) -> np.ndarray:
    """Each call's minutes to the first arrival. The plan's units are absent when the town's are."""
    first = answer(plan, calls, [unit.id for unit in town.units] + [NEW_UNIT]).first_arrivals()
    return first.arrived - first.dispatched


def truth(town: Town, change: Change, precision: float = 0.02) -> Truth:
    """Simulate both plans on the same calls, until the change's standard error is that share of it.

    The standard error comes from blocks of about 1,000 consecutive calls. The simulation stops at
    two million calls, however large the error still is.
    """
    plans = town, changed(town, change)
    corners = len(town.demand)
    counts, sums, blocks = np.zeros(corners, dtype=int), np.zeros((2, corners)), []
    for batch in range(MOST_BATCHES):
        calls = draw_calls(town, BATCH_CALLS / town.calls_per_hour / 168, town.random(3, batch))
        before, after = (_arrivals(town, plan, calls) for plan in plans)
        counts += np.bincount(calls.corner, minlength=corners)
        sums += [np.bincount(calls.corner, minutes, corners) for minutes in (before, after)]
        blocks += [block.mean() for block in np.array_split(after - before, BLOCKS)]
        error = float(np.std(blocks, ddof=1) / np.sqrt(len(blocks)))
        if error <= precision * abs(np.mean(blocks)):
            break
    means = (sums.sum(axis=1) / counts.sum()).tolist()
    return Truth(*means, error, counts, *(sums / np.where(counts, counts, np.nan)))
