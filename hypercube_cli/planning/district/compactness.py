"""How compact a set of districts is."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hypercube_cli.model.shapes import Drawing
from hypercube_cli.planning.district.adjacency import Neighbours, pairs_of
from hypercube_cli.planning.district.borders import Borders
from hypercube_cli.util.arrays import Flags, Floats, Ints

# The search rounds a border's length to eighths of the mean length, so slivers do not sway it.
LENGTH_GRADES = 8


@dataclass(frozen=True, eq=False)
class Layout:
    """How the atoms lie. `owner` is always [atom]: its district."""

    neighbours: Neighbours
    drawing: Drawing | None
    borders: Borders | None

    @cached_property
    def pairs(self) -> Ints:
        return pairs_of(self.neighbours)

    def cut_pairs(self, owner: Ints) -> int:
        return int(is_cut(self.pairs, owner).sum())

    def touching(self, owner: Ints) -> set[tuple[int, int]]:
        """The pairs of districts that share a border."""
        pairs = self.borders.pairs if self.borders else self.pairs
        return {(a, b) for a, b in np.sort(owner[pairs]).tolist() if 0 <= a < b}

    def border_miles(self, owner: Ints) -> float:
        """Return the miles of border between districts, or NaN without shapes or their unit."""
        if not (self.borders and self.drawing and self.drawing.unit):
            return np.nan
        return float(self.borders.lengths @ is_cut(self.borders.pairs, owner))

    def roundness(self, owner: Ints) -> float:
        """The districts' mean Polsby-Popper score, 4π area / perimeter², which is 1 for a disc."""
        import shapely

        if not (self.borders and self.drawing):
            return np.nan
        inner = ~is_cut(self.borders.pairs, owner)
        holder = owner[self.borders.pairs[:, 0]]
        areas, outlines = shapely.area(self.drawing.cells), shapely.length(self.drawing.cells)
        scores = []
        for district in np.unique(owner[owner >= 0]):
            own = owner == district
            within = self.borders.lengths[inner & (holder == district)].sum()
            scores.append(4 * np.pi * areas[own].sum() / (outlines[own].sum() - 2 * within) ** 2)
        return float(np.mean(scores)) if scores else np.nan

    def border_weights(self, today: Ints) -> tuple[Ints, Floats]:
        """Return pairs of atoms, and what parting each pair adds to a measure of border.

        The measure is 1 for the design `today`.

        Pairs cut and length count equally: the first guards small atoms, the second large ones.
        """
        measures = [(self.pairs, np.ones(len(self.pairs)))]
        if self.borders and len(self.borders.pairs):
            grades = np.round(LENGTH_GRADES * self.borders.lengths / self.borders.lengths.mean())
            measures.append((self.borders.pairs, grades / LENGTH_GRADES))
        weights = [size / max(1.0, float(size @ is_cut(pairs, today))) for pairs, size in measures]
        every = np.vstack([pairs for pairs, _ in measures])
        pairs, of_pair = np.unique(every, axis=0, return_inverse=True)
        return pairs, np.bincount(of_pair.ravel(), np.concatenate(weights)) / len(measures)


def is_cut(pairs: Ints, owner: Ints) -> Flags:
    """[pair]: whether its atoms lie in different districts."""
    return np.asarray(owner[pairs[:, 0]] != owner[pairs[:, 1]])
