"""Service time as time on scene plus the travel that the solution itself implies."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from hypercube_cli.errors import NoResultError
from hypercube_cli.model.dispatch import Ranking
from hypercube_cli.model.notes import Note, NoteKind
from hypercube_cli.model.study import Study
from hypercube_cli.solvers.fixed_point import Extrapolation
from hypercube_cli.solvers.measures import analytic_flows
from hypercube_cli.solvers.on_scene.slowing_queue import SlowingQueue
from hypercube_cli.solvers.solution import Solution
from hypercube_cli.util.arrays import Floats, ratio, shares
from hypercube_cli.util.front_end import option

TOLERANCE_MINUTES = 1e-6
MOST_ROUNDS = 300
# With less than a tenth to spare in the saturated fleet, the report calls the wait rough.
ROUGH_LOAD = 0.9
# A round need be no more precise than its service times. Its *slack* multiplies the solver's
# tolerance, and follows the last round's disagreement. It always shrinks, so that the estimates'
# own errors cannot keep the rounds apart. Below the least, this round is likely to be the last.
FIRST_SLACK, LEAST_SLACK, SLACK_KEPT = 3e8, 30.0, 0.25


@dataclass(frozen=True, eq=False)
class Jobs:
    """What a study alone cannot say of its units' work."""

    uneven_minutes: Floats | None = None  # [atom, unit]: work beyond the unit's usual time on scene
    queued_trips: tuple[Floats, Floats] | None = None  # [unit]: their mean, and their mean square
    tolerance_minutes: float = TOLERANCE_MINUTES


def solve_with_travel(
    study: Study,
    ranking: Ranking,
    jobs: Jobs,
    solve: Callable[[Study], Solution],
    estimate: Callable[[Study, float], Solution | None] | None = None,
) -> tuple[Study, Solution]:
    """Return the study with its whole service times, and its solution.

    Each round solves, and adds each unit's mean trip to its time on scene, until the two agree.
    `solve` is always given a zero queue. `estimate` may stand in for `solve`, with some slack, in
    any round but the last.
    """
    queue = SlowingQueue(study, ranking, jobs.queued_trips) if study.queues else None
    on_scene = np.array([unit.service_minutes for unit in study.units])
    adds = np.array([unit.adds_travel for unit in study.units])
    minutes, extrapolation, share = on_scene, Extrapolation(memory=4), study.geography.call_share
    slack = FIRST_SLACK
    for rounds in range(1, MOST_ROUNDS + 1):
        trial = _with_service(study, minutes, queues=False)
        rough = estimate(trial, slack) if estimate and slack > LEAST_SLACK else None
        solution = rough or solve(trial)
        sent = share @ solution.immediate
        trips = adds * _trips(sent, share @ (solution.immediate * study.unit_minutes))
        implied = on_scene + trips
        if jobs.uneven_minutes is not None:
            implied += _trips(sent, share @ (solution.immediate * jobs.uneven_minutes))
        if queue:
            lingering = queue.lingering_minutes(shares(sent) @ minutes, shares(sent) @ trips)
            implied = np.maximum(
                implied + adds * lingering * sent.sum() / (sent @ adds or 1), on_scene / 2
            )
        disagreement = float(np.abs(implied - minutes).max())
        slack = min(SLACK_KEPT * slack, disagreement / jobs.tolerance_minutes)
        if disagreement <= jobs.tolerance_minutes and rough is None:
            solution = replace(solution, record={**solution.record, "service_rounds": rounds})
            if queue is None:
                return _with_service(study, minutes), solution
            solution = replace(queue.added_to(solution), notes=queue_notes(queue.full_load))
            flows = analytic_flows(study, solution)
            trips = adds * _trips(share @ flows.taken, share @ flows.minutes)
            return _with_service(study, on_scene + trips), solution
        # Rounded, so that identical units stay identical and are still counted together.
        guess = extrapolation.next(implied, implied - minutes)
        minutes = np.clip(guess, implied / 1.5, implied * 1.5).round(9)
    raise NoResultError(
        f"service and travel times did not agree after {MOST_ROUNDS} rounds. "
        f"Give service_minutes, or use {option('solver', 'simulation')}."
    )


def _trips(sent: Floats, minutes: Floats) -> Floats:
    return np.nan_to_num(ratio(minutes, sent)).round(9)


def _with_service(study: Study, minutes: Floats, **changes: bool) -> Study:
    pairs = zip(study.units, minutes.tolist(), strict=True)
    return study.with_units_in_place(
        [replace(unit, service_minutes=own) for unit, own in pairs], **changes
    )


def queue_notes(full_load: float) -> tuple[Note, ...]:
    """Return a note if the load, while every call comes from the queue, makes the wait rough."""
    if full_load <= ROUGH_LOAD:
        return ()
    text = (
        f"Once calls wait, their longer trips load the units to {full_load:.1%} of what they "
        "can serve. So near overload, the wait and saturation are rough: check them by simulation."
    )
    return (Note(NoteKind.ROUGH, text),)
