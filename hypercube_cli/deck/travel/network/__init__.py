"""`travel.network`, from whichever source: its settings, and its `edges` as arrays."""

from dataclasses import replace
from functools import partial
from typing import Any

from hypercube_cli.deck.schema.network import CLASS_SPEED_KEYS, EDGE, EDGE_COLUMNS, SETTINGS
from hypercube_cli.deck.travel.network.data import Edges
from hypercube_cli.deck.travel.network.extract import extract_edges
from hypercube_cli.deck.travel.network.graphml import graphml_edges
from hypercube_cli.deck.travel.network.headers import claimed_columns
from hypercube_cli.deck.travel.network.lines import layer_edges
from hypercube_cli.deck.travel.network.nodes import with_node_table
from hypercube_cli.deck.travel.network.table import table_edges
from hypercube_cli.inputs.columns import (
    KeyedColumns,
    check_row_count,
    columns_of_layer,
    columns_of_records,
    columns_of_table,
)
from hypercube_cli.inputs.diagnostics import Faults, refuse
from hypercube_cli.inputs.encoding import encoding_of, first_bytes, read_source
from hypercube_cli.inputs.field_types import ParsedRecord
from hypercube_cli.inputs.layers.reader import read_layer
from hypercube_cli.inputs.limits import MOST_EDGES
from hypercube_cli.inputs.roads.osm import osm_format, read_ways
from hypercube_cli.inputs.roads.tags import Origin
from hypercube_cli.inputs.roads.unread import warn_of_unread
from hypercube_cli.inputs.source import Location, Source, Text
from hypercube_cli.inputs.table.rows import table_file, warn_of_idle_options
from hypercube_cli.model.frames import WGS84, Frame, fit_degrees, frame_of
from hypercube_cli.reference_systems import is_same, known_frame

_TABLE_OPTIONS = ("columns", "decimal", "sheet", "layer")
_UNITS = ("unit", "time_unit", "cost_unit")


def read_network(given: Text | ParsedRecord, faults: Faults) -> ParsedRecord | None:
    """Return the network's settings, with its roads as `Edges` under the key `edges`.

    The result no longer depends on any file. It is None if the network has faults.
    """
    network = given if isinstance(given, ParsedRecord) else ParsedRecord(given.location, file=given)
    if isinstance(network.get("edges"), Edges):
        return network
    if ("file" in network) == ("edges" in network):
        faults.error(
            network.location, "the network needs one source of edges", "Give file or edges."
        )
        return None
    if _is_faulty(network):
        return None
    before = faults.count
    edges = _written(network, faults) if "edges" in network else _from_file(network, faults)
    if edges is None:
        return None
    edges = _with_crs(edges, network, faults)
    if not isinstance(edges.node_ids, list):
        warn_of_idle_options(network, ("nodes",), "the roads join where they meet", faults)
    elif "nodes" in network:
        edges = with_node_table(edges, network, faults)
    warn_of_unread(edges.unread, edges.places.whole, faults)
    if faults.count == before:
        known_frame(edges.crs, network.location, faults)
        if not len(edges):
            faults.error(network.location, "no road of this network is open", "Check its file.")
        _check_size(len(edges), "edge", edges.places.whole)
    read = network.changed({"edges": edges}, without=tuple(network.keys() - SETTINGS))
    return read if faults.count == before else None


def network_frames(network: ParsedRecord | None) -> list[Frame]:
    """Return a list with the frame that the network declares; empty if it declares none."""
    return [frame_of(network["edges"].crs)] if network and network["edges"].crs else []


def changed_network(old: Any, new: Any) -> Any:
    """Return the network after a scenario's change.

    A change that gives only settings keeps the roads, and the speeds that it does not name. Any
    other change replaces the network.
    """
    if not isinstance(new, ParsedRecord) or new.keys() - SETTINGS:
        return new
    old = old if isinstance(old, ParsedRecord) else ParsedRecord(old.location, file=old)
    both = old.changed(new)
    named = {name.casefold() for key in CLASS_SPEED_KEYS for name in new.get(key) or ()}
    for key in both.keys() & CLASS_SPEED_KEYS:
        kept = {n: speed for n, speed in old.get(key, {}).items() if n.casefold() not in named}
        both[key] = kept | (new.get(key) or {})
    return both


