"""Search for better districts, and choose one design from those that the search passed."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from hypercube_cli.errors import ContentError, NoResultError, OptionError
from hypercube_cli.model.features import Reader, check_features, notes_on_features
from hypercube_cli.model.fleets import has_separate_fleets
from hypercube_cli.model.study import NO_DISTRICT, Study
from hypercube_cli.optimize.time_budget import Budget
from hypercube_cli.planning.analytic import analytic, scoring_notes
from hypercube_cli.planning.district.adjacency import Neighbours, from_drawing
from hypercube_cli.planning.district.search import Design, Designer, redrawn
from hypercube_cli.planning.one_fleet import fleet_alone, fleet_notes
from hypercube_cli.planning.simulated_calls import simulated_call_notes
from hypercube_cli.solvers.common_method import common_method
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
    kind: str | None = None


@dataclass(frozen=True)
class Redistricting:
    request: DistrictRequest
    before: RunResult
    after: RunResult
    path: Sequence[Design]
    chosen: int  # the step of the path that `after` is
    imbalance_before: float
    imbalance_after: float
    stopped: str | None
    notes: Sequence[str]


def redraw_districts(study: Study, request: DistrictRequest, budget: Budget) -> Redistricting:
    check_features(study, Reader.DISTRICT)
    notes = [note.text for note in notes_on_features(study, Reader.DISTRICT)]
    notes += simulated_call_notes(study)
    if request.kind is not None and has_separate_fleets(study):
        study = fleet_alone(study, request.kind)
        notes += fleet_notes(study)
    study = analytic(study)
    _check_study(study)
    neighbours = request.neighbours or _neighbours_by_shape(study)
    designer = Designer(study, neighbours, request.balance == "travel", request.seed)
    today = designer.score(designer.study).region["travel_minutes"]
    most_travel = _most_travel(today, request)
    path = designer.designs(most_travel, budget)
    chosen = _chosen_step(path, request, today)
    plan = redrawn(study, path[chosen].owner)
    method = common_method(study.solver, lambda: [study, plan])
    before, after = solve_hypercube(study, method), solve_hypercube(plan, method)
    was, now = designer.imbalance(before), designer.imbalance(after)
    notes += [*_notes(study, request, path[0]), *scoring_notes(before, after)]
    if method != designer.method:
        notes.append(
            "The steps are the search's own estimates. Before and after are solved by the deck's "
            "method, so the chosen step's figures differ a little from theirs."
        )
    if after.region["travel_minutes"] > _most_travel(before.region["travel_minutes"], request):
        notes.append("This design adds more travel than was allowed. Take an earlier step.")
    if now > was + 1e-9:
        notes.append("This design is less balanced than today's plan.")
    return Redistricting(request, before, after, path, chosen, was, now, budget.stopped, notes)


def _most_travel(today: float, request: DistrictRequest) -> float:
    increase = request.max_travel_increase
    return math.inf if increase is None else today * (1 + increase / 100 + 1e-9)


def _chosen_step(path: Sequence[Design], request: DistrictRequest, today: float) -> int:
    most_travel = _most_travel(today, request)
    allowed = [step for step, design in enumerate(path) if design.travel_minutes <= most_travel]
    if not allowed:
        raise NoResultError(
            f"with each district's own units sent first, the least travel found is "
            f"{path[-1].travel_minutes:.3f} minutes, against {today:.3f} today. "
            f"Raise {option('max_travel_increase')}."
        )
    if request.step is None:
        return min(allowed, key=lambda step: round(path[step].imbalance, 12))
    if request.step >= len(path):
        problem = f"the search ended at step {len(path) - 1}."
        raise OptionError(f"Invalid value for {option('step')}: {problem}")
    return request.step


def _check_study(study: Study) -> None:
    if len({unit.district for unit in study.units} - {NO_DISTRICT}) < 2:
        raise ContentError("there are not two districts with units", "Add another.", "units")
    if any(unit.patrols for unit in study.units) and not study.geography.atom_to_atom:
        problem = "patrols need travel from every atom"
        raise ContentError(problem, "Give the whole matrix.", "travel")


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
    if not study.dispatch.district_first:
        yield "From step 0 on, each district's own units are sent first."
    if request.balance == "workload" and NO_DISTRICT in study.unit_district:
        yield "Units without a district are left out of the imbalance that is lowered."
