"""A validated `simulation:` section as the simulator's settings."""

import numpy as np

from hypercube_cli.deck.lookups import relocation_rule
from hypercube_cli.deck.simulation_schema import RUN_KEYS
from hypercube_cli.inputs.dates import read_clock
from hypercube_cli.inputs.diagnostics import Faults
from hypercube_cli.inputs.field_types import ParsedRecord
from hypercube_cli.inputs.time_spans import hours_of_week, read_days, read_hours
from hypercube_cli.model.simulation_settings import (
    ANY_KIND,
    Break,
    CallType,
    Duration,
    OtherWork,
    SimulationSettings,
)
from hypercube_cli.model.study import Study
from hypercube_cli.util.arrays import shares


def build_settings(section: ParsedRecord, study: Study, faults: Faults) -> SimulationSettings:
    unit_of = {unit.id: index for index, unit in enumerate(study.units)}
    duty: dict[int, set[int]] = {}
    for shift in section.get("shifts", ()):
        hours, days = (
            read_hours(shift["hours"]) or [],
            read_days(shift.get("days", "Mon-Sun")) or [],
        )
        week = {hour for day in days for hour in hours_of_week(day, hours)}
        for id in shift["units"]:
            duty.setdefault(unit_of[id], set()).update(week)
    profile = np.outer(section.get("by_weekday", np.ones(7)), section.get("by_hour", np.ones(24)))
    replay = None
    if "replay" in section:
        from hypercube_cli.deck.build.replay import read_replay

        replay = read_replay(section["replay"], study, faults)
    return SimulationSettings(
        **{
            key: section[key]
            for key in (*RUN_KEYS, "dispatch_on_return", "closest", "preempt")
            if key in section
        },
        service=_duration(section.get("service", ParsedRecord(section.location)), own_mean=False),
        call_types=tuple(_call_type(row, study) for row in section.get("call_types", ())),
        busy_includes=frozenset(section["busy_includes"]) if "busy_includes" in section else None,
        week_profile=tuple(profile.ravel().tolist()) if np.ptp(profile) else (),
        duty_hours=tuple((unit, frozenset(hours)) for unit, hours in duty.items()),
        breaks=tuple(
            Break(unit_of[id], clock.seconds / 60 % 1440, row["minutes"])
            for row in section.get("breaks", ())
            if (clock := read_clock(row["at"]))
            for id in row["units"]
        ),
        other_work=OtherWork(**section.get("other_work", {})),
        relocation=relocation_rule(section),
        replay=replay,
        is_textbook=all(key in RUN_KEYS or value is False for key, value in section.items()),
    )


def _duration(given: ParsedRecord, *, own_mean: bool = True) -> Duration:
    values = {key: value for key, value in given.items() if key != "units"}
    if "values" in values:
        values["values"] = tuple(values["values"])
        values.setdefault("minutes", float(np.mean(values["values"])) if own_mean else None)
    return Duration(**values)


def _call_type(row: ParsedRecord, study: Study) -> CallType:
    needs = row.get("needs", 1)
    counts = needs if isinstance(needs, dict) else {ANY_KIND: needs}
    priorities, places = [priority.name for priority in study.priorities], row.get("places")
    return CallType(
        name=str(row["name"]),
        share=row["share"],
        needs=tuple(str(kind) for kind, count in counts.items() for _ in range(count))
        or (ANY_KIND,),
        on_scene=_duration(row["on_scene"]) if "on_scene" in row else None,
        stay=tuple((stage["units"], _duration(stage)) for stage in row.get("stay", ())),
        priority=priorities.index(row["priority"]) if "priority" in row else None,
        places=shares([places.get(id, 0) for id in study.geography.atom_ids]) if places else None,
        speed_factor=row.get("speed_factor", 1.0),
    )
