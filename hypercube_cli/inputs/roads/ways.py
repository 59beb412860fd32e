"""The ways of an OpenStreetMap extract, gathered from whichever format holds them."""

from array import array
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np

from hypercube_cli.inputs.roads.tags import Origin, Road, road_of
from hypercube_cli.inputs.roads.unread import sorted_tags
from hypercube_cli.util.arrays import Floats, Ints

UNITS_PER_DEGREE = 10**7
NOWHERE = 2**31 - 1  # osmium's coordinate for a node that it does not have


@dataclass(eq=False)
class Ways:
    """The drivable ways. Each way's points follow those of the way before."""

    roads: list[Road] = field(default_factory=list)  # one for each distinct set of tags
    road_of: list[int] = field(default_factory=list)  # [way]
    counts: list[int] = field(default_factory=list)  # [way]: its points
    numbers: "array[int]" = field(default_factory=lambda: array("q"))  # each point's id, x and y
    node_tags: dict[int, dict[str, str]] = field(default_factory=dict)  # of possible obstacles
    unread: Counter[str] = field(default_factory=Counter)
    remark: str = ""  # Overpass's word that the query failed
    _index: dict[tuple[tuple[str, str], ...], int] = field(default_factory=dict)

    def admit(self, tags: Iterable[tuple[str, str]]) -> bool:
        """Whether a way with these tags is driven. If it is, its points must be added next."""
        read, unread = sorted_tags(tags)
        at = self._index.setdefault(tuple(read.items()), len(self.roads))
        if at == len(self.roads):
            self.roads.append(road_of(read, Origin.EXTRACT))
        road = self.roads[at]
        if road.doubts:
            self.unread.update(road.doubts)
        if not any(road.is_open):
            return False
        if unread:
            self.unread.update(unread)
        self.road_of.append(at)
        return True

    @property
    def table(self) -> Ints:
        """[point, 3]: a view of each point's node id, x and y, in ten millionths of a degree."""
        return np.frombuffer(self.numbers, np.int64).reshape(-1, 3)

    def points(self) -> Floats:
        """Return [point, 2] in degrees, with NaN for a node that the extract leaves out."""
        points = self.table[:, 1:] / UNITS_PER_DEGREE
        points[(np.abs(points) > (180, 90)).any(axis=1)] = np.nan
        return points
