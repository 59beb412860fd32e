"""A scenario for each named shift: the service as it is in those hours, taken as steady."""

from copy import deepcopy
from typing import Any

import numpy as np

from hypercube_cli.calibration.cleaning import Selection
from hypercube_cli.calibration.deck_fit.duty import Roster
from hypercube_cli.calibration.deck_fit.history import History
from hypercube_cli.errors import ContentError
from hypercube_cli.util.text import rounded

# A shift's calls get their own times on scene if a kind's jobs differ by more than this.
OTHER_LENGTH = 0.05
FULL = 0.999


def shift_scenario(
    name: str, hours: Selection, deck: dict[str, Any], history: History, rosters: list[Roster]
) -> dict[str, Any]:
    during = hours.holds(history.runs.wall_clock)
    if not during.any():
        raise ContentError(f"the shift {name!r} has no calls", "Check its hours.")
    observed, day = history.exposure.during(hours).hours.sum(), np.array(list(hours.hours))
    rate = during[history.firsts].sum() / observed
    scenario: dict[str, Any] = {"name": name, "calls_per_hour": rounded(rate)}
    scenario |= {key: [1] * len(deck[key]) for key in ("by_hour", "by_weekday") if key in deck}
    types, gone, kinds, is_overloaded = deepcopy(deck["call_types"]), [], {}, False
    for roster in rosters:
        rows, number = roster.rows[during[roster.rows]], roster.size
        if roster.regulars:
            off = [unit for unit in roster.regulars if roster.is_on_duty(unit, day).mean() < 0.5]
            gone += [history.runs.unit.names[unit] for unit in off[: number - 1]]
            number -= len(off[: number - 1])
        else:
            number = int(np.ceil(np.array(roster.on_duty)[day].mean()))
            kinds[roster.kind] = {"on_duty": [number] * 24}
        usual = history.busy_minutes[roster.rows].mean()
        longer = history.busy_minutes[rows].mean() - usual if len(rows) else 0.0
        if abs(longer) > OTHER_LENGTH * usual:
            _lengthen(types, roster.kind, longer)
            scenario["call_types"] = types
        jobs = rate * len(roster.rows) / len(history.firsts)
        is_overloaded |= jobs * (usual + longer) / 60 >= FULL * number
    if is_overloaded or "queue" in deck:
        scenario["queue"] = "zero" if is_overloaded else "infinite"
    if "shifts" in deck:
        scenario["shifts"] = []
    return scenario | {
        key: value for key, value in (("kinds", kinds), ("remove_units", gone)) if value
    }


def _lengthen(types: list[dict[str, Any]], kind: str, minutes: float) -> None:
    own = [row for row in types if kind in row["needs"]]
    stays = [row["on_scene_by_kind"][kind] for row in own]
    jobs = [row["share"] * row["needs"][kind] for row in own]
    usual = np.average([stay["minutes"] for stay in stays], weights=jobs)
    for stay in stays:
        stay["minutes"] = rounded(stay["minutes"] * max(1 + minutes / usual, 0.01), 4)
