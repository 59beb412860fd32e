"""The deck's units, sites and travel: each fleet at its stations, or roving."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from hypercube_cli.calibration.deck_fit.duty import Roster
from hypercube_cli.calibration.deck_fit.history import History
from hypercube_cli.calibration.deck_fit.houses import Houses, fit_houses
from hypercube_cli.calibration.deck_fit.learning import Learned, learn
from hypercube_cli.calibration.deck_fit.observed_trips import observed_minutes
from hypercube_cli.calibration.deck_fit.sites import Given, Sites
from hypercube_cli.calibration.deck_fit.timing import Deck
from hypercube_cli.calibration.deck_fit.turnout import crew_turnouts, turnout_keys, turns_in_houses
from hypercube_cli.calibration.travel.ground import Unseen
from hypercube_cli.calibration.travel.network_fit import Explained, doubts
from hypercube_cli.calibration.travel.stations import Fleet
from hypercube_cli.calibration.travel.streets import Network
from hypercube_cli.calibration.travel.ways import Ways
from hypercube_cli.logs.places import at
from hypercube_cli.logs.scoring import known_mean
from hypercube_cli.model.shapes import Drawing
from hypercube_cli.util.arrays import Floats
from hypercube_cli.util.front_end import option
from hypercube_cli.util.text import listed, rounded

# The log cannot show how long each spell out of service lasts. It matters little.
ABSENCE_MINUTES = 30
# A factor this near 1, and minutes this near 0, are not worth a place in the deck.
NEGLIGIBLE = 0.02
# The minutes of turnout that put a unit behind the one in its house that goes first.
NEXT_IN_TURN = 0.01


@dataclass
class Placing:
    expected: Floats  # [run]: its trip's fitted minutes; 1 where its start is not known
    travel: Deck = field(default_factory=dict)
    kinds: dict[str, Deck] = field(default_factory=dict)  # turnout and time out of service
    units: list[Deck] = field(default_factory=list)
    sites: list[Deck] = field(default_factory=list)
    atoms: dict[str, list[Any]] = field(default_factory=dict)  # further keys, as columns
    explained: list[Explained] = field(default_factory=list)  # by the network, and without it
    unseen: tuple[Unseen, ...] = ()  # by the fitted ground, and by the plain curve
    remarks: list[str] = field(default_factory=list)


def unit_ids(history: History, roster: Roster) -> list[str]:
    """Return the ids of the fleet's units in the deck."""
    names = history.runs.unit.names
    return [names[code] for code in roster.regulars] or [
        f"{roster.kind} pool {number + 1}" for number in range(roster.size)
    ]


def place_by_observed_trips(history: History, rosters: list[Roster]) -> Placing:
    """Return the units, and a matrix of their mean trips, for a log without coordinates."""
    placing, rows = Placing(np.ones(len(history.runs))), {}
    for roster in rosters:
        for id, minutes in zip(
            unit_ids(history, roster), observed_minutes(history, roster), strict=True
        ):
            placing.units.append({"id": id, "kind": roster.kind, "at": f"{id} station"})
            rows[f"{id} station"] = minutes.round(3).tolist()
        placing.kinds[roster.kind] = turnout_keys(
            history, roster.code, history.runs.turnout_minutes, is_logged=True
        )
    placing.travel = {"matrix": {"destinations": history.atoms.ids, "rows": rows}}
    placing.remarks.append(
        "The log has no coordinates, so travel is each unit's observed mean, and a guess for trips "
        "that it never made. The effect of moving or closing a station is then rough: give "
        f"{option('atoms')} with coordinates."
    )
    return placing


def place_on_the_map(
    history: History,
    rosters: list[Roster],
    stationed: dict[str, Fleet],
    given: Given,
    network: Network | None,
) -> Placing:
    """Return the units at their stations, and the travel that their trips show.

    `stationed` has the fleets that wait at stations, the busiest first. The others rove.
    """
    houses = fit_houses(history, list(stationed.values()), given, network)
    usual, excess = crew_turnouts(history, houses.crew_of_unit)
    waiting = [roster for roster in rosters if roster.kind in stationed]
    learned = learn(history, waiting, houses, usual + excess)
    sites = Sites(history, given, houses.homes, houses.crew_of_unit)
    placing = Placing(learned.expected.copy(), _travel_keys(history, houses, learned))
    placing.sites = sites.rows
    placing.explained, placing.unseen = houses.explained, learned.unseen
    turnout, access = _turnout_and_access(history, learned)
    if access.max() >= NEGLIGIBLE:
        scale = learned.ground.curve.b if houses.ways.is_timed else 1.0
        placing.atoms["access_minutes"] = (access / scale).round(2).tolist()
    is_logged, turns = _logs_turnout(history), turns_in_houses(history, houses.crew_of_unit)
    for roster in rosters:
        keys = turnout_keys(history, roster.code, turnout, is_logged=is_logged)
        placing.kinds[roster.kind] = keys | _absence_keys(history, roster, learned)
        units: list[Deck] = [{"id": id, "kind": roster.kind} for id in unit_ids(history, roster)]
        if roster.kind not in stationed:
            placing.expected[roster.rows] = 1
            placing.units += [unit | {"patrol": "region"} for unit in units]
            continue
        crews = _crews(history, roster, houses, sites)
        own = (excess + learned.ground.start)[crews]
        own[np.abs(own) < NEGLIGIBLE] = 0
        own += NEXT_IN_TURN * turns[list(roster.regulars)] if roster.regulars else 0
        mean = usual[crews[0]] if is_logged else np.nan_to_num(known_mean(turnout[roster.rows]))
        for unit, crew, minutes in zip(units, crews, own.tolist(), strict=True):
            own_turnout = round(max(float(mean) + minutes, 0.0), 3) if minutes else None
            placing.units.append(unit | _station_keys(crew, sites, learned, own_turnout))
    if learned.due is not None:
        placing.atoms["district"] = [sites.of_crew[crew] for crew in learned.due]
        for unit in placing.units:
            unit.setdefault("district", "none")
    placing.remarks = sites.remarks(placing.units)
    placing.remarks += _remarks(history, houses, learned, has_network=bool(network))
    return placing


