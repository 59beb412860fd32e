"""The atoms as ground on which other things lie, in the deck's frame."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from hypercube_cli.inputs.diagnostics import Faults, quoted, refuse
from hypercube_cli.inputs.field_types import ParsedRecord
from hypercube_cli.inputs.source import Location
from hypercube_cli.model.frames import DEGREES, LONLAT, Frame, fit_degrees
from hypercube_cli.model.shapes import Drawing
from hypercube_cli.reference_systems import SMALL_UNITS, known_frame
from hypercube_cli.util.arrays import Floats, Ints

OUTSIDE = -1
# An atom without an outline takes points up to this many times as far as its nearest neighbour.
REACH = 2


@dataclass(frozen=True, eq=False)
class Ground:
    """The atoms' centres and outlines, for finding which atom a point or a shape lies in."""

    atoms: list[ParsedRecord]
    frame: Frame

    @cached_property
    def centres(self) -> Floats:
        return np.array([(atom.get("x"), atom.get("y")) for atom in self.atoms], float)

    @property
    def is_drawn(self) -> bool:
        return not np.isnan(self.centres).any()

    @cached_property
    def outlines(self) -> Any:
        """[atom]: a Shapely polygon, or None."""
        import shapely

        texts = [str(atom["outline"]) if atom.get("outline") else None for atom in self.atoms]
        return self.shapes_from(shapely.from_wkt(texts), self.frame)

    def points_from(self, points: Floats, own: Frame) -> Floats:
        """Return points of the frame `own` in the frame of `outlines`."""
        points = own.restated(points, self.frame)
        if self._is_at_date_line:
            return np.where(points < (0, -np.inf), points + 360, points)
        return points

    def shapes_from(self, shapes: Any, own: Frame) -> Any:
        import shapely

        moved = shapely.transform(shapes, lambda points: self.points_from(points, own))
        return shapely.make_valid(moved, method="structure", keep_collapsed=False)

    def frame_of_file(self, location: Location, points: Floats, in_degrees: bool = False) -> Frame:
        """Return the frame of another file's points. `in_degrees` is true if its headers say so.

        A file that declares no system is in the atoms' frame, unless its points show degrees.
        """
        usable = points[np.isfinite(points).all(axis=1) & points.any(axis=1)]
        # Either way round, so that swapped axes are named as such.
        is_small = not len(usable) or bool(np.median(np.abs(usable), axis=0).max() <= 180)
        own = _declared(location)
        if own is None:
            says_degrees = in_degrees or location.source.is_layer or self.frame.unit in SMALL_UNITS
            if self.frame.is_on_earth and is_small and says_degrees:
                return DEGREES
            of_atoms = _declared(self.atoms[0].location)
            if self.frame.unit == LONLAT and not is_small and of_atoms and of_atoms.is_on_earth:
                return of_atoms
            return self.frame
        if not own.is_on_earth and own.unit == self.frame.unit:
            return self.frame
        if not (own.is_on_earth and self.frame.is_on_earth):
            problem = f"this file is in {own.name}, and the atoms are in {self.frame.name}"
            refuse(location, problem, "Give both a reference system, as in `crs: EPSG:2264`.")
        return DEGREES if in_degrees and is_small and own.unit != LONLAT else own

    def atoms_at(self, points: Floats, own: Frame) -> Ints:
        """Return each point's atom, or `OUTSIDE`. `own` is the points' frame.

        That is the atom whose outline holds the point, or else the nearest atom without an outline,
        if it is within `REACH`.
        """
        import shapely

        points = self.points_from(points, own)
        found = first_holding(self.outlines, points)
        bare = shapely.is_missing(self.outlines)
        left = (found == OUTSIDE) & np.isfinite(points).all(axis=1)
        if bare.any() and left.any():
            found[left] = self._nearest(points[left], np.flatnonzero(bare))
        return found

    def likely_cause(self, points: Floats, own: Frame) -> str:
        """Why most of a file's points miss the atoms, with the cure."""
        sample = points[:: len(points) // 1000 + 1]

        def fit(points: Floats) -> bool:
            return bool((self.atoms_at(points, own) != OUTSIDE).mean() > 0.5)

        if fit(sample[:, ::-1]):
            return "They fit with x and y swapped: name them in `columns: {x: HEADER, y: HEADER}`."
        if own.unit == LONLAT and fit(sample * (-1, 1)):
            return "They fit if the longitudes change sign: west is negative."
        x, y = np.median(sample, axis=0)
        seen = f"They lie about {x:.7g}, {y:.7g}, read as {own.name}."
        if not self.frame.is_on_earth and fit_degrees(sample):
            return f"{seen} If those are degrees, give the atoms' system: `travel.crs: EPSG:2264`."
        return (
            f"{seen} Give their reference system, as in `crs: EPSG:2264` beside `file:`. If the "
            "file covers a wider region, keep a part with `where: {COLUMN: VALUE}`."
        )

    @cached_property
    def _is_at_date_line(self) -> bool:
        return self.frame.unit == LONLAT and bool(np.median(np.abs(self.centres[:, 0])) > 170)

    def _nearest(self, points: Floats, among: Ints) -> Ints:
        from scipy.spatial import KDTree

        drawing = Drawing(self.centres, self.frame.unit, self.frame.crs, (None,) * len(self.atoms))
        centres, flat = drawing.flat(self.centres), drawing.flat(points)
        gaps, _ = KDTree(np.unique(centres, axis=0)).query(centres, k=[2])
        usual = np.median(gaps)
        reach = REACH * np.where(drawing.strays, usual, np.maximum(gaps.ravel(), usual))
        found, usable = np.full(len(points), OUTSIDE), np.isfinite(flat).all(axis=1)
        distances, nearest = KDTree(centres[among]).query(flat[usable])
        found[usable] = np.where(distances <= reach[among[nearest]], among[nearest], OUTSIDE)
        return found


def first_holding(shapes: Any, points: Floats) -> Ints:
    """Return for each point the index of the first shape that holds it, or `OUTSIDE`."""
    import shapely

    found = np.full(len(points), OUTSIDE)
    # Sorted from west to east, a shape's points are in one strip, and need no geometry objects.
    order = np.argsort(points[:, 0])
    x, y = np.ascontiguousarray(points[order].T)
    for at, (west, south, east, north) in enumerate(shapely.bounds(shapes)):
        if np.isnan(west):
            continue
        start, stop = np.searchsorted(x, west), np.searchsorted(x, east, side="right")
        near = start + np.flatnonzero((y[start:stop] >= south) & (y[start:stop] <= north))
        near = near[found[order[near]] == OUTSIDE]
        found[order[near[shapely.intersects_xy(shapes[at], x[near], y[near])]]] = at
    return found


def _declared(location: Location) -> Frame | None:
    crs = location.source.crs
    if (frame := known_frame(crs, location, Faults())) is None and crs:
        refuse(location, f"{quoted(crs)} names no known system", "Give a code such as EPSG:2264.")
    return frame
