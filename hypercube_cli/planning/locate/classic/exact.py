"""The exact objectives. A town's go straight to an integer program, and a city's to a search."""

from dataclasses import replace

import numpy as np

from hypercube_cli.errors import NoResultError
from hypercube_cli.model.standards import ROUNDING
from hypercube_cli.optimize.time_budget import Budget
from hypercube_cli.planning.locate.classic import integer_programs, swaps
from hypercube_cli.planning.locate.classic.call_limit import limited_median
from hypercube_cli.planning.locate.classic.city.hard_atoms import HardAtoms
from hypercube_cli.planning.locate.classic.city.reach import first_cover, least_fleet, least_radius
from hypercube_cli.planning.locate.classic.city.search import CitySearch, first_descent, quick_plan
from hypercube_cli.planning.locate.classic.mover import Mover
from hypercube_cli.planning.locate.classic.totals import Totals
from hypercube_cli.planning.locate.classic.totals.cover import CoverTotals
from hypercube_cli.planning.locate.classic.totals.nearest import NearestTotals
from hypercube_cli.planning.locate.problem import Choice, Problem, usual_unit
from hypercube_cli.util.arrays import Floats, Ints

SEARCH_SHARE = 0.85  # of the time. The rest is for choosing among plans that tie.
# In a tie, each further unit in reach counts for this share of the one before, and a unit at the
# edge of reach for this share of one on the spot.
BACKUP, AT_THE_EDGE = 0.5, 0.25
MERIT_LEVELS = 8
LEVELS = 16  # of the chance of being in time


def median(problem: Problem, budget: Budget) -> Choice:
    """Return the plan with the least mean minutes from the nearest station, Σ_k f_k min_j τ_jk."""
    if problem.most_calls_per_hour:
        return limited_median(problem, budget)
    if problem.is_small:
        start = swaps.searched(problem, swaps.mean_travel(problem), budget)
        return integer_programs.median(problem, start, budget)
    mover = Mover(problem, budget)
    starts = mover.starts()
    totals = NearestTotals(problem, starts[0])
    search = CitySearch(totals, first_descent(totals, starts, mover), mover)
    return search.run(integer_programs.median)


def center(problem: Problem, budget: Budget) -> Choice:
    """Return the plan whose longest trip to any atom is shortest. The value is in minutes."""
    mover = Mover(problem, budget)
    with budget.part(SEARCH_SHARE):
        if problem.is_small:
            found = integer_programs.center(problem, budget)
        else:
            start = min(mover.starts(by_calls=False), key=lambda plan: mover.rows.least(plan).max())
            found = least_radius(problem, start, mover)
    plan = _shortened_within(found.value, problem, found.plan, budget)
    return replace(found, plan=plan, value=float(mover.rows.least(plan).max()))


def cover(problem: Problem, budget: Budget) -> Choice:
    """Return the plan with the fewest units that reaches every atom within the target.

    Raises `NoResultError` if an atom is out of reach, or more units are surely needed than the
    problem allows.
    """
    radius = _reach_minutes(problem)
    free = replace(problem, units=None, most_moves=None)
    hard = HardAtoms(free, Mover(free, budget), radius)
    if (start := first_cover(hard)) is None:
        raise _out_of_reach(hard)
    with budget.part(SEARCH_SHARE):
        if problem.is_small:
            found = integer_programs.cover(free, start, budget)
        else:
            found = least_fleet(hard, start)
    if problem.units is not None and (found.bound or 0) > problem.units:
        most = _most_in_time(replace(problem, given_busy=0.0), budget, is_smooth=False)
        needed = f"{found.value:g}" if found.gap == 0 else f"at least {found.bound:g}"
        best = "At best" if most.gap == 0 else "In the best plan found"
        raise NoResultError(
            f"reaching every atom in time takes {needed} units. {best}, {problem.units} leave "
            f"out {problem.atom_names(hard.mover.rows.least(most.plan) > radius)}."
        )
    sized = replace(free, units=int(found.value))
    return replace(found, plan=_shortened_within(radius, sized, found.plan, budget))


def _out_of_reach(hard: HardAtoms) -> NoResultError:
    problem = hard.problem
    least = hard.least_minutes(np.arange(len(problem.weights)))
    more = " or more" if np.isnan(least).any() else ""
    last = list(hard.near)[-1]
    least[last] = hard.add(last).min()
    needed = np.nanmax(least) + problem.minutes_before_travel
    return NoResultError(
        f"no candidate reaches {problem.atom_names(least > hard.radius)} within "
        f"{problem.study.target_minutes:g} minutes. Add candidates, or raise the target to "
        f"{np.ceil(needed * 100) / 100:g}{more}."
    )


