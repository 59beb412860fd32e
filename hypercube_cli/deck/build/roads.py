"""A validated network as a graph, with places put on it."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from hypercube_cli.deck.build.street_plan import street_plan
from hypercube_cli.deck.travel.network.data import Edges
from hypercube_cli.deck.travel.network.speeds import for_curve, timing_of
from hypercube_cli.inputs.diagnostics import Faults, quoted
from hypercube_cli.inputs.field_types import ParsedRecord
from hypercube_cli.inputs.roads.tags import MAJOR_CLASSES
from hypercube_cli.model.roads import Paths, Roads, road_graph
from hypercube_cli.model.shapes import Drawing
from hypercube_cli.model.snapping import (
    Pieces,
    cut_edges,
    find_spots,
    keep_starting_nodes,
    moved_across,
)
from hypercube_cli.model.speed import Pace, Speed
from hypercube_cli.model.surface import Surface
from hypercube_cli.util.arrays import Flags, Floats, Ints
from hypercube_cli.util.text import listed

FAR_SNAP_MILES = 0.5
NOWHERE_NEAR_MILES = 10.0
MOST_LEFT_OUT = 0.1  # the share of edges outside the main part that passes without a warning


def build_roads(
    network: ParsedRecord,
    place_ids: Sequence[str],
    drawing: Drawing | None,
    pace: Pace | None,
    faults: Faults,
    surface: Surface | None,
) -> Roads:
    """Return the network as a graph on which the places lie.

    If both the network and every place have coordinates, each place is snapped to a road, with a
    warning if it is far from one. Otherwise each place must be the node of the same id.
    """
    if pace and not isinstance(pace, Speed):
        network = for_curve(network)
    edges: Edges = network["edges"]
    if not (edges.is_drawn and drawing and drawing.unit and not np.isnan(drawing.xy).any()):
        return _by_name(network, place_ids, pace, faults)
    is_site = np.arange(len(place_ids)) >= len(drawing.outlines)
    points = drawing.flat(drawing.xy)
    roads = roads_for_points(network, drawing, points, pace, faults, is_site, surface)
    miles, most = roads.snap_miles, network.get("snap_miles", FAR_SNAP_MILES)
    assert miles is not None
    if far := [k for k in np.argsort(-miles, kind="stable") if miles[k] > most]:
        names = listed(f"{place_ids[k]} ({miles[k]:,.2f} miles)" for k in far)
        cure = "That stretch is not counted. Check their coordinates, or raise snap_miles."
        problem = f"these places are far from any connected road: {names}"
        faults.warn(network.location, problem, cure)
    if moved := [k for k in roads.cut_off if miles[k] <= most]:
        names = listed(f"{place_ids[k]} ({miles[k]:,.2f} miles)" for k in moved)
        beside = "by a tunnel or ferry, or on roads that are cut off"
        problem = f"these places are {beside}, and are moved to others: {names}"
        cure = "That stretch is not counted. Look for a barrier, a ferry or a gap between them."
        faults.warn(network.location, problem, cure)
    # The trip to the nearest road takes no time. A site far from the region is therefore left off
    # the roads, or it would act as a station at the town's edge.
    if (is_lost := is_site & drawing.strays & (miles > max(NOWHERE_NEAR_MILES, most))).any():
        points = np.where(is_lost[:, None], np.nan, points)
        return roads_for_points(network, drawing, points, pace, faults, is_site, surface)
    return roads


def roads_for_points(
    network: ParsedRecord,
    drawing: Drawing,
    points: Floats,
    pace: Pace | None,
    faults: Faults,
    is_site: Flags | None = None,
    surface: Surface | None = None,
) -> Roads:
    """Return the network as a graph, with each of the points snapped to a road.

    `points` is [point, 2] on the drawing's plane (`drawing.flat`); a point that is NaN has no
    travel. The network must have coordinates. `is_site` marks the points that are not atoms.
    Each stretch of road takes the mean factor of the `surface` along it.
    """
    edges: Edges = network["edges"]
    plan = street_plan(network, drawing, faults)
    near_miles = network.get("snap_miles", FAR_SNAP_MILES)
    spots, is_main = find_spots(plan, points, near_miles)
    if is_site is not None:
        keep_starting_nodes(plan, is_main, np.where(is_site[:, None], points, np.nan), spots)
    if spots.miles.min() > max(NOWHERE_NEAR_MILES, near_miles):
        problem = f"the network lies nowhere near the places: {spots.miles.min():,.0f} miles off"
        cure = (
            "Check that it is of this region, and that x and y are not swapped. If it is in "
            "another system, name that under `network`, as in `crs: EPSG:4326`, and the places' "
            "under `travel`."
        )
        faults.error(network.location, problem, cure)
        faults.stop()
    if 1 - is_main.mean() > MOST_LEFT_OUT:
        share = f"{1 - is_main.mean():.0%} of the network's {len(edges):,} edges"
        problem = f"{share} cannot be driven both to and from its main part"
        cure = "Check that roads meet at junctions, and the directions of one-way streets."
        faults.warn(network.location, problem, cure)
    if undrawn := np.count_nonzero(is_main & (plan.courses.counts == 0)):
        problem = (
            f"{undrawn:,} of {len(edges):,} edges lack coordinates, so no place is put on them"
        )
        faults.warn(network.location, problem, "They are still driven. Give every node x and y.")
    miles = edges.miles
    if edges.courses:
        drawn = np.where(edges.courses.counts > 0, plan.courses.lengths(), np.nan)
        miles = np.where(np.isnan(miles), drawn, miles)
    pieces, factors = cut_edges(plan, points, spots), None
    if surface:
        surface = replace(surface, reach=plan.courses.points, core=None)
        factors = surface.on_courses(plan.courses, pieces.edge, pieces.start, pieces.share)
    quickest, shortest, paced = _paths(network, miles, pieces, pace, factors)
    lines, edge_of = plan.courses.segments()
    is_major = _is_major(edges)[edge_of]
    credit = "© OpenStreetMap contributors" if edges.is_extract else ""
    nodes = np.resize(plan.node_xy, (pieces.node_count, 2))
    is_along = pieces.node_of >= len(plan.node_xy)
    nodes[pieces.node_of[is_along]] = points[is_along]
    cut_off = np.flatnonzero(moved_across(plan, is_main, points, spots)).tolist()
    return Roads(
        quickest, shortest, pace, lines, is_major, spots.miles, credit, paced, nodes, cut_off
    )


def check_reach(
    roads: Roads,
    origins: Ints,
    place_ids: Sequence[str],
    atoms: int,
    network: ParsedRecord,
    faults: Faults,
) -> None:
    """Raise `InputError` if no road leads from one of the places `origins` to some atom.

    `atoms` is the number of atoms. Places that can reach each other reach the same atoms, so only
    one place of each such group is tried.
    """
    from scipy.sparse.csgraph import connected_components

    _, part_of_node = connected_components(roads.paths.graph, connection="strong")
    part = np.append(part_of_node, -1)[roads.paths.node_of[origins]]
    _, first, sizes = np.unique(part, return_index=True, return_counts=True)
    for origin in origins[first[np.argsort(-sizes, kind="stable")]][:20]:
        cut_off = np.flatnonzero(np.isnan(roads.minutes(np.array([origin]), np.arange(atoms))[0]))
        if roads.paths.node_of[origin] < 0:
            problem = f"{quoted(place_ids[origin])} lies far from the region, and from any road"
            faults.error(network.location, problem, "Correct its coordinates, or remove its units.")
        elif len(cut_off):
            problem = f"no road leads from {quoted(place_ids[origin])} to "
            cure = "Join them to the network, check the one-way streets, or move the places."
            faults.error(
                network.location, problem + listed(place_ids[k] for k in cut_off.tolist()), cure
            )
    faults.check()


def _by_name(
    network: ParsedRecord, place_ids: Sequence[str], pace: Pace | None, faults: Faults
) -> Roads:
    """Each place is the node of the same id, which a file may write as `7.0` for `7`."""
    edges: Edges = network["edges"]
    index = {id: at for at, id in enumerate(edges.node_ids)}
    node_of = np.array([index.get(id, index.get(id.removesuffix(".0"), -1)) for id in place_ids])
    if strangers := [place_ids[at] for at in np.flatnonzero(node_of < 0).tolist()]:
        cure = "Add `nodes:` with their coordinates, so that places can be snapped to them."
        if edges.is_drawn:
            cure = "Give every place x and y, and travel its `coordinates`, to snap them to roads."
        faults.error(network.location, f"these places are not nodes: {listed(strangers)}", cure)
    cure = "Give it one of them, or give every place coordinates, so that its line is measured."
    is_bare = np.isnan(timing_of(network, pace is not None).minutes) & np.isnan(edges.miles)
    edges.places.report(is_bare, "this edge has no time and no length", cure, faults)
    faults.check()
    every, whole = np.arange(len(edges)), np.ones(len(edges))
    pieces = Pieces(edges.starts, edges.ends, every, whole, node_of, len(index), 1 - whole)
    quickest, shortest, _ = _paths(network, edges.miles, pieces, pace, None)
    return Roads(quickest, shortest, pace)


def _paths(
    network: ParsedRecord, miles: Floats, pieces: Pieces, pace: Pace | None, factors: Floats | None
) -> tuple[Paths | None, Paths | None, Paths | None]:
    """Return the `quickest`, `shortest` and `paced` paths of `Roads`. `factors` is [piece]."""

    def paths(values: Floats, factors: Floats | None = None) -> Paths:
        lengths, oneway = values[pieces.edge] * pieces.share, network["edges"].oneway[pieces.edge]
        if factors is not None:
            lengths *= factors
        graph = road_graph(pieces.starts, pieces.ends, lengths, oneway, pieces.node_count)
        return Paths(graph, pieces.node_of)

    timing = timing_of(network, pace is not None)
    shortest = None if np.isnan(miles).any() else paths(miles)
    if timing.needs_pace.all():
        return None, shortest, paths(miles, factors) if shortest and factors is not None else None
    minutes = np.where(np.isnan(timing.mph), timing.minutes, 60 * miles / timing.mph)
    if isinstance(pace, Speed):
        minutes = np.where(timing.needs_pace, pace.minutes(miles), minutes)
    return paths(minutes, factors), shortest, None


def _is_major(edges: Edges) -> Flags:
    is_major = [name.removesuffix("_link") in MAJOR_CLASSES for name in edges.classes]
    return np.array(is_major)[edges.class_of]
