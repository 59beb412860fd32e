"""Where a record's calls were, and which places lend their calls to a place that has few."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from hypercube_cli.logs.assign_atoms import grid_atoms
from hypercube_cli.logs.record import Record, kept_with_record
from hypercube_cli.model.shapes import Drawing
from hypercube_cli.util.arrays import Floats, Ints

MOST_NEIGHBOURS = 30


@dataclass(frozen=True, eq=False)
class Places:
    """The record's atoms, or else the cells of a grid."""

    of_call: Ints  # [call], -1 for a call in none
    count: int
    drawing: Drawing | None = None
    points: Floats | None = None  # [place, 2], on the drawing's plane
    scenes: Floats | None = None  # [call, 2], likewise: its own point, or else its place's

    @property
    def are_in_miles(self) -> bool:
        return bool(self.drawing and self.drawing.unit)

    def pools(self, calls: Ints, least: int) -> Any:
        """Sparse [place, place]: itself, and the nearest others until they have `least` calls."""
        from scipy.sparse import csr_array, eye_array
        from scipy.spatial import KDTree

        itself = eye_array(self.count, format="csr")
        if self.points is None:
            return itself
        is_placed = np.isfinite(self.points).all(axis=1)
        needy = np.flatnonzero(is_placed & (calls < least))
        lenders = np.flatnonzero(is_placed & (calls > 0))
        if not (len(needy) and len(lenders)):
            return itself
        ranks = list(range(1, min(MOST_NEIGHBOURS, len(lenders)) + 1))
        near = lenders[KDTree(self.points[lenders]).query(self.points[needy], ranks)[1]]
        lent = np.where(near == needy[:, None], 0, calls[near])
        had = calls[needy, None] + np.cumsum(lent, axis=1) - lent
        row, rank = np.nonzero((lent > 0) & (had < least))
        return itself + csr_array((np.ones(len(row)), (needy[row], near[row, rank])), itself.shape)


@kept_with_record
def places_of(record: Record) -> Places:
    """Return the record's atoms, or else a grid over its calls; none if it gives no places."""
    atoms = record.atoms
    if atoms is None and np.isfinite(record.runs.xy[record.first_run]).all(axis=1).any():
        atoms = grid_atoms(record.runs.rows(record.first_run), None)
    if atoms is None or not atoms.ids:
        return Places(np.full(record.call_count, -1), 0)
    count, drawing = len(atoms.ids), atoms.drawing
    if drawing is None:
        return Places(atoms.of_call, count)
    points = drawing.flat(drawing.xy[:count])
    scenes = np.where(atoms.of_call[:, None] >= 0, points[atoms.of_call], np.nan)
    if record.study is None:  # a deck's drawing may be in another frame than the log's points
        own = drawing.flat(record.runs.xy[record.first_run])
        scenes = np.where(np.isfinite(own).all(axis=1, keepdims=True), own, scenes)
    return Places(atoms.of_call, count, drawing, points, scenes)


def at(values: Any, index: Ints, otherwise: float = -1) -> Any:
    """Return `values[index]`, with `otherwise` where the index is -1."""
    return np.append(values, otherwise)[index]
