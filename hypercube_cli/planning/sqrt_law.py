"""The square-root law (Walker 1975, II.A): D = k √(A / (M − b))."""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from hypercube_cli.errors import NoResultError
from hypercube_cli.model.speed import Pace
from hypercube_cli.util.arrays import Floats


class Constants(NamedTuple):
    """The law's k."""

    closest: float
    second_closest: float


# Walker gives the first three. Among units placed at random, as patrols are, the second closest
# is on average half as far again as the first.
FIXED = Constants(0.55, 0.94)
PATROLLING = Constants(0.83, 1.5 * 0.83)
# The law is rough with no more units available than this.
FEW = 2


def distance_miles(k: float, area: Any, available: Any) -> Any:
    """Return the mean miles to a call, for an area in square miles and its mean free units."""
    return k * np.sqrt(area / available)


def available_for(k: float, area: float, miles: float) -> float:
    return area * (k / miles) ** 2


@dataclass(frozen=True, kw_only=True)
class SqrtLawRequest:
    """Exactly one of `units` and `target_miles` is given."""

    area: float
    units: float | None
    target_miles: float | None
    busy: float
    due: int  # 1 for the closest unit, 2 for the second closest
    patrol: bool
    k: float | None
    pace: Pace


@dataclass(frozen=True, eq=False)
class TravelEstimate:
    """The law's mean distance and time for the closest and the second closest unit."""

    request: SqrtLawRequest
    units: float
    units_unrounded: float | None  # if they were found for a target
    busy_per_square_mile: float
    k: Floats  # [due], as are the next two
    miles: Floats
    minutes: Floats

    @property
    def is_rough(self) -> bool:
        return self.units - self.request.busy <= FEW


def apply_sqrt_law(request: SqrtLawRequest) -> TravelEstimate:
    """Return the mean travel with the given units, or with the fewest that meet a target distance.

    The law assumes that calls and free units are spread evenly over the area.
    """
    area, busy, due = request.area, request.busy, request.due
    usual = PATROLLING if request.patrol else FIXED
    k = request.k or usual[due - 1]
    units, unrounded = request.units, None
    if units is None:
        assert request.target_miles is not None
        unrounded = busy + available_for(k, area, request.target_miles)
        units = max(math.ceil(unrounded * (1 - 1e-12)), math.floor(busy) + due)
    if units <= busy:
        raise NoResultError(f"{busy:g} busy of {units:g} units leave none. Add units.")
    if due > 1 and units < due:
        raise NoResultError(f"{units:g} units have no second closest. Add units.")
    constants = np.array(usual) / usual[due - 1] * k
    miles = distance_miles(1, area, units - busy) * constants
    if units < 2:
        miles[-1] = np.nan
    minutes = request.pace.minutes(miles)
    return TravelEstimate(request, units, unrounded, busy / area, constants, miles, minutes)
