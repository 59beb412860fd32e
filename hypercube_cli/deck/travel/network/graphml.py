"""Edges from GraphML, by OSMnx's names and in its units: metres, seconds and km/h."""

from dataclasses import replace

import numpy as np

from hypercube_cli.deck.schema.network import EDGE, NODE
from hypercube_cli.deck.travel.network.data import Edges
from hypercube_cli.deck.travel.network.directions import stated_directions
from hypercube_cli.deck.travel.network.nodes import with_nodes
from hypercube_cli.deck.travel.network.table import joined_by_name, measured, written_courses
from hypercube_cli.inputs.columns import columns_of_texts
from hypercube_cli.inputs.diagnostics import Faults, refuse
from hypercube_cli.inputs.field_types import ParsedRecord
from hypercube_cli.inputs.graphml import read_graphml
from hypercube_cli.inputs.road_tags import Direction
from hypercube_cli.inputs.source import Location, Source
from hypercube_cli.reference_systems import known_frame

_KEYS = {
    "source": "from",
    "target": "to",
    "length": "length",
    "travel_time": "seconds",
    "speed_kph": "speed_kmh",
    "highway": "class",
    "maxspeed": "maxspeed",
    "geometry": "geometry",
    "oneway": "oneway",
}


def graphml_edges(source: Source, network: ParsedRecord, faults: Faults) -> Edges:
    """Return the edges of a GraphML file, with lengths in miles and times in minutes."""
    graph = read_graphml(source, {*_KEYS, "from", "x", "y"} - {"source", "target"})
    if not graph.edges.lines:
        refuse(Location(source), "this graph has no edges", "Save it again from OSMnx.")
    written = graph.edges.columns
    texts = {key: written[name] for name, key in _KEYS.items() if name in written}
    is_arc = np.isin(written["directed"], ("true", "1"))
    if "directed" in network:
        is_arc[:] = network["directed"]
    if is_arc.all():
        texts.pop("oneway", None)
    # An undirected graph forgets which end is which, so OSMnx keeps the first under `from`.
    for row, first in enumerate(written.get("from", ())):
        if not is_arc[row] and first == texts["to"][row]:
            texts["from"][row], texts["to"][row] = first, texts["from"][row]
    columns = columns_of_texts(source, graph.edges.lines, texts, EDGE)
    edges = joined_by_name(
        measured(columns, network.changed({"unit": "m"}), faults), columns, faults
    )
    edges = replace(edges, courses=written_courses(columns, faults))
    if graph.nodes.lines:
        nodes = columns_of_texts(source, graph.nodes.lines, graph.nodes.columns, NODE.optional())
        edges = with_nodes(edges, nodes, faults)
    directions = stated_directions(columns, faults)
    if "from" not in written and directions[~is_arc].any():
        problem = "this graph is undirected, so its one-way edges are taken from source to target"
        faults.warn(Location(source), problem, "Save the directed graph, to be sure of them.")
    edges = edges.directed(np.where(is_arc, Direction.FORWARD, directions))
    # A name such as `local` is no system, and leaves the coordinates to be the deck's.
    is_known = known_frame(graph.crs, Location(source), Faults()) is not None
    return replace(edges, crs=graph.crs if is_known else None)
