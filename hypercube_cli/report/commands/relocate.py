"""The report of `hypercube relocate`."""

from collections.abc import Sequence

from hypercube_cli.model.simulation_settings import Relocation
from hypercube_cli.planning.relocate import Advice
from hypercube_cli.report.document import Block, Document, Figures, Table, from_rows
from hypercube_cli.report.document import Measure as M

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
    M("covered", "COVERED BY THE MOVES"),
    M("atoms", ""),
)


def relocation_document(
    title: str, busy: Sequence[str], rule: Relocation, advice: Advice
) -> Document:
    # Totals are over one period, which is long enough for every company listed to get home.
    trips = [row["trip_minutes"] for row in (*advice.moves, *advice.alternatives)]
    horizon = rule.minutes + max(trips, default=0)
    base = advice.travel_per_hour * horizon / 60
    alternatives = [
        row | {"cost_minutes": cost, "total_minutes": base + cost}
        for row in advice.alternatives
        for cost in [advice.cost_minutes + row["extra_minutes"]]
    ]
    uncovered = [row for row in advice.neighbourhoods if not row["covered"]]
    costs = [
        (M("cost_minutes", "ADDED, WITH THE MOVES", 2), advice.cost_minutes),
        (M("no_move_cost_minutes", "ADDED, WITH NO MOVE", 2), advice.no_move_cost_minutes),
        (M("total_minutes", "TOTAL, WITH THE MOVES", 2), base + advice.cost_minutes),
        (M("no_move_total_minutes", "TOTAL, WITH NO MOVE", 2), base + advice.no_move_cost_minutes),
        (M("horizon_minutes", "THE TOTALS SPAN", 1, "MINUTES"), horizon),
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
            "OTHER CHOICES, EACH IN PLACE OF ONE MOVE" * bool(alternatives),
            from_rows((*MOVE, *COSTS), alternatives),
        ),
        Table(
            "neighbourhoods",
            "NEIGHBOURHOODS WITH EVERY HOUSE EMPTY",
            from_rows(NEIGHBOURHOOD, advice.neighbourhoods),
        ),
        Table(
            "uncoverable",
            "NEIGHBOURHOODS THAT CANNOT BE COVERED" * bool(uncovered),
            from_rows((*NEIGHBOURHOOD[:4], M("atoms", "ATOMS")), uncovered),
        ),
    ]
    notes = []
    if uncovered:
        notes.append("Some neighbourhoods stay uncovered: no company can be spared for them.")
    if advice.cost_minutes > advice.no_move_cost_minutes:
        notes.append("The moves restore coverage, but add more travel than they save.")
    return Document("FIRE COMPANY RELOCATION", title, blocks, notes=notes)
