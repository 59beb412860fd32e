"""Where each unit waits, fitted together with the travel curve."""

from dataclasses import dataclass, replace

import numpy as np

from hypercube_cli.calibration.deck_fit.duty import Roster
from hypercube_cli.calibration.deck_fit.history import History
from hypercube_cli.calibration.deck_fit.streets import Streets
from hypercube_cli.calibration.travel_curves import Runs, piecewise_curve
from hypercube_cli.model.speed import AVERAGE_CURVE, Curve
from hypercube_cli.util.arrays import Floats, Ints

LEAST_RUNS, LEAST_FOR_A_CURVE, MOST_RUNS_WEIGHED, DISTANCE_CLASSES = 8, 30, 400, 60
ROUNDS, QUICKEST_TRIED, GRID_POINTS, ZOOMS = 4, 30, 9, 4
CHOICES_TRIED = 8
ROUNDS_ON_STREETS, QUICKEST_ON_STREETS, REACHES_ON_STREETS = 2, 6, (0.3, 0.1)
# The pull of a station toward the middle of its unit's calls, as against that of one timed run.
PULL = 2.0
# A trip further than so many robust deviations from the curve does not shape it.
OUTLIER, LEAST_DEVIATION = 3.5, 0.02
# Straight lines must fit this much better, for each run, to be taken in place of a street grid.
STRAIGHT_GAIN = 0.005
# Units rove if their calls spread nearly as the fleet's do, and no station explains their trips.
ROVING_SPREAD, ROVING_EXPLAINED = 0.6, 0.25


@dataclass(frozen=True, eq=False)
class Roads:
    metric: str
    curve: Curve
    is_fitted: bool = False
    deviation: float = 0.4  # of the log of a trip about the curve
    streets: Streets | None = None  # in place of the metric

    def miles(self, origins: Floats, scenes: Floats) -> Floats:
        """[origin, scene]. On a network that has times, its own minutes stand for miles."""
        if self.streets:
            return self.streets.between(origins, scenes)
        gaps = np.abs(origins[:, None] - scenes)
        return gaps.sum(axis=2) if self.metric == "rectilinear" else np.hypot(*gaps.T).T

    def minutes(self, origins: Floats, scenes: Floats) -> Floats:
        return self.curve.minutes(self.miles(origins, scenes))


@dataclass(frozen=True, eq=False)
class Trips:
    """One unit's."""

    middle: Floats  # of all of its calls
    spread: float
    scenes: Floats  # [timed run, 2]
    minutes: Floats
    choices: Floats | None = None  # [station, 2], if it must wait at one of these

    def nearest_choices(self, count: int) -> Floats:
        assert self.choices is not None
        return self.choices[np.argsort(np.hypot(*(self.choices - self.middle).T))[:count]]


