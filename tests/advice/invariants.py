"""What must hold of any written deck when its stations change.

Each function takes a deck's path, tries a seeded sample of changes, and returns what it found
wrong, in words. `python tests/advice/invariants.py DECK [TRIES]` runs all four.
"""

import sys
import warnings
from collections import Counter

import numpy as np
import yaml

import hypercube_cli
from hypercube_cli.deck.convert import converted
from hypercube_cli.model.redraw import redrawing_alone
from hypercube_cli.solvers.solve import solve_hypercube

SLACK_MINUTES = 0.1
KEYED_BY_ID = ("districts", "kinds", "needs", "on_scene_by_kind", "places", "patrol", "preferences")
HOLD_IDS = ("id", "at", "kind", "district", "units", "from", "to", "never", "only", "hospitals")


class Trial:
    """A deck and its base run. Every run is solved by one method, so that they can be compared."""

    def __init__(self, deck, seed):
        self.rng = np.random.default_rng(seed)
        with warnings.catch_warnings(action="ignore", category=hypercube_cli.InputWarning):
            self.study = hypercube_cli.load(deck)
        largest = max(Counter(unit.kind for unit in self.study.units).values())
        self.method = "exact" if largest <= 8 else "pairwise"
        self.base = self.solved(self.study)

    def changed(self, **changes):
        with warnings.catch_warnings(action="ignore", category=hypercube_cli.InputWarning):
            return self.study.with_changes(**changes)

    def solved(self, study):
        return solve_hypercube(study, self.method)

    def some(self, items, count):
        return [items[at] for at in self.rng.permutation(len(items))[:count]]

    def stationed(self, count):
        return self.some([unit for unit in self.study.units if not unit.patrols], count)

    def site_at(self, place):
        x, y = self.study.geography.drawing.xy[place].tolist()
        return {"id": "trial site", "x": x, "y": y}


def idle_changes(deck, tries=3, seed=1):
    """A move of no distance, or a new name for anything, changes no figure."""
    trial, faults = Trial(deck, seed), []
    for unit in trial.stationed(tries) if trial.study.geography.drawing else ():
        site = trial.site_at(unit.places[0])
        moved = trial.changed(add_sites=[site], move_units={unit.id: site["id"]})
        faults += _differences(f"moving {unit.id} nowhere", trial.base, trial.solved(moved))
    renamed = Trial(_renamed(deck, trial.study), seed)
    return faults + _differences("renaming", trial.base, renamed.base)


def closures(deck, tries=3, seed=1):
    """Closing a unit speeds up no atom, apart from what redrawing alone gives."""
    trial, faults = Trial(deck, seed), []
    counts, today = Counter(unit.kind for unit in trial.study.units), _arrivals(trial.base)
    for unit in trial.some([unit for unit in trial.study.units if counts[unit.kind] > 1], tries):
        try:
            closed = trial.changed(remove_units=[unit.id])
            after = _arrivals(trial.solved(closed))
        except hypercube_cli.HypercubeError:  # the rest cannot keep up, so nothing is quicker
            continue
        alone = redrawing_alone(trial.study, closed)
        best = np.fmin(today, _arrivals(trial.solved(alone))) if alone else today
        faults += _beyond_slack(f"closing {unit.id} speeds up", trial.study, best - after)
    return faults


def openings(deck, tries=3, seed=1):
    """A new unit serves the atoms that it is quickest to, and slows none."""
    trial, faults = Trial(deck, seed), []
    geography, today = trial.study.geography, _arrivals(trial.base)
    for place in trial.some(range(geography.atom_count), tries):
        [kind] = [unit.kind for unit in trial.stationed(1)]
        name = f"a new {kind} at {geography.place_ids[place]}"
        new = {"id": "trial unit", "kind": kind, "at": geography.place_ids[place]}
        study = trial.changed(add_units=[new])
        result = trial.solved(study)
        faults += _beyond_slack(f"{name} slows", study, _arrivals(result) - today)
        own = [unit.id for unit in study.units].index(new["id"])
        rivals = [at for at, unit in enumerate(study.units) if unit.kind == kind and at != own]
        minutes = study.unit_minutes + study.unit_turnout
        is_quickest = minutes[:, own] < minutes[:, rivals].min(axis=1) - 1e-6
        is_behind = result.served_by[:, own] < result.served_by[:, rivals].max(axis=1)
        if passed_over := np.count_nonzero(is_quickest & is_behind):
            faults.append(f"{name} is quickest to {passed_over} atoms that another serves more")
    return faults


