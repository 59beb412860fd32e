"""Set aside the coordinates that cannot be a call's place. The call itself still counts."""

from dataclasses import replace

import numpy as np

from hypercube_cli.logs.call_log import CallLog
from hypercube_cli.logs.scoring import group_means
from hypercube_cli.util.arrays import Flags, Floats, Ints

FEWEST_PLACES = 10
# Nine places in ten lie within some distance of the middle. An outlier lies beyond 10 times that
# distance in degrees, or 30 times on a plane, since a town may serve a wide countryside.
FAR_IN_DEGREES, FAR_ON_A_PLANE = 10, 30
NEVER_FAR_DEGREES = 1.0
# A point may be a geocoder's default if it has 10 rows, 2% of all, and 5 times the next point's.
CROWD_ROWS, CROWD_SHARE, CROWD_RATIO = 10, 0.02, 5
MANY_ATOMS = 5


def with_sound_places(log: CallLog) -> CallLog:
    """Return the log without coordinates that are unreadable, far away, or a geocoder's default."""
    if not log.headers.keys() & {"x", "point"}:
        return log
    lost = np.isnan(log.xy).any(axis=1) | _at_false_origin(log)
    if log.in_degrees:
        lost |= (np.abs(log.xy) > (180, 90)).any(axis=1)
    log = _set_aside(log, lost, "no readable coordinates")
    rows = np.flatnonzero(~lost)
    east, north = log.xy[rows].T
    points, of_row, counts = np.unique(east + 1j * north, return_inverse=True, return_counts=True)
    if len(points) == 1 and (points[0] == 0 or len(np.unique(log.atom.codes[rows])) > 1):
        return replace(log, xy=np.full(log.xy.shape, np.nan)).remarking(
            f"Every x is {east[0]:.10g} and every y is {north[0]:.10g}, so they are ignored."
        )
    if len(points) < FEWEST_PLACES:
        return log
    place = np.full(len(log), -1)
    place[rows] = of_row
    far = np.append(_far(np.c_[points.real, points.imag], log.in_degrees), False)[place]
    log = _set_aside(log, far, "coordinates far from the others")
    runner_up, most = np.sort(counts)[-2:]
    crowd = (place == counts.argmax()) & ~far
    if not crowd.any() or most < max(CROWD_ROWS, CROWD_SHARE * len(rows), CROWD_RATIO * runner_up):
        return log
    x, y = log.xy[crowd.argmax()]
    fact = f"{most:,} rows are at one point, x {x:.10g} and y {y:.10g}"
    if _is_default(log, crowd):
        log = _set_aside(log, crowd, "coordinates at a default point")
        return log.remarking(f"{fact}, and belong all over the area, so it is not their place.")
    return log.remarking(f"{fact}. If failed geocodes are put there, blank them in the log.")


def _set_aside(log: CallLog, rows: Flags, reason: str) -> CallLog:
    if not rows.any():
        return log
    xy = np.where(rows[:, None], np.nan, log.xy)
    unread = log.unread | {"coordinates": log.line[np.isnan(xy).any(axis=1)]}
    return replace(log.noting(rows, reason), xy=xy, unread=unread)


def _at_false_origin(log: CallLog) -> Flags:
    """0,0 is a true place only on a local grid that has its origin among the calls."""
    zero: Flags = (log.xy == 0).all(axis=1)
    others = log.xy[~zero & ~np.isnan(log.xy).any(axis=1)]
    if log.in_degrees or not zero.any():
        return zero
    if not len(others):
        return np.zeros(len(log), bool)
    low, high = np.quantile(others, [0.05, 0.95], axis=0)
    gap = np.maximum(low, -high).max()
    # The origin of a grid in miles may well lie a few cells from its nearest other place.
    return zero & (gap > max(2 * (high - low).max(), 10))


def _far(points: Floats, in_degrees: bool) -> Flags:
    offsets = points - np.median(points, axis=0)
    if in_degrees:
        offsets = (offsets + 180) % 360 - 180
    distance = np.hypot(*offsets.T)
    bulk = np.quantile(distance, 0.9, method="lower")
    limit = max(FAR_IN_DEGREES * bulk, NEVER_FAR_DEGREES) if in_degrees else FAR_ON_A_PLANE * bulk
    return np.asarray(distance > limit)


def _is_default(log: CallLog, crowd: Flags) -> bool:
    """A hospital is busy too, but it lies in one atom, and the units near it answer its calls."""
    if log.atom.names:
        return len(np.unique(log.atom.codes[crowd])) >= MANY_ATOMS
    elsewhere = ~crowd & ~np.isnan(log.xy).any(axis=1) & (log.unit.codes >= 0)
    if not elsewhere.any():
        return False
    units: Ints = log.unit.codes[elsewhere]
    xy = log.xy[elsewhere]
    homes = np.column_stack([group_means(units, axis, len(log.unit.names)) for axis in xy.T])
    usual_spread = homes[units].var(axis=0).sum()
    have_districts = usual_spread > xy.var(axis=0).sum() / 3
    answering = homes[log.unit.codes[crowd & np.isin(log.unit.codes, units)]]
    return bool(
        have_districts and len(answering) and answering.var(axis=0).sum() > usual_spread * 0.8
    )
