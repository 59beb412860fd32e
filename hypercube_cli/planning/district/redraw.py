"""Make a request ready, hand it to the search for its balance, and score what is found."""

import math
import time
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from hypercube_cli.errors import ContentError, NoResultError, OptionError
from hypercube_cli.inputs.diagnostics import quoted
from hypercube_cli.model.dispatch import rank_units
from hypercube_cli.model.features import Reader, check_features, notes_on_features
from hypercube_cli.model.fleets import has_separate_fleets
from hypercube_cli.model.study import NO_DISTRICT, Study
from hypercube_cli.optimize.time_budget import Budget
from hypercube_cli.planning.district.adjacency import (
    pieces,
)
from hypercube_cli.planning.district.compactness import Layout
from hypercube_cli.planning.district.contiguity import staffed_districts, station_atoms
from hypercube_cli.planning.district.even_calls import even_beats, from_nothing, starting_beats
from hypercube_cli.planning.district.loads import call_loads
from hypercube_cli.planning.district.neighbour_rules import layout_of
from hypercube_cli.planning.district.new_beats import with_plan
from hypercube_cli.planning.district.request import DistrictRequest, Redistricting, Task
from hypercube_cli.planning.district.rules import Rules, parted_by
from hypercube_cli.planning.district.search import redrawn
from hypercube_cli.planning.district.trade_off import best_trade_off
from hypercube_cli.planning.planned_study import (
    analytic,
    fleet_alone,
    fleet_notes,
    scoring_notes,
    simulated_call_notes,
)
from hypercube_cli.planning.solve_times import GRACE_SECONDS, exact_compile_seconds, exact_seconds
from hypercube_cli.solvers.exact.chain import count_states
from hypercube_cli.solvers.solve import common_method, solve_hypercube
from hypercube_cli.util.front_end import option
from hypercube_cli.util.text import counted, listed

EXACT_SHARE = 0.5  # of the time limit, at most, for scoring before and after
MOST_UNITS_SOLVED_EXACTLY, MOST_IN_ROUNDS = 15, 8


def redraw_districts(study: Study, request: DistrictRequest, budget: Budget) -> Redistricting:
    """Return districts that balance workload, travel or calls, with the measures before and after.

    Both are solved by one method of the hypercube model. In the new design each district's own
    units are sent first, and the stations stay where they are.
    """
    # New cars take the place of roving ones, but today's must still be solved.
    check_features(study, Reader.HYPERCUBE if request.districts else Reader.DISTRICT, request.kind)
    notes = [note.text for note in notes_on_features(study, Reader.DISTRICT)]
    notes += simulated_call_notes(study)
    if request.kind is not None and has_separate_fleets(study):
        study = fleet_alone(study, request.kind)
        notes += fleet_notes(study)
    study = analytic(study)
    layout, layout_notes = layout_of(study.geography, request.neighbours, request.neighbour_rule)
    start, loads, rules = study, call_loads(study), _rules(study, request)
    if request.barriers is not None:
        layout, parted = parted_by(request.barriers, layout, loads)
        rules = replace(rules, parted=parted)
        notes.append(f"Barriers part {counted(len(parted), 'pair')} of neighbouring atoms.")
    if request.districts:
        start, rules = from_nothing(study, request.districts, rules)
        _check_load(start, f"Raise {option('districts')}")
    _check_study(start, request)
    if request.balance == "calls":
        start = starting_beats(start, layout, rules, loads, request)
    rival = None
    if request.against:
        rival, has_todays_units = with_plan(study, request.against, afresh=bool(request.districts))
        if not has_todays_units:
            _check_load(rival, f"Give {option('against')} a plan with more beats")
            notes.append(
                "In the other plan each beat has one average car that patrols it at all hours."
            )
    plans = [study, redrawn(start, start.atom_district), *filter(None, [rival])]
    method = common_method(study.solver, lambda: plans)
    if method == "exact" and not all(_can_score_exactly(plan, budget) for plan in plans):
        method = "pairwise"
        notes.append(
            "The exact solver would not end within the time limit, so the pairwise approximation "
            f"scores both designs. Raise {option('time_limit')}, or run the plan's deck."
        )
    started = time.monotonic()
    before = solve_hypercube(study, method)
    seconds = time.monotonic() - started
    against = solve_hypercube(rival, method) if rival else None
    search_method = _search_method(start, method)
    task = Task(request, start, layout, rules, loads, method, search_method, before, seconds)
    found = (even_beats if request.balance == "calls" else best_trade_off)(task, budget)
    notes += [*layout_notes, *found.notes, *scoring_notes(before, found.after)]
    notes += _shape_notes(found.after.study, layout)
    return Redistricting(
        request=request,
        before=before,
        after=found.after,
        plan=found.plan,
        path=found.path,
        chosen=found.chosen,
        imbalance_before=found.imbalance_before,
        imbalance_after=found.imbalance_after,
        stopped=budget.stopped,
        notes=notes,
        layout=layout,
        loads=loads,
        against=against,
    )


def _rules(study: Study, request: DistrictRequest) -> Rules:
    today = study.atom_district
    if loose := [study.geography.atom_ids[a] for a in request.keep if today[a] == NO_DISTRICT]:
        problem = f"These atoms are in no district: {listed(loose)}."
        raise OptionError(f"{problem} Leave them out of {option('keep')}.")
    most = math.inf if request.max_moves is None else request.max_moves
    return Rules(today, {atom: int(today[atom]) for atom in request.keep}, most_moves=most)


def _can_score_exactly(study: Study, budget: Budget) -> bool:
    states = count_states(study, rank_units(study))
    seconds = 2 * exact_seconds(study, states) + exact_compile_seconds(states)
    return seconds <= max(GRACE_SECONDS, EXACT_SHARE * budget.left)


def _search_method(study: Study, method: str) -> str:
    in_rounds = study.has_real_service or study.adds_travel
    most_units = MOST_IN_ROUNDS if in_rounds else MOST_UNITS_SOLVED_EXACTLY
    return "pairwise" if method == "exact" and len(study.units) > most_units else method


def _check_load(plan: Study, cure: str) -> None:
    if plan.is_overloaded:
        raise NoResultError(
            f"{counted(len(plan.units), 'unit')} cannot keep up with {plan.calls_per_hour:.4g} "
            f"calls an hour. {cure}, or use `queue: zero`."
        )


def _check_study(study: Study, request: DistrictRequest) -> None:
    if len(staffed_districts(study)) < 2 and not request.districts:
        raise ContentError("there are not two districts with units", "Add another.", "units")
    if any(unit.patrols for unit in study.units) and not study.geography.atom_to_atom:
        problem = "patrols need travel from every atom"
        raise ContentError(problem, "Give the whole matrix.", "travel")


def _shape_notes(study: Study, layout: Layout) -> Iterator[str]:
    owner, units, staffed = study.atom_district, study.units, staffed_districts(study)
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
        if at in staffed
        and len(pieces(layout.neighbours, set(np.flatnonzero(owner == at).tolist()))) > 1
    ]
    if split:
        yield (
            "These districts are in pieces, since their stations, kept atoms or outlying atoms "
            f"could not be joined: {listed(split, 20)}."
        )
    if idle := [quoted(d.id) for at, d in enumerate(study.districts) if at not in staffed]:
        yield f"A district without units gains no atoms, and is not balanced: {listed(idle, 20)}."
