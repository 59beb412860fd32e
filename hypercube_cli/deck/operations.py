"""The `simulation:` section: its checks, and the Operations that it describes."""

import numpy as np

from hypercube_cli.deck.faults import Faults, quoted
from hypercube_cli.deck.logs.spellings import read_clock
from hypercube_cli.deck.names import Names, check_known
from hypercube_cli.deck.periods import hours_of_week, read_days, read_hours
from hypercube_cli.deck.reading import rows_of
from hypercube_cli.deck.simulation_schema import MOST_UNITS_PER_CALL, RUN_KEYS
from hypercube_cli.deck.spec import Fields
from hypercube_cli.model.arrays import shares
from hypercube_cli.model.operations import ANY_KIND, CallType, Duration, Operations, Relocation
from hypercube_cli.model.study import DEFAULT_KIND, Study

# The one key, beside the mean, that each distribution takes.
PARAMETER = {"lognormal": "cv", "erlang": "shape", "empirical": "values"}


def check_operations(deck: Fields, names: Names, faults: Faults) -> None:
    section = deck.get("simulation") or Fields(deck.place)
    _check_duration(section.get("service"), faults, needs_mean=False)
    types = rows_of(section, "call_types")
    check_known((row["name"] for row in types), "call type", None, faults)
    for row in types:
        _check_type(row, deck, names, faults)
    for key in ("by_hour", "by_weekday"):
        if section.get(key) and None not in section[key] and not any(section[key]):
            faults.error(section.at(key), f"{key} has no calls", "Give a positive rate.")
    for row in (*rows_of(section, "shifts"), *rows_of(section, "breaks")):
        check_known(row["units"] or (), "unit", names.units, faults)
        for key, read, example in (
            ("hours", read_hours, "23-7"),
            ("days", read_days, "Mon-Fri"),
            ("at", read_clock, "12:30"),
        ):
            if row.get(key) and read(row[key]) is None:
                faults.error(row.at(key), f"{key} is {quoted(row[key])}", f"Write it as {example}.")
    if section.get("preempt") and len(deck.get("priorities") or ()) < 2:
        faults.error(section.at("preempt"), "preempt needs classes of call", "Add `priorities:`.")
    if _relocation(section) and any("at" not in unit for unit in rows_of(deck, "units")):
        problem = "relocation is between stations, and some units patrol"
        faults.error(section.at("relocation"), problem, "Give every unit `at`.")
    on_scene = (
        "on_scene_minutes" in deck
        or "replay" in section
        or (types and all("on_scene" in t for t in types))
    )
    if (
        "travel" in (section.get("busy_includes") or ())
        and not on_scene
        and not any("on_scene_minutes" in u for u in rows_of(deck, "units"))
    ):
        problem = "service_minutes already includes travel, which is now counted twice"
        faults.warn(section.at("busy_includes"), problem, "Give on_scene_minutes in its place.")


def _check_type(row: Fields, deck: Fields, names: Names, faults: Faults) -> None:
    kinds = [unit.get("kind", DEFAULT_KIND) for unit in rows_of(deck, "units")]
    needs = row.get("needs") or 1
    if isinstance(needs, dict):
        check_known(needs, "kind of unit", {ANY_KIND, *filter(None, kinds)}, faults)
    total = sum(filter(None, needs.values())) if isinstance(needs, dict) else needs
    if total > MOST_UNITS_PER_CALL:
        cure = f"The limit is {MOST_UNITS_PER_CALL}."
        faults.error(row.at("needs"), f"one call needs {total} units", cure)
    for duration in (row.get("on_scene"), *rows_of(row, "stay")):
        _check_duration(duration, faults, needs_mean=True)
    for stage in rows_of(row, "stay"):
        if "on_scene" not in row or (stage["units"] or 0) > total:
            cure = "Give on_scene for the first stage, and keep no more units than were sent."
            faults.error(stage.place, "this stage does not follow from the first", cure)
        total = stage["units"] or total
    check_known(
        [row.get("priority")],
        "priority",
        [p["name"] or "" for p in rows_of(deck, "priorities")],
        faults,
    )
    check_known(row.get("places") or (), "atom", names.atoms, faults)
    if (
        row.get("places") is not None
        and None not in row["places"].values()
        and not any(row["places"].values())
    ):
        faults.error(row.at("places"), "these places have no calls", "Give one a positive weight.")


def _check_duration(duration: Fields | None, faults: Faults, *, needs_mean: bool) -> None:
    if duration is None or None in duration.values():
        return
    name = duration.get("distribution", "exponential")
    for other, key in PARAMETER.items():
        if key in duration and name != other:
            faults.error(
                duration.at(key), f"only {other} takes {key}", f"Add `distribution: {other}`."
            )
        elif name == other and not np.any(duration.get(key)):
            faults.error(duration.place, f"{other} needs {key}", f"Add {key}, above zero.")
    if needs_mean and not duration.keys() & {"minutes", "values"}:
        faults.error(duration.place, "this duration has no mean", "Add minutes.")


def build_operations(section: Fields, study: Study, faults: Faults) -> Operations:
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
    other = section.get("other_work", {"per_hour": 0.0, "minutes": 0.0})
    replay = None
    if "replay" in section:
        from hypercube_cli.deck.logs.replay import read_replay

        replay = read_replay(section["replay"], study, faults)
    return Operations(
        **{
            key: section[key]
            for key in (*RUN_KEYS, "dispatch_on_return", "closest", "preempt")
            if key in section
        },
        service=_duration(section.get("service", Fields(section.place)), own_mean=False),
        call_types=tuple(_call_type(row, study) for row in section.get("call_types", ())),
        busy_includes=frozenset(section["busy_includes"]) if "busy_includes" in section else None,
        week_profile=tuple(profile.ravel().tolist()) if np.ptp(profile) else (),
        duty_hours=tuple((unit, frozenset(hours)) for unit, hours in duty.items()),
        breaks=tuple(
            (unit_of[id], clock.seconds / 60 % 1440, row["minutes"])
            for row in section.get("breaks", ())
            if (clock := read_clock(row["at"]))
            for id in row["units"]
        ),
        other_work=(other["per_hour"], other["minutes"]),
        relocation=_relocation(section),
        replay=replay,
        features=tuple(
            key for key, value in section.items() if key not in RUN_KEYS and value is not False
        ),
    )


def _relocation(section: Fields) -> Relocation | None:
    given = section.get("relocation")
    return Relocation(**given) if isinstance(given, Fields) else Relocation() if given else None


def _duration(given: Fields, *, own_mean: bool = True) -> Duration:
    values = {key: value for key, value in given.items() if key != "units"}
    if "values" in values:
        values["values"] = tuple(values["values"])
        values.setdefault("minutes", float(np.mean(values["values"])) if own_mean else None)
    return Duration(**values)


def _call_type(row: Fields, study: Study) -> CallType:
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
