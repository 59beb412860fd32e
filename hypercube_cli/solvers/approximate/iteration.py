"""Find workloads that reproduce themselves."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from hypercube_cli.solvers.fixed_point import Extrapolation
from hypercube_cli.util.arrays import Floats
from hypercube_cli.util.progress import Progress, share_done

TOLERANCE = 1e-10
# Further from the answer than this, plain steps are safer than extrapolated ones.
NEAR = 0.05


@dataclass(frozen=True, eq=False)
class FixedPoint:
    workload: Floats
    iterations: int
    change: float

    @property
    def converged(self) -> bool:
        return self.change <= TOLERANCE


def find_fixed_point(
    step: Callable[[Floats], Floats], workload: Floats, most: int, progress: Progress
) -> FixedPoint:
    """Repeat `step`, with Anderson's extrapolation from the last few results."""
    extrapolation = Extrapolation()
    for iteration in range(1, most + 1):
        result = step(workload)
        found = FixedPoint(result, iteration, float(np.abs(result - workload).max()))
        if found.converged:
            break
        progress("approximating", share_done(found.change, TOLERANCE))
        if found.change > NEAR:
            extrapolation.forget()
        workload = np.clip(
            extrapolation.next(result, result - workload), result / 2, (1 + result) / 2
        )
    return found
