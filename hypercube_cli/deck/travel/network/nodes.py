"""Giving a network's nodes their coordinates."""

from dataclasses import replace

import numpy as np

from hypercube_cli.deck.schema.network import NODE
from hypercube_cli.deck.travel.network.data import Edges
from hypercube_cli.deck.travel.network.table import node_names
from hypercube_cli.inputs.columns import KeyedColumns, columns_of_records, columns_of_table
from hypercube_cli.inputs.diagnostics import Faults
from hypercube_cli.inputs.field_types import ParsedRecord
from hypercube_cli.inputs.id_spelling import spelling_hint
from hypercube_cli.inputs.limits import MOST_EDGES
from hypercube_cli.inputs.table.rows import table_file
from hypercube_cli.util.arrays import Floats


def with_node_table(edges: Edges, network: ParsedRecord, faults: Faults) -> Edges:
    """Return the edges, with their nodes placed by the rows or the file under `nodes`."""
    given, crs = network["nodes"], edges.crs
    if isinstance(given, list):
        nodes = columns_of_records(given, NODE, network.at("nodes"))
    else:
        file = table_file(given)
        named = given.get("columns", {}) if isinstance(given, ParsedRecord) else {}
        if not file or (read := columns_of_table(file, NODE, named, MOST_EDGES, faults)) is None:
            return edges
        nodes, crs = read, read.places.whole.source.crs or file.crs or crs
    placed = replace(with_nodes(edges, nodes, faults), crs=crs)
    if placed.node_xy is None:
        hint = spelling_hint(edges.node_ids[:20], nodes.texts("id")[:20_000])
        cure = f"Use the edges' ids. {hint}".strip()
        faults.error(network.at("nodes"), "the nodes do not go with the edges", cure)
    return placed


def with_nodes(edges: Edges, nodes: KeyedColumns, faults: Faults) -> Edges:
    """Return the edges with their nodes placed, and each course turned to run from start to end.

    The edges are returned unchanged if none of their nodes is in `nodes`.
    """
    row_of = {id: row for row, id in enumerate(node_names(nodes.ids("id", faults)))}
    xy = np.stack([nodes.numbers(axis, faults) for axis in "xy"], axis=1)
    node_xy = np.r_[xy, [(np.nan, np.nan)]][[row_of.get(id, -1) for id in edges.node_ids]]
    if np.isnan(node_xy).any(axis=1).all():
        return edges
    edges = replace(edges, node_xy=node_xy)
    if edges.courses is None:
        return edges
    (first, last), start, end = edges.courses.tips(), node_xy[edges.starts], node_xy[edges.ends]
    ahead, back = _gap(first, start) + _gap(last, end), _gap(first, end) + _gap(last, start)
    if (np.minimum(ahead, back) > edges.courses.lengths()).sum() > (ahead >= 0).sum() / 2:
        problem = "the edges' own coordinates are not read, as they do not lie at these nodes"
        faults.warn(nodes.places.whole, problem, "Give both in one reference system.")
        return replace(edges, courses=None)
    return replace(edges, courses=edges.courses.take(np.arange(len(edges)), back < ahead))


def _gap(one: Floats, other: Floats) -> Floats:
    return np.hypot(*(one - other).T)
