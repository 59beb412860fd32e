"""What a GIS gets of a plan: atoms, districts, stations and units, before and after.

As in the JSON, a bare key is the plan's and `_before` is today's.
"""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from hypercube_cli.model.study import NO_DISTRICT, Study
from hypercube_cli.planning.sites import dues
from hypercube_cli.report.document import Feature
from hypercube_cli.solvers.result import Columns, RunResult

ATOM_MEASURES = ("travel_minutes", "within_target")
DISTRICT_MEASURES = ("calls_per_hour", "call_share", "of_even_share", "travel_minutes")
# Two decks may give one station in different systems, and so not to the last digit.
SAME_SPOT_MILES = 0.01

Properties = dict[str, Any]


def locate_features(today: Study, before: RunResult | None, after: RunResult) -> Iterator[Feature]:
    """Yield the atoms, stations and units of a plan of `locate`, each with today's values too."""
    yield from _atoms(today, before, after)
    yield from _stations(today, after.study)
    yield from _units(today, after.study, _workloads(before), _workloads(after))


def district_features(plans: Mapping[str, tuple[RunResult, Columns]]) -> Iterator[Feature]:
    """Yield the atoms, the districts of every plan, and the units of a report of `district`.

    `plans` has each plan's result and its districts' figures, by the suffix of its keys.
    """
    (before, _), (after, _) = plans["_before"], plans[""]
    other = plans["_against"][0].study if "_against" in plans else None
    for atom, feature in enumerate(_atoms(before.study, before, after)):
        row = {"district_against": _district_id(other, other.atom_district[atom])} if other else {}
        yield replace(feature, properties={**feature.properties, **row})
    yield from _districts(plans)
    yield from _units(before.study, after.study, _workloads(before), _workloads(after))


def sites_features(plans: Mapping[str, Study], depth: int) -> Iterator[Feature]:
    """Yield the atoms with travel from their `depth` closest units, then the stations and units.

    `plans` has the study `current`, and perhaps `proposed`. An atom has a feature for each kind of
    unit.
    """
    current, proposed = plans["current"], plans.get("proposed")
    plan, geography = proposed or current, current.geography
    for kind in dict.fromkeys(unit.kind for study in plans.values() for unit in study.units):
        columns = _due_columns(plan, kind, depth)
        earlier = _due_columns(current, kind, depth) if proposed else {}
        for atom, id in enumerate(geography.atom_ids):
            row: Properties = {"kind": "atom", "id": id, "unit_kind": kind}
            row |= {"region": geography.regions[atom] or None, "hazard": geography.hazards[atom]}
            for key, values in columns.items():
                row |= _compared(key, earlier[key][atom], values[atom]) if earlier else {}
                row[key] = values[atom]
            yield Feature(row, geography.drawing, atom=atom)
    yield from _stations(current, plan)
    yield from _units(current, plan, {}, {})


def _due_columns(study: Study, kind: str, depth: int) -> dict[str, Any]:
    found, columns = dues(study, kind, depth), dict[str, Any]()
    for due in range(depth):
        minutes = found.minutes[:, due]
        columns[f"due_{due + 1}_unit"] = [
            None if np.isnan(time) else study.units[unit].id
            for unit, time in zip(found.unit[:, due], minutes, strict=True)
        ]
        columns[f"due_{due + 1}_minutes"] = minutes
        columns[f"due_{due + 1}_miles"] = found.miles[:, due]
    return columns


def _compared(key: str, old: Any, new: Any) -> Properties:
    """A figure has a `_change`, and a name has a `_changed`."""
    both = {f"{key}_before": old, key: new}
    if isinstance(new, float):
        return both | {f"{key}_change": new - old}
    return both | {f"{key}_changed": new != old}


def _figure(table: Columns | None, key: str, row: int) -> float:
    return float(table[key][row]) if table and key in table else np.nan


def _district_id(study: Study, district: int) -> str | None:
    return None if district == NO_DISTRICT else study.districts[district].id


