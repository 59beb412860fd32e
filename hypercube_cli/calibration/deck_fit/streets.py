"""A road network as the fit sees it: the length of the way between any two of a log's places."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from hypercube_cli.calibration.deck_fit.history import History
from hypercube_cli.model.roads import Paths, Roads
from hypercube_cli.model.shapes import Drawing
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
    is_timed: bool  # the lengths are the network's own minutes, and otherwise miles
    travel: dict[str, Any]  # the keys by which the deck states it

    def between(self, origins: Floats, scenes: Floats) -> Floats:
        """[origin, scene], and NaN for a scene without a place."""
        found = np.full((len(origins), len(scenes)), np.nan)
        known = ~np.isnan(scenes).any(axis=1)
        found[:, known] = self.paths.between(self._numbers(origins), self._numbers(scenes[known]))
        return found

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


def streets_of(network: Network, history: History, stations: list[Floats]) -> list[Streets]:
    """For the atoms, the calls and the stations, which are in the drawing's frame."""
    drawing = history.drawing
    assert drawing is not None
    scenes = np.unique(history.xy[~np.isnan(history.xy).any(axis=1)], axis=0)
    points = np.vstack([drawing.xy, *stations, scenes[:: 1 + len(scenes) // MOST_SCENES]])
    roads = network.join(drawing, points)
    ways = ((roads.quickest, True, network.by_times), (roads.shortest, False, network.by_miles))
    return [
        Streets(drawing.flat(points), paths, is_timed, travel)
        for paths, is_timed, travel in ways
        if paths and travel
    ]
