"""From a tally to the report's measures, and from replications to confidence intervals."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from hypercube_cli.model.simulation_settings import DAY_MINUTES
from hypercube_cli.model.study import Study
from hypercube_cli.simulation.percentiles import has_scatter, percentile
from hypercube_cli.simulation.setup import Groups
from hypercube_cli.simulation.state import (
    ALL_KINDS,
    BIN_MINUTES,
    BUSY,
    CALL_MINUTES,
    CALLS,
    COUNT,
    IDLE,
    IN_TIME,
    LONGEST,
    MINUTES,
    OFF_DUTY,
    ON_THE_WAY,
    OUT_OF_SERVICE,
    RETURNING,
    SLOWEST_KEPT,
    TURNOUT,
    Tally,
)
from hypercube_cli.solvers.measures import Flows, measure, patrol_passings
from hypercube_cli.solvers.response.measures import Responses, with_responses
from hypercube_cli.solvers.result import Columns, RunResult
from hypercube_cli.util.arrays import Floats, ratio, shares
from hypercube_cli.util.clock import WEEKDAYS

HALF_MINUTES_LISTED = 60


def pooled(total: Tally, more: Tally) -> Tally:
    """Return the sum of two tallies. The arrays of `total` are changed in place."""
    longest = max(total.queue_sums[LONGEST], more.queue_sums[LONGEST])
    for name, sums, addend in zip(total._fields, total, more, strict=True):
        if name != "slowest":
            sums.view(float)[...] += addend.view(float)
    total.queue_sums[LONGEST] = longest
    both = np.concatenate([total.slowest, more.slowest])
    return total._replace(slowest=both[np.argsort(both["minutes"], kind="stable")][-SLOWEST_KEPT:])


def measure_tally(study: Study, groups: Groups, tally: Tally) -> RunResult:
    """Return a tally's measures, without confidence intervals.

    The classic measures are those of each call's first unit to arrive.
    """
    calls, classes, status = tally.atoms[:, CALLS], tally.priorities, tally.status_minutes
    total = {key: classes[key].sum() for key in classes.dtype.names}
    minutes = status[0].sum()  # any unit's statuses fill the whole run
    rate = 60 * total["calls"] / minutes if study.simulation.replay else study.calls_per_hour
    seen = replace(
        study, calls_per_hour=rate, geography=replace(study.geography, call_share=shares(calls))
    )
    first = tally.first / np.maximum(calls, 1)[:, None, None]
    busy, on_duty = status[:, BUSY] + status[:, RETURNING], status[:, :OFF_DUTY].sum(axis=1)
    flows = Flows(
        workload=np.nan_to_num(ratio(busy, on_duty)),
        taken=first[..., COUNT],
        minutes=first[..., MINUTES],
        # An atom without calls is only probed for who would go.
        turnout_minutes=np.where(
            calls > 0, ratio(tally.atoms[:, TURNOUT], calls), first[..., COUNT] @ study.unit_turnout
        ),
        saturation=float(ratio(total["blocked"], total["calls"])),
        wait_minutes=float(ratio(total["wait"], total["served"])),
        queued_travel_minutes=float(ratio(total["delayed_travel"], total["delayed"])),
    )
    result = measure(seen, flows, {})
    if "patrol_passings_per_hour" in result.atoms:
        away = 1 - status[:, IDLE] / minutes
        result.atoms["patrol_passings_per_hour"] = patrol_passings(study, away)
    if not study.simulation.is_textbook or study.adds_travel:
        jobs = tally.activity["dispatches"].sum()
        offered = busy.sum()
        if study.queues:  # work that is resumed is one job
            jobs -= total["preempted"]
        else:  # as in the hypercube model, utilization counts what the backup system took
            offered *= ratio(total["needed"], jobs)
        service = float(ratio(busy.sum(), jobs))
        result.districts["workload"] *= service / result.region["service_minutes"]
        result.region.update(
            service_minutes=service,
            calls_per_service_time=rate * service / 60,
            utilization=float(ratio(offered, on_duty.sum())),
        )
    by_class = tally.histogram[: len(classes)]
    if study.asks_for_response_times:
        p90 = partial(percentile, is_smooth=has_scatter(study))
        responses = Responses(
            p90_minutes=p90(by_class.sum(axis=0), total["calls"]),
            atom_in_time=ratio(tally.atoms[:, IN_TIME], calls),
            class_share=shares(classes["calls"]),
            class_wait_minutes=ratio(classes["wait"], classes["served"]),
            class_in_time=ratio(classes["in_time"], classes["calls"]),
            class_p90_minutes=np.array(list(map(p90, by_class, classes["calls"]))),
        )
        result = with_responses(result, responses)
    operations: dict[str, Any] = {
        "responses": _responses(study, groups, tally),
        "delays": {
            "id": [name or "all" for name in groups.priorities],
            "delayed": ratio(classes["delayed"], classes["calls"]),
            "delayed_wait_minutes": ratio(classes["wait"], classes["delayed"]),
            "short": ratio(classes["short"], classes["calls"]),
            "preempted": ratio(classes["preempted"], classes["calls"]),
        },
        "queue": {
            "length": float(tally.queue_sums[CALL_MINUTES] / minutes),
            "longest": int(tally.queue_sums[LONGEST]),
        },
        "queue_lengths": {
            "id": list(range(len(tally.queue_minutes))),
            "share": tally.queue_minutes / minutes,
        },
        "activity": {
            "id": result.units["id"],
            "dispatches_per_day": tally.activity["dispatches"] * DAY_MINUTES / minutes,
            "outside": ratio(tally.activity["outside"], tally.activity["dispatches"]),
            "travelling": tally.activity["travelling"] / minutes,
            "working": (status[:, BUSY] - tally.activity["travelling"]) / minutes,
            "returning": (status[:, RETURNING] + status[:, ON_THE_WAY]) / minutes,
            "out_of_service": status[:, OUT_OF_SERVICE] / minutes,
            "off_duty": status[:, OFF_DUTY] / minutes,
            "idle": status[:, IDLE] / minutes,
        },
        "available": _available(study, tally.available_minutes / minutes),
        "slowest": _slowest(study, groups, tally.slowest[tally.slowest["minutes"] >= 0][::-1]),
    }
    if study.simulation.relocation:
        moves = tally.activity["relocations"] * DAY_MINUTES / minutes
        operations["activity"]["relocations_per_day"] = moves
    return replace(
        result,
        study=study,
        operations=operations,
        share_within=_Curve(by_class.sum(axis=0), total["calls"]),
    )


class _Curve:
    def __init__(self, histogram: Floats, calls: float) -> None:
        used = histogram[histogram[:, COUNT] > 0]
        self.minutes = used[:, MINUTES] / used[:, COUNT]
        self.reached = np.r_[0, np.cumsum(used[:, COUNT])] / max(1, calls)

    def __call__(self, minutes: Floats) -> Floats:
        return self.reached[np.searchsorted(self.minutes, minutes, side="right")]


def _responses(study: Study, groups: Groups, tally: Tally) -> Columns:
    """Of the calls that were reached. A group without a name is the whole region."""
    names = [f"{study.kinds[kind] if kind else 'unit'} {place}" for kind, place in groups.arrivals]
    by = {
        "priority": groups.priorities,
        "type": groups.types,
        "arrival": names,
        "district": groups.districts,
    }
    ids = [name for members in by.values() for name in members]
    grouped_by = [grouping for grouping, members in by.items() for _ in members]
    named = [at for at, name in enumerate(ids) if name]
    order = sorted(named, key=lambda at: grouped_by[at] != "arrival")
    histogram = tally.histogram[order]
    counts, minutes = histogram.sum(axis=1).T
    point = partial(percentile, is_smooth=has_scatter(study))
    per_bin = round(0.5 / BIN_MINUTES)
    edges = np.arange(HALF_MINUTES_LISTED + 1) * per_bin
    return {
        "id": [ids[at] for at in order],
        "by": [grouped_by[at] for at in order],
        "responses": counts.astype(int),
        "mean_minutes": ratio(minutes, counts),
        **{
            f"p{percent}_minutes": np.array(
                [point(*row, percent / 100) for row in zip(histogram, counts, strict=True)]
            )
            for percent in (50, 90, 99)
        },
        "half_minutes": np.add.reduceat(histogram[..., COUNT], edges, axis=1).astype(int),
    }


def _available(study: Study, share: Floats) -> Columns:
    sizes = [
        len(study.units),
        *(sum(u.kind == kind for u in study.units) for kind in study.unit_kinds),
    ]
    kinds = range(len(sizes)) if len(study.unit_kinds) > 1 else [ALL_KINDS]
    rows = [(kind, count) for kind in kinds for count in range(sizes[kind] + 1)]
    return {
        "id": [count for _, count in rows],
        "kind": [study.kinds[kind] for kind, _ in rows],
        "share": np.array([share[row] for row in rows]),
    }


def _slowest(study: Study, groups: Groups, responses: Any) -> Columns:
    def when(minutes: float) -> str:
        day, minute = divmod(int(minutes), DAY_MINUTES)
        return f"{WEEKDAYS[day % 7]} {minute // 60:02}:{minute % 60:02}"

    return {
        "id": [study.geography.atom_ids[atom] for atom in responses["atom"]],
        "type": [groups.types[kind] or None for kind in responses["type"]],
        "when": list(map(when, responses["at"])),
        "unit": [study.units[unit].id for unit in responses["unit"]],
        "wait_minutes": responses["wait"].tolist(),
        "response_minutes": responses["minutes"].tolist(),
    }
