"""Edges from GraphML, by OSMnx's names and in its units: metres, seconds and km/h."""

from dataclasses import replace

import numpy as np

from hypercube_cli.deck.schema.network import EDGE_COLUMNS, NODE
from hypercube_cli.deck.travel.network.data import Edges
from hypercube_cli.deck.travel.network.headers import claimed_columns
from hypercube_cli.deck.travel.network.junctions import with_levels
from hypercube_cli.deck.travel.network.nodes import with_nodes
from hypercube_cli.deck.travel.network.streets import streets_of_columns
from hypercube_cli.deck.travel.network.table import named_layout, written_courses
from hypercube_cli.inputs.columns import columns_of_texts
from hypercube_cli.inputs.diagnostics import Faults, refuse
from hypercube_cli.inputs.field_types import ParsedRecord
from hypercube_cli.inputs.roads.graphml import read_graphml
from hypercube_cli.inputs.roads.tags import NODE_KEYS, Direction, Origin
from hypercube_cli.inputs.source import Location, Source
from hypercube_cli.reference_systems import known_frame

_ONE_WAY = (Direction.FORWARD, Direction.BACKWARD)
_KEYS = {
    "source": "from",
    "target": "to",
    "length": "length",
    "travel_time": "seconds",
    "speed_kph": "speed_kmh",
    "highway": "class",
    **{key: key for key in ("maxspeed", "geometry", "oneway", "junction", "access", "closed")},
    **{key: key for key in ("bridge", "tunnel")},
}


def graphml_edges(source: Source, network: ParsedRecord, faults: Faults) -> Edges:
    """Return the edges of a GraphML file, with lengths in miles and times in minutes."""
    graph = read_graphml(source, _is_wanted)
    if not graph.edges.lines:
        refuse(Location(source), "this graph has no edges", "Save it again from OSMnx.")
    written = graph.edges.columns
    names = {key: name for name, key in _KEYS.items() if name in written}
    header = [name for name in written if name != "directed"]
    names |= {key: header[at] for key, at in claimed_columns(header, names).items()}
    texts = {key: written[name] for key, name in names.items()}
    is_arc = np.isin(written["directed"], ("true", "1"))
    if "directed" in network:
        is_arc[:] = network["directed"]
    if "oneway" in texts:  # an arc runs from its source to its target, whatever its way was
        words = zip(texts["oneway"], is_arc.tolist(), strict=True)
        texts["oneway"] = ["no" if arc and w not in ("", "reversible") else w for w, arc in words]
    # An undirected graph forgets which end is which, so OSMnx keeps the first under `from`.
    for row, first in enumerate(written.get("from", ())):
        if not is_arc[row] and first == texts["to"][row]:
            texts["from"][row], texts["to"][row] = first, texts["from"][row]
    columns = columns_of_texts(source, graph.edges.lines, texts, EDGE_COLUMNS)
    settings = ParsedRecord(network.location, unit="m")
    streets = streets_of_columns(columns, Origin.FROM_OSM, settings, faults)
    if "from" not in written and np.isin(streets.oneway[~is_arc], _ONE_WAY).any():
        problem = "this graph is undirected, so its one-way edges are taken from source to target"
        faults.warn(Location(source), problem, "Save the directed graph, to be sure of them.")
    if not streets.is_settled:
        streets = replace(streets, is_open=streets.is_open & ~np.outer(is_arc, (False, True)))
    layout = named_layout(columns, written_courses(columns, faults), faults)
    edges = streets.edges(with_levels(layout, streets.end_levels))
    if graph.nodes.lines:
        nodes = columns_of_texts(source, graph.nodes.lines, graph.nodes.columns, NODE.optional())
        edges = with_nodes(edges, nodes, faults)
    # A name such as `local` is no system, and leaves the coordinates to be the deck's.
    is_known = known_frame(graph.crs, Location(source), Faults()) is not None
    return replace(edges, crs=graph.crs if is_known else None)


def _is_wanted(name: str) -> bool:
    is_known = name in (*_KEYS, *NODE_KEYS, "from", "x", "y") or claimed_columns([name], {})
    return bool(is_known) and name not in ("source", "target")
