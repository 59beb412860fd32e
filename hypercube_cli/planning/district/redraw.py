"""Search for better districts, and choose one design from those that the search passed."""

import math
import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from hypercube_cli.errors import ContentError, NoResultError, OptionError
from hypercube_cli.model.dispatch import rank_units
from hypercube_cli.model.features import Reader, check_features, notes_on_features
from hypercube_cli.model.fleets import has_separate_fleets
from hypercube_cli.model.study import NO_DISTRICT, Study
from hypercube_cli.optimize.time_budget import Budget
from hypercube_cli.planning.district.adjacency import (
    Neighbours,
    pieces,
)
from hypercube_cli.planning.district.compactness import Layout
from hypercube_cli.planning.district.contiguity import station_atoms
from hypercube_cli.planning.district.estimate import Prices
from hypercube_cli.planning.district.loads import call_loads
from hypercube_cli.planning.district.neighbour_rules import layout_of
from hypercube_cli.planning.district.new_beats import Plan, with_plan
from hypercube_cli.planning.district.search import Design, Designer, Solved, redrawn
from hypercube_cli.planning.planned_study import (
    analytic,
    fleet_alone,
    fleet_notes,
    scoring_notes,
    simulated_call_notes,
)
from hypercube_cli.planning.solve_times import GRACE_SECONDS, exact_compile_seconds, exact_seconds
from hypercube_cli.solvers.exact.chain import count_states
from hypercube_cli.solvers.result import RunResult
from hypercube_cli.solvers.solve import common_method, solve_hypercube
from hypercube_cli.util.arrays import Floats
from hypercube_cli.util.front_end import option
from hypercube_cli.util.text import listed

EXACT_SHARE = 0.5  # of the time limit, at most, for scoring before and after
BALANCES = ("workload", "travel")
MOST_UNITS_SOLVED_EXACTLY, MOST_IN_ROUNDS = 15, 8
# Where the search has a quicker method than the report, it keeps this share inside the limit.
TRAVEL_MARGIN = 0.001


@dataclass(frozen=True, kw_only=True)
class DistrictRequest:
    """What `district` is asked."""

    balance: str
    neighbours: Neighbours | None  # None takes them from the atoms' shapes
    max_travel_increase: float | None  # per cent
    step: int | None
    seed: int
    kind: str | None = None
    neighbour_rule: str = "auto"
    tolerance: float | None = None  # per cent
    against: Plan | None = None


@dataclass(frozen=True)
class Redistricting:
    """The designs that the search passed, and the measures of today's and the chosen design."""

    request: DistrictRequest
    before: RunResult
    after: RunResult
    path: Sequence[Design]
    chosen: int | None  # the step of the path that `after` is
    imbalance_before: float
    imbalance_after: float
    stopped: str | None
    notes: Sequence[str]
    layout: Layout
    loads: Floats  # [atom]: its share of the calls, weighted by service time
    against: RunResult | None


def redraw_districts(study: Study, request: DistrictRequest, budget: Budget) -> Redistricting:
    """Return districts that balance workload or travel, with the measures before and after.

    Both are solved by one method of the hypercube model. In the new design each district's own
    units are sent first, and the stations stay where they are.
    """
    check_features(study, Reader.DISTRICT, request.kind)
    notes = [note.text for note in notes_on_features(study, Reader.DISTRICT)]
    notes += simulated_call_notes(study)
    if request.kind is not None and has_separate_fleets(study):
        study = fleet_alone(study, request.kind)
        notes += fleet_notes(study)
    study = analytic(study)
    _check_study(study)
    layout, layout_notes = layout_of(study.geography, request.neighbours, request.neighbour_rule)
    method = common_method(study.solver, lambda: [study, redrawn(study, study.atom_district)])
    if method == "exact" and not _can_score_exactly(study, budget):
        method = "pairwise"
        notes.append(
            "The exact solver would not end within the time limit, so the pairwise approximation "
            f"scores both designs. Raise {option('time_limit')}, or run the plan's deck."
        )
    by_travel = request.balance == "travel"
    designer = Designer(study, layout, by_travel, _search_method(study, method), request.seed)
    started = time.monotonic()
    before = solve_hypercube(study, method)
    scoring_seconds = time.monotonic() - started
    today = before if method == designer.method else designer.score(designer.study)
    minutes = today.region["travel_minutes"]
    most_travel = _most_travel(minutes, request)
    if method != designer.method:
        most_travel = max(minutes * (1 + 1e-9), most_travel * (1 - TRAVEL_MARGIN))
    prices = Prices(minutes or 1.0, most_travel)
    # The last round's solve and steps, and the chosen design's scoring, are still to come.
    reserve = scoring_seconds + 1.5 * min(designer.solve_seconds, 2 * scoring_seconds)
    with budget.part(max(0.0, 1 - reserve / budget.left) if budget.left else 1.0):
        path = designer.designs(prices, budget)
    allowed = _most_travel(before.region["travel_minutes"], request)
    for chosen in _steps_by_merit(designer, path, request, prices, designer.imbalance(today)):
        after = solve_hypercube(redrawn(study, path[chosen].owner), method)
        if after.region["travel_minutes"] <= allowed:
            break
    else:
        if request.step is None:
            raise _beyond_limit(after.region["travel_minutes"], before.region["travel_minutes"])
        notes.append("This design adds more travel than was allowed. Take another step.")
    if path[chosen].is_estimated and method == designer.method:
        path[chosen] = designer.design(Solved(path[chosen].owner, after), path[chosen].move)
    was, now = designer.imbalance(before), designer.imbalance(after)
    notes += [*layout_notes, *_notes(study, request, path[0]), *scoring_notes(before, after)]
    notes += _shape_notes(study, layout, path[chosen])
    if method != designer.method:
        notes.append(
            "The steps are the search's own estimates. Before and after are solved by the deck's "
            "method, so the chosen step's figures differ a little from theirs."
        )
    elif any(design.is_estimated for design in path):
        notes.append("Steps marked as estimated are the search's own estimates, and not solved.")
    if now > was + 1e-9:
        notes.append("This design is less balanced than today's plan.")
    if request.step is None and min(design.imbalance for design in path) < path[chosen].imbalance:
        notes.append(
            "Other steps are better balanced, but not by enough for their travel and borders. "
            f"Take one with {option('step', 'N')}."
        )
    stopped, loads, against = budget.stopped, call_loads(study), None
    if request.against:
        against = solve_hypercube(with_plan(study, request.against)[0], method)
    return Redistricting(
        request, before, after, path, chosen, was, now, stopped, notes, layout, loads, against
    )


