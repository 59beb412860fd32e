"""A model's figures beside the observed ones, as in Dupre 1988, tables 28 to 30."""

import numpy as np

from hypercube_cli.calibration.check.modelled import has_shifts, workload_of_all_time
from hypercube_cli.errors import InputError
from hypercube_cli.logs.matching import (
    deck_atoms,
    deck_kinds,
    is_pool_of,
    unit_index,
    unit_kinds,
)
from hypercube_cli.logs.record import Record
from hypercube_cli.logs.scoring import group_means, known_mean
from hypercube_cli.model.study import NO_DISTRICT, Study
from hypercube_cli.solvers.result import Columns, RunResult
from hypercube_cli.util.arrays import ratio

WHOLE_FLEET = "all"


def side_by_side(record: Record, result: RunResult) -> Columns:
    """A row for each of the deck's units, matched by id or name, and one for the fleet."""
    study, first = result.study, record.first_arrival
    calls = record.runs.rows(first)
    index = unit_index(study)
    unit = calls.unit.looked_up(index)
    if (unit < 0).all() and not is_pool_of(study, record.runs):
        raise InputError(
            "error: none of the deck's units is in the log.\n"
            "  Give each unit the id, or the name, that the log has for it."
        )
    count, atom = len(study.units), deck_atoms(record.placed_calls, study)
    outside = np.where((atom >= 0) & (unit >= 0), ~study.in_district[atom, unit], np.nan)
    worker = record.runs.unit.looked_up(index)
    counted = np.arange(len(worker)) if study.call_types or _sends_several(study) else first
    busy = np.bincount(worker[counted] + 1, record.busy_minutes[counted], count + 1)[1:]
    # A unit that is not in the log at all stays blank, since its name may only be misspelt.
    in_log = np.isin(np.arange(count), worker)
    workload = np.where(in_log, busy, np.nan) / (60 * record.hours)
    # The model's whole fleet includes its pools, whose posts the log does not name.
    kind, of_unit = deck_kinds(calls, study).codes, unit_kinds(study)
    pooled = (kind >= 0) & ~np.isin(kind, of_unit[in_log])
    outside[pooled & ~np.isin(kind, of_unit[study.unit_district != NO_DISTRICT])] = 1
    travel = np.where((unit >= 0) | pooled, calls.travel_minutes, np.nan)
    observed = np.r_[group_means(unit, travel, count), known_mean(travel)]
    busy_share = workload_of_all_time(result, record.exposure.by_week_hour)
    # The two means must be over the same units, unless the log names none of them.
    compared = in_log if study.has_real_service and in_log.any() else slice(None)
    modelled = np.r_[result.units["travel_minutes"], result.region["travel_minutes"]]
    return {
        "id": [*result.units["id"], WHOLE_FLEET],
        "observed_workload": np.r_[workload, known_mean(workload)],
        "model_workload": np.r_[busy_share, busy_share[compared].mean()],
        "observed_out_of_district": np.r_[group_means(unit, outside, count), known_mean(outside)],
        "model_out_of_district": np.r_[
            result.units["out_of_district"], result.region["interdistrict"]
        ],
        "observed_travel_minutes": observed,
        "model_travel_minutes": modelled,
        "travel_error_percent": 100 * ratio(modelled - observed, observed),
    }


def notes_on_model(result: RunResult) -> list[str]:
    """Return the solver's notes, and what the log's workloads beside the model count."""
    notes = [f"Of the model: {note.text}" for note in result.notes]
    if result.study.call_types:
        notes.append("The model has call types, so the log's workloads beside it count every run.")
    elif _sends_several(result.study):
        notes.append(
            "The model sends several units to a call, so the log's workloads beside it count "
            "every run, not only first arrivals."
        )
    if has_shifts(result.study):
        notes.append(
            "A log does not show who is off duty, so the model's workloads beside it are shares "
            "of all time."
        )
    return notes


def _sends_several(study: Study) -> bool:
    if study.solver != "simulation":
        return False
    if replay := study.simulation.replay:
        return bool(replay.kinds.shape[1] > 1)
    return any(len(call.needs) > 1 for call in study.simulation.call_types)
