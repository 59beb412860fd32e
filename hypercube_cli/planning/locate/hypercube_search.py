"""Local search with the hypercube model in the loop.

Moves are screened three times over: by a cost that takes units to be busy at random, then by the
pairwise approximation, and the best of them by the exact solver. Effort is counted in evaluations,
not in seconds, so a search that ends within its time limit gives the same plan on any machine.
"""

import math
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from heapq import nsmallest
from itertools import combinations, product

import numpy as np

from hypercube_cli.errors import NoResultError
from hypercube_cli.model.study import Unit
from hypercube_cli.optimize.time_budget import Budget
from hypercube_cli.planning.locate import swaps
from hypercube_cli.planning.locate.fleet import assign_units, stationed, study_with
from hypercube_cli.planning.locate.problem import Problem
from hypercube_cli.solvers.options import SolveOptions
from hypercube_cli.solvers.solve import solve_hypercube
from hypercube_cli.util.arrays import Ints
from hypercube_cli.util.text import counted

Posting = tuple[int, ...]  # [unit]: its candidate

MOVES_SCREENED = 60
SHAKES, UNITS_SHAKEN = 12, 3
APPROXIMATIONS = 3000
# The exact solver gets this many states in all, with a small chain counted as a middling one.
EXACT_STATES, LEAST_STATES_COUNTED, MOST_STATES = 60_000_000, 150_000, 1 << 22
# Up to this many states it is as quick as the approximation, and does the whole search.
TINY_STATES = 128
FINALISTS = 12
# A study with periods or call types is slow to solve, so each solution counts as so many.
REAL_SERVICE_EFFORT = 16


@dataclass(frozen=True)
class Found:
    units: list[Unit]
    value: float
    confirmed: bool  # whether the value is the exact solver's


