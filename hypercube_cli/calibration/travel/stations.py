"""Where units wait, fitted together with a plain curve of travel."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from hypercube_cli.calibration.travel.streets import Streets
from hypercube_cli.calibration.travel.ways import (
    OUTLIER,
    Ways,
    deviation_of,
    in_proportion,
    log_misses,
)
from hypercube_cli.calibration.travel_curves import Runs, piecewise_curve
from hypercube_cli.model.speed import AVERAGE_CURVE
from hypercube_cli.util.arrays import Floats

LEAST_RUNS, LEAST_FOR_A_CURVE, MOST_RUNS_WEIGHED, DISTANCE_CLASSES = 8, 30, 400, 60
ROUNDS, QUICKEST_TRIED, GRID_POINTS, ZOOMS = 4, 30, 9, 4
CHOICES_TRIED = 8
ROUNDS_ON_STREETS, QUICKEST_ON_STREETS, REACHES_ON_STREETS = 2, 6, (0.3, 0.1)
# The pull of a station toward the middle of its units' calls, as against that of one timed run.
PULL = 2.0
# Straight lines must fit this much better, for each run, to be taken in place of a street grid.
STRAIGHT_GAIN = 0.005
# Stations explain a fleet's trips if distance from them gives this share of the trips' variance.
EXPLAINED = 0.25
# Two estimates are one house unless that costs this much log likelihood: 1 in 1,000 by chance.
APART = 6.9

Mates = tuple[int, ...]  # the log's codes of units that wait together
Homes = dict[Mates, Floats]  # on the plane


@dataclass(frozen=True, eq=False)
class Scenes:
    """Where some units went from one station, and how long it took them."""

    every: Floats  # [run, 2]
    timed: Floats  # [timed run, 2]
    minutes: Floats
    choices: Floats | None = None  # [station, 2], if they must wait at one of these

    @cached_property
    def middle(self) -> Floats:
        return np.median(self.every, axis=0)

    @cached_property
    def spread(self) -> float:
        return float(np.median(np.abs(self.every - self.middle).sum(axis=1))) or 1.0

    def is_like(self, other: "Scenes") -> bool:
        """Whether the two go to the same places. Neighbours' middles are some two spreads apart."""
        return bool(np.abs(self.middle - other.middle).sum() < min(self.spread, other.spread) / 2)

    def taken(self, chosen: slice) -> "Scenes":
        return replace(self, timed=self.timed[chosen], minutes=self.minutes[chosen])


Fleet = Mapping[Mates, Scenes]


