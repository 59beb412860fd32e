"""`hypercube district`."""

import math
from typing import Any

import click

from hypercube_cli.cli import options
from hypercube_cli.cli.output import refuse_to_overwrite
from hypercube_cli.cli.searching import analytic, search_options, searching
from hypercube_cli.cli.table_options import TableOptions
from hypercube_cli.deck.load import Run
from hypercube_cli.deck.plans import plan_text
from hypercube_cli.errors import NoResultError
from hypercube_cli.inputs.diagnostics import Faults, check_known, refuse
from hypercube_cli.model.study import PARTIAL_BACKUP
from hypercube_cli.planning.district.adjacency import Neighbours, from_drawing, from_pairs
from hypercube_cli.planning.district.search import Designer, redrawn
from hypercube_cli.report.commands.district import district_document
from hypercube_cli.solvers.solve import solve_study
from hypercube_cli.tables.adjacency import NEIGHBOURS
from hypercube_cli.util.text import listed


@click.command("district")
@click.argument("deck")
@click.option(
    "--balance", type=options.choice("workload", "travel"), default="workload", show_default=True
)
@click.option("--adjacency", metavar="FILE", help="A table of neighbouring atoms: from, to.")
@click.option(
    "--max-travel-increase",
    type=options.Amount(),
    metavar="PERCENT",
    help="Let mean travel grow only so much.",
)
@click.option(
    "--step",
    type=click.IntRange(0),
    metavar="N",
    help="Take this step's design, not the best balanced.",
)
@search_options
def command(deck: str, balance: str, layout: str, output: str | None, **given: Any) -> None:
    """Redraw the districts toward equal workloads or equal travel times, keeping each in one piece.

    Neighbours come from --adjacency, or else from the atoms' polygons or coordinates.

    \b
    Examples:
      hypercube district winnipeg.yaml --balance workload --output balanced.yaml
      hypercube district precinct.yaml --max-travel-increase 3 --format html > beats.html
    """
    refuse_to_overwrite(output, [given["adjacency"] or ""])
    run = options.load_one(deck, output)
    study, ids = analytic(run.study), run.study.geography.atom_ids
    if len({unit.district for unit in study.units if unit.district >= 0}) < 2:
        refuse(run.deck.at("units"), "there are not two districts with units", "Add another.")
    if any(unit.patrols for unit in study.units) and not study.geography.atom_to_atom:
        refuse(
            run.deck.at("travel"), "patrols need travel from every atom", "Give the whole matrix."
        )
    if study.queues and study.has_partial_backup:
        refuse(run.deck.at("queue"), PARTIAL_BACKUP[0], "Use `queue: zero` for this search.")
    before = solve_study(study)
    designer = Designer(
        study, _neighbours(run, given["adjacency"]), balance == "travel", given["seed"]
    )
    increase, today = given["max_travel_increase"], before.region["travel_minutes"]
    most_travel = math.inf if increase is None else today * (1 + increase / 100 + 1e-9)
    with searching(given["time_limit"]) as budget:
        path = designer.designs(most_travel, budget)
    allowed = [step for step, design in enumerate(path) if design.travel_minutes <= most_travel]
    if not allowed:
        raise NoResultError(
            f"with each district's own units sent first, the least travel found is "
            f"{path[-1].travel_minutes:.3f} minutes, against {today:.3f} today. "
            "Raise --max-travel-increase."
        )
    chosen = min(allowed, key=lambda step: round(path[step].imbalance, 12))
    chosen = chosen if given["step"] is None else given["step"]
    if chosen >= len(path):
        raise click.BadParameter(f"the search ended at step {len(path) - 1}.", param_hint="--step")
    after, notes = solve_study(redrawn(study, path[chosen].owner)), []
    if joined := [
        id for id, a, b in zip(ids, study.atom_district, path[0].owner, strict=True) if a != b
    ]:
        notes.append(f"To make each district one piece, step 0 first moves {listed(joined, 20)}.")
    if sum(len(district.atoms) for district in study.districts) > len(ids):
        notes.append(
            "Where districts overlapped, step 0 gives each atom to the first that lists it."
        )
    if not study.dispatch.district_first or study.dispatch.preferences:
        notes.append(
            "From step 0 on, each district's own units are sent first, with no preference lists."
        )
    if balance == "workload" and any(unit.district < 0 for unit in study.units):
        notes.append("Units without a district are left out of the imbalance that is lowered.")
    if path[chosen].imbalance > (uneven := designer.imbalance(before)) + 1e-9:
        notes.append("This design is less balanced than today's plan.")
    document = district_document(
        balance, before, after, path, chosen, uneven, budget.stopped, notes
    )
    comment = f"Made by `hypercube district --balance {balance}`."
    text = plan_text(run, after.study, [], True, comment) if output else ""
    options.emit_with_deck(document, layout, text, output)


def _neighbours(run: Run, path: str | None) -> Neighbours:
    geography = run.study.geography
    if path is None:
        if geography.drawing is None:
            cure = "Give the atoms x and y, or list their neighbours with --adjacency FILE."
            refuse(run.deck.at("atoms"), "nothing says which atoms touch", cure)
        return from_drawing(geography.drawing)
    index, faults = {id: at for at, id in enumerate(geography.atom_ids)}, Faults()
    rows = TableOptions({}, None, None).read(path, NEIGHBOURS)
    for id in (row[end] for row in rows for end in ("from", "to")):
        check_known([id], "atom", index, faults)
    faults.check()
    return from_pairs(len(index), ((index[row["from"]], index[row["to"]]) for row in rows))
