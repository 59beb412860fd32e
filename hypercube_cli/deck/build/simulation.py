"""The simulator's settings: a validated `simulation:` section, with the top-level keys."""

from hypercube_cli.deck.build.service import call_type, duration, shift_hours, week_profile
from hypercube_cli.deck.lookups import relocation_rule
from hypercube_cli.deck.schema.simulation import RUN_KEYS
from hypercube_cli.inputs.dates import read_clock
from hypercube_cli.inputs.diagnostics import Faults
from hypercube_cli.inputs.field_types import ParsedRecord
from hypercube_cli.model.simulation_settings import Break, OtherWork, SimulationSettings
from hypercube_cli.model.study import Study


def build_settings(section: ParsedRecord, study: Study, faults: Faults) -> SimulationSettings:
    """Return the simulator's settings, from a checked `simulation:` section.

    The study supplies the top-level call types, busy time, hours and shifts. A log to replay is
    read here.
    """
    unit_of = {unit.id: index for index, unit in enumerate(study.units)}
    duty = {at: unit.duty for at, unit in enumerate(study.units) if unit.duty is not None}
    own_types = tuple(call_type(row, study) for row in section.get("call_types", ()))
    parts = section.get("busy_includes", study.busy_includes)
    busy = None if parts is None else frozenset(parts)
    replay = None
    if "replay" in section:
        from hypercube_cli.deck.build.replay import read_replay

        replay = read_replay(section["replay"], study, {"travel"} if busy is None else busy, faults)
    return SimulationSettings(
        **{
            key: section[key]
            for key in (*RUN_KEYS, "dispatch_on_return", "closest", "preempt")
            if key in section
        },
        service=duration(section.get("service", ParsedRecord(section.location)), own_mean=False),
        call_types=own_types or study.call_types,
        busy_includes=busy,
        week_profile=_both_profiles(week_profile(section), study.week_profile),
        duty_hours=tuple((duty | shift_hours(section, study)).items()),
        breaks=tuple(
            Break(unit_of[id], clock.seconds / 60 % 1440, row["minutes"])
            for row in section.get("breaks", ())
            if (clock := read_clock(row["at"]))
            for id in row["units"]
        ),
        other_work=OtherWork(**section.get("other_work", {})),
        relocation=relocation_rule(section),
        replay=replay,
        is_textbook=not study.has_real_service
        and all(key in RUN_KEYS or value is False for key, value in section.items()),
    )


def _both_profiles(own: tuple[float, ...], shared: tuple[float, ...]) -> tuple[float, ...]:
    """Return the product of the two weekly profiles: one may be by hour, the other by weekday."""
    if own and shared:
        return tuple(a * b for a, b in zip(own, shared, strict=True))
    return own or shared
