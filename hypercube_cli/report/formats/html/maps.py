"""A map's shapes, colours and labels, ready for the page's template."""

from collections.abc import Callable, Sequence
from itertools import compress, pairwise
from typing import Any

import numpy as np
import shapely
from matplotlib.ticker import MaxNLocator

from hypercube_cli.model.roads import Roads
from hypercube_cli.model.shapes import Drawing
from hypercube_cli.model.speed import MILES_PER
from hypercube_cli.model.study import NO_DISTRICT, Study
from hypercube_cli.report.document import Map, PlanMarks
from hypercube_cli.report.formats.html.road_paths import RoadPaths, road_paths
from hypercube_cli.util.arrays import Flags, Floats
from hypercube_cli.util.text import listed

WIDTH, MOST_HEIGHT, MARGIN = 520, 560, 16
# ColorBrewer's YlOrBr (Cynthia Brewer): it darkens steadily, so it survives colour blindness and a
# grey printer. Darker is always worse.
SHADES = ("#ffffe5", "#fff7bc", "#fee391", "#fec44f", "#fe9929", "#ec7014", "#cc4c02", "#8c2d04")
# Paul Tol's light scheme. Outlines and labels tell the districts apart as well.
DISTRICT_COLOURS = ("#77AADD", "#EEDD88", "#44BB99", "#FFAABB", "#99DDFF", "#EE8866", "#BBCC33")
BLANK = "#dddddd"
COVERAGE_BREAKS = np.array([0, 50, 75, 90, 95, 100.0])
# A miss may lie to either side, so its shades diverge (ColorBrewer's PuOr).
MISS_BREAKS = np.array([-100, -25, -10, 10, 25, 100.0])
MISS_SHADES = ("#5e3c99", "#b2abd2", "#f7f7f7", "#fdb863", "#e66101")
MOST_LABELS = 40
LONGEST_LABEL = 18
HATCH_PIXELS = 6

RoadsDrawn = dict[tuple[Any, ...], RoadPaths | None]  # by network and view


def shared_breaks(maps: Sequence[Map]) -> dict[str, Floats]:
    """Return the boundaries of the colour classes by measure, over all the maps that show it."""
    breaks: dict[str, Floats] = {"within_target": COVERAGE_BREAKS, "miss_percent": MISS_BREAKS}
    for key in {m.measure.key for m in maps if m.measure} - breaks.keys():
        values = np.concatenate(
            [
                np.asarray(m.values)[_atoms_shown(m.study)]
                for m in maps
                if m.measure and m.measure.key == key
            ]
        )
        low, high = np.nanquantile(values, [0, 0.99])
        locator = MaxNLocator(len(SHADES), steps=[1, 2, 2.5, 5, 10])
        breaks[key] = np.asarray(locator.tick_values(low, max(high, low * 1.01 + 0.1)))[
            : len(SHADES) + 1
        ]
    return breaks


