"""A deck, as plain values, from an analysed log."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from hypercube_cli.calibration.analysis import Analysis
from hypercube_cli.calibration.assign_atoms import Atoms
from hypercube_cli.calibration.call_log import CallLog, group_means, known_mean
from hypercube_cli.calibration.cleaning import Selection
from hypercube_cli.calibration.travel_curves import Runs, fit_piecewise
from hypercube_cli.errors import ContentError
from hypercube_cli.model.shapes import Drawing
from hypercube_cli.model.speed import AVERAGE_CURVE
from hypercube_cli.util.arrays import Floats
from hypercube_cli.util.front_end import option

# With fewer timed runs than this, a unit's own mean is too rough, and the fleet's is used.
LEAST_RUNS = 10
CANDIDATE_RUNS, MOST_RUNS_WEIGHED = 150, 3000
Station = str | tuple[float, float]  # an atom, or a point


@dataclass
class Draft:
    deck: dict[str, Any] = field(default_factory=dict)
    remarks: list[str] = field(default_factory=list)  # what was estimated, for the user to check


def draft_deck(
    analysis: Analysis,
    atoms: Atoms,
    stations: Mapping[str, Station],
    shifts: Mapping[str, Selection],
) -> Draft:
    calls, draft = analysis.calls, Draft()
    if atoms.drawing and not atoms.drawing.unit:
        cure = f"Add {option('coordinates')} mile, km, m, ft or lonlat."
        raise ContentError("a deck needs the unit of x and y", cure)
    if stations and atoms.drawing is None:
        problem = f"{option('stations')} needs atoms with coordinates"
        raise ContentError(problem, f"Add {option('atoms', 'FILE')}.")
    service = _service_minutes(analysis)
    if not service or np.isnan(list(service.values())).any():
        raise ContentError(
            "a deck needs units and their service times, and the log lacks one of them",
            f"Name the columns with {option('column', 'unit=HEADER')} and "
            f"{option('column', 'cleared=HEADER')}.",
        )
    units = [{"id": id, "at": id, "service_minutes": minutes} for id, minutes in service.items()]
    counts = np.bincount(atoms.of_call[atoms.of_call >= 0], minlength=len(atoms.ids))
    rows: list[dict[str, Any]] = [
        {"id": id, "calls": n} for id, n in zip(atoms.ids, counts.tolist(), strict=True)
    ]
    draft.deck = {"calls_per_hour": _rounded(analysis.calls_per_hour)}
    if (turnout := known_mean(calls.turnout_minutes)) > 0:
        draft.deck["turnout_minutes"] = _rounded(turnout)
    if overloaded := _overloads(analysis, service):
        draft.deck["queue"] = "zero"
        draft.remarks.append("These units cannot keep up with the calls, so the queue is zero.")
    if atoms.drawing is None:
        draft.deck["travel"] = {"matrix": _observed_matrix(calls, atoms, units, draft)}
    else:
        for row, (x, y), outline in zip(
            rows, atoms.drawing.xy.tolist(), atoms.drawing.outlines, strict=True
        ):
            row.update(x=x, y=y, **({"outline": outline} if outline else {}))
        _place_units(calls, atoms, atoms.drawing, units, stations, draft)
    draft.deck |= {"units": units, "atoms": rows}
    if shifts:
        draft.deck["scenarios"] = [
            _shift(name, analysis.during(hours), service, base_overloaded=overloaded)
            for name, hours in shifts.items()
        ]
    return draft


def _rounded(value: float) -> float:
    return float(f"{value:.5g}")


def _service_minutes(analysis: Analysis) -> dict[str, float]:
    """For each unit that was ever first to arrive."""
    calls, units = analysis.calls, analysis.units
    fleet = known_mean(calls.service_minutes)
    timed = Counter(calls.unit.codes[~np.isnan(calls.service_minutes)].tolist())
    rows = zip(units["id"], units["first_arrivals"], units["service_minutes"], strict=True)
    service = {}
    for id, first_arrivals, own in rows:
        if first_arrivals:
            is_enough = timed[calls.unit.names.index(id)] >= LEAST_RUNS
            service[id] = _rounded(own if is_enough and own > 0 else fleet)
    return service


def _overloads(analysis: Analysis, service: Mapping[str, float]) -> bool:
    return analysis.calls_per_hour >= 0.999 * sum(60 / minutes for minutes in service.values())


def _shift(
    name: str, analysis: Analysis, base: Mapping[str, float], *, base_overloaded: bool
) -> dict[str, Any]:
    if not len(analysis.log):
        raise ContentError(f"the shift {name!r} has no calls", "Check its hours.")
    service = {id: m if m > 0 else base[id] for id, m in _service_minutes(analysis).items()}
    # A unit that is sent but never first stays in the scenario, with the base's service time.
    on_duty = {id: service.get(id, base[id]) for id in base if id in analysis.units["id"]}
    queue = None
    if _overloads(analysis, on_duty):
        queue = "zero"
    elif base_overloaded:
        queue = "infinite"
    scenario = {
        "name": name,
        "calls_per_hour": _rounded(analysis.calls_per_hour),
        "queue": queue,
        "remove_units": [id for id in base if id not in on_duty],
        "change_units": [{"id": id, "service_minutes": m} for id, m in service.items()],
    }
    return {key: value for key, value in scenario.items() if value}


def _place_units(
    calls: CallLog,
    atoms: Atoms,
    drawing: Drawing,
    units: list[dict[str, Any]],
    stations: Mapping[str, Station],
    draft: Draft,
) -> None:
    """Give each unit its station, and the deck the curve that fits the runs from there."""
    scenes = np.where(np.isnan(calls.xy), drawing.xy[atoms.of_call], calls.xy)
    flat, minutes = drawing.flat(scenes), calls.travel_minutes
    miles, sites, guessed = np.full(len(calls), np.nan), dict[Any, str](), []
    atom_at = {tuple(xy): id for xy, id in zip(drawing.xy.tolist(), atoms.ids, strict=True)}
    for unit in units:
        own = (calls.unit.codes == calls.unit.names.index(unit["id"])) & (atoms.of_call >= 0)
        station = stations.get(unit["id"])
        if station is None:
            guessed.append(unit["id"])
            pool = own if own.any() else atoms.of_call >= 0
            station = tuple(
                scenes[pool][_likeliest_start(flat[pool], minutes[pool])].round(6).tolist()
            )
        point = tuple(drawing.xy[atoms.ids.index(station)]) if isinstance(station, str) else station
        unit["at"] = atom_at.get(point) or sites.setdefault(point, f"{unit['id']} station")
        miles[own] = np.abs(flat[own] - drawing.flat(np.array([point]))).sum(axis=1)
    if guessed:
        draft.remarks.append(
            f"The stations of {', '.join(guessed)} are estimated from their runs. "
            f"Check them, or give {option('stations')}."
        )
    known = ~np.isnan(miles + minutes)
    runs = Runs(miles[known], minutes[known], np.ones(known.sum()))
    curve = vars(AVERAGE_CURVE)
    if known.sum() >= 3 * LEAST_RUNS and runs.can_be_fitted:
        curve = {key: _rounded(value) for key, value in fit_piecewise(runs).values.items()}
    else:
        draft.remarks.append(
            "Too few runs have travel times, so the curve is Walker's average one."
        )
    draft.deck["travel"] = {"coordinates": drawing.unit, "curve": curve}
    if sites:
        draft.deck["sites"] = [{"id": id, "x": x, "y": y} for (x, y), id in sites.items()]


def _likeliest_start(scenes: Floats, minutes: Floats) -> int:
    """The scene whose distance to the others best explains the travel times; else their middle."""
    timed = np.flatnonzero(~np.isnan(minutes))
    if len(timed) < LEAST_RUNS or not np.ptp(minutes[timed]):
        return int(np.abs(scenes - np.median(scenes, axis=0)).sum(axis=1).argmin())
    candidates = timed[np.argsort(minutes[timed], kind="stable")[:CANDIDATE_RUNS]]
    timed = timed[:: 1 + len(timed) // MOST_RUNS_WEIGHED]
    # Between the square root of short runs and the straight line of long ones.
    shape = np.abs(scenes[candidates, None] - scenes[timed]).sum(axis=2) ** 0.75
    shape -= shape.mean(axis=1, keepdims=True)
    correlation = shape @ minutes[timed] / np.maximum(np.linalg.norm(shape, axis=1), 1e-12)
    return int(candidates[correlation.argmax()])


def _observed_matrix(
    calls: CallLog, atoms: Atoms, units: list[dict[str, Any]], draft: Draft
) -> dict[str, Any]:
    """Without coordinates, each unit's mean travel time to each atom."""
    minutes, rows, unseen = calls.travel_minutes, {}, 0
    if np.isnan(minutes).all():
        raise ContentError(
            "a deck needs coordinates or travel times, and the log has neither",
            f"Give {option('atoms', 'FILE')} with x and y, or name the column with "
            f"{option('column', 'arrived=HEADER')}.",
        )
    for unit in units:
        own = calls.unit.codes == calls.unit.names.index(unit["id"])
        means = group_means(atoms.of_call[own], minutes[own], len(atoms.ids))
        unseen += int(np.isnan(means).sum())
        unit["at"] = f"{unit['id']} station"
        rows[unit["at"]] = (
            np.nan_to_num(means, nan=float(np.nanquantile(minutes, 0.99))).round(3).tolist()
        )
    draft.remarks.append("The log has no coordinates, so travel is each unit's observed mean.")
    if unseen:
        draft.remarks.append(
            f"{unseen} trips were never made, and are given the log's 99th-percentile time. "
            f"Give {option('atoms')} with coordinates for a better deck."
        )
    return {"destinations": atoms.ids, "rows": rows}
