"""The pace of the ground: where travel is slower or quicker than the speed or curve says."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from hypercube_cli.model.polylines import Polylines
from hypercube_cli.util.arrays import Floats, Ints, slabs

SAMPLES = 32  # along each line, at the middles of equal stretches
MOST_PIXELS = 1 << 18
WIDEST_REACH = 8  # times the pixels of the core
LINES_AT_ONCE = 1 << 14


class _Raster(NamedTuple):
    corner: Floats  # [east and north], in miles
    pixel_miles: float
    row: Ints  # [pixel east, pixel north]: the table's row that is nearest


@dataclass(frozen=True, eq=False)
class Surface:
    """Factors on the minutes of travel. Each point of the ground has that of the nearest row.

    Lines must lie within the box around `reach`, or around the rows if there is no `reach`. An end
    outside that box is taken to be on its edge. The box around `core` sets how finely the ground
    is held, so that a new place beyond it does not change the trips within it.
    """

    xy_miles: Floats  # [row, east and north]
    factors: Floats  # [row]
    reach: Floats | None = None  # [point, east and north]
    core: Floats | None = None  # [point, east and north]; by default all of the reach

    def along(self, starts: Floats, ends: Floats) -> Floats:
        """Return [line]: the mean factor from each start to its own end, both [line, 2] in miles.

        It is NaN where an end is NaN.
        """
        return self._means(self._pixels(starts), self._pixels(ends)) + _gaps(starts) + _gaps(ends)

    def between(self, starts: Floats, ends: Floats) -> Floats:
        """Return [start, end]: the mean factor from every start to every end."""
        first, last = self._pixels(starts), self._pixels(ends)
        means = np.add.outer(_gaps(starts), _gaps(ends))
        for rows in slabs(len(starts), len(ends), LINES_AT_ONCE):
            means[rows] += self._means(first[:, rows, None], last[:, None])
        return means

    def on_courses(self, courses: Polylines, line: Ints, start: Floats, share: Floats) -> Floats:
        """Return [stretch]: the mean factor on stretches of winding lines; 1 if one is not drawn.

        A stretch covers `share` of its `line`, and begins `start` of the way along it.
        """
        steps = np.hypot(*np.diff(courses.points, axis=0).T)
        miles = np.r_[0, np.cumsum(steps)]
        begins = np.append(miles, 0)[courses.firsts[line]]
        lengths = np.nan_to_num(courses.lengths())[line]
        east, north = self._pixels(courses.points)
        total = np.zeros(len(line))
        for middle in (np.arange(SAMPLES) + 0.5) / SAMPLES:
            at = begins + (start + middle * share) * lengths
            pixel = np.interp(at, miles, east).astype(int), np.interp(at, miles, north).astype(int)
            total += self._factor_of_pixel[pixel]
        return np.where(courses.counts[line] > 0, total / SAMPLES, 1.0)

    def shares(self, starts: Floats, ends: Floats) -> Any:
        """Return a sparse matrix [line, row]: the share of each line that has each row's factor.

        `shares(starts, ends) @ factors` is `along(starts, ends)`, whatever the factors are.
        """
        from scipy.sparse import csr_array

        samples = self._samples(self._pixels(starts), self._pixels(ends))
        rows = np.stack([self._raster.row.take(pixels) for pixels in samples], axis=1).ravel()
        entries = np.full(len(rows), 1 / SAMPLES), rows, np.arange(len(starts) + 1) * SAMPLES
        matrix = csr_array(entries, shape=(len(starts), len(self.xy_miles)))
        matrix.sum_duplicates()
        return matrix

    def _means(self, first: Floats, last: Floats) -> Floats:
        total = np.zeros(np.broadcast_shapes(first.shape, last.shape)[1:])
        for pixels in self._samples(first, last):
            total += self._factor_of_pixel.take(pixels)
        return total / SAMPLES

    def _samples(self, first: Floats, last: Floats) -> Iterator[Ints]:
        """Yield the flat index of the pixel under each line, for one sample after another."""
        step = (last - first) / SAMPLES
        point = first + step / 2
        for _ in range(SAMPLES):
            east, north = point.astype(np.int32)
            east *= self._raster.row.shape[1]
            east += north
            yield east
            point += step

    def _pixels(self, points: Floats) -> Floats:
        """[east and north, point], in pixels from the raster's corner."""
        corner, pixel_miles, row = self._raster
        inside = np.clip(np.nan_to_num(points - corner) / pixel_miles, 0.5, np.add(row.shape, -0.5))
        return np.ascontiguousarray(inside.T)

    @cached_property
    def _factor_of_pixel(self) -> Floats:
        return np.asarray(self.factors, float)[self._raster.row]

    @cached_property
    def _raster(self) -> _Raster:
        """The rows' spacing is a whole number of pixels, so a square grid is held exactly."""
        from scipy.spatial import KDTree

        tree = KDTree(self.xy_miles)
        gaps = tree.query(self.xy_miles, k=2)[0][:, 1]
        gaps = gaps[np.isfinite(gaps) & (gaps > 0)]
        spacing = float(np.median(gaps)) if len(gaps) else 1.0
        if self.reach is None:
            low, high = tree.mins - spacing / 2, tree.maxes + spacing / 2
        else:
            low, high = np.nanmin(self.reach, axis=0), np.nanmax(self.reach, axis=0)
        most = max(MOST_PIXELS, 16 * len(self.xy_miles))
        pixel_miles = spacing / 4096
        core = high - low if self.core is None else np.ptp(self.core, axis=0)
        for sides, pixels in ((core, most), (high - low, WIDEST_REACH * most)):
            while np.prod(sides / pixel_miles + 3) > pixels:
                pixel_miles *= 2
        corner = tree.mins + (np.floor((low - tree.mins) / pixel_miles) - 1) * pixel_miles
        counts = np.ceil((high - corner) / pixel_miles).astype(int) + 1
        middles = corner + (np.moveaxis(np.indices(counts), 0, -1) + 0.5) * pixel_miles
        return _Raster(corner, pixel_miles, tree.query(middles)[1])


def _gaps(points: Floats) -> Floats:
    """[point]: NaN for a point without coordinates, and otherwise 0."""
    return np.where(np.isnan(points).any(axis=1), np.nan, 0.0)