def _can_score_exactly(study: Study, budget: Budget) -> bool:
    states = count_states(study, rank_units(study))
    seconds = 2 * exact_seconds(study, states) + exact_compile_seconds(states)
    return seconds <= max(GRACE_SECONDS, EXACT_SHARE * budget.left)


def _search_method(study: Study, method: str) -> str:
    in_rounds = study.has_real_service or study.adds_travel
    most_units = MOST_IN_ROUNDS if in_rounds else MOST_UNITS_SOLVED_EXACTLY
    return "pairwise" if method == "exact" and len(study.units) > most_units else method


def _most_travel(today: float, request: DistrictRequest) -> float:
    increase = request.max_travel_increase
    return math.inf if increase is None else today * (1 + increase / 100 + 1e-9)


def _steps_by_merit(
    designer: Designer, path: Sequence[Design], request: DistrictRequest, prices: Prices, was: float
) -> list[int]:
    """Solved steps within the limit, cheapest first, but last any less balanced than today."""
    if request.step is not None:
        if request.step >= len(path):
            problem = f"the search ended at step {len(path) - 1}."
            raise OptionError(f"Invalid value for {option('step')}: {problem}")
        return [request.step]
    solved = [step for step, design in enumerate(path) if not design.is_estimated]
    allowed = [step for step in solved if path[step].travel_minutes <= prices.most_minutes]
    if not allowed:
        raise _beyond_limit(min(path[step].travel_minutes for step in solved), prices.today_minutes)

    def demerit(step: int) -> tuple[float, float]:
        excess = max(0.0, path[step].imbalance - was)
        return round(excess, 9), round(designer.cost(path[step], prices), 10)

    return sorted(allowed, key=demerit)


def _beyond_limit(least: float, today: float) -> NoResultError:
    return NoResultError(
        f"with each district's own units sent first, the least travel found is "
        f"{least:.3f} minutes, against {today:.3f} today. Raise {option('max_travel_increase')}."
    )


def _check_study(study: Study) -> None:
    if len({unit.district for unit in study.units} - {NO_DISTRICT}) < 2:
        raise ContentError("there are not two districts with units", "Add another.", "units")
    if any(unit.patrols for unit in study.units) and not study.geography.atom_to_atom:
        problem = "patrols need travel from every atom"
        raise ContentError(problem, "Give the whole matrix.", "travel")


def _shape_notes(study: Study, layout: Layout, design: Design) -> Iterator[str]:
    owner, units = design.owner, study.units
    away = [
        units[at].id
        for at, atom in station_atoms(study).items()
        if owner[atom] != units[at].district
    ]
    if away:
        yield (
            f"These units wait outside their districts: {listed(away, 20)}. Each shares its atom "
            "with another district's station, or is outside today too."
        )
    split = [
        district.id
        for at, district in enumerate(study.districts)
        if len(pieces(layout.neighbours, set(np.flatnonzero(owner == at).tolist()))) > 1
    ]
    if split:
        yield f"No way was found to join the stations of these districts: {listed(split, 20)}."
    if idle := [d.id for at, d in enumerate(study.districts) if at not in study.unit_district]:
        yield f"Districts without units stay as they are at step 0: {listed(idle, 20)}."


def _notes(study: Study, request: DistrictRequest, start: Design) -> Iterator[str]:
    ids = study.geography.atom_ids
    owners = zip(ids, study.atom_district, start.owner, strict=True)
    if joined := [id for id, old, new in owners if old != new]:
        yield (
            "To make each district one piece with its stations, step 0 first moves these atoms: "
            f"{listed(joined, 20)}."
        )
    if sum(len(district.atoms) for district in study.districts) > len(ids):
        yield "Where districts overlapped, step 0 gives each atom to the first that lists it."
    if not study.dispatch.district_first:
        yield "From step 0 on, each district's own units are sent first."
    if request.balance == "workload" and NO_DISTRICT in study.unit_district:
        yield "Units without a district are left out of the imbalance that is lowered."
