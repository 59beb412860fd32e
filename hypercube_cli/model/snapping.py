"""Putting places on the nearest point of a road, and cutting the edges there."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from hypercube_cli.model.polylines import Polylines
from hypercube_cli.model.roads import road_graph
from hypercube_cli.util.arrays import Flags, Floats, Ints

# Points within this many miles, about 2 cm, are one point.
SAME_SPOT = 1e-5
# A separate part with this share of the main part's edges is a district, and no stray fragment.
SIZEABLE_PART = 0.2
# A place that is moved this much further than the street beside it has a time that is not its own.
FAR_PAST_MILES = 0.15


@dataclass(frozen=True, eq=False)
class StreetPlan:
    """A network on the plane, in miles."""

    starts: Ints  # [edge]
    ends: Ints  # [edge]
    oneway: Flags  # [edge]
    courses: Polylines  # [edge]
    node_xy: Floats  # [node, 2], NaN where not known
    handicap_miles: Floats  # [edge]: in choosing a place's road, it counts as this much further off


class Spots(NamedTuple):
    """Where each place meets the roads: at a node, or else along an edge."""

    miles: Floats  # from the place, infinite if it has no spot
    node: Ints  # or -1
    edge: Ints  # or -1


class Pieces(NamedTuple):
    """The edges, and the stretches of them between places."""

    starts: Ints
    ends: Ints
    edge: Ints
    share: Floats  # of its edge
    node_of: Ints  # [place]
    node_count: int
    start: Floats  # how far along its edge it begins, as a share


def part_sizes(plan: StreetPlan) -> tuple[Flags, Ints]:
    """Return two arrays [edge]: whether it is in the main part, and the size of its own part.

    A part is a strongly connected set of edges, and its size is their number.
    """
    from scipy.sparse.csgraph import connected_components

    ones = np.ones(len(plan.starts))
    graph = road_graph(plan.starts, plan.ends, ones, plan.oneway, len(plan.node_xy))
    count, part_of = connected_components(graph, connection="strong")
    part = part_of[plan.starts]
    is_inside = part == part_of[plan.ends]
    if not is_inside.any():  # no trip has a way back, so there is nothing to choose between
        return ~is_inside, np.full(len(part), len(part))
    sizes = np.bincount(part[is_inside], minlength=count)
    return is_inside & (part == sizes.argmax()), np.where(is_inside, sizes[part], 0)


def find_spots(plan: StreetPlan, points: Floats, near_miles: float) -> tuple[Spots, Flags]:
    """Return where each point meets the roads, and [edge]: whether it is in the main part.

    A point more than `near_miles` from the main part stays on another part that is within
    `near_miles`, if that part has SIZEABLE_PART of the main part's edges. Moving the point across
    would hide that no road joins the two.
    """
    is_main, sizes = part_sizes(plan)
    spots = _nearest(plan, is_main, points)
    far = np.flatnonzero(spots.miles > near_miles)
    least = 1 if len(far) == len(points) else SIZEABLE_PART * is_main.sum()
    if len(far) and (others := ~is_main & (sizes >= least)).any():
        second = _nearest(plan, others, points[far])
        is_near = second.miles <= near_miles
        for values, better in zip(spots, second, strict=True):
            values[far[is_near]] = better[is_near]
    return spots, is_main


def keep_starting_nodes(plan: StreetPlan, is_main: Flags, points: Floats, spots: Spots) -> None:
    """Put each point that lies on a node at that node, if the main part can be reached from it.

    This is for stations, which may stand at the head of a one-way drive. Other points are NaN.
    """
    from scipy.sparse.csgraph import breadth_first_order
    from scipy.spatial import KDTree

    moved = np.flatnonzero(np.isfinite(points).all(axis=1) & (spots.miles > SAME_SPOT))
    if is_main.all() or not len(moved):
        return
    ones = np.ones(len(plan.starts))
    backward = road_graph(plan.ends, plan.starts, ones, plan.oneway, len(plan.node_xy))
    nodes = breadth_first_order(backward, plan.starts[is_main.argmax()], return_predecessors=False)
    nodes = nodes[np.isfinite(plan.node_xy[nodes]).all(axis=1)]
    miles, nearest = KDTree(plan.node_xy[nodes]).query(points[moved])
    kept, nearest = moved[miles <= SAME_SPOT], nearest[miles <= SAME_SPOT]
    spots.miles[kept], spots.node[kept], spots.edge[kept] = 0, nodes[nearest], -1


def moved_across(plan: StreetPlan, is_main: Flags, points: Floats, spots: Spots) -> Flags:
    """Return [point]: whether it was taken far past a cut-off street, a tunnel or a ferry."""
    is_moved = np.isfinite(spots.miles) & (spots.miles > FAR_PAST_MILES)
    if is_moved.any():
        is_passed = (~is_main & (plan.handicap_miles == 0)) | (plan.handicap_miles > FAR_PAST_MILES)
        beside = _nearest_of(plan, is_passed, points[is_moved])
        is_moved[is_moved] = spots.miles[is_moved] > beside.miles + FAR_PAST_MILES
    return is_moved


def _nearest(plan: StreetPlan, allowed: Flags, points: Floats) -> Spots:
    """The best spots after the handicaps. A point that is exactly at a node has none."""
    handicaps = np.unique(plan.handicap_miles[allowed]).tolist() or [0.0]
    spots = _nearest_of(plan, allowed & (plan.handicap_miles == handicaps[0]), points)
    scores = np.where(spots.miles <= SAME_SPOT, 0, spots.miles + handicaps[0])
    for handicap in handicaps[1:]:
        other = _nearest_of(plan, allowed & (plan.handicap_miles == handicap), points)
        is_at_node = (other.node >= 0) & (other.miles <= SAME_SPOT)
        other_scores = np.where(is_at_node, 0, other.miles + handicap)
        for values, better in zip(spots, other, strict=True):
            np.copyto(values, better, where=other_scores < scores)
        scores = np.minimum(scores, other_scores)
    return spots


def _nearest_of(plan: StreetPlan, allowed: Flags, points: Floats) -> Spots:
    import shapely
    from scipy.spatial import KDTree

    spots = Spots(np.full(len(points), np.inf), np.full(len(points), -1), np.full(len(points), -1))
    placed = np.flatnonzero(np.isfinite(points).all(axis=1))
    is_used = np.zeros(len(plan.node_xy), bool)
    is_used[plan.starts[allowed]] = is_used[plan.ends[allowed]] = True
    nodes = np.flatnonzero(is_used & np.isfinite(plan.node_xy).all(axis=1))
    if not len(nodes) or not len(placed):
        return spots
    spots.miles[placed], nearest = KDTree(plan.node_xy[nodes]).query(points[placed])
    spots.node[placed] = nodes[nearest]
    edges = np.flatnonzero(allowed & (plan.courses.counts > 0))
    if not len(edges):
        return spots
    shapes = plan.courses.take(edges).shapes()
    places = shapely.points(points[placed])
    (place, found), miles = shapely.STRtree(shapes).query_nearest(places, return_distance=True)
    # Of edges that are drawn over one another, the shortest is the likeliest to be the street.
    order = np.lexsort((found, shapely.length(shapes[found]), place))
    best = order[np.diff(place[order], prepend=-1) != 0]
    place, found, miles = place[best], found[best], miles[best]
    node_points = shapely.points(plan.node_xy[spots.node[placed[place]]])
    feet = shapely.get_point(shapely.shortest_line(shapes[found], places[place]), 0)
    is_along = (miles < spots.miles[placed[place]] - SAME_SPOT**2) & (
        shapely.distance(feet, node_points) > SAME_SPOT
    )
    along = placed[place[is_along]]
    spots.miles[along], spots.node[along] = miles[is_along], -1
    spots.edge[along] = edges[found[is_along]]
    return spots


def cut_edges(plan: StreetPlan, points: Floats, spots: Spots) -> Pieces:
    """Return the network with a new node at each spot that lies along an edge.

    The whole edges stay too, for trips that pass by.
    """
    import shapely

    node_of, node_count = spots.node.copy(), len(plan.node_xy)
    along = np.flatnonzero(spots.edge >= 0)
    shapes = plan.courses.take(spots.edge[along]).shapes()
    distance = shapely.line_locate_point(shapes, shapely.points(points[along]))
    keys = np.stack([spots.edge[along], np.round(distance / SAME_SPOT)], axis=1)
    _, first, spot_of = np.unique(keys, axis=0, return_index=True, return_inverse=True)
    node_of[along] = node_count + spot_of.ravel()
    feet = shapely.line_interpolate_point(shapes[first], distance[first])
    spot, edge, share = _on_both_directions(plan, spots.edge[along[first]], feet)
    order = np.lexsort((share, edge))
    node, edge, share = node_count + spot[order], edge[order], share[order]
    is_first, is_last = np.diff(edge, prepend=-1) != 0, np.diff(edge, append=-1) != 0
    before = np.where(is_first, plan.starts[edge], np.roll(node, 1))
    share_before = np.where(is_first, 0, np.roll(share, 1))
    return Pieces(
        starts=np.r_[plan.starts, before, node[is_last]],
        ends=np.r_[plan.ends, node, plan.ends[edge[is_last]]],
        edge=np.r_[np.arange(len(plan.starts)), edge, edge[is_last]],
        share=np.r_[np.ones(len(plan.starts)), share - share_before, 1 - share[is_last]],
        node_of=node_of,
        node_count=node_count + len(first),
        start=np.r_[np.zeros(len(plan.starts)), share_before, share[is_last]],
    )


def _on_both_directions(plan: StreetPlan, edges: Ints, feet: Any) -> tuple[Ints, Ints, Floats]:
    """Each spot on every edge that joins the same two nodes through it, and how far along it is."""
    import shapely

    low, high = np.minimum(plan.starts, plan.ends), np.maximum(plan.starts, plan.ends)
    street = low.astype(np.int64) * len(plan.node_xy) + high
    order = np.argsort(street, kind="stable")
    first = np.searchsorted(street[order], street[edges], "left")
    stop = np.searchsorted(street[order], street[edges], "right")
    counts = stop - first
    spot = np.repeat(np.arange(len(edges)), counts)
    edge = order[np.arange(len(spot)) + np.repeat(stop - np.cumsum(counts), counts)]
    shapes = plan.courses.take(edge).shapes()
    passes = shapely.distance(shapes, feet[spot]) <= SAME_SPOT
    spot, edge, shapes = spot[passes], edge[passes], shapes[passes]
    return spot, edge, shapely.line_locate_point(shapes, feet[spot], normalized=True)
