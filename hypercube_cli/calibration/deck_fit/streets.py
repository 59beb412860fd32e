"""A road network as the fit sees it: the length of the way between any two of a log's places."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from hypercube_cli.calibration.deck_fit.history import History
from hypercube_cli.model.shapes import Drawing
from hypercube_cli.util.arrays import Floats, Ints

# Beyond so many places of calls, each of the others stands at the nearest of these.
MOST_SCENES = 20_000

# [origin, destination], between points that are given by their numbers.
Lengths = Callable[[Ints, Ints], Floats]


@dataclass(frozen=True)
class Network:
    travel: dict[str, Any]  # the keys by which the deck states it
    is_timed: bool  # its lengths are its own minutes, and otherwise miles
    join: Callable[[Drawing, Floats], Lengths]  # snaps points that are in the drawing's frame


@dataclass(frozen=True, eq=False)
class Streets:
    """Places are snapped once, so a point on the plane stands for the nearest of them."""

    points: Floats  # [point, 2] on the plane
    lengths: Lengths
    is_timed: bool

    def between(self, origins: Floats, scenes: Floats) -> Floats:
        """[origin, scene], and NaN for a scene without a place."""
        found = np.full((len(origins), len(scenes)), np.nan)
        known = ~np.isnan(scenes).any(axis=1)
        found[:, known] = self.lengths(self._numbers(origins), self._numbers(scenes[known]))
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


def streets_of(network: Network, history: History, stations: list[Floats]) -> Streets:
    """For the atoms, the calls and the stations, which are in the drawing's frame."""
    drawing = history.drawing
    assert drawing is not None
    scenes = np.unique(history.xy[~np.isnan(history.xy).any(axis=1)], axis=0)
    points = np.vstack([drawing.xy, *stations, scenes[:: 1 + len(scenes) // MOST_SCENES]])
    return Streets(drawing.flat(points), network.join(drawing, points), network.is_timed)
