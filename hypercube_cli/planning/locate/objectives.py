"""Choosing stations: the classic objectives, and the hypercube model's own."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from hypercube_cli.errors import NoResultError
from hypercube_cli.model.study import Study
from hypercube_cli.optimize.time_budget import Budget
from hypercube_cli.planning.locate import integer_programs, maranzana, swaps
from hypercube_cli.planning.locate.fleet import assign_units, study_with
from hypercube_cli.planning.locate.harm import DistrictLimit
from hypercube_cli.planning.locate.hypercube_search import Search
from hypercube_cli.planning.locate.problem import Choice, Problem
from hypercube_cli.planning.locate.quick import quick_plan
from hypercube_cli.planning.locate.request import QUEUEING, LocateRequest
from hypercube_cli.planning.locate.scoring import Scoring
from hypercube_cli.util.arrays import Ints

CLASSIC: dict[str, Callable[[Problem, Budget], Choice]] = {
    "median": integer_programs.median,
    "center": integer_programs.center,
    "cover": integer_programs.cover,
    "max-cover": integer_programs.max_cover,
    "expected-cover": integer_programs.expected_cover,
    "maranzana": maranzana.maranzana,
    "redist": maranzana.redist,
}
# The share of the time limit that each start of the hypercube search may take.
START_SHARE, TRAVEL_SHARE = 0.12, 0.4
# Up to so many atoms × candidates, it starts from the exact objectives' plans.
MOST_PAIRS_FOR_EXACT_STARTS = 40_000


@dataclass(frozen=True)
class Proposal:
    study: Study
    value: float  # NaN for the hypercube objective, until the plan is scored
    gap: float  # NaN for a heuristic
    confirmed: bool = False  # the hypercube objective's value is the exact solver's
    own_districts: bool = False  # they are not simply the nearest atoms


def propose(problem: Problem, request: LocateRequest, scoring: Scoring, budget: Budget) -> Proposal:
    objective = request.objective
    if objective != "cover":
        problem.check()
    if objective == QUEUEING:
        limit = DistrictLimit.asked_in(request)
        return _by_queueing(problem, request.by_coverage, request.seed, scoring, budget, limit)
    choice = CLASSIC[objective](problem, budget)
    station_of = None if choice.station_of is None else problem.places[choice.station_of]
    study = study_with(problem.study, assign_units(problem, choice.plan), station_of)
    return Proposal(study, choice.value, choice.gap, own_districts=station_of is not None)


def _by_queueing(
    problem: Problem,
    by_coverage: bool,
    seed: int,
    scoring: Scoring,
    budget: Budget,
    limit: DistrictLimit | None,
) -> Proposal:
    plans = _starts(problem, by_coverage, budget)
    is_small = _has_exact_starts(problem)
    if by_coverage and is_small and not problem.study.has_real_service:
        # Short trips keep units near their own calls, which is good for coverage too.
        with budget.part(TRAVEL_SHARE):
            by_travel = _by_queueing(problem, False, seed, scoring, budget, limit)
        plans.append(problem.plan_of(by_travel.study.units))
    if limit and problem.units != len(problem.study.units):
        # The plan that moves no unit is the likeliest to be within the limit.
        with suppress(NoResultError), budget.part(START_SHARE):
            staying = replace(problem, most_moves=0)
            staying.check()
            plans.append(quick_plan(staying, budget))
    if problem.current.sum() == problem.units and problem.allows(problem.current):
        plans.append(problem.current)
    search = Search(
        problem, plans, scoring, budget, by_coverage=by_coverage, seed=seed, limit=limit
    )
    return Proposal(search.run(), np.nan, np.nan)


def _has_exact_starts(problem: Problem) -> bool:
    return len(problem.places) * len(problem.weights) <= MOST_PAIRS_FOR_EXACT_STARTS


def _starts(problem: Problem, by_coverage: bool, budget: Budget) -> list[Ints]:
    if not _has_exact_starts(problem):
        with budget.part(START_SHARE):
            return [quick_plan(problem, budget)]
    if by_coverage and problem.study.has_real_service:  # its programs are too slow for starts
        costs = (swaps.late(problem, busy) for busy in (problem.busy, 0.0))
        return [swaps.searched(problem, cost, budget) for cost in costs]
    plans = []
    for name in ("expected-cover", "max-cover") if by_coverage else ("median",):
        with budget.part(START_SHARE):
            plans.append(CLASSIC[name](problem, budget).plan)
    return plans