def trips_of(history: History, roster: Roster, choices: Floats | None = None) -> dict[int, Trips]:
    placed = roster.rows[history.atom[roster.rows] >= 0]
    found = {}
    for unit in roster.regulars:
        own = placed[history.runs.unit.codes[placed] == unit]
        points = history.miles[own] if len(own) else history.miles[history.atom >= 0]
        middle, timed = np.median(points, axis=0), own[history.trip_minutes[own] > 0]
        timed = timed[:: 1 + len(timed) // MOST_RUNS_WEIGHED]
        spread = float(np.median(np.abs(points - middle).sum(axis=1))) or 1.0
        found[unit] = Trips(
            middle, spread, history.miles[timed], history.trip_minutes[timed], choices
        )
    return found


def fit_roads(fleet: dict[int, Trips], known: dict[int, Floats]) -> tuple[Roads, dict[int, Floats]]:
    """The curve and the metric that suit one fleet, and its stations."""
    fits = {}
    for metric in ("rectilinear", "euclidean"):
        homes = {unit: known.get(unit, trips.middle) for unit, trips in fleet.items()}
        roads = _with_curve(Roads(metric, AVERAGE_CURVE), fleet, homes)
        for _ in range(ROUNDS):
            homes = _moved(roads, fleet, homes, known)
            roads = _with_curve(roads, fleet, homes)
        fits[metric] = roads, homes
        if not roads.is_fitted:
            return roads, homes
    grid, straight = (_misfit(roads, fleet, homes) for roads, homes in fits.values())
    return fits["euclidean" if straight < grid * (1 - STRAIGHT_GAIN) else "rectilinear"]


def fit_on_streets(
    streets: Streets, fleet: dict[int, Trips], homes: dict[int, Floats], known: dict[int, Floats]
) -> tuple[Roads, dict[int, Floats]]:
    """The same on a network, starting from the stations that plain distance gave."""
    roads = _with_curve(unfitted_roads(streets), fleet, homes)
    for _ in range(ROUNDS_ON_STREETS):
        homes = _moved(roads, fleet, homes, known)
        roads = _with_curve(roads, fleet, homes)
    return roads, homes


def unfitted_roads(streets: Streets | None) -> Roads:
    curve = _in_proportion(1.0) if streets and streets.is_timed else AVERAGE_CURVE
    return Roads("rectilinear", curve, streets=streets)


def _in_proportion(factor: float) -> Curve:
    return Curve(c=0.0, d=0.0, a=0.0, b=factor)


def fit_stations(
    roads: Roads,
    fleet: dict[int, Trips],
    known: dict[int, Floats],
    start: dict[int, Floats] | None = None,
) -> dict[int, Floats]:
    """Another fleet's, on the same curve at its own speed."""
    homes = start or {unit: known.get(unit, trips.middle) for unit, trips in fleet.items()}
    for _ in range(2):
        homes = _moved(roads, fleet, homes, known)
    return homes


def roves(history: History, roster: Roster, fleet: dict[int, Trips]) -> bool:
    """Half of each unit's runs place a station, and the other half judge it."""
    enough = [trips for trips in fleet.values() if len(trips.minutes) >= 2 * LEAST_RUNS]
    if len(enough) < 2:
        return False
    points = history.miles[roster.rows[history.atom[roster.rows] >= 0]]
    whole = np.median(np.abs(points - np.median(points, axis=0)).sum(axis=1))
    if np.median([trips.spread for trips in enough]) <= ROVING_SPREAD * whole:
        return False
    placing, judging = (
        {
            at: Trips(t.middle, t.spread, t.scenes[half::2], t.minutes[half::2])
            for at, t in enumerate(enough)
        }
        for half in (0, 1)
    )
    roads = Roads("rectilinear", AVERAGE_CURVE)
    miles, minutes = lengths_and_minutes(roads, judging, fit_stations(roads, placing, {}))
    if not (np.ptp(miles) and np.ptp(minutes)):
        return False
    return bool(np.corrcoef(np.sqrt(miles), np.log(minutes))[0, 1] < ROVING_EXPLAINED**0.5)


def posts(roads: Roads, atoms: Floats, calls: Floats, count: int) -> Ints:
    """Atoms for units that rove, each the best addition to those before it.

    A unit is often busy, so each post leaves half of a call's trip to the next nearest.
    """
    minutes = roads.minutes(atoms, atoms)
    nearest, second = np.full((2, len(atoms)), minutes.max())
    chosen = []
    for _ in range(count):
        with_it = np.minimum(minutes, nearest) + np.clip(minutes, nearest, second)
        chosen.append(int((with_it @ calls).argmin()))
        own = minutes[chosen[-1]]
        nearest, second = np.minimum(own, nearest), np.clip(own, nearest, second)
    return np.array(chosen)


def lengths_and_minutes(
    roads: Roads, fleet: dict[int, Trips], homes: dict[int, Floats]
) -> tuple[Floats, Floats]:
    miles = [roads.miles(homes[unit][None], trips.scenes)[0] for unit, trips in fleet.items()]
    return np.concatenate(miles), np.concatenate([trips.minutes for trips in fleet.values()])


def _log_misses(expected: Floats, minutes: Floats) -> Floats:
    """Half a minute is added to both, since the shortest trips are the least regular."""
    return np.log((minutes + 0.5) / (expected + 0.5))


def _misfit(roads: Roads, fleet: dict[int, Trips], homes: dict[int, Floats]) -> float:
    miles, minutes = lengths_and_minutes(roads, fleet, homes)
    return float(np.abs(_log_misses(roads.curve.minutes(miles), minutes)).mean())


def _with_curve(roads: Roads, fleet: dict[int, Trips], homes: dict[int, Floats]) -> Roads:
    miles, minutes = lengths_and_minutes(roads, fleet, homes)
    if len(miles) < LEAST_FOR_A_CURVE:
        return roads
    misses = _log_misses(roads.curve.minutes(miles), minutes)
    misses = np.abs(misses - np.median(misses))
    deviation = max(1.48 * float(np.median(misses)), LEAST_DEVIATION)
    kept = np.flatnonzero(misses <= OUTLIER * deviation)
    if roads.streets and roads.streets.is_timed:
        if not miles[kept].any():
            return roads
        curve = _in_proportion(float(minutes[kept].sum() / miles[kept].sum()))
        return replace(roads, curve=curve, is_fitted=True, deviation=deviation)
    classes = np.array_split(kept[np.argsort(miles[kept])], min(DISTANCE_CLASSES, len(kept)))
    runs = Runs(*np.array([(miles[at].mean(), minutes[at].mean(), len(at)) for at in classes]).T)
    if not runs.can_be_fitted:
        return roads
    return replace(roads, curve=piecewise_curve(runs), is_fitted=True, deviation=deviation)


def _moved(
    roads: Roads, fleet: dict[int, Trips], homes: dict[int, Floats], known: dict[int, Floats]
) -> dict[int, Floats]:
    miles, minutes = lengths_and_minutes(roads, fleet, homes)
    expected = roads.curve.minutes(miles)
    pace = (
        float(np.median(minutes[expected > 0] / expected[expected > 0])) if expected.any() else 1.0
    )
    return {
        unit: known[unit] if unit in known else _best_station(roads, trips, pace, homes[unit])
        for unit, trips in fleet.items()
    }


def _best_station(roads: Roads, trips: Trips, pace: float, start: Floats) -> Floats:
    if len(trips.minutes) < LEAST_RUNS:
        return trips.middle if trips.choices is None else trips.nearest_choices(1)[0]

    def best_of(points: Floats) -> Floats:
        misses = _log_misses(pace * roads.minutes(points, trips.scenes), trips.minutes)
        # Student's t with four degrees of freedom, so that a stray trip counts for little.
        loss = 2.5 * np.log1p((misses / roads.deviation) ** 2 / 4).sum(axis=1)
        away = np.abs(points - trips.middle).sum(axis=1) / trips.spread
        return points[(loss + PULL * away**2).argmin()]

    if trips.choices is not None:
        return best_of(trips.nearest_choices(CHOICES_TRIED))
    quickest = trips.scenes[np.argsort(trips.minutes)[:QUICKEST_TRIED]]
    if roads.streets:
        # Each point that is tried costs a search of the whole network, so few are.
        best = best_of(np.r_[start[None], quickest[:QUICKEST_ON_STREETS]])
        for reach in REACHES_ON_STREETS:
            best = best_of(roads.streets.nearest(best + reach * trips.spread * _grid(3)))
        return best
    grid = _grid(GRID_POINTS)
    best = best_of(np.r_[quickest, trips.middle + 1.5 * trips.spread * grid])
    for zoom in range(1, ZOOMS):
        best = best_of(best + 1.5 * trips.spread * grid / 3**zoom)
    return best


def _grid(across: int) -> Floats:
    steps = np.linspace(-1, 1, across)
    return np.stack(np.meshgrid(steps, steps), axis=-1).reshape(-1, 2)