def draw_map(picture: Map, breaks: dict[str, Floats], roads_drawn: RoadsDrawn) -> dict[str, Any]:
    """Return the SVG paths, markers and legend of a map, in pixels, for the page's template.

    `breaks` come from `shared_breaks`. `roads_drawn` is a cache for the whole page, so that its
    maps share one copy of the roads.
    """
    study, drawing = picture.study, picture.study.geography.drawing
    assert drawing is not None
    places = np.where(drawing.strays[:, None], np.nan, drawing.flat(drawing.xy))
    is_shown = _atoms_shown(study)
    stations = _stations(study, drawing, picture.kind)
    hospitals = {
        study.geography.place_ids[hospital.place]: places[hospital.place]
        for hospital in study.hospitals
        if not np.isnan(places[hospital.place]).any()
    }
    ground = np.where(is_shown, drawing.cells, None)
    bounds = shapely.total_bounds(ground).reshape(2, 2)
    corners = np.vstack([bounds, *stations, *hospitals.values()])
    on_page, scale, height = view_of(corners)
    cells = shapely.make_valid(shapely.transform(ground, on_page))
    routes, roads = study.geography.travel.routes, None
    if isinstance(routes, Roads) and routes.lines is not None:
        view = (routes, *corners.min(axis=0), *corners.max(axis=0))
        if view not in roads_drawn:
            roads_drawn[view] = road_paths(on_page(routes.lines), routes.is_major, (WIDTH, height))
        roads = roads_drawn[view]
    fills, legend = _colours(picture, breaks)
    notes = [f"{study.labels.atom.capitalize()} {id}" for id in study.geography.atom_ids]
    if picture.measure:
        shown = f"{{}}: {{:.{picture.measure.decimals}f}} {picture.measure.label}"
        notes = [shown.format(*pair) for pair in zip(notes, picture.values, strict=True)]
    # Growing and shrinking closes the hairline gaps between neighbouring cells.
    borders = [
        shapely.union_all(cells[d.atoms]).buffer(0.2).buffer(-0.2, join_style="mitre")
        for d in study.districts
        if picture.kind is None
    ]
    markers = _markers({tuple(on_page(np.array(at))): ids for at, ids in stations.items()})
    return {
        "title": picture.title,
        "width": WIDTH,
        "height": round(height + 22),
        "atoms": list(compress(zip(map(path_of, cells), fills, notes, strict=True), is_shown)),
        "roads": roads,
        "road_credit": routes.credit if isinstance(routes, Roads) else "",
        "strays": listed(list(compress(study.geography.place_ids, drawing.strays))),
        "borders": [path_of(border) for border in borders],
        "stations": markers,
        "plan": picture.plan and _plan_marks(picture.plan, study, cells, borders, markers),
        "hospitals": [(id, *on_page(at).round(1).tolist()) for id, at in hospitals.items()],
        "legend": legend,
        "unit": picture.measure.label if picture.measure else "",
        "scale": scale_bar(scale, drawing.unit),
        "labels": study.labels,
        "from_points": not all(drawing.outlines),
    }


def view_of(corners: Floats) -> tuple[Callable[[Floats], Floats], float, float]:
    """Return a function from points to pixels under which all of `corners` fit on the map.

    Also returns its scale, in pixels for one unit of the points, and the map's height in pixels.
    """
    low, high = corners.min(axis=0), corners.max(axis=0)
    scale = min((np.array([WIDTH, MOST_HEIGHT]) - 2 * MARGIN) / (high - low))
    _, north_south = high - low
    height = north_south * scale + 2 * MARGIN
    centre = np.array([WIDTH, height]) / 2

    def on_page(points: Floats) -> Floats:
        return (points - (low + high) / 2) * (scale, -scale) + centre

    return on_page, scale, height


def _atoms_shown(study: Study) -> Flags:
    drawing = study.geography.drawing
    assert drawing is not None
    return ~drawing.strays[: study.geography.atom_count]


def _colours(picture: Map, breaks: dict[str, Floats]) -> tuple[list[str], list[tuple[str, str]]]:
    study = picture.study
    if picture.measure is None:
        ids = picture.plan.ids if picture.plan else [d.id for d in study.districts]
        in_turn = _district_colours(len(ids), picture.plan.touching if picture.plan else ())
        colours = [in_turn[ids.index(d.id)] for d in study.districts]
        fills = [BLANK if index == NO_DISTRICT else colours[index] for index in study.atom_district]
        legend = [(colour, d.id) for colour, d in zip(colours, study.districts, strict=True)]
        return fills, legend if len(legend) <= len(DISTRICT_COLOURS) else []
    edges = breaks[picture.measure.key]
    shades = [SHADES[round(at)] for at in np.linspace(0, len(SHADES) - 1, len(edges) - 1)]
    if picture.measure.key == "within_target":
        shades.reverse()
    if picture.measure.key == "miss_percent":
        shades = list(MISS_SHADES)
    classes = np.searchsorted(edges[1:-1], picture.values, side="right")
    fills = [
        BLANK if np.isnan(v) else shades[c] for v, c in zip(picture.values, classes, strict=True)
    ]
    dash = " to " if edges[0] < 0 else "–"
    names = [f"{a:g}{dash}{b:g}" for a, b in pairwise(edges)]
    if picture.measure.key != "within_target":
        names[-1] = f"{edges[-2]:g}+"
    return fills, list(zip(shades, names, strict=True))


def _district_colours(count: int, touching: Sequence[tuple[int, int]]) -> list[str]:
    """Return a colour for each district: the next in turn, skipping its neighbours' colours."""
    beside: list[set[int]] = [set() for _ in range(count)]
    for a, b in touching:
        beside[max(a, b)].add(min(a, b))
    colours: list[str] = []
    for district in range(count):
        turn = district % len(DISTRICT_COLOURS)
        taken = [colours[other] for other in beside[district]]
        colours.append(min(DISTRICT_COLOURS[turn:] + DISTRICT_COLOURS[:turn], key=taken.count))
    return colours


