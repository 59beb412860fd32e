"""Where roads join: not across levels, and not through a barrier."""

from dataclasses import replace
from typing import Any

import numpy as np

from hypercube_cli.deck.travel.network.data import Edges, Layout
from hypercube_cli.model.frames import fit_degrees
from hypercube_cli.model.polylines import Polylines
from hypercube_cli.util.arrays import Flags, Floats, Ints, ratio

# Points this close are one junction: about 2 cm in degrees, and as much or less in metres or feet.
SAME_DEGREES, SAME_ON_GRID = 2e-7, 0.02
# Two lines that leave a spot within 60 degrees of each other merge there, and do not pass through.
MERGING_COSINE = 0.5
_COPY = " #"  # between the id of a node that is split and the number of its copy


def cut_layout(lines: Polylines, row_of: Ints, node_of: Ints, also: Any = False) -> Layout:
    """Return the lines' pieces between shared nodes, and the points [point] marked in `also`.

    `row_of` is [line] and `node_of` is [point]. A row's pieces share it out by their lengths.
    """
    courses, line_of, starts, ends = lines.cut_at_junctions(node_of, also)
    rows = row_of[line_of]
    lengths = Polylines(_even(courses.points), courses.counts).lengths()
    shares = np.nan_to_num(ratio(lengths, np.bincount(rows, lengths)[rows]))
    ids, nodes = np.unique(np.r_[starts, ends], return_inverse=True)
    starts, ends = nodes.reshape(2, -1)
    return Layout(rows, shares, starts, ends, ids, courses)


def shared_points(lines: Polylines, level: Floats, end_levels: Floats | None) -> Ints:
    """Return [point]: a number that it shares with the points that it joins.

    Points at one spot join if their levels agree. Where a level's lines stop, as at the end of a
    bridge, they join the next level too, unless both levels are stated for those very ends.
    `level` is [line] and `end_levels` is [line, end].
    """
    from scipy.spatial import KDTree

    points, line_of = lines.points, lines.line_of
    spot_of = _linked(
        KDTree(points).query_pairs(_same_within(points), output_type="ndarray"), len(points)
    )
    is_first, is_last = np.diff(line_of, prepend=-1) != 0, np.diff(line_of, append=-1) != 0
    is_end, levels = is_first | is_last, level[line_of].astype(float)
    if end_levels is not None:
        first, last = end_levels[line_of].T
        between = np.where((first == 0) & (last == 0), levels, (first + last) / 2)
        levels = np.where(is_first, first, np.where(is_last, last, between))
    if not np.ptp(levels):
        return spot_of
    # A storey is the points of one level at one spot. They are numbered by spot, and then upward.
    heights, height_of = np.unique(levels, return_inverse=True)
    keys = spot_of.astype(np.int64) * len(heights) + height_of
    _, head, storey_of = np.unique(keys, return_index=True, return_inverse=True)
    even = _even(points)
    arms = np.where(is_first[:, None], np.roll(even, -1, 0), np.roll(even, 1, 0)) - even
    arms /= np.hypot(*arms.T).clip(1e-300)[:, None]
    goes_on = ~is_end | ((arms * arms[head[storey_of]]).sum(axis=1) < MERGING_COSINE)
    passes = np.bincount(storey_of, goes_on) > 0
    is_stated = np.bincount(storey_of, is_end & (end_levels is not None)) > 0
    joins = (np.diff(spot_of[head]) == 0) & ~(passes[:-1] & passes[1:])
    lower = np.flatnonzero(joins & ~(is_stated[:-1] & is_stated[1:]))
    return _linked(np.stack([lower, lower + 1], axis=1), len(head))[storey_of]


def lie_at(points: Floats, spots: Floats) -> Flags:
    """Return [point]: whether it is at one of the spots."""
    from scipy.spatial import KDTree

    if not len(spots):
        return np.zeros(len(points), bool)
    gaps: Floats = KDTree(spots).query(points)[0]
    return gaps <= _same_within(points)


def with_levels(layout: Layout, end_levels: Floats | None) -> Layout:
    """Return the layout with a named node for each level that meets there.

    `end_levels` is [piece, end]. The level nearest the ground keeps the node's name.
    """
    if end_levels is None:
        return layout
    _, rank = np.unique(np.abs(end_levels.T.ravel() + 1e-6), return_inverse=True)
    ids, (starts, ends) = _split(layout.node_ids, np.r_[layout.starts, layout.ends], rank)
    return layout._replace(node_ids=ids, starts=starts, ends=ends)


def with_barriers(edges: Edges, is_barrier: Flags) -> Edges:
    """Return the edges, each of which reaches a barrier [node] but does not get through it."""
    if not is_barrier.any():
        return edges
    nodes, neighbours = np.r_[edges.starts, edges.ends], np.r_[edges.ends, edges.starts]
    ids, (starts, ends) = _split(edges.node_ids, nodes, np.where(is_barrier[nodes], neighbours, 0))
    return replace(edges, node_ids=ids, starts=starts, ends=ends)


def first_name(id: str) -> str:
    """Return the id of the node from which this one was split, or else its own."""
    return id.partition(_COPY)[0]


def _split(ids: Any, nodes: Ints, sides: Ints) -> tuple[Any, Ints]:
    """The ids with a copy of a node for each further side of it, and `nodes` as [end, edge]."""
    keys = nodes.astype(np.int64) * (sides.max() + 1) + sides
    _, head, side_of = np.unique(keys, return_index=True, return_inverse=True)
    node_of = nodes[head]
    is_copy = np.diff(node_of, prepend=-1) == 0
    copied, numbers = node_of[is_copy], len(ids) + np.arange(is_copy.sum())
    node_of[is_copy] = numbers
    if isinstance(ids, list):
        ids = ids + [f"{ids[node]}{_COPY}{n}" for node, n in zip(copied, numbers, strict=True)]
    else:
        ids = np.r_[ids, ids.max() + 1 + numbers]
    return ids, node_of[side_of].reshape(2, -1)


def _same_within(points: Floats) -> float:
    return SAME_DEGREES if np.ptp(points, axis=0).max() < 360 else SAME_ON_GRID


def _linked(pairs: Ints, count: int) -> Ints:
    """[item]: a number that it shares with all those to which the pairs lead."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    links = coo_array((np.ones(len(pairs)), tuple(pairs.T)), shape=(count, count))
    _, group_of = connected_components(links, directed=False)
    return group_of


def _even(points: Floats) -> Floats:
    """The points with one scale along both axes."""
    if not len(points) or not fit_degrees(points):
        return points
    east, north = points.T
    return np.stack([east * np.cos(np.radians(np.median(north))), north], axis=1)
