"""Edges from lines, whether a layer's or OpenStreetMap's. Lines join where they share a point."""

from dataclasses import replace
from typing import Any

import numpy as np

from hypercube_cli.deck.travel.network.data import Edges, coded
from hypercube_cli.deck.travel.network.table import (
    has_both_costs,
    joined_by_name,
    measured,
    only_lines,
    with_costs,
    with_costs_or_directions,
    with_one_cost,
)
from hypercube_cli.inputs.columns import KeyedColumns, RowPlaces
from hypercube_cli.inputs.diagnostics import Faults, refuse
from hypercube_cli.inputs.field_types import ParsedRecord
from hypercube_cli.inputs.osm import Ways
from hypercube_cli.inputs.road_tags import NEVER_DRIVEN, PATH_KMH, Direction
from hypercube_cli.inputs.source import Location
from hypercube_cli.model.frames import WGS84, fit_degrees
from hypercube_cli.model.polylines import Polylines
from hypercube_cli.util.arrays import Floats, Ints, ratio
from hypercube_cli.util.text import listed

# Points this close are one junction: about 2 cm in degrees, and as much or less in metres or feet.
SAME_DEGREES, SAME_ON_GRID = 2e-7, 0.02
# Node columns that misplace more than this share of the lines' ends are something else.
MOST_MISPLACED = 0.05


def layer_edges(columns: KeyedColumns, shapes: Any, network: ParsedRecord, faults: Faults) -> Edges:
    """Return the edges of a layer of lines.

    Lines join at the nodes that their columns name, if those agree with the geometry. Otherwise
    they are cut and joined wherever they share a point. Footpaths are left out.
    """
    import shapely

    shapes = only_lines(shapes)
    is_blank = shapely.get_num_coordinates(shapes) == 0
    if is_blank.all():
        cure = "Name a layer of road centre lines, with `layer:` if the file has several."
        refuse(columns.places.whole, "this layer has no lines", cure)
    if is_blank.any():
        problem = f"{is_blank.sum():,} features are not lines, and are left out"
        faults.warn(columns.places[int(is_blank.argmax())], problem, "Draw or delete them.")
    if "unit" not in network and "length" not in network.get("columns", ()):
        columns = columns.without("length")
    edges = measured(columns, network, faults)
    if not is_blank.any() and (named := _named(edges, columns, shapes, faults)):
        return _drivable(with_costs_or_directions(named, columns, network, faults), faults)
    # Until they are cut, the edges hold their rows as nodes: a start is even, and an end odd.
    rows = np.arange(len(edges))
    edges = replace(edges, starts=2 * rows, ends=2 * rows + 1)
    if has_both_costs(columns):
        edges = with_costs(edges, columns, network, faults)
    else:
        edges = with_one_cost(edges, columns, network, faults)
        edges = replace(edges, oneway=edges.oneway | network.get("directed", False))
    edges = _drivable(edges, faults)
    row, is_turned = np.divmod(edges.starts, 2)
    parts, edge_of = shapely.get_parts(shapes[row], return_index=True)
    lines = Polylines.of_shapes(parts).take(np.arange(len(parts)), is_turned[edge_of] == 1)
    if not len(lines.points):
        return edges.take(edge_of)
    return _cut(edges, edge_of, lines, _junctions(lines.points))


def extract_edges(ways: Ways, location: Location) -> Edges:
    """Return the edges of an OpenStreetMap extract, with its ways cut at every junction.

    They have courses in degrees, classes and speed limits, but no lengths or times yet.
    """
    class_of, classes = coded(ways.classes)
    blank, none = np.full(len(class_of), np.nan), np.zeros(len(class_of), int)
    edges = Edges(
        places=RowPlaces(location, none),
        node_ids=[],
        starts=none,
        ends=none,
        oneway=ways.directions != Direction.BOTH,
        minutes=blank,
        miles=blank,
        mph=blank,
        limit_kmh=ways.limits_kmh,
        class_of=class_of,
        classes=tuple(classes),
        crs=WGS84,
        is_extract=True,
    )
    # A way that leaves the extract and comes back is two lines, with no short cut between them.
    way_of = Polylines(ways.points, ways.counts).line_of
    is_held = ~np.isnan(ways.points).any(axis=1)
    begins = ((np.diff(way_of, prepend=-1) != 0) | ~np.roll(is_held, 1))[is_held]
    lines = Polylines(ways.points[is_held], np.bincount(np.cumsum(begins) - 1))
    _, node_of = np.unique(ways.node_ids[is_held], return_inverse=True)
    way_of = way_of[is_held][begins]
    is_backward = ways.directions == Direction.BACKWARD
    return _cut(edges, way_of, lines, node_of, is_backward[way_of])