def reopenings(deck, tries=3, seed=1):
    """Closing a unit, or its station, and adding it again gives the base."""
    trial, faults = Trial(deck, seed), []
    for unit in trial.stationed(tries):
        place = trial.study.geography.place_ids[unit.places[0]]
        mates = [u for u in trial.study.units if u.places == unit.places and not u.patrols]
        for name, units, closure in (
            (unit.id, [unit], {"remove_units": [unit.id]}),
            (place, mates, {"close_stations": [place]}),
        ):
            again = [{"id": u.id, "kind": u.kind, "at": place} for u in units]
            result = trial.solved(trial.changed(add_units=again, **closure))
            faults += _differences(f"reopening {name}", trial.base, result)
    return faults


INVARIANTS = (idle_changes, closures, openings, reopenings)


def _arrivals(result):
    """[1 + kind, atom]: the minutes to the first unit on scene, and to the first of each kind.

    A kind's minutes include its mean wait. A far unit that comes at once has a longer trip than a
    near one that the call would have waited for, and yet is no slower.
    """
    rows, kinds = [result.atoms["arrival_minutes"]], result.kinds or {"id": []}
    for at in np.argsort(kinds["id"]):
        own = result.detail_of(kinds["id"][at]).arrivals(np.ones(168))
        wait = kinds["response_minutes"][at] - kinds["arrival_minutes"][at]
        rows.append(wait + own.minutes / np.where(own.calls > 0, own.calls, np.nan))
    return np.array(rows)


def _beyond_slack(what, study, minutes):
    worst = np.nan_to_num(minutes).max(axis=0)
    if not (count := np.count_nonzero(worst > SLACK_MINUTES)):
        return []
    atom = study.geography.atom_ids[worst.argmax()]
    return [f"{what} {count} atoms, and {atom} by {worst.max():.2f} minutes"]


def _differences(what, before, after):
    return [
        f"{what} changes {key} of the {table}"
        for table in ("region", "kinds", "units", "districts", "atoms")
        for key, values in (getattr(before, table) or {}).items()
        if key not in ("id", "name") and not _is_same(values, getattr(after, table)[key])
    ]


def _is_same(old, new):
    return np.shape(old) == np.shape(new) and np.allclose(old, new, atol=1e-6, equal_nan=True)


def _renamed(deck, study):
    """The deck with new ids for its places, units, districts and kinds, sorted the other way."""
    ids = {*study.geography.place_ids, *study.unit_kinds} - {"unit"}
    ids |= {each.id for each in (*study.units, *study.districts)}
    names = {id: f"n{at:06}" for at, id in enumerate(sorted(ids, reverse=True))}

    def walked(value, key):
        if isinstance(value, list):
            return [walked(item, key) for item in value]
        if isinstance(value, dict) and key in KEYED_BY_ID:
            inner = "id" if key in ("districts", "preferences") else None
            return {names.get(str(id), id): walked(item, inner) for id, item in value.items()}
        if isinstance(value, dict):
            return {name: walked(item, name) for name, item in value.items()}
        return names.get(str(value), value) if key in HOLD_IDS else value

    return walked(yaml.safe_load(converted(str(deck), "yaml", "base")), None)


if __name__ == "__main__":
    for invariant in INVARIANTS:
        found = invariant(sys.argv[1], *map(int, sys.argv[2:]))
        print(f"{invariant.__name__}: {'broken' if found else 'holds'}", *found, sep="\n  ")
