"""The square-root law (Walker 1975, II.A): D = k √(A / (M − b))."""

from typing import Any

import numpy as np

# For the closest unit and the second closest. Walker gives the first three. Among units placed at
# random, as patrols are, the second is on average half as far again as the first.
FIXED = (0.55, 0.94)
PATROLLING = (0.83, 1.5 * 0.83)
# The law is rough with no more units available than this.
FEW = 2


def distance_miles(k: float, area: Any, available: Any) -> Any:
    return k * np.sqrt(area / available)


def available_for(k: float, area: float, miles: float) -> float:
    return area * (k / miles) ** 2
