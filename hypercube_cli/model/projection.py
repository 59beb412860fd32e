"""Longitude and latitude as miles east and north."""

from typing import Any

import numpy as np

from hypercube_cli.model.speed import METRES_PER_MILE
from hypercube_cli.util.arrays import Floats


def project(lonlat: Floats, around: Floats | None = None) -> Floats:
    """[point, 2] in miles, by an azimuthal equidistant projection of WGS 84.

    It is centred on the points of `around` (by default these points). Distances are then right
    to 1 part in 10,000 within 100 miles of the centre.
    """
    east, north = _projection(lonlat if around is None else around)(*lonlat.T)
    miles = np.stack([east, north], axis=1) / METRES_PER_MILE
    return np.where(np.isnan(lonlat), np.nan, miles)


def _projection(lonlat: Floats) -> Any:
    from pyproj import Proj

    longitude, latitude = lonlat[~np.isnan(lonlat).any(axis=1)].T
    if np.ptp(longitude) > 180:  # the region straddles the date line
        longitude = longitude % 360
    middle = [float(values.min() + values.max()) / 2 for values in (longitude, latitude)]
    return Proj(proj="aeqd", lon_0=middle[0], lat_0=middle[1], ellps="WGS84")
