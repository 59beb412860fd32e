"""Checks that the deck can give every travel time that the run will need."""

import math

import numpy as np

from hypercube_cli.deck.frame import deck_frame, place_rows
from hypercube_cli.deck.lookups import Names, starting_places
from hypercube_cli.deck.schema import CURVE
from hypercube_cli.deck.validate.matrix import check_matrix
from hypercube_cli.deck.validate.network import check_network
from hypercube_cli.inputs.diagnostics import Faults, check_known, quoted
from hypercube_cli.inputs.field_types import ParsedRecord, rows_of
from hypercube_cli.inputs.geometry import check_degrees
from hypercube_cli.inputs.source import Location
from hypercube_cli.model.frames import DEGREES
from hypercube_cli.model.speed import MILES_PER
from hypercube_cli.reference_systems import by_file, known_frame
from hypercube_cli.util.text import listed

PACES = ("speed_mph", "speed_kmh", "curve")
# Published constants are rounded, so the two pieces of a curve never meet exactly.
CURVE_GAP = 0.05


def check_travel(deck: ParsedRecord, names: Names, faults: Faults) -> None:
    """Report whatever `travel` lacks to time the trips: speeds, coordinates, edges or pairs."""
    travel = deck["travel"]
    if travel is None:
        return
    _check_pace(travel, faults)
    policy = (deck.get("dispatch") or {}).get("policy")
    needers = [*rows_of(deck, "atoms"), *rows_of(deck, "sites")]
    if travel.get("network"):
        check_network(travel, next((key for key in PACES if key in travel), None), faults)
    if deck["atoms"] is None and "coordinates" not in travel:
        pass  # the atoms' file, which was refused, may have stated their reference system
    elif not travel.keys() & {"matrix", "network"}:
        _check_coordinates(travel, needers, "travel has no matrix", faults)
    elif travel.get("network") and _is_snapped(travel):
        _check_coordinates(travel, needers, "places are snapped to the network", faults)
    elif policy in ("SCM", "MCM") and names.atoms is not None:
        why, cure = f"policy {policy} works from coordinates", "use ESCM or EMCM"
        _check_placed(deck, names, deck["dispatch"].at("policy"), why, cure, faults)
    elif travel.get("pace") and travel.get("matrix") and names.atoms is not None:
        why, cure = "pace is laid out by coordinates", "remove pace"
        _check_placed(deck, names, travel.at("pace"), why, cure, faults)
    if travel.get("pace"):
        _check_surface(travel, faults)
    if travel.get("coordinates") == "lonlat":
        check_degrees([*needers, *rows_of(travel, "pace")], faults)
    elif travel.get("crs"):
        _check_on_earth(deck, faults)
    seen: dict[tuple[str, str], ParsedRecord] = {}
    for override in rows_of(travel, "overrides"):
        pair = override["from"], override["to"]
        for end in pair:
            check_known([end], "atom or site", names.places, faults)
        if None not in pair and seen.setdefault(pair, override) is not override:
            faults.duplicate(override["to"], seen[pair].location, "override to")
    if travel.get("intra_factor"):
        for atom in rows_of(deck, "atoms"):
            if not atom.keys() & {"area", "outline", "intra_minutes"}:
                problem = f"atom {quoted(atom['id'] or '')} has no area, which intra_factor needs"
                faults.error(atom.location, problem, "Give it an area, or intra_minutes.")
    if travel.get("matrix") and names.atoms and names.places:
        check_matrix(deck, names, seen.keys(), faults)


