"""Checks of the `simulation:` section."""

import numpy as np

from hypercube_cli.deck.lookups import Names, relocation_rule
from hypercube_cli.inputs.dates import read_clock
from hypercube_cli.inputs.diagnostics import Faults, check_known, quoted
from hypercube_cli.inputs.field_types import ParsedRecord, rows_of
from hypercube_cli.inputs.limits import MOST_UNITS_PER_CALL
from hypercube_cli.inputs.time_spans import read_days, read_hours
from hypercube_cli.model.simulation_settings import ANY_KIND
from hypercube_cli.model.study import DEFAULT_KIND

# The one key, beside the mean, that each distribution takes.
PARAMETER = {"lognormal": "cv", "erlang": "shape", "empirical": "values"}


def check_simulation(deck: ParsedRecord, names: Names, faults: Faults) -> None:
    section = deck.get("simulation") or ParsedRecord(deck.location)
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
    other = section.get("other_work")
    if other is not None and ("share" in other) == ("per_hour" in other):
        cure = "Give `share` of the time on duty, or `per_hour` of idle time."
        faults.error(section.at("other_work"), "other_work needs one of share and per_hour", cure)
    if section.get("preempt") and len(deck.get("priorities") or ()) < 2:
        faults.error(section.at("preempt"), "preempt needs classes of call", "Add `priorities:`.")
    if relocation_rule(section) and any("at" not in unit for unit in rows_of(deck, "units")):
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


def _check_type(row: ParsedRecord, deck: ParsedRecord, names: Names, faults: Faults) -> None:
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
            faults.error(stage.location, "this stage does not follow from the first", cure)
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


def _check_duration(duration: ParsedRecord | None, faults: Faults, *, needs_mean: bool) -> None:
    if duration is None or None in duration.values():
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
