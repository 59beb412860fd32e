"""Preference lists cut into slabs, with sums over the tiers of each list."""

from dataclasses import dataclass

import numpy as np

from hypercube_cli.model.dispatch import Ranking
from hypercube_cli.util.arrays import Floats, Ints, slabs


@dataclass(frozen=True, eq=False)
class Lists:
    """Some atoms' lists. Arrays are [atom, position]; without ties the bounds are one row."""

    atoms: slice
    order: Ints
    start: Ints  # the first position of the tier: z, the number of units ahead
    end: Ints  # one past its last position: z + g
    length: Ints  # [atom]: the positions whose units may be sent

    @property
    def has_ties(self) -> bool:
        return self.start.ndim == 2

    def head(self, depth: int) -> "Lists":
        """The first `depth` positions, and the rest of any tier that they cut."""
        depth = int(self.end[..., min(depth, self.order.shape[1]) - 1].max())
        end = np.minimum(self.end[..., :depth], depth)
        return Lists(self.atoms, self.order[:, :depth], self.start[..., :depth], end, self.length)

    def sums(self, values: Floats) -> tuple[Floats, Floats]:
        """For each position, the sum over the tiers ahead, and the sum over its own tier."""
        running = np.zeros((values.shape[0], values.shape[1] + 1))
        np.cumsum(values, axis=1, out=running[:, 1:])
        if not self.has_ties:
            return running[:, :-1], values
        ahead = np.take_along_axis(running, self.start, 1)
        own = np.take_along_axis(running, self.end, 1) - ahead
        return ahead, np.where(self.end - self.start == 1, values, own)

    def split(self, tier_chance: Floats, idle: Floats) -> Floats:
        """Share each tier's chance among its units, in proportion to their idle time."""
        return tier_chance * idle / self.sums(idle)[1] if self.has_ties else tier_chance


def cut_lists(ranking: Ranking) -> list[Lists]:
    """Return the preference lists in slabs of atoms, with the bounds of each position's tier."""
    position = np.arange(ranking.order.shape[1], dtype=np.int32)
    cut = []
    for atoms in slabs(*ranking.order.shape):
        opens = ranking.opens_tier[atoms]
        start, end = position, position + 1
        if not opens.all():
            start = np.maximum.accumulate(np.where(opens, position, 0), axis=1)
            closes = np.where(np.roll(opens, -1, axis=1), end, len(position))
            end = np.minimum.accumulate(closes[:, ::-1], axis=1)[:, ::-1]
        cut.append(Lists(atoms, ranking.order[atoms], start, end, ranking.length[atoms]))
    return cut