def _is_faulty(value: Any) -> bool:
    """Whether any part of it has been reported already."""
    if isinstance(value, dict | list):
        return any(map(_is_faulty, value.values() if isinstance(value, dict) else value))
    return value is None


def _written(network: ParsedRecord, faults: Faults) -> Edges:
    warn_of_idle_options(network, _TABLE_OPTIONS, "the edges are written in the deck", faults)
    columns = columns_of_records(network["edges"], EDGE, network.location)
    _warn_of_idle_units(network, columns, faults)
    return table_edges(columns, Origin.DECK, network, faults)


def _from_file(network: ParsedRecord, faults: Faults) -> Edges | None:
    file = table_file(network)
    assert file is not None
    head = first_bytes(file.path)
    if format := osm_format(file.path, head):
        idle = (*_TABLE_OPTIONS, *_UNITS, "directed")
        warn_of_idle_options(network, idle, "the file is an OpenStreetMap extract", faults)
        return extract_edges(read_ways(file.path, format, faults), Location(Source(file.path)))
    if "<graphml" in head.decode(encoding_of(head), "replace"):
        warn_of_idle_options(
            network, (*_TABLE_OPTIONS, "time_unit", "cost_unit"), "the file is GraphML", faults
        )
        if network.get("unit", "m") != "m":
            warn_of_idle_options(network, ("unit",), "GraphML's lengths are in metres", faults)
        source = read_source(file.path, file.named_at)
        for part in ("edge", "node"):
            _check_size(source.text.count(f"<{part} "), part, Location(source))
        return graphml_edges(source, network, faults)
    named, layer = network.get("columns", {}), read_layer(file, faults, "lines")
    claim = partial(claimed_columns, named=named)
    if layer is None:
        columns = columns_of_table(file, EDGE_COLUMNS, named, MOST_EDGES, faults, claim)
    else:
        record = EDGE_COLUMNS if layer.shapes is None else EDGE_COLUMNS.optional("geometry")
        columns = columns_of_layer(file, layer, record, named, faults, claim)
    if columns is None:
        return None
    check_row_count(len(columns), MOST_EDGES, columns.places.whole)
    _warn_of_idle_units(network, columns, faults)
    if layer is None or layer.shapes is None:
        return table_edges(columns, Origin.TABLE, network, faults)
    edges = layer_edges(columns, layer.shapes, network, faults)
    # GeoJSON is in degrees, unless its numbers show an older, projected file.
    is_json = head.lstrip().startswith(b"{") and "crs" not in network
    in_degrees = is_json and edges.courses and fit_degrees(edges.courses.points)
    return replace(edges, crs=layer.source.crs or (WGS84 if in_degrees else None))


def _with_crs(edges: Edges, network: ParsedRecord, faults: Faults) -> Edges:
    named = known_frame(network.get("crs"), network.at("crs"), faults)
    if named is None:
        return edges
    own = known_frame(edges.crs, network.location, faults)
    if own and own != named and not is_same(own, named):
        problem = f"crs is {network['crs']}, but the file declares {own.name}"
        faults.error(network.at("crs"), problem, "Remove `crs`: the file's own system is used.")
    if not edges.is_drawn and "nodes" not in network:
        warn_of_idle_options(network, ("crs",), "the network has no coordinates", faults)
        return edges
    return replace(edges, crs=str(network["crs"]))


def _check_size(count: int, part: str, location: Location) -> None:
    if count > MOST_EDGES:
        problem = f"the network has {count:,} {part}s, and the limit is {MOST_EDGES:,}"
        refuse(location, problem, "Simplify it, or cut it down to the region.")


def _warn_of_idle_units(network: ParsedRecord, columns: KeyedColumns, faults: Faults) -> None:
    for key, column in (("time_unit", "time"), ("cost_unit", "cost")):
        if key in network and column not in columns and f"reverse_{column}" not in columns:
            problem = f"{key} has no effect, since no column holds {column}"
            cure = f"Add `columns: {{{column}: HEADER}}` beside it, or remove it."
            faults.warn(network.at(key), problem, cure)
