"""A road network as the fit sees it: the length of the way between any two of a log's places."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from hypercube_cli.model.roads import Paths, Roads
from hypercube_cli.model.shapes import Drawing
from hypercube_cli.model.surface import Surface
from hypercube_cli.util.arrays import Floats, Ints

# Beyond so many places of calls, each of the others stands at the nearest of these.
MOST_SCENES = 20_000


@dataclass(frozen=True)
class Network:
    """With the keys of `travel` for each of the two ways in which a deck may state it."""

    by_times: dict[str, Any] | None
    by_miles: dict[str, Any] | None
    join: Callable[[Drawing, Floats], Roads]  # snaps points that are in the drawing's frame


@dataclass(frozen=True, eq=False)
class Streets:
    """Places are snapped once, so a point on the plane stands for the nearest of them."""

    points: Floats  # [point, 2] on the plane
    paths: Paths
    nodes: Floats  # [node of the paths' graph, 2] on the plane
    is_timed: bool  # the lengths are the network's own minutes, and otherwise miles
    travel: dict[str, Any]  # the keys by which the deck states it

    def between(self, origins: Floats, scenes: Floats) -> Floats:
        """[origin, scene], and NaN for a scene without a place."""
        found = np.full((len(origins), len(scenes)), np.nan)
        known = ~np.isnan(scenes).any(axis=1)
        found[:, known] = self.paths.between(self._numbers(origins), self._numbers(scenes[known]))
        return found

    def routes(self, surface: Surface, origins: Floats, scenes: Floats) -> tuple[Floats, Any]:
        """Return each trip's length, and sparse [trip, row of the surface]: its share in each cell.

        A stretch of road lies in the cell of its middle.
        """
        from scipy.sparse import csr_array
        from scipy.sparse.csgraph import dijkstra
        from scipy.spatial import KDTree

        starts, ends = (self.paths.node_of[self._numbers(points)] for points in (origins, scenes))
        cells, lengths = KDTree(surface.xy_miles), np.zeros(len(starts))
        shares = csr_array((len(starts), len(surface.xy_miles)))
        for start in np.unique(starts).tolist():
            so_far, before = dijkstra(self.paths.graph, indices=start, return_predecessors=True)
            cell = cells.query(np.nan_to_num(self.nodes + self.nodes[before.clip(min=0)]) / 2)[1]
            trip = np.flatnonzero(starts == start)
            node = ends[trip]
            lengths[trip], stretches = so_far[node], []
            while (goes_on := before[node] >= 0).any():
                trip, node = trip[goes_on], node[goes_on]
                stretches.append((trip, cell[node], so_far[node] - so_far[before[node]]))
                node = before[node]
            if stretches:
                trip, row, length = map(np.concatenate, zip(*stretches, strict=True))
                shares += csr_array((length / (lengths[trip] + 1e-12), (trip, row)), shares.shape)
        return np.where(np.isfinite(lengths), lengths, np.nan), shares

    def nearest(self, points: Floats) -> Floats:
        """The distinct places that stand for these points."""
        return self.points[np.unique(self._numbers(points))]

    def _numbers(self, points: Floats) -> Ints:
        _, numbers = self._tree.query(points)
        return numbers

    @cached_property
    def _tree(self) -> Any:
        from scipy.spatial import KDTree

        return KDTree(self.points)


def streets_of(
    network: Network, drawing: Drawing, scenes: Floats, stations: list[Floats]
) -> list[Streets]:
    """Return the network by its times and by its miles, as far as it has them.

    The atoms, the scenes and the stations are put on it. All are in the drawing's frame.
    """
    scenes = np.unique(scenes[~np.isnan(scenes).any(axis=1)], axis=0)
    points = np.vstack([drawing.xy, *stations, scenes[:: 1 + len(scenes) // MOST_SCENES]])
    roads = network.join(drawing, points)
    assert roads.node_points is not None
    ways = ((roads.quickest, True, network.by_times), (roads.shortest, False, network.by_miles))
    return [
        Streets(drawing.flat(points), paths, roads.node_points, is_timed, travel)
        for paths, is_timed, travel in ways
        if paths and travel
    ]
