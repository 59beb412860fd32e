"""A scenario for each named shift: the service as it is in those hours, taken as steady."""

from copy import deepcopy
from dataclasses import replace
from itertools import cycle
from typing import Any

import numpy as np

from hypercube_cli.calibration.deck_fit.call_mix import CallGroup
from hypercube_cli.calibration.deck_fit.duty import Roster, pooled
from hypercube_cli.calibration.deck_fit.history import History
from hypercube_cli.calibration.deck_fit.placing import unit_ids
from hypercube_cli.errors import ContentError
from hypercube_cli.logs.cleaning import Selection
from hypercube_cli.logs.scoring import BY_CHANCE
from hypercube_cli.util.arrays import Flags, Floats
from hypercube_cli.util.text import rounded

# A shift's calls get their own times on scene if a kind's jobs differ by more than this.
OTHER_LENGTH = 0.05
FULL = 0.999
# A shift gets its own mix of calls if that of the whole day would give it less often than this.


def shift_scenario(
    name: str,
    hours: Selection,
    deck: dict[str, Any],
    history: History,
    rosters: list[Roster],
    groups: list[CallGroup],
) -> dict[str, Any]:
    """Return the scenario for these hours: their rate, units, turnout and mix of calls."""
    during = hours.holds(history.runs.wall_clock)
    if not during.any():
        raise ContentError(f"the shift {name!r} has no calls", "Check its hours.")
    observed, day = history.record.exposure.during(hours).hours.sum(), np.array(list(hours.hours))
    rate = during[history.firsts].sum() / observed
    scenario: dict[str, Any] = {"name": name, "calls_per_hour": rounded(rate)}
    scenario |= {key: [1] * len(deck[key]) for key in ("by_hour", "by_weekday") if key in deck}
    if own_mix := _types_during(deck["call_types"], groups, during[history.firsts]):
        scenario["call_types"] = own_mix
    types = own_mix or deepcopy(deck["call_types"])
    gone, added, changed, is_overloaded = [], [], [], False
    kinds: dict[str, dict[str, Any]] = {}
    for roster in rosters:
        rows, number = roster.rows[during[roster.rows]], roster.size
        jobs = rate * _jobs(types, roster.kind).sum()
        if not jobs:
            gone += unit_ids(history, roster)
            continue
        if roster.regulars:
            off = [unit for unit in roster.regulars if roster.is_on_duty(unit, day).mean() < 0.5]
            gone += [history.runs.unit.names[unit] for unit in off[: number - 1]]
            number -= len(off[: number - 1])
        else:
            number = int(np.ceil(np.array(roster.on_duty)[day].mean()))
            if own_mix:  # the deck's number is only enough for the whole day's mix
                peaks = np.full(24, jobs * history.record.hours / len(roster.rows))
                number = max(number, min(pooled(history, roster, peaks).on_duty))
                added += _further_units(deck, history, roster, number)
            kinds[roster.kind] = {"on_duty": [number] * 24}
        later = 0.0  # than the whole day's turnout
        if by_hour := deck["kinds"][roster.kind].get("turnout_by_hour"):
            rates = np.array(deck.get("by_hour", [1] * 24))
            turnout = float(np.average(np.array(by_hour)[day], weights=rates[day]))
            kinds.setdefault(roster.kind, {})["turnout_minutes"] = round(turnout, 3)
            later = turnout - float(np.average(by_hour, weights=rates))
            changed += [
                {
                    "id": unit["id"],
                    "turnout_minutes": round(max(unit["turnout_minutes"] + later, 0), 3),
                }
                for unit in deck["units"]
                if unit["kind"] == roster.kind
                and "turnout_minutes" in unit
                and unit["id"] not in gone
            ]
        usual = history.busy_minutes[roster.rows].mean()
        longer = history.busy_minutes[rows].mean() - usual if len(rows) else 0.0
        if abs(longer - later) > OTHER_LENGTH * usual:
            stay = _mean_stay(deck["call_types"], roster.kind) + longer - later
            _set_mean_stay(types, roster.kind, stay)
            scenario["call_types"] = types
        is_overloaded |= jobs * (usual + longer) / 60 >= FULL * number
    if is_overloaded or "queue" in deck:
        scenario["queue"] = "zero" if is_overloaded else "infinite"
    if "shifts" in deck:
        scenario["shifts"] = []
    changes = {"kinds": kinds, "remove_units": gone, "add_units": added, "change_units": changed}
    return scenario | {key: value for key, value in changes.items() if value}


def _further_units(
    deck: dict[str, Any], history: History, roster: Roster, number: int
) -> list[dict[str, Any]]:
    """Those that bring a pool up to this number, each like one of its units in turn."""
    posts = [unit for unit in deck["units"] if unit["kind"] == roster.kind]
    ids = unit_ids(history, replace(roster, on_duty=[number]))[len(posts) :]
    return [post | {"id": id} for id, post in zip(ids, cycle(posts))]


def _types_during(
    types: list[dict[str, Any]], groups: list[CallGroup], during: Flags
) -> list[dict[str, Any]] | None:
    """With the shift's own shares, unless chance would explain them. `during` is [call]."""
    from scipy.special import chdtrc

    calls = np.array([during[group.calls].sum() for group in groups])
    due = np.array([len(group.calls) for group in groups]) * during.mean()
    if len(groups) == 1 or during.all():
        return None
    chi_square = ((calls - due) ** 2 / due).sum() / (1 - during.mean())
    if chdtrc(len(groups) - 1, chi_square) > BY_CHANCE:
        return None
    return [deepcopy(row) | {"share": int(n)} for row, n in zip(types, calls, strict=True) if n]


def _jobs(types: list[dict[str, Any]], kind: str) -> Floats:
    """[type]: the kind's jobs for each call of any type."""
    shares = np.array([row["share"] for row in types])
    return shares / shares.sum() * [row["needs"].get(kind, 0) for row in types]


def _mean_stay(types: list[dict[str, Any]], kind: str) -> float:
    own = [row for row in types if kind in row["needs"]]
    minutes = [row["on_scene_by_kind"][kind]["minutes"] for row in own]
    return float(np.average(minutes, weights=_jobs(own, kind)))


def _set_mean_stay(types: list[dict[str, Any]], kind: str, minutes: float) -> None:
    scale = max(minutes / _mean_stay(types, kind), 0.01)
    for row in types:
        if stay := row["on_scene_by_kind"].get(kind):
            stay["minutes"] = rounded(stay["minutes"] * scale, 4)
