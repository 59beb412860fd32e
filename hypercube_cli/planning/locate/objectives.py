"""Choosing stations: the classic objectives, and the hypercube model's own."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from hypercube_cli.errors import NoResultError
from hypercube_cli.model.study import Study
from hypercube_cli.optimize.time_budget import Budget
from hypercube_cli.planning.locate.classic import exact, maranzana, swaps
from hypercube_cli.planning.locate.classic.city.search import quick_plan
from hypercube_cli.planning.locate.classic.mover import Mover
from hypercube_cli.planning.locate.fleet import assign_units, study_with
from hypercube_cli.planning.locate.harm import DistrictLimit
from hypercube_cli.planning.locate.problem import Choice, Problem
from hypercube_cli.planning.locate.queueing.search import Search, is_small
from hypercube_cli.planning.locate.request import QUEUEING, LocateRequest
from hypercube_cli.planning.locate.scoring import Scoring
from hypercube_cli.util.arrays import Ints

CLASSIC: dict[str, Callable[[Problem, Budget], Choice]] = {
    "median": exact.median,
    "center": exact.center,
    "cover": exact.cover,
    "max-cover": exact.max_cover,
    "expected-cover": exact.expected_cover,
    "maranzana": maranzana.maranzana,
    "redist": maranzana.redist,
}
# The share of the time limit that each start of the hypercube search may take.
START_SHARE, TRAVEL_SHARE = 0.12, 0.4


@dataclass(frozen=True)
class Proposal:
    """A plan as a study, with its objective's value and its relative gap to the bound."""

    study: Study
    value: float  # NaN for the hypercube objective, until the plan is scored
    gap: float  # NaN for a heuristic
    confirmed: bool = False  # the hypercube objective's value is the exact solver's
    own_districts: bool = False  # they are not simply the nearest atoms


def propose(
    problem: Problem,
    request: LocateRequest,
    scoring: Scoring,
    budget: Budget,
    smaller: Proposal | None = None,
) -> Proposal:
    """Return the best plan found for `problem.units` units, by the request's objective.

    In a range of sizes, `smaller` is the plan for the size before.
    """
    objective = request.objective
    if objective != "cover":
        problem.check()
    if objective == QUEUEING:
        plans = _grown(problem, smaller) or _starts(problem, request.by_coverage, budget)
        return _by_queueing(problem, plans, request, scoring, budget)
    choice = CLASSIC[objective](problem, budget)
    station_of = None if choice.station_of is None else problem.places[choice.station_of]
    study = study_with(problem.study, assign_units(problem, choice.plan), station_of)
    return Proposal(study, choice.value, choice.gap, own_districts=station_of is not None)


def _by_queueing(
    problem: Problem, plans: list[Ints], request: LocateRequest, scoring: Scoring, budget: Budget
) -> Proposal:
    by_coverage = request.by_coverage
    if by_coverage and is_small(problem) and not problem.study.has_real_service:
        # Short trips keep units near their own calls, which is good for coverage too.
        with budget.part(TRAVEL_SHARE):
            by_travel = propose(problem, replace(request, measure="travel"), scoring, budget)
        plans.append(problem.plan_of(by_travel.study.units))
    limit = DistrictLimit.asked_in(request)
    if limit and problem.units != len(problem.study.units):
        # The plan that moves no unit is the likeliest to be within the limit.
        with suppress(NoResultError), budget.part(START_SHARE):
            staying = replace(problem, most_moves=0)
            staying.check()
            plans.append(quick_plan(staying, budget))
    plans += problem.todays_plans
    search = Search(
        problem, plans, scoring, budget, by_coverage=by_coverage, seed=request.seed, limit=limit
    )
    return Proposal(search.run(), np.nan, np.nan)


def _grown(problem: Problem, smaller: Proposal | None) -> list[Ints]:
    """A large search goes on from the smaller plan, with more units by its busiest stations."""
    if smaller is None or is_small(problem):
        return []
    study = smaller.study
    plan = problem.plan_of(study.units)
    calls = [problem.weights[study.districts[unit.district].atoms].sum() for unit in study.units]
    busiest = np.argsort(calls, kind="stable")[::-1]
    for at in np.resize(busiest, (problem.units or 0) - len(study.units)).tolist():
        near = problem.near(study.units[at].places[0], len(plan))
        plan[near[problem.may_add(plan)[near].argmax()]] += 1
    return [plan] if problem.allows(plan) else []


def _starts(problem: Problem, by_coverage: bool, budget: Budget) -> list[Ints]:
    if not is_small(problem):
        # Improving it is the surrogate's work, since the busier ground needs more than its share.
        return [Mover(problem, budget).filled(problem.least)]
    if by_coverage and problem.study.has_real_service:  # its programs are too slow for starts
        costs = (swaps.late(problem, busy) for busy in (problem.busy, 0.0))
        return [swaps.searched(problem, cost, budget) for cost in costs]
    plans = []
    for name in ("expected-cover", "max-cover") if by_coverage else ("median",):
        with budget.part(START_SHARE):
            plans.append(CLASSIC[name](problem, budget).plan)
    return plans
