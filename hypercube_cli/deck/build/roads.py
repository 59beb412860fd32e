"""A validated network as a graph, with the deck's places snapped to it."""

from collections.abc import Sequence

import numpy as np

from hypercube_cli.deck.schema import EDGE_TIME_KEYS
from hypercube_cli.inputs.diagnostics import Faults, quoted
from hypercube_cli.inputs.field_types import ParsedRecord
from hypercube_cli.model.roads import Roads, road_graph
from hypercube_cli.model.shapes import Drawing
from hypercube_cli.model.speed import MILES_PER, Pace, Speed
from hypercube_cli.util.arrays import Floats, Ints
from hypercube_cli.util.text import listed

FAR_SNAP_MILES = 0.5


def build_roads(
    network: ParsedRecord,
    place_ids: Sequence[str],
    drawing: Drawing | None,
    pace: Pace | None,
    faults: Faults,
) -> Roads:
    edges = network["edges"]
    index: dict[str, int] = {}
    starts, ends = (
        np.array([index.setdefault(e[k], len(index)) for e in edges]) for k in ("from", "to")
    )
    lengths: Floats = (
        np.array([e.get("length", np.nan) for e in edges]) * MILES_PER[network.get("unit", "mile")]
    )
    if any(edge.keys() & EDGE_TIME_KEYS for edge in edges):
        lengths, pace = (
            np.array([_minutes(e, m, pace) for e, m in zip(edges, lengths, strict=True)]),
            None,
        )
    back = np.array([not edge.get("oneway") for edge in edges])
    graph = road_graph(
        np.r_[starts, ends[back]],
        np.r_[ends, starts[back]],
        np.r_[lengths, lengths[back]],
        len(index),
    )
    return Roads(graph, _snap(network, index, place_ids, drawing, faults), pace)


def check_reach(
    roads: Roads,
    origins: Ints,
    place_ids: Sequence[str],
    atoms: int,
    network: ParsedRecord,
    faults: Faults,
) -> None:
    """Places that can reach each other reach the same atoms, so one of each such set is tried."""
    from scipy.sparse.csgraph import connected_components

    _, part_of_node = connected_components(roads.graph, connection="strong")
    part = part_of_node[roads.node_of[origins]]
    _, first, sizes = np.unique(part, return_index=True, return_counts=True)
    for origin in origins[first[np.argsort(-sizes, kind="stable")]][:20]:
        cut_off = np.flatnonzero(np.isnan(roads.minutes(np.array([origin]), np.arange(atoms))[0]))
        if len(cut_off):
            problem = f"no road leads from {quoted(place_ids[origin])} to "
            cure = "Join them to the network, check the one-way streets, or move the places."
            faults.error(
                network.location, problem + listed(place_ids[k] for k in cut_off.tolist()), cure
            )
    faults.check()


def _minutes(edge: ParsedRecord, miles: float, pace: Pace | None) -> float:
    if edge.keys() & {"minutes", "seconds"}:
        return edge["minutes"] if "minutes" in edge else edge["seconds"] / 60
    if mph := edge.get("speed_mph") or edge.get("speed_kmh", 0) * MILES_PER["km"]:
        return 60 * miles / mph
    assert isinstance(pace, Speed)
    return float(pace.minutes(np.array(miles)))


def _snap(
    network: ParsedRecord,
    index: dict[str, int],
    place_ids: Sequence[str],
    drawing: Drawing | None,
    faults: Faults,
) -> Ints:
    """[place]: the nearest node; or, without a table of nodes, the node of the same id."""
    if "nodes" not in network:
        if strangers := [id for id in place_ids if id not in index]:
            cure = "Add `nodes:` with their coordinates, so that places can be snapped to them."
            faults.error(network.location, f"these places are not nodes: {listed(strangers)}", cure)
            faults.stop()
        return np.array([index[id] for id in place_ids])
    from scipy.spatial import KDTree

    assert drawing is not None
    nodes = [node for node in network["nodes"] if node["id"] in index]
    xy = np.array([(node["x"], node["y"]) for node in nodes]).reshape(-1, 2)
    if not nodes or (drawing.unit == "lonlat" and (np.abs(xy) > (180, 90)).any()):
        problem = "the nodes do not go with the edges and the atoms"
        faults.error(network.at("nodes"), problem, "Use the edges' ids and the atoms' coordinates.")
        faults.stop()
    miles, nearest = KDTree(drawing.flat(xy)).query(drawing.flat(drawing.xy))
    far = [k for k in np.argsort(-miles) if miles[k] > network.get("snap_miles", FAR_SNAP_MILES)]
    if far:
        names = listed(f"{place_ids[k]} ({miles[k]:,.2f} miles)" for k in far)
        cure = "That stretch is not counted. Check their coordinates, or raise snap_miles."
        faults.warn(network.location, f"these places are far from any node: {names}", cure)
    return np.array([index[nodes[at]["id"]] for at in nearest])
