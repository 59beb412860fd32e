"""Local search on the surrogate: short moves until none pays, and then a long one."""

from collections import deque
from collections.abc import Iterable

import numpy as np

from hypercube_cli.optimize.time_budget import Budget
from hypercube_cli.planning.locate.queueing.postings import Posting, Postings, moved
from hypercube_cli.planning.locate.queueing.surrogate import State, Surrogate
from hypercube_cli.util.arrays import Floats, Ints

LEAST_GAIN = 2e-5  # as a share of the value
NEIGHBOURS_WOKEN, FAR_CANDIDATES, UNITS_WEIGHED = 4, 30, 3
GUARDED_TRIES = 6
# When moves are ranked for the solver, each unit tries far candidates up to this many atoms ×
# candidates.
CELLS_RANKED = 100_000


class SurrogateMoves:
    """Finds moves that lower the surrogate's value, and ranks moves for the real solver."""

    def __init__(
        self, surrogate: Surrogate, postings: Postings, rng: np.random.Generator, budget: Budget
    ) -> None:
        self.surrogate, self.postings, self.nearby = surrogate, postings, surrogate.nearby
        self.rng, self.budget = rng, budget

    def descended(self, state: State, units: Iterable[int], most_moves: float = np.inf) -> State:
        """Each of the units takes its best short move. A move wakes the units around it."""
        waiting = deque(dict.fromkeys(units))
        while waiting and most_moves > 0 and not self.budget.is_spent():
            unit = waiting.popleft()
            is_open = self.postings.open_to(state.posting, unit)
            candidates = self.nearby.around(state.posting[unit], is_open)
            least = LEAST_GAIN * abs(state.value)
            tried = (
                self.surrogate.moved(state, p) for p in self._worth_trying(state, unit, candidates)
            )
            if after := next((each for each in tried if each.value < state.value - least), None):
                state, most_moves = after, most_moves - 1
                waiting.extend(u for u in self._with_neighbours(state, unit) if u not in waiting)
        return state

    def shaken(self, state: State) -> State:
        """After a long move or an exchange, and the short ones that follow, if that is better."""
        pairs, posting = self.postings.unlike_pairs, state.posting
        if pairs and self.rng.random() < 1 / 2:
            posting = self._exchanged(posting, pairs[self.rng.integers(len(pairs))])
        else:
            posting = self._long_move(state)
        if posting == state.posting or not self.postings.allows(posting):
            return state
        after = self.surrogate.moved(state, posting)
        shifted = np.flatnonzero(np.not_equal(posting, state.posting)).tolist()
        woken = [
            other
            for each in (after, state)
            for unit in shifted
            for other in reversed(self._with_neighbours(each, unit))
        ]
        after = self.descended(after, woken)
        return after if after.value < state.value - LEAST_GAIN * abs(state.value) else state

    def ranked(self, posting: Posting, count: int) -> list[Posting]:
        """The most promising moves of one unit, and then exchanges of two that differ."""
        state, moves = self.surrogate.state_of(posting), []
        far = max(FAR_CANDIDATES, CELLS_RANKED // len(self.surrogate.weights))
        for unit, origin in enumerate(posting):
            if self.budget.is_spent():
                break
            is_open = self.postings.open_to(posting, unit)
            tried = np.union1d(
                self.nearby.around(origin, is_open), self.nearby.anywhere(is_open, far)
            )
            gains = self._gains(state, unit, tried).round(12)
            moves += [
                (-gains[at], unit, int(tried[at]))
                for at in np.argsort(-gains, kind="stable")[:count]
            ]
        pairs = self.postings.unlike_pairs
        return [
            *(moved(posting, {unit: to}) for _, unit, to in sorted(moves)[:count]),
            *(
                self._exchanged(posting, pairs[at])
                for at in self.rng.permutation(len(pairs))[:count]
            ),
        ]

    def _long_move(self, state: State) -> Posting:
        """The best of a few units' moves. If moves are limited, a unit that has moved goes home."""
        problem, posting = self.postings.problem, state.posting
        spare = self.postings.plan_of(posting) - problem.current
        away = [unit for unit, candidate in enumerate(posting) if spare[candidate] > 0]
        if problem.least_kept and away and spare.min() < 0:
            home = {int(self.rng.choice(away)): int(self.rng.choice(np.flatnonzero(spare < 0)))}
            plan = self.postings.plan_of(moved(posting, home))
            if problem.allows(plan) and self.postings.allows(moved(posting, home)):
                state = self.surrogate.moved(state, moved(posting, home))
        best_gain, best = -np.inf, state.posting
        for unit in self.rng.permutation(len(posting))[:UNITS_WEIGHED].tolist():
            is_open = self.postings.open_to(state.posting, unit)
            gain, move = self._best_move(state, unit, self.nearby.anywhere(is_open, FAR_CANDIDATES))
            if gain > best_gain:
                best_gain, best = gain, move
        return best

    def _worth_trying(self, state: State, unit: int, candidates: Ints) -> list[Posting]:
        """The gains know nothing of a limit on districts, so under one the best may not do."""
        least = LEAST_GAIN * abs(state.value)
        if self.surrogate.guard is None:
            gain, posting = self._best_move(state, unit, candidates)
            return [posting] if gain > least else []
        gains = self._gains(state, unit, candidates).round(12)
        order = np.argsort(-gains, kind="stable")
        order = order[gains[order] + state.penalty > least]
        spread = np.unique(np.linspace(0, len(order) - 1, min(len(order), GUARDED_TRIES)).round())
        moves = (moved(state.posting, {unit: int(candidates[order[int(at)]])}) for at in spread)
        return list(filter(self.postings.allows, moves))

    def _best_move(self, state: State, unit: int, candidates: Ints) -> tuple[float, Posting]:
        gains = self._gains(state, unit, candidates).round(12)
        for at in np.argsort(-gains, kind="stable").tolist():
            posting = moved(state.posting, {unit: int(candidates[at])})
            if self.postings.allows(posting):
                return float(gains[at]), posting
        return -np.inf, state.posting

    def _gains(self, state: State, unit: int, candidates: Ints) -> Floats:
        if not len(candidates):
            return np.zeros(0)
        savings = self.surrogate.savings(state, unit, np.r_[state.posting[unit], candidates])
        return savings[1:] - savings[0]

    def _with_neighbours(self, state: State, unit: int) -> list[int]:
        """The unit, and those that come first for the atoms where it is second, or the reverse."""
        first, second = state.lists[:2]
        others = np.r_[second[first == unit], first[second == unit]]
        shared = np.bincount(others, minlength=len(state.posting))[: len(state.posting)]
        closest = np.argsort(-shared, kind="stable")[:NEIGHBOURS_WOKEN]
        return [unit, *closest[shared[closest] > 0].tolist()]

    @staticmethod
    def _exchanged(posting: Posting, pair: tuple[int, int]) -> Posting:
        one, other = pair
        return moved(posting, {one: posting[other], other: posting[one]})
