"""Edges from rows that name their two nodes."""

from typing import Any

import numpy as np

from hypercube_cli.deck.travel.network.data import Edges, Layout, coded
from hypercube_cli.deck.travel.network.directions import rows_of_one_direction
from hypercube_cli.deck.travel.network.junctions import with_levels
from hypercube_cli.deck.travel.network.streets import Streets, streets_of_columns
from hypercube_cli.inputs.columns import KeyedColumns
from hypercube_cli.inputs.diagnostics import Faults, refuse
from hypercube_cli.inputs.field_types import ParsedRecord
from hypercube_cli.inputs.id_spelling import without_float_zeros
from hypercube_cli.inputs.layers.shapes import TOO_DEEP, is_wkt_too_deep
from hypercube_cli.inputs.roads.tags import Direction, Origin
from hypercube_cli.model.polylines import Polylines

CORNERS = ("x1", "y1", "x2", "y2")


def table_edges(
    columns: KeyedColumns, origin: Origin, network: ParsedRecord, faults: Faults
) -> Edges:
    """Return the edges of a table whose rows name their two nodes, with directions applied."""
    streets = streets_of_columns(columns, origin, network, faults)
    layout = named_layout(columns, written_courses(columns, faults), faults)
    return named_edges(streets, layout, columns, faults)


def named_edges(streets: Streets, layout: Layout, columns: KeyedColumns, faults: Faults) -> Edges:
    """Return the edges of rows that join at named nodes, and may each be one direction."""
    if not streets.is_settled:
        is_two_way = streets.oneway == Direction.BOTH
        streets = streets.one_way(rows_of_one_direction(columns, layout, is_two_way, faults))
    return streets.edges(with_levels(layout, streets.end_levels))


def named_layout(columns: KeyedColumns, courses: Polylines | None, faults: Faults) -> Layout:
    """Return one piece for each row, between the nodes that the columns `from` and `to` name."""
    node_of, written = coded(columns.ids("from", faults) + columns.ids("to", faults))
    same, ids = coded(node_names(written))
    starts, ends = same[node_of].reshape(2, -1)
    return Layout(np.arange(len(columns)), np.ones(len(columns)), starts, ends, ids, courses)


def node_names(written: list[str]) -> list[str]:
    """Return the nodes' ids, with `7.0` as `7` if a program wrote whole numbers as floats."""
    return without_float_zeros(written) if any(".0" in id for id in written) else written


def written_courses(columns: KeyedColumns, faults: Faults) -> Polylines | None:
    """Return each row's course, from its WKT or its two ends, or None if the table has neither."""
    if "geometry" in columns:
        import shapely

        texts = np.array([text or None for text in columns.texts("geometry")], object)
        for row, text in enumerate(texts.tolist()):
            if text and is_wkt_too_deep(text):
                problem, cure = TOO_DEEP
                refuse(columns.at(row, "geometry"), f"this edge's geometry {problem}", cure)
        courses = Polylines.of_shapes(only_lines(shapely.from_wkt(texts, on_invalid="ignore")))
        if len(courses.points):
            return courses
    if all(key in columns for key in CORNERS):
        corners = np.stack([columns.numbers(key, faults) for key in CORNERS], axis=1)
        return Polylines.straight(*np.hsplit(corners, 2))
    return None


def only_lines(shapes: Any) -> Any:
    """Return the shapes, with None in place of each that is not a line."""
    import shapely

    kinds = shapely.GeometryType
    is_line = np.isin(shapely.get_type_id(shapes), (kinds.LINESTRING, kinds.MULTILINESTRING))
    return np.where(is_line, shapes, None)
