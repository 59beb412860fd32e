"""A road network as two SVG paths, cut to a map's view and thinned to what it can show."""

from dataclasses import dataclass
from hashlib import sha256
from typing import NamedTuple

import numpy as np
import shapely

from hypercube_cli.util.arrays import Flags, Floats, Ints

# Road ends are rounded to the finest of these grids, in pixels, that leaves at most MOST_STROKES.
GRIDS = (0.25, 0.5, 1.0, 2.0, 4.0, 8.0, 16.0, 32.0)
MOST_STROKES = 40_000  # in one path, at some 5 bytes each
# On a coarser grid the side streets would be only a mesh over the main roads.
COARSEST_FOR_SIDE_STREETS = 1.0


class Pen(NamedTuple):
    width: float  # pixels
    opacity: float


SIDE_STREET, MAIN_ROAD = Pen(0.45, 0.4), Pen(0.8, 0.55)


@dataclass(frozen=True)
class RoadPath:
    pen: Pen
    grid: float  # pixels in one step of `steps`
    steps: str


@dataclass(frozen=True)
class RoadPaths:
    """The roads of one map. `only_main` is true if the side streets were too dense to draw."""

    paths: tuple[RoadPath, ...]
    only_main: bool

    @property
    def id(self) -> str:
        """Named by content, since a notebook puts many reports on one page."""
        return "roads-" + sha256(repr(self.paths).encode()).hexdigest()[:12]


def road_paths(lines: Floats, is_major: Flags, view: tuple[float, float]) -> RoadPaths | None:
    """Return the paths of the main roads and side streets, or None if no road is in view.

    `lines` is [segment, end, 2] in pixels, and `view` is the map's width and height.
    """
    main, side = (_clipped(lines[kept], view) for kept in (is_major, ~is_major))
    paths = [_path(SIDE_STREET, side), _path(MAIN_ROAD, main)]
    streets, _ = paths
    only_main = bool(len(main)) and streets.grid > COARSEST_FOR_SIDE_STREETS
    if only_main:
        paths.remove(streets)
    drawn = tuple(path for path in paths if path.steps)
    return RoadPaths(drawn, only_main) if drawn else None


def _clipped(lines: Floats, view: tuple[float, float]) -> Floats:
    lines = lines[np.isfinite(lines).all(axis=(1, 2))]
    is_inside = ((lines >= 0) & (lines <= view)).all(axis=(1, 2))
    is_beside = np.any((lines.max(axis=1) < 0) | (lines.min(axis=1) > view), axis=1)
    crossing = shapely.linestrings(lines[~is_inside & ~is_beside])
    cut = shapely.get_coordinates(shapely.clip_by_rect(crossing, 0, 0, *view))
    return np.concatenate([lines[is_inside], cut.reshape(-1, 2, 2)])


def _path(pen: Pen, lines: Floats) -> RoadPath:
    for grid in GRIDS:
        strokes = _distinct(np.rint(lines / grid).astype(np.int64))
        if len(strokes) <= MOST_STROKES:
            break
    if not len(strokes):
        return RoadPath(pen, grid, "")
    merged = shapely.line_merge(shapely.multilinestrings(shapely.linestrings(strokes)))
    runs = shapely.simplify(shapely.get_parts(merged), 0.75, preserve_topology=False)
    points, run = shapely.get_coordinates(runs, return_index=True)
    moves = np.diff(points.astype(int), axis=0, prepend=[(0, 0)]).tolist()
    starts = np.diff(run, prepend=-1) != 0
    # After `m`, each further pair is a line from the last point.
    steps = "".join(
        f"{'m' if is_start else ' '}{dx} {dy}"
        for (dx, dy), is_start in zip(moves, starts, strict=True)
    )
    return RoadPath(pen, grid, steps.replace(" -", "-"))


def _distinct(lines: Ints) -> Ints:
    """Each stroke once, whichever way it runs, and none of no length."""
    span = int(lines.max(initial=0)) + 1
    first, last = np.sort(lines @ (span, 1), axis=1).T
    pairs = np.unique((first * span**2 + last)[first != last])
    return np.stack(np.unravel_index(pairs, (span,) * 4), axis=1).reshape(-1, 2, 2)
