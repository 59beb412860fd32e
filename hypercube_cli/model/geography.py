"""The region: its atoms and sites, where calls arise, and travel between them."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from hypercube_cli.model.shapes import Drawing
from hypercube_cli.model.speed import Speed
from hypercube_cli.model.stand_ins import STAND_INS, RoughFactors
from hypercube_cli.model.surface import Surface
from hypercube_cli.model.travel import Plane, Travel
from hypercube_cli.util.arrays import Floats, Ints, slabs
from hypercube_cli.util.progress import Progress, silent

MOST_FACTORS_KEPT = 8_000_000


@dataclass(frozen=True, eq=False)
class Geography:
    """Everything that stays the same when units move, so scenarios can share one."""

    place_ids: tuple[str, ...]  # the atoms, then the sites
    call_share: Floats  # [atom], f: sums to one
    travel: Travel
    plane: Plane | None  # set if every atom has coordinates
    atom_to_atom: bool  # whether travel is known from every atom that has calls
    square_miles: Floats  # [atom], NaN where not given
    street_miles: Floats  # [atom], NaN where not given
    serious_calls: Floats  # [atom], NaN where not given
    regions: tuple[str, ...]  # [atom], empty where not given
    hazards: tuple[bool, ...]  # [atom]
    patrol_mph: float | None = None
    drawing: Drawing | None = None  # set if every atom has coordinates, in whatever unit
    stand_ins: Ints | None = None  # [place]: where a trip to a queued call is taken to start
    surface: Surface | None = None  # the pace of the ground, which `travel` includes
    route_error: float | None = None  # minutes: the fit's error on a route that it did not see
    counted_calls: float = np.inf  # the sum of the atoms' calls, which a fitted deck counts
    overridden: frozenset[int] = frozenset()  # the places from which some trip is an override
    _last_call: list[Floats] = field(default_factory=list, init=False)  # kept once it is found
    _factor_rows: dict[int, Floats] = field(default_factory=dict, init=False)  # by origin
    # The means from every atom that has calls, which all units that rove the region share.
    _wide_means: dict[tuple[bytes, bytes], Floats] = field(default_factory=dict, init=False)

    @property
    def atom_count(self) -> int:
        return len(self.call_share)

    @property
    def atom_ids(self) -> tuple[str, ...]:
        return self.place_ids[: self.atom_count]

    @property
    def access_minutes(self) -> Floats:
        """[atom]: the time to enter it, which `travel` includes."""
        access = self.travel.access_minutes
        return np.zeros(self.atom_count) if access is None else access[: self.atom_count]

    def minutes_from(self, origins: Ints) -> Floats:
        """Return [origin, atom]: the minutes of travel τ from these places, NaN where unknown."""
        factors = self._factors_from(origins) if self.travel.surface and len(origins) else None
        return self.travel.minutes(origins, np.arange(self.atom_count), factors)

    def _factors_from(self, origins: Ints) -> Floats:
        """[origin, atom]. The latest rows are kept, since every plan asks for its stations'."""
        assert self.surface is not None
        kept, xy, asked = self._factor_rows, self.travel.xy_miles, origins.tolist()
        if new := [origin for origin in asked if origin not in kept]:
            found = self.surface.between(xy[new], xy[: self.atom_count])
            kept.update(zip(new, map(np.copy, found), strict=True))
        for origin in asked:
            kept[origin] = kept.pop(origin)
        factors = np.array([kept[origin] for origin in asked])
        while len(kept) * self.atom_count > MOST_FACTORS_KEPT:
            del kept[next(iter(kept))]
        return factors

    def drives_from(self, origins: Ints) -> Floats:
        """Return `minutes_from` less the atoms' access: the way there, or the way back."""
        return np.maximum(0, self.minutes_from(origins) - self.access_minutes)

    def minutes_between(self, starts: Floats, ends: Floats) -> Floats:
        """Return [start, end]: the drive between points of the `plane`, at the ground's pace."""
        assert self.plane is not None
        minutes = self.plane.minutes_between(starts, ends)
        return minutes * self.surface.between(starts, ends) if self.surface else minutes

    @property
    def has_rough_factors(self) -> bool:
        """Whether there are too many atoms to lay a line across the surface between every two."""
        return self.stand_ins is not None and self.travel.surface is not None

    def rough_minutes_from(self, origins: Ints) -> Floats:
        """Return `minutes_from`, for origins that may be all the atoms. See `RoughFactors`."""
        if not self.has_rough_factors:
            return self.minutes_from(origins)
        factors = self._rough_factors.of(origins)
        return self.travel.minutes(origins, np.arange(self.atom_count), factors)

    @cached_property
    def _rough_factors(self) -> RoughFactors:
        assert self.surface is not None
        assert self.stand_ins is not None
        return RoughFactors(self.surface, self.travel.xy_miles, self.stand_ins, self.atom_count)

    def trips_from(
        self, places: Ints, weights: Floats, progress: Progress = silent
    ) -> Iterator[tuple[Floats, Floats]]:
        """Yield weights [origin] and minutes [origin, atom], a few origins at a time.

        That keeps memory flat however many places there are. From very many, as on a patrol of the
        whole region, the minutes are `rough_minutes_from`.
        """
        minutes_from = self.rough_minutes_from if len(places) > 2 * STAND_INS else self.minutes_from
        for rows in slabs(len(places), self.atom_count):
            progress("summing trips", rows.start / len(places))
            yield weights[rows], minutes_from(places[rows])

    def mean_minutes_from(
        self, places: Ints, weights: Floats, progress: Progress = silent
    ) -> Floats:
        """Return [atom]: the weighted sum of the minutes from these places, Σ_i weight_i τ_ik."""
        key = places.tobytes(), weights.tobytes()
        if key in self._wide_means:
            return self._wide_means[key].copy()
        total = np.zeros(self.atom_count)
        for weight, minutes in self.trips_from(places, weights, progress):
            total += weight @ minutes
        if len(places) == np.count_nonzero(self.call_share) > 2 * STAND_INS:
            self._wide_means[key] = total.copy()
        return total

    def job_ends(self, weights: Floats) -> tuple[Ints, Floats]:
        """Return the places where trips to queued calls start, and their weights.

        `weights` is [place]: the share of jobs that end there. Stand-ins replace the places if
        there are any.
        """
        if self.stand_ins is not None:
            weights = np.bincount(self.stand_ins[: len(weights)], weights).astype(float)
        places = np.flatnonzero(weights)
        return places, weights[places]

    def minutes_from_last_call(self, progress: Progress = silent) -> Floats:
        """Return [atom]: the mean minutes of a unit that comes straight from another call.

        That is Σ_i f_i τ_ik, with f the atoms' shares of the calls.
        """
        if not self._last_call:
            self._last_call.append(
                self._rectilinear_mean()
                if self._is_separable()
                else self.mean_minutes_from(*self.job_ends(self.call_share), progress)
            )
        return self._last_call[0]

    def _is_separable(self) -> bool:
        routes = self.travel.routes
        return (
            isinstance(routes, Plane)
            and routes.metric == "rectilinear"
            and isinstance(routes.pace, Speed)
            and not self.travel.surface
            and not self.travel.replaced
        )

    def _rectilinear_mean(self) -> Floats:
        """`minutes_from_last_call` in K log K steps, by running sums along each axis."""
        assert self.plane is not None
        assert isinstance(self.plane.pace, Speed)
        speeds = (self.plane.pace.east_west_mph, self.plane.pace.north_south_mph)
        total = np.zeros(self.atom_count)
        for position, mph in zip(self.plane.xy_miles[: self.atom_count].T, speeds, strict=True):
            order = np.argsort(position)
            gaps, share = np.diff(position[order]), self.call_share[order]
            from_below = np.cumsum(np.cumsum(share)[:-1] * gaps)
            from_above = np.cumsum(np.cumsum(share[::-1])[:-1] * gaps[::-1])[::-1]
            total[order] += (np.r_[0, from_below] + np.r_[from_above, 0]) * 60 / mph
        return total * self.plane.factor + self.access_minutes
