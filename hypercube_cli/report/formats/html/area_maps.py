"""A map of graded areas, ready for the page's template."""

import math
from itertools import product
from typing import Any

import numpy as np
import shapely

from hypercube_cli.model.shapes import Drawing
from hypercube_cli.report.document import Area, AreaMap
from hypercube_cli.report.formats.html.maps import BLANK, WIDTH, path_of, scale_bar, view_of

# From ColorBrewer's Blues and YlOrBr (Cynthia Brewer). In grey, the worse the darker.
GRADE_COLOURS = ("#9ecae1", "#deebf7", "#fdb863", "#e66101", "#8c2d04")
LONGEST_NAME = 14
FIRST_DARK_GRADE = 3
FEW_AREAS, LARGE_FONT, SMALL_FONT = 12, 16, 10.5
LETTER_WIDTH = 0.76  # of the font's size

Outlines = dict[tuple[Drawing, bytes], Any]  # on the drawing's plane, by their atoms


def draw_area_map(picture: AreaMap, outlines: Outlines) -> dict[str, Any]:
    """Return the SVG paths, labels and legend of a map, in pixels, for the page's template.

    `outlines` is a cache for the whole page, because its maps mostly show the same areas.
    """
    drawing = picture.drawing
    is_shown = ~drawing.strays[: len(drawing.outlines)]
    points = {n: at for n, at in picture.stations.items() if np.isfinite(at).all()}
    bounds = shapely.total_bounds(drawing.cells[is_shown]).reshape(2, 2)
    on_page, scale, height = view_of(np.vstack([bounds, *points.values()]))
    is_left = is_shown.copy()
    for area in picture.areas:
        is_left[area.atoms] = False
    drawn = []
    for area in (*picture.areas, Area("", np.flatnonzero(is_left), None, "", "In no area")):
        atoms = area.atoms[is_shown[area.atoms]]
        if not len(atoms):
            continue
        if (key := (drawing, atoms.tobytes())) not in outlines:
            # Growing each cell a little closes the hairline gaps between neighbours.
            cells = shapely.buffer(drawing.cells[atoms], 0.05 / scale, join_style="bevel")
            outlines[key] = shapely.union_all(cells)
        if not outlines[key].is_empty:
            drawn.append((area, shapely.transform(outlines[key], on_page)))
    stations = [(name, *on_page(at).round(1).tolist()) for name, at in points.items()]
    legend = list(zip(GRADE_COLOURS, picture.grades, strict=True))
    font_size = LARGE_FONT if len(drawn) <= FEW_AREAS else SMALL_FONT
    return {
        "picture": picture,
        "width": WIDTH,
        "height": round(height + 22),
        "areas": [
            (path_of(shape), BLANK if area.grade is None else GRADE_COLOURS[area.grade], area)
            for area, shape in drawn
        ],
        "labels": _labels(drawn, stations, font_size) if picture.is_labelled else [],
        "font_size": font_size,
        "stations": stations,
        "good": legend[: picture.GOOD_GRADES],
        "bad": legend[picture.GOOD_GRADES :],
        "blank": BLANK if any(area.grade is None for area, _ in drawn) else None,
        "has_unsure": any(area.is_unsure for area, _ in drawn),
        "scale": scale_bar(scale, drawing.unit),
    }


def _labels(
    drawn: list[tuple[Area, Any]], stations: list[Any], size: float
) -> list[tuple[Any, ...]]:
    """The worst areas choose first. A label lies in its own area, and covers nothing."""
    taken = [shapely.box(x - 3, y - 3, x + 3, y + 3) for _, x, y in stations]
    graded = [(area, shape) for area, shape in drawn if area.grade is not None]
    labels = []
    for area, shape in sorted(graded, key=lambda pair: -(pair[0].grade or 0)):
        name = area.name if len(area.name) <= LONGEST_NAME else area.name[: LONGEST_NAME - 1] + "…"
        half = LETTER_WIDTH * size * max(len(name), len(area.figure)) / 2
        middle, _ = shapely.maximum_inscribed_circle(shape, 1).coords
        across, down = (
            (0, half / 2, -half / 2, half + 4, -half - 4),
            (0, 8, -8, size + 5, -size - 5),
        )
        for step in sorted(product(across, down), key=lambda step: math.hypot(*step)):
            x, y = np.add(middle, step).round(1).tolist()
            box = shapely.box(x - half, y - size, x + half, y + size)
            fits = half < x < WIDTH - half and shapely.contains_xy(shape, x, y)
            if fits and not any(box.intersects(other) for other in taken):
                taken.append(box)
                labels.append((x, y, name, area.figure, (area.grade or 0) >= FIRST_DARK_GRADE))
                break
    return labels
