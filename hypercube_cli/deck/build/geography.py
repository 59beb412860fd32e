"""A checked deck's atoms, sites and travel as a Geography."""

from typing import Any

import numpy as np

from hypercube_cli.deck.build.roads import build_roads
from hypercube_cli.deck.frame import deck_frame
from hypercube_cli.deck.lookups import Names, has_atom_rows
from hypercube_cli.deck.travel.matrix import MatrixData
from hypercube_cli.inputs.diagnostics import Faults
from hypercube_cli.inputs.field_types import ParsedRecord
from hypercube_cli.model.geography import Geography
from hypercube_cli.model.roads import Roads
from hypercube_cli.model.shapes import Drawing
from hypercube_cli.model.speed import MILES_PER, MINUTES_PER, Curve, Pace, Speed
from hypercube_cli.model.stand_ins import are_needed, are_needed_on_surface, stand_ins
from hypercube_cli.model.surface import Surface
from hypercube_cli.model.travel import Matrix, Plane, Routes, Travel
from hypercube_cli.util.arrays import Floats, Ints, shares


def build_geography(deck: ParsedRecord, names: Names, faults: Faults) -> Geography:
    """Return the deck's places, their shares of the calls, and the travel between them.

    Distances become miles and times become minutes. The deck must have passed `check_deck`.
    """
    assert names.atoms is not None
    assert names.sites is not None
    assert names.places is not None
    travel, atoms = deck["travel"], list(names.atoms.values())
    place_ids = tuple(names.places)
    given = names.atoms | names.sites
    xy = np.stack([column([given.get(id, {}) for id in place_ids], axis) for axis in "xy"], axis=1)
    pace = pace_of(travel)
    drawing = plane = surface = None
    if not np.isnan(xy[: len(atoms)]).any():
        outlines = tuple(str(atom["outline"]) if "outline" in atom else None for atom in atoms)
        frame = deck_frame(travel)
        drawing = Drawing(xy, frame.unit, frame.crs, outlines)
    if drawing and drawing.unit:
        surface = _surface(travel["pace"], drawing) if "pace" in travel else None
        plane = Plane(
            xy_miles=drawing.flat(xy),
            metric=travel.get("metric", "rectilinear"),
            factor=travel.get("factor", 1.0),
            pace=pace,
            surface=surface,
        )
    routes: Routes | None = plane
    atom_to_atom = True
    if "matrix" in travel:
        routes = _matrix(travel["matrix"], place_ids, len(atoms), pace, plane)
        callers = [id for id, atom in names.atoms.items() if atom["calls"]]
        atom_to_atom = has_atom_rows(travel["matrix"], callers)
    square_miles = column(atoms, "area")
    if travel.get("area_unit") == "sq_km":
        square_miles = square_miles * MILES_PER["km"] ** 2
    if drawing and drawing.unit and any(drawing.outlines):
        enclosed = [np.nan if shape is None else shape.area for shape in drawing.flat_outlines]
        square_miles = np.where(np.isnan(square_miles), enclosed, square_miles)
    if network := travel.get("network"):
        routes = build_roads(network, place_ids, drawing, pace, faults, surface)
    assert routes is not None
    intra_miles = None
    if travel.get("intra_factor") and pace:
        intra_miles = travel["intra_factor"] * np.sqrt(square_miles)
    access = np.nan_to_num(column([given.get(id, {}) for id in place_ids], "access_minutes"))
    intra = _intra_minutes(atoms, intra_miles, pace, plane, access)
    replaced = _replaced(travel, intra, place_ids)
    return Geography(
        place_ids=place_ids,
        call_share=shares(column(atoms, "calls")),
        travel=Travel(routes, replaced, intra_miles, access if access.any() else None),
        plane=plane,
        drawing=drawing,
        stand_ins=_stand_ins(travel, routes, drawing, column(atoms, "calls")),
        atom_to_atom=atom_to_atom,
        square_miles=square_miles,
        street_miles=column(atoms, "street_miles"),
        serious_calls=column(atoms, "serious_calls"),
        regions=tuple(str(atom.get("region", "")) for atom in atoms),
        hazards=tuple(atom.get("hazard", False) for atom in atoms),
        patrol_mph=travel.get("patrol_speed_mph")
        or travel.get("patrol_speed_kmh", 0) * MILES_PER["km"]
        or None,
    )


