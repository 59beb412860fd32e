"""Units that rove: when free, each is anywhere in the region, in proportion to the calls."""

from functools import lru_cache

import numpy as np

from hypercube_cli.model.geography import Geography
from hypercube_cli.util.arrays import Floats, Ints, ratio, slabs

# The trips to an atom are grouped in bins, whose width is BIN_GAP times the trip plus BIN_OFFSET
# minutes. The last bin takes all that are longer than about a week.
BIN_GAP, BIN_OFFSET, BINS = 0.025, 0.3, 420


def roving_places(geography: Geography) -> tuple[Ints, Floats]:
    """Return the places where a free roving unit may be, and its share of the time at each.

    They are the atoms with calls, or their stand-ins on a large network.
    """
    if geography.has_rough_factors:
        places = np.flatnonzero(geography.call_share)
        return places, geography.call_share[places]
    return geography.job_ends(geography.call_share)


class RovingTrips:
    """The trip to each atom of the nearest of some free roving units, at a speed factor of one.

    The units' places are independent, so if one unit's trip is longer than t with the chance S(t),
    the nearest of k units' is with the chance S(t)^k.
    """

    def __init__(self, geography: Geography) -> None:
        places, weights = roving_places(geography)
        atoms = geography.atom_count
        chances, sums = np.zeros((2, BINS * atoms))
        for rows in slabs(len(places), atoms, cells=1 << 21):
            minutes = geography.rough_minutes_from(places[rows])
            bins = np.minimum(np.log1p(minutes / BIN_OFFSET) / BIN_GAP, BINS - 1).astype(int)
            cells, weight = (bins * atoms + np.arange(atoms)).ravel(), weights[rows].repeat(atoms)
            chances += np.bincount(cells, weight, len(chances))
            sums += np.bincount(cells, weight * minutes.ravel(), len(sums))
        used = chances.reshape(BINS, atoms).any(axis=1)
        chances, sums = chances.reshape(BINS, atoms)[used], sums.reshape(BINS, atoms)[used]
        self.minutes = np.nan_to_num(ratio(sums, chances))  # [bin, atom]: the mean of its trips
        # [bin and one more, atom]: the chance of one unit's trip being in that bin or a later one
        self._later = np.cumsum(np.vstack([chances, np.zeros(atoms)])[::-1], axis=0)[::-1]
        self._later /= self._later[0]
        self._means = [np.zeros(atoms)]

    def chances(self, free: Floats) -> Floats:
        """Return [bin, atom]: each trip's chance, if k units are free with the chance `free[k]`."""
        later = np.zeros(self._later.shape)
        for chance in free[:0:-1]:
            later += chance
            later *= self._later
        return later[:-1] - later[1:]

    def grouped(self, free: Floats, groups: int) -> tuple[Floats, Floats]:
        """Return [atom, group], twice: `chances` in about equal groups, and their mean minutes."""
        chances, atoms = self.chances(free), self.minutes.shape[1]
        below = (np.cumsum(chances, axis=0) - chances / 2) / free[1:].sum()
        cells = np.minimum(groups * below, groups - 1).astype(int) + groups * np.arange(atoms)
        total, minutes = (
            np.bincount(cells.ravel(), own.ravel(), groups * atoms).reshape(atoms, groups)
            for own in (chances, chances * self.minutes)
        )
        return total.astype(float), np.nan_to_num(ratio(minutes, total))

    def means(self, units: int) -> Floats:
        """Return [units free, atom]: the mean minutes, from no unit free, which is 0, to all."""
        if units >= len(self._means):
            later, self._means = np.ones(self._later.shape), self._means[:1]
            for _ in range(units):
                later *= self._later
                self._means.append(np.einsum("ba,ba->a", later[:-1] - later[1:], self.minutes))
        return np.array(self._means[: units + 1])


@lru_cache(maxsize=2)
def roving_trips(geography: Geography) -> RovingTrips:
    """Return the trips of roving units in this region. Scenarios that share it share them."""
    return RovingTrips(geography)
