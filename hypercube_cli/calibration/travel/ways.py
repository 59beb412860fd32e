"""The ways that units drive, by plain distance or on a road network, and the time they take."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from hypercube_cli.calibration.travel.streets import Streets
from hypercube_cli.model.speed import AVERAGE_CURVE, Curve
from hypercube_cli.model.surface import Surface
from hypercube_cli.util.arrays import Floats, Ints

# A trip further than this many robust standard deviations from its expected time is a stray.
OUTLIER, LEAST_DEVIATION = 3.5, 0.02


class Lines(NamedTuple):
    """Trips from stations. Each array is [line]."""

    crew: Ints  # the units of one kind in one house
    atom: Ints
    length: Floats
    shares: Any  # sparse [line, row of the surface]: the share of the way that lies in each cell


@dataclass(frozen=True, eq=False)
class Ways:
    """Places are in miles on the plane. On a network that has times, lengths are its minutes."""

    metric: str = "rectilinear"
    curve: Curve = AVERAGE_CURVE
    is_fitted: bool = False
    deviation: float = 0.4  # of the log of a trip about the curve
    streets: Streets | None = None  # in place of the metric

    @property
    def is_timed(self) -> bool:
        return bool(self.streets and self.streets.is_timed)

    def lengths(self, origins: Floats, scenes: Floats) -> Floats:
        """[origin, scene]."""
        if self.streets:
            return self.streets.between(origins, scenes)
        return self._distance(origins[:, None] - scenes)

    def minutes(self, origins: Floats, scenes: Floats) -> Floats:
        """[origin, scene], by the curve alone."""
        return self.curve.minutes(self.lengths(origins, scenes))

    def lines(
        self, surface: Surface, homes: Floats, crew: Ints, atom: Ints, scenes: Floats
    ) -> Lines:
        """Return the trips from `homes[crew]` to the scenes, with the cells that they cross."""
        if self.streets:
            return Lines(crew, atom, *self.streets.routes(surface, homes[crew], scenes))
        starts = homes[crew]
        return Lines(crew, atom, self._distance(starts - scenes), surface.shares(starts, scenes))

    def _distance(self, gaps: Floats) -> Floats:
        return np.linalg.norm(gaps, 1 if self.metric == "rectilinear" else 2, axis=-1)


def in_proportion(factor: float) -> Curve:
    """Return the curve that multiplies a network's own minutes by the factor."""
    return Curve(c=0.0, d=0.0, a=0.0, b=factor)


def log_misses(expected: Floats, minutes: Floats) -> Floats:
    """Return the log of each trip over its expected time.

    Half a minute is added to both, since the shortest trips are the least regular.
    """
    return np.log((minutes + 0.5) / (expected + 0.5))


def deviation_of(misses: Floats) -> float:
    """Return the standard deviation of `log_misses`, by a measure that strays do not sway."""
    return max(1.48 * float(np.median(np.abs(misses - np.median(misses)))), LEAST_DEVIATION)
