"""A checked deck's atoms, sites and travel as a Geography."""

from dataclasses import replace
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

Pairs = dict[int, dict[int, float]]  # minutes, by origin and then by destination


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
        drawing = Drawing(xy, frame.unit, frame.crs, outlines, centres_on_atoms="pace" in travel)
    if drawing and drawing.unit:
        surface = _surface(travel["pace"], drawing) if "pace" in travel else None
        plane = Plane(
            xy_miles=drawing.flat(xy),
            metric=travel.get("metric", "rectilinear"),
            factor=travel.get("factor", 1.0),
            pace=pace,
        )
    routes: Routes | None = plane
    atom_to_atom = True
    if "matrix" in travel:
        routes = _matrix(travel["matrix"], place_ids, len(atoms), pace)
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
    intra = column(atoms, "intra_minutes")
    if intra_miles is not None and pace:
        by_area = pace.minutes(intra_miles)
        if plane and surface:
            by_area *= surface.along(plane.xy_miles, plane.xy_miles)[: len(atoms)]
        intra = np.where(np.isnan(intra), by_area + access[: len(atoms)], intra)
    overrides = _overrides(travel, place_ids, xy, len(atoms))
    trips = Travel(
        routes, _replaced(intra, overrides), intra_miles, access if access.any() else None
    )
    if plane and surface and not network:
        trips = replace(trips, surface=surface, xy_miles=plane.xy_miles)
    return Geography(
        place_ids=place_ids,
        call_share=shares(column(atoms, "calls")),
        travel=trips,
        surface=surface,
        route_error=travel.get("route_error"),
        counted_calls=float(column(atoms, "calls").sum()),
        overridden=frozenset(overrides),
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
    held = np.flatnonzero(~drawing.strays & ~np.isnan(drawing.xy).any(axis=1))
    reach = drawing.flat(drawing.xy[held])
    atoms = reach[held < len(drawing.outlines)]
    return Surface(drawing.flat(xy), column(rows, "factor"), reach, core=atoms)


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
    data: MatrixData, place_ids: tuple[str, ...], atom_count: int, pace: Pace | None
) -> Matrix:
    return Matrix(
        values=data.values,
        scale=(MILES_PER | MINUTES_PER)[data.unit],
        row_of=np.array([data.origins.get(id, -1) for id in place_ids]),
        column_of=np.array([data.destinations.get(id, -1) for id in place_ids]),
        pace=pace if data.unit in MILES_PER else None,
        missing=data.missing,
        atom_count=atom_count,
    )


def _replaced(intra: Floats, overrides: Pairs) -> Pairs:
    """Return the minutes that replace computed travel. An override wins over `intra` [atom]."""
    replaced = {int(at): {int(at): float(intra[at])} for at in np.flatnonzero(~np.isnan(intra))}
    for origin, minutes in overrides.items():
        replaced.setdefault(origin, {}).update(minutes)
    return replaced


def _overrides(
    travel: ParsedRecord, place_ids: tuple[str, ...], xy: Floats, atom_count: int
) -> Pairs:
    """Return the deck's overrides, with those that sites take from a place at the same point.

    A site takes those from such a place, and those to such a site, where it has none of its own. A
    matrix gives every site times of its own.
    """
    if not travel.get("overrides"):
        return {}
    index = {id: at for at, id in enumerate(place_ids)}
    points = list(map(tuple, xy.tolist()))
    sites = () if "matrix" in travel else range(atom_count, len(place_ids))

    def twins(holders: set[int]) -> list[tuple[int, int]]:
        holder_at = {points[at]: at for at in sorted(holders, reverse=True)}
        bare = (at for at in sites if at not in holders and points[at] in holder_at)
        return [(at, holder_at[points[at]]) for at in bare]

    pairs: Pairs = {}
    for row in travel["overrides"]:
        pairs.setdefault(index[row["from"]], {})[index[row["to"]]] = row["minutes"]
    for site, twin in twins({to for row in pairs.values() for to in row if to >= atom_count}):
        for row in pairs.values():
            if twin in row:
                row[site] = row[twin]
    return pairs | {site: pairs[twin] for site, twin in twins(set(pairs))}