class Search:
    def __init__(self, problem: Problem, by_coverage: bool, seed: int, budget: Budget) -> None:
        self.problem, self.by_coverage, self.budget = problem, by_coverage, budget
        self.rng = np.random.default_rng(seed)
        self.screen = (
            swaps.late(problem, problem.busy) if by_coverage else swaps.expected_travel(problem)
        )
        self.rough: dict[Posting, float] = {}
        self.exact: dict[Posting, float] = {}
        self.states_used = 0
        self.effort = REAL_SERVICE_EFFORT if problem.study.has_real_service else 1
        self.fleet: list[Unit] = []
        self.classes: list[list[int]] = []

    def run(self, plans: Sequence[Ints]) -> Found:
        """The last of the plans is today's, if that is allowed."""
        own = swaps.searched(self.problem, self.screen, self.budget)
        self.fleet = assign_units(self.problem, plans[0])
        alike: dict[object, list[int]] = {}
        for index, unit in enumerate(self.fleet):
            pin = unit.id if unit.id in self.problem.pinned_units else None
            timing = unit.service_minutes, unit.adds_travel, unit.turnout_minutes, unit.speed_factor
            alike.setdefault((timing, unit.duty, pin), []).append(index)
        self.classes = list(alike.values())
        starts = list(filter(self.allows, map(self.posting_of, (*plans, own))))
        for start in starts:
            self.estimate(start)
        if self.problem.least_kept:  # a move is then hard to take back, so weigh every first one
            firsts = self.neighbours(self.posting_of(plans[-1]))
            starts += nsmallest(1, (m for m in firsts if self.may_estimate()), self.estimate)
        for start in sorted(starts, key=self.estimate):
            self.descend(start, self.estimate, self.neighbours, self.may_estimate)
        for _ in range(SHAKES):
            if self.may_estimate():
                self.descend(
                    self.shaken(min(self.rough, key=self.estimate)),
                    self.estimate,
                    self.neighbours,
                    self.may_estimate,
                )
        return self.confirmed(starts)

    def confirmed(self, starts: list[Posting]) -> Found:
        ranked = sorted(self.rough, key=self.estimate)
        if not math.isfinite(self.rough[ranked[0]]):
            raise NoResultError(
                f"the calls are too many for {counted(len(self.fleet), 'unit')} to keep up. "
                "Add units, or use queue: zero."
            )
        # The starts are confirmed too, so that the answer is never worse than any of them.
        for posting in (ranked[0], *starts, *ranked[1:FINALISTS]):
            if self.states(posting) <= MOST_STATES and self.may_confirm():
                self.confirm(posting)
        if ranked[0] not in self.exact:
            return Found(self.units(ranked[0]), abs(self.rough[ranked[0]]), self.is_tiny)

        # Two plans may differ by less than the approximation errs, so it only orders the moves.
        def promising(posting: Posting) -> list[Posting]:
            moves = [move for move in self.neighbours(posting) if self.states(move) <= MOST_STATES]
            return sorted(
                (m for m in moves if m in self.rough or not self.budget.is_spent()),
                key=self.estimate,
            )

        best = self.descend(
            min(self.exact, key=self.confirm), self.confirm, promising, self.may_confirm
        )
        return Found(self.units(best), abs(self.exact[best]), True)

    def descend(
        self,
        posting: Posting,
        score: Callable[[Posting], float],
        moves_of: Callable[[Posting], list[Posting]],
        may_go_on: Callable[[], bool],
    ) -> Posting:
        """Take the first move that is better, until none is."""
        while may_go_on():
            now = score(posting)
            better = next(
                (m for m in moves_of(posting) if may_go_on() and score(m) < now - 1e-9), None
            )
            if better is None:
                break
            posting = better
        return posting

    def neighbours(self, posting: Posting) -> list[Posting]:
        """The most promising moves of one unit, and the exchanges of two that differ."""
        plan, ranked = self.plan_of(posting), []
        for origin in np.flatnonzero(plan > self.problem.least).tolist():
            short = swaps.changed(plan, origin, -1)
            costs = np.where(self.problem.may_add(short), self.screen(short), np.inf)
            costs[origin] = np.inf
            ranked += [
                (costs[to], origin, to) for to in np.argsort(costs)[:MOVES_SCREENED].tolist()
            ]
        moves = [
            self.canonical({**dict(enumerate(posting)), unit: to})
            for cost, origin, to in sorted(ranked)[:MOVES_SCREENED]
            for unit in range(len(posting))
            if posting[unit] == origin and math.isfinite(cost)
        ]
        if self.problem.least_kept:  # the same plan may be reached by moving fewer units
            moves += [
                self.posting_of(self.plan_of(move)) for move in moves if not self.allows(move)
            ]
        moves += self.exchanges(posting)
        return [move for move in dict.fromkeys(moves) if move != posting and self.allows(move)]

    def allows(self, posting: Posting) -> bool:
        """Pins and the limit on moves, for the units themselves and not just their numbers."""
        kept, places = 0, self.problem.places[list(posting)].tolist()
        for members in self.classes:
            homes = Counter(self.problem.homes.get(self.fleet[at].id) for at in members)
            staying = (homes & Counter(places[at] for at in members)).total()
            if not staying and self.fleet[members[0]].id in self.problem.pinned_units:
                return False
            kept += staying
        return kept >= self.problem.least_kept

    def exchanges(self, posting: Posting) -> Iterator[Posting]:
        pairs = [pair for two in combinations(self.classes, 2) for pair in product(*two)]
        for at in self.rng.permutation(len(pairs))[:MOVES_SCREENED]:
            a, b = pairs[at]
            yield self.canonical({**dict(enumerate(posting)), a: posting[b], b: posting[a]})

    def shaken(self, posting: Posting) -> Posting:
        plan = self.plan_of(posting)
        for _ in range(UNITS_SHAKEN):
            if len(movable := np.flatnonzero(plan > self.problem.least)):
                plan = swaps.changed(plan, self.rng.choice(movable), -1)
                plan = swaps.changed(
                    plan, self.rng.choice(np.flatnonzero(self.problem.may_add(plan))), 1
                )
        other = self.posting_of(plan)
        return other if self.allows(other) else posting

    def estimate(self, posting: Posting) -> float:
        if posting not in self.rough:
            self.rough[posting] = self.solve(posting, "exact" if self.is_tiny else "pairwise")
            self.budget.progress("searching", min(1, self.approximations / APPROXIMATIONS))
        return self.rough[posting]

    def confirm(self, posting: Posting) -> float:
        if posting not in self.exact:
            self.exact[posting] = (
                self.estimate(posting) if self.is_tiny else self.solve(posting, "exact")
            )
            self.states_used += self.effort * max(LEAST_STATES_COUNTED, self.states(posting))
            self.budget.progress("confirming exactly", min(1, self.states_used / EXACT_STATES))
        return self.exact[posting]

    def solve(self, posting: Posting, solver: str) -> float:
        study = study_with(self.problem.study, self.units(posting))
        if study.is_overloaded:
            return math.inf
        if not self.by_coverage:
            study = study.without_response_times()
        try:
            region = solve_hypercube(study, solver, SolveOptions(repeated=True)).region
        except NoResultError:
            return math.inf
        return -region["within_target"] if self.by_coverage else region["travel_minutes"]

    def may_estimate(self) -> bool:
        return self.approximations < APPROXIMATIONS and not self.budget.is_spent()

    def may_confirm(self) -> bool:
        return self.states_used < EXACT_STATES and not self.budget.is_spent()

    @property
    def approximations(self) -> int:
        return self.effort * len(self.rough)

    @property
    def is_tiny(self) -> bool:
        return 2 ** len(self.fleet) <= TINY_STATES

    def states(self, posting: Posting) -> int:
        pools = (np.bincount([posting[unit] for unit in members]) for members in self.classes)
        return math.prod(size + 1 for sizes in pools for size in sizes.tolist())

    def canonical(self, candidate_of: dict[int, int]) -> Posting:
        """Units that are alike are interchangeable, so their candidates are kept in order."""
        for members in self.classes:
            candidate_of.update(
                zip(members, sorted(candidate_of[unit] for unit in members), strict=True)
            )
        return tuple(candidate_of[unit] for unit in range(len(self.fleet)))

    def plan_of(self, posting: Posting) -> Ints:
        return np.bincount(posting, minlength=len(self.problem.places))

    def posting_of(self, plan: Ints) -> Posting:
        candidate_of = {place: at for at, place in enumerate(self.problem.places.tolist())}
        units = assign_units(self.problem, plan, self.originals(range(len(self.fleet))))
        return self.canonical({at: candidate_of[unit.places[0]] for at, unit in enumerate(units)})

    def originals(self, members: Sequence[int]) -> list[Unit]:
        """These units where the deck has them, so that those that can stay do."""
        today = {unit.id: unit for unit in self.problem.study.units}
        return [today.get(self.fleet[at].id, self.fleet[at]) for at in members]

    def units(self, posting: Posting) -> list[Unit]:
        places = self.problem.places[list(posting)].tolist()
        return [stationed(unit, place) for unit, place in zip(self.fleet, places, strict=True)]

    def settled(self, units: list[Unit]) -> list[Unit]:
        """The same plan, with each class's units dealt out so that the fewest move."""
        dealt: dict[str, Unit] = {}
        for members in self.classes:
            plan = self.problem.plan_of([units[at] for at in members])
            dealt |= {
                unit.id: unit for unit in assign_units(self.problem, plan, self.originals(members))
            }
        return [dealt[unit.id] for unit in units]
