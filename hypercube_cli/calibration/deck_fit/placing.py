"""The deck's units, sites and travel: each fleet at its stations, or at posts if it roves."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from hypercube_cli.calibration.deck_fit.dispatching import absent_share, first_due
from hypercube_cli.calibration.deck_fit.duty import Roster
from hypercube_cli.calibration.deck_fit.history import History
from hypercube_cli.calibration.deck_fit.network_fit import (
    Explained,
    best_on_streets,
    doubts,
    explained,
)
from hypercube_cli.calibration.deck_fit.observed_trips import observed_minutes
from hypercube_cli.calibration.deck_fit.routes import route_factors
from hypercube_cli.calibration.deck_fit.sites import Given, Sites
from hypercube_cli.calibration.deck_fit.stations import (
    Roads,
    fit_roads,
    fit_stations,
    posts,
    trips_of,
    unfitted_roads,
)
from hypercube_cli.calibration.deck_fit.streets import Network, streets_of
from hypercube_cli.util.arrays import Floats
from hypercube_cli.util.front_end import option
from hypercube_cli.util.text import rounded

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
    explained: list[Explained] = field(default_factory=list)  # by the network, and without it
    remarks: list[str] = field(default_factory=list)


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
    placing.travel = {"matrix": {"destinations": history.atoms.ids, "rows": rows}}
    placing.remarks.append(
        "The log has no coordinates, so travel is each unit's observed mean, and a guess for trips "
        "that it never made. The effect of moving or closing a station is then rough: give "
        f"{option('atoms')} with coordinates."
    )
    return placing


def place_on_the_map(
    history: History, rosters: list[Roster], given: Given, network: Network | None
) -> Placing:
    """The stationed fleet with the most runs gives the curve, and the first-due areas."""
    drawing = history.drawing
    assert drawing is not None
    placing, sites = Placing(np.ones(len(history.runs))), Sites(history, given)
    stationed = [roster for roster in rosters if roster.regulars]
    main = next(iter(stationed), None)
    roads, fleet_homes = _fit_travel(history, stationed, given, network, placing)
    is_timed = bool(roads.streets and roads.streets.is_timed)
    atoms = drawing.flat(drawing.xy)
    routes: dict[str, list[dict[str, Any]]] = {}
    for roster in rosters:
        ids = unit_ids(history, roster)
        if not roster.regulars:
            places = [history.atoms.ids[at] for at in _posts(history, roster, roads, atoms)]
        else:
            homes = fleet_homes[roster.kind]
            places = [sites.place_of(unit, home) for unit, home in homes.items()]
            for unit, home in homes.items():
                own = roster.rows[history.runs.unit.codes[roster.rows] == unit]
                placing.expected[own] = roads.minutes(home[None], history.miles[own])[0]
            placing.expected[
                roster.rows[np.isin(history.runs.unit.codes[roster.rows], roster.reserves)]
            ] = np.nan
            # The deck keeps a network's own times, and leaves their scale to the speed factor.
            measure = roads.miles if is_timed else roads.minutes
            minutes = measure(np.array(list(homes.values())), atoms)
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
    placing.sites = sites.rows
    placing.travel = {"coordinates": drawing.unit} | ({"crs": drawing.crs} if drawing.crs else {})
    placing.travel |= roads.streets.travel if roads.streets else {"metric": roads.metric}
    if not is_timed:
        placing.travel["curve"] = {key: rounded(value) for key, value in vars(roads.curve).items()}
    if overrides := [row for rows in routes.values() for row in rows]:
        placing.travel["overrides"] = overrides
    placing.remarks += sites.remarks()
    if not roads.is_fitted and not is_timed:
        placing.remarks.append(
            "Too few runs from stations have travel times, so the curve is Walker's average one."
        )
    return placing


def _fit_travel(
    history: History,
    stationed: list[Roster],
    given: Given,
    network: Network | None,
    placing: Placing,
) -> tuple[Roads, dict[str, dict[int, Floats]]]:
    """The roads, from the first fleet, and by kind each unit's station on the plane."""
    drawing = history.drawing
    assert drawing is not None
    known = {unit: drawing.flat(point[None])[0] for unit, point in given.of_unit.items()}
    choices = drawing.flat(np.array(list(given.listed.values()))) if given.listed else None
    fleets = {roster.kind: trips_of(history, roster, choices) for roster in stationed}
    main = next(iter(fleets), None)
    plain, homes = unfitted_roads(None), {}
    for kind, fleet in fleets.items():
        if kind == main:
            plain, homes[kind] = fit_roads(fleet, known)
        else:
            homes[kind] = fit_stations(plain, fleet, known)
    if network is None:
        return plain, homes
    estimates = [history.in_log_units(home) for own in homes.values() for home in own.values()]
    stations = [*given.of_unit.values(), *given.listed.values(), *estimates]
    ways = streets_of(network, history, stations)
    roads, snapped = unfitted_roads(ways[0]), {}
    for kind, fleet in fleets.items():
        if kind == main:
            roads, snapped[kind], rows = best_on_streets(ways, fleet, homes[kind], known)
            placing.explained = rows and [*rows, explained(plain, fleet, homes[kind])]
        else:
            snapped[kind] = fit_stations(roads, fleet, known, homes[kind])
    if placing.explained:
        placing.remarks += doubts(placing.explained)
    else:
        placing.remarks.append(
            "Too few runs from stations have travel times to judge the network by."
        )
    return roads, snapped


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
        if place not in routes and place not in history.atoms.ids:
            routes[place] = [
                {"from": place, "to": history.atoms.ids[at], "minutes": rounded(own[at], 3)}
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
