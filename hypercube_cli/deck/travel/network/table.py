"""Edges from columns: their times and lengths in whatever units, and the nodes that they name."""

from dataclasses import replace
from typing import Any

import numpy as np

from hypercube_cli.deck.schema.network import MINUTES_IN
from hypercube_cli.deck.travel.network.data import Edges, coded
from hypercube_cli.deck.travel.network.directions import stated_directions, with_directions
from hypercube_cli.inputs.columns import KeyedColumns
from hypercube_cli.inputs.diagnostics import Faults, quoted
from hypercube_cli.inputs.field_types import ParsedRecord
from hypercube_cli.inputs.id_spelling import without_float_zeros
from hypercube_cli.inputs.road_tags import Direction, class_name, limit_kmh, packed_tags
from hypercube_cli.model.polylines import Polylines
from hypercube_cli.model.speed import MILES_PER
from hypercube_cli.util.arrays import Floats, Ints

CORNERS = ("x1", "y1", "x2", "y2")
CLOSED_COST = 1e6  # osm2po writes this reverse_cost for a one-way street


def table_edges(columns: KeyedColumns, network: ParsedRecord, faults: Faults) -> Edges:
    """Return the edges of a table whose rows name their two nodes, with directions applied."""
    edges = joined_by_name(measured(columns, network, faults), columns, faults)
    edges = replace(edges, courses=written_courses(columns, faults))
    return with_costs_or_directions(edges, columns, network, faults)


def is_osmnx(columns: KeyedColumns) -> bool:
    """Whether OSMnx wrote the table, so that its lengths are in metres and its times in seconds."""
    headers = {*columns.headers.values(), *columns.others}
    return {"u", "v"} <= headers and bool({"key", "osmid"} & headers)


def measured(columns: KeyedColumns, network: ParsedRecord, faults: Faults) -> Edges:
    """Return an edge for each row, in minutes, miles and mph, not yet joined to any node."""
    class_of, classes = coded(columns.texts("class"))
    limit_of, limits = coded(_limits(columns))
    kmh = columns.numbers("speed_kmh", faults)
    minutes = _minutes(columns, network, faults)
    return Edges(
        places=columns.places,
        node_ids=[],
        starts=np.zeros(len(columns), int),
        ends=np.zeros(len(columns), int),
        oneway=np.zeros(len(columns), bool),
        minutes=minutes,
        miles=_miles(columns, network, minutes, faults),
        mph=_either(columns.numbers("speed_mph", faults), kmh * MILES_PER["km"]),
        limit_kmh=np.array([limit_kmh(limit) for limit in limits])[limit_of],
        class_of=class_of,
        classes=tuple(map(class_name, classes)),
    )


def _limits(columns: KeyedColumns) -> list[str]:
    if "maxspeed" in columns or "other_tags" not in columns:
        return columns.texts("maxspeed")
    return [packed_tags(tags).get("maxspeed", "") for tags in columns.texts("other_tags")]


def joined_by_name(edges: Edges, columns: KeyedColumns, faults: Faults) -> Edges:
    """Return the edges, joined at the nodes that the columns `from` and `to` name."""
    node_of, written = coded(columns.ids("from", faults) + columns.ids("to", faults))
    same, ids = coded(node_names(written))
    starts, ends = same[node_of].reshape(2, -1)
    return replace(edges, node_ids=ids, starts=starts, ends=ends)


def node_names(written: list[str]) -> list[str]:
    """Return the nodes' ids, with `7.0` as `7` if a program wrote whole numbers as floats."""
    return without_float_zeros(written) if any(".0" in id for id in written) else written


def written_courses(columns: KeyedColumns, faults: Faults) -> Polylines | None:
    """Return each row's course, from its WKT or its two ends, or None if the table has neither."""
    if "geometry" in columns:
        import shapely

        texts = np.array([text or None for text in columns.texts("geometry")], object)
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


def with_costs_or_directions(
    edges: Edges, columns: KeyedColumns, network: ParsedRecord, faults: Faults
) -> Edges:
    """Return the edges, directed by their two costs if they have both, or else by `oneway`."""
    if has_both_costs(columns):
        return with_costs(edges, columns, network, faults)
    edges = with_one_cost(edges, columns, network, faults)
    has_arcs = is_osmnx(columns) and columns.headers.get("from") == "u"
    if is_osmnx(columns) and not has_arcs:  # saved undirected, with `from` and `to`
        network = network.changed({"directed": network.get("directed", False)})
    return with_directions(edges, columns, network, has_arcs, faults)


def has_both_costs(columns: KeyedColumns) -> bool:
    """Whether the table has a cost for each direction, as pgRouting's tables do."""
    return any(f"cost{end}" in columns and f"reverse_cost{end}" in columns for end in ("", "_s"))


