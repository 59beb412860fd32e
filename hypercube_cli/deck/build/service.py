"""A validated deck's call types, hours, hospitals and timing, at the top level or not."""

from collections import Counter
from dataclasses import replace
from typing import Any

import numpy as np

from hypercube_cli.deck.lookups import mean_turnout, turnout_holder
from hypercube_cli.inputs.field_types import ParsedRecord
from hypercube_cli.inputs.time_spans import hours_of_week, read_days, read_hours
from hypercube_cli.model.hospitals import Hospital
from hypercube_cli.model.scatter import Scatter
from hypercube_cli.model.simulation_settings import (
    ANY_KIND,
    CallType,
    Duration,
    OtherWork,
    Transport,
)
from hypercube_cli.model.study import Study, Unit
from hypercube_cli.util.arrays import shares
from hypercube_cli.util.clock import WEEK_HOURS


def with_service(study: Study, deck: ParsedRecord) -> Study:
    """Return the study with the deck's top-level call types, hours, hospitals and timing added."""
    types = tuple(call_type(row, study) for row in deck.get("call_types", ()))
    duty = _numbers_on_duty(deck, study) | shift_hours(deck, study)
    units = tuple(
        _with_own_times(replace(unit, duty=duty.get(at)), row, deck, types)
        for at, (unit, row) in enumerate(zip(study.units, deck["units"], strict=True))
    )
    return replace(
        study,
        units=units,
        turnout_minutes=mean_turnout(deck, deck) or 0.0,
        call_handling_minutes=deck.get("call_handling_minutes", 0.0),
        handling_scatter=Scatter(**deck.get("scatter", {}).get("call_handling", {})),
        busy_includes=frozenset(deck["busy_includes"]) if "busy_includes" in deck else None,
        call_types=types,
        week_profile=week_profile(deck),
        hospitals=tuple(_hospital(given, study) for given in deck.get("hospitals", ())),
    )


def week_profile(section: ParsedRecord) -> tuple[float, ...]:
    """Return the relative call rate in each hour of the week, from Monday 00:00.

    The result is empty if the rate never changes.
    """
    profile = np.outer(section.get("by_weekday", np.ones(7)), section.get("by_hour", np.ones(24)))
    return tuple(profile.ravel().tolist()) if np.ptp(profile) else ()


def shift_hours(section: ParsedRecord, study: Study) -> dict[int, frozenset[int]]:
    """Return the hours of the week on duty, by unit index, for each unit that has a shift."""
    unit_of = {unit.id: index for index, unit in enumerate(study.units)}
    duty: dict[int, frozenset[int]] = {}
    for shift in section.get("shifts", ()):
        hours = read_hours(shift["hours"]) or []
        days = read_days(shift.get("days", "Mon-Sun")) or []
        week = frozenset(hour for day in days for hour in hours_of_week(day, hours))
        for id in shift["units"]:
            duty[unit_of[id]] = duty.get(unit_of[id], frozenset()) | week
    return duty


def duration(given: ParsedRecord, *, own_mean: bool = True) -> Duration:
    """Return a deck's duration, in minutes.

    An empirical duration without `minutes` takes the mean of its values. If `own_mean` is false its
    mean is left as None, for the unit's own time to set.
    """
    values = {key: value for key, value in given.items() if key != "units"}
    if "values" in values:
        values["values"] = tuple(values["values"])
        values.setdefault("minutes", float(np.mean(values["values"])) if own_mean else None)
    return Duration(**values)


