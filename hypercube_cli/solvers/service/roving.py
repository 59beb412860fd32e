"""A part whose units rove. They are alike, so its state is the number of them that are busy."""

import numpy as np

from hypercube_cli.model.study import Study
from hypercube_cli.solvers.erlang import log_busy_distribution
from hypercube_cli.solvers.on_scene.levels import solve_levels, trips_of
from hypercube_cli.solvers.on_scene.rounds import MOST_ROUNDS, TOLERANCE_MINUTES, Jobs, queue_notes
from hypercube_cli.solvers.solution import Queue, Solution
from hypercube_cli.util.arrays import Floats, shares


def solve_roving(study: Study, jobs: Jobs, trips: Floats) -> tuple[Solution, Floats]:
    """Return the solution, and [units free]: the chance that a call finds so many.

    `trips` is [units free]: the mean minutes for which the trip of a job that starts at once keeps
    its unit busy. Assumes that the units are alike, and that they keep up with any queue.
    """
    assert jobs.queued_trips is not None
    units, rate, by_busy = len(study.units), study.calls_per_hour / 60, trips[:0:-1]
    stay, even = study.units[0].service_minutes, shares(np.ones(units))
    queued_trip, queued_square = (float(own[0]) for own in jobs.queued_trips)
    queue = None
    if study.queues:
        levels = solve_levels(rate, stay, trips_of(by_busy, queued_trip, queued_square))
        odds = np.array([0, levels.log_odds_of_waiting])
        some_free, none_free = np.exp(odds - np.logaddexp.reduce(odds))
        busy = np.r_[some_free * levels.unsaturated, none_free]
        queue = Queue(even, 60 * (rate + 1 / levels.queued_wait_minutes))
    else:
        busy = _busy_without_queue(rate, stay, by_busy)
    minutes = busy[:-1] @ (stay + by_busy) + busy[-1] * (stay + queued_trip) * study.queues
    solution = Solution(
        workload=rate * minutes * even,
        immediate=np.tile(busy[:-1].sum() * even, (study.geography.atom_count, 1)),
        saturation=float(busy[-1]),
        record={"method": "exact", "states": units + 1, "iterations": 1, "residual": 0.0},
        queue=queue,
        notes=queue_notes(rate * (stay + queued_trip) / units) if study.queues else (),
    )
    return solution, busy[::-1]


def _busy_without_queue(rate: float, stay: float, by_busy: Floats) -> Floats:
    """[units busy]: Erlang's distribution, for jobs with the mean trip that it implies."""
    trip = by_busy[0]
    for _ in range(MOST_ROUNDS):
        busy = np.exp(log_busy_distribution(rate * (stay + trip), len(by_busy), queues=False))
        trip, last = shares(busy[:-1]) @ by_busy, trip
        if abs(trip - last) <= TOLERANCE_MINUTES:
            break
    return busy
