"""`travel.network`: reading it, checking it, and snapping the deck's places to it."""

from collections.abc import Sequence

import numpy as np

from hypercube_cli.deck import schema
from hypercube_cli.deck.decoding import decode, read_bytes
from hypercube_cli.deck.faults import Faults, quoted
from hypercube_cli.deck.graphml import is_graphml, read_graphml
from hypercube_cli.deck.limits import MOST_EDGES
from hypercube_cli.deck.located import Text
from hypercube_cli.deck.records import read_records, table_file
from hypercube_cli.deck.spec import Fields, ListOf
from hypercube_cli.deck.table_schema import FILE_OPTIONS
from hypercube_cli.deck.workbook import is_workbook
from hypercube_cli.model.arrays import Floats, Ints
from hypercube_cli.model.drawing import Drawing
from hypercube_cli.model.pace import MILES_PER, Pace, Speed
from hypercube_cli.model.roads import Roads, road_graph
from hypercube_cli.model.words import listed

FAR_SNAP_MILES = 0.5
OWN_TIME = {"minutes", "seconds", "speed_mph", "speed_kmh"}


def read_network(given: Text | Fields, faults: Faults) -> Fields | None:
    """The network with its edges written in, so that it no longer depends on its file."""
    network = given if isinstance(given, Fields) else Fields(given.place, file=given)
    if ("file" in network) == ("edges" in network):
        faults.error(network.place, "the network needs one source of edges", "Give file or edges.")
        return None
    if "edges" in network:
        return network
    options = network.changed({}, without=("nodes", "unit", "snap_miles"))
    if (file := table_file(options)) is None:
        return None
    network = network.changed({}, without=tuple(FILE_OPTIONS))
    data = read_bytes(file.path, file.named_at)
    if not is_workbook(data) and is_graphml(source := decode(data, file.path)):
        edges, nodes = read_graphml(source)
        read = {
            "edges": ListOf(schema.EDGE, "an edge", 1, MOST_EDGES).read(edges, "edges", faults),
            "nodes": ListOf(schema.NODE, "a node", 1, MOST_EDGES).read(nodes, "nodes", faults),
        }
        return network.changed({"unit": "m", **read})
    edges_read = read_records(file, schema.EDGE, faults, options.get("columns"), MOST_EDGES)
    return network.changed({"edges": edges_read})


def check_network(travel: Fields, faults: Faults) -> None:
    network, has_pace = travel["network"], travel.keys() & {"speed_mph", "speed_kmh", "curve"}
    edges = [edge for edge in network["edges"] or () if edge is not None]
    timed = any(edge.keys() & OWN_TIME for edge in edges)
    if "unit" not in network and any(not edge.keys() & {"minutes", "seconds"} for edge in edges):
        cure = "Add `unit:` mile, km, m or ft beside `file:`."
        faults.error(network.place, "the network needs the unit of its lengths", cure)
    for edge in edges:
        if not edge.keys() & {"minutes", "seconds", "length"}:
            faults.error(edge.place, "this edge has no time and no length", "Give it one of them.")
        elif not edge.keys() & OWN_TIME and (not has_pace or (timed and "curve" in travel)):
            cure = "Give it a time or a speed, or give travel one speed for such edges."
            faults.error(edge.place, "this edge has a length but no speed", cure)


def build_roads(
    network: Fields,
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
    if any(edge.keys() & OWN_TIME for edge in edges):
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
    network: Fields,
    faults: Faults,
) -> None:
    """Places that can reach each other reach the same atoms, so one of each such set is tried."""
    from scipy.sparse.csgraph import connected_components

    part = connected_components(roads.graph, connection="strong")[1][roads.node_of[origins]]
    _, first, sizes = np.unique(part, return_index=True, return_counts=True)
    for origin in origins[first[np.argsort(-sizes, kind="stable")]][:20]:
        cut_off = np.flatnonzero(np.isnan(roads.minutes(np.array([origin]), np.arange(atoms))[0]))
        if len(cut_off):
            problem = f"no road leads from {quoted(place_ids[origin])} to "
            cure = "Join them to the network, check the one-way streets, or move the places."
            faults.error(
                network.place, problem + listed(place_ids[k] for k in cut_off.tolist()), cure
            )
    faults.check()


def _minutes(edge: Fields, miles: float, pace: Pace | None) -> float:
    if edge.keys() & {"minutes", "seconds"}:
        return edge["minutes"] if "minutes" in edge else edge["seconds"] / 60
    if mph := edge.get("speed_mph") or edge.get("speed_kmh", 0) * MILES_PER["km"]:
        return 60 * miles / mph
    assert isinstance(pace, Speed)
    return float(pace.minutes(np.array(miles)))


def _snap(
    network: Fields,
    index: dict[str, int],
    place_ids: Sequence[str],
    drawing: Drawing | None,
    faults: Faults,
) -> Ints:
    """[place]: the nearest node; or, without a table of nodes, the node of the same id."""
    if "nodes" not in network:
        if strangers := [id for id in place_ids if id not in index]:
            cure = "Add `nodes:` with their coordinates, so that places can be snapped to them."
            faults.error(network.place, f"these places are not nodes: {listed(strangers)}", cure)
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
        faults.warn(network.place, f"these places are far from any node: {names}", cure)
    return np.array([index[nodes[at]["id"]] for at in nearest])
