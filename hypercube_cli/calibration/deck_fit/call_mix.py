"""A log's calls as types: the units that each needs, their time on scene and their speed."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from hypercube_cli.calibration.deck_fit.duty import Roster
from hypercube_cli.calibration.deck_fit.history import History
from hypercube_cli.inputs.limits import MOST_UNITS_PER_CALL
from hypercube_cli.logs.scoring import group_means, known_mean, real_excess
from hypercube_cli.util.arrays import Floats, Ints
from hypercube_cli.util.text import rounded

# An exact set of units is a type of its own from this share of the calls on; and the same kinds
# in any numbers, from the second.
COMMON, UNCOMMON, MOST_TYPES = 0.01, 0.004, 24
LEAST_RESPONSES, LEAST_SLOWING, LEAST_FOR_PLACES, LEAST_FOR_SHAPE = 30, 1.1, 30, 20
USUAL_PRIORITY = 0.15
# Units whose jobs differ by this share from their fleet's, beyond chance, have areas of their own.
OTHER_LENGTH, LEAST_IN_AREA = 0.07, 15
AREAS = ("where jobs are short", "elsewhere", "where jobs are long")
LEAST_ON_SCENE, LEAST_CV = 0.1, 0.05


@dataclass
class CallGroup:
    needs: Ints  # [kind]
    priority: int  # the log's code, where it slows the trip; or else -1
    calls: Ints = field(default_factory=lambda: np.zeros(0, int))
    area: str = ""  # if it is the part of a type where jobs are short, or long


def slowing(history: History, expected: Floats) -> Floats:
    """[kind, priority]: its trips over those of its quickest usual priority; 1 if that is unsure.

    `expected` is each run's trip by distance alone, or NaN.
    """
    runs, kinds = history.runs, len(history.kind.names)
    priorities = len(runs.priority.names)
    rows = np.flatnonzero(
        history.is_response & (history.trip_minutes * expected > 0) & (runs.priority.codes >= 0)
    )
    cell, size = (
        history.kind.codes[rows] * priorities + runs.priority.codes[rows],
        kinds * priorities,
    )
    pace = group_means(cell, history.trip_minutes[rows], size) / group_means(
        cell, expected[rows], size
    )
    counts = np.bincount(cell, minlength=size).reshape(kinds, priorities)
    pace = np.where(counts < LEAST_RESPONSES, np.inf, pace.reshape(counts.shape))
    is_usual = counts >= USUAL_PRIORITY * counts.sum(axis=1, keepdims=True)
    quickest = pace.min(axis=1, keepdims=True, initial=1e300, where=is_usual)
    slower = np.where(np.isfinite(pace) & (pace > LEAST_SLOWING * quickest), pace / quickest, 1)
    return np.c_[slower, np.ones(kinds)]  # the last column is for a blank priority


def call_groups(history: History, rosters: dict[int, Roster], slower: Floats) -> list[CallGroup]:
    """Return the calls sorted into types, by the units sent, their speed and the jobs' length."""
    counts = np.zeros((len(history.firsts), len(history.kind.names)), int)
    np.add.at(counts, (history.call, history.kind.codes), 1)
    most = MOST_UNITS_PER_CALL // max(1, min(len(rosters), 4))
    for kind, roster in rosters.items():
        counts[:, kind] = counts[:, kind].clip(max=min(roster.size, most))
    priority = history.runs.priority.codes[history.firsts]
    # A type has one speed. That of its least slowed kind keeps the first arrival right.
    factor = np.where(counts > 0, slower.T[priority], np.inf).min(axis=1)
    groups = _groups(counts, np.where(factor > 1, priority, -1))
    main = next((roster for roster in rosters.values() if roster.regulars), None)
    if main and history.runs.has_times("cleared"):
        area = _areas(history, main)
        groups = [part for group in groups for part in _split_by_area(group, area)]
    return groups


def call_types(history: History, groups: list[CallGroup], slower: Floats) -> list[dict[str, Any]]:
    """Return the deck's row for each group, in order, each with a name of its own."""
    types = [_described(history, group, slower, several=len(groups) > 1) for group in groups]
    names = [row["name"] for row in types]
    for at, row in enumerate(types):
        if repeats := names[:at].count(names[at]):
            row["name"] += f" ({repeats + 1})"
    return types


