"""A town's demand, stations, crews and first-due areas, drawn from a seed."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from benchmarks.street_towns.streets import Streets, make_streets, mound

STYLES = ("flat", "hills", "river", "drawn", "all")
BOX_MILES = 0.5  # drawn first-due areas are made of boxes this wide


class Unit(NamedTuple):
    id: str
    station: str
    corner: int
    turnout: float  # the crew's mean minutes by day


@dataclass(frozen=True)
class Town:
    seed: int
    style: str
    streets: Streets
    demand: np.ndarray  # for each corner: its share of the calls
    entry: np.ndarray  # for each corner: the minutes from the street to the scene
    units: tuple[Unit, ...]  # within a house, the first listed is sent first
    drawn: np.ndarray | None  # for each corner: its first-due station; None sends the quickest
    calls_per_hour: float
    scene_minutes: float
    scatter: float  # the standard deviation of a trip's logarithm
    two_units: float  # the share of calls that take a second unit, if one is free
    night_turnout: float  # the minutes added from 23:00 to 07:00
    out_of_service: float  # the share of each unit's time; no log shows it

    @property
    def stations(self) -> dict[str, int]:
        """Each station's corner."""
        return {unit.station: unit.corner for unit in self.units}

    def place(self, corner: int) -> tuple[float, float]:
        """A corner's x and y."""
        x, y = self.streets.xy[corner].round(3).tolist()
        return x, y

    def random(self, *purpose: int) -> np.random.Generator:
        """Random numbers that depend only on the town's seed and style, and on `purpose`."""
        return np.random.default_rng([self.seed, STYLES.index(self.style), *purpose])


def make_town(seed: int, style: str = "flat", stations: int | None = None) -> Town:
    """A town of one of the `STYLES`, with 6 to 12 stations unless their number is given."""
    rng = np.random.default_rng([seed, STYLES.index(style)])
    count = stations or int(rng.integers(6, 13))
    streets = make_streets(
        rng,
        square_miles=count * rng.uniform(3, 5),
        hills=style in ("hills", "all"),
        river=style in ("river", "all"),
    )
    demand = _demand(rng, streets.xy)
    corners = _station_corners(rng, streets, demand, count)
    names = np.array([f"S{number}" for number in range(1, count + 1)])
    turnout, units = rng.uniform(0.9, 1.4), []
    for number, corner in enumerate(corners, start=1):
        for suffix in ("", "B") if rng.random() < 0.2 else ("",):
            crew = turnout * rng.lognormal(0, 0.15)
            units.append(Unit(f"E{number}{suffix}", f"S{number}", corner, crew))
    return Town(
        seed,
        style,
        streets,
        demand,
        entry=_entry(rng, streets.xy, demand),
        units=tuple(units),
        drawn=names[_drawn(rng, streets, corners)] if style in ("drawn", "all") else None,
        calls_per_hour=count * rng.uniform(0.2, 0.4),
        scene_minutes=rng.uniform(22, 30),
        scatter=rng.uniform(0.2, 0.3),
        two_units=rng.uniform(0.1, 0.3),
        night_turnout=rng.uniform(0.4, 0.9),
        out_of_service=rng.uniform(0.02, 0.06),
    )


def _demand(rng: np.random.Generator, xy: np.ndarray) -> np.ndarray:
    """Three to six neighbourhoods have 70% of the calls, and the rest fall evenly."""
    shares = rng.dirichlet(np.full(rng.integers(3, 7), 4))
    demand = np.full(len(xy), 0.3 / len(xy))
    for share in shares:
        homes = mound(xy, rng.uniform(0.1, 0.9, 2) * xy.max(axis=0), rng.uniform(0.5, 1.2))
        demand += 0.7 * share * homes / homes.sum()
    return demand


def _entry(rng: np.random.Generator, xy: np.ndarray, demand: np.ndarray) -> np.ndarray:
    """Three to five places, such as a campus, take 1 to 2.5 minutes to enter."""
    entry = np.zeros(len(xy))
    for corner in rng.choice(len(xy), rng.integers(3, 6), p=demand):
        entry[np.hypot(*(xy - xy[corner]).T) < 0.21] = rng.uniform(1, 2.5)
    return entry


def _station_corners(
    rng: np.random.Generator, streets: Streets, demand: np.ndarray, count: int
) -> list[int]:
    """Stations lean toward the calls, and each is about 0.4 mile from its ideal place."""
    xy, weight = streets.xy, np.sqrt(demand)
    centres = xy[rng.choice(len(xy), count, replace=False)]
    for _ in range(12):  # Lloyd's algorithm
        nearest = np.hypot(xy[:, :1] - centres[:, 0], xy[:, 1:] - centres[:, 1]).argmin(axis=1)
        sums = np.column_stack([np.bincount(nearest, weight * axis) for axis in xy.T])
        centres = sums / np.bincount(nearest, weight)[:, None]
    return [streets.corner(*centre) for centre in centres + rng.normal(0, 0.3, centres.shape)]


def _drawn(rng: np.random.Generator, streets: Streets, corners: list[int]) -> np.ndarray:
    """Each corner's first-due station, as drawn in boxes by someone who misjudges the trips.

    Each station's reach is misjudged overall, and more on one side than the other. No box spans
    the river.
    """
    xy = streets.xy
    judged = streets.trips(corners)
    for trips, corner in zip(judged, corners, strict=True):
        trips *= np.exp(rng.normal(0, 0.15) + np.tanh(xy - xy[corner]) @ rng.normal(0, 0.15, 2))
    keys = np.column_stack([np.floor(xy / BOX_MILES + 1e-6), streets.east_bank])
    box = np.unique(keys, axis=0, return_inverse=True)[1].ravel()
    return np.array([np.bincount(box, trips) for trips in judged]).argmin(axis=0)[box]