def _plan_marks(
    plan: PlanMarks, study: Study, cells: Any, borders: list[Any], markers: list[dict[str, Any]]
) -> dict[str, Any]:
    """The hatching of moved atoms, and each district's name where it has most room.

    The hatching is drawn as lines, which print even where backgrounds and patterns do not.
    """
    moved = shapely.union_all(shapely.buffer(cells[plan.moved], 0.2))
    reach = WIDTH + MOST_HEIGHT
    slants = shapely.multilinestrings([[(x, 0), (0, x)] for x in range(1, reach, HATCH_PIXELS)])
    strokes = [line.coords for line in shapely.get_parts(slants & moved) if line.length]
    dots = shapely.union_all([shapely.Point(m["x"], m["y"]).buffer(6) for m in markers])
    names = []
    for district, shape, figure in zip(study.districts, borders, plan.figures, strict=True):
        if not shape.is_empty:
            room = shape - dots or shape
            (x, y), _ = shapely.maximum_inscribed_circle(room, 0.5).coords
            names.append((round(x, 1), round(y, 1), district.id[:LONGEST_LABEL], figure))
    return {
        "moved": path_of(moved),
        "hatching": "".join("M{:.1f},{:.1f} {:.1f},{:.1f}".format(*s[0], *s[-1]) for s in strokes),
        "names": names,
        "figure_meaning": plan.figure_meaning,
        "moved_meaning": plan.moved_meaning,
    }


def _stations(
    study: Study, drawing: Drawing, kind: str | None
) -> dict[tuple[float, ...], list[str]]:
    """The units at each point; a patrolling unit stands at the centre of its patrol."""
    stations: dict[tuple[float, ...], list[str]] = {}
    for unit in study.units:
        centre = drawing.centre(dict(zip(unit.places, unit.shares, strict=True)))
        if not np.isnan(centre).any() and kind in (None, unit.kind):
            stations.setdefault(tuple(centre), []).append(unit.name or unit.id)
    return stations


def _markers(stations: dict[tuple[float, ...], list[str]]) -> list[dict[str, Any]]:
    """Each label takes the first side of its marker on which it covers nothing."""
    taken = [shapely.box(x - 7, y - 7, x + 7, y + 7) for x, y in stations]
    markers = []
    for (x, y), ids in stations.items():
        text = ", ".join(ids)
        label = text
        if len(text) > LONGEST_LABEL:
            label = f"{len(ids)} units" if len(ids) > 1 else text[: LONGEST_LABEL - 1] + "…"
        half, spot = 3.3 * len(label), None
        sides = ((half + 9, 0), (-half - 9, 0), (0, -15), (0, 15))
        for dx, dy in sides if len(stations) <= MOST_LABELS else ():
            box = shapely.box(x + dx - half, y + dy - 6, x + dx + half, y + dy + 6)
            if half < x + dx < WIDTH - half and not shapely.intersects(box, taken).any():
                taken.append(box)
                spot = (round(x + dx, 1), round(y + dy + 4, 1))
                break
        markers.append(
            {
                "x": round(x, 1),
                "y": round(y, 1),
                "units": text,
                "count": len(ids),
                "label": label,
                "spot": spot,
            }
        )
    return markers


def path_of(shape: Any) -> str:
    """Return a shape's polygons, which are in pixels, as the `d` attribute of an SVG path."""
    parts = shapely.get_parts(shapely.get_parts(shapely.simplify(shape, 0.15)))
    return "".join(
        "M" + " ".join(f"{x:.1f},{y:.1f}" for x, y in ring.coords[:-1]) + "Z"
        for ring in shapely.get_rings(parts)
    )


def scale_bar(pixels_per_mile: float, unit: str | None) -> tuple[float, str] | None:
    """Return a scale bar's length in pixels and its label; None if the deck has no unit."""
    if unit is None:
        return None
    name, pixels = (
        ("km", pixels_per_mile * MILES_PER["km"])
        if unit in ("km", "m", "lonlat")
        else ("mi", pixels_per_mile)
    )
    power = 10 ** np.floor(np.log10(WIDTH / 5 / pixels))
    length = max(step * power for step in (1, 2, 5) if step * power * pixels <= WIDTH / 4.9)
    return round(length * pixels, 1), f"{length:g} {name}"
