"""The borders that the atoms' shapes share."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from hypercube_cli.model.shapes import Drawing
from hypercube_cli.model.speed import MILES_PER
from hypercube_cli.util.arrays import Floats, Ints

# Outlines this near are taken to meet, but small ones only within a share of their width.
GAP_MILES = 15 * MILES_PER["m"]
MOST_GAP_SHARE = 0.08
GAP_SHARE_WITHOUT_UNIT = 0.02
# Shapes that meet at a corner are near each other for about two gaps' length.
GAPS_IN_A_BORDER = 5


@dataclass(frozen=True, eq=False)
class Borders:
    """The borders between atoms whose shapes touch along a line."""

    pairs: Ints  # [border, 2]: its atoms
    lengths: Floats  # [border], on the drawing's plane
    shapes: Any  # [border]: a line, or a thin strip


def borders_of(drawing: Drawing) -> Borders:
    """Return the borders between the atoms' cells.

    Cells that meet only at a corner have none. For atoms that are points, this gives a
    triangulation without its long edges.
    """
    import shapely

    cells = drawing.cells
    widths = np.sqrt(shapely.area(cells))
    grain = 1e-4 * np.sqrt(np.median(widths**2))
    if not any(drawing.outlines):
        grown = shapely.buffer(cells, grain, quad_segs=1)
        a, b = _meeting(grown)
        strips = shapely.intersection(grown[a], grown[b])
        lengths = shapely.area(strips) / (2 * grain)
        shared = lengths > 20 * grain
        return Borders(np.c_[a, b][shared], lengths[shared], strips[shared])
    widest = GAP_MILES if drawing.unit else GAP_SHARE_WITHOUT_UNIT * np.median(widths)
    gaps = np.maximum(grain, np.minimum(widest, MOST_GAP_SHARE * widths))
    grown = shapely.buffer(cells, gaps, quad_segs=2)
    a, b = _meeting(grown)
    a, b = np.where(gaps[a] < gaps[b], (b, a), (a, b))  # so the smaller shape's gap counts
    edges = shapely.buffer(cells, 0)  # a repaired outline may hold stray lines
    edges = shapely.boundary(edges)
    lines = shapely.intersection(edges[a], grown[b])
    lengths = shapely.length(lines) - 2 * gaps[b]
    shared = lengths > (GAPS_IN_A_BORDER - 2) * gaps[b]
    # A short border counts too, if both outlines really follow it.
    short = np.flatnonzero(~shared)
    hems = shapely.buffer(edges[b[short]], grain, quad_segs=1)
    lengths[short] = shapely.length(shapely.intersection(lines[short], hems))
    shared[short] = lengths[short] > np.maximum(20 * grain, gaps[b[short]] / 2)
    return Borders(np.sort(np.c_[a, b][shared]), lengths[shared], lines[shared])


def _meeting(shapes: Any) -> tuple[Ints, Ints]:
    import shapely

    a, b = shapely.STRtree(shapes).query(shapes, predicate="intersects")
    return a[a < b], b[a < b]
