"""A queue whose service slows as it fills, because trips lengthen when few units are free.

The units are taken to be alike, so the state is the *level*: the number of calls in the system. A
job is a trip, in Erlang stages, and then an exponential time on scene. Given the level, the jobs'
stages are taken to be independent. With p(n) the share of the jobs at level n that are in some
stage of a trip, m = min(n, N) jobs, and d(n) the rate at which calls leave, each stage balances:

    d(n) [m(n−1) p(n−1) + starts on arrival] + λ [(m(n+1) − 1) p(n+1) + starts from the queue]
        + m(n) γ p_before(n) = [λ m(n) + d(n) (m(n) − 1) + m(n) γ] p(n)

and d(n) is m(n) times the share on scene, over the time on scene. That is a tridiagonal system for
each stage, repeated until d settles. The levels then form a birth-and-death chain.
"""

from dataclasses import dataclass

import numpy as np

from hypercube_cli.errors import NoResultError
from hypercube_cli.solvers.fixed_point import Extrapolation
from hypercube_cli.util.arrays import Floats

STAGES = 6
TOLERANCE, MOST_PASSES = 1e-9, 400
# Levels are followed up to a queue of about FLEETS_QUEUED calls for each unit, plus CALLS_QUEUED.
# Beyond that, every job is taken to have come from the queue.
FLEETS_QUEUED, CALLS_QUEUED = 2, 20
SHORTEST_TRIP = 1e-6


@dataclass(frozen=True, eq=False)
class Trips:
    """Each trip has one of a few mean lengths; whatever chance is left over is of no trip."""

    minutes: Floats  # [length]
    on_arrival: Floats  # [length, units busy]: the chance of it, for a call that finds a unit
    from_queue: Floats  # [length]


@dataclass(frozen=True, eq=False)
class Levels:
    """The steady state of the number of calls in the system."""

    unsaturated: Floats  # [units busy]: its chance, given that some unit is free
    log_odds_of_waiting: float
    queued_wait_minutes: float  # of a call that waits
    leaving: Floats  # [level from 1]: d, in calls a minute


def trips_of(by_busy: Floats, queued_minutes: float, queued_square: float) -> Trips:
    """Return a mix of trip lengths that has the given means.

    `by_busy` is [units busy]: the mean minutes of a trip that starts at once. The other two are the
    mean and the mean square of a trip to a queued call.
    """
    shortest, longest = max(by_busy.min(), SHORTEST_TRIP), max(by_busy.max(), 2 * SHORTEST_TRIP)
    long = np.clip((by_busy - shortest) / max(longest - shortest, SHORTEST_TRIP), 0, 1)
    queued_minutes = max(queued_minutes, SHORTEST_TRIP)
    # Where queued trips vary more than the stages do, some are of no length and the rest longer.
    made = min(1.0, (1 + 1 / STAGES) * queued_minutes**2 / max(queued_square, 1e-300))
    return Trips(
        minutes=np.array([shortest, longest, queued_minutes / made]),
        on_arrival=np.array([1 - long, long, np.zeros_like(long)]),
        from_queue=np.array([0, 0, made]),
    )


def solve_levels(
    calls_per_minute: float, scene_minutes: float, trips: Trips, start: Levels | None = None
) -> Levels:
    """Return the steady state of the levels.

    Assumes that the fleet keeps up when all are busy. `start` is the answer to a similar question,
    from which the passes begin.
    """
    units = trips.on_arrival.shape[1]
    jobs = np.minimum(np.arange(1, (1 + FLEETS_QUEUED) * units + CALLS_QUEUED), units)
    leaving = jobs / (scene_minutes + trips.minutes @ trips.from_queue)
    logs, extrapolation = np.log(start.leaving if start else leaving), Extrapolation()
    for _ in range(MOST_PASSES):
        leaving = np.exp(logs)
        travelling = _share_travelling(calls_per_minute, jobs, leaving, trips)
        # In this form the new d stays positive, even if the share travelling passes one.
        change = -np.log(leaving * scene_minutes / jobs + travelling)
        if np.abs(change).max() < TOLERANCE:
            return _levels(calls_per_minute, leaving, units)
        logs = extrapolation.next(logs + change, change)
    raise NoResultError(
        f"the queue's levels did not settle in {MOST_PASSES} passes. "
        "Give service_minutes, or use the simulator."
    )


def _share_travelling(rate: float, jobs: Floats, leaving: Floats, trips: Trips) -> Floats:
    """[level from 1]. The trips' lengths are solved together, as one long tridiagonal system."""
    from scipy.linalg.lapack import dgttrf, dgttrs

    lengths, units = trips.on_arrival.shape
    stage_rate = jobs * STAGES / trips.minutes[:, None]  # [length, level]
    below = np.r_[0, leaving[1:] * jobs[:-1]]
    above = rate * (np.r_[jobs[1:], units] - 1.0)
    diagonal = rate * jobs + leaving * (jobs - 1) + stage_rate
    diagonal[:, -1] -= above[-1]  # the level above the last is like it
    above[-1] = 0
    *factors, _ = dgttrf(
        -np.tile(below, lengths)[1:], diagonal.ravel(), -np.tile(above, lengths)[:-1]
    )
    entering = np.zeros_like(diagonal)
    entering[:, :units] += leaving[:units] * trips.on_arrival
    entering[:, units - 1 :] += rate * trips.from_queue[:, None]
    travelling = np.zeros(len(jobs))
    for _ in range(STAGES):
        share = dgttrs(*factors, entering.ravel())[0].reshape(entering.shape)
        travelling += share.sum(axis=0)
        entering = stage_rate * share
    return travelling


def _levels(rate: float, leaving: Floats, units: int) -> Levels:
    logs = np.r_[0, np.cumsum(np.log(rate / leaving))]
    free, full = logs[:units], logs[units:]
    # Past the last level the chances fall geometrically.
    ratio = min(rate / leaving[-1], 1 - 1e-9)
    weights, waiting = np.exp(full - full.max()), np.arange(len(full), dtype=float)
    weights[-1] /= 1 - ratio
    waiting[-1] += ratio / (1 - ratio)
    log_free = np.logaddexp.reduce(free)
    return Levels(
        unsaturated=np.exp(free - log_free),
        log_odds_of_waiting=float(full.max() + np.log(weights.sum()) - log_free),
        queued_wait_minutes=float(weights @ waiting / weights.sum() / rate),
        leaving=leaving,
    )
