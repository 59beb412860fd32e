"""The region: its atoms and sites, where calls arise, and travel between them."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from hypercube_cli.model.shapes import Drawing
from hypercube_cli.model.speed import Speed
from hypercube_cli.model.travel import Plane, Travel
from hypercube_cli.util.arrays import Floats, Ints, slabs
from hypercube_cli.util.progress import Progress, silent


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
    _last_call: list[Floats] = field(default_factory=list, init=False)  # kept once it is found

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
        return self.travel.minutes(origins, np.arange(self.atom_count))

    def trips_from(
        self, places: Ints, weights: Floats, progress: Progress = silent
    ) -> Iterator[tuple[Floats, Floats]]:
        """Yield weights [origin] and minutes [origin, atom], a few origins at a time.

        That keeps memory flat however many places there are.
        """
        for rows in slabs(len(places), self.atom_count):
            progress("summing trips", rows.start / len(places))
            yield weights[rows], self.minutes_from(places[rows])

    def mean_minutes_from(
        self, places: Ints, weights: Floats, progress: Progress = silent
    ) -> Floats:
        """Return [atom]: the weighted sum of the minutes from these places, Σ_i weight_i τ_ik."""
        total = np.zeros(self.atom_count)
        for weight, minutes in self.trips_from(places, weights, progress):
            total += weight @ minutes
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
            and not routes.surface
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
