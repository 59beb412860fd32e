"""Choose stations for each size of fleet, and score each plan and today's by the model."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import NamedTuple

from hypercube_cli.errors import HypercubeError, NoResultError
from hypercube_cli.model.default_districts import nearest_districts
from hypercube_cli.model.study import Dispatch, Study, Unit
from hypercube_cli.optimize.time_budget import Budget
from hypercube_cli.planning.analytic import analytic
from hypercube_cli.planning.locate.candidates import siting_problem
from hypercube_cli.planning.locate.objectives import Proposal, propose
from hypercube_cli.planning.locate.problem import Problem
from hypercube_cli.planning.locate.request import LocateRequest
from hypercube_cli.solvers.result import RunResult
from hypercube_cli.solvers.solve import solve_hypercube
from hypercube_cli.util.text import counted


class ScoredPlan(NamedTuple):
    proposal: Proposal
    result: RunResult


@dataclass(frozen=True)
class Siting:
    request: LocateRequest
    today: Study  # with only the units that were placed
    others: Sequence[Unit]  # those of other kinds, which were left alone
    before: RunResult | None
    plans: Sequence[ScoredPlan]  # one for each size of fleet; the last is the plan
    stopped: str | None
    notes: Sequence[str]


def choose_stations(study: Study, request: LocateRequest, budget: Budget) -> Siting:
    today = _of_kind(analytic(study), request.kind)
    today = replace(today, target_minutes=request.target_minutes or today.target_minutes)
    others = [unit for unit in study.units if unit.kind != today.units[0].kind]
    notes = list(_caveats(study, today, bool(others)))
    proposals = _proposals(siting_problem(today, request), request, budget, notes)
    plans = [ScoredPlan(proposal, _scored(proposal.study, notes)) for proposal in proposals]
    try:
        before = solve_hypercube(today)
    except HypercubeError:
        before = None
        notes.append("The model cannot solve today's plan. Run it with `solver: auto` to see why.")
    return Siting(request, today, others, before, plans, budget.stopped, notes)


def _of_kind(study: Study, kind: str | None) -> Study:
    own = [unit for unit in study.units if kind in (None, unit.kind)]
    if len(own) == len(study.units):
        return study
    units, districts = nearest_districts(study.geography, own)
    dispatch = Dispatch(study.dispatch.policy)
    return replace(study, units=units, districts=districts, dispatch=dispatch)


def _sizes(request: LocateRequest, today: int) -> Sequence[int | None]:
    """`cover` finds the number of units itself, and takes the largest that is given as a limit."""
    if request.objective == "cover":
        return [request.sizes[-1] if request.sizes else None]
    return request.sizes or [today]


def _proposals(
    problem: Problem, request: LocateRequest, budget: Budget, notes: list[str]
) -> list[Proposal]:
    sizes, proposals = _sizes(request, len(problem.study.units)), list[Proposal]()
    for done, size in enumerate(sizes):
        try:
            with budget.part(1 / (len(sizes) - done)):
                proposals.append(propose(replace(problem, units=size), request, budget))
        except NoResultError as error:
            if size == sizes[-1] and not proposals:
                raise
            assert size is not None  # an open size is the only one, so it was raised above
            notes.append(f"With {counted(size, 'unit')}, {error}")
        if budget.interrupted and proposals:
            break
    return proposals


def _scored(plan: Study, notes: list[str]) -> RunResult:
    if not plan.is_overloaded:
        with suppress(NoResultError):  # travel may still overload it
            return solve_hypercube(plan)
    notes.append(
        f"{counted(len(plan.units), 'unit')} cannot keep up with the calls, "
        "so that plan has a zero queue."
    )
    return solve_hypercube(replace(plan, queues=False))


def _caveats(study: Study, today: Study, has_others: bool) -> Iterator[str]:
    if any(unit.patrols or unit.barred for unit in today.units) or today.dispatch.preferences:
        yield "In the plan every unit waits at a station, with no preference lists or barred atoms."
    if has_others:
        yield "The plan's deck has new districts, and no preference lists, for every kind of unit."
    if study.simulation.replay:
        yield "The search uses the deck's own call rate, and the plan's deck replays no log."
