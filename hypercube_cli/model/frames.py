"""What a pair of coordinates means, and how to restate it in another system or in miles."""

from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from hypercube_cli.model.speed import METRES_PER_MILE, MILES_PER
from hypercube_cli.util.arrays import Floats

LONLAT = "lonlat"
WGS84 = "EPSG:4326"
# The survey foot and the international foot are both `ft`.
SAME_UNIT = 1e-4


@dataclass(frozen=True)
class Frame:
    """A unit, and the reference system if one is known. With `lonlat` the system is WGS 84."""

    unit: str | None
    crs: str | None = None

    @property
    def is_on_earth(self) -> bool:
        return self.unit == LONLAT or bool(self.crs)

    @property
    def name(self) -> str:
        """The frame in words, for a message."""
        if self.unit == LONLAT and not self.crs:
            return "longitude and latitude"
        return system(self.crs).name if self.crs else f"plain {self.unit or 'coordinates'}"

    def restated(self, points: Floats, other: "Frame") -> Floats:
        """Return points [point, 2] in the other frame; infinite where it cannot hold a point."""
        if self == other:
            return points
        if self.crs and other.crs and self.crs != other.crs:
            # Between two local datums PROJ may know no shift, and would then make none.
            return DEGREES.restated(self.restated(points, DEGREES), other)
        native = points * self._own_units
        east, north = _transformer(self.crs or WGS84, other.crs or WGS84).transform(
            np.ascontiguousarray(native[:, 0]), np.ascontiguousarray(native[:, 1])
        )
        restated = np.stack([east, north], axis=1) / other._own_units
        return np.where(np.isnan(points), np.nan, restated)

    @property
    def _own_units(self) -> float:
        """How many of the system's units make one of this frame's, as in kilometres of a grid."""
        if not self.crs or self.unit not in MILES_PER:
            return 1.0
        ratio = MILES_PER[self.unit] / _miles_in_unit(self.crs)
        return 1.0 if abs(ratio - 1) < SAME_UNIT else ratio


DEGREES = Frame(LONLAT)


@cache
def frame_of(crs: str) -> Frame:
    """Return the frame of a reference system, in its own unit and under its shortest name.

    A local grid gets a unit but no system.
    """
    found = system(crs)
    code = found.to_authority(min_confidence=90)
    name = ":".join(code) if code else found.to_wkt()
    if found.is_geographic:
        return DEGREES if name in (WGS84, "OGC:CRS84") else Frame(LONLAT, name)
    miles = _miles_in_unit(crs)
    unit = next((u for u, size in MILES_PER.items() if abs(size / miles - 1) < SAME_UNIT), None)
    return Frame(unit, name if found.is_projected else None)


@cache
def system(crs: str) -> Any:
    """Return the horizontal part of a reference system, as pyproj's CRS.

    Raises ValueError if the system is not known.
    """
    from pyproj import CRS
    from pyproj.exceptions import CRSError

    try:
        return CRS(crs).to_2d()
    except CRSError as error:
        raise ValueError(crs) from error


def fit_degrees(points: Floats) -> bool:
    """Return whether the points could all be longitudes and latitudes. NaN is passed over."""
    return not (np.abs(points) > (180, 90)).any()


def _miles_in_unit(crs: str) -> float:
    east, *_ = system(crs).axis_info
    return east.unit_conversion_factor / METRES_PER_MILE


@cache
def _transformer(source: str, target: str) -> Any:
    from pyproj import Transformer, network

    # PROJ would fetch datum grids, where it is configured to.
    network.set_network_enabled(False)  # type: ignore[attr-defined]
    return Transformer.from_crs(system(source), system(target), always_xy=True)


class Projection:
    """An azimuthal equidistant projection of WGS 84, centred on some points.

    Distances are right to 1 part in 10,000 within 100 miles of the centre.
    """

    def __init__(self, around: Floats) -> None:
        from pyproj import Proj

        longitude, latitude = around[np.isfinite(around).all(axis=1)].T
        if np.ptp(longitude) > 180:  # the region straddles the date line
            longitude = longitude % 360
        east, north = (float(values.min() + values.max()) / 2 for values in (longitude, latitude))
        self._project: Any = Proj(proj="aeqd", lon_0=east, lat_0=north, ellps="WGS84")

    def miles(self, lonlat: Floats) -> Floats:
        """Return [point, 2]: miles east and north of the centre."""
        miles = np.stack(self._project(*lonlat.T), axis=1) / METRES_PER_MILE
        return np.where(np.isnan(lonlat), np.nan, miles)

    def lonlat(self, miles: Floats) -> Floats:
        """Return [point, 2]: longitude and latitude, from miles east and north of the centre."""
        return np.stack(self._project(*(miles * METRES_PER_MILE).T, inverse=True), axis=1)