def with_costs(edges: Edges, columns: KeyedColumns, network: ParsedRecord, faults: Faults) -> Edges:
    """Return two one-way edges for each row, less any with a negative cost, as pgRouting does."""
    if "directed" in network:
        problem = "directed has no effect, since cost and reverse_cost give the directions"
        faults.warn(network.at("directed"), problem, "Remove `directed`.")
    forward, backward = (_cost(columns, way, network, faults) for way in ("", "reverse_"))
    cure = "Give it a cost, or -1 if it is closed that way."
    edges.places.report(np.isnan(forward + backward), "this edge lacks a cost", cure, faults)
    costs = np.r_[forward, np.where(backward == CLOSED_COST, -1, backward)]
    arcs: Ints = np.flatnonzero(costs >= 0)
    edges = edges.take(arcs % len(edges), arcs >= len(edges))
    edges = replace(edges, oneway=np.ones(len(arcs), bool))
    return _costed(edges, costs[arcs], columns, network, faults)


def with_one_cost(
    edges: Edges, columns: KeyedColumns, network: ParsedRecord, faults: Faults
) -> Edges:
    """Return the edges as `oneway` directs them, with any cost as their time or length."""
    costs = _cost(columns, "", network, faults)
    if "cost" in columns or "cost_s" in columns:
        edges = _costed(edges, costs, columns, network, faults)
    return edges.directed(np.where(costs < 0, Direction.CLOSED, stated_directions(columns, faults)))


def _in_seconds(columns: KeyedColumns, network: ParsedRecord) -> bool:
    return "cost_s" in columns and not ("cost_unit" in network and "cost" in columns)


def _cost(columns: KeyedColumns, way: str, network: ParsedRecord, faults: Faults) -> Floats:
    key = f"{way}cost_s" if _in_seconds(columns, network) else f"{way}cost"
    is_read = "cost_unit" in network or "cost_s" in columns or has_both_costs(columns)
    return columns.numbers(key, faults) if is_read else np.full(len(columns), np.nan)


def _costed(
    edges: Edges, costs: Floats, columns: KeyedColumns, network: ParsedRecord, faults: Faults
) -> Edges:
    unit = "seconds" if _in_seconds(columns, network) else network.get("cost_unit")
    if unit in MINUTES_IN:
        return replace(edges, minutes=_either(costs * MINUTES_IN[unit], edges.minutes))
    if unit in MILES_PER:
        return replace(edges, miles=_either(costs * MILES_PER[unit], edges.miles))
    if np.isnan(edges.minutes).any():
        cure = "Add `cost_unit:` seconds, minutes, hours, m, km, ft or mile under `network`."
        _lacks_unit("cost", cure, columns, has_both_costs(columns), faults)
    return edges


def _minutes(columns: KeyedColumns, network: ParsedRecord, faults: Faults) -> Floats:
    minutes = _either(columns.numbers("minutes", faults), columns.numbers("seconds", faults) / 60)
    if "time" not in columns:
        return minutes
    if unit := network.get("time_unit", "seconds" if is_osmnx(columns) else None):
        return _either(columns.numbers("time", faults) * MINUTES_IN[unit], minutes)
    if np.isnan(minutes).any():
        cure = "Add `time_unit:` seconds, minutes, hours or days under `network`."
        _lacks_unit("time", cure, columns, "time" in network.get("columns", ()), faults)
    return minutes


def _lacks_unit(key: str, cure: str, columns: KeyedColumns, is_meant: bool, faults: Faults) -> None:
    """A table that has lengths to go by may hold such a column for some other purpose."""
    column = f"the column {quoted(columns.headers.get(key, key))}"
    if is_meant or not ("length" in columns or "length_m" in columns):
        faults.error(columns.places.whole, f"{column} needs its unit", cure)
    else:
        faults.warn(columns.places.whole, f"{column} is not read, as it has no unit", cure)


def _miles(columns: KeyedColumns, network: ParsedRecord, minutes: Floats, faults: Faults) -> Floats:
    if "length_m" in columns and not ("unit" in network and "length" in columns):
        return columns.numbers("length_m", faults) * MILES_PER["m"]
    lengths = columns.numbers("length", faults)
    if unit := network.get("unit", "m" if is_osmnx(columns) else None):
        return lengths * MILES_PER[unit]
    has_costs = "cost_unit" in network or "cost_s" in columns
    if not has_costs and (np.isnan(minutes) & ~np.isnan(lengths)).any():
        cure = "Add `unit:` mile, km, m or ft beside `file:`."
        faults.error(network.location, "the network needs the unit of its lengths", cure)
    return np.full(len(columns), np.nan)


def _either(first: Floats, second: Floats) -> Floats:
    return np.where(np.isnan(first), second, first)
