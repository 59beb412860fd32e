"""The deck's units, sites and travel: each fleet at its stations, or at posts if it roves."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from hypercube_cli.calibration.deck_fit.dispatching import absent_share, first_due
from hypercube_cli.calibration.deck_fit.duty import Roster
from hypercube_cli.calibration.deck_fit.history import History
from hypercube_cli.calibration.deck_fit.observed_trips import observed_minutes
from hypercube_cli.calibration.deck_fit.routes import route_factors
from hypercube_cli.calibration.deck_fit.stations import (
    Roads,
    Station,
    Stations,
    fit_roads,
    fit_stations,
    posts,
    trips_of,
)
from hypercube_cli.model.speed import AVERAGE_CURVE
from hypercube_cli.util.arrays import Floats
from hypercube_cli.util.front_end import option
from hypercube_cli.util.text import listed, rounded

# A given station is astray if it is this far from every call, in miles and in widths of the region.
STRAY_MILES, STRAY_WIDTHS = 30, 2
# The log's first-due areas are written if so many calls have a first-due unit that is not nearest.
OTHER_FIRST_DUE = 0.03
MOST_POST_CHOICES = 1500
NEAR_STATIONS, LEAST_CHANGE = 6, 0.02


@dataclass
class Placing:
    expected: Floats  # [run]: its trip by distance alone; 1 where distance is not known
    travel: dict[str, Any] = field(default_factory=dict)
    units: list[dict[str, Any]] = field(default_factory=list)
    sites: list[dict[str, Any]] = field(default_factory=list)
    districts: list[str] = field(default_factory=list)  # [atom], if they are first-due areas
    absence: dict[str, float] = field(default_factory=dict)  # by kind
    remarks: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Given:
    """Stations as points in the drawing's frame."""

    of_unit: dict[int, Floats] = field(default_factory=dict)  # by the log's unit code
    listed: dict[str, Floats] = field(default_factory=dict)  # by name


def given_points(
    history: History, stations: Stations, centres: Mapping[str, Floats], remarks: list[str]
) -> Given:
    """`centres` are those of the atoms that a station may name."""
    drawing, units, given = history.drawing, history.runs.unit.names, Given()
    assert drawing is not None
    scenes = drawing.flat(drawing.xy)
    limit = max(STRAY_MILES, STRAY_WIDTHS * np.ptp(scenes, axis=0).max())

    def point_of(station: Station) -> Floats:
        return centres[station] if isinstance(station, str) else np.array(station, float)

    def miles_off(point: Floats) -> float:
        return float(np.hypot(*(scenes - drawing.flat(point[None])).T).min())

    for code, id in enumerate(units):
        if id not in stations.of_unit:
            continue
        point = point_of(stations.of_unit[id])
        if (away := miles_off(point)) <= limit:
            given.of_unit[code] = point
        else:
            distance = f"{away:,.0f} miles" if np.isfinite(away) else "far"
            remarks.append(
                f"The station given for {id} is {distance} from the nearest call, so it is "
                "estimated instead. Check its x and y."
            )
    if unknown := [id for id in stations.of_unit if id not in units]:
        remarks.append(
            f"These units have a station but no runs, and are left out: {listed(unknown)}."
        )
    points = {name: point_of(station) for name, station in stations.listed.items()}
    given.listed.update({name: at for name, at in points.items() if miles_off(at) <= limit})
    if far := [name for name in points if name not in given.listed]:
        remarks.append(
            f"These stations are far from every call, and are left out: {listed(far)}. "
            "Check their x and y."
        )
    return given


def unit_ids(history: History, roster: Roster) -> list[str]:
    names = history.runs.unit.names
    return [names[code] for code in roster.regulars] or [
        f"{roster.kind} post {number + 1}" for number in range(roster.size)
    ]


def place_by_observed_trips(history: History, rosters: list[Roster]) -> Placing:
    placing, rows = Placing(np.ones(len(history.runs))), {}
    for roster in rosters:
        for id, minutes in zip(
            unit_ids(history, roster), observed_minutes(history, roster), strict=True
        ):
            placing.units.append({"id": id, "kind": roster.kind, "at": f"{id} station"})
            rows[f"{id} station"] = minutes.round(3).tolist()
    placing.travel = {"matrix": {"destinations": history.atom_ids, "rows": rows}}
    placing.remarks.append(
        "The log has no coordinates, so travel is each unit's observed mean, and a guess for trips "
        "that it never made. The effect of moving or closing a station is then rough: give "
        f"{option('atoms')} with coordinates."
    )
    return placing


