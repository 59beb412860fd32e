"""The report of `hypercube district`."""

from functools import partial

from hypercube_cli.planning.district.redraw import Redistricting
from hypercube_cli.report.commands.before_after import before_and_after, cut_short, side_by_side
from hypercube_cli.report.commands.plan_features import district_features
from hypercube_cli.report.document import (
    Document,
    Features,
    Figures,
    Lines,
    Map,
    Picture,
    Series,
    Table,
    from_rows,
)
from hypercube_cli.report.document import Measure as M


def district_document(found: Redistricting) -> Document:
    """Return the report: the districts and units before and after, and each step of the search."""
    before, after, path, chosen = found.before, found.after, found.path, found.chosen
    balance = found.request.balance
    study, ids = after.study, after.study.geography.atom_ids
    layout, today, owner = found.layout, before.study.atom_district, path[chosen].owner
    steps = [
        {
            "step": step,
            "atoms": [ids[atom] for atom in design.move.atoms] if design.move else [],
            "from": design.move and study.districts[design.move.source].id,
            "to": design.move and study.districts[design.move.target].id,
            "imbalance": design.imbalance,
            "travel_minutes": design.travel_minutes,
            "cut_pairs": layout.cut_pairs(design.owner),
            "border_miles": layout.border_miles(design.owner),
            "estimated": design.is_estimated,
        }
        for step, design in enumerate(path)
    ]
    step_columns = (
        M("step", "STEP", 0),
        M("imbalance", "IMBALANCE", 5),
        M("travel_minutes", "TRAVEL MINUTES", 3),
        M("cut_pairs", "PAIRS CUT", 0),
        M("border_miles", "BORDER MILES", 1),
        M("estimated", "ESTIMATED"),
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
        (M("imbalance_before", "ITS IMBALANCE BEFORE", 5), found.imbalance_before),
        (M("imbalance", "ITS IMBALANCE AFTER", 5), found.imbalance_after),
        (M("cut_pairs_before", "NEIGHBOURING PAIRS CUT BEFORE", 0), layout.cut_pairs(today)),
        (M("cut_pairs", "NEIGHBOURING PAIRS CUT AFTER", 0), layout.cut_pairs(owner)),
        (M("border_miles_before", "MILES OF BORDER BEFORE", 1), layout.border_miles(today)),
        (M("border_miles", "MILES OF BORDER AFTER", 1), layout.border_miles(owner)),
        (M("polsby_popper_before", "ROUNDNESS BEFORE (A DISC IS 1)", 3), layout.roundness(today)),
        (M("polsby_popper", "ROUNDNESS AFTER", 3), layout.roundness(owner)),
        (M("stopped", ""), found.stopped),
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
        Series("chosen", [travel[chosen]], [imbalance[chosen]], points=True),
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
        touching = sorted(layout.touching(today) | layout.touching(owner))
        pictures += [
            Map("Before: districts", before.study, touching=touching),
            Map("After: districts", study, touching=touching),
        ]
        pictures += side_by_side(before, after)[:2]
    notes = [*found.notes, *cut_short(found.stopped)]
    features = Features(study.geography.drawing, partial(district_features, before, after))
    return Document(
        "DISTRICT DESIGN", study.title, blocks, notes=notes, pictures=pictures, features=features
    )
