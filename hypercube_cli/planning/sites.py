"""The Firehouse Site Evaluation Model (Walker 1975, II.D): every company is taken to be home."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from hypercube_cli.errors import NoResultError
from hypercube_cli.model.dispatch import TIE_TOLERANCE
from hypercube_cli.model.fleets import calls_needing
from hypercube_cli.model.study import Study
from hypercube_cli.util.arrays import Flags, Floats, Ints, ratio

Row = dict[str, Any]
HISTOGRAM_MINUTES, MOST_CLASSES = 0.5, 120


@dataclass(frozen=True, eq=False)
class Due:
    """The first, second... closest companies of one kind. Arrays are [atom, due]."""

    unit: Ints
    minutes: Floats  # NaN where there are too few companies
    miles: Floats
    calls: Floats  # [atom]: the share of all calls that arise there and need the kind


def dues(study: Study, kind: str, depth: int) -> Due:
    """Return each atom's `depth` closest companies of a kind, with their minutes and miles.

    Companies that are equally close go in the order of their ids. Roving units are left out.
    """
    members = sorted(
        (at for at, u in enumerate(study.units) if u.kind == kind and not u.roves),
        key=lambda at: study.units[at].id,
    )
    atoms, travel = np.arange(study.geography.atom_count), study.geography.travel
    minutes, miles = np.full((2, len(atoms), len(members) + depth), np.nan)
    for column, index in enumerate(members):
        unit = study.units[index]
        minutes[:, column] = study.unit_minutes[:, index]
        miles[:, column] = unit.shares @ travel.miles(np.array(unit.places), atoms)
        minutes[list(unit.barred), column] = miles[list(unit.barred), column] = np.nan
    order = np.argsort(np.round(minutes / TIE_TOLERANCE), axis=1, kind="stable")[:, :depth]
    sent = np.array(members + [-1] * depth)[order]
    return Due(
        sent,
        np.take_along_axis(minutes, order, 1),
        np.take_along_axis(miles, order, 1),
        calls_needing(study, kind),
    )


def evaluate_sites(plans: Mapping[str, Study], depth: int) -> dict[str, list[Row]]:
    """Return the tables of travel by the first `depth` companies due, for one plan or two.

    Every company is taken to be at home. The plans must have the same atoms in the same order.
    Regions and hazards are those of the first plan.
    """
    if all(unit.roves for study in plans.values() for unit in study.units):
        raise NoResultError("every unit roves, so there are no stations. Use `hypercube run`.")
    first = next(iter(plans.values())).geography
    tables: dict[str, list[Row]] = {
        "summary": [],
        "response_areas": [],
        "hazards": [],
        "histograms": [],
    }
    for kind in dict.fromkeys(unit.kind for study in plans.values() for unit in study.units):
        found = {name: dues(study, kind, depth) for name, study in plans.items()}
        for due in range(depth):
            times = np.array([plan.minutes[:, due] for plan in found.values()])
            if np.isnan(times).all():
                continue
            for by, group, atoms in _groups(first.regions, first.hazards, times):
                for name, study in plans.items():
                    head = {"kind": kind, "due": due + 1, "by": by, "group": group, "plan": name}
                    tables["summary"].append(head | _statistics(study, found[name], due, atoms))
                    if by in ("city", "region"):
                        counts = _histogram(found[name].minutes[atoms, due])
                        tables["histograms"].append(head | {"half_minutes": counts})
            for name, study in plans.items():
                head, plan = {"kind": kind, "due": due + 1, "plan": name}, found[name]
                for index in (at for at, unit in enumerate(study.units) if unit.kind == kind):
                    area = (plan.unit[:, due] == index) & ~np.isnan(plan.minutes[:, due])
                    row = {"unit": study.units[index].id} | _statistics(study, plan, due, area)
                    tables["response_areas"].append(head | row)
                for atom in np.flatnonzero(
                    np.array(first.hazards) & ~np.isnan(plan.minutes[:, due])
                ):
                    trip = {"minutes": plan.minutes[atom, due], "miles": plan.miles[atom, due]}
                    where = {
                        "atom": first.atom_ids[atom],
                        "unit": study.units[plan.unit[atom, due]].id,
                    }
                    tables["hazards"].append(head | where | trip)
    return tables


def _groups(
    regions: tuple[str, ...], hazards: tuple[bool, ...], times: Floats
) -> Iterator[tuple[str, str, Flags]]:
    yield "city", "whole city", np.ones(len(regions), bool)
    for region in filter(None, dict.fromkeys(regions)):
        yield "region", region, np.array(regions) == region
    if any(hazards):
        yield "hazards", "target hazards", np.array(hazards)
    if len(times) > 1:
        current, proposed = times
        same = np.isclose(current, proposed, rtol=TIE_TOLERANCE, equal_nan=True)
        yield "affected", "affected region", ~same


def _statistics(study: Study, plan: Due, due: int, atoms: Flags) -> Row:
    """Travel to these atoms, leaving out any atom that has no company this far down its list."""
    lacking = atoms & np.isnan(plan.minutes[:, due])
    atoms = atoms & ~lacking
    minutes, miles = plan.minutes[atoms, due], plan.miles[atoms, due]
    calls, serious = plan.calls[atoms], study.geography.serious_calls[atoms]
    row = {"atoms": len(minutes), "calls_per_hour": study.calls_per_hour * calls.sum()}
    row["atoms_without"] = int(lacking.sum())
    weightings = {"mean": np.ones(len(minutes)), "weighted": calls}
    if not np.isnan(study.geography.serious_calls).all():
        weightings["serious"] = serious
    for name, weights in weightings.items():
        for unit, values in (("minutes", minutes), ("miles", miles)):
            row[f"{name}_{unit}"] = float(ratio(weights @ values, weights.sum()))
    return row | {
        f"max_{u}": v.max() if len(v) else np.nan
        for u, v in (("minutes", minutes), ("miles", miles))
    }


def _histogram(minutes: Floats) -> list[int]:
    classes = (minutes[~np.isnan(minutes)] + TIE_TOLERANCE) / HISTOGRAM_MINUTES
    return np.bincount(np.minimum(classes, MOST_CLASSES).astype(int)).tolist()
