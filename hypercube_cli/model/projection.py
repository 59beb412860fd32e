"""Longitude and latitude as miles east and north."""

from typing import Any

import numpy as np

from hypercube_cli.model.speed import METRES_PER_MILE
from hypercube_cli.util.arrays import Floats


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
        """[point, 2]."""
        miles = np.stack(self._project(*lonlat.T), axis=1) / METRES_PER_MILE
        return np.where(np.isnan(lonlat), np.nan, miles)

    def lonlat(self, miles: Floats) -> Floats:
        """The way back."""
        return np.stack(self._project(*(miles * METRES_PER_MILE).T, inverse=True), axis=1)
