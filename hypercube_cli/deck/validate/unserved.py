"""Calls and patients that the built study could never serve."""

from collections.abc import Iterator

import numpy as np

from hypercube_cli.deck.lookups import duty_pools, hospital_id
from hypercube_cli.inputs.diagnostics import Faults, quoted
from hypercube_cli.inputs.field_types import ParsedRecord, rows_of
from hypercube_cli.inputs.source import Location
from hypercube_cli.model.fleets import EVERY_CALL, has_separate_fleets
from hypercube_cli.model.periods import hour_name, on_duty
from hypercube_cli.model.simulation_settings import ANY_KIND, CallType
from hypercube_cli.model.study import Study
from hypercube_cli.util.arrays import Flags
from hypercube_cli.util.clock import WEEK_HOURS
from hypercube_cli.util.text import counted, listed


def check_all_served(deck: ParsedRecord, study: Study, faults: Faults) -> None:
    """Raise `InputError` if some calls could never get a unit, or a hospital has no way back."""
    _check_hospital_trips(deck, study, faults)
    if any(unit.duty is not None for unit in study.units):
        _check_every_hour(deck, study, faults)
    if study.solver != "simulation" and study.has_partial_backup and has_separate_fleets(study):
        _check_each_kind_may_go(deck, study, faults)
    _check_reserves(deck, study, faults)
    faults.check()


def _check_hospital_trips(deck: ParsedRecord, study: Study, faults: Faults) -> None:
    """A unit comes free at the hospital, and its next call may be in any atom."""
    geography = study.geography
    for given, hospital in zip(deck.get("hospitals", ()), study.hospitals, strict=True):
        [minutes] = geography.minutes_from(np.array([hospital.place]))
        if cut_off := [geography.atom_ids[at] for at in np.flatnonzero(~np.isfinite(minutes))]:
            id = hospital_id(given)
            problem = f"there is no travel time from the hospital {quoted(id)} to {listed(cut_off)}"
            cure = "Give it a whole row in the matrix."
            if "network" in deck["travel"]:
                cure = "Join it to the network, check the one-way streets, or move it."
            faults.error(id.location, problem, cure)


def _check_every_hour(deck: ParsedRecord, study: Study, faults: Faults) -> None:
    if study.solver == "simulation" and study.simulation.replay:
        return  # the log says when there are calls
    profile = study.simulation.week_profile if study.solver == "simulation" else study.week_profile
    has_calls, present = np.array(profile or np.ones(WEEK_HOURS)) > 0, on_duty(study)
    for kind in dict.fromkeys(kind for call in _calls(study) for kind in call.needs):
        empty = np.flatnonzero(has_calls & ~present[:, _suited(study, kind)].any(axis=1))
        if len(empty):
            problem = (
                f"at {hour_name(empty[0])} there are calls, but no {_unit_words(kind)} is on duty "
                f"({counted(len(empty), 'such hour')} in the week)"
            )
            cure = "Put one on duty then, or give those hours no calls in by_hour."
            faults.error(next(_rosters(deck, study, kind)), problem, cure)


def _check_each_kind_may_go(deck: ParsedRecord, study: Study, faults: Faults) -> None:
    """Each fleet is a hypercube of its own, in which every atom needs a unit."""
    for kind in dict.fromkeys(kind for call in study.call_types for kind in call.needs):
        bars = [set(unit.barred) for unit in study.units if unit.kind == kind]
        if bars and (barred := set.intersection(*bars)):
            atoms = listed(study.geography.atom_ids[at] for at in sorted(barred))
            cure = "Allow one there, or run the deck by simulation."
            faults.error(deck.at("units"), f"no {_unit_words(kind)} may go to {atoms}", cure)


def _check_reserves(deck: ParsedRecord, study: Study, faults: Faults) -> None:
    for at, row in enumerate(rows_of(deck, "priorities")):
        if not (reserve := row.get("reserve")):
            continue
        calls = [call for call in _calls(study) if call.priority in (None, at)]
        for kind in dict.fromkeys(kind for call in calls for kind in call.needs):
            most = on_duty(study)[:, _suited(study, kind)].sum(axis=1).max()
            if 0 < most <= reserve:
                problem = (
                    f"calls of the priority {quoted(row['name'])} would never get a "
                    f"{_unit_words(kind)}: the reserve is {reserve}, with at most {most} on duty"
                )
                faults.error(row.at("reserve"), problem, f"Keep the reserve below {most}.")


def _calls(study: Study) -> tuple[CallType, ...]:
    types = study.simulation.call_types if study.solver == "simulation" else study.call_types
    return types or (EVERY_CALL,)


def _suited(study: Study, kind: str) -> Flags:
    return np.array([kind in (ANY_KIND, unit.kind) for unit in study.units])


def _unit_words(kind: str) -> str:
    return "unit" if kind == ANY_KIND else f"unit of the kind {quoted(kind)}"


def _rosters(deck: ParsedRecord, study: Study, kind: str) -> Iterator[Location]:
    """The keys that set the hours of this kind."""
    suited = {unit.id for unit in study.units if kind in (ANY_KIND, unit.kind)}
    for pool in duty_pools(deck):
        if any(unit["id"] in suited for unit in pool.units):
            yield pool.holder.at("on_duty")
    yield deck.at("shifts")
