"""Local search with the hypercube model in the loop.

Many moves are made on a surrogate, and the pairwise solver then accepts or rejects them together.
Once that gains no more, the solver weighs the most promising moves one by one, and the exact solver
has the last word where the chain is small enough.
"""

import math
from collections.abc import Callable, Sequence
from heapq import nsmallest

import numpy as np

from hypercube_cli.errors import NoResultError
from hypercube_cli.model.study import Study
from hypercube_cli.optimize.time_budget import Budget
from hypercube_cli.planning.locate.harm import DistrictLimit
from hypercube_cli.planning.locate.problem import Problem
from hypercube_cli.planning.locate.queueing.judge import OVER_LIMIT, Judge
from hypercube_cli.planning.locate.queueing.postings import Posting, Postings, moved
from hypercube_cli.planning.locate.queueing.surrogate import State, Surrogate
from hypercube_cli.planning.locate.queueing.surrogate.district_guard import DistrictGuard
from hypercube_cli.planning.locate.queueing.surrogate.moves import SurrogateMoves
from hypercube_cli.planning.locate.queueing.surrogate.nearby import Nearby
from hypercube_cli.planning.locate.scoring import Scoring
from hypercube_cli.util.arrays import Ints
from hypercube_cli.util.text import counted

# A round shakes the surrogate's plan once for each unit. The search stops after MOST_ROUNDS, or
# after IDLE_ROUNDS in a row that gain nothing.
MOST_ROUNDS, IDLE_ROUNDS = 60, 8
# Where the exact solver can follow, the surrogate leaves it some of the time.
SURROGATE_SHARE, MOST_UNITS_CONFIRMED = 0.6, 22
MOVES_SCREENED = 60
SHAKES, UNITS_SHAKEN = 12, 3
FINALISTS = 12
MOST_SMALL_PAIRS = 40_000  # atoms × candidates


def is_small(problem: Problem) -> bool:
    """Return whether atoms × candidates are at most MOST_SMALL_PAIRS.

    If so, the exact objectives give the search its starts, and the solver searches from every
    start.
    """
    return len(problem.places) * len(problem.weights) <= MOST_SMALL_PAIRS


