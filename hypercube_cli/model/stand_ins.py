"""A few atoms that stand for all, where the trips from every atom would take too long to find."""

import numpy as np

from hypercube_cli.model.surface import Surface
from hypercube_cli.util.arrays import Floats, Ints

STAND_INS = 100
# Origins times arcs. Shortest paths get through about twenty million of these in a second.
MOST_EXACT_WORK = 2e8
# Origins times atoms. About five million lines across a surface are timed in a second.
MOST_EXACT_LINES = 1e6
NEAR_OFFSETS = 4


def are_needed(origins: int, arcs: int) -> bool:
    """Return whether paths from this many origins, over this many arcs, would take too long."""
    return origins > 2 * STAND_INS and origins * arcs > MOST_EXACT_WORK


def are_needed_on_surface(origins: int, atoms: int) -> bool:
    """Return whether lines from this many origins to this many atoms would take too long."""
    return origins > 2 * STAND_INS and origins * atoms > MOST_EXACT_LINES


def stand_ins(points: Floats, calls: Floats) -> Ints:
    """Return [atom]: the atom that stands for it, of which there are at most STAND_INS.

    The atoms with calls start as one group. The group whose calls are most spread out is halved,
    again and again. The atom nearest the centre of a group's calls stands for the group.
    """
    from scipy.spatial import KDTree

    def offsets(group: Ints) -> Floats:
        return points[group] - np.average(points[group], axis=0, weights=calls[group])

    def spread(group: Ints) -> Floats:
        """Along each axis."""
        return calls[group] @ offsets(group) ** 2

    groups = [np.flatnonzero(calls)]
    spreads = [spread(group).sum() for group in groups]
    while len(groups) < STAND_INS and max(spreads):
        at = int(np.argmax(spreads))
        group, spreads[at] = groups[at], 0
        is_low = offsets(group)[:, spread(group).argmax()] < 0
        if is_low.any() and not is_low.all():
            groups[at] = group[is_low]
            groups.append(group[~is_low])
            spreads[at] = spread(group[is_low]).sum()
            spreads.append(spread(group[~is_low]).sum())
    middles = np.array([group[np.hypot(*offsets(group).T).argmin()] for group in groups])
    _, nearest = KDTree(points[middles]).query(points)
    chosen = middles[nearest]
    for group, middle in zip(groups, middles, strict=True):
        chosen[group] = middle
    return chosen


class RoughFactors:
    """A surface's mean factors from places to every atom, for a small share of the work.

    A long trip from an atom takes the factor of the line from its stand-in, which crosses much the
    same ground. A trip has its own if it starts at a site, or is shorter than NEAR_OFFSETS times
    the way to the stand-in.
    """

    def __init__(self, surface: Surface, xy_miles: Floats, chosen: Ints, atom_count: int) -> None:
        self.surface, self.xy, self.atoms = surface, xy_miles, xy_miles[:atom_count]
        middles, row_of = np.unique(chosen[:atom_count], return_inverse=True)
        self.table = surface.between(xy_miles[middles], self.atoms)
        self.row_of = np.pad(row_of, (0, len(xy_miles) - atom_count))
        self.near_miles = NEAR_OFFSETS * np.hypot(*(xy_miles - xy_miles[chosen]).T)
        self.near_miles[atom_count:] = np.inf

    def of(self, origins: Ints) -> Floats:
        """Return [origin, atom]."""
        from scipy.spatial.distance import cdist

        factors, starts = self.table[self.row_of[origins]], self.xy[origins]
        rows, atoms = np.nonzero(~(cdist(starts, self.atoms) >= self.near_miles[origins, None]))
        factors[rows, atoms] = self.surface.along(starts[rows], self.atoms[atoms])
        return factors
