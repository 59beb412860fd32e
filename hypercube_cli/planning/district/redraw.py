"""Search for better districts, and choose one design from those that the search passed."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from hypercube_cli.errors import ContentError, NoResultError, OptionError
from hypercube_cli.model.study import NO_DISTRICT, PARTIAL_BACKUP, Study
from hypercube_cli.optimize.time_budget import Budget
from hypercube_cli.planning.analytic import analytic
from hypercube_cli.planning.district.adjacency import Neighbours, from_drawing
from hypercube_cli.planning.district.search import Design, Designer, redrawn
from hypercube_cli.solvers.result import RunResult
from hypercube_cli.solvers.solve import solve_hypercube
from hypercube_cli.util.front_end import option
from hypercube_cli.util.text import listed

BALANCES = ("workload", "travel")


@dataclass(frozen=True, kw_only=True)
class DistrictRequest:
    balance: str
    neighbours: Neighbours | None  # None takes them from the atoms' shapes
    max_travel_increase: float | None  # per cent
    step: int | None
    seed: int


@dataclass(frozen=True)
class Redistricting:
    request: DistrictRequest
    before: RunResult
    after: RunResult
    path: Sequence[Design]
    chosen: int  # the step of the path that `after` is
    imbalance_before: float
    stopped: str | None
    notes: Sequence[str]


def redraw_districts(study: Study, request: DistrictRequest, budget: Budget) -> Redistricting:
    study = analytic(study)
    _check_study(study)
    neighbours = request.neighbours or _neighbours_by_shape(study)
    designer = Designer(study, neighbours, request.balance == "travel", request.seed)
    before = solve_hypercube(study)
    increase, today = request.max_travel_increase, before.region["travel_minutes"]
    most_travel = math.inf if increase is None else today * (1 + increase / 100 + 1e-9)
    path = designer.designs(most_travel, budget)
    allowed = [step for step, design in enumerate(path) if design.travel_minutes <= most_travel]
    if not allowed:
        raise NoResultError(
            f"with each district's own units sent first, the least travel found is "
            f"{path[-1].travel_minutes:.3f} minutes, against {today:.3f} today. "
            f"Raise {option('max_travel_increase')}."
        )
    chosen = request.step
    if chosen is None:
        chosen = min(allowed, key=lambda step: round(path[step].imbalance, 12))
    elif chosen >= len(path):
        problem = f"the search ended at step {len(path) - 1}."
        raise OptionError(f"Invalid value for {option('step')}: {problem}")
    after = solve_hypercube(redrawn(study, path[chosen].owner))
    imbalance, notes = designer.imbalance(before), list(_notes(study, request, path[0]))
    if path[chosen].imbalance > imbalance + 1e-9:
        notes.append("This design is less balanced than today's plan.")
    return Redistricting(request, before, after, path, chosen, imbalance, budget.stopped, notes)


def _check_study(study: Study) -> None:
    if len({unit.district for unit in study.units} - {NO_DISTRICT}) < 2:
        raise ContentError("there are not two districts with units", "Add another.", "units")
    if any(unit.patrols for unit in study.units) and not study.geography.atom_to_atom:
        problem = "patrols need travel from every atom"
        raise ContentError(problem, "Give the whole matrix.", "travel")
    if study.queues and study.has_partial_backup:
        raise ContentError(PARTIAL_BACKUP, "Use `queue: zero` for this search.", "queue")


def _neighbours_by_shape(study: Study) -> Neighbours:
    if study.geography.drawing is None:
        naming = option("adjacency", "FILE")
        cure = f"Give the atoms x and y, or list their neighbours with {naming}."
        raise ContentError("nothing says which atoms touch", cure, "atoms")
    return from_drawing(study.geography.drawing)


def _notes(study: Study, request: DistrictRequest, start: Design) -> Iterator[str]:
    ids = study.geography.atom_ids
    owners = zip(ids, study.atom_district, start.owner, strict=True)
    if joined := [id for id, old, new in owners if old != new]:
        yield f"To make each district one piece, step 0 first moves {listed(joined, 20)}."
    if sum(len(district.atoms) for district in study.districts) > len(ids):
        yield "Where districts overlapped, step 0 gives each atom to the first that lists it."
    if not study.dispatch.district_first or study.dispatch.preferences:
        yield "From step 0 on, each district's own units are sent first, with no preference lists."
    if request.balance == "workload" and NO_DISTRICT in study.unit_district:
        yield "Units without a district are left out of the imbalance that is lowered."
