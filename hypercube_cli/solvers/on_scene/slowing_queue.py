"""Add a queue to a zero-queue solution, where service is time on scene plus the trip.

A queued call is reached from the last one's scene, which is usually much further than the nearest
free unit. So service slows just when the fleet is full. `levels` says how much more often, and for
how long, calls then wait; the hypercube model still says who goes where.
"""

from dataclasses import replace

import numpy as np

from hypercube_cli.errors import NoResultError
from hypercube_cli.model.dispatch import Ranking
from hypercube_cli.model.study import Study
from hypercube_cli.solvers.erlang import log_busy_distribution
from hypercube_cli.solvers.on_scene.levels import Levels, solve_levels, trips_of
from hypercube_cli.solvers.solution import Queue, Solution, with_backlog
from hypercube_cli.util.arrays import Floats, shares, slabs

# The spread of queued trips is taken from trips that start at this many atoms.
ORIGINS_SAMPLED = 64
NEWTON_STEPS = 50
LEAST_POWER, MOST_POWER, HALVINGS = 0.2, 5.0, 40


class SlowingQueue:
    """The queue of a study whose service includes travel.

    Raises `NoResultError` if the units cannot keep up once every call comes from the queue.
    """

    def __init__(
        self, study: Study, ranking: Ranking, queued_trips: tuple[Floats, Floats] | None = None
    ) -> None:
        self.rate = study.calls_per_hour / 60
        self.adds = np.array([unit.adds_travel for unit in study.units])
        trips, square = queued_trips or trips_to_queued_calls(study)
        # [unit]: services a minute, while every call comes from the queue
        self.full_rates = 1 / (60 / study.service_per_hour + self.adds * trips)
        self.full_load = float(self.rate / self.full_rates.sum())
        if self.full_load >= 1:
            raise NoResultError(
                f"with travel added the queue grows without end: {study.calls_per_hour:g} calls an "
                f"hour arrive, and once calls wait the units can serve at most "
                f"{60 * self.full_rates.sum():.4g}. Add units, or use queue: zero."
            )
        weights = shares(self.full_rates) * self.adds
        self.queued_trip, self.queued_square = float(weights @ trips), float(weights @ square)
        self.scene_minutes = len(study.units) / self.full_rates.sum() - self.queued_trip
        self.trip_by_busy = _trip_by_number_busy(study, ranking)
        self.levels: Levels | None = None
        self.offered = 0.0  # the load of the zero queue that is as busy while some unit is free

    def lingering_minutes(self, service_minutes: float, immediate_trip: float) -> float:
        """Return the minutes to add to a zero queue's service, for jobs left by the queue.

        Long jobs from the queue are still under way after it has emptied. The arguments are the
        zero queue's mean service and mean trip, in minutes.
        """
        offered = self.rate * service_minutes
        chances = _unsaturated(offered, len(self.adds))
        by_busy = _bent(self.trip_by_busy, chances, immediate_trip)
        trips = trips_of(by_busy, self.queued_trip, self.queued_square)
        self.levels = solve_levels(self.rate, self.scene_minutes, trips, self.levels)
        self.offered = _offered_for(self.levels.unsaturated, offered)
        return self.offered / self.rate - self.scene_minutes - immediate_trip

    def added_to(self, solution: Solution) -> Solution:
        """Return the zero-queue solution with this queue added, after `lingering_minutes`.

        Its odds of saturation grow by the ratio of the levels' odds to Erlang's.
        """
        assert self.levels is not None
        *free, full = log_busy_distribution(self.offered, len(self.adds), queues=False)
        log_growth = self.levels.log_odds_of_waiting - (full - np.logaddexp.reduce(free))
        backlog = solution.saturation * np.expm1(min(log_growth, 600))
        capacity = 60 * (self.rate + 1 / self.levels.queued_wait_minutes)
        queue = Queue(shares(self.full_rates), capacity)
        return replace(with_backlog(solution, float(backlog)), queue=queue)


def trips_to_queued_calls(study: Study) -> tuple[Floats, Floats]:
    """Return two arrays [unit]: the mean minutes of a trip to a queued call, and the mean square.

    The trip starts at the last call's scene if travel between atoms is known, and otherwise at the
    unit's own place.
    """
    geography, share = study.geography, study.geography.call_share
    if not geography.atom_to_atom:
        return share @ study.unit_minutes, share @ study.unit_minutes**2
    origins, weights = geography.job_ends(share)
    if len(origins) > ORIGINS_SAMPLED and geography.stand_ins is None:
        evenly = (np.arange(ORIGINS_SAMPLED) + 0.5) / ORIGINS_SAMPLED
        origins, weights = np.searchsorted(np.cumsum(share), evenly), shares(np.ones_like(evenly))
    minutes, mean = geography.minutes_from(origins), share @ geography.minutes_from_last_call()
    square = weights @ minutes**2 @ share * (mean / (weights @ minutes @ share or 1)) ** 2
    return np.full(len(study.units), mean), np.full(len(study.units), square)


def _trip_by_number_busy(study: Study, ranking: Ranking) -> Floats:
    """[units busy]: the mean trip that counts as service, if the busy units were a random set."""
    units, share = len(study.units), study.geography.call_share
    adds = np.array([unit.adds_travel for unit in study.units])
    by_position = np.zeros(units)
    for atoms in slabs(*ranking.order.shape):
        minutes = np.take_along_axis(study.unit_minutes[atoms] * adds, ranking.order[atoms], 1)
        by_position += share[atoms] @ minutes
    busy, trips, reached = np.arange(units), np.zeros(units), np.ones(units)
    for position, trip in enumerate(by_position):
        also_busy = np.maximum(busy - position, 0) / (units - position)
        trips += reached * (1 - also_busy) * trip
        reached *= also_busy
    return trips


def _bent(by_busy: Floats, chances: Floats, mean: float) -> Floats:
    """Busy units cluster, so trips lengthen sooner than among random ones.

    The curve's ends, with all units free and with one free, stay. Its middle is raised to the power
    that gives the solution's own mean, and whatever that cannot reach is scaled.
    """
    first, rise = by_busy[0], by_busy[-1] - by_busy[0]
    if rise > 0:
        climbed, low, high = np.clip((by_busy - first) / rise, 0, 1), LEAST_POWER, MOST_POWER
        for _ in range(HALVINGS):
            power = (low * high) ** 0.5
            by_busy = first + rise * climbed**power
            low, high = (power, high) if chances @ by_busy > mean else (low, power)
    return by_busy * mean / (chances @ by_busy or 1)


def _unsaturated(offered: float, units: int) -> Floats:
    return np.exp(log_busy_distribution(offered, units - 1, queues=False))


def _offered_for(chances: Floats, offered: float) -> float:
    """The offered load at which Erlang's distribution has the same mean, by Newton's method."""
    busy = np.arange(len(chances))
    for _ in range(NEWTON_STEPS if len(chances) > 1 else 0):
        own = _unsaturated(offered, len(chances))
        step = (chances - own) @ busy / (own @ (busy - own @ busy) ** 2)
        offered *= float(np.exp(np.clip(step, -1, 1)))
        if abs(step) < 1e-12:
            break
    return offered
