"""A grid of streets, with hills and a river, driven by its quickest paths."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

BLOCK_MILES = 0.1


@dataclass(frozen=True)
class Streets:
    xy: np.ndarray  # corners by (x, y)
    pace: np.ndarray  # for each corner: the time that its streets take, over that on the flat
    east_bank: np.ndarray  # for each corner; all false where there is no river
    bridges: np.ndarray  # bridges by (x, y)
    mph: float  # cruising on the flat
    pulling_out: float  # the minutes that a long trip loses in gathering speed
    blocks: csr_array  # corners by corners: the minutes of cruising between neighbours

    def corner(self, x: float, y: float) -> int:
        """The corner nearest to a point."""
        return int(np.hypot(*(self.xy - (x, y)).T).argmin())

    def trips(self, starts: list[int]) -> np.ndarray:
        """The mean minutes of driving, starts by corners. A short trip never reaches full speed."""
        cruise = dijkstra(self.blocks, directed=False, indices=starts)
        lost = self.pulling_out
        return np.where(cruise < lost, 2 * np.sqrt(cruise * lost), cruise + lost)


def mound(xy: np.ndarray, centre: np.ndarray, miles: float) -> np.ndarray:
    """A bell of height 1 at each point, with a standard deviation of `miles`."""
    return np.exp(-((xy - centre) ** 2).sum(axis=1) / (2 * miles**2))


def make_streets(
    rng: np.random.Generator, square_miles: float, hills: bool, river: bool
) -> Streets:
    """Hills slow their streets by up to 50% to 100% each. A river winds from south to north."""
    width = np.sqrt(square_miles * rng.uniform(1, 1.5))
    size = np.array([width, square_miles / width])
    columns, rows = np.rint(size / BLOCK_MILES).astype(int) + 1
    grid = np.arange(columns * rows).reshape(columns, rows)
    xy = np.column_stack(np.divmod(grid.ravel(), rows)) * BLOCK_MILES
    start = np.concatenate([grid[:-1].ravel(), grid[:, :-1].ravel()])
    end = np.concatenate([grid[1:].ravel(), grid[:, 1:].ravel()])

    pace = np.ones(len(xy))
    for _ in range(rng.integers(2, 5) if hills else 0):
        centre = rng.uniform(0.1, 0.9, 2) * size
        pace += rng.uniform(0.5, 1) * mound(xy, centre, rng.uniform(0.6, 1.2))

    east_bank, bridge_rows = np.zeros(len(xy), dtype=bool), np.zeros(0, dtype=int)
    if river:
        bends = np.sin(2 * np.pi * (xy[:, 1] / rng.uniform(4, 8) + rng.random()))
        east_bank = xy[:, 0] > width * rng.uniform(0.4, 0.6) + rng.uniform(0.3, 0.8) * bends
        count = rng.integers(2, 4)
        bridge_rows = ((np.arange(count) + rng.uniform(0.2, 0.8, count)) * rows / count).astype(int)
    crosses = east_bank[start] != east_bank[end]
    bridge = crosses & (end - start == rows) & np.isin(start % rows, bridge_rows)
    bridges = (xy[start[bridge]] + xy[end[bridge]]) / 2
    start, end = start[~crosses | bridge], end[~crosses | bridge]

    mph = rng.uniform(24, 34)
    minutes = 60 * BLOCK_MILES / mph * (pace[start] + pace[end]) / 2
    blocks = csr_array((minutes, (start, end)), shape=(len(xy), len(xy)))
    return Streets(xy, pace, east_bank, bridges, mph, rng.uniform(0.5, 0.9), blocks)
