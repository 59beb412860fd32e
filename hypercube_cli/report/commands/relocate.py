"""The report of `hypercube relocate`."""

from collections.abc import Iterator, Sequence

from hypercube_cli.model.simulation_settings import Relocation
from hypercube_cli.planning.relocate import Advice
from hypercube_cli.report.document import Block, Document, Figures, Table, from_rows, shown_if
from hypercube_cli.report.document import Measure as M
from hypercube_cli.util.text import listed

SHOWN = 0.005  # the least difference in minutes that the report prints
MOVE = (
    M("unit", "COMPANY"),
    M("to", "TO THE HOUSE OF"),
    M("kind", "KIND"),
    M("trip_minutes", "TRIP MINUTES", 1),
)
COSTS = (M("cost_minutes", "ADDED MINUTES", 2), M("total_minutes", "TOTAL MINUTES", 2))
NEIGHBOURHOOD = (
    M("id", "HOUSES"),
    M("houses", ""),
    M("kind", "KIND"),
    M("calls_per_hour", "CALLS/H", 3),
)


def relocate_document(
    title: str, busy: Sequence[str], rule: Relocation, advice: Advice
) -> Document:
    """Return the report: the moves, their cost in minutes of travel, and what stays uncovered."""
    uncovered = [row for row in advice.neighbourhoods if not row["covered"]]
    costs = [
        (M("cost_minutes", "ADDED, WITH THE MOVES", 2), advice.cost_minutes),
        (M("no_move_cost_minutes", "ADDED, WITH NO MOVE", 2), advice.no_move_cost_minutes),
        (M("total_minutes", "TOTAL, WITH THE MOVES", 2), advice.total_minutes),
        (M("no_move_total_minutes", "TOTAL, WITH NO MOVE", 2), advice.no_move_total_minutes),
        (M("horizon_minutes", "THE TOTALS SPAN", 1, "MINUTES"), advice.horizon_minutes),
    ]
    given = [
        (M("busy", "BUSY"), list(busy)),
        (M("fire_minutes", "EXPECTED LENGTH OF THE FIRE", 0, "MINUTES"), rule.minutes),
        (M("closest", "HOUSES IN A NEIGHBOURHOOD", 0), rule.closest),
    ]
    blocks: list[Block] = [
        Figures("", "", given),
        Table("moves", "MOVES", from_rows(MOVE, advice.moves)),
        Figures("", "MINUTES OF FIRST-ARRIVAL TRAVEL TO ALL NEW ALARMS", costs),
        Table(
            "alternatives",
            shown_if(advice.alternatives, "OTHER CHOICES, EACH IN PLACE OF ONE MOVE"),
            from_rows((*MOVE, *COSTS), advice.alternatives),
        ),
        Table(
            "neighbourhoods",
            "NEIGHBOURHOODS WITH EVERY HOUSE EMPTY",
            from_rows(
                (*NEIGHBOURHOOD, M("covered", "COVERED BY THE MOVES"), M("atoms", "")),
                advice.neighbourhoods,
            ),
        ),
        Table(
            "uncoverable",
            shown_if(uncovered, "NEIGHBOURHOODS THAT CANNOT BE COVERED"),
            from_rows((*NEIGHBOURHOOD, M("atoms", "ATOMS")), uncovered),
        ),
    ]
    notes = list(_notes(rule, advice))
    return Document("FIRE COMPANY RELOCATION", title, blocks, notes=notes)


def _notes(rule: Relocation, advice: Advice) -> Iterator[str]:
    if not all(row["covered"] for row in advice.neighbourhoods):
        yield "Some neighbourhoods stay uncovered: no company can be spared for them."
    if advice.cost_minutes > advice.no_move_cost_minutes:
        yield "The moves restore coverage, but add more travel than they save."
    if late := [row["unit"] for row in advice.moves if row["trip_minutes"] >= rule.minutes]:
        yield f"The fire is expected to end before {listed(late)} could arrive."
    if better := [row["unit"] for row in advice.alternatives if row["extra_minutes"] < -SHOWN]:
        yield (
            f"Moving {listed(dict.fromkeys(better))} instead adds less travel: the plan costs each "
            "move alone, and these moves interact."
        )
    if advice.guessed_trips:
        yield (
            f"Travel to the house of {listed(advice.guessed_trips)} is not given, so the trip is "
            "that to its nearest atom."
        )
    if advice.unserved:
        yield (
            f"No free company of a busy kind may go to {listed(dict.fromkeys(advice.unserved))}. "
            "The minutes count the trip from the farthest house, so the true delay may be longer."
        )
