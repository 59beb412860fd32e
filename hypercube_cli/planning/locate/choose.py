"""Choose stations for each size of fleet, and score each plan and today's by the model."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from hypercube_cli.errors import NoResultError
from hypercube_cli.model.features import Reader, check_features
from hypercube_cli.model.fleets import has_separate_fleets
from hypercube_cli.model.overrides import lost_override_notes
from hypercube_cli.model.redraw import redrawing_alone
from hypercube_cli.model.study import Study, Unit
from hypercube_cli.optimize.time_budget import Budget
from hypercube_cli.planning.locate.candidates import siting_problem
from hypercube_cli.planning.locate.fleet import (
    draws_districts,
    feature_notes,
    fleet_of,
    stationed,
    study_with,
    with_todays_areas,
)
from hypercube_cli.planning.locate.harm import DistrictLimit, TodaysDistricts, require_todays
from hypercube_cli.planning.locate.objectives import Proposal, propose
from hypercube_cli.planning.locate.problem import Problem
from hypercube_cli.planning.locate.request import QUEUEING, LocateRequest
from hypercube_cli.planning.locate.scoring import Scoring
from hypercube_cli.planning.planned_study import (
    fleet_notes,
    redrawing_note,
    scoring_notes,
    simulated_call_notes,
)
from hypercube_cli.planning.solve_times import GRACE_SECONDS
from hypercube_cli.solvers.result import RunResult
from hypercube_cli.util.text import counted, listed

LEAST_SEARCH_SECONDS = 1.0
# Past this many atoms × units, the objectives take the fleet's load from the scoring of today's
# plan.
MOST_PAIRS_SOLVED_AGAIN = 5000
TWO_COVERAGES = (
    "The objective takes units to be busy at random. The hypercube model's share within target, in "
    "the table, also follows who backs up whom, and is the better estimate."
)


class ScoredPlan(NamedTuple):
    """A proposal, and its measures under the hypercube model."""

    proposal: Proposal
    result: RunResult


@dataclass(frozen=True)
class Siting:
    """What `locate` found: a plan for each size of fleet, beside today's."""

    request: LocateRequest
    today: Study  # with only the units that were placed
    others: Sequence[Unit]  # those of other kinds, which were left alone
    before: RunResult | None
    plans: Sequence[ScoredPlan]  # one for each size of fleet; the last is the plan
    stopped: str | None
    notes: Sequence[str]
    whole: Study | None = None  # the plan with every kind, where it keeps the deck's own rules


def choose_stations(study: Study, request: LocateRequest, budget: Budget) -> Siting:
    """Return the best plan found for each size of fleet, by the request's objective.

    Whatever the objective, the plans and today's are then scored by one method of the hypercube
    model.
    """
    check_features(study, Reader.LOCATE)
    today = fleet_of(study, request)
    others = [unit for unit in study.units if unit.kind != today.units[0].kind]
    notes = simulated_call_notes(study)
    notes += _simplifications(today, request)
    if has_separate_fleets(study):
        notes += fleet_notes(today)
    elif others:
        notes.append("The plan's deck has new districts and no preference lists for any kind.")
    if study.simulation.replay:
        notes.append(
            "The search uses the deck's own call rate, and the plan's deck replays no log."
        )
    problem = replace(siting_problem(today, request), other_ids=frozenset(u.id for u in others))
    sizes = _sizes(request, len(today.units))
    scoring = Scoring(today, [size or len(today.units) for size in sizes], budget)
    if scoring.before and len(problem.weights) * len(today.units) > MOST_PAIRS_SOLVED_AGAIN:
        offered = scoring.before.region["utilization"] * len(today.units)
        problem = replace(problem, known_offered=offered)
    if limit := DistrictLimit.asked_in(request):
        require_todays(scoring.before)
    proposals = _proposals(problem, request, scoring, budget, notes)
    keeps_areas = today.dispatch.redraw and today.dispatch.district_first and draws_districts(study)
    if keeps_areas:  # only now, so that the search moves no unit for the sake of redrawing
        proposals = [_in_todays_areas(today, proposal) for proposal in proposals]
    scoring.settle([proposal.study for proposal in proposals])
    plans = [_scored(each, problem, scoring, request, notes) for each in proposals]
    before, whole = scoring.before, None
    if limit:
        plans = _within(limit, plans, problem, scoring, request, notes)
        if plans[-1].proposal.study is today:
            whole = replace(study, target_minutes=today.target_minutes)
    notes[:0] = feature_notes(
        study, request.kind, keeps_rules=whole is not None, keeps_areas=keeps_areas
    )
    if before is None:
        notes.append("The model cannot solve today's plan. Run it with `solver: auto` to see why.")
    else:
        notes += _redrawing_notes(today, before, plans[-1].proposal, scoring)
    notes += scoring.notes
    if request.objective == "expected-cover":
        notes.append(TWO_COVERAGES)
    notes += scoring_notes(before, plans[-1].result)
    notes += lost_override_notes(today, plans[-1].proposal.study)
    return Siting(request, today, others, before, plans, budget.stopped, notes, whole)


