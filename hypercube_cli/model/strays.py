"""Places that lie far from all the others, as a failed geocode or a lost minus sign does."""

import numpy as np

from hypercube_cli.util.arrays import Flags, Floats

EARTH_MILES = 3958.8
# Going out from the middle, the region ends at the first gap that is wider than GAP_MILES...
GAP_MILES = 60
# ...and GAP_RATIO times the distance come so far. A thinly settled county has no such gap.
GAP_RATIO = 3
MOST_TRIED_AS_MIDDLE = 200


def on_globe(lonlat: Floats) -> Floats:
    """Return [point, 3]: miles from the earth's centre, so that the date line parts nothing."""
    with np.errstate(invalid="ignore"):
        longitude, latitude = np.radians(lonlat).T
        across = np.cos(latitude)
        return EARTH_MILES * np.stack(
            [across * np.cos(longitude), across * np.sin(longitude), np.sin(latitude)], axis=1
        )


def strays_among(miles: Floats, anchors: Flags) -> Flags:
    """Return [point]: whether it lies beyond the region that holds at least half of the anchors.

    `miles` is [point, axis], and the anchors are the points that may define the region.
    """
    known = np.isfinite(miles).all(axis=1)
    held = miles[anchors & known]
    if not len(held):
        return np.zeros(len(miles), bool)
    tried = held[:: 1 + len(held) // MOST_TRIED_AS_MIDDLE]
    middle = tried[np.linalg.norm(tried[:, None] - tried, axis=2).sum(axis=1).argmin()]
    away = np.linalg.norm(miles - middle, axis=1)
    # Of two anchors, neither can be called the stray.
    half = np.sort(away[anchors & known])[len(held) // 2]
    steps = np.sort(away[known & (away >= half)])
    gaps = np.flatnonzero(np.diff(steps) > np.maximum(GAP_MILES, GAP_RATIO * steps[:-1]))
    return known & (away > steps[gaps[0]]) if len(gaps) else np.zeros(len(miles), bool)
