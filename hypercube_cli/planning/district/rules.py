"""The rules that a user sets for the districts: kept atoms, barriers, and the atoms moved."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from hypercube_cli.planning.district.adjacency import from_pairs, pieces
from hypercube_cli.planning.district.compactness import Layout, is_cut
from hypercube_cli.util.arrays import Floats, Ints

NUDGE = (3e-7, 2e-7)  # puts a centre that is on a barrier on one side of it


@dataclass(frozen=True, eq=False)
class Rules:
    today: Ints  # [atom]: the district from which it would move
    kept: Mapping[int, int] = field(default_factory=dict)  # atoms that stay, and their districts
    parted: Ints = field(default_factory=lambda: np.zeros((0, 2), int))  # [pair, 2], by a barrier
    most_moves: float = math.inf

    def moves(self, owner: Ints) -> int:
        return int(np.count_nonzero(owner != self.today))

    def crossings(self, owner: Ints) -> Ints:
        """[pair, 2]: the atoms that face each other across a barrier, and share a district."""
        return self.parted[~is_cut(self.parted, owner)]

    def breaches(self, owner: Ints) -> float:
        """The crossings of barriers, plus the atoms moved beyond the most allowed."""
        return len(self.crossings(owner)) + max(0, self.moves(owner) - self.most_moves)


def parted_by(barriers: Any, layout: Layout, calls: Floats) -> tuple[Layout, Ints]:
    """Return the layout with no neighbours across the barriers, and [pair, 2]: the atoms parted.

    Two atoms are parted if a barrier meets the way from one's centre, through the middle of their
    border, to the other's. Land that would be cut off with no calls is left joined. `barriers` are
    shapes on the drawing's plane.
    """
    import shapely

    drawing, borders, pairs = layout.drawing, layout.borders, layout.pairs
    assert drawing is not None
    assert borders is not None
    centres = drawing.flat(drawing.xy[: len(calls)])
    is_outside = ~shapely.intersects_xy(drawing.cells, *centres.T)
    centres[is_outside] = shapely.get_coordinates(
        shapely.point_on_surface(drawing.cells[is_outside])
    )
    middles = shapely.shortest_line(borders.shapes, shapely.centroid(borders.shapes))
    gates = shapely.get_coordinates(shapely.get_point(middles, 0))
    gate_of = dict(zip(map(tuple, np.sort(borders.pairs).tolist()), gates, strict=True))
    ways = [
        (centres[a], gate_of.get((a, b), (centres[a] + centres[b]) / 2), centres[b])
        for a, b in pairs.tolist()
    ]
    lines = shapely.linestrings(np.reshape(ways, (-1, 3, 2)) + NUDGE)
    is_met = np.isin(np.arange(len(pairs)), shapely.STRtree(barriers).query(lines, "intersects")[0])
    for part in pieces(from_pairs(len(calls), pairs[~is_met].tolist()), set(range(len(calls)))):
        if not calls[list(part)].any():
            is_met &= ~np.isin(pairs, list(part)).any(axis=1)
    neighbours = from_pairs(len(calls), pairs[~is_met].tolist())
    return replace(layout, neighbours=neighbours), pairs[is_met]
