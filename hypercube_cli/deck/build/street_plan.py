"""A network's coordinates, in whatever system, on the plane of the deck's places."""

import numpy as np

from hypercube_cli.deck.travel.network.data import Edges
from hypercube_cli.inputs.diagnostics import Faults
from hypercube_cli.inputs.field_types import ParsedRecord
from hypercube_cli.inputs.roads.tags import Setting
from hypercube_cli.model.frames import DEGREES, LONLAT, Frame, fit_degrees, frame_of
from hypercube_cli.model.polylines import Polylines
from hypercube_cli.model.shapes import Drawing
from hypercube_cli.model.snapping import StreetPlan
from hypercube_cli.model.speed import MILES_PER
from hypercube_cli.util.arrays import Floats

# A place goes to a bridge or motorway only if every street is this many miles further off.
# A bridge yields only to a street beneath it, since one further off may be across the water.
_HANDICAP_MILES = {
    Setting.STREET: 0.0,
    Setting.BRIDGE: 0.04,
    Setting.MOTORWAY: 0.15,
    Setting.SEALED: 1e6,
}


def street_plan(network: ParsedRecord, drawing: Drawing, faults: Faults) -> StreetPlan:
    """Return the network's nodes and the courses of its edges, in miles on the drawing's plane.

    An edge without a course is taken to run straight between its nodes.
    """
    edges: Edges = network["edges"]
    node_xy = np.full((len(edges.node_ids), 2), np.nan)
    if edges.courses:
        tips = np.concatenate(edges.courses.tips())
        is_known = ~np.isnan(tips).any(axis=1)
        node_xy[np.r_[edges.starts, edges.ends][is_known]] = tips[is_known]
    if edges.node_xy is not None:
        node_xy = np.where(np.isnan(edges.node_xy), node_xy, edges.node_xy)
    frame = _frame(network, node_xy, drawing, faults)

    def flat(points: Floats) -> Floats:
        if frame.is_on_earth:
            return drawing.flat(points, frame)
        return points * MILES_PER[frame.unit or drawing.unit or "mile"]

    node_xy = flat(node_xy)
    courses = Polylines.straight(node_xy[edges.starts], node_xy[edges.ends])
    if edges.courses:
        courses = Polylines(flat(edges.courses.points), edges.courses.counts).filled_from(courses)
    if np.isinf(node_xy).any() or not np.isfinite(courses.points).all():
        problem = f"some of the network's coordinates do not fit {frame.name}"
        faults.error(network.location, problem, "Check them, and the network's `crs`.")
        faults.stop()
    handicaps = np.array([_HANDICAP_MILES[setting] for setting in Setting])[edges.setting]
    return StreetPlan(edges.starts, edges.ends, edges.oneway, courses, node_xy, handicaps)


def _frame(network: ParsedRecord, points: Floats, drawing: Drawing, faults: Faults) -> Frame:
    """Return the network's frame. If it declares none, that is the places' frame or degrees."""
    crs, places = network["edges"].crs, drawing.frame
    frame = frame_of(crs) if crs else places
    if not crs and places.crs and fit_degrees(points):
        centre = np.nanmedian(points, axis=0)[None]

        def distance(candidate: Frame) -> float:
            moved = candidate.restated(centre, places)
            return float(np.hypot(*(moved - np.nanmedian(drawing.xy, axis=0)).ravel()))

        frame = min(places, DEGREES, key=distance)
    problem = cure = ""
    if frame.unit == LONLAT and not fit_degrees(points):
        problem = "the network's coordinates are too large for longitude and latitude"
        cure = "Name its true system under `network`, as in `crs: EPSG:2264`."
    elif frame.is_on_earth and not places.is_on_earth:
        problem = f"the network is in {frame.name}, and the places are in {places.name}"
        cure = "Give their reference system under `travel`, as in `crs: EPSG:2264`."
    elif places.is_on_earth and not frame.is_on_earth:
        problem = f"the network is on a local grid, and the places are in {places.name}"
        cure = "Give it a true reference system in your GIS."
    if problem:
        faults.error(network.location, problem, cure)
        faults.stop()
    return frame
