"""Integer programs, solved by HiGHS through SciPy."""

import atexit
import math
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from hypercube_cli.optimize.time_budget import Budget
from hypercube_cli.util.arrays import Floats
from hypercube_cli.util.memory import ALWAYS_FITS, free_bytes
from hypercube_cli.util.native_output import native_output_hidden

SOLVER_THREAD = "integer program"
OPTIMAL, INFEASIBLE = 0, 2  # SciPy's status codes
# A search with a time limit gives the solver no larger program, since it would overrun both the
# limit and the memory.
MOST_ENTRIES, BYTES_PER_ENTRY = 350_000, 800
GRACE_SECONDS = 0.2  # past the limit, for the solver to hand over what it has


class Answer(NamedTuple):
    """What the solver found for a program, and whether it finished its proof."""

    values: Floats | None  # None if no solution was found
    bound: float  # no solution costs less; infinite if there is none
    proven: bool


class Program:
    """A mixed-integer program to minimise, built up in blocks of variables and of rows."""

    def __init__(self) -> None:
        self._columns: list[Floats] = []
        self._entries: list[Floats] = []
        self._limits: list[Floats] = []

    def variables(
        self, cost: ArrayLike, low: ArrayLike = 0, high: ArrayLike = 1, *, whole: bool = False
    ) -> Any:
        """Add a variable for each cost, and return their indexes in the shape of `cost`."""
        first, shape = sum(block.shape[1] for block in self._columns), np.shape(cost)
        parts = np.broadcast_arrays(*(np.asarray(part, float) for part in (cost, low, high, whole)))
        self._columns.append(np.array(parts).reshape(4, -1))
        return first + np.arange(math.prod(shape)).reshape(shape)

    def rows(
        self,
        count: int,
        *terms: tuple[Any, Any, Any],
        low: ArrayLike = -np.inf,
        high: ArrayLike = np.inf,
    ) -> None:
        """Add `count` constraints, each holding a sum of terms between `low` and `high`.

        A term is three arrays that are broadcast together: row, variable and coefficient.
        """
        first = sum(block.shape[1] for block in self._limits)
        for row, variable, coefficient in terms:
            parts = np.broadcast_arrays(np.add(row, first), variable, coefficient)
            self._entries.append(np.array(parts, float).reshape(3, -1))
        self._limits.append(
            np.array([np.broadcast_to(limit, count) for limit in (low, high)], float)
        )

    def _is_too_large(self) -> bool:
        entries = sum(block.shape[1] for block in self._entries)
        need = BYTES_PER_ENTRY * entries
        return entries > MOST_ENTRIES or (need > ALWAYS_FITS and need > free_bytes())

    def best_values(self) -> Floats:
        """Return the optimal values of the variables, of a program that is known to be feasible."""
        values = self.solve().values
        assert values is not None
        return values

    def solve(self, budget: Budget | None = None) -> Answer:
        """Return the best answer within the budget, or the optimum if there is no budget.

        With a budget, a program of more than MOST_ENTRIES entries is not attempted.
        """
        from scipy.optimize import Bounds, LinearConstraint, milp
        from scipy.sparse import csr_array

        if budget and (self._is_too_large() or budget.is_spent()):
            return Answer(None, -math.inf, proven=False)
        cost, low, high, whole = np.hstack(self._columns)
        row, variable, coefficient = np.hstack(self._entries)
        limits = np.hstack(self._limits)
        matrix = csr_array(
            (coefficient, (row.astype(np.int32), variable.astype(np.int32))),
            (limits.shape[1], len(cost)),
        )
        results: list[Any] = []

        def work() -> None:
            options = {"mip_rel_gap": 1e-9, "time_limit": budget.left if budget else math.inf}
            rows = LinearConstraint(matrix, *limits)
            results.append(
                milp(
                    cost,
                    constraints=rows,
                    integrality=whole,
                    bounds=Bounds(low, high),
                    options=options,
                )
            )

        if budget is None:
            work()
        else:
            _wait_for(work, budget)
        found = results[0] if results else None
        if found is not None and found.status in (OPTIMAL, INFEASIBLE):
            return Answer(found.x, found.fun if found.status == OPTIMAL else math.inf, proven=True)
        if budget:
            budget.ran_out = True
        if found is None:
            return Answer(None, -math.inf, proven=False)
        bound = found.get("mip_dual_bound")
        return Answer(found.x, -math.inf if bound is None else bound, proven=False)


def _wait_for(work: Callable[[], None], budget: Budget) -> None:
    """The solver cannot be stopped, so it gets a thread that Ctrl-C or the limit can abandon."""

    def guarded() -> None:
        with suppress(MemoryError):  # the search keeps the plan that it has
            work()

    thread = threading.Thread(target=guarded, name=SOLVER_THREAD, daemon=True)
    deadline = time.monotonic() + budget.left + GRACE_SECONDS
    with native_output_hidden():
        thread.start()
        while thread.is_alive() and not budget.interrupted and time.monotonic() < deadline:
            thread.join(0.05)
            budget.progress("solving the integer program", budget.share_used)
    if thread.is_alive() and not budget.interrupted:
        atexit.register(thread.join)  # it is about to stop, and would crash an exit before then