def _atoms(today: Study, before: RunResult | None, after: RunResult) -> Iterator[Feature]:
    plan, earlier = after.study, before.atoms if before else None
    for atom, id in enumerate(plan.geography.atom_ids):
        row = {"kind": "atom", "id": id, "calls_per_hour": after.atoms["calls_per_hour"][atom]}
        row |= _compared(
            "district", *(_district_id(s, s.atom_district[atom]) for s in (today, plan))
        )
        for key in (key for key in ATOM_MEASURES if key in after.atoms):
            row |= _compared(key, _figure(earlier, key, atom), _figure(after.atoms, key, atom))
        yield Feature(row, plan.geography.drawing, atom=atom)


def _districts(plans: Mapping[str, tuple[RunResult, Columns]]) -> Iterator[Feature]:
    """Yield the districts of each plan. Their `kind` differs, so a GIS can show any one plan."""
    before, earlier = plans["_before"]
    place_before = {district.id: at for at, district in enumerate(before.study.districts)}
    for suffix, (result, figures) in plans.items():
        study = result.study
        for at, district in enumerate(study.districts):
            units = [unit.id for unit in study.units if unit.district == at]
            row: Properties = {"kind": f"district{suffix}", "id": district.id}
            row |= {"district": district.id, "atoms": len(district.atoms)}
            row["unit_ids"] = ", ".join(units)
            was = place_before.get(district.id)
            for key in DISTRICT_MEASURES:
                old = np.nan if was is None else _figure(earlier, key, was)
                new = _figure(figures, key, at)
                row |= {key: new} if suffix else _compared(key, old, new)
            yield Feature(row, study.geography.drawing, area=list(district.atoms))


def _stations(today: Study, plan: Study) -> Iterator[Feature]:
    """A station has a feature for each kind of unit that it houses."""
    old, new = _housed(today), _housed(plan)
    for kind, id in old | new:
        had, has = old.get((kind, id), []), new.get((kind, id), [])
        if had and has and _has_moved(id, today, plan):
            yield _station(today, kind, id, had, [])
            had = []
        yield _station(plan if has else today, kind, id, had, has)


def _housed(study: Study) -> dict[tuple[str, str], list[str]]:
    """The units, by their kind and their station."""
    housed: dict[tuple[str, str], list[str]] = {}
    for unit in (unit for unit in study.units if not unit.patrols):
        (place,) = unit.places
        housed.setdefault((unit.kind, study.geography.place_ids[place]), []).append(unit.id)
    return housed


def _has_moved(id: str, today: Study, plan: Study) -> bool:
    """A second deck may put a site of the same name somewhere else."""
    old, new = today.geography.drawing, plan.geography.drawing
    if old is None or new is None or old is new:
        return False
    here = old.flat(old.xy[[today.geography.place_ids.index(id)]])
    there = old.flat(new.xy[[plan.geography.place_ids.index(id)]], new.frame)
    return bool(np.linalg.norm(here - there) > SAME_SPOT_MILES)


def _station(study: Study, kind: str, id: str, had: list[str], has: list[str]) -> Feature:
    row = {
        "kind": "station",
        "id": id,
        "unit_kind": kind,
        "status": "kept" if had and has else "opened" if has else "closed",
        "units_before": len(had),
        "units": len(has),
        "unit_ids_before": ", ".join(had),
        "unit_ids": ", ".join(has),
    }
    return Feature(row, study.geography.drawing, shares={study.geography.place_ids.index(id): 1})


def _workloads(result: RunResult | None) -> dict[str, float]:
    if result is None:
        return {}
    ids = (unit.id for unit in result.study.units)
    return dict(zip(ids, map(float, result.units["workload"]), strict=True))


def _units(
    today: Study, plan: Study, old_loads: dict[str, float], new_loads: dict[str, float]
) -> Iterator[Feature]:
    """Yield the plan's units. A unit that patrols stands at the centre of its patrol."""
    old, new = (
        {unit: station for (_, station), units in _housed(study).items() for unit in units}
        for study in (today, plan)
    )
    for unit in plan.units:
        row: Properties = {"kind": "unit", "id": unit.id, "unit_kind": unit.kind}
        row |= {"at_before": old.get(unit.id), "at": new.get(unit.id)}
        row["district"] = _district_id(plan, unit.district)
        if new_loads:
            row |= _compared("workload", old_loads.get(unit.id, np.nan), new_loads[unit.id])
        shares = dict(zip(unit.places, unit.shares, strict=True))
        yield Feature(row, plan.geography.drawing, shares=shares)
