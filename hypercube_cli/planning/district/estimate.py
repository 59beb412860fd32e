"""First-order estimates of designs near one that was solved, and what a design costs."""

import math
from dataclasses import dataclass, replace

import numpy as np

from hypercube_cli.model.fleets import call_places
from hypercube_cli.model.study import Study
from hypercube_cli.solvers.result import RunResult
from hypercube_cli.util.arrays import Flags, Floats, Ints, ratio

# The default design has the least cost. A spread (standard deviation over mean) of 10% costs as
# much as 4% more travel, or 16% more border.
SPREAD_PRICE = 4.0
BORDER_PRICE = 0.25
OVER_LIMIT_PRICE = 100.0
BREACH_PRICE = 10.0  # of each breach of the user's rules
FIRST_EXCESS = 0.01  # is added to any excess, so that a small one is not worth its gain
MOST_BUSY = 0.95


@dataclass(frozen=True)
class Prices:
    """How a design's imbalance, mean travel and border are weighed into one cost."""

    today_minutes: float
    most_minutes: float
    spread: float = SPREAD_PRICE
    border: float = BORDER_PRICE
    tolerance: float = math.inf  # the most that a level is meant to be from 1
    excess: float = 0.0  # the price of going beyond that

    def beyond(self, level: float) -> float:
        """What a district's level adds to the cost, for being outside the tolerance."""
        over = abs(level - 1) - self.tolerance
        return self.excess * (over + FIRST_EXCESS) * (1 + over) if over > 1e-9 else 0.0

    def cost(self, squared_spread: float, minutes: float, border: float) -> float:
        if minutes > self.most_minutes:
            minutes += OVER_LIMIT_PRICE * self.spread * (minutes - self.most_minutes)
        return self.spread * squared_spread + minutes / self.today_minutes + self.border * border


@dataclass(frozen=True, eq=False)
class Estimate:
    """A district's level, which is to be made equal, is its offset plus its atoms' loads.

    Travel from a station is a mean, so there the loads are divided by the district's calls.
    """

    is_mean: Flags  # [district]
    calls: Floats  # [atom]
    loads: Floats  # [atom, district]
    minutes: Floats  # [atom, district]: what it adds to the region's mean travel
    offsets: Floats  # [district]
    weights: Floats  # [district]: its say in the spread; they sum to one
    mean_level: float
    other_minutes: float

    def sums(self, table: Floats, owner: Ints) -> Floats:
        """[district]."""
        own = table[np.arange(len(owner)), owner]
        return np.bincount(owner, own, len(self.offsets)).astype(float)

    def levels(self, owner: Ints) -> Floats:
        loads = self.sums(self.loads, owner)
        calls = np.bincount(owner, self.calls, len(loads))
        loads = np.where(self.is_mean, np.nan_to_num(ratio(loads, calls)), loads)
        return self.offsets + loads

    def travel_minutes(self, owner: Ints) -> float:
        return float(self.other_minutes + self.sums(self.minutes, owner).sum())

    def squared_spread(self, levels: Floats) -> float:
        return float(self.weights @ (levels - self.weights @ levels) ** 2 / self.mean_level**2)


def members_of(study: Study) -> Flags:
    """Return [district, unit]: whether the unit belongs to the district."""
    return np.asarray(study.unit_district == np.arange(len(study.districts))[:, None])


def district_trips(study: Study) -> Floats:
    """Return [atom, district]: the minutes of the district's nearest unit to the atom.

    They include turnout beyond the quickest unit's. If no unit may go, they are twice the longest
    trip.
    """
    minutes = study.unit_minutes + study.unit_turnout - study.unit_turnout.min()
    far = 2 * minutes.max()
    for at, unit in enumerate(study.units):
        minutes[list(unit.barred), at] = far
    return np.column_stack([minutes[:, own].min(axis=1, initial=far) for own in members_of(study)])


def estimate_near(result: RunResult, owner: Ints, by_travel: bool, response: float) -> Estimate:
    """Return first-order estimates for designs near `owner`, whose solution is `result`.

    The levels are the districts' travel minutes if `by_travel`, and otherwise their mean workloads.
    `response` scales the changes in workloads and in patrols' trips, as earlier rounds taught.
    """
    study = result.study
    calls, members, trips = call_places(study), members_of(study), district_trips(study)
    workload, staff = np.nan_to_num(result.units["workload"]), members.sum(axis=1)
    busy = np.minimum(MOST_BUSY, np.where(members, workload, 1).prod(axis=1))
    # A patrol spreads into an atom that it gains, which lengthens its other trips as well.
    patrols = members @ np.array([unit.patrols for unit in study.units], float)
    own = np.where(owner[:, None] == np.arange(len(members)), calls[:, None], 0)
    usual = np.nan_to_num(ratio((own * trips).sum(axis=0), own.sum(axis=0)))
    spreading = patrols / np.maximum(1, staff) * (1 - busy) * (trips - usual)
    minutes = calls[:, None] * (_sent_first(trips, busy) + spreading)
    if by_travel:
        levels = result.districts["travel_minutes"]
        growth = response * np.nan_to_num(levels) * _patrol_growth(study, owner, busy)
        loads = np.where(patrols > 0, growth, minutes)
        weights = np.isfinite(levels).astype(float)
    else:
        levels, weights = ratio(members @ workload, staff), staff.astype(float)
        capacity = members @ study.service_per_hour
        per_call = np.nan_to_num(ratio(workload @ study.service_per_hour * (1 - busy), capacity))
        loads = response * calls[:, None] * per_call
        if study.adds_travel:
            loads = loads * (1 + (trips - usual) * capacity / np.maximum(1, staff) / 60).clip(0.2)
    levels, weights = np.nan_to_num(levels), weights / weights.sum()
    is_mean = (patrols == 0) & by_travel
    bare = Estimate(is_mean, calls, loads, minutes, np.zeros(len(levels)), weights, 1.0, 0.0)
    return replace(
        bare,
        offsets=levels - bare.levels(owner),
        mean_level=float(weights @ levels) or 1.0,
        other_minutes=result.region["travel_minutes"] - bare.travel_minutes(owner),
    )


def _patrol_growth(study: Study, owner: Ints, busy: Floats) -> Floats:
    """[atom, district]: the share that it would add to a patrol's mean trip.

    The patrol moves with its district, so trips go by the square root of the area, wherever that
    is. More calls also mean more trips from outside.
    """
    import shapely

    drawing = study.geography.drawing
    areas = shapely.area(drawing.cells) if drawing else np.ones(len(owner))
    by_area, by_calls = (
        np.nan_to_num(ratio(size[:, None], np.bincount(owner, size, len(busy))))
        for size in (areas, call_places(study))
    )
    return np.asarray((by_area + busy * (1 - busy) * by_calls) / 2)


def _sent_first(trips: Floats, busy: Floats) -> Floats:
    """[atom, district]: the mean trip if it is tried first, and then the others by nearness.

    Districts are taken to be busy independently. Calls that find all busy are left out.
    """
    order = np.argsort(trips, axis=1, kind="stable")
    sorted_trips, chance = np.take_along_axis(trips, order, 1), busy[order]
    reach = np.cumprod(np.c_[np.ones(len(trips)), chance[:, :-1]], axis=1)
    terms = reach * (1 - chance) * sorted_trips
    up_to = np.cumsum(terms, axis=1)
    means = (1 - chance) * sorted_trips + chance * (up_to - terms) + up_to[:, -1:] - up_to
    return np.take_along_axis(means, np.argsort(order, axis=1), 1)
