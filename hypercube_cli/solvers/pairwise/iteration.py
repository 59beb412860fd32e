"""Find the workloads and correlations that balance, for a zero queue, and then add the queue."""

import math
from functools import partial

import numpy as np

from hypercube_cli.errors import NoResultError
from hypercube_cli.model.dispatch import Ranking
from hypercube_cli.model.study import Study
from hypercube_cli.solvers.fixed_point import Extrapolation
from hypercube_cli.solvers.options import SolveOptions
from hypercube_cli.solvers.pairwise.equations import Equations
from hypercube_cli.solvers.pairwise.lists import Lists, by_atom, even_out_ties, strict_lists
from hypercube_cli.solvers.pairwise.sampling import SampledWalker, Walker, is_worth_sampling
from hypercube_cli.solvers.pairwise.walk import ArrayWalker
from hypercube_cli.solvers.solution import Solution, with_queue
from hypercube_cli.util.arrays import Floats
from hypercube_cli.util.cores import available_cores
from hypercube_cli.util.front_end import option
from hypercube_cli.util.memory import require_memory
from hypercube_cli.util.progress import share_done

TOLERANCE, LOOSEST_TOLERANCE, MOST_PASSES = 1e-6, 3e-3, 500
SAMPLED_TOLERANCE = 1e-4
# Up to this many lists × units², NumPy is done before the compiled kernel has loaded.
MOST_ARRAY_WORK = 3e6
BYTES_PER_PAIR_OF_UNITS = 240
# Whole steps swing back and forth ever wider where some units are nearly always busy.
LEAST_DAMPING, MOST_DAMPING = 0.2, 0.8
NEAR = 0.1
# Extrapolation starts afresh once a pass moves this many times as far as the best of late.
SETBACK = 3


def solve_pairwise(study: Study, ranking: Ranking, options: SolveOptions) -> Solution:
    """Return the solution by the pairwise approximation, with the study's queue."""
    return PairwiseSolver(study, ranking, options).solve(study)


class PairwiseSolver:
    """Solves studies that differ only in their service times, each from the last one's answer."""

    def __init__(self, study: Study, ranking: Ranking, options: SolveOptions) -> None:
        units = len(study.units)
        require_memory(
            BYTES_PER_PAIR_OF_UNITS * units**2,
            f"the pairwise approximation of {units:,} units",
            f"Split the region, or use {option('solver', 'approximate')}.",
        )
        self.ranking, self.progress = ranking, options.progress
        self.lists = strict_lists(study, ranking)
        self.walker = (
            SampledWalker(self.lists, partial(_walker, options=options))
            if options.sampled and is_worth_sampling(*self.lists.order.shape)
            else _walker(self.lists, options)
        )
        self.unknowns = Equations(study, self.lists).start()

    def solve(self, study: Study, slack: float = 1.0) -> Solution:
        """Return the study's solution, to `slack` times TOLERANCE."""
        equations, walker, stepper = Equations(study, self.lists), self.walker, Stepper()
        unknowns, tolerance = self.unknowns, min(slack * TOLERANCE, LOOSEST_TOLERANCE)
        is_sampled = isinstance(walker, SampledWalker)
        tolerance = max(tolerance, SAMPLED_TOLERANCE) if is_sampled else tolerance
        for passes in range(1, (study.max_iterations or MOST_PASSES) + 1):
            guess = equations.guess(unknowns)
            step = equations.balanced(unknowns, guess, walker.walk(guess)) - unknowns
            change = float(np.abs(step).max())
            if not math.isfinite(change):
                break
            is_first_look = isinstance(walker, SampledWalker) and not walker.is_corrected
            is_near = change <= (LOOSEST_TOLERANCE if is_first_look else tolerance)
            if is_near and not walker.widened:
                if isinstance(walker, SampledWalker):
                    walker.correct(guess)
                if is_first_look and tolerance < LOOSEST_TOLERANCE:
                    stepper = Stepper()
                    continue
                self.unknowns = unknowns
                solution = equations.solution(by_atom(self.lists, walker.taken), passes, change)
                if self.lists.uneven_ties:  # which evens out in the workloads, but not in each atom
                    even_out_ties(solution.immediate, self.ranking, 1 - guess.workload)
                return with_queue(study, solution)
            self.progress("approximating", share_done(change, tolerance))
            unknowns = equations.within_bounds(*stepper.next(unknowns, step, afresh=walker.widened))
        raise NoResultError(
            f"the pairwise approximation did not converge in {passes} passes: its unknowns still "
            f"move by {change:.1e}, and {TOLERANCE:.0e} is needed. Raise max_iterations, or use "
            f"{option('solver', 'simulation')}."
        )


def _walker(lists: Lists, options: SolveOptions) -> Walker:
    is_small = lists.order.size * lists.order.shape[1] <= MOST_ARRAY_WORK
    is_worth_compiling = options.repeated or not is_small
    if not (is_worth_compiling if options.compiled is None else options.compiled):
        return ArrayWalker(lists)
    options.progress("loading the compiled solver", 0)
    from hypercube_cli.solvers.pairwise.compiled import CompiledWalker

    return CompiledWalker(lists, options.threads or available_cores())


class Stepper:
    def __init__(self) -> None:
        self.extrapolation = Extrapolation()
        self.damping, self.best = MOST_DAMPING, 1.0
        self.last_plain_step: Floats | None = None

    def next(self, unknowns: Floats, step: Floats, *, afresh: bool) -> tuple[Floats, Floats]:
        """The point to try, and the plain damped one. `afresh` says that the equations changed."""
        change = float(np.abs(step).max())
        if afresh or change > min(NEAR, SETBACK * self.best):
            self.extrapolation.forget()
        self.best = min(change, 1.5 * self.best)
        is_plain = self.extrapolation.last is None
        if is_plain and (last := self.last_plain_step) is not None:
            # Aitken's estimate of the damping that would have ended the last two steps' swing.
            ideal = -self.damping * (last @ (step - last)) / (np.sum((step - last) ** 2) or 1)
            self.damping = float(np.clip(ideal, LEAST_DAMPING, min(MOST_DAMPING, 2 * self.damping)))
        self.last_plain_step = step if is_plain else None
        damped = unknowns + self.damping * step
        return self.extrapolation.next(damped, step), damped
