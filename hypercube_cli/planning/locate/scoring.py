"""Score today's plan and the proposals by one method: the best that the time limit can pay for."""

import time
from collections.abc import Sequence
from contextlib import suppress
from functools import cached_property
from typing import NamedTuple

from hypercube_cli.errors import HypercubeError
from hypercube_cli.model.dispatch import rank_units
from hypercube_cli.model.study import Study
from hypercube_cli.optimize.time_budget import Budget
from hypercube_cli.planning import solve_times
from hypercube_cli.planning.solve_times import GRACE_SECONDS
from hypercube_cli.solvers.exact import is_surely_quick
from hypercube_cli.solvers.exact.chain import count_states
from hypercube_cli.solvers.options import SolveOptions
from hypercube_cli.solvers.pairwise.iteration import MOST_ARRAY_WORK
from hypercube_cli.solvers.pairwise.sampling import is_worth_sampling
from hypercube_cli.solvers.result import RunResult
from hypercube_cli.solvers.solve import common_method, require_tables, solve_hypercube
from hypercube_cli.util.front_end import option

# The exact solver may take EXACT_SHARE of the time that is left, the full pairwise solver
# PAIRWISE_SHARE, and compiling COMPILING_SHARE. Beyond that a quicker method is used. Sampling
# barely changes the figures, so we switch to it more readily than we give up the exact solver.
EXACT_SHARE, PAIRWISE_SHARE, COMPILING_SHARE = 0.7, 0.25, 0.5
MARGIN, OVERRUN_NOTED = 1.2, 3.0


class Method(NamedTuple):
    name: str
    sampled: bool = False


class Scoring:
    """Chooses the method that scores every plan, and solves by it.

    It scores today's plan at once, which shows how long the proposals will take.
    """

    def __init__(self, today: Study, sizes: Sequence[int], budget: Budget) -> None:
        self.today, self.sizes, self.budget = today, sizes, budget
        self.wanted = common_method(today.solver, lambda: [today])
        self.method = Method(self.wanted)
        self.slowness = 1.0  # measured seconds over those expected
        self.before: RunResult | None = None
        with suppress(HypercubeError):
            self.method = self._affordable([today], sizes)
        self._score_today()

    def seconds_for(self, sizes: Sequence[int]) -> float:
        """Return the seconds to keep back for scoring plans of these sizes."""
        with suppress(HypercubeError):
            solving = MARGIN * self.slowness * self._expected(self.method, [], sizes)
            return solving + self._compiling(self.method, [], sizes)
        return 0.0

    def settle(self, plans: Sequence[Study]) -> None:
        """Choose the method again for these plans, and score today's again if it changes."""
        wanted = common_method(self.today.solver, lambda: [self.today, *plans])
        was_planned_for = all(len(plan.units) in self.sizes for plan in plans) and (
            self.method.name != "exact" or all(map(self._is_quick, self.sizes))
        )
        if wanted == self.wanted and was_planned_for:
            return
        earlier, self.wanted = self.method, wanted
        self.method = Method(wanted)
        with suppress(HypercubeError):
            self.method = self._affordable(plans, [])
        if self.method != earlier:
            self._score_today()

    def solve(self, study: Study) -> RunResult:
        return solve_hypercube(study, self.method.name, self._options(self.method))

    @property
    def notes(self) -> list[str]:
        notes, limit = [], option("time_limit")
        if self.method.name != self.wanted:
            notes.append(
                f"The {self.wanted} solver would not end within the time limit, so the pairwise "
                f"approximation scores the plan and today's. Raise {limit}, or run the plan's deck."
            )
        if self.method.sampled:
            notes.append(
                "To keep within the time limit, the pairwise solver stops sooner than `run` does, "
                "for the plan and for today's. Their last digits may differ from a run's."
            )
        if self.budget.until_limit < -OVERRUN_NOTED:
            notes.append(
                "The command ran past its time limit, which is too short to set up and score a "
                f"deck of this size. Raise {limit} for a better plan."
            )
        return notes

    @cached_property
    def may_compile(self) -> bool:
        """Whether the pairwise kernel is at hand, affordable, or quicker than doing without."""
        seconds = solve_times.pairwise_compile_seconds()
        plain = SolveOptions(sampled=True, compiled=False)
        without = sum(
            solve_times.pairwise_seconds(self.today, size, plain)
            for size in (len(self.today.units), *self.sizes)
        )
        if seconds > max(without, COMPILING_SHARE * self.budget.left):
            return False
        from hypercube_cli.solvers.pairwise.compiled import load_kernel

        self.budget.progress("loading the compiled solver", 0)
        load_kernel()
        return True

    def _score_today(self) -> None:
        self.before = None
        with suppress(HypercubeError):
            options = self._options(self.method)
            expected = self._expected(self.method, [self.today], [])
            compiling = self._compiling(self.method, [self.today], [])
            started = time.monotonic()
            self.before = solve_hypercube(self.today, self.method.name, options)
            # A short solve is mostly imports, and says little about a long one.
            if not compiling:
                self.slowness = (time.monotonic() - started + 0.5) / (expected + 0.5)

    def _affordable(self, studies: Sequence[Study], sizes: Sequence[int]) -> Method:
        def fits(method: Method, share: float) -> bool:
            seconds = self.slowness * self._expected(method, studies, sizes)
            seconds += self._compiling(method, studies, sizes)
            return seconds <= max(GRACE_SECONDS, share * self.budget.until_limit)

        for study in studies:
            require_tables(study)
        if self.wanted not in ("exact", "pairwise"):
            return Method(self.wanted)
        if self.wanted == "exact" and fits(Method("exact"), EXACT_SHARE):
            return Method("exact")
        can_sample = is_worth_sampling(self.today.geography.atom_count, len(self.today.units))
        return Method("pairwise", can_sample and not fits(Method("pairwise"), PAIRWISE_SHARE))

    def _expected(self, method: Method, studies: Sequence[Study], sizes: Sequence[int]) -> float:
        """For these studies, and for plans of these sizes that are yet to be found."""
        if method.name == "exact":
            states = self._states(studies, sizes)
            return sum(solve_times.exact_seconds(self.today, each) for each in states)
        # Larson's approximation takes no longer than the quickest pairwise solve.
        quickest = SolveOptions(sampled=True, compiled=True)
        options = self._options(method) if method.name == "pairwise" else quickest
        counts = (*(len(study.units) for study in studies), *sizes)
        return sum(solve_times.pairwise_seconds(self.today, count, options) for count in counts)

    def _compiling(self, method: Method, studies: Sequence[Study], sizes: Sequence[int]) -> float:
        if method.name != "exact":
            return 0.0
        return solve_times.exact_compile_seconds(max(self._states(studies, sizes), default=0))

    def _states(self, studies: Sequence[Study], sizes: Sequence[int]) -> list[int]:
        """A larger plan is solved exactly only if its units share stations, which is seen later."""
        known = [count_states(study, rank_units(study)) for study in studies]
        return known + [2**size for size in sizes if self._is_quick(size)]

    def _is_quick(self, size: int) -> bool:
        return is_surely_quick(size, self.today.geography.atom_count)

    def _options(self, method: Method) -> SolveOptions:
        if method.name != "pairwise":
            return SolveOptions()
        units = max(len(self.today.units), *self.sizes)
        work = solve_times.part_count(self.today) * self.today.geography.atom_count * units**2
        is_long = work > MOST_ARRAY_WORK / 4
        return SolveOptions(compiled=is_long and self.may_compile, sampled=method.sampled)