def _logs_turnout(history: History) -> bool:
    return not np.isnan(history.runs.en_route).all()


def _turnout_and_access(history: History, learned: Learned) -> tuple[Floats, Floats]:
    """Each run's turnout, and each atom's access, in minutes.

    Without times en route, the minutes that every trip takes whatever its length are turnout.
    """
    ground = learned.ground
    if _logs_turnout(history) or not learned.unseen:
        return history.runs.turnout_minutes, ground.access + ground.fixed_minutes
    return history.trip_minutes - learned.expected + ground.fixed_minutes, ground.access


def _station_keys(crew: int, sites: Sites, learned: Learned, turnout: float | None) -> Deck:
    keys: Deck = {"at": sites.of_crew[crew]}
    if turnout is not None:
        keys["turnout_minutes"] = turnout
    if crew in learned.rotas:
        keys["speed_factor"] = rounded(1 / learned.rotas[crew].slowness, 3)
    if learned.due is not None and crew in learned.due:
        keys["district"] = keys["at"]
    return keys


def _crews(history: History, roster: Roster, houses: Houses, sites: Sites) -> list[int]:
    """Each unit's crew. A pool is dealt to its houses by their given counts, or else their runs."""
    if roster.regulars:
        return houses.crew_of_unit[list(roster.regulars)].tolist()
    runs = np.bincount(at(houses.crew_of_unit, history.runs.unit.codes[roster.rows]))
    counts = np.where(runs > 0, sites.counts[: len(runs)], 0)
    claims = (counts if counts.any() else runs)[:, None] / (np.arange(roster.size) + 0.5)
    return (np.argsort(-claims.ravel(), kind="stable")[: roster.size] // roster.size).tolist()


def frame_keys(drawing: Drawing, ways: Ways) -> Deck:
    """Return the keys of `travel` that give the frame, and the network or the metric."""
    travel: Deck = {"coordinates": drawing.unit} | ({"crs": drawing.crs} if drawing.crs else {})
    return travel | (ways.streets.travel if ways.streets else {"metric": ways.metric})


def _travel_keys(history: History, houses: Houses, learned: Learned) -> Deck:
    drawing, ways, ground = history.drawing, houses.ways, learned.ground
    assert drawing is not None
    travel = frame_keys(drawing, ways)
    if not ways.is_timed:  # the deck keeps a network's own times, and the speed factor scales them
        travel["curve"] = {key: rounded(value) for key, value in vars(ground.curve).items()}
    if learned.unseen:
        travel["route_error"] = round(learned.unseen[0].error_minutes, 2)
    if np.abs(ground.factors - 1).max() >= NEGLIGIBLE:
        points = drawing.unflat(learned.cells.flat_surface.xy_miles).round(6).tolist()
        travel["pace"] = [
            {"x": x, "y": y, "factor": factor}
            for (x, y), factor in zip(points, ground.factors.round(3).tolist(), strict=True)
        ]
    return travel


def _absence_keys(history: History, roster: Roster, learned: Learned) -> Deck:
    if roster.kind not in learned.absence or not learned.absence[roster.kind].chance:
        return {}
    workload = history.busy_minutes[roster.rows].sum() / (60 * history.record.hours * roster.size)
    share = learned.absence[roster.kind].chance * max(1 - workload, 0)
    return {"other_work": {"share": rounded(share, 2), "minutes": ABSENCE_MINUTES}} if share else {}


def _remarks(history: History, houses: Houses, learned: Learned, *, has_network: bool) -> list[str]:
    remarks, names = [], history.runs.unit.names
    if astray := [f"{names[m[0]]} ({miles:.1f} miles)" for m, miles in houses.misplaced.items()]:
        remarks.append(
            f"The trips of these units seem to start far from their stations: {listed(astray)}. "
            f"The deck obeys {option('stations')}, and a wrong place there spoils the travel of "
            "every unit. Check the file."
        )
    if houses.explained:
        remarks += doubts(houses.explained)
    elif has_network:
        remarks.append("Too few runs from stations have travel times to judge the network by.")
    if not houses.ways.is_fitted and not houses.ways.is_timed:
        remarks.append(
            "Too few runs from stations have travel times, so the curve is Walker's average one."
        )
    held = []
    for crew, rota in learned.rotas.items():
        ids = [names[at] for at in np.flatnonzero(houses.crew_of_unit == crew)]
        held.append(f"{'/'.join(ids)} ({rota.share:.0%})")
    if held:
        remarks.append(
            "For these shares of the calls in their areas, these units were held back as on a "
            f"rota, and went only as backups: {listed(held)}. A deck has no weeks, so each gets a "
            "lower speed_factor that costs as much on average. Delete it to end the rota."
        )
    return remarks
