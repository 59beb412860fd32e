"""Checks of call types and durations, at the top level or under `simulation:`."""

from collections.abc import Collection

import numpy as np

from hypercube_cli.deck.lookups import (
    Names,
    has_own_times,
    hospital_id,
    needs_of,
    service_of,
    unit_kind,
)
from hypercube_cli.inputs.diagnostics import Faults, check_known, quoted
from hypercube_cli.inputs.field_types import ParsedRecord, rows_of
from hypercube_cli.inputs.limits import MOST_UNITS_PER_CALL
from hypercube_cli.inputs.source import Text
from hypercube_cli.model.simulation_settings import ANY_KIND
from hypercube_cli.util.text import listed

# The one key, beside the mean, that each distribution takes.
PARAMETER = {"lognormal": "cv", "erlang": "shape", "empirical": "values"}


def check_call_types(
    section: ParsedRecord, deck: ParsedRecord, names: Names, faults: Faults
) -> None:
    """Report faults in the call types of `section`, which is the deck or its `simulation:`."""
    types = rows_of(section, "call_types")
    check_known((row["name"] for row in types), "call type", None, faults)
    priorities = [priority["name"] or "" for priority in rows_of(deck, "priorities")]
    for row in types:
        _check_work(row, deck, faults)
        check_known([row.get("priority")], "priority", priorities, faults)
        places = row.get("places")
        check_known(places or (), "atom", names.atoms, faults)
        if places is not None and None not in places.values() and not any(places.values()):
            cure = "Give one a positive weight."
            faults.error(row.at("places"), "these places have no calls", cure)
        if row.get("transport") is not None:
            _check_destinations(row, deck, faults)
            _check_carrier(row, deck, faults)


def check_duration(duration: ParsedRecord | None, faults: Faults, *, needs_mean: bool) -> None:
    """Report a parameter that the distribution lacks or does not take, and any missing mean."""
    if duration is None or None in duration.values() or None in duration.get("values", ()):
        return
    name = duration.get("distribution", "exponential")
    for other, key in PARAMETER.items():
        if key in duration and name != other:
            faults.error(
                duration.at(key), f"only {other} takes {key}", f"Add `distribution: {other}`."
            )
        elif name == other and not np.any(duration.get(key)):
            faults.error(duration.location, f"{other} needs {key}", f"Add {key}, above zero.")
    if needs_mean and not duration.keys() & {"minutes", "values"}:
        faults.error(duration.location, "this duration has no mean", "Add minutes.")


def _check_work(row: ParsedRecord, deck: ParsedRecord, faults: Faults) -> None:
    needs, by_kind = needs_of(row), row.get("on_scene_by_kind") or {}
    kinds = {ANY_KIND, *filter(None, map(unit_kind, rows_of(deck, "units")))}
    check_known((kind for kind in needs if isinstance(kind, Text)), "kind of unit", kinds, faults)
    total = sum(filter(None, needs.values()))
    if total > MOST_UNITS_PER_CALL:
        cure = f"The limit is {MOST_UNITS_PER_CALL}."
        faults.error(row.at("needs"), f"one call needs {total} units", cure)
    for kind in by_kind:
        _check_needed(kind, needs, faults)
    for duration in (row.get("on_scene"), *by_kind.values(), *rows_of(row, "stay")):
        check_duration(duration, faults, needs_mean=True)
    for stage in rows_of(row, "stay"):
        if not has_own_times(row) or (stage["units"] or 0) > total:
            cure = "Give on_scene for the first stage, and keep no more units than were sent."
            faults.error(stage.location, "this stage does not follow from the first", cure)
        total = stage["units"] or total


def _check_needed(kind: Text, needs: Collection[str], faults: Faults) -> None:
    if kind not in needs:
        cure = f"Add it to the type's `needs`, or use one of: {listed(needs)}."
        faults.error(kind.location, f"this call type needs no {quoted(kind)}", cure)


def _check_destinations(row: ParsedRecord, deck: ParsedRecord, faults: Faults) -> None:
    check_duration(row["transport"].get("handover"), faults, needs_mean=True)
    if deck.get("hospitals", []) == []:
        cure = "List them under `hospitals:`, as atoms or sites."
        faults.error(row.at("transport"), "there is transport, but no hospital", cure)
    elif deck["hospitals"] is not None:
        known = [id for id in map(hospital_id, rows_of(deck, "hospitals")) if id]
        check_known(row["transport"].get("to") or (), "hospital", known, faults)


def _check_carrier(row: ParsedRecord, deck: ParsedRecord, faults: Faults) -> None:
    transport, needs = row["transport"], needs_of(row)
    if transport.get("kind"):
        _check_needed(transport["kind"], needs, faults)
    elif "kind" not in transport and len(needs) > 1:
        problem = "this call type needs several kinds, and transport does not say which one does it"
        faults.error(row.at("transport"), problem, f"Add `kind`, as one of: {listed(needs)}.")
        return
    kind = transport.get("kind", next(iter(needs)))
    if "on_scene" in row or kind in (row.get("on_scene_by_kind") or ()):
        return
    if "replay" in (deck.get("simulation") or ()):  # the log gives the time on scene
        return
    carriers = (unit for unit in rows_of(deck, "units") if kind in (ANY_KIND, unit_kind(unit)))
    services = (service_of(unit, deck) for unit in carriers)
    if any(service.minutes and not service.on_scene for service in services):
        problem = "service_minutes lasts until a unit is free, so transport would count twice"
        cure = "Give this type `on_scene`, or write on_scene_minutes in place of service_minutes."
        faults.error(row.at("transport"), problem, cure)
