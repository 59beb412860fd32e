"""The square cells of ground for which a pace is fitted."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from hypercube_cli.model.surface import Surface
from hypercube_cli.util.arrays import Flags, Floats

# There are no more cells than runs to fit them to, within these limits.
CELL_LIMITS = 400, 10_000


@dataclass(frozen=True, eq=False)
class Cells:
    """A grid on the plane. Its rim keeps the factor 1, which then holds for all ground beyond."""

    corner: Floats  # the middle of the south-west cell
    side: float  # miles
    shape: tuple[int, int]  # east, north

    @cached_property
    def flat_surface(self) -> Surface:
        middles = self.corner + self.side * np.indices(self.shape).reshape(2, -1).T
        return Surface(middles, np.ones(len(middles)))

    @cached_property
    def is_inner(self) -> Flags:
        return np.pad(np.ones(np.subtract(self.shape, 2), bool), 1).ravel()

    @cached_property
    def roughness(self) -> Any:
        """Sparse R, such that f' R f sums the squared differences of neighbouring inner cells."""
        from scipy.sparse import diags_array, kronsum
        from scipy.sparse.csgraph import laplacian

        def row_of(count: int) -> Any:
            return laplacian(diags_array([1.0, 1.0], offsets=[-1, 1], shape=(count, count)))

        east, north = self.shape
        return kronsum(row_of(north - 2), row_of(east - 2), format="csr")


def cells_over(points: Floats, side: float, runs: int) -> Cells:
    """Return cells that cover the points, `side` miles across, or more if those are too many."""
    low, span = points.min(axis=0), np.ptp(points, axis=0)
    while np.prod(span // side + 4) > np.clip(runs, *CELL_LIMITS):
        side *= 1.1
    east, north = (span // side + 4).astype(int).tolist()
    return Cells(low + span / 2 - side * (np.array([east, north]) - 1) / 2, side, (east, north))
