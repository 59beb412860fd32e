"""Solve the most promising changes, and list the best that are real alternatives.

Effort is counted in solutions, so a list that is done within the time limit is the same anywhere.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain

import numpy as np

from hypercube_cli.errors import ContentError, NoResultError
from hypercube_cli.model.dispatch import rank_units
from hypercube_cli.model.features import Reader, check_features
from hypercube_cli.model.fleets import call_places
from hypercube_cli.model.overrides import lost_override_notes
from hypercube_cli.model.study import Study
from hypercube_cli.optimize.time_budget import Budget
from hypercube_cli.planning import solve_times
from hypercube_cli.planning.locate.candidates import siting_problem
from hypercube_cli.planning.locate.choose import ScoredPlan, Siting
from hypercube_cli.planning.locate.fleet import draws_districts, fleet_of
from hypercube_cli.planning.locate.harm import require_todays
from hypercube_cli.planning.locate.objectives import Proposal
from hypercube_cli.planning.locate.ranked.changes import (
    Choices,
    changed,
    choices_for,
)
from hypercube_cli.planning.locate.ranked.notes import rule_notes
from hypercube_cli.planning.locate.ranked.rows import Row, Scorer
from hypercube_cli.planning.locate.ranked.screen import Estimates, Screen, Spots, screened
from hypercube_cli.planning.locate.ranked.ties import with_ties
from hypercube_cli.planning.locate.request import LocateRequest
from hypercube_cli.planning.planned_study import scoring_notes
from hypercube_cli.solvers.exact import is_surely_quick
from hypercube_cli.solvers.exact.chain import count_states
from hypercube_cli.solvers.options import SolveOptions
from hypercube_cli.solvers.pairwise.sampling import is_worth_sampling
from hypercube_cli.solvers.solve import common_method
from hypercube_cli.util.arrays import Ints
from hypercube_cli.util.front_end import option

# At most MOST_SOLVED changes are solved, and at most PAIRS_SOLVED over atoms × units. But there are
# always SOLVED_PER_ROW for each row of the list.
MOST_SOLVED, PAIRS_SOLVED, SOLVED_PER_ROW = 1500, 20_000_000, 5
REAL_SERVICE_EFFORT = 4
FEW_UNITS = 8  # up to here the exact solver is as quick as the approximation
SCREEN_SHARE, SEARCH_SHARE, CONFIRM_SHARE = 0.35, 0.6, 0.8  # of the time that is left
OVERLOADED_WORKLOAD = 0.9


@dataclass(frozen=True)
class RankedList:
    """The best changes in order, with counts of how many were allowed, screened and solved."""

    siting: Siting  # of the first row
    rows: Sequence[Row]
    method: str
    allowed: int  # changes, as are the next three
    screened: int
    solved: int
    over_limit: int
    radius_minutes: float  # places nearer than this count as one spot


def rank_changes(study: Study, request: LocateRequest, budget: Budget) -> RankedList:
    """Return the best single stations to add, close or move, at most `request.top` of them.

    Changes are screened by a quick estimate, and the most promising are solved by the hypercube
    model. Raises `NoResultError` if no change can be listed.
    """
    assert request.rank is not None
    check_features(study, Reader.HYPERCUBE)
    today = fleet_of(study, request)
    if today.units[0].roves:
        problem = "these units rove, so there is no station to add to, close or move"
        cure = f"Leave out {option('rank')} to give them all posts, or use a scenario to add one."
        raise ContentError(problem, cure, "units")
    choices = choices_for(request.rank, siting_problem(today, request))
    is_small = len(today.units) <= FEW_UNITS and today.solver != "pairwise"
    if is_small:
        scorer = Scorer(study, request, "exact", SolveOptions())
    else:
        scorer = Scorer(study, request, "pairwise", _pairwise_options(today, request, budget))
    if scorer.limit:
        require_todays(scorer.before)
    with budget.keeping(scorer.seconds_in_full), budget.part(SCREEN_SHARE):
        estimates = _estimates(scorer, choices, budget)
    allowed = int(choices.allowed.sum())
    radius = 0.0
    if request.rank != "close" and allowed > request.top:
        access = today.geography.access_minutes[:, None] / today.unit_speed
        radius = max(0.0, float(call_places(today) @ (today.unit_minutes - access).min(axis=1)))
    spots = Spots(estimates.bearings, radius)

    rows: dict[int, Row] = {}
    may_confirm = not is_small and is_surely_quick(len(today.units) - 1, today.geography.atom_count)
    with budget.keeping(scorer.seconds_in_full), budget.part(SEARCH_SHARE if may_confirm else 1):
        for index in _promising(scorer, estimates, spots, rows):
            if budget.is_spent() and any(not row.fault for row in rows.values()):
                break
            rows[index] = scorer.row(choices.change(index))
            budget.progress("solving", len(rows) / min(allowed, _effort(scorer)))
    solved, over_limit = len(rows), sum(scorer.excess(row) > 0 for row in rows.values())
    with budget.part(CONFIRM_SHARE):
        scorer, rows = _confirmed(scorer, rows, spots, budget)
    listed = [rows[index] for index in _listed(scorer, rows, spots, request.top)]
    if not listed or listed[0].fault:
        raise _no_change(scorer, rows.values())
    return RankedList(
        siting=_siting(scorer, listed[0], budget, is_proven=is_small and solved == allowed),
        rows=with_ties(scorer, listed),
        method=scorer.method,
        allowed=allowed,
        screened=int(np.isfinite(estimates.cost).sum()),
        solved=solved,
        over_limit=over_limit,
        radius_minutes=radius,
    )


def _pairwise_options(today: Study, request: LocateRequest, budget: Budget) -> SolveOptions:
    """The options that `run` uses, or sampling if the list could not be filled in time."""
    units = len(today.units)
    in_full = solve_times.pairwise_seconds(today, units, SolveOptions(compiled=True))
    is_slow = in_full * SOLVED_PER_ROW * request.top > SEARCH_SHARE * budget.seconds
    sampled = is_slow and is_worth_sampling(today.geography.atom_count, units)
    compiled = sampled or solve_times.pairwise_compile_seconds() < budget.left / 2
    if compiled:
        from hypercube_cli.solvers.pairwise.compiled import load_kernel

        load_kernel()
    return SolveOptions(compiled=compiled, sampled=sampled)


def _estimates(scorer: Scorer, choices: Choices, budget: Budget) -> Estimates:
    today, request, limit = scorer.today, scorer.request, scorer.limit
    workloads = np.full(len(today.units), OVERLOADED_WORKLOAD)
    if scorer.before:
        workloads = scorer.before.units["workload"]
    needed = {request.by_coverage}
    if request.most_district_increase is not None:
        needed.add(False)
    if request.most_district_loss is not None:
        needed.add(True)
    is_drawn = draws_districts(scorer.study) and not today.dispatch.redraw
    screens = {each: Screen(today, workloads, each, is_drawn) for each in needed}
    return screened(choices, screens, request.by_coverage, limit, request.seed, budget)


def _effort(scorer: Scorer) -> int:
    today = scorer.today
    if scorer.request.rank == "close":
        return len(today.units)
    most = min(MOST_SOLVED, PAIRS_SOLVED // today.unit_minutes.size)
    most //= REAL_SERVICE_EFFORT if today.has_real_service else 1
    return max(most, SOLVED_PER_ROW * scorer.request.top)


def _promising(
    scorer: Scorer, estimates: Estimates, spots: Spots, rows: dict[int, Row]
) -> Iterator[int]:
    """One change of each spot, and then more of the spots whose `rows` have turned out best."""
    cost, effort = estimates.cost.ravel(), _effort(scorer)
    order = np.lexsort((cost, estimates.excess.ravel()))
    order = order[np.isfinite(cost[order])]
    groups = spots.distinct(order, min(effort, 2 * scorer.request.top))
    yield from (int(group[0]) for group in groups)

    def standing(group: Ints) -> tuple[bool, tuple[float, float]]:
        return scorer.excess(rows[group[0]]) > 0, scorer.cost(rows[group[0]])

    # The best spot gets twice the turns of the second, and so on. The rest take turns too.
    turn = np.full(len(cost), np.inf)
    turn[order] = 1 + np.arange(len(order))
    for rank, group in enumerate(sorted(groups, key=standing), 1):
        turn[group] = np.minimum(turn[group], rank * np.arange(len(group)))
    turn[list(rows)] = np.inf
    following = np.argsort(turn, kind="stable")[: min(effort, len(order)) - len(rows)]
    yield from following.tolist()


def _listed(scorer: Scorer, rows: dict[int, Row], spots: Spots, most: int) -> list[int]:
    within = (index for index, row in rows.items() if not scorer.excess(row))
    order = sorted(within, key=lambda index: (scorer.cost(rows[index]), index))
    return [int(group[0]) for group in spots.distinct(order, most)]


def _confirmed(
    scorer: Scorer, rows: dict[int, Row], spots: Spots, budget: Budget
) -> tuple[Scorer, dict[int, Row]]:
    """The finalists by the exact solver, if `run` would use it and there is time for the list."""
    today, top = scorer.today, scorer.request.top
    if scorer.method == "exact" or today.solver == "pairwise" or budget.is_spent():
        return scorer, rows
    listed = _listed(scorer, rows, spots, top)
    # The two methods may order close rivals differently, or put one on either side of the limit.
    rivals = sorted(rows, key=lambda at: (scorer.excess(rows[at]), scorer.cost(rows[at])))[:top]
    finalists = list(dict.fromkeys([*listed, *rivals]))
    plans = (scorer.plan(rows[index].change) for index in finalists)
    if common_method("auto", lambda: chain([today], plans)) != "exact":
        return scorer, rows
    states = 2 * count_states(today, rank_units(today))  # with a unit more
    seconds = (len(listed) + 2) * solve_times.exact_seconds(today, states // 2)
    if not budget.affords(seconds + solve_times.exact_compile_seconds(states)):
        return scorer, rows
    exact = Scorer(scorer.study, scorer.request, "exact", SolveOptions())
    confirmed: dict[int, Row] = {}
    for index in finalists:
        if budget.is_spent():
            return (exact, confirmed) if len(confirmed) >= max(1, len(listed)) else (scorer, rows)
        budget.progress("confirming exactly", len(confirmed) / len(finalists))
        confirmed[index] = exact.row(rows[index].change)
    return exact, confirmed


def _no_change(scorer: Scorer, rows: Iterable[Row]) -> NoResultError:
    rows = list(rows)
    if scorer.limit and (harms := [row.harm for row in rows if row.harm]):
        return scorer.limit.unmet(min(harms, key=scorer.limit.excess))
    faults = " or ".join(sorted({row.fault for row in rows if row.fault}))
    return NoResultError(
        f"whichever station is chosen, to {scorer.request.rank} it {faults}. "
        "Add units, or use queue: zero."
    )


def _siting(scorer: Scorer, best: Row, budget: Budget, *, is_proven: bool) -> Siting:
    study, today, request = scorer.study, scorer.today, scorer.request
    before = scorer.before
    after = scorer.solved(scorer.plan(best.change), in_full=True)
    assert after is not None  # its row has figures
    value = after.region["within_target" if request.by_coverage else "travel_minutes"]
    gap = 0.0 if is_proven else np.nan
    proposal = Proposal(after.study, value, gap, confirmed=scorer.method == "exact")
    notes = [*rule_notes(study, today, request), *scoring_notes(before, after)]
    notes += lost_override_notes(today, after.study)
    if scorer.options.sampled:
        notes.append(
            "To keep within the time limit, the pairwise solver stops sooner than `run` does, for "
            "every row and for today. Their last digits may differ from a run's."
        )
    if before is None:
        notes.append("Today's fleet cannot keep up with the calls, so no change from it is given.")
    whole = replace(changed(study, today, best.change), target_minutes=today.target_minutes)
    others = [unit for unit in study.units if unit.kind != today.units[0].kind]
    plans = [ScoredPlan(proposal, after)]
    return Siting(request, today, others, before, plans, budget.stopped, notes, whole=whole)
