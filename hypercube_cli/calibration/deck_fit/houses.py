"""Which fleets wait at stations, where those are, and the ways that their units drive."""

from dataclasses import dataclass

import numpy as np

from hypercube_cli.calibration.deck_fit.duty import Roster
from hypercube_cli.calibration.deck_fit.history import History
from hypercube_cli.calibration.deck_fit.sites import Given
from hypercube_cli.calibration.travel.network_fit import Explained, best_on_streets, explained
from hypercube_cli.calibration.travel.stations import (
    Fleet,
    Homes,
    Mates,
    fit_stations,
    fit_ways,
    in_shared_houses,
    misplaced,
    scenes_of,
    stations_explain,
    unfitted_ways,
)
from hypercube_cli.calibration.travel.streets import Network, streets_of
from hypercube_cli.calibration.travel.ways import Ways
from hypercube_cli.logs.first_due import first_sent
from hypercube_cli.logs.roving import roves
from hypercube_cli.util.arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class Houses:
    """A crew is the units of one kind in one house."""

    ways: Ways
    homes: Floats  # [crew, 2], on the plane
    crew_of_unit: Ints  # [unit of the log], -1 for a reserve and for a unit that roves
    explained: list[Explained]  # by the network, and without it
    misplaced: dict[Mates, float]  # miles from a given station to where the trips seem to start


def stationed_fleets(history: History, rosters: list[Roster], given: Given) -> dict[str, Fleet]:
    """Return, by kind, the scenes of each fleet that waits at stations. The other fleets rove.

    A fleet waits if its stations are given, if its units each have their usual places, or if
    fixed places explain its trips. A list of stations that no such fleet could use holds the rest.
    """
    fleets = {roster.kind: _fleet_of(history, roster, given) for roster in rosters}

    def waits(roster: Roster) -> bool:
        fleet = fleets[roster.kind]
        if any(mates[0] in given.of_unit for mates in fleet):
            return True
        has_habits = roster.regulars and not roves(
            history.record, first_sent(history.record, (roster.code,))
        )
        return bool(has_habits) or stations_explain(fleet)

    stationed = {roster.kind: fleets[roster.kind] for roster in rosters if waits(roster)}
    return stationed or (fleets if given.choices else {})


def fit_houses(
    history: History, fleets: list[Fleet], given: Given, network: Network | None
) -> Houses:
    """Return the fleets' houses. The first fleet gives the plain curve that places them all."""
    drawing = history.drawing
    assert drawing is not None
    points = {unit: drawing.flat(point[None])[0] for unit, point in given.of_unit.items()}
    known = {mates: points[mates[0]] for fleet in fleets for mates in fleet if mates[0] in points}
    ways, homes = fit_ways(fleets[0], known) if fleets else (Ways(), {})
    for fleet in fleets[1:]:
        homes |= fit_stations(ways, fleet, known)
    rows: list[Explained] = []
    if network:
        plain, estimates = ways, dict(homes)
        stations = [*given.points.values(), *(drawing.unflat(at[None]) for at in homes.values())]
        streets = streets_of(network, drawing, history.xy, stations)
        ways = unfitted_ways(streets[0])
        if fleets:
            ways, homes, rows = best_on_streets(streets, fleets[0], estimates, known)
            rows = rows and [*rows, explained(plain, fleets[0], estimates)]
        for fleet in fleets[1:]:
            homes |= fit_stations(ways, fleet, known, estimates)
    homes = in_shared_houses(ways, fleets, homes, known)
    astray: dict[Mates, float] = {}
    for fleet in fleets:
        astray |= misplaced({m: fleet[m] for m in fleet if m in known or given.choices}, homes)
    return Houses(ways, *_crews(history, fleets, homes), rows, astray)


def _fleet_of(history: History, roster: Roster, given: Given) -> Fleet:
    """Units wait together if the log names one station for them.

    A pool's ids make too few runs to be placed one by one, unless there is a list to choose from.
    """
    assert history.drawing is not None
    unit, listed = history.runs.unit.codes, given.choices
    choices = history.drawing.flat(np.array(listed)) if listed else None
    together: dict[int | str | None, Mates] = {}
    for code in roster.regulars or np.unique(unit[roster.rows]).tolist():
        key = given.station_of.get(code, code if roster.regulars or listed else None)
        together[key] = (*together.get(key, ()), code)
    placed, fleet = roster.rows[history.atom[roster.rows] >= 0], {}
    for mates in together.values():
        own = placed[np.isin(unit[placed], mates)]
        rows, minutes = own, history.trip_minutes[own]
        if not len(own):  # with no call on the map, it waits in the middle of all of them
            rows = np.flatnonzero(history.atom >= 0)
            minutes = np.full(len(rows), np.nan)
        fleet[mates] = scenes_of(history.miles[rows], minutes, choices)
    return fleet


def _crews(history: History, fleets: list[Fleet], homes: Homes) -> tuple[Floats, Ints]:
    """Numbered by fleet and then from the west, so that the units' names have no say in the fit."""
    crew_of_unit, places = np.full(len(history.runs.unit.names), -1), np.zeros((0, 2))
    for fleet in fleets:
        own, crews = np.unique([homes[mates] for mates in fleet], axis=0, return_inverse=True)
        for mates, crew in zip(fleet, crews.ravel(), strict=True):
            crew_of_unit[list(mates)] = len(places) + crew
        places = np.r_[places, own]
    return places, crew_of_unit
