"""`hypercube locate`."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

import click

from hypercube_cli.cli import options
from hypercube_cli.cli.searching import analytic, leave, search_options, searching
from hypercube_cli.cli.table_options import check_name, fleet_sizes, ids_of
from hypercube_cli.deck.load import Run
from hypercube_cli.deck.plans import plan_text, siting_problem
from hypercube_cli.errors import HypercubeError, NoResultError
from hypercube_cli.model.default_districts import nearest_districts
from hypercube_cli.model.study import Dispatch, Study
from hypercube_cli.planning.locate.objectives import CLASSIC, QUEUEING, Proposal, locate
from hypercube_cli.report.commands.locate import locate_document
from hypercube_cli.solvers.result import Result
from hypercube_cli.solvers.solve import solve_study
from hypercube_cli.util.text import listed


@click.command("locate")
@click.argument("deck")
@click.option("--units", metavar="P", help="How many, or a range such as 4-8; by default as now.")
@click.option(
    "--objective", type=options.choice(*CLASSIC, QUEUEING), default=QUEUEING, show_default=True
)
@click.option(
    "--measure",
    type=options.choice("travel", "coverage"),
    default="travel",
    help="For hypercube: mean travel time (default), or the share of calls within target.",
)
@click.option(
    "--target",
    type=options.POSITIVE,
    metavar="MINUTES",
    help="In place of the deck's.",
)
@click.option(
    "--candidates", metavar="IDS", help="Choose among these places, in place of the deck's."
)
@click.option("--pin", metavar="IDS", multiple=True, help="Have a station at these places.")
@click.option("--pin-unit", metavar="IDS", multiple=True, help="Leave these units where they are.")
@click.option(
    "--capacity", type=click.IntRange(1), metavar="N", help="The most units at a station."
)
@click.option(
    "--max-calls",
    type=options.POSITIVE,
    metavar="RATE",
    help="For median: a unit's most calls an hour.",
)
@click.option(
    "--max-moves", type=click.IntRange(0), metavar="N", help="Move at most so many units."
)
@click.option(
    "--busy",
    type=options.Amount(most=0.999),
    metavar="SHARE",
    help="For expected-cover: each unit's workload.",
)
@click.option("--kind", help="Location the units of this kind, and leave the others.")
@search_options
def command(deck: str, objective: str, layout: str, output: str | None, **given: Any) -> None:
    """Choose the stations, and show the plan before and after.

    \b
    median, center     least mean, or longest, travel from the nearest station
    cover              fewest units that reach every atom within the target
    max-cover          most calls with a station in reach
    expected-cover     the same, allowing for units that are busy
    maranzana, redist  the heuristics of NBS 1974; redist balances calls
    hypercube          best under the queueing model itself

    \b
    Examples:
      hypercube locate winnipeg.yaml --units 5 --objective median --output plan.yaml
      hypercube locate winnipeg.yaml --max-moves 1 --format html > plan.html
      hypercube locate town.yaml --units 3-6 --measure coverage --target 8
    """
    run = options.load_one(deck, output)
    study = _of_kind(analytic(run.study), given["kind"])
    study = replace(study, target_minutes=given["target"] or study.target_minutes)
    by_coverage = objective == QUEUEING and given["measure"] == "coverage"
    _check_options(study, objective, by_coverage, given)
    pins, staying = ids_of(given["pin"], "--pin"), ids_of(given["pin_unit"], "--pin-unit")
    keeps_stations = given["max_moves"] is not None
    named = ids_of([given["candidates"] or ""], "--candidates")
    problem = replace(
        siting_problem(run, study, pins, staying, named, given["capacity"], keeps_stations),
        most_moves=given["max_moves"],
        given_busy=given["busy"],
        most_calls_per_hour=given["max_calls"],
    )
    sizes, proposals = _sizes(given["units"], study, objective), []
    others = [unit for unit in run.study.units if unit.kind != study.units[0].kind]
    notes = list(_caveats(run, study, pins, bool(others and output)))
    with searching(given["time_limit"]) as budget:
        for done, size in enumerate(sizes):
            try:
                with budget.part(1 / (len(sizes) - done)):
                    proposals.append(
                        locate(
                            replace(problem, units=size),
                            objective,
                            by_coverage,
                            given["seed"],
                            budget,
                        )
                    )
            except NoResultError as error:
                if size == sizes[-1] and not proposals:
                    raise
                notes.append(f"With {size} units, {error}")
            if budget.interrupted and proposals:
                break
    runs, before = [_solved(proposal, notes) for proposal in proposals], None
    try:
        before = solve_study(study)
    except HypercubeError:
        notes.append("The model cannot solve today's plan. `run --solver auto` says why.")
    name = f"{objective} {given['measure']}" if objective == QUEUEING else objective
    document = locate_document(name, study, before, runs, budget.stopped, notes)
    proposal, after = runs[-1]
    comment = f"Made by `hypercube locate --objective {objective}`."
    plan = replace(proposal.study, queues=after.study.queues)
    text = plan_text(run, plan, others, proposal.own_districts, comment) if output else ""
    options.emit_with_deck(document, layout, text, output)
    leave()


def _caveats(run: Run, study: Study, pins: Sequence[str], redraws_others: bool) -> Iterator[str]:
    if both := {*pins} & {*study.geography.place_ids} & {unit.id for unit in study.units}:
        yield f"--pin took {listed(sorted(both))} as places. For the units, use --pin-unit."
    if any(unit.patrols or unit.barred for unit in study.units) or study.dispatch.preferences:
        yield "In the plan every unit waits at a station, with no preference lists or barred atoms."
    if redraws_others:
        yield "The written deck has new districts, and no preference lists, for every kind of unit."
    if run.study.operations.replay:
        yield "The search uses the deck's own call rate, and the plan's deck replays no log."


def _of_kind(study: Study, kind: str | None) -> Study:
    kinds = study.kinds[1:]
    if kind is None and len(kinds) > 1:
        raise click.UsageError(
            f"The deck has several kinds of unit: {listed(kinds)}. Choose one with --kind."
        )
    check_name(kind, "--kind", "kind", kinds)
    if len(kinds) == 1:
        return study
    units, districts = nearest_districts(
        study.geography, [u for u in study.units if u.kind == kind]
    )
    return replace(
        study, units=units, districts=districts, dispatch=Dispatch(study.dispatch.policy)
    )


def _check_options(study: Study, objective: str, by_coverage: bool, given: dict[str, Any]) -> None:
    if (by_coverage or "cover" in objective) and not study.target_minutes:
        raise click.UsageError(
            "This objective needs a target: give --target, or target_minutes in the deck."
        )
    suited = {
        "--max-calls": given["max_calls"] is None or objective == "median",
        "--busy": given["busy"] is None or objective == "expected-cover",
        "--measure": given["measure"] == "travel" or objective == QUEUEING,
        "--max-moves": given["max_moves"] is None or objective != "cover",
    }
    for option in (option for option, suits in suited.items() if not suits):
        raise click.UsageError(f"{option} does not apply to the objective {objective}.")


def _sizes(text: str | None, study: Study, objective: str) -> list[int | None]:
    if text is None:
        return [None if objective == "cover" else len(study.units)]
    sizes: list[int | None] = list(fleet_sizes(text))
    return sizes[-1:] if objective == "cover" else sizes


def _solved(proposal: Proposal, notes: list[str]) -> tuple[Proposal, Result]:
    study = proposal.study
    if not study.is_overloaded:
        with suppress(NoResultError):  # travel may still overload it
            return proposal, solve_study(study)
    notes.append(
        f"{len(study.units)} units cannot keep up with the calls, so that plan has a zero queue."
    )
    return proposal, solve_study(replace(study, queues=False))
