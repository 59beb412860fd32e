"""Places that are probably not where their coordinates put them."""

import numpy as np

from hypercube_cli.deck.frame import place_rows
from hypercube_cli.inputs.diagnostics import MOST_OF_A_KIND, Faults, quoted
from hypercube_cli.inputs.field_types import ParsedRecord
from hypercube_cli.model.frames import LONLAT, fit_degrees, frame_of, system
from hypercube_cli.model.shapes import Drawing
from hypercube_cli.model.strays import GAP_MILES, on_globe
from hypercube_cli.util.arrays import Floats
from hypercube_cli.util.text import counted, listed

# Hardly a town lies beyond these latitudes. The longitudes of the Americas and of India do, so such
# a latitude suggests that x and y are swapped.
SOUTHMOST, NORTHMOST = -56, 72
# Cities do use a grid some way beyond the area that it was made for.
MARGIN_DEGREES = 10
SLIPS = {
    "Its x seems to have the wrong sign.": np.array([(-1, 0), (0, 1)]),
    "Its y seems to have the wrong sign.": np.array([(1, 0), (0, -1)]),
    "Its x and y seem to be swapped.": np.array([(0, 1), (1, 0)]),
}


def check_places(deck: ParsedRecord, drawing: Drawing, faults: Faults) -> None:
    """Warn of places far from the rest, and of a region outside its reference system's area.

    The latter is an error if `coordinates` also differs from the system's unit.
    """
    held = drawing.xy[~drawing.strays & ~np.isnan(drawing.xy).any(axis=1)]
    rows, strays = place_rows(deck), np.flatnonzero(drawing.strays)
    for at in strays[:MOST_OF_A_KIND]:
        _name_stray(rows[at], drawing.xy[at], held, drawing, faults)
    if len(others := strays[MOST_OF_A_KIND:]):
        problem = f"{counted(len(others), 'more place')} far from the region: "
        problem += listed(rows[at]["id"] for at in others)
        faults.warn(rows[others[0]].location, problem, "Correct them, or remove them.")
    if not drawing.frame.is_on_earth:
        return
    (longitude, latitude), *_ = drawing.degrees(held)
    where = f"longitude {longitude:.1f}, latitude {latitude:.1f}"
    if drawing.frame.crs:
        if not _is_in_area_of(drawing.frame.crs, longitude, latitude):
            problem = f"the region lands at {where}, where {drawing.frame.name} is not used"
            own_unit = frame_of(drawing.frame.crs).unit
            if own_unit and own_unit != drawing.unit:
                cure = f"The system is in {own_unit}. Check `coordinates: {drawing.unit}` and crs."
                faults.error(deck["travel"].at("coordinates"), problem, cure)
                faults.stop()
            cure = "Distances are measured there. Check the reference system."
            faults.warn(deck["travel"].at("crs"), problem, cure)
    elif not SOUTHMOST < latitude < NORTHMOST and fit_degrees(held[:, ::-1]):
        problem = f"the region lies near a pole, at {where}: x and y may be swapped"
        faults.warn(deck.at("atoms"), problem, "x is the longitude, and y the latitude.")


def _name_stray(
    row: ParsedRecord, xy: Floats, held: Floats, drawing: Drawing, faults: Faults
) -> None:
    def miles_off(point: Floats) -> float:
        points = np.vstack([point, held])
        miles = on_globe(points) if drawing.unit == LONLAT else drawing.flat(points)
        with np.errstate(invalid="ignore"):
            return float(np.linalg.norm(miles[1:] - miles[0], axis=1).min())

    likely = (hint for hint, slip in SLIPS.items() if miles_off(xy @ slip) < GAP_MILES)
    hint = next(likely, "") if xy.any() else "A place at 0,0 was usually never geocoded."
    x, y = xy
    problem = f"{quoted(row['id'])} lies far from the rest of the region, at {x:.8g}, {y:.8g}"
    effect = "Trips to its calls count in the averages. " if row.get("calls") else ""
    faults.warn(row.location, problem, f"{hint} {effect}Correct it, or remove it.".strip())


def _is_in_area_of(crs: str, longitude: float, latitude: float) -> bool:
    if (area := system(crs).area_of_use) is None:
        return True
    width = (area.east - area.west) % 360 or 360
    is_across = (longitude - area.west + MARGIN_DEGREES) % 360 <= width + 2 * MARGIN_DEGREES
    return is_across and area.south - MARGIN_DEGREES <= latitude <= area.north + MARGIN_DEGREES
