"""Edges from the ways of an OpenStreetMap extract."""

from dataclasses import replace

import numpy as np

from hypercube_cli.deck.travel.network.data import Edges
from hypercube_cli.deck.travel.network.junctions import cut_layout, with_barriers
from hypercube_cli.deck.travel.network.streets import streets_of_tags
from hypercube_cli.deck.travel.network.tagging import Tagged
from hypercube_cli.inputs.columns import RowPlaces
from hypercube_cli.inputs.roads.tags import passed_barrier, stops_units
from hypercube_cli.inputs.roads.ways import Ways
from hypercube_cli.inputs.source import Location
from hypercube_cli.model.frames import WGS84
from hypercube_cli.model.polylines import Polylines


def extract_edges(ways: Ways, location: Location) -> Edges:
    """Return the edges of an extract, with its ways cut at every junction and barrier.

    They have courses in degrees, classes and speed limits, but no lengths yet.
    """
    points, unread = ways.points(), ways.unread.copy()
    # A way that leaves the extract and comes back is two lines, with no short cut between them.
    way_of = Polylines(points, np.array(ways.counts)).line_of
    is_held = ~np.isnan(points).any(axis=1)
    begins = ((np.diff(way_of, prepend=-1) != 0) | ~np.roll(is_held, 1))[is_held]
    lines = Polylines(points[is_held], np.bincount(np.cumsum(begins) - 1))
    ids, east, north = ways.table[is_held].T
    # Overpass can leave out the ids of a way's nodes, which are then known by where they are.
    ids, node_of = np.unique(ids if ids.all() else (east << 32) + north, return_inverse=True)
    is_barrier = np.zeros(len(ids), bool)
    for node in np.flatnonzero(np.isin(ids, list(ways.node_tags))).tolist():
        tags = ways.node_tags[ids[node]]
        is_barrier[node] = stops_units(tags)
        if not is_barrier[node]:
            others = (key for key in ("ford", "traffic_calming") if tags.get(key, "no") != "no")
            unread.update(filter(None, (passed_barrier(tags), *others)))
    layout = cut_layout(lines, way_of[is_held][begins], node_of, is_barrier[node_of])
    places = RowPlaces(location, np.zeros(len(ways.counts), int))
    streets = streets_of_tags(Tagged(ways.roads, np.array(ways.road_of), unread), places)
    edges = with_barriers(streets.edges(layout), is_barrier[layout.node_ids])
    return replace(edges, crs=WGS84, is_extract=True)
