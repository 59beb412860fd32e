"""Many lines, held as one array of their points."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from hypercube_cli.util.arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class Polylines:
    """Lines whose points lie end to end in one array, in the order of the lines."""

    points: Floats  # [point, 2]
    counts: Ints  # [line]: how many points it has, which is none if its course is not known

    @classmethod
    def of_shapes(cls, shapes: Any) -> Self:
        import shapely

        return cls(shapely.get_coordinates(shapes), shapely.get_num_coordinates(shapes))

    @classmethod
    def straight(cls, starts: Floats, ends: Floats) -> Self:
        both = np.stack([starts, ends], axis=1)
        is_known = np.isfinite(both).all(axis=(1, 2))
        return cls(both[is_known].reshape(-1, 2), np.where(is_known, 2, 0))

    @property
    def firsts(self) -> Ints:
        return np.cumsum(self.counts) - self.counts

    @property
    def line_of(self) -> Ints:
        """[point]: the line that it belongs to."""
        return np.repeat(np.arange(len(self.counts)), self.counts)

    def tips(self) -> tuple[Floats, Floats]:
        """The first and the last point of each line, NaN for a line without any."""
        padded = np.r_[self.points, [(np.nan, np.nan)]]
        first = np.where(self.counts > 0, self.firsts, -1)
        return padded[first], padded[np.where(self.counts > 0, first + self.counts - 1, -1)]

    def segments(self) -> tuple[Floats, Ints]:
        """[segment, end, 2], and the line of each."""
        line_of = self.line_of
        at = np.flatnonzero(line_of[1:] == line_of[:-1])
        return np.stack([self.points[at], self.points[at + 1]], axis=1), line_of[at]

    def lengths(self) -> Floats:
        segments, line_of = self.segments()
        steps = np.hypot(*np.diff(segments, axis=1).reshape(-1, 2).T)
        return np.where(self.counts > 0, np.bincount(line_of, steps, len(self.counts)), np.nan)

    def take(self, lines: Ints, turned: Any = False) -> "Polylines":
        """These lines, with those that are `turned` running backward."""
        return self.runs(self.firsts[lines], self.counts[lines], turned)

    def runs(self, firsts: Ints, counts: Ints, turned: Any = False) -> "Polylines":
        """Return new lines, each of `counts` consecutive points from its index in `firsts`."""
        along = np.arange(counts.sum()) - np.repeat(np.cumsum(counts) - counts, counts)
        backward = np.repeat(np.broadcast_to(turned, counts.shape), counts)
        along = np.where(backward, np.repeat(counts, counts) - 1 - along, along)
        return Polylines(self.points[np.repeat(firsts, counts) + along], counts)

    def filled_from(self, others: "Polylines") -> "Polylines":
        """Return these lines, with each that has no points replaced by its match in `others`."""
        both = Polylines(np.r_[self.points, others.points], np.r_[self.counts, others.counts])
        lines = np.arange(len(self.counts))
        return both.take(np.where(self.counts > 0, lines, lines + len(lines)))

    def shapes(self) -> Any:
        """[line]: a Shapely line, or None."""
        import shapely

        shapes = np.full(len(self.counts), None)
        if len(self.points):
            shapely.linestrings(self.points, indices=self.line_of, out=shapes)
        return shapes

    def cut_at_junctions(
        self, node_of: Ints, also: Any = False
    ) -> tuple["Polylines", Ints, Ints, Ints]:
        """The pieces between shared points and those in `also`, with their lines, starts, ends."""
        line_of = self.line_of
        is_cut = (np.bincount(node_of)[node_of] > 1) | also
        is_cut |= (np.diff(line_of, prepend=-1) != 0) | (np.diff(line_of, append=-1) != 0)
        cuts = np.flatnonzero(is_cut)
        within = line_of[cuts[1:]] == line_of[cuts[:-1]]
        first, last = cuts[:-1][within], cuts[1:][within]
        return self.runs(first, last - first + 1), line_of[first], node_of[first], node_of[last]
