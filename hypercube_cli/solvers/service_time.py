"""Service time as time on scene plus the travel that the solution itself implies."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from hypercube_cli.errors import NoResultError
from hypercube_cli.model.study import Study
from hypercube_cli.solvers.result import RunResult
from hypercube_cli.util.arrays import Floats
from hypercube_cli.util.front_end import option

TOLERANCE_MINUTES = 1e-6
MOST_ROUNDS = 300


def solve_with_travel(study: Study, solve: Callable[[Study], RunResult]) -> RunResult:
    """Solve, add each unit's mean travel to its time on scene, and repeat until they agree."""
    on_scene = np.array([unit.service_minutes for unit in study.units])
    adds = np.array([unit.adds_travel for unit in study.units])
    minutes = on_scene
    for rounds in range(1, MOST_ROUNDS + 1):
        pairs = zip(study.units, minutes.tolist(), strict=True)
        result = solve(replace(study, units=tuple(replace(u, service_minutes=m) for u, m in pairs)))
        # Rounded, so that identical units stay identical and are still counted together.
        implied = on_scene + adds * np.nan_to_num(result.units["travel_minutes"]).round(9)
        if np.abs(implied - minutes).max() <= TOLERANCE_MINUTES:
            result.units["service_minutes"] = minutes
            return replace(result, solver={**result.solver, "service_rounds": rounds})
        minutes = implied
        if study.queues and study.calls_per_hour >= (60 / minutes).sum():
            minutes = _under_full_load(study, on_scene + adds * _queued_trips(study))
    raise NoResultError(
        f"service and travel times did not agree after {MOST_ROUNDS} rounds. "
        f"Give service_minutes, or use {option('solver', 'simulation')}."
    )


def _queued_trips(study: Study) -> Floats:
    geography = study.geography
    trips = geography.minutes_from_last_call() if geography.atom_to_atom else study.unit_minutes
    return geography.call_share @ trips


def _under_full_load(study: Study, minutes: Floats) -> Floats:
    """The service times when every call has queued, which decide whether the units keep up."""
    if study.calls_per_hour >= (capacity := (60 / minutes).sum()):
        raise NoResultError(
            f"with travel added the queue grows without end: {study.calls_per_hour:g} calls an "
            f"hour arrive, and the units can serve at most {capacity:.4g}. "
            "Add units, or use queue: zero."
        )
    return minutes