def _in_todays_areas(today: Study, proposal: Proposal) -> Proposal:
    """An objective that draws districts of its own keeps them."""
    if proposal.own_districts:
        return proposal
    return replace(proposal, study=with_todays_areas(today, proposal.study), own_districts=True)


def _redrawing_notes(
    today: Study, before: RunResult, plan: Proposal, scoring: Scoring
) -> list[str]:
    """Say how much of the plan's difference from today needs no change of stations."""
    alone = None
    if today.dispatch.redraw:
        alone = redrawing_alone(today, plan.study)
    elif today.dispatch.district_first and not plan.own_districts:
        alone = None if _has_plain_dispatch(today) else study_with(today, today.units)
    with suppress(NoResultError):
        return [redrawing_note(before, scoring.solve(alone))] if alone else []
    return []


def _simplifications(today: Study, request: LocateRequest) -> Iterator[str]:
    if request.objective == QUEUEING or not today.has_real_service:
        return
    if len({(u.turnout_minutes, u.speed_factor, u.duty) for u in today.units}) > 1:
        yield (
            "The objective takes every unit to be on duty, with the commonest turnout and speed. "
            "The table, and the objective hypercube, follow each unit's own."
        )
    if request.objective == "cover":
        yield "In reach means that mean handling, turnout and travel fit within the one target."


def _sizes(request: LocateRequest, today: int) -> Sequence[int | None]:
    """`cover` finds the number of units itself, and takes the largest that is given as a limit."""
    if request.objective == "cover":
        return [request.sizes[-1] if request.sizes else None]
    return request.sizes or [today]


def _proposals(
    problem: Problem, request: LocateRequest, scoring: Scoring, budget: Budget, notes: list[str]
) -> list[Proposal]:
    sizes, proposals = _sizes(request, len(problem.study.units)), list[Proposal]()
    # Where scoring leaves no time, a little search is still worth running over for.
    least, left_out = min(LEAST_SEARCH_SECONDS, budget.seconds / 4), []
    for done, size in enumerate(sizes):
        found = [len(proposal.study.units) for proposal in proposals]
        this_and_last = [scoring.sizes[done], scoring.sizes[-1]]
        spare = budget.until_limit - scoring.seconds_for([*found, *this_and_last])
        if proposals and size != sizes[-1] and spare < -GRACE_SECONDS:
            left_out.append(str(size))
            continue
        kept = scoring.seconds_for([*found, *scoring.sizes[done:]])
        own_least = least / 4 if proposals else least
        kept = min(kept, budget.until_limit - own_least * (len(sizes) - done))
        try:
            with budget.keeping(kept), budget.part(1 / (len(sizes) - done)):
                smaller = proposals[-1] if proposals else None
                sized = replace(problem, units=size)
                proposals.append(propose(sized, request, scoring, budget, smaller))
        except NoResultError as error:
            if size == sizes[-1] and not proposals:
                raise
            assert size is not None  # an open size is the only one, so it was raised above
            notes.append(f"With {counted(size, 'unit')}, {error}")
        if budget.interrupted and proposals:
            break
    if left_out:
        budget.ran_out = True
        notes.append(f"The time limit left no time for {listed(left_out)} units.")
    return proposals