def max_cover(problem: Problem, budget: Budget) -> Choice:
    """Return the plan with the largest share of calls in time, if units were never busy."""
    return expected_cover(replace(problem, given_busy=0.0), budget)


def expected_cover(problem: Problem, budget: Budget) -> Choice:
    """Return the plan with the largest share of calls in time, with each unit busy at random."""
    return _most_in_time(problem, budget, problem.study.has_real_service)


def _most_in_time(problem: Problem, budget: Budget, is_smooth: bool) -> Choice:
    exact = integer_programs.least_late if is_smooth else integer_programs.least_uncovered
    busy, mover = problem.busy, Mover(problem, budget)
    may_tie = problem.is_small or not (is_smooth and usual_unit(problem.study).travel_scatter)
    with budget.part(SEARCH_SHARE if may_tie else 1):
        if problem.is_small and (not is_smooth or integer_programs.can_rank(problem)):
            cost = swaps.late(problem, busy) if is_smooth else swaps.uncovered(problem, busy)
            found = exact(problem, swaps.searched(problem, cost, budget), budget)
        else:
            # A plan with short trips is a good start, and one to keep where coverage ties.
            with budget.part(0.15):
                starts = [quick_plan(problem, budget), *problem.todays_plans]
            totals = _late_totals(problem, starts[0], busy, is_smooth)
            found = CitySearch(totals, first_descent(totals, starts, mover), mover).run(exact)
    plan, missed = found.plan, found.value
    if may_tie and not budget.is_spent():
        held = [_late_totals(problem, plan, busy, is_smooth)]
        if busy == 0:
            held.append(_backup_totals(problem, plan))
        plan = min(_untied(held, mover), plan, key=lambda each: round(held[0].true_cost(each), 9))
        missed = held[0].true_cost(plan)
    return Choice(plan, round(1 - missed, 11), 1 - (found.bound or 0))


def _backup_totals(problem: Problem, plan: Ints) -> Totals:
    """More units in reach are better, and near ones most: backup alone would lengthen trips."""
    radius = _reach_minutes(problem)

    def merit(minutes: Floats) -> Floats:
        return (minutes <= radius) * (1 - (1 - AT_THE_EDGE) * minutes / max(radius, ROUNDING))

    return CoverTotals(problem, plan, merit, BACKUP, MERIT_LEVELS)


def _reach_minutes(problem: Problem) -> float:
    assert problem.study.target_minutes is not None
    return problem.study.target_minutes + ROUNDING - problem.minutes_before_travel


def _shortened_within(radius: float, problem: Problem, plan: Ints, budget: Budget) -> Ints:
    def reaches(minutes: Floats) -> Floats:
        return (minutes <= radius) * 1.0

    alike = np.full(len(problem.weights), 1 / len(problem.weights))
    return _untied([CoverTotals(problem, plan, reaches, 0, weights=alike)], Mover(problem, budget))


def _untied(costs: list[Totals], mover: Mover) -> Ints:
    """Lower each further cost in turn and then the mean travel, and raise none that came before."""
    plan, budget, order = costs[0].plan, mover.budget, mover.any_order()
    if budget.is_spent():
        return plan
    ranked = [*costs, NearestTotals(mover.problem, plan)]
    for rank, totals in enumerate(ranked):
        if budget.is_spent():
            break
        totals.go_to(plan)
        with budget.part(1 / (len(ranked) - rank)):
            with budget.part(0.5):
                totals.load(order, budget, share=0.4)
            if rank:
                mover.descend(totals, ranked[:rank])
        plan = totals.plan
    return plan


def _late_totals(problem: Problem, plan: Ints, busy: float, is_smooth: bool) -> Totals:
    """The share of calls not reached in time: by each one's chance, or else by mean times."""
    if not is_smooth:
        return CoverTotals(problem, plan, lambda minutes: problem.in_reach(minutes) * 1.0, busy)
    if busy == 0:
        return NearestTotals(problem, plan, lambda minutes: 1 - problem.chance(minutes))
    return CoverTotals(problem, plan, problem.chance, busy, LEVELS)