def place_on_the_map(history: History, rosters: list[Roster], given: Given) -> Placing:
    """The stationed fleet with the most runs gives the curve, and the first-due areas."""
    drawing = history.drawing
    assert drawing is not None
    known = {unit: drawing.flat(point[None])[0] for unit, point in given.of_unit.items()}
    choices = drawing.flat(np.array(list(given.listed.values()))) if given.listed else None
    placing, roads = Placing(np.ones(len(history.runs))), Roads("rectilinear", AVERAGE_CURVE)
    main = next((roster for roster in rosters if roster.regulars), None)
    atoms, guessed, matched = drawing.flat(drawing.xy), [], []
    site_at = dict(zip(map(tuple, drawing.xy.tolist()), history.atom_ids, strict=True))
    routes: dict[str, list[dict[str, Any]]] = {}
    if main:
        roads, main_homes = fit_roads(trips_of(history, main, choices), known)
    for roster in rosters:
        ids = unit_ids(history, roster)
        if not roster.regulars:
            places = [history.atom_ids[at] for at in _posts(history, roster, roads, atoms)]
        else:
            homes = (
                main_homes
                if roster is main
                else fit_stations(roads, trips_of(history, roster, choices), known)
            )
            places = []
            for id, (unit, home) in zip(ids, homes.items(), strict=True):
                name, point = f"{id} station", given.of_unit.get(unit)
                if point is None and choices is not None:
                    chosen = int(np.hypot(*(choices - home).T).argmin())
                    label, point = list(given.listed.items())[chosen]
                    name = f"station {label}" if label in history.atom_ids else label
                    matched.append(f"{id} at {label}")
                elif point is None:
                    point = history.in_log_units(home).round(6)
                    guessed.append(id)
                x, y = point.tolist()
                if (x, y) not in site_at:
                    placing.sites.append({"id": site_at.setdefault((x, y), name), "x": x, "y": y})
                places.append(site_at[x, y])
                own = roster.rows[history.runs.unit.codes[roster.rows] == unit]
                placing.expected[own] = roads.minutes(home[None], history.miles[own])[0]
            placing.expected[
                roster.rows[np.isin(history.runs.unit.codes[roster.rows], roster.reserves)]
            ] = np.nan
            minutes = roads.minutes(np.array(list(homes.values())), atoms)
            if (factors := route_factors(history, roster, placing.expected)) is not None:
                minutes *= factors
                _add_routes(routes, history, places, minutes, factors)
            if roster is main:
                main_minutes = minutes
            placing.absence[roster.kind] = absent_share(history, roster, roads, homes)
        placing.units += [
            {"id": id, "kind": roster.kind, "at": at} for id, at in zip(ids, places, strict=True)
        ]
    if main:
        _add_first_due_areas(placing, history, main, main_minutes)
    curve = {key: rounded(value) for key, value in vars(roads.curve).items()}
    placing.travel = {"coordinates": drawing.unit} | ({"crs": drawing.crs} if drawing.crs else {})
    placing.travel |= {"metric": roads.metric, "curve": curve}
    if overrides := [row for rows in routes.values() for row in rows]:
        placing.travel["overrides"] = overrides
    if matched:
        placing.remarks.append(
            "The stations' file names no unit of the log, so each unit is put at the station that "
            f"best explains its runs: {listed(matched, len(matched))}. Check them, or give the "
            "file a column `unit` that lists each station's units."
        )
    if guessed:
        cure = "add them to" if given.of_unit else "give"
        placing.remarks.append(
            f"The stations of {listed(guessed)} are estimated from their runs. "
            f"Check them, or {cure} {option('stations')}."
        )
    if not roads.is_fitted:
        placing.remarks.append(
            "Too few runs from stations have travel times, so the curve is Walker's average one."
        )
    return placing


def _add_routes(
    routes: dict[str, list[dict[str, Any]]],
    history: History,
    places: list[str],
    minutes: Floats,
    factors: Floats,
) -> None:
    """For the few stations nearest each atom. Of units that share a station, the first speaks."""
    is_near = minutes <= np.sort(minutes, axis=0)[:NEAR_STATIONS][-1]
    for place, own, kept in zip(
        places, minutes, is_near & (np.abs(factors - 1) >= LEAST_CHANGE), strict=True
    ):
        if place not in routes and place not in history.atom_ids:
            routes[place] = [
                {"from": place, "to": history.atom_ids[at], "minutes": rounded(own[at], 3)}
                for at in np.flatnonzero(kept)
            ]


def _posts(history: History, roster: Roster, roads: Roads, atoms: Floats) -> list[int]:
    placed = history.atom[roster.rows]
    calls = np.bincount(placed[placed >= 0], minlength=len(atoms)).astype(float)
    choices = np.argsort(-calls, kind="stable")[:MOST_POST_CHOICES]
    return choices[posts(roads, atoms[choices], calls[choices], roster.size)].tolist()


def _add_first_due_areas(placing: Placing, history: History, main: Roster, minutes: Floats) -> None:
    due, placed = first_due(history, main, minutes), history.atom[main.rows]
    is_further = minutes[due, np.arange(len(due))] > minutes.min(axis=0) + 1e-9
    if is_further[placed[placed >= 0]].sum() < OTHER_FIRST_DUE * len(placed):
        return
    ids = unit_ids(history, main)
    placing.districts = [ids[at] for at in due]
    for unit in placing.units:
        unit["district"] = unit["id"] if unit["id"] in placing.districts else "none"
