"""Where things lie, as the deck gave it, and on the ground."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from hypercube_cli.model.frames import DEGREES, LONLAT, Frame, Projection
from hypercube_cli.model.speed import MILES_PER
from hypercube_cli.model.strays import on_globe, strays_among
from hypercube_cli.util.arrays import Flags, Floats

# A grid that is true to the ground and to north within this share is used as it is.
TRUE_GRID = 5e-4
SPECK_MILES = 0.1


@dataclass(frozen=True, eq=False)
class Drawing:
    """The places' coordinates and the atoms' outlines, as the deck gave them.

    Its *plane* is where maps are drawn and shapes are measured; `flat` puts points on it.
    """

    xy: Floats  # [place, 2], NaN for a site without coordinates
    unit: str | None  # None if the deck does not say
    crs: str | None
    outlines: tuple[str | None, ...]  # [atom], as WKT
    centres_on_atoms: bool = False  # so that the plane stays put when a site is added

    @property
    def frame(self) -> Frame:
        return DEGREES if self.unit == LONLAT else Frame(self.unit, self.crs or None)

    def flat(self, points: Floats, frame: Frame | None = None) -> Floats:
        """Points on a plane: in miles east and north on the ground, if the unit is known.

        They are in the drawing's frame, unless they have one of their own.
        """
        frame = frame if frame and frame.is_on_earth and self.frame.is_on_earth else self.frame
        if self._ground is not None:
            return self._ground.miles(frame.restated(points, DEGREES))
        return frame.restated(points, self.frame) * MILES_PER.get(self.unit or "", 1.0)

    def unflat(self, points: Floats) -> Floats:
        """Return points of the plane in the drawing's own frame. It undoes `flat`."""
        if self._ground is not None:
            return DEGREES.restated(self._ground.lonlat(points), self.frame)
        return points / MILES_PER.get(self.unit or "", 1.0)

    def centre(self, shares: Mapping[int, float]) -> Floats:
        """Return the weighted centre of some places on the plane, or NaN if all are strays."""
        places = [place for place, share in shares.items() if share and not self.strays[place]]
        if not places:
            return np.full(2, np.nan)
        return np.average(self.flat(self.xy[places]), axis=0, weights=[shares[p] for p in places])

    def degrees(self, points: Floats) -> Floats:
        """The drawing's points as longitude and latitude. It must be on the earth."""
        return self.frame.restated(points, DEGREES)

    @cached_property
    def strays(self) -> Flags:
        """[place]: whether it is far from the region. The plane and the maps leave these out."""
        if not self.unit:
            return np.zeros(len(self.xy), bool)
        is_atom = np.arange(len(self.xy)) < (len(self.outlines) or len(self.xy))
        if not self.frame.is_on_earth:
            return strays_among(self.xy * MILES_PER[self.unit], is_atom)
        # A place at 0,0 is a failed geocode, however many others have failed with it.
        is_geocoded = is_atom & self.xy.any(axis=1)
        anchors = is_geocoded if is_geocoded.any() else is_atom
        return strays_among(on_globe(self.degrees(self.xy)), anchors)

    @cached_property
    def _ground(self) -> Projection | None:
        """The projection to miles, or None if the coordinates need none."""
        if not self.frame.is_on_earth:
            return None
        is_held = ~self.strays & ~np.isnan(self.xy).any(axis=1)
        if self.centres_on_atoms:
            is_held[len(self.outlines) :] = False
        held = self.xy[is_held]
        ground = Projection(self.degrees(held))
        if self.unit not in MILES_PER:
            return ground
        mile, low, high = 1 / MILES_PER[self.unit], held.min(axis=0), held.max(axis=0)
        steps = mile * np.array([(0, 0), (1, 0), (0, 1)])
        for corner in (low, high):
            here, *moved = ground.miles(self.degrees(corner + steps))
            if not np.allclose(moved - here, np.eye(2), rtol=0, atol=TRUE_GRID):
                return ground
        return None

    @cached_property
    def flat_outlines(self) -> Any:
        """[atom]: Shapely polygons on the plane, None for an atom without an outline."""
        import shapely

        shapes = shapely.transform(shapely.from_wkt(self.outlines), self.flat)
        return shapely.make_valid(shapes)

    @cached_property
    def cells(self) -> Any:
        """[atom]: its outline, or else the ground that is nearer to it than to any other atom.

        Such cells reach only a little beyond the atoms, so that empty land stays blank. A stray
        takes no part in them, and gets a speck of its own.
        """
        import shapely

        if all(self.outlines):
            return self.flat_outlines
        points = self.flat(self.xy[: len(self.outlines)])
        is_stray = self.strays[: len(points)]
        cells = np.empty(len(points), object)
        cells[~is_stray] = _nearest_ground(points[~is_stray])
        cells[is_stray] = shapely.buffer(shapely.points(points[is_stray]), SPECK_MILES)
        return np.where(shapely.is_missing(self.flat_outlines), cells, self.flat_outlines)


def _nearest_ground(points: Floats) -> Any:
    import shapely
    from scipy.spatial import KDTree

    grain = (np.ptp(points, axis=0).max() or 1) * 1e-6
    rounded, of_atom = np.unique(np.round(points / grain), axis=0, return_inverse=True)
    spots = rounded * grain
    if len(spots) == 1:
        return shapely.buffer(shapely.points(points), 0.5)
    gaps = KDTree(spots).query(spots, k=min(5, len(spots)))[0][:, -1]
    reach = np.minimum(gaps, 3 * np.median(gaps)) * 0.75
    # GEOS can tangle the cells of points on one circle, as on a grid. A tiny random shift prevents
    # it.
    hair = 1e-6 * np.median(gaps) * np.random.default_rng(0).uniform(-1, 1, spots.shape)
    cloud = shapely.multipoints(spots + hair)
    frame = shapely.buffer(shapely.envelope(cloud), 2 * reach.max())
    regions = shapely.get_parts(shapely.voronoi_polygons(cloud, extend_to=frame, ordered=True))
    land = shapely.union_all(shapely.buffer(shapely.points(spots), reach, quad_segs=4))
    land = (
        land.buffer(np.median(reach))
        .buffer(-1.15 * np.median(reach))
        .union(shapely.buffer(cloud, 0.3 * np.median(reach), quad_segs=4))
    )
    return shapely.intersection(shapely.make_valid(regions), land.simplify(np.median(reach) / 40))[
        of_atom.ravel()
    ]