def scenes_of(points: Floats, minutes: Floats, choices: Floats | None) -> Scenes:
    """Return the scenes of some runs. `minutes` is NaN for a run without a time of travel."""
    timed, step = minutes > 0, 1 + np.count_nonzero(minutes > 0) // MOST_RUNS_WEIGHED
    every = points[:: 1 + len(points) // MOST_RUNS_WEIGHED]
    return Scenes(every, points[timed][::step], minutes[timed][::step], choices)


def fit_ways(fleet: Fleet, known: Homes) -> tuple[Ways, Homes]:
    """Return the curve and the metric that suit one fleet, and its stations."""
    fits = {}
    for metric in ("rectilinear", "euclidean"):
        homes = {mates: known.get(mates, scenes.middle) for mates, scenes in fleet.items()}
        ways = _with_curve(Ways(metric), fleet, homes)
        for _ in range(ROUNDS):
            homes = _moved(ways, fleet, homes, known)
            ways = _with_curve(ways, fleet, homes)
        fits[metric] = ways, homes
        if not ways.is_fitted:
            return ways, homes
    grid, straight = (_misfit(ways, fleet, homes) for ways, homes in fits.values())
    return fits["euclidean" if straight < grid * (1 - STRAIGHT_GAIN) else "rectilinear"]


def fit_on_streets(
    streets: Streets, fleet: Fleet, homes: Homes, known: Homes
) -> tuple[Ways, Homes]:
    """Return the same on a network, starting from the stations that plain distance gave."""
    ways = _with_curve(unfitted_ways(streets), fleet, homes)
    for _ in range(ROUNDS_ON_STREETS):
        homes = _moved(ways, fleet, homes, known)
        ways = _with_curve(ways, fleet, homes)
    return ways, homes


def unfitted_ways(streets: Streets) -> Ways:
    """Return a network's own times, or else Walker's average curve on its miles."""
    return Ways(curve=in_proportion(1.0) if streets.is_timed else AVERAGE_CURVE, streets=streets)


def fit_stations(ways: Ways, fleet: Fleet, known: Homes, start: Homes | None = None) -> Homes:
    """Return another fleet's stations, on the same curve at the fleet's own speed."""
    homes = start or {mates: known.get(mates, scenes.middle) for mates, scenes in fleet.items()}
    for _ in range(2):
        homes = _moved(ways, fleet, homes, known)
    return homes


def stations_explain(fleet: Fleet) -> bool:
    """Return whether trips start from fixed places. Half find the places, and half judge."""
    placing, judging = _halves(fleet)
    return _explained(judging, fit_stations(Ways(), placing, {})) >= EXPLAINED


def misplaced(fleet: Fleet, homes: Homes) -> dict[Mates, float]:
    """Return the units whose trips a place far from their home explains much better.

    Each has the miles to that place.
    """
    if not fleet:
        return {}
    placing, judging = _halves({mates: replace(own, choices=None) for mates, own in fleet.items()})
    estimates, miles = fit_stations(Ways(), placing, {}), {}
    for mates, own in judging.items():
        gap = float(np.hypot(*(estimates[mates] - homes[mates])))
        there, here = (_explained({mates: own}, places) for places in (estimates, homes))
        if gap > own.spread and there - here > EXPLAINED * (1 - here):
            miles[mates] = gap
    return miles


def in_shared_houses(ways: Ways, fleets: list[Fleet], homes: Homes, known: Homes) -> Homes:
    """Return the homes, with those estimates joined that the trips cannot tell apart.

    Each estimate may join the nearest house of units that made more runs, or a known house. Units
    of one kind must also go to the same places.
    """
    scenes = {mates: own for fleet in fleets for mates, own in fleet.items()}
    pace, homes = dict[Mates, float](), dict(homes)
    for fleet in fleets:
        pace |= dict.fromkeys(fleet, _pace(ways, fleet, homes))

    def loss(house: list[Mates], points: Floats) -> Floats:
        return np.sum([_loss(ways, scenes[mates], pace[mates], points) for mates in house], axis=0)

    houses = [[mates] for mates in scenes if mates in known]
    for mates in sorted(scenes, key=lambda mates: -len(scenes[mates].minutes)):
        own = scenes[mates]
        if mates in known or own.choices is not None or len(own.minutes) < LEAST_RUNS:
            continue
        fleet = next(fleet for fleet in fleets if mates in fleet)
        rivals = {other for other in fleet if not own.is_like(fleet[other])}
        if open_to_it := [house for house in houses if rivals.isdisjoint(house)]:
            house = min(open_to_it, key=lambda house: np.hypot(*(homes[house[0]] - homes[mates])))
            there, here = homes[house[0]], homes[mates]
            steps = np.linspace(0, 0 if house[0] in known else 1, GRID_POINTS)
            points = there + steps[:, None] * (here - there)
            together = loss([*house, mates], points)
            if together.min() < (loss(house, there[None]) + loss([mates], here[None]))[0] + APART:
                house.append(mates)
                homes |= dict.fromkeys(house, points[together.argmin()])
                continue
        houses.append([mates])
    return homes


def lengths_and_minutes(ways: Ways, fleet: Fleet, homes: Homes) -> tuple[Floats, Floats]:
    """Return the length and the minutes of each of the fleet's timed trips."""
    lengths = [ways.lengths(homes[mates][None], own.timed)[0] for mates, own in fleet.items()]
    return np.concatenate(lengths), np.concatenate([own.minutes for own in fleet.values()])


def _halves(fleet: Fleet) -> list[Fleet]:
    return [{m: own.taken(slice(half, None, 2)) for m, own in fleet.items()} for half in (0, 1)]


def _explained(fleet: Fleet, homes: Homes) -> float:
    """The share of the variance of the trips that distance from these homes accounts for."""
    miles, minutes = lengths_and_minutes(Ways(), fleet, homes)
    if len(miles) < 2 * LEAST_RUNS or not (np.ptp(miles) and np.ptp(minutes)):
        return 0.0
    return max(float(np.corrcoef(np.sqrt(miles), np.log(minutes))[0, 1]), 0.0) ** 2


def _misfit(ways: Ways, fleet: Fleet, homes: Homes) -> float:
    miles, minutes = lengths_and_minutes(ways, fleet, homes)
    return float(np.abs(log_misses(ways.curve.minutes(miles), minutes)).mean())


def _with_curve(ways: Ways, fleet: Fleet, homes: Homes) -> Ways:
    miles, minutes = lengths_and_minutes(ways, fleet, homes)
    if len(miles) < LEAST_FOR_A_CURVE:
        return ways
    misses = log_misses(ways.curve.minutes(miles), minutes)
    deviation = deviation_of(misses)
    kept = np.flatnonzero(np.abs(misses - np.median(misses)) <= OUTLIER * deviation)
    if ways.is_timed:
        if not miles[kept].any():
            return ways
        curve = in_proportion(float(minutes[kept].sum() / miles[kept].sum()))
        return replace(ways, curve=curve, is_fitted=True, deviation=deviation)
    classes = np.array_split(kept[np.argsort(miles[kept])], min(DISTANCE_CLASSES, len(kept)))
    runs = Runs(*np.array([(miles[at].mean(), minutes[at].mean(), len(at)) for at in classes]).T)
    if not runs.can_be_fitted:
        return ways
    return replace(ways, curve=piecewise_curve(runs), is_fitted=True, deviation=deviation)


def _pace(ways: Ways, fleet: Fleet, homes: Homes) -> float:
    """The fleet's usual trip, as a multiple of the curve's."""
    miles, minutes = lengths_and_minutes(ways, fleet, homes)
    expected = ways.curve.minutes(miles)
    moving = expected > 0
    return float(np.median(minutes[moving] / expected[moving])) if moving.any() else 1.0


def _moved(ways: Ways, fleet: Fleet, homes: Homes, known: Homes) -> Homes:
    pace = _pace(ways, fleet, homes)
    return {
        mates: known[mates] if mates in known else _best_station(ways, own, pace, homes[mates])
        for mates, own in fleet.items()
    }


def _loss(ways: Ways, scenes: Scenes, pace: float, points: Floats) -> Floats:
    """[point]: minus the log likelihood of the trips, if they started there."""
    misses = log_misses(pace * ways.minutes(points, scenes.timed), scenes.minutes)
    # Student's t with four degrees of freedom, so that a stray trip counts for little.
    loss = 2.5 * np.log1p((misses / ways.deviation) ** 2 / 4).sum(axis=1)
    return loss + PULL * (np.abs(points - scenes.middle).sum(axis=1) / scenes.spread) ** 2


def _best_station(ways: Ways, scenes: Scenes, pace: float, start: Floats) -> Floats:
    def best_of(points: Floats) -> Floats:
        return points[_loss(ways, scenes, pace, points).argmin()]

    middle, spread, is_timed = scenes.middle, scenes.spread, len(scenes.minutes) >= LEAST_RUNS
    if scenes.choices is not None:
        nearest = scenes.choices[np.argsort(np.hypot(*(scenes.choices - middle).T))]
        return best_of(nearest[:CHOICES_TRIED]) if is_timed else nearest[0]
    if not is_timed:
        return middle
    quickest = scenes.timed[np.argsort(scenes.minutes)[:QUICKEST_TRIED]]
    if ways.streets:
        # Each point that is tried costs a search of the whole network, so few are.
        best = best_of(np.r_[start[None], quickest[:QUICKEST_ON_STREETS]])
        for reach in REACHES_ON_STREETS:
            best = best_of(ways.streets.nearest(best + reach * spread * _grid(3)))
        return best
    grid = _grid(GRID_POINTS)
    best = best_of(np.r_[quickest, middle + 1.5 * spread * grid])
    for zoom in range(1, ZOOMS):
        best = best_of(best + 1.5 * spread * grid / 3**zoom)
    return best


def _grid(across: int) -> Floats:
    steps = np.linspace(-1, 1, across)
    return np.stack(np.meshgrid(steps, steps), axis=-1).reshape(-1, 2)
