"""`locate`."""

import time
from dataclasses import replace
from functools import partial

import numpy as np

from hypercube_cli.api import options
from hypercube_cli.api.options import File, Ids, Sizes, plain_keywords
from hypercube_cli.api.results import Plan
from hypercube_cli.api.searching import searching
from hypercube_cli.api.study import Deck, Study, located_in, run_of, study_of
from hypercube_cli.deck.plan import plan_text
from hypercube_cli.errors import OptionError
from hypercube_cli.inputs.diagnostics import Faults, check_known, quoted
from hypercube_cli.inputs.source import Text
from hypercube_cli.planning.locate.choose import Siting, choose_stations
from hypercube_cli.planning.locate.fleet import draws_districts
from hypercube_cli.planning.locate.ranked.rank import rank_changes
from hypercube_cli.planning.locate.request import (
    DEFAULT_TOP,
    MEASURES,
    OBJECTIVES,
    QUESTIONS,
    QUEUEING,
    LocateRequest,
)
from hypercube_cli.planning.planned_study import with_simulated_calls
from hypercube_cli.report.commands.locate import locate_document
from hypercube_cli.report.commands.locate.ranked import ranked_document
from hypercube_cli.util.file_record import guarding
from hypercube_cli.util.front_end import option
from hypercube_cli.util.output import write_text
from hypercube_cli.util.text import listed


@plain_keywords
def locate(
    study: Deck,
    *,
    units: Sizes | None = None,
    objective: str = QUEUEING,
    measure: str = "travel",
    target: float | None = None,
    candidates: Ids | None = None,
    pin: Ids | None = None,
    pin_unit: Ids | None = None,
    capacity: int | None = None,
    max_calls: float | None = None,
    max_moves: int | None = None,
    busy: float | None = None,
    rank: str | None = None,
    top: int | None = None,
    max_district_increase: float | None = None,
    max_district_loss: float | None = None,
    kind: str | None = None,
    time_limit: float = 60,
    seed: int = 1,
    scenario: str | None = None,
    write_deck: File | None = None,
) -> Plan:
    """Choose the stations for a study's units, by `objective`.

    Returns a plan: its report compares today's stations with the chosen ones under the hypercube
    model, and its `study` is the new deck. If `units` is a range, the plan is that of its last
    size. With `rank`, the report lists the best single changes, and the first is the plan.

    `target` and `max_district_increase` are in minutes, `max_calls` in calls per hour, and
    `max_district_loss` in percentage points. After `time_limit` seconds the best plan so far is
    returned. The keywords are the options of `hypercube locate`.
    """
    options.check_positive(target=target, max_calls=max_calls, time_limit=time_limit)
    options.check_amounts(busy=busy, most=0.999)
    options.check_amounts(max_district_increase=max_district_increase)
    options.check_amounts(max_district_loss=max_district_loss, most=100)
    options.check_whole(capacity=capacity, top=top)
    if top is not None and rank is None:
        raise OptionError(f"{option('top')} needs {option('rank')}.")
    options.check_whole(max_moves=max_moves, seed=seed, least=0)
    named = options.some_ids("candidates", candidates)
    pins, staying = options.ids_of("pin", pin), options.ids_of("pin_unit", pin_unit)
    request = LocateRequest(
        sizes=options.fleet_sizes(units),
        objective=options.one_of("objective", objective, OBJECTIVES),
        measure=options.one_of("measure", measure, MEASURES),
        target_minutes=target and float(target),
        candidates=list(map(str, named)),
        pins=list(map(str, pins)),
        pinned_units=list(map(str, staying)),
        capacity=capacity,
        most_calls_per_hour=max_calls,
        most_moves=max_moves,
        busy=busy,
        kind=kind,
        seed=seed,
        rank=None if rank is None else options.one_of("rank", rank, QUESTIONS),
        top=top or DEFAULT_TOP,
        most_district_increase=max_district_increase,
        most_district_loss=max_district_loss,
    )
    deck_path = options.optional_path("write_deck", write_deck)
    started = time.monotonic()  # reading a road network takes seconds
    with guarding(deck_path):
        study = with_simulated_calls(study_of(study, scenario), kind)
        _check_request(study, request)
        _check_ids(study, kind, named, pins, staying)
        with located_in(study), searching(time_limit, started) as budget:
            ranked = rank_changes(study, request, budget) if request.rank else None
            found = ranked.siting if ranked else choose_stations(study, request, budget)
        if deck_path:
            write_text(deck_path, _deck_text(study, found, deck_path))
    document = ranked_document(ranked) if ranked else locate_document(found)
    return Plan(document, partial(_deck_text, study, found), study)


