"""The keys of `travel.network`, and the columns of its tables."""

from dataclasses import replace

from hypercube_cli.inputs.field_types import (
    AMOUNT,
    ID,
    POSITIVE,
    SIGNED,
    Either,
    Field,
    Flag,
    Keyword,
    ListOf,
    MapOf,
    Record,
)
from hypercube_cli.inputs.geometry import XY_FIELDS
from hypercube_cli.inputs.limits import MOST_EDGES
from hypercube_cli.inputs.table.rows import TABLE_FILE
from hypercube_cli.model.speed import MILES_PER, MINUTES_PER

MINUTES_IN = MINUTES_PER | {"days": 24 * 60.0}
CLASS_SPEED_KEYS = ("speeds_mph", "speeds_kmh")
# These bear on a network once it is read, so a scenario may give them without a file.
SETTINGS = (*CLASS_SPEED_KEYS, "speeds_from", "snap_miles", "all_pairs")
# Each of these may have a twin for the backward direction, such as `reverse_minutes`.
TWO_WAY_KEYS = ("minutes", "seconds", "time", "cost", "cost_s", "length", "speed_mph", "speed_kmh")

EDGE = Record(
    {
        "from": Field(
            ID, "a node", required=True, headers=("source", "u", "from_node", "from_node_id")
        ),
        "to": Field(ID, "a node", required=True, headers=("target", "v", "to_node", "to_node_id")),
        "minutes": Field(AMOUNT, "the time to drive it"),
        "seconds": Field(AMOUNT, "the same, in seconds"),
        "time": Field(AMOUNT, "the same, in `time_unit`", headers=("travel_time",)),
        "length": Field(AMOUNT, "its length, in `unit`", headers=("distance",)),
        "speed_mph": Field(POSITIVE, "its own speed", headers=("mph",)),
        "speed_kmh": Field(POSITIVE, "the same, in km/h", headers=("speed_kph", "kmh", "kph")),
        "oneway": Field(Flag(), "it runs only from `from` to `to`"),
        "class": Field(ID, "its kind of road", headers=("highway", "fclass", "road_class")),
        "maxspeed": Field(ID, "its posted limit, in km/h or as `30 mph`"),
        "geometry": Field(ID, "its course, as a WKT line", headers=("wkt",)),
        "cost": Field(SIGNED, "in `cost_unit`, from `from` to `to`; negative if closed that way"),
        "reverse_cost": Field(SIGNED, "the same, the other way"),
        "bridge": Field(Flag(), "a place beside it goes to a street, if one is near"),
        "tunnel": Field(Flag(), "no place goes to it, unless the place is at its node"),
    }
)
# A table that osm2pgrouting made has these too, and its bare cost and length are in degrees.
EDGE_COLUMNS = Record(
    {
        **EDGE.fields,
        **{key: Field(ID, "OpenStreetMap's tag") for key in ("junction", "access", "closed")},
        **{key: Field(SIGNED, "the level of that end") for key in ("from_level", "to_level")},
        "other_tags": Field(
            ID, "the tags that GDAL gives no column of their own", headers=("all_tags", "tags")
        ),
        "cost_s": Field(SIGNED, "cost in seconds"),
        **{f"reverse_{key}": Field(SIGNED, "the same, the other way") for key in TWO_WAY_KEYS},
        "length_m": Field(AMOUNT, "length in metres"),
        "length_km": Field(AMOUNT, "length in kilometres"),
        **{key: Field(SIGNED, "where it starts or ends") for key in ("x1", "y1", "x2", "y2")},
    }
)
NODE = Record(
    {
        "id": Field(
            ID, "the node's name", required=True, headers=("node", "node_id", "osmid", "index")
        ),
        **{axis: replace(item, required=True) for axis, item in XY_FIELDS.items()},
    }
)
NETWORK = Record(
    {
        **TABLE_FILE.optional().fields,
        "file": Field(
            ID, "an OpenStreetMap extract, a layer of lines, GraphML or a table of edges"
        ),
        "edges": Field(ListOf(EDGE, "an edge", 1, MOST_EDGES), "in place of a file: the edges"),
        "nodes": Field(
            Either(ListOf(NODE, "a node", 1, MOST_EDGES), ID, TABLE_FILE),
            "each node's `id`, `x` and `y`",
        ),
        "directed": Field(Flag(), "each row is one direction only"),
        "unit": Field(Keyword(tuple(MILES_PER)), "the unit of the edges' lengths"),
        "time_unit": Field(Keyword(tuple(MINUTES_IN)), "the unit of the edges' `time`"),
        "cost_unit": Field(Keyword((*MINUTES_IN, *MILES_PER)), "the unit of the edges' `cost`"),
        "speeds_mph": Field(MapOf(POSITIVE), "a speed for each class of road that it names"),
        "speeds_kmh": Field(MapOf(POSITIVE), "the same, in km/h"),
        "speeds_from": Field(
            Keyword(("limits", "classes", "travel")), "what sets the speed of the other roads"
        ),
        "snap_miles": Field(POSITIVE, "warn of places further than this from a road; default 0.5"),
        "all_pairs": Field(Flag(), "find every trip between atoms, even on a large network"),
    }
)
