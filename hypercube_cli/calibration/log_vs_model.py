"""A model's figures beside the observed ones, as in Dupre 1988, tables 28 to 30."""

import numpy as np

from hypercube_cli.calibration.analysis import Analysis
from hypercube_cli.calibration.assign_atoms import given_atoms
from hypercube_cli.calibration.call_log import group_means, known_mean
from hypercube_cli.errors import InputError
from hypercube_cli.model.study import Study
from hypercube_cli.solvers.result import Columns, RunResult
from hypercube_cli.util.arrays import Floats, ratio

WHOLE_FLEET = "all"


def side_by_side(analysis: Analysis, result: RunResult) -> Columns:
    """A row for each of the deck's units, matched by id or name, and one for the fleet."""
    study, calls = result.study, analysis.calls
    index = {unit.name: at for at, unit in enumerate(study.units) if unit.name}
    index |= {unit.id: at for at, unit in enumerate(study.units)}
    unit = calls.unit.looked_up(index)
    if (unit < 0).all():
        raise InputError(
            "error: none of the deck's units is in the log.\n"
            "  Give each unit the id, or the name, that the log has for it."
        )
    geography, count = study.geography, len(study.units)
    atom = given_atoms(calls, list(geography.atom_ids), geography.drawing).of_call
    outside = np.where((atom >= 0) & (unit >= 0), ~study.in_district[atom, unit], np.nan)
    work = analysis.log if _sends_several(study) else calls
    worker = work.unit.looked_up(index)
    runs = np.bincount(worker[worker >= 0], minlength=count)
    busy = runs * group_means(worker, work.service_minutes, count)
    # A unit that is not in the log at all stays blank, since its name may only be misspelt.
    in_log = np.isin(np.arange(count), analysis.log.unit.looked_up(index))
    busy[in_log & (runs == 0)] = 0
    workload = busy / (60 * analysis.hours)
    travel = np.where(unit >= 0, calls.travel_minutes, np.nan)
    observed = np.r_[group_means(unit, travel, count), known_mean(travel)]
    modelled = np.r_[result.units["travel_minutes"], result.region["travel_minutes"]]
    return {
        "id": [*result.units["id"], WHOLE_FLEET],
        "observed_workload": np.r_[workload, known_mean(workload)],
        "model_workload": _workload_of_all_time(result),
        "observed_out_of_district": np.r_[group_means(unit, outside, count), known_mean(outside)],
        "model_out_of_district": np.r_[
            result.units["out_of_district"], result.region["interdistrict"]
        ],
        "observed_travel_minutes": observed,
        "model_travel_minutes": modelled,
        "travel_error_percent": 100 * ratio(modelled - observed, observed),
    }


def notes_on_model(result: RunResult) -> list[str]:
    notes = [f"Of the model: {note.text}" for note in result.notes]
    if _sends_several(result.study):
        notes.append(
            "The model sends several units to a call, so the log's workloads beside it count "
            "every run, not only first arrivals."
        )
    if _has_shifts(result.study):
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


def _has_shifts(study: Study) -> bool:
    return study.solver == "simulation" and bool(study.simulation.duty_hours)


def _workload_of_all_time(result: RunResult) -> Floats:
    """Each unit's, and then the fleet's."""
    workload, fleet = result.units["workload"], result.region["workload"]
    if _has_shifts(result.study):
        workload = np.nan_to_num(workload) * (1 - result.operations["activity"]["off_duty"])
        fleet = workload.mean()
    return np.append(workload, fleet)