def _check_request(study: Study, request: LocateRequest) -> None:
    kinds, objective = study.unit_kinds, request.objective
    if request.kind is None and len(kinds) > 1:
        problem = f"The deck has several kinds of unit: {listed(kinds)}."
        raise OptionError(f"{problem} Choose one with {option('kind')}.")
    options.check_name("kind", request.kind, "kind", kinds)
    cure = f"give {option('target')}, or target_minutes in the deck"
    if request.needs_target and not (request.target_minutes or study.target_minutes):
        raise OptionError(f"This objective needs a target: {cure}.")
    has_targets = request.target_minutes or not np.isnan(study.class_targets).any()
    if request.most_district_loss is not None and not has_targets:
        raise OptionError(f"{option('max_district_loss')} needs a target: {cure}.")
    if request.rank:
        _check_question(request)
    is_classic = objective != QUEUEING
    misplaced = {
        "max_district_increase": request.most_district_increase is not None and is_classic,
        "max_district_loss": request.most_district_loss is not None and is_classic,
        "max_calls": request.most_calls_per_hour is not None and objective != "median",
        "busy": request.busy is not None and objective != "expected-cover",
        "measure": request.measure != "travel" and is_classic,
        "max_moves": request.most_moves is not None and objective == "cover",
    }
    for name, is_misplaced in misplaced.items():
        if is_misplaced:
            raise OptionError(f"{option(name)} does not apply to the objective {objective}.")


def _check_question(request: LocateRequest) -> None:
    closes = request.rank == "close"
    misplaced = {
        "objective": request.objective != QUEUEING,
        "units": request.sizes is not None,
        "max_moves": request.most_moves is not None,
        "max_calls": request.most_calls_per_hour is not None,
        "busy": request.busy is not None,
        "candidates": closes and bool(request.candidates),
        "capacity": closes and request.capacity is not None,
    }
    for name, is_misplaced in misplaced.items():
        if is_misplaced:
            question = option("rank", str(request.rank))
            raise OptionError(f"{option(name)} does not apply to {question}. Leave it out.")


def _check_ids(
    study: Study, kind: str | None, named: list[Text], pins: list[Text], staying: list[Text]
) -> None:
    places, faults = dict.fromkeys(study.geography.place_ids), Faults()
    units = {unit.id: unit for unit in study.units if kind in (None, unit.kind)}
    check_known(named, "atom or site", places, faults)
    check_known(dict.fromkeys(pins), "place or unit", {**places, **units}, faults)
    check_known(dict.fromkeys(staying), "unit", units, faults)
    for pin in (*staying, *(pin for pin in pins if pin not in places)):
        if pin in units and units[pin].patrols:
            faults.error(
                pin.location, f"unit {quoted(pin)} patrols", "Pin a place in its district."
            )
    faults.check()


def _deck_text(study: Study, found: Siting, path: str | None = None) -> str:
    request = found.request
    asked = f"--rank {request.rank}" if request.rank else f"--objective {request.objective}"
    comment = f"Made by `hypercube locate {asked}`."
    if found.whole:
        run, drawn = run_of(study), draws_districts(study)
        return plan_text(run, found.whole, [], comment, districts=drawn, path=path, is_whole=True)
    proposal, after = found.plans[-1]
    plan = replace(proposal.study, queues=after.study.queues)
    districts = proposal.own_districts
    return plan_text(run_of(study), plan, found.others, comment, districts=districts, path=path)
