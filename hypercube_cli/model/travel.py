"""Travel between places. A place is an index: the atoms first, then the sites."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal, Protocol

import numpy as np

from hypercube_cli.model.speed import Pace, Speed
from hypercube_cli.model.surface import Surface
from hypercube_cli.util.arrays import Floats, Ints


class Routes(Protocol):
    """A source of travel. Both methods give [origin, destination], NaN where unknown."""

    def minutes(self, origins: Ints, destinations: Ints) -> Floats: ...

    def miles(self, origins: Ints, destinations: Ints) -> Floats: ...


@dataclass(frozen=True, eq=False)
class Plane:
    """Travel computed from coordinates, so that no matrix is ever held."""

    xy_miles: Floats  # [place, east and north]
    metric: Literal["rectilinear", "euclidean"] = "rectilinear"
    factor: float = 1.0
    pace: Pace | None = None

    def minutes(self, origins: Ints, destinations: Ints) -> Floats:
        return self.minutes_between(self.xy_miles[origins], self.xy_miles[destinations])

    def miles(self, origins: Ints, destinations: Ints) -> Floats:
        return self._distance(self.xy_miles[origins], self.xy_miles[destinations])

    def minutes_between(self, starts: Floats, ends: Floats) -> Floats:
        """[start, end] for any points. Without a pace it is miles, which rank alike."""
        if isinstance(self.pace, Speed):
            per_mile = 60 / np.array([self.pace.east_west_mph, self.pace.north_south_mph])
            return self._distance(starts * per_mile, ends * per_mile)
        miles = self._distance(starts, ends)
        return miles if self.pace is None else self.pace.minutes(miles)

    def _distance(self, starts: Floats, ends: Floats) -> Floats:
        east = np.subtract.outer(starts[:, 0], np.ascontiguousarray(ends[:, 0]))
        north = np.subtract.outer(starts[:, 1], np.ascontiguousarray(ends[:, 1]))
        if self.metric == "rectilinear":
            np.abs(east, out=east)
            east += np.abs(north, out=north)
        else:
            east *= east
            east += np.square(north, out=north)
            np.sqrt(east, out=east)
        if self.factor != 1:
            east *= self.factor
        return east


@dataclass(frozen=True, eq=False)
class Matrix:
    """Travel looked up in a table: of miles if there is a pace, otherwise of minutes."""

    values: Floats  # [row, column]
    row_of: Ints  # [place], -1 if the place has no row
    column_of: Ints  # [place], -1 if the place has no column
    pace: Pace | None = None
    scale: float = 1.0  # turns the values into miles or minutes, which spares a second table
    missing: float | None = None  # the value of a gap in a row, but for a place to itself
    atom_count: int = 0  # an atom without a column is such a gap, and a site without one is not

    def minutes(self, origins: Ints, destinations: Ints) -> Floats:
        values = self._look_up(origins, destinations)
        return values if self.pace is None else self.pace.minutes(values)

    def miles(self, origins: Ints, destinations: Ints) -> Floats:
        values = self._look_up(origins, destinations)
        return np.full_like(values, np.nan) if self.pace is None else values

    def _look_up(self, origins: Ints, destinations: Ints) -> Floats:
        rows, columns = self.row_of[origins], self.column_of[destinations]
        values = self.values[np.ix_(rows, columns)]
        values[rows < 0] = np.nan
        values[:, columns < 0] = np.nan
        values[np.equal.outer(origins, destinations) & np.isnan(values)] = 0
        if self.missing is not None:
            is_covered = np.outer(rows >= 0, (columns >= 0) | (destinations < self.atom_count))
            values[is_covered & np.isnan(values)] = self.missing
        values *= self.scale
        return values


@dataclass(frozen=True, eq=False)
class Travel:
    """Routes at the ground's pace, plus access, with the single pairs that replace them.

    Times within atoms are among those pairs. Roads hold their own pace, and have no `surface` here.
    """

    routes: Routes
    replaced: Mapping[int, Mapping[int, float]] = field(default_factory=dict)  # origin, destination
    intra_miles: Floats | None = None  # [atom], NaN where the routes' own distance stands
    access_minutes: Floats | None = None  # [place]: added to each route that ends there
    surface: Surface | None = None
    xy_miles: Floats = field(default_factory=lambda: np.zeros((0, 2)))  # [place], on the surface

    def minutes(self, origins: Ints, destinations: Ints, factors: Floats | None = None) -> Floats:
        """τ as [origin, destination]. Each destination may be asked for only once.

        `factors`, of the same shape, are used in place of the surface's.
        """
        minutes = self.routes.minutes(origins, destinations)
        if factors is not None:
            minutes *= factors
        elif self.surface:
            minutes *= self.surface.between(self.xy_miles[origins], self.xy_miles[destinations])
        if self.access_minutes is not None:
            minutes += self.access_minutes[destinations]
        if self.replaced and len(destinations):
            column_of = np.full(destinations.max() + 1, -1)
            column_of[destinations] = np.arange(len(destinations))
            for row, origin in enumerate(origins.tolist()):
                for destination, value in self.replaced.get(origin, {}).items():
                    if destination < len(column_of) and column_of[destination] >= 0:
                        minutes[row, column_of[destination]] = value
        return minutes

    def drives(self, origins: Ints, destinations: Ints) -> Floats:
        """Return `minutes` less the destinations' access: how near the places are."""
        minutes, access = self.minutes(origins, destinations), self.access_minutes
        return minutes if access is None else np.maximum(0, minutes - access[destinations])

    def miles(self, origins: Ints, destinations: Ints) -> Floats:
        """[origin, destination]. A replaced time says nothing of distance, so it changes none."""
        miles = self.routes.miles(origins, destinations)
        if self.intra_miles is not None:
            atoms = np.flatnonzero(~np.isnan(self.intra_miles))
            within = np.equal.outer(origins, destinations) & np.isin(destinations, atoms)
            rows, columns = np.nonzero(within)
            miles[rows, columns] = self.intra_miles[destinations[columns]]
        return miles
