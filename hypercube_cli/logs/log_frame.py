"""What a log's x and y mean, beside places that may be in another reference system."""

from dataclasses import replace

import numpy as np

from hypercube_cli.logs.call_log import CallLog
from hypercube_cli.model.frames import DEGREES, Frame, fit_degrees
from hypercube_cli.model.shapes import Drawing

# A log lands on a region if its middle is within 10 miles, or one width, of the region's box.
LANDING_MILES = 10


def frame_beside(log: CallLog, drawing: Drawing) -> Frame:
    """Return the log's frame. If it declares none, that is the drawing's, or plainly degrees."""
    own, theirs = log.frame, drawing.frame
    if own.is_on_earth or not theirs.crs:
        return own if own.is_on_earth else theirs
    if not own.unit and fit_degrees(log.xy) and not fit_degrees(drawing.xy):
        return DEGREES
    return Frame(own.unit or theirs.unit, theirs.crs)


def lands_on(log: CallLog, drawing: Drawing) -> bool:
    """Return whether the middle of the calls lies on or near the drawing.

    Two plain grids always agree, since neither has a reference system that could be mistaken.
    """
    known = log.xy[~np.isnan(log.xy).any(axis=1)]
    if not len(known) or not (log.frame.is_on_earth or drawing.frame.is_on_earth):
        return True
    middle = drawing.flat(np.median(known, axis=0)[None], frame_beside(log, drawing))
    places = drawing.flat(drawing.xy[~drawing.strays])
    if any(drawing.outlines):
        import shapely

        places = np.r_[places, shapely.bounds(drawing.flat_outlines).reshape(-1, 2)]
    low, high = np.nanmin(places, axis=0), np.nanmax(places, axis=0)
    margin = max(LANDING_MILES, (high - low).max())
    return bool(((low - margin <= middle) & (middle <= high + margin)).all())


def restated(log: CallLog, frame: Frame) -> CallLog:
    """Return the log with x and y in this frame. A place that the frame cannot hold is NaN."""
    is_known = log.frame.is_on_earth and frame.is_on_earth
    xy = log.frame.restated(log.xy, frame) if is_known else log.xy
    return replace(log, xy=np.where(np.isfinite(xy), xy, np.nan), frame=frame)
