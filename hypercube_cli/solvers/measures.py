"""Every reported measure, from the calls that each unit takes and the trips that it makes."""

from dataclasses import dataclass

import numpy as np

from hypercube_cli.model.notes import Note, NoteKind
from hypercube_cli.model.stand_ins import STAND_INS
from hypercube_cli.model.study import Study
from hypercube_cli.solvers.result import Columns, RunResult
from hypercube_cli.solvers.solution import Solution
from hypercube_cli.util.arrays import Floats, ratio

OWN_PLACE_NOTE = Note(
    NoteKind.ASSUMED,
    "The deck gives no travel between atoms, so a queued call is charged the travel time "
    "from the unit's own place.",
)
STAND_IN_NOTE = Note(
    NoteKind.ROUGH,
    f"The network is large, so trips to queued calls start from {STAND_INS} atoms that stand for "
    "all. `all_pairs: true` under `travel.network` finds every trip, and takes longer.",
)
SURFACE_STAND_IN_NOTE = Note(
    NoteKind.ROUGH,
    f"The atoms are many, so trips to queued calls start from {STAND_INS} that stand for all.",
)


@dataclass(frozen=True, eq=False)
class Flows:
    """Who goes where, per call that arises in an atom."""

    workload: Floats  # [unit]
    taken: Floats  # [atom, unit]: the chance that this unit takes the call, at once or later
    minutes: Floats  # [atom, unit]: that chance times the mean trip
    turnout_minutes: Floats  # [atom]: each unit's chance times its mean turnout, summed
    saturation: float
    wait_minutes: float
    queued_travel_minutes: float


def analytic_flows(study: Study, solution: Solution) -> Flows:
    """Return who goes where in a solution, with the queued calls added.

    Each unit takes the same share of the queued calls in every atom.
    """
    taken, minutes = solution.immediate, solution.immediate * study.unit_minutes
    wait_minutes, queued_travel_minutes = 0.0, np.nan
    if study.queues:
        geography, queue = study.geography, solution.queue_in(study)
        pickup = queue.pickup
        trips = study.unit_minutes
        if geography.atom_to_atom:
            trips = np.broadcast_to(geography.minutes_from_last_call()[:, None], trips.shape)
        taken = taken + solution.saturation * pickup
        minutes += trips * (solution.saturation * pickup)
        wait_minutes = 60 * solution.saturation / (queue.capacity_per_hour - study.calls_per_hour)
        queued_travel_minutes = geography.call_share @ np.einsum("kn,n->k", trips, pickup)
    return Flows(
        workload=solution.workload,
        taken=taken,
        minutes=minutes,
        turnout_minutes=taken @ study.unit_turnout,
        saturation=solution.saturation,
        wait_minutes=float(wait_minutes),
        queued_travel_minutes=float(queued_travel_minutes),
    )


def measure(study: Study, flows: Flows, record: dict[str, str | int | float]) -> RunResult:
    """Return the measures of the region, units, districts and atoms, with times in minutes.

    `record` describes the solver's work. Response times and the tables by kind are added elsewhere.
    """
    call_share = study.geography.call_share
    dispatches = call_share @ flows.taken
    outside = call_share @ np.where(study.in_district, 0.0, flows.taken)
    minutes = call_share @ flows.minutes
    served = flows.taken.sum(axis=1)
    atom_minutes = flows.minutes.sum(axis=1)
    arrival = atom_minutes + flows.turnout_minutes
    workload = flows.workload
    service_minutes = float(60 / study.service_per_hour.mean())
    offered = study.calls_per_hour * service_minutes / 60
    region = {
        "service_minutes": service_minutes,
        "calls_per_hour": study.calls_per_hour,
        "calls_per_service_time": offered,
        "utilization": offered / len(study.units),
        "travel_minutes": float(ratio(minutes.sum(), dispatches.sum())),
        "queued_travel_minutes": flows.queued_travel_minutes,
        "saturation": flows.saturation,
        "workload": float(workload.mean()),
        "workload_sd": float(workload.std(ddof=1)) if len(workload) > 1 else np.nan,
        "workload_imbalance": float(np.ptp(workload)),
        "interdistrict": float(ratio(outside.sum(), dispatches.sum())),
        "wait_minutes": flows.wait_minutes,
        "arrival_minutes": float(ratio(call_share @ arrival, dispatches.sum())),
    }
    units: Columns = {
        "id": [unit.id for unit in study.units],
        "workload": workload,
        "out_of_district": ratio(outside, dispatches),
        "travel_minutes": ratio(minutes, dispatches),
    }
    if any(unit.name for unit in study.units):
        units["name"] = [unit.name for unit in study.units]
    atoms: Columns = {
        "id": list(study.geography.atom_ids),
        "calls_per_hour": study.calls_per_hour * call_share,
        "travel_minutes": ratio(atom_minutes, served),
        "arrival_minutes": ratio(arrival, served),
    }
    if study.geography.patrol_mph and not np.isnan(study.geography.street_miles).all():
        atoms["patrol_passings_per_hour"] = patrol_passings(study, workload)
    districts: Columns = {
        "id": [district.id for district in study.districts],
        "workload": offered * district_sums(study, np.ones_like(served)),
        "interdistrict": ratio(_taken_by_others(study, flows), district_sums(study, served)),
        "travel_minutes": ratio(district_sums(study, atom_minutes), district_sums(study, served)),
        "arrival_minutes": ratio(district_sums(study, arrival), district_sums(study, served)),
    }
    notes = (OWN_PLACE_NOTE,) if study.queues and not study.geography.atom_to_atom else ()
    served_by = ratio(flows.taken, served[:, None])
    return RunResult(study, record, region, units, districts, atoms, served_by, notes)


def district_sums(study: Study, by_atom: Floats) -> Floats:
    """Return [district]: the sum over its atoms of a value times the atom's share of the calls."""
    weighted = np.where(study.geography.call_share > 0, study.geography.call_share * by_atom, 0)
    return np.array([weighted[district.atoms].sum() for district in study.districts])


def _taken_by_others(study: Study, flows: Flows) -> Floats:
    return np.array(
        [
            study.geography.call_share[district.atoms]
            @ flows.taken[district.atoms]
            @ (study.unit_district != index)
            for index, district in enumerate(study.districts)
        ]
    )


def patrol_passings(study: Study, workload: Floats) -> Floats:
    """Return [atom]: how many times an hour an idle patrol passes a point on its streets.

    That is the patrol speed × Σ_n l_nk (1 − ρ_n) / street miles, where l_nk is the share of its
    idle time that unit n spends in atom k.
    """
    geography = study.geography
    present = np.zeros(len(geography.place_ids))
    for unit, busy in zip(study.units, workload, strict=True):
        if unit.patrols:
            present[list(unit.places)] += np.array(unit.shares) * (1 - busy)
    miles_driven = present[: geography.atom_count] * (geography.patrol_mph or 0)
    return ratio(miles_driven, geography.street_miles)
