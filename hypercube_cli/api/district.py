"""`district`."""

import time
from functools import partial

from hypercube_cli.api import options
from hypercube_cli.api.barriers import read_barriers
from hypercube_cli.api.options import File, Ids, plain_keywords
from hypercube_cli.api.other_plan import read_other_plan
from hypercube_cli.api.results import Plan
from hypercube_cli.api.searching import searching
from hypercube_cli.api.study import Deck, Study, located_in, run_of, study_of
from hypercube_cli.deck.plan import plan_text
from hypercube_cli.errors import OptionError
from hypercube_cli.inputs.diagnostics import Faults, check_known
from hypercube_cli.inputs.limits import MOST_UNITS
from hypercube_cli.model.fleets import has_separate_fleets
from hypercube_cli.planning.district.neighbour_rules import NEIGHBOUR_RULES
from hypercube_cli.planning.district.redraw import redraw_districts
from hypercube_cli.planning.district.request import BALANCES, DistrictRequest, Redistricting
from hypercube_cli.planning.planned_study import with_simulated_calls
from hypercube_cli.report.commands.district import district_document
from hypercube_cli.report.commands.district.shares import uneven_warnings
from hypercube_cli.tables.adjacency import read_neighbours
from hypercube_cli.util.file_record import guarding
from hypercube_cli.util.front_end import option, say
from hypercube_cli.util.output import write_text
from hypercube_cli.util.text import printable


@plain_keywords
def district(
    study: Deck,
    *,
    balance: str = "workload",
    tolerance: float | None = None,
    districts: int | None = None,
    keep: Ids | None = None,
    barrier: File | None = None,
    max_moves: int | None = None,
    adjacency: File | None = None,
    neighbours: str = "auto",
    max_travel_increase: float | None = None,
    step: int | None = None,
    kind: str | None = None,
    against: Deck | None = None,
    time_limit: float = 60,
    seed: int = 1,
    scenario: str | None = None,
    write_deck: File | None = None,
) -> Plan:
    """Redraw the districts toward equal workloads, travel times or calls, keeping each compact.

    Returns a plan: its report compares the districts before and after under the hypercube model,
    with times in minutes, and its `study` is the redrawn deck.

    `tolerance` is a percentage of an even share of the calls, and `max_travel_increase` one of mean
    travel time. After `time_limit` seconds the best design so far is returned. The keywords are the
    options of `hypercube district`.
    """
    started = time.monotonic()
    options.check_amounts(max_travel_increase=max_travel_increase, tolerance=tolerance)
    options.check_positive(time_limit=time_limit)
    options.check_whole(step=step, seed=seed, max_moves=max_moves, least=0)
    options.check_whole(districts=districts, most=MOST_UNITS)
    options.check_at_most_one(districts=districts, max_moves=max_moves)
    balance = options.one_of("balance", balance, BALANCES)
    _check_balance(balance, step, tolerance=tolerance, districts=districts)
    barriers = options.optional_path("barrier", barrier)
    table = options.optional_path("adjacency", adjacency)
    rule = options.one_of("neighbours", neighbours, NEIGHBOUR_RULES)
    if table and rule != "auto":
        raise OptionError(f"Give {option('adjacency')} or {option('neighbours')}, not both.")
    deck_path = options.optional_path("write_deck", write_deck)
    with guarding(deck_path):
        study = study_of(study, scenario)
        typed = with_simulated_calls(study, kind)
        # Call types under `simulation:` must not force a choice of kind, as no release did.
        if kind is not None or not has_separate_fleets(typed):
            study = typed
        _check_kind(study, kind)
        other, notes = read_other_plan(against, study.geography.atom_ids)
        request = DistrictRequest(
            balance=balance,
            tolerance=tolerance,
            districts=districts,
            keep=_atoms(study, keep),
            barriers=read_barriers(barriers, study) if barriers else None,
            max_moves=max_moves,
            neighbours=read_neighbours(table, study.geography.atom_ids) if table else None,
            max_travel_increase=max_travel_increase,
            step=step,
            seed=seed,
            kind=kind,
            neighbour_rule=rule,
            against=other,
        )
        with located_in(study), searching(time_limit, started) as budget:
            found = redraw_districts(study, request, budget)
        if deck_path:
            write_text(deck_path, _deck_text(study, found, deck_path))
    say(*(f"warning: {printable(text)}" for text in uneven_warnings(found)))
    return Plan(district_document(found, notes), partial(_deck_text, study, found), study)


def _check_balance(balance: str, step: int | None, **of_calls: float | None) -> None:
    calls = option("balance", "calls")
    if balance == "calls" and step is not None:
        raise OptionError(f"{calls} has no steps. To change less, give {option('max_moves')}.")
    for name, value in of_calls.items():
        if balance != "calls" and value is not None:
            raise OptionError(f"{option(name)} is for beats with even calls. Add {calls}.")


def _atoms(study: Study, ids: Ids | None) -> list[int]:
    index, faults = {id: at for at, id in enumerate(study.geography.atom_ids)}, Faults()
    check_known(named := options.ids_of("keep", ids), "atom", index, faults)
    faults.check()
    return [index[id] for id in named]


def _check_kind(study: Study, kind: str | None) -> None:
    options.check_fleet(study, kind)
    if kind is not None and len(study.unit_kinds) > 1 and not has_separate_fleets(study):
        raise OptionError(
            "The kinds share their calls, so they are districted together. "
            f"Leave out {option('kind')}, or name the kinds in the `needs` of all `call_types`."
        )


def _deck_text(study: Study, found: Redistricting, path: str | None = None) -> str:
    comment = f"Made by `hypercube district --balance {found.request.balance}`."
    plan, is_one_of_several = found.plan, has_separate_fleets(study)
    others = [u for u in study.units if is_one_of_several and u.kind not in plan.unit_kinds]
    return plan_text(run_of(study), plan, others, comment, districts=True, path=path)
