"""Beats with even calls: their start, the search, and the refusal of what cannot be met."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from hypercube_cli.errors import OptionError
from hypercube_cli.model.study import NO_DISTRICT, Study
from hypercube_cli.optimize.time_budget import Budget
from hypercube_cli.planning.district.beats import BeatSearch
from hypercube_cli.planning.district.compactness import Layout
from hypercube_cli.planning.district.contiguity import anchors_of, staffed_districts
from hypercube_cli.planning.district.new_beats import beat_names, likest, with_new_beats
from hypercube_cli.planning.district.request import DistrictRequest, Outcome, Task
from hypercube_cli.planning.district.rules import Rules
from hypercube_cli.planning.district.search import Designer, redrawn
from hypercube_cli.planning.district.tolerance import SLACK, check_tolerance, lands_of, unmet
from hypercube_cli.solvers.solve import solve_hypercube
from hypercube_cli.util.arrays import Floats, Ints
from hypercube_cli.util.front_end import option

USUAL_TOLERANCE = 10  # per cent


def from_nothing(study: Study, count: int, rules: Rules) -> tuple[Study, Rules]:
    """Return the study with `count` beats that have no atoms yet, and the rules in their terms.

    A district without units remains only if it has a kept atom.
    """
    ids, staffed, needed = [d.id for d in study.districts], staffed_districts(study), rules.kept
    if len(holders := {*needed.values()}.intersection(staffed)) > count:
        problem = f"The kept atoms lie in {len(holders)} beats, and only {count} are to be drawn."
        raise OptionError(f"{problem} Name fewer in {option('keep')}.")
    carless = [ids[at] for at in sorted({*needed.values()} - holders)]
    new = with_new_beats(study, beat_names(study, count, holders), carless)
    place = {district.id: at for at, district in enumerate(new.districts)}
    new_of = np.array([*(place.get(id, NO_DISTRICT) for id in ids), NO_DISTRICT])
    kept = {atom: int(new_of[old]) for atom, old in needed.items()}
    return new, replace(rules, today=new_of[rules.today], kept=kept)


def starting_beats(
    study: Study, layout: Layout, rules: Rules, loads: Floats, request: DistrictRequest
) -> Study:
    """Return the study, with beats grown afresh if it has none or today's cross a barrier."""
    staffed, anchors = staffed_districts(study), dict(rules.kept)
    if not request.districts:
        if request.max_moves is not None or not len(rules.crossings(rules.today)):
            return study
        carless = np.flatnonzero(~np.isin(rules.today, [*staffed, NO_DISTRICT])).tolist()
        anchors |= anchors_of(study, layout.neighbours) | {a: int(rules.today[a]) for a in carless}
    lands = lands_of(layout.neighbours, anchors, loads, staffed, _tolerance(request))
    return redrawn(study, lands.grown(anchors, np.random.default_rng(request.seed)))


def even_beats(task: Task, budget: Budget) -> Outcome:
    """Return the beats of least travel whose calls are within the tolerance.

    The imbalances are the most that a beat is from an even share, as a fraction. If the user named
    no tolerance and the usual one cannot be met, the result is the most even plan that was found.
    """
    request, study, loads = task.request, task.study, task.loads
    designer = Designer(study, task.layout, task.rules, False, task.search_method, request.seed)
    tolerance, board = _tolerance(request), designer.board
    lands = lands_of(board.neighbours, board.anchors, loads, staffed_districts(study), tolerance)
    if request.tolerance is not None:
        check_tolerance(study, lands, board.anchors, tolerance)
    search = BeatSearch(designer, lands, tolerance)
    with budget.keeping(2 * task.scoring_seconds + 2 * designer.solve_seconds):
        owner = search.best(budget).owner
    task.check_rules(owner)
    if request.districts:
        study = _named_after_today(study, owner, task)
    notes, held = list(_notes(task)), search.held(owner)
    worst = int(np.abs(held - 1).argmax())
    name = study.districts[lands.beats[worst]].id
    if (departure := abs(held[worst] - 1)) > tolerance + SLACK:
        problem = (
            f"in the most even plan that was found, beat {name} holds "
            f"{held[worst]:.1%} of an even share"
        )
        if request.tolerance is not None:
            raise unmet(problem, departure, _cure(task, budget))
        notes.insert(0, f"The beats are not within {USUAL_TOLERANCE}% of even calls: {problem}.")
    plan = redrawn(study, owner)
    after = solve_hypercube(plan, task.method)
    task.check_travel(after.region["travel_minutes"], task.before.region["travel_minutes"])
    return Outcome(plan, after, _departure(task.before.study, loads), departure, notes)


def _named_after_today(study: Study, owner: Ints, task: Task) -> Study:
    """Fewer beats than today's are each named for the likest unless it has a kept atom."""
    today, names = task.before.study, [district.id for district in study.districts]
    beats = staffed_districts(study)
    if len(beats) >= len(staffed_districts(today)):
        return study
    fixed = {names[at] for at in task.rules.kept.values()}
    loose = [at for at in beats if names[at] not in fixed]
    olds = [at for at in staffed_districts(today) if today.districts[at].id not in fixed]
    for at, old in zip(loose, likest(owner, today.atom_district, loose, olds), strict=True):
        names[at] = today.districts[old].id
    return with_new_beats(today, names[: len(beats)], names[len(beats) :])


def _tolerance(request: DistrictRequest) -> float:
    return (USUAL_TOLERANCE if request.tolerance is None else request.tolerance) / 100


def _departure(study: Study, loads: Floats) -> float:
    held = np.array([loads[study.atom_district == at].sum() for at in staffed_districts(study)])
    return float(np.abs(held / held.mean() - 1).max()) if held.any() else np.nan


def _cure(task: Task, budget: Budget) -> str:
    if budget.ran_out:
        return f"Raise {option('time_limit')}"
    if task.request.max_moves is not None:
        return f"Raise {option('max_moves')}"
    return "Keep fewer atoms" if task.rules.kept else "Split the largest atoms"


def _notes(task: Task) -> Iterator[str]:
    today = task.before.study
    if task.request.districts:
        yield (
            "Each beat has one average car that patrols it at all hours. These replace today's "
            "beat cars and roving cars. Other units without a district stay as they are."
        )
    elif len({*np.bincount(today.unit_district + 1)[1:]} - {0}) > 1:
        yield "The beats get even calls, though some have more units than others."
    if not today.dispatch.district_first:
        yield "In the plan each beat's own units are sent first, and today they are not."
