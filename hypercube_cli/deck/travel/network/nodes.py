"""Giving a network's nodes their coordinates."""

from collections import Counter
from dataclasses import replace

import numpy as np

from hypercube_cli.deck.schema.network import NODE
from hypercube_cli.deck.travel.network.data import Edges, coded
from hypercube_cli.deck.travel.network.junctions import first_name, with_barriers
from hypercube_cli.deck.travel.network.table import node_names
from hypercube_cli.inputs.columns import KeyedColumns, columns_of_records, columns_of_table
from hypercube_cli.inputs.diagnostics import Faults
from hypercube_cli.inputs.field_types import ParsedRecord
from hypercube_cli.inputs.id_spelling import spelling_hint
from hypercube_cli.inputs.limits import MOST_EDGES
from hypercube_cli.inputs.roads.tags import NODE_KEYS, passed_barrier, stops_units
from hypercube_cli.inputs.table.rows import header_form, table_file
from hypercube_cli.util.arrays import Floats


def with_node_table(edges: Edges, network: ParsedRecord, faults: Faults) -> Edges:
    """Return the edges, with their nodes placed by the rows or the file under `nodes`."""
    given, crs = network["nodes"], edges.crs
    if isinstance(given, list):
        nodes = columns_of_records(given, NODE, network.at("nodes"))
    else:
        file = table_file(given)
        named = given.get("columns", {}) if isinstance(given, ParsedRecord) else {}
        if (
            not file
            or (read := columns_of_table(file, NODE, named, MOST_EDGES, faults, _tags)) is None
        ):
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

    Roads are cut at a node whose tags stop a unit. No node is placed if none of them is in `nodes`.
    """
    row_of = {id: row for row, id in enumerate(node_names(nodes.ids("id", faults)))}
    if keys := [key for key in NODE_KEYS if key in nodes]:
        kind_of, kinds = coded(list(zip(*map(nodes.texts, keys), strict=True)))
        tags = [dict(zip(keys, cells, strict=True)) for cells in kinds] + [{}]
        kind_of = np.r_[kind_of, -1][_rows(edges, row_of)]
        stops = np.array([*map(stops_units, tags)])[kind_of]
        passed = Counter(passed_barrier(tags[at]) for at in kind_of[~stops].tolist())
        del passed[""]
        edges = replace(with_barriers(edges, stops), unread=edges.unread + passed)
    xy = np.stack([nodes.numbers(axis, faults) for axis in "xy"], axis=1)
    node_xy = np.r_[xy, [(np.nan, np.nan)]][_rows(edges, row_of)]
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


def _rows(edges: Edges, row_of: dict[str, int]) -> list[int]:
    return [row_of[id] if id in row_of else row_of.get(first_name(id), -1) for id in edges.node_ids]


def _tags(header: list[str]) -> dict[str, int]:
    """Only beside `barrier` is a node's `access` known to be about getting past it."""
    forms = list(map(header_form, header))
    keys = NODE_KEYS if "barrier" in forms else ()
    return {key: forms.index(header_form(key)) for key in keys if header_form(key) in forms}


def _gap(one: Floats, other: Floats) -> Floats:
    return np.hypot(*(one - other).T)
