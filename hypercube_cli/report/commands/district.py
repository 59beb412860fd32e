"""The report of `hypercube district`."""

from collections.abc import Sequence

from hypercube_cli.planning.district.search import Design
from hypercube_cli.report.commands.before_after import STOPPED, before_and_after, side_by_side
from hypercube_cli.report.document import (
    Document,
    Figures,
    Lines,
    Map,
    Picture,
    Series,
    Table,
    from_rows,
)
from hypercube_cli.report.document import Measure as M
from hypercube_cli.solvers.result import Result


def district_document(
    balance: str,
    before: Result,
    after: Result,
    path: Sequence[Design],
    chosen: int,
    imbalance_before: float,
    stopped: str | None,
    notes: Sequence[str],
) -> Document:
    study, ids = after.study, after.study.geography.atom_ids
    steps = [
        {
            "step": step,
            "atoms": [ids[atom] for atom in design.move.atoms] if design.move else [],
            "from": design.move and study.districts[design.move.source].id,
            "to": design.move and study.districts[design.move.target].id,
            "imbalance": design.imbalance,
            "travel_minutes": design.travel_minutes,
        }
        for step, design in enumerate(path)
    ]
    step_columns = (
        M("step", "STEP", 0),
        M("imbalance", "IMBALANCE", 5),
        M("travel_minutes", "TRAVEL MINUTES", 3),
        M("from", "FROM"),
        M("to", "TO"),
        M("atoms", "ATOMS MOVED"),
    )
    districts = [
        (M("id", study.labels.district.upper()), after.districts["id"]),
        (M("atoms_before", "ATOMS: BEFORE", 0), [len(d.atoms) for d in before.study.districts]),
        (M("", "AFTER", 0), [len(d.atoms) for d in study.districts]),
        (M("atoms", ""), [[ids[atom] for atom in d.atoms] for d in study.districts]),
        (
            M("travel_minutes_before", "TRAVEL MINUTES: BEFORE", 3),
            before.districts["travel_minutes"],
        ),
        (M("travel_minutes", "AFTER", 3), after.districts["travel_minutes"]),
    ]
    units = [
        (M("id", study.labels.unit.upper()), after.units["id"]),
        (M("workload_before", "WORKLOAD: BEFORE", 4), before.units["workload"]),
        (M("workload", "AFTER", 4), after.units["workload"]),
    ]
    figures = [
        (M("step", "STEP CHOSEN", 0), chosen),
        (M("balance", "BALANCING"), balance),
        (M("imbalance_before", "ITS IMBALANCE BEFORE", 5), imbalance_before),
        (M("imbalance", "ITS IMBALANCE AFTER", 5), path[chosen].imbalance),
        (M("stopped", ""), stopped),
    ]
    blocks = [
        Figures("", "", figures),
        *before_and_after(before, after),
        Table("districts", "DISTRICTS", districts),
        Table("units", "UNITS", units),
        Table("steps", "THE TRADE-OFF, STEP BY STEP", from_rows(step_columns, steps)),
    ]
    travel, imbalance = [d.travel_minutes for d in path], [d.imbalance for d in path]
    series = [
        Series("each step", travel, imbalance),
        Series("chosen", [travel[chosen]], [imbalance[chosen]], True),
    ]
    pictures: list[Picture] = [
        Lines(
            "The trade-off",
            "average travel minutes",
            f"{balance} imbalance",
            series,
            from_zero=False,
        )
    ]
    if study.geography.drawing:
        pictures += [Map("Before: districts", before.study), Map("After: districts", study)]
        pictures += side_by_side(before, after)[:2]
    notes = [*notes, *[STOPPED.format(stopped)] * bool(stopped)]
    return Document("DISTRICT DESIGN", study.title, blocks, notes=notes, pictures=pictures)
