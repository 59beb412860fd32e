"""Edges from a layer of lines."""

from collections import Counter
from typing import Any

import numpy as np

from hypercube_cli.deck.travel.network.data import Edges, Layout
from hypercube_cli.deck.travel.network.junctions import (
    cut_layout,
    lie_at,
    shared_points,
    with_barriers,
)
from hypercube_cli.deck.travel.network.streets import streets_of_columns
from hypercube_cli.deck.travel.network.table import named_edges, named_layout, only_lines
from hypercube_cli.deck.travel.network.tagging import node_tags
from hypercube_cli.inputs.columns import KeyedColumns
from hypercube_cli.inputs.diagnostics import Faults, refuse
from hypercube_cli.inputs.field_types import ParsedRecord
from hypercube_cli.inputs.roads.tags import Origin, passed_barrier, stops_units
from hypercube_cli.model.polylines import Polylines

# Node columns that misplace more than this share of the lines' ends are something else.
MOST_MISPLACED = 0.05


def layer_edges(columns: KeyedColumns, shapes: Any, network: ParsedRecord, faults: Faults) -> Edges:
    """Return the edges of a layer of lines.

    Lines join at the nodes that their columns name, if those agree with the geometry. Otherwise
    they are cut and joined wherever they share a point and a level. A point may be a barrier.
    """
    import shapely

    dots = np.flatnonzero((shapely.get_type_id(shapes) == 0) & ~shapely.is_empty(shapes))
    tags = node_tags(columns, dots) if len(dots) else []
    barriers = shapely.get_coordinates(shapes[dots[np.array([*map(stops_units, tags)], bool)]])
    passed = Counter(passed_barrier(each) for each in tags if not stops_units(each))
    del passed[""]
    shapes = only_lines(shapes)
    is_blank = shapely.get_num_coordinates(shapes) == 0
    if is_blank.all():
        cure = "Name a layer of road centre lines, with `layer:` if the file has several."
        refuse(columns.places.whole, "this layer has no lines", cure)
    if is_blank.any():
        problem = f"{is_blank.sum():,} features are not lines, and are not driven"
        faults.warn(columns.places[int(is_blank.argmax())], problem, "Draw or delete them.")
    if "unit" not in network and "length" not in network.get("columns", ()):
        columns = columns.without("length", "reverse_length")
    streets = streets_of_columns(columns, Origin.LINES, network, faults)
    streets.unread.update(passed)
    if not is_blank.any() and (layout := _named(columns, shapes, faults)):
        return named_edges(streets, layout, columns, faults)
    rows = np.flatnonzero(streets.is_open.any(axis=1) & ~is_blank)
    parts, at = shapely.get_parts(shapes[rows], return_index=True)
    lines, rows = Polylines.of_shapes(parts), rows[at]
    if not len(rows):
        return streets.edges(Layout(rows, np.ones(0), rows, rows, rows, None))
    end_levels = None if streets.end_levels is None else streets.end_levels[rows]
    node_of = shared_points(lines, streets.level[rows], end_levels)
    is_barrier = lie_at(lines.points, barriers)
    layout = cut_layout(lines, rows, node_of, is_barrier)
    return with_barriers(streets.edges(layout), np.isin(layout.node_ids, node_of[is_barrier]))


def _named(columns: KeyedColumns, shapes: Any, faults: Faults) -> Layout | None:
    """The lines between the nodes that the rows name, if those names agree with the lines."""
    import shapely

    if "from" not in columns or "to" not in columns:
        return None
    in_parts = shapely.get_num_geometries(shapes) > 1
    shapes = shapes.copy()
    shapes[in_parts] = shapely.line_merge(shapes[in_parts], directed=True)
    courses, blanks = Polylines.of_shapes(shapes), Faults()
    layout = named_layout(columns, courses, blanks)
    nodes, tips = np.r_[layout.starts, layout.ends], np.concatenate(courses.tips())
    node_xy = np.empty((len(layout.node_ids), 2))
    node_xy[nodes] = tips
    is_misplaced = np.hypot(*(node_xy[nodes] - tips).T) > np.median(courses.lengths()) / 4
    if not blanks.count and is_misplaced.mean() <= MOST_MISPLACED:
        return layout
    both = f"{columns.headers['from']} and {columns.headers['to']}"
    problem = f"{both} do not name the lines' first and last points, so lines join where they meet"
    cure = "If other columns name the nodes, add `columns: {from: HEADER, to: HEADER}`."
    faults.warn(columns.places.whole, problem, cure)
    return None