def _check_pace(travel: ParsedRecord, faults: Faults) -> None:
    for group in (PACES, ("matrix", "network"), ("patrol_speed_mph", "patrol_speed_kmh")):
        given = [key for key in group if key in travel]
        if len(given) > 1:
            faults.error(travel.at(given[1]), f"travel has {' and '.join(given)}", "Keep one.")
    given = [key for key in PACES if key in travel]
    matrix = travel.get("matrix")
    distances = matrix.unit in MILES_PER if matrix else not travel.keys() & {"matrix", "network"}
    if not given and (distances or travel.get("intra_factor")):
        problem = "travel has nothing to turn distance into time"
        cure = "Add speed_mph, speed_kmh or curve."
        faults.error(
            travel.location, problem, cure if matrix else f"{cure} Or give a matrix.", keys=PACES
        )
    elif given and matrix and not distances and "intra_factor" not in travel:
        faults.warn(
            travel.at(given[0]),
            f"the matrix holds {matrix.unit}, so {given[0]} does not change its times",
            "If the matrix holds distances, give its `unit:`.",
        )
    elif given and (matrix or "network" in travel) and isinstance(travel[given[0]], list):
        problem = "two speeds need travel from coordinates, which has directions"
        faults.error(travel.at(given[0]), problem, "Give one speed.")
    curve = travel.get("curve")
    if curve is not None and curve.keys() != CURVE.fields.keys():
        faults.error(travel.at("curve"), "the curve is not complete", "Give c, d, a and b.")
    elif curve and None not in curve.values():
        short, long = curve["c"] * math.sqrt(curve["d"]), curve["a"] + curve["b"] * curve["d"]
        problem = f"at {curve['d']:g} miles the curve jumps from {short:.3g} to {long:.3g} minutes"
        if long < 0:
            faults.error(travel.at("curve"), problem, "Correct a, b or d.")
        elif curve["d"] and abs(short - long) > CURVE_GAP * short:
            faults.warn(travel.at("curve"), problem, "Check that c·√d is close to a + b·d.")


def _check_coordinates(
    travel: ParsedRecord, places: list[ParsedRecord], why: str, faults: Faults
) -> None:
    if "coordinates" not in travel:
        problem = f"{why}, so it needs the unit of the coordinates"
        cure = "Add `coordinates:` mile, km, m, ft, 100ft or lonlat."
        faults.error(travel.location, problem, cure, keys=["coordinates"])
    lacking = [place for place in places if "x" not in place or "y" not in place]
    if len(lacking) == len(places) > 1:
        problem = f"{why}, so every atom needs x and y, and none has both"
        cure = "Add them, or name their headers with `columns: {x: HEADER, y: HEADER}`."
        faults.error(places[0].location, problem, cure, keys=["x", "y"])
        return
    for place in lacking:
        missing = " and ".join(axis for axis in "xy" if axis not in place)
        problem = f"{quoted(place['id'] or '')} has no {missing}"
        where = (
            place.location
            if place.location.column or place.location.source.keyed
            else place.location._replace(field=missing[0])
        )
        faults.error(where, problem, f"Give both x and y, since {why}.", keys=["x", "y"])


def _is_snapped(travel: ParsedRecord) -> bool:
    edges = travel["network"]["edges"]
    return bool(edges.needs_coordinates or (edges.is_drawn and "pace" in travel))


def _check_surface(travel: ParsedRecord, faults: Faults) -> None:
    if travel.get("network") and not travel["network"]["edges"].is_drawn:
        cure = "Add `nodes:` with their coordinates, or remove pace."
        faults.error(travel.at("pace"), "pace needs to know where the roads lie", cure)
    seen: dict[tuple[float, float], ParsedRecord] = {}
    for row in rows_of(travel, "pace"):
        point = row["x"], row["y"]
        if None not in point and seen.setdefault(point, row)["factor"] != row["factor"]:
            problem = f"this point already has another factor, at {seen[point].location}"
            faults.error(row.location, problem, "Keep one of the two rows.")


def _check_placed(
    deck: ParsedRecord, names: Names, key: Location, why: str, cure: str, faults: Faults
) -> None:
    """Report atoms and units' places without the coordinates that the key at `key` needs."""
    atoms, sites = names.atoms or {}, names.sites or {}
    if not any("x" in atom for atom in atoms.values()):
        faults.error(key, f"{why}, and the atoms have none", f"Give the atoms x and y, or {cure}.")
        return
    used = [id for id in starting_places(names) if id not in atoms]
    if bare := [id for id in used if id not in sites]:
        problem = f"{why}, and these places have none: {listed(bare)}"
        faults.error(key, problem, "List them under `sites:`.")
    needers = [*atoms.values(), *(sites[id] for id in used if id in sites)]
    _check_coordinates(deck["travel"], needers, why, faults)


def _check_on_earth(deck: ParsedRecord, faults: Faults) -> None:
    travel = deck["travel"]
    if known_frame(travel["crs"], travel.at("crs"), Faults()) is None:
        return
    frame = deck_frame(travel)
    for places in by_file(place_rows(deck)) if frame.is_on_earth else ():
        for at in np.flatnonzero(np.isinf(frame.restated(places.points, DEGREES)).any(axis=1)):
            problem = f"these coordinates do not fit {frame.name}"
            faults.error(places.rows[at].location, problem, "Check them, and `travel.crs`.")