def call_type(row: ParsedRecord, study: Study) -> CallType:
    """Return a row of `call_types` as the model's, with its priority and places as indices."""
    given = row.get("needs", 1)
    counts = given if isinstance(given, dict) else {ANY_KIND: given}
    needs = tuple(str(kind) for kind, count in counts.items() for _ in range(count)) or (ANY_KIND,)
    priorities, places = [priority.name for priority in study.priorities], row.get("places")
    return CallType(
        name=str(row["name"]),
        share=row["share"],
        needs=needs,
        on_scene=duration(row["on_scene"]) if "on_scene" in row else None,
        stay=tuple((stage["units"], duration(stage)) for stage in row.get("stay", ())),
        priority=priorities.index(row["priority"]) if "priority" in row else None,
        places=shares([places.get(id, 0) for id in study.geography.atom_ids]) if places else None,
        speed_factor=row.get("speed_factor", 1.0),
        on_scene_by_kind={
            str(kind): duration(own) for kind, own in row.get("on_scene_by_kind", {}).items()
        },
        transport=_transport(row["transport"], needs[0], study) if "transport" in row else None,
    )


def _transport(given: ParsedRecord, only_kind: str, study: Study) -> Transport:
    return Transport(
        kind=str(given.get("kind", only_kind)),
        share=given.get("share", 1.0),
        handover=duration(given["handover"]) if "handover" in given else None,
        to=tuple(map(study.geography.place_ids.index, given.get("to", ()))),
    )


def _hospital(given: str | ParsedRecord, study: Study) -> Hospital:
    place_of = study.geography.place_ids.index
    if isinstance(given, str):
        return Hospital(place_of(given))
    handover = duration(given["handover"]) if "handover" in given else None
    return Hospital(place_of(given["id"]), given.get("share"), handover)


def _numbers_on_duty(deck: ParsedRecord, study: Study) -> dict[int, frozenset[int]]:
    """Return the hours of the week that `on_duty` gives each unit that is sometimes off duty.

    The units that come first in the deck are the first to be staffed.
    """
    duty: dict[int, frozenset[int]] = {}
    ahead: Counter[str] = Counter()
    for at, unit in enumerate(study.units):
        own = deck.get("kinds", {}).get(unit.kind, {}).get("on_duty")
        if numbers := own or deck.get("on_duty"):
            fleet = unit.kind if own else ANY_KIND
            staffed = np.resize(numbers, WEEK_HOURS) > ahead[fleet]
            ahead[fleet] += 1
            if not staffed.all():
                duty[at] = frozenset(np.flatnonzero(staffed).tolist())
    return duty


def _with_own_times(
    unit: Unit, row: ParsedRecord, deck: ParsedRecord, types: tuple[CallType, ...]
) -> Unit:
    """Return the unit with its timing: from its own keys, else its kind's, else the deck's."""
    kind: dict[str, Any] = deck.get("kinds", {}).get(unit.kind, {})
    scatter = {**deck.get("scatter", {}), **kind.get("scatter", {})}
    holder = turnout_holder(deck, unit.kind)
    by_hour, mean = holder.get("turnout_by_hour", ()), mean_turnout(holder, deck)
    if not unit.service_minutes:
        unit = replace(unit, service_minutes=_mean_on_scene(unit.kind, types), adds_travel=True)
    return replace(
        unit,
        turnout_minutes=row.get("turnout_minutes", mean_turnout(kind, deck)),
        turnout_swing=tuple(minutes - mean for minutes in by_hour) if len({*by_hour}) > 1 else (),
        crew=row.get("crew", kind.get("crew")),
        speed_factor=row.get("speed_factor", kind.get("speed_factor", 1.0)),
        travel_scatter=Scatter(**scatter.get("travel", {})),
        turnout_scatter=Scatter(**scatter.get("turnout", {})),
        other_work=OtherWork(**kind.get("other_work", deck.get("other_work", {}))),
    )


def _mean_on_scene(kind: str, types: tuple[CallType, ...]) -> float:
    """Return the mean minutes on scene of this kind's jobs, for a deck with no service time."""
    jobs = [(need, call) for call in types for need in call.needs]
    own = [(need, call) for need, call in jobs if need in (kind, ANY_KIND)] or jobs
    minutes = [(call.on_scene_of(need) or Duration()).minutes or 0.0 for need, call in own]
    return float(shares([call.share for _, call in own]) @ minutes)
