"""How distance becomes time: a constant speed, or the square-root/linear curve."""

from dataclasses import dataclass

import numpy as np

from hypercube_cli.util.arrays import Floats

METRES_PER_MILE = 1609.344
MILES_PER = {
    "mile": 1.0,
    "km": 1000 / METRES_PER_MILE,
    "m": 1 / METRES_PER_MILE,
    "ft": 1 / 5280,
    "100ft": 100 / 5280,
}
MINUTES_PER = {"minutes": 1.0, "seconds": 1 / 60, "hours": 60.0}


@dataclass(frozen=True)
class Speed:
    """Constant speed, which may differ between the two directions of the street grid."""

    east_west_mph: float
    north_south_mph: float

    def minutes(self, miles: Floats) -> Floats:
        """Time for a distance of no particular direction: half of it is taken each way."""
        return miles * (30 / self.east_west_mph + 30 / self.north_south_mph)

    def miles(self, minutes: float) -> float:
        """Return the distance of no particular direction that takes this many minutes."""
        return minutes / float(self.minutes(np.ones(1))[0])


@dataclass(frozen=True)
class Curve:
    """T = c√D up to d miles, then a + bD (Walker 1975, equation B.3)."""

    c: float
    d: float
    a: float
    b: float

    def minutes(self, miles: Floats) -> Floats:
        return np.where(miles <= self.d, self.c * np.sqrt(miles), self.a + self.b * miles)

    def miles(self, minutes: float) -> float:
        if minutes <= self.c * self.d**0.5:
            return (minutes / self.c) ** 2
        return max(self.d, (minutes - self.a) / self.b)


Pace = Speed | Curve
# What Rand measured in several cities (Walker 1975, II.B).
AVERAGE_CURVE = Curve(c=2.10, d=0.38, a=0.65, b=1.70)
