"""What the length of a border misses: strips, and lumps at the end of an arm.

A strip has a large moment of inertia. A lump has an overhang: border behind which lies another
district's land on the way to its own station. Points on the plane are complex numbers here.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from hypercube_cli.model.shapes import Drawing
from hypercube_cli.planning.district.contiguity import Anchors
from hypercube_cli.util.arrays import Floats, Ints, ratio

STATION_PULL = 0.5  # 0 takes the moment about the district's middle, and 1 about its station
JAGGEDNESS = 0.25  # a border that faces the station by less than this cosine is no overhang

Land = tuple[float, complex, float]  # its area, ∫ position, and ∫ |position|²


@dataclass(frozen=True, eq=False)
class Sprawl:
    """The atoms' areas and positions, scaled so that the mean atom has an area of one."""

    atoms: Any  # [atom, 3], each row a Land
    spots: Any  # [atom]
    stations: list[complex | None]  # [district]
    distances: Floats  # [atom, district]: from its nearest station, and 0 if it has none

    def lands(self, owner: Ints) -> list[Land]:
        """[district]."""
        totals = np.zeros((len(self.stations), 3), complex)
        np.add.at(totals, owner, self.atoms)
        return as_lands(totals)

    def stretch(self, district: int, land: Land) -> float:
        """Its part in the districts' mean of (inertia / a disc's)², so the worst weighs most."""
        area, moment, inertia = land
        if area < 1e-9:
            return 0.0
        middle, station = moment / area, self.stations[district]
        squared_radius = inertia / area - abs(middle) ** 2
        if station is not None:
            squared_radius += STATION_PULL * abs(middle - station) ** 2
        return (math.tau * squared_radius / area) ** 2 / len(self.stations)

    def mean_stretch(self, owner: Ints) -> float:
        return sum(self.stretch(at, land) for at, land in enumerate(self.lands(owner)))

    def overhang(self, inside: Ints, outside: Ints) -> Floats:
        """[pair, district]: how directly the step between two atoms leads toward its station."""
        steps = np.abs(self.spots[inside] - self.spots[outside])[:, None]
        cosines = np.nan_to_num(ratio(self.distances[inside] - self.distances[outside], steps))
        return np.asarray((cosines - JAGGEDNESS).clip(0))


def as_lands(table: Any) -> list[Land]:
    """Return the rows of a complex table [row, 3] as `Land` tuples."""
    return [(area.real, moment, inertia.real) for area, moment, inertia in table.tolist()]


def sprawl_of(drawing: Drawing, anchors: Anchors, districts: int) -> Sprawl:
    """Return the measures of sprawl for these atoms, with each district's anchors as its stations.

    Each atom counts as a square at its centre, and a stray as nothing.
    """
    import shapely

    count = len(drawing.cells)
    is_near = ~drawing.strays[:count]
    areas = np.where(is_near, shapely.area(drawing.cells), 0)
    spots = drawing.flat(drawing.xy[:count]) @ np.array([1, 1j])
    scale = areas.mean() or 1.0
    spots, areas = np.where(is_near, spots - spots[is_near].mean(), 0) / scale**0.5, areas / scale
    atoms = np.c_[areas, areas * spots, areas * (np.abs(spots) ** 2 + areas / 6)]
    stations: list[complex | None] = [None] * districts
    distances = np.zeros((count, districts))
    for district in range(districts):
        if homes := [atom for atom, own in anchors.items() if own == district and is_near[atom]]:
            stations[district] = complex(spots[homes].mean())
            distances[:, district] = np.abs(spots[:, None] - spots[homes]).min(axis=1)
    return Sprawl(atoms, spots, stations, distances)