def _cut(
    edges: Edges, edge_of: Ints, lines: Polylines, node_of: Ints, is_turned: Any = False
) -> Edges:
    """The lines' pieces between junctions, which share out each edge's own time and length."""
    courses, line_of, starts, ends = lines.cut_at_junctions(node_of)
    rows = edge_of[line_of]
    lengths = Polylines(_even(courses.points), courses.counts).lengths()
    share = np.nan_to_num(ratio(lengths, np.bincount(rows, lengths)[rows]))
    ids, nodes = np.unique(np.r_[starts, ends], return_inverse=True)
    starts, ends = nodes.reshape(2, -1)
    pieces = edges.take(rows)
    pieces = replace(pieces, minutes=pieces.minutes * share, miles=pieces.miles * share)
    pieces = replace(pieces, node_ids=ids, starts=starts, ends=ends, courses=courses)
    return pieces.take(np.arange(len(rows)), np.broadcast_to(is_turned, edge_of.shape)[line_of])


def _even(points: Floats) -> Floats:
    """The points with one scale along both axes."""
    if not fit_degrees(points):
        return points
    east, north = points.T
    return np.stack([east * np.cos(np.radians(np.median(north))), north], axis=1)


def _same_within(points: Floats) -> float:
    return SAME_DEGREES if np.ptp(points, axis=0).max() < 360 else SAME_ON_GRID


def _junctions(points: Floats) -> Ints:
    """[point]: a number that it shares with those at the same spot."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components
    from scipy.spatial import KDTree

    pairs = KDTree(points).query_pairs(_same_within(points), output_type="ndarray")
    links = coo_array((np.ones(len(pairs)), tuple(pairs.T)), shape=(len(points), len(points)))
    _, spot_of = connected_components(links, directed=False)
    return spot_of


def _named(edges: Edges, columns: KeyedColumns, shapes: Any, faults: Faults) -> Edges | None:
    """The edges between the nodes that the rows name, if those names agree with the lines."""
    import shapely

    if "from" not in columns or "to" not in columns:
        return None
    blanks = Faults()
    edges = joined_by_name(edges, columns, blanks)
    in_parts = shapely.get_num_geometries(shapes) > 1
    shapes = shapes.copy()
    shapes[in_parts] = shapely.line_merge(shapes[in_parts], directed=True)
    courses = Polylines.of_shapes(shapes)
    nodes, tips = np.r_[edges.starts, edges.ends], np.concatenate(courses.tips())
    node_xy = np.empty((len(edges.node_ids), 2))
    node_xy[nodes] = tips
    is_misplaced = np.hypot(*(node_xy[nodes] - tips).T) > np.median(courses.lengths()) / 4
    if not blanks.count and is_misplaced.mean() <= MOST_MISPLACED:
        return replace(edges, courses=courses)
    both = f"{columns.headers['from']} and {columns.headers['to']}"
    problem = f"{both} do not name the lines' first and last points, so lines join where they meet"
    cure = "If other columns name the nodes, add `columns: {from: HEADER, to: HEADER}`."
    faults.warn(columns.places.whole, problem, cure)
    return None


def _drivable(edges: Edges, faults: Faults) -> Edges:
    """A layer that was made from OpenStreetMap often has its paths among the roads."""
    paths = [name for name in edges.classes if name in PATH_KMH or name in NEVER_DRIVEN]
    paths += [name for name in edges.classes if name.startswith("track_grade")]
    is_path = np.isin(edges.classes, paths)[edges.class_of]
    if not is_path.any():
        return edges
    problem = f"{is_path.sum():,} lines are left out as no roads: {listed(paths)}"
    faults.warn(edges.places.whole, problem, "To keep some, give them another class.")
    return edges.take(np.flatnonzero(~is_path))