def column(rows: list[Any], key: str) -> Floats:
    """Return each row's value of `key`, with NaN for a row that lacks it."""
    return np.array([row.get(key, np.nan) for row in rows], float)


def pace_of(travel: ParsedRecord) -> Pace | None:
    """Return what turns miles into minutes: the curve, or the speed in mph, or None if neither."""
    if "curve" in travel:
        return Curve(**travel["curve"])
    for key, miles in (("speed_mph", 1.0), ("speed_kmh", MILES_PER["km"])):
        if key in travel:
            east_west, north_south = np.broadcast_to(travel[key], 2) * miles
            return Speed(float(east_west), float(north_south))
    return None


def _surface(rows: list[ParsedRecord], drawing: Drawing) -> Surface:
    xy = np.stack([column(rows, axis) for axis in "xy"], axis=1)
    reach = drawing.flat(drawing.xy[~drawing.strays])
    return Surface(drawing.flat(xy), column(rows, "factor"), reach)


def _stand_ins(
    travel: ParsedRecord, routes: Routes, drawing: Drawing | None, calls: Floats
) -> Ints | None:
    """Return [place]: the place that stands in for it as an origin. A site stands for itself.

    The result is None unless the trips from every atom would take too long to find.
    """
    callers = int(np.count_nonzero(calls))
    if isinstance(routes, Roads):
        is_large = are_needed(callers, routes.paths.graph.nnz)
        is_large &= not travel["network"].get("all_pairs")
    else:
        is_large = "pace" in travel and are_needed_on_surface(callers, len(calls))
    if not is_large or drawing is None:
        return None
    atoms = stand_ins(drawing.flat(drawing.xy[: len(calls)]), calls)
    return np.r_[atoms, np.arange(len(calls), len(drawing.xy))]


def _matrix(
    data: MatrixData,
    place_ids: tuple[str, ...],
    atom_count: int,
    pace: Pace | None,
    plane: Plane | None,
) -> Matrix:
    return Matrix(
        values=data.values,
        scale=(MILES_PER | MINUTES_PER)[data.unit],
        row_of=np.array([data.origins.get(id, -1) for id in place_ids]),
        column_of=np.array([data.destinations.get(id, -1) for id in place_ids]),
        pace=pace if data.unit in MILES_PER else None,
        missing=data.missing,
        atom_count=atom_count,
        plane=plane,
    )


def _intra_minutes(
    atoms: list[ParsedRecord],
    intra_miles: Floats | None,
    pace: Pace | None,
    plane: Plane | None,
    access: Floats,
) -> Floats:
    """Return [atom]: its `intra_minutes`, or else the trip by the √area rule, or else NaN."""
    stated = column(atoms, "intra_minutes")
    if intra_miles is None or pace is None:
        return stated
    by_area = pace.minutes(intra_miles)
    if plane and plane.surface:
        xy = plane.xy_miles[: len(atoms)]
        by_area *= plane.surface.along(xy, xy)
    return np.where(np.isnan(stated), by_area + access[: len(atoms)], stated)


def _replaced(
    travel: ParsedRecord, intra: Floats, place_ids: tuple[str, ...]
) -> dict[int, dict[int, float]]:
    """Return the minutes that replace computed travel, by origin and then by destination.

    `overrides` win over `intra`, the minutes within each atom.
    """
    replaced = {int(at): {int(at): float(intra[at])} for at in np.flatnonzero(~np.isnan(intra))}
    if overrides := travel.get("overrides"):
        index = {id: at for at, id in enumerate(place_ids)}
        for pair in overrides:
            replaced.setdefault(index[pair["from"]], {})[index[pair["to"]]] = pair["minutes"]
    return replaced
