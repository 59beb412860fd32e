"""The Patrol Car Allocation Model (Walker 1975, II.F).

Each hour of a command is an M/M/N queue with three priorities, in its steady state. Other work
takes a share of the cars away, so N need not be whole. Travel follows the square-root law.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from hypercube_cli.planning.sqrt_law import PATROLLING, distance_miles
from hypercube_cli.solvers.erlang import erlang_c
from hypercube_cli.solvers.priority_waits import cobham_minutes
from hypercube_cli.util.arrays import Flags, Floats, Ints, ratio

PRIORITIES = 3
WAITS = tuple(f"wait_{level + 1}_minutes" for level in range(PRIORITIES))
# The law has no bound as the last car goes. Two random points of a unit square are this far apart.
LONGEST_MEAN_TRIP = 2 / 3
# Above this share of the cars left for calls, a queue takes many hours to reach its steady state.
NEAR_OVERLOAD = 0.9
# Each measure's key, by the name that options give it.
MEASURES = {
    "utilization": "utilization",
    "available": "available",
    "patrol": "patrol_passings_per_hour",
    "queued": "queued",
    "wait": "wait_minutes",
    **{f"wait-{level}": key for level, key in enumerate(WAITS, start=1)},
    "travel": "travel_minutes",
    "response": "response_minutes",
}


class Tour(NamedTuple):
    """One command's shift on one day."""

    command: str
    day: str  # on which it starts
    name: str


@dataclass(frozen=True)
class Standard:
    """A limit on a measure: the most that it may be if `is_most`, and otherwise the least."""

    key: str
    limit: float
    is_most: bool


@dataclass(frozen=True, eq=False)
class Week:
    """Every command's calls and geography, hour by hour.

    Arrays are [slot]: each hour of each tour, tour by tour. NaN stands for a figure that was not
    given.
    """

    tours: Sequence[Tour]
    lengths: Ints  # [tour], in hours
    calls_per_hour: Floats
    service_minutes: Floats
    priority_shares: Floats  # [slot, priority]
    area: Floats
    street_miles: Floats
    speed_mph: Floats
    patrol_mph: Floats
    # The share of the cars' time on other work is other_work + slope × their share on calls.
    other_work: Floats
    other_work_slope: Floats
    tours_without_rates: int  # they are left out

    @cached_property
    def starts(self) -> Ints:
        return np.cumsum(self.lengths) - self.lengths

    def hourly(self, cars: Ints) -> dict[str, Floats]:
        """Return each measure as [slot], for `cars` [tour].

        An hour whose calls outrun its cars has infinite waits.
        """
        fielded = np.repeat(cars, self.lengths)
        offered = self.calls_per_hour * self.service_minutes / 60
        effective = fielded * (1 - self.other_work) - self.other_work_slope * offered
        effective = np.clip(effective, 0, fielded)
        keeps_up, available = effective > offered, np.maximum(0, effective - offered)
        queued, servers = erlang_c(offered, effective), np.where(keeps_up, effective, offered + 1)

        def wait(ahead: Floats | float, through: Floats | float) -> Floats:
            load = offered / servers
            minutes = cobham_minutes(servers / self.service_minutes, ahead * load, through * load)
            return np.where(keeps_up, queued * minutes, np.inf)

        through = np.cumsum(self.priority_shares, axis=1).T
        waits, mean_wait = map(wait, through - self.priority_shares.T, through), wait(0, 1)
        miles = distance_miles(PATROLLING.closest, self.area, np.maximum(available, 1))
        travel = np.minimum(miles, LONGEST_MEAN_TRIP * np.sqrt(self.area)) * 60 / self.speed_mph
        return {
            "utilization": ratio(offered, fielded),
            "available": available,
            "patrol_passings_per_hour": available * self.patrol_mph / self.street_miles,
            "queued": queued,
            "wait_minutes": mean_wait,
            **dict(zip(WAITS, waits, strict=True)),
            "travel_minutes": travel,
            "response_minutes": mean_wait + travel,
        }

    def near_overload(self, cars: Ints) -> Flags:
        """[tour]: in some hour the cars only just keep up."""
        available = self.hourly(cars)["available"]
        offered = self.calls_per_hour * self.service_minutes / 60
        tight = (available > 0) & (offered >= NEAR_OVERLOAD * (offered + available))
        return np.logical_or.reduceat(tight, self.starts)

    def hides_bad_hours(self, cars: Ints, standards: Sequence[Standard]) -> Flags:
        """[tour]: its average meets the standards, but some hour does not."""
        on_average = self.meets(cars, standards, every_hour=False)
        return on_average & ~self.meets(cars, standards, every_hour=True)

    def on_every_tour(self, cars: int) -> Ints:
        return np.full(len(self.tours), cars)

    def can_give(self, key: str) -> bool:
        """Whether the tables hold all that a measure needs."""
        plenty = self.on_every_tour(1 << 60)
        return not np.isnan(self.hourly(plenty)[key]).any()

    def weights(self, key: str, cars: Ints) -> Floats:
        """[slot]: what a measure is averaged over."""
        if key in WAITS:
            return self.calls_per_hour * self.priority_shares[:, WAITS.index(key)]
        if key in ("available", "patrol_passings_per_hour"):
            return np.ones(len(self.area))
        return np.repeat(cars, self.lengths) * 1.0 if key == "utilization" else self.calls_per_hour

    def sums(self, key: str, cars: Ints, values: Floats) -> tuple[Floats, Floats]:
        """[tour]: the weighted sum of hourly values, and that of the weights."""
        weights = self.weights(key, cars)
        weighted = np.where(weights == 0, 0, values) * weights
        return np.add.reduceat(weighted, self.starts), np.add.reduceat(weights, self.starts)

    def averages(self, cars: Ints, group_of: Ints) -> dict[str, Floats]:
        """[group], for any grouping of the tours."""
        return {
            key: ratio(*(np.bincount(group_of, part) for part in self.sums(key, cars, values)))
            for key, values in self.hourly(cars).items()
        }

    def meets(self, cars: Ints, standards: Sequence[Standard], every_hour: bool) -> Flags:
        """Return [tour]: whether the cars meet the standards, and keep up in every hour."""
        hourly = self.hourly(cars)
        fails = np.logical_or.reduceat(hourly["available"] <= 1e-9, self.starts)
        for standard in standards:
            values, weights = hourly[standard.key], self.weights(standard.key, cars)
            if every_hour:
                values = np.where(weights > 0, values, np.nan)
            else:
                values = ratio(*self.sums(standard.key, cars, values))
            over = (values - standard.limit) * (1 if standard.is_most else -1)
            beyond = over > 1e-12 * standard.limit
            fails |= np.logical_or.reduceat(beyond, self.starts) if every_hour else beyond
        return ~fails
