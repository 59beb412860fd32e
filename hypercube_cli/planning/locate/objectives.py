"""Choosing stations: the classic objectives, and the hypercube model's own."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from hypercube_cli.model.study import Study
from hypercube_cli.optimize.time_budget import Budget
from hypercube_cli.planning.locate import classic, maranzana, swaps
from hypercube_cli.planning.locate.fleet import assign_units, study_with
from hypercube_cli.planning.locate.hypercube_search import Search
from hypercube_cli.planning.locate.problem import Choice, Problem
from hypercube_cli.planning.locate.request import QUEUEING, LocateRequest

CLASSIC: dict[str, Callable[[Problem, Budget], Choice]] = {
    "median": classic.median,
    "center": classic.center,
    "cover": classic.cover,
    "max-cover": classic.max_cover,
    "expected-cover": classic.expected_cover,
    "maranzana": maranzana.maranzana,
    "redist": maranzana.redist,
}
# The share of the time limit that each start of the hypercube search may take.
START_SHARE, TRAVEL_SHARE = 0.12, 0.4


@dataclass(frozen=True)
class Proposal:
    study: Study
    value: float
    gap: float  # NaN for a heuristic
    confirmed: bool = False  # the hypercube objective's value is the exact solver's
    own_districts: bool = False  # they are not simply the nearest atoms


def propose(problem: Problem, request: LocateRequest, budget: Budget) -> Proposal:
    objective = request.objective
    if objective != "cover":
        problem.check()
    if objective == QUEUEING:
        return _by_queueing(problem, request.by_coverage, request.seed, budget)
    choice = CLASSIC[objective](problem, budget)
    station_of = None if choice.station_of is None else problem.places[choice.station_of]
    study = study_with(problem.study, assign_units(problem, choice.plan), station_of)
    return Proposal(study, choice.value, choice.gap, own_districts=station_of is not None)


def _by_queueing(problem: Problem, by_coverage: bool, seed: int, budget: Budget) -> Proposal:
    plans = []
    is_smooth = by_coverage and problem.study.has_real_service
    if is_smooth:  # its programs are too slow to serve as starts
        costs = (swaps.late(problem, busy) for busy in (problem.busy, 0.0))
        plans += [swaps.searched(problem, cost, budget) for cost in costs]
    by_reach = by_coverage and not is_smooth
    for name in ("expected-cover", "max-cover") if by_reach else ("median",):
        with budget.part(START_SHARE):
            plans.append(CLASSIC[name](problem, budget).plan)
    if by_reach:  # short trips keep units near their own calls, which is good for coverage too
        with budget.part(TRAVEL_SHARE):
            plans.append(problem.plan_of(_by_queueing(problem, False, seed, budget).study.units))
    if problem.current.sum() == problem.units and problem.allows(problem.current):
        plans.append(problem.current)
    search = Search(problem, by_coverage, seed, budget)
    found = search.run(plans)
    study = study_with(problem.study, search.settled(found.units))
    return Proposal(study, found.value, np.nan, found.confirmed)