def _scored(
    proposal: Proposal, problem: Problem, scoring: Scoring, request: LocateRequest, notes: list[str]
) -> ScoredPlan:
    """The search may have judged by a quicker method, so today's plan gets a last chance here."""
    result = _solved(proposal.study, scoring, notes)
    if request.objective != QUEUEING:
        return ScoredPlan(proposal, result)
    measure, sign = ("within_target", -1) if request.by_coverage else ("travel_minutes", 1)
    before, today = scoring.before, problem.study
    is_worse = before is not None and sign * result.region[measure] > sign * before.region[measure]
    size = len(proposal.study.units)
    if is_worse and size == len(today.units) and replace(problem, units=size).todays_plans:
        staying = study_with(today, [stationed(unit, unit.places[0]) for unit in today.units])
        if proposal.own_districts:
            staying = with_todays_areas(today, staying)
        as_today = (
            before if before and _has_plain_dispatch(today) else _solved(staying, scoring, notes)
        )
        if sign * as_today.region[measure] < sign * result.region[measure]:
            proposal, result = replace(proposal, study=staying), as_today
    is_exact = scoring.method.name == "exact"
    return ScoredPlan(replace(proposal, value=result.region[measure], confirmed=is_exact), result)


def _within(
    limit: DistrictLimit,
    plans: list[ScoredPlan],
    problem: Problem,
    scoring: Scoring,
    request: LocateRequest,
    notes: list[str],
) -> list[ScoredPlan]:
    """Keep the plans that the final scoring shows to be within the limit on districts.

    Today's plan harms no district, so it may replace a plan of its own size.
    """
    today, before, kept = problem.study, require_todays(scoring.before), []
    may_stay = problem.current.sum() == len(problem.homes) and problem.allows(problem.current)
    for plan in plans:
        harm, size = TodaysDistricts(today).harm(before, plan.result), len(plan.result.study.units)
        if not limit.excess(harm):
            kept.append(plan)
        elif size == len(today.units) and may_stay:
            value = before.region["within_target" if request.by_coverage else "travel_minutes"]
            kept.append(ScoredPlan(replace(plan.proposal, study=today, value=value), before))
            notes.append(
                f"No new plan of {counted(size, 'unit')} was found within the limit on districts, "
                "so today's stands as it is."
            )
        elif plan is plans[-1] and not kept:
            raise limit.unmet(harm)
        else:
            notes.append(f"With {counted(size, 'unit')}, {limit.unmet(harm)}")
    return kept


def _has_plain_dispatch(today: Study) -> bool:
    """Whether a plan that moves no unit would lose nothing of today's."""
    has_own_lists = today.dispatch.preferences or today.has_partial_backup
    plain = study_with(today, today.units).districts
    is_as_drawn = len(plain) == len(today.districts) and all(
        one.id == other.id and np.array_equal(one.atoms, other.atoms)
        for one, other in zip(plain, today.districts, strict=True)
    )
    return is_as_drawn and not has_own_lists and all(len(u.places) == 1 for u in today.units)


def _solved(plan: Study, scoring: Scoring, notes: list[str]) -> RunResult:
    if not plan.is_overloaded:
        with suppress(NoResultError):  # travel may still overload it
            return scoring.solve(plan)
    notes.append(
        f"{counted(len(plan.units), 'unit')} cannot keep up with the calls, "
        "so that plan has a zero queue."
    )
    return scoring.solve(replace(plan, queues=False))
