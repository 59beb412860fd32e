"""Which changes are alternatives, and which only repeat a better one."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from hypercube_cli.util.arrays import Floats, Ints

MOST_TO_ONE_SPOT = 2  # stations in a list of moves


@dataclass(frozen=True, eq=False)
class Spots:
    """Changes are indexes into [station, place]. Two places within `radius` are one spot."""

    bearings: Floats  # [place, landmark]
    radius: float  # minutes

    def distinct(self, changes: Sequence[int] | Ints, most: int) -> list[Ints]:
        """Groups of an alternative and those that repeat it. The changes come best first."""
        left, groups = np.array(changes, int), list[Ints]()
        arrivals = np.zeros(len(self.bearings), int)
        while len(left) and len(groups) < most:
            stations, places = np.divmod(left, len(self.bearings))
            # No trip differs by more than the trip between the two places.
            near = np.abs(self.bearings - self.bearings[places[0]]).max(axis=1) < self.radius
            near[places[0]] = self.radius > 0
            repeats = near[places] & (stations == stations[0])
            repeats[0] = True
            arrivals += near
            groups.append(left[repeats])
            left = left[~repeats & (arrivals[places] < MOST_TO_ONE_SPOT)]
        return groups
