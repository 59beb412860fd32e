"""Integer programs, solved by HiGHS through SciPy."""

import math
import threading
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from hypercube_cli.optimize.time_budget import Budget
from hypercube_cli.util.arrays import Floats

SOLVER_THREAD = "integer program"
OPTIMAL, INFEASIBLE = 0, 2  # SciPy's status codes


class Answer(NamedTuple):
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
        """The indexes of the new variables, in the shape of `cost`."""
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
        """Each term is arrays of row, variable and coefficient, which are broadcast together."""
        first = sum(block.shape[1] for block in self._limits)
        for row, variable, coefficient in terms:
            parts = np.broadcast_arrays(np.add(row, first), variable, coefficient)
            self._entries.append(np.array(parts, float).reshape(3, -1))
        self._limits.append(
            np.array([np.broadcast_to(limit, count) for limit in (low, high)], float)
        )

    def solve(self, budget: Budget | None = None) -> Answer:
        from scipy.optimize import Bounds, LinearConstraint, milp
        from scipy.sparse import csr_array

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
        elif not budget.is_spent():
            # The solver cannot be interrupted, so it gets a thread that Ctrl-C can abandon.
            thread = threading.Thread(target=work, name=SOLVER_THREAD, daemon=True)
            thread.start()
            while thread.is_alive() and not budget.interrupted:
                thread.join(0.1)
                budget.progress(
                    "solving the integer program",
                    1 - budget.left / budget.seconds if budget.seconds < math.inf else 0,
                )
        found = results[0] if results else None
        if found is not None and found.status in (OPTIMAL, INFEASIBLE):
            return Answer(found.x, found.fun if found.status == OPTIMAL else math.inf, proven=True)
        if budget:
            budget.ran_out = True
        if found is None:
            return Answer(None, -math.inf, proven=False)
        bound = found.get("mip_dual_bound")
        return Answer(found.x, -math.inf if bound is None else bound, proven=False)
