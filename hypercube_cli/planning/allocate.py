"""The Parametric Allocation Model (Walker 1975, II.C).

Each region first gets its busy companies. The others go in proportion to
A (hazard λ / A)^(2P / (2P + β)), which is the split that minimises Σ hazard λ T^(1/P).
Whole companies are handed out one at a time on that same sum.
"""

import heapq
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from hypercube_cli.errors import NoResultError
from hypercube_cli.planning.sqrt_law import FIXED, distance_miles
from hypercube_cli.util.arrays import Floats, ratio

# T = αD^β is then within 6% of Walker's average curve from a quarter of a mile to two miles.
ALPHA, BETA = 2.45, 0.65
USUAL_MILES = (0.25, 2.0)
USUAL_TRADEOFF = 0.25
SEND_ONE = "send-1"
POLICIES = (SEND_ONE, "send-2")


@dataclass(frozen=True)
class Region:
    """A part of the city, with its area in square miles and its alarms."""

    id: str
    area: float
    calls_per_hour: float
    first_busy: float  # companies, on average, under "send 1"
    second_busy: float  # and on top of those, if a second were always sent
    hazard: float = 1.0


@dataclass(frozen=True)
class Allocator:
    regions: Sequence[Region]
    policy: str = SEND_ONE
    alpha: float = ALPHA
    beta: float = BETA

    def available(self, region: Region, companies: float) -> float:
        """Return the mean number x of a region's M companies that are free.

        Under "send 2" a second company goes when the two closest are both free, whose chance is
        taken as (x / M)². So x = M − first − second (x / M)², a quadratic.
        """
        spare = companies - region.first_busy
        if self.policy == SEND_ONE or spare <= 0:
            return spare
        return 2 * spare / (1 + math.sqrt(1 + 4 * region.second_busy * spare / companies**2))

    def allocate(self, total: int, tradeoff: float) -> list[int]:
        companies = [math.floor(region.first_busy) + 1 for region in self.regions]
        if sum(companies) > total:
            raise NoResultError(
                f"the regions need {sum(companies)} companies just to keep up with their alarms. "
                f"Raise the total from {total}."
            )

        def claim(at: int) -> tuple[float, int, int]:
            return -self._log_gain(self.regions[at], companies[at], tradeoff), companies[at], at

        claims = sorted(map(claim, range(len(companies))))
        for _ in range(total - sum(companies)):
            *_, winner = claims[0]
            companies[winner] += 1
            heapq.heapreplace(claims, claim(winner))
        return companies

    def _log_gain(self, region: Region, companies: int, tradeoff: float) -> float:
        """In logarithms, since the power is huge near P = 0. There the slowest region wins."""
        now, then = self.available(region, companies), self.available(region, companies + 1)
        if tradeoff == 0:
            return math.log(region.area / now)
        if not (weight := region.hazard * region.calls_per_hour):
            return -math.inf
        power = self.beta / (2 * tradeoff)
        saved = -math.expm1(power * math.log(now / then))
        return math.log(weight * saved) + power * math.log(region.area / now)

    def ideal(self, total: int, tradeoff: float) -> Floats:
        """Return [region]: its share of the `total` companies, if companies could be divided."""
        from scipy.optimize import brentq

        area, demand = np.array([(r.area, r.hazard * r.calls_per_hour) for r in self.regions]).T
        weights = area * (demand / area) ** (2 * tradeoff / (2 * tradeoff + self.beta))
        shares = weights / weights.sum()

        def companies(free: float) -> Floats:
            def excess(count: float, region: Region, share: float) -> float:
                return self.available(region, count) - free * share

            most = total + sum(region.first_busy + region.second_busy for region in self.regions)
            pairs = zip(self.regions, shares, strict=True)
            return np.array([brentq(excess, 0, most + 1, args=pair) for pair in pairs])

        return companies(brentq(lambda free: companies(free).sum() - total, 0, total + 1e-6))

    def describe(self, companies: Sequence[int]) -> "Allocation":
        """Columns for the regions, and the city's figures. Its means are weighted by alarms."""
        area, rate = np.array([(r.area, r.calls_per_hour) for r in self.regions]).T
        pairs = zip(self.regions, companies, strict=True)
        free = np.array([self.available(region, count) for region, count in pairs])
        busy = np.array(companies) - free
        first, second = (distance_miles(k, area, np.where(free > 0, free, np.nan)) for k in FIXED)
        trips = {
            "first_minutes": self.alpha * first**self.beta,
            "second_minutes": self.alpha * second**self.beta,
            "first_miles": first,
        }

        def loads(count: Any, busy: Any, area: Any) -> dict[str, Any]:
            per_area = {"busy_per_square_mile": busy / area}
            return {"companies": count, "busy": busy, "workload": ratio(busy, count)[()]} | per_area

        city = loads(sum(companies), busy.sum(), area.sum())
        city |= {key: rate[rate > 0] @ each[rate > 0] / rate.sum() for key, each in trips.items()}
        ids = {"id": [region.id for region in self.regions]}
        return Allocation(ids | loads(np.array(companies), busy, area) | trips, city)


@dataclass(frozen=True, kw_only=True)
class AllocateRequest:
    """With neither `total` nor `tradeoff`, today's allocation is only described."""

    total: int | None
    tradeoff: float | None
    policy: str
    alpha: float
    beta: float


@dataclass(frozen=True, eq=False)
class Allocation:
    """The workloads and travel that some numbers of companies give, by region and for the city."""

    regions: dict[str, Any]  # columns
    city: dict[str, float]

    @property
    def available(self) -> Floats:
        """[region]: the companies that are free, on average."""
        return self.regions["companies"] - self.regions["busy"]


@dataclass(frozen=True)
class Allocations:
    """Today's allocation and the proposed allocation. Either may be missing."""

    request: AllocateRequest
    current: Allocation | None
    proposed: Allocation | None = None
    tradeoff: float | None = None  # that of the proposal


def allocate_companies(
    regions: Sequence[Region], today: Sequence[int] | None, request: AllocateRequest
) -> Allocations:
    """Return today's allocation and, given a total or a tradeoff, the best allocation.

    `today` is [region]: its companies. The total defaults to today's, and the tradeoff to
    USUAL_TRADEOFF.
    """
    model = Allocator(regions, request.policy, request.alpha, request.beta)
    current = None if today is None else model.describe(today)
    if request.total is None and request.tradeoff is None:
        return Allocations(request, current)
    total = request.total or sum(today or ())
    tradeoff = USUAL_TRADEOFF if request.tradeoff is None else request.tradeoff
    proposed = model.describe(model.allocate(total, tradeoff))
    proposed.regions["ideal"] = model.ideal(total, tradeoff)
    return Allocations(request, current, proposed, tradeoff)
