"""The real solvers' verdicts on postings, and whether there is time and effort left for another.

Effort is counted in solves, not in seconds, so a search that ends within its time limit gives the
same plan on any machine.
"""

import math
import time
from contextlib import suppress

from hypercube_cli.errors import HypercubeError, NoResultError
from hypercube_cli.optimize.time_budget import Budget
from hypercube_cli.planning import solve_times
from hypercube_cli.planning.locate.harm import DistrictLimit, TodaysDistricts, require_todays
from hypercube_cli.planning.locate.queueing.postings import Posting, Postings
from hypercube_cli.planning.locate.scoring import Scoring
from hypercube_cli.solvers.options import SolveOptions
from hypercube_cli.solvers.result import RunResult
from hypercube_cli.solvers.solve import solve_hypercube

APPROXIMATIONS = 3000
# A solve counts once more for each PAIRS_PER_EFFORT atoms × units.
PAIRS_PER_EFFORT = 10_000
# A study with periods or call types is slow to solve, so each solve counts as this many.
REAL_SERVICE_EFFORT = 16
# The exact solver gets EXACT_STATES in all. Each chain counts as at least LEAST_STATES_COUNTED, and
# a chain of more than MOST_STATES is not solved.
EXACT_STATES, LEAST_STATES_COUNTED, MOST_STATES = 60_000_000, 150_000, 1 << 22
# Up to this many states it is as quick as the approximation, and does the whole search.
TINY_STATES = 128
OVER_LIMIT = 1e5  # more than any plan's minutes
# Where the final scoring may differ a little, a plan must keep within this share of the limit.
ROUGH_AIM = 0.99


class Judge:
    """Solves postings and remembers their values.

    A value is mean travel in minutes, or minus the share within target, so lower is better. It is
    infinite if the units cannot keep up.
    """

    def __init__(
        self,
        postings: Postings,
        scoring: Scoring,
        budget: Budget,
        *,
        by_coverage: bool,
        limit: DistrictLimit | None = None,
    ) -> None:
        self.postings, self.budget, self.by_coverage = postings, budget, by_coverage
        self.study, self.scoring, units = postings.problem.study, scoring, len(postings.fleet)
        self.limit, self.districts = limit, TodaysDistricts(self.study)
        self.todays: dict[str, RunResult] = {}  # by solver
        self.rough: dict[Posting, float] = {}
        self.exact: dict[Posting, float] = {}
        self.is_tiny = 2**units <= TINY_STATES
        self.options = SolveOptions(
            repeated=True, sampled=True, compiled=not self.is_tiny and scoring.may_compile
        )
        pairs = self.study.geography.atom_count * units
        self.effort = 1 + pairs // PAIRS_PER_EFFORT
        self.effort *= REAL_SERVICE_EFFORT if self.study.has_real_service else 1
        self.states_used = 0
        expected = solve_times.pairwise_seconds(self.study, units, self.options)
        self.seconds = scoring.slowness * expected  # of an estimate; later, of the last one
        self.exact_slowness = scoring.slowness

    def value_of(self, result: RunResult) -> float:
        """A plan over the limit on districts comes after all others, and goes by its excess."""
        region = result.region
        if self.limit and (excess := self._excess(self.limit, result)):
            return OVER_LIMIT + excess
        return -region["within_target"] if self.by_coverage else region["travel_minutes"]

    def estimate(self, posting: Posting) -> float:
        posting = self.postings.canonical(posting)
        if posting not in self.rough:
            self.solution(posting)
        return self.rough[posting]

    def solution(self, posting: Posting) -> RunResult | None:
        """Return the solution behind the estimate, or None if the units cannot keep up."""
        started = time.monotonic()
        result = self._solve(posting, "exact" if self.is_tiny else "pairwise")
        self.seconds = time.monotonic() - started
        self.rough[self.postings.canonical(posting)] = self._value(result)
        self.budget.progress("searching", min(1, self.effort * len(self.rough) / APPROXIMATIONS))
        return result

    def confirm(self, posting: Posting) -> float:
        if posting not in self.exact:
            started, states = time.monotonic(), self.postings.states(posting)
            compiles = solve_times.exact_compile_seconds(states)
            self.exact[posting] = (
                self.estimate(posting)
                if self.is_tiny
                else self._value(self._solve(posting, "exact"))
            )
            if not compiles:
                expected = solve_times.exact_seconds(self.study, states)
                self.exact_slowness = (time.monotonic() - started) / expected
            self.states_used += self.effort * max(LEAST_STATES_COUNTED, states)
            self.budget.progress("confirming exactly", min(1, self.states_used / EXACT_STATES))
        return self.exact[posting]

    def may_estimate(self) -> bool:
        return self.effort * len(self.rough) < APPROXIMATIONS and self.budget.affords(self.seconds)

    def may_confirm(self, posting: Posting) -> bool:
        states = self.postings.states(posting)
        if states > MOST_STATES or self.states_used >= EXACT_STATES:
            return False
        seconds = self.exact_slowness * solve_times.exact_seconds(self.study, states)
        return self.budget.affords(seconds + solve_times.exact_compile_seconds(states))

    def _excess(self, limit: DistrictLimit, result: RunResult) -> float:
        """Against today's plan by the same solver, whose errors then mostly cancel."""
        solver = "exact" if result.solver["method"] == "exact" else "pairwise"
        if solver not in self.todays:
            self.todays[solver] = require_todays(self.scoring.before)
            if solver != self.scoring.method.name and (solver == "pairwise" or self.is_tiny):
                with suppress(HypercubeError):
                    self.todays[solver] = solve_hypercube(self.study, solver, self.options)
        if not solver == self.scoring.method.name == "exact":
            limit = DistrictLimit(ROUGH_AIM * limit.minutes, ROUGH_AIM * limit.share)
        return limit.excess(self.districts.harm(self.todays[solver], result))

    def _value(self, result: RunResult | None) -> float:
        return math.inf if result is None else self.value_of(result)

    def _solve(self, posting: Posting, solver: str) -> RunResult | None:
        study = self.postings.trial_study(posting)
        if study.is_overloaded:
            return None
        if not self.by_coverage and not (self.limit and self.limit.needs_coverage):
            study = study.without_response_times()
        try:
            return solve_hypercube(study, solver, self.options)
        except NoResultError:
            return None
