"""Where things lie, as the deck gave it: for maps, areas and adjacency, not for travel."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from hypercube_cli.model.projection import project
from hypercube_cli.model.speed import MILES_PER
from hypercube_cli.util.arrays import Floats


@dataclass(frozen=True, eq=False)
class Drawing:
    xy: Floats  # [place, 2], NaN for a site without coordinates
    unit: str | None  # None if the deck does not say
    crs: str | None
    outlines: tuple[str | None, ...]  # [atom], as WKT

    def flat(self, points: Floats) -> Floats:
        """Points on a plane: in miles, if the unit is known."""
        if self.unit == "lonlat":
            return project(points, around=self.xy)
        return points * MILES_PER.get(self.unit or "", 1.0)

    @cached_property
    def flat_outlines(self) -> Any:
        """[atom]: Shapely polygons on that plane, None for an atom without an outline."""
        import shapely

        shapes = shapely.transform(shapely.from_wkt(self.outlines), self.flat)
        return shapely.make_valid(shapes)

    @cached_property
    def cells(self) -> Any:
        """[atom]: its outline, or else the ground that is nearer to it than to any other atom.

        Such cells reach only a little beyond the atoms, so that empty land stays blank.
        """
        import shapely
        from scipy.spatial import KDTree

        if all(self.outlines):
            return self.flat_outlines
        points = self.flat(self.xy[: len(self.outlines)])
        grain = (np.ptp(points, axis=0).max() or 1) * 1e-6
        rounded, of_atom = np.unique(np.round(points / grain), axis=0, return_inverse=True)
        spots = rounded * grain
        if len(spots) == 1:
            return shapely.buffer(shapely.points(points), 0.5)
        gaps = KDTree(spots).query(spots, k=min(5, len(spots)))[0][:, -1]
        reach = np.minimum(gaps, 3 * np.median(gaps)) * 0.75
        # GEOS can tangle the cells of points on one circle, as on a grid. A hair parts them.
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
        cells = shapely.intersection(
            shapely.make_valid(regions), land.simplify(np.median(reach) / 40)
        )[of_atom.ravel()]
        return np.where(shapely.is_missing(self.flat_outlines), cells, self.flat_outlines)