def _groups(counts: Ints, priority: Ints) -> list[CallGroup]:
    """Rare calls join the type that is most like them."""
    patterns, pattern_of, calls = _distinct(np.c_[counts, priority])
    is_common = (calls >= COMMON * len(counts)) & (np.argsort(np.argsort(-calls)) < MOST_TYPES // 2)
    sets, set_of, _ = _distinct(np.c_[patterns[:, :-1] > 0, patterns[:, -1]])
    rare = np.bincount(set_of, calls * ~is_common)
    groups = [CallGroup(pattern[:-1], int(pattern[-1])) for pattern in patterns[is_common]]
    for at in np.argsort(-rare, kind="stable")[: np.count_nonzero(rare)]:
        own = (set_of == at) & ~is_common
        needs = np.round(calls[own] @ patterns[own, :-1] / rare[at]).astype(int)
        covered = np.sum([np.zeros_like(needs), *(group.needs for group in groups)], axis=0) > 0
        has_room = rare[at] >= UNCOMMON * len(counts) and len(groups) < MOST_TYPES
        if has_room or needs[~covered].any():
            groups.append(CallGroup(_within_limit(needs), int(sets[at, -1])))
    needs = np.array([group.needs for group in groups])
    unlike = np.abs(patterns[:, None, :-1] - needs).sum(axis=2) / 2
    unlike += ((patterns[:, None, :-1] > 0) != (needs > 0)).sum(axis=2)
    unlike += 0.25 * (patterns[:, -1:] != [group.priority for group in groups])
    group_of = unlike.argmin(axis=1)[pattern_of]
    for at, group in enumerate(groups):
        group.calls = np.flatnonzero(group_of == at)
    return sorted((group for group in groups if len(group.calls)), key=lambda g: -len(g.calls))


def _areas(history: History, roster: Roster) -> Ints:
    """[call]: a position in `AREAS`, by the usual length of its unit's jobs.

    Jobs are often shorter in a city's centre, and one mean for all would overload the units there.
    """
    units, unit = np.unique(history.runs.unit.codes[roster.rows], return_inverse=True)
    lengths = history.busy_minutes[roster.rows] / history.busy_minutes[roster.rows].mean()
    excess = real_excess(unit, lengths, len(units))
    area = np.full(len(history.firsts), AREAS.index("elsewhere"))
    area[history.call[roster.rows]] = np.digitize(excess, [-OTHER_LENGTH, OTHER_LENGTH])[unit]
    return area


def _split_by_area(group: CallGroup, area: Ints) -> list[CallGroup]:
    parts = [
        replace(group, calls=group.calls[area[group.calls] == at], area=name)
        for at, name in enumerate(AREAS)
    ]
    parts = [part for part in parts if len(part.calls)]
    return (
        parts if len(parts) > 1 and min(len(p.calls) for p in parts) >= LEAST_IN_AREA else [group]
    )


def _distinct(rows: Ints) -> tuple[Ints, Ints, Ints]:
    """As `numpy.unique` by rows, which is slow on a million of them."""
    number = np.zeros(len(rows), np.int64)
    for column in rows.T.astype(np.int64):
        number = np.unique(number * (column.max() + 2) + column + 1, return_inverse=True)[1]
    _, first, counts = np.unique(number, return_index=True, return_counts=True)
    return rows[first].astype(int), number, counts


def _within_limit(needs: Ints) -> Ints:
    while needs.sum() > MOST_UNITS_PER_CALL:
        needs[needs.argmax()] -= 1
    return needs


def _described(
    history: History, group: CallGroup, slower: Floats, *, several: bool
) -> dict[str, Any]:
    runs, firsts = history.runs, history.firsts[group.calls]
    kinds = {history.kind.names[at]: int(at) for at in np.flatnonzero(group.needs)}
    needs = {name: int(group.needs[at]) for name, at in kinds.items()}
    name = " + ".join(kind if count == 1 else f"{count} {kind}" for kind, count in needs.items())
    if len(typed := runs.type.codes[firsts][runs.type.codes[firsts] >= 0]):
        name = f"{runs.type.names[np.bincount(typed).argmax()]}: {name}"
    row: dict[str, Any] = {"name": name, "share": len(firsts), "needs": needs}
    factor = slower[list(kinds.values()), group.priority].min()
    if factor > 1:
        row["name"] += f", priority {runs.priority.names[group.priority]}"
        row["speed_factor"] = rounded(1 / factor, 3)
    if group.area:
        row["name"] += f", {group.area}"
    in_group = np.isin(history.call, group.calls)
    row["on_scene_by_kind"] = {
        name: _on_scene(history, history.kind.codes == at, in_group) for name, at in kinds.items()
    }
    atoms = history.atom[firsts][history.atom[firsts] >= 0]
    is_apart = several and len(history.kind.names) > 1 and len(atoms) >= LEAST_FOR_PLACES
    if len(atoms) and (group.area or is_apart):
        places, calls = np.unique(atoms, return_counts=True)
        row["places"] = {history.atoms.ids[at]: int(n) for at, n in zip(places, calls, strict=True)}
    return row


def _on_scene(history: History, of_kind: np.ndarray, in_group: np.ndarray) -> dict[str, Any]:
    """All of a run's busy time but its turnout and the trip there: transport and handover too."""
    rows = of_kind & in_group if (of_kind & in_group).any() else of_kind
    busy = history.busy_minutes[rows]
    arrival = np.nan_to_num(known_mean(history.runs.arrival_minutes[rows]))
    minutes = max(busy.mean() - arrival, LEAST_ON_SCENE)
    if len(busy) < LEAST_FOR_SHAPE or not history.runs.has_times("cleared"):
        return {"minutes": float(minutes)}
    cv = np.clip(busy.std() / minutes, LEAST_CV, 3)
    return {"distribution": "lognormal", "minutes": float(minutes), "cv": rounded(cv, 2)}