class Search:
    """One search for the hypercube objective. `run` returns the best plan found, as a study."""

    def __init__(
        self,
        problem: Problem,
        plans: Sequence[Ints],
        scoring: Scoring,
        budget: Budget,
        *,
        by_coverage: bool,
        seed: int,
        limit: DistrictLimit | None = None,
    ) -> None:
        """The last of the plans to start from is today's, if that is allowed."""
        self.problem, self.budget, self.rng = problem, budget, np.random.default_rng(seed)
        self.postings = postings = Postings(problem, plans[0])
        self.given = list(map(postings.posting_of, plans))
        self.judge = Judge(postings, scoring, budget, by_coverage=by_coverage, limit=limit)
        nearby = Nearby(problem, self.rng)
        self.surrogate = Surrogate(problem, postings.fleet, nearby, by_coverage=by_coverage)
        if before := scoring.before:
            # Rounded, since the time limit may have chosen the method behind it.
            workload = round(before.region["workload"], 2) or before.region["workload"]
            self.surrogate.set_busy_units(workload * len(problem.study.units))
        if limit and before:
            self.surrogate.guard = DistrictGuard(limit, self.judge.districts, before)
            if np.array_equal(plans[-1], problem.current):
                self.surrogate.corrected(self.surrogate.state_of(self.given[-1]), before)
        self.mover = SurrogateMoves(self.surrogate, postings, self.rng, budget)
        self._moves_from: dict[Posting, list[Posting]] = {}

    def run(self) -> Study:
        judge, starts = self.judge, list(filter(self.postings.allows, self.given))
        with self.budget.part(SURROGATE_SHARE if len(starts[0]) <= MOST_UNITS_CONFIRMED else 1):
            own = self.postings.canonical(self._in_rounds(starts))
        starts = [start for start in (own, *reversed(starts)) if self._is_estimated(start)]
        if not starts:  # the final scoring is then the only solve
            return self.postings.study_of(own)
        if self.problem.least_kept and judge.may_estimate():
            # A move is then hard to take back, so weigh every first one.
            firsts = filter(self._is_estimated, self._neighbours(self.given[-1]))
            starts += nsmallest(1, firsts, judge.estimate)
        from_all = is_small(self.problem)
        for start in nsmallest(len(starts) if from_all else 1, starts, judge.estimate):
            self._improve(start)
        for _ in range(SHAKES):
            start = self._shaken(min(judge.rough, key=judge.estimate))
            if not from_all and judge.may_estimate():
                state = self._round(self.surrogate.state_of(start), math.inf, shakes=0)
                start = self.postings.canonical(state.posting)
            self._improve(start)
        return self.postings.study_of(self._confirmed(starts))

    def _improve(self, start: Posting) -> None:
        judge = self.judge
        self._descend(start, judge.estimate, self._neighbours, lambda _: judge.may_estimate())

    def _in_rounds(self, starts: list[Posting]) -> Posting:
        """The surrogate's best plan that the solver accepted, or its last if none was solved."""
        judge, surrogate = self.judge, self.surrogate
        state = min(map(surrogate.state_of, starts), key=lambda each: each.value)
        units, best, least, idle = len(state.posting), state.posting, math.inf, 0
        most_moves = math.inf
        for done in range(MOST_ROUNDS):
            # A solve that would take most of the time is better left to the final scoring.
            is_solved = self.budget.affords(2 * judge.seconds)
            if judge.rough and not is_solved:
                break
            with self.budget.keeping(1.2 * judge.seconds if is_solved else 0):
                trial = self._round(state, most_moves, shakes=units if done else 0)
            if not is_solved:
                best, state = trial.posting, trial
                if self.budget.is_spent():
                    break
                continue
            is_new = self.postings.canonical(trial.posting) not in judge.rough
            result = judge.solution(trial.posting) if is_new else None
            value = judge.estimate(trial.posting)
            idle = 0 if value < least else idle + 1
            if value < least and result is not None:
                best, least, state = trial.posting, value, surrogate.fitted(trial, result)
            elif value > OVER_LIMIT and result is not None:  # the next round mends it
                state = surrogate.fitted(trial, result)
            elif math.isinf(value):  # rejected, so go less far from the last that was accepted
                most_moves = min(most_moves, units) // 2
                if math.isinf(least):
                    state = surrogate.state_of(starts[-1])
            if idle >= (1 if is_small(self.problem) else IDLE_ROUNDS):
                break
        return best

    def _round(self, state: State, most_moves: float, shakes: int) -> State:
        everyone = self.rng.permutation(len(state.posting)).tolist()
        state = self.mover.descended(state, everyone, most_moves)
        for _ in range(shakes if math.isinf(most_moves) else 0):
            if not self.budget.is_spent():
                state = self.mover.shaken(state)
        return state

    def _is_estimated(self, posting: Posting) -> bool:
        if posting not in self.judge.rough and self.budget.affords(self.judge.seconds):
            self.judge.estimate(posting)
        return posting in self.judge.rough

    def _confirmed(self, starts: list[Posting]) -> Posting:
        judge = self.judge
        ranked = sorted(judge.rough, key=judge.estimate)
        if not math.isfinite(judge.rough[ranked[0]]):
            raise NoResultError(
                f"the calls are too many for {counted(len(ranked[0]), 'unit')} to keep up. "
                "Add units, or use queue: zero."
            )
        if not judge.may_confirm(ranked[0]):
            return ranked[0]
        # The starts are confirmed too, so that the answer is never worse than any of them.
        judge.confirm(ranked[0])
        for posting in (*starts, *ranked[1:FINALISTS]):
            if judge.may_confirm(posting):
                judge.confirm(posting)

        # Two plans may differ by less than the approximation errs, so it only orders the moves.
        def promising(posting: Posting) -> list[Posting]:
            return sorted(filter(self._is_estimated, self._neighbours(posting)), key=judge.estimate)

        best = min(judge.exact, key=judge.confirm)
        return self._descend(best, judge.confirm, promising, judge.may_confirm)

    def _descend(
        self,
        posting: Posting,
        score: Callable[[Posting], float],
        moves_of: Callable[[Posting], list[Posting]],
        may_score: Callable[[Posting], bool],
    ) -> Posting:
        """Take the first move that is better, until none is."""
        while may_score(posting):
            now = score(posting)
            better = next(
                (m for m in moves_of(posting) if may_score(m) and score(m) < now - 1e-9), None
            )
            if better is None:
                break
            posting = better
        return posting

    def _neighbours(self, posting: Posting) -> list[Posting]:
        if posting not in self._moves_from:
            self._moves_from[posting] = self._screened(posting)
        return self._moves_from[posting]

    def _screened(self, posting: Posting) -> list[Posting]:
        postings = self.postings
        moves = list(map(postings.canonical, self.mover.ranked(posting, MOVES_SCREENED)))
        if self.problem.least_kept:  # the same plan may be reached by moving fewer units
            moves += [
                postings.posting_of(postings.plan_of(m)) for m in moves if not postings.allows(m)
            ]
        return [move for move in dict.fromkeys(moves) if move != posting and postings.allows(move)]

    def _shaken(self, posting: Posting) -> Posting:
        other = posting
        for unit in self.rng.integers(len(posting), size=UNITS_SHAKEN).tolist():
            if len(is_open := np.flatnonzero(self.postings.open_to(other, unit))):
                other = moved(other, {unit: int(self.rng.choice(is_open))})
        return self.postings.canonical(other) if self.postings.allows(other) else posting
