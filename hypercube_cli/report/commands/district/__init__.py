"""The report of `hypercube district`."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np

from hypercube_cli.planning.district.adjacency import pieces
from hypercube_cli.planning.district.compactness import Layout
from hypercube_cli.planning.district.request import Redistricting
from hypercube_cli.report.commands.before_after import before_and_after, cut_short
from hypercube_cli.report.commands.district.pictures import district_pictures
from hypercube_cli.report.commands.district.shares import Side, sides_of, uneven_warnings
from hypercube_cli.report.commands.district.tables import (
    atom_table,
    district_tables,
    step_table,
    unit_table,
)
from hypercube_cli.report.commands.plan_features import district_features
from hypercube_cli.report.document import Document, Features, Figures, Table, shown_if
from hypercube_cli.report.document import Measure as M
from hypercube_cli.report.formats.text import cell

# What is said of each plan as a whole. A label that begins with % is of a fraction.
PLAN_MEASURES = (
    M("worst_departure", "% FROM EVEN CALLS, AT WORST", 1),
    M("atoms_moved", "ATOMS MOVED", 0),
    M("district_count", "DISTRICTS WITH UNITS", 0),
    M("pieces", "THEIR PIECES", 0),
    M("polsby_popper", "ROUNDNESS (A DISC IS 1)", 3),
)
BORDER_MEASURES = (
    M("cut_pairs", "NEIGHBOURING PAIRS CUT", 0),
    M("border_miles", "MILES OF BORDER", 1),
)


def district_document(found: Redistricting, notes: Sequence[str] = ()) -> Document:
    """Return the report: today's plan, ours and any other side by side, and the search's steps.

    `notes` are added to those of the search.
    """
    sides, study = sides_of(found), found.after.study
    before, after, *_ = sides
    wholes = [_whole(side, found.layout) for side in sides]
    figures = [
        (M("step", shown_if(found.path, "STEP CHOSEN"), 0), found.chosen),
        (M("balance", "BALANCING"), found.request.balance),
        (M("imbalance_before", "ITS IMBALANCE BEFORE", 5), found.imbalance_before),
        (M("imbalance", "ITS IMBALANCE AFTER", 5), found.imbalance_after),
        *(
            (M(measure.key + side.suffix, ""), whole[measure.key])
            for measure in PLAN_MEASURES
            for side, whole in zip(sides, wholes, strict=True)
            if (measure.key, side) != ("atoms_moved", before)
        ),
        *(
            (M(m.key + side.suffix, f"{m.label} {side.name.upper()}", m.decimals), whole[m.key])
            for m in BORDER_MEASURES
            for side, whole in zip(sides, wholes, strict=True)
        ),
        (M("stopped", ""), found.stopped),
    ]
    blocks = [
        _plan_table(sides, wholes),
        Figures("", "", figures),
        *before_and_after(found.before, found.after, found.against),
        *district_tables(sides),
        unit_table(sides),
        step_table(found),
        atom_table(sides),
    ]
    plans = {side.suffix: (side.result, side.columns) for side in sides}
    return Document(
        "DISTRICT DESIGN",
        study.title,
        blocks,
        notes=[*uneven_warnings(found), *found.notes, *notes, *cut_short(found.stopped)],
        headline=_headline(before, after),
        pictures=district_pictures(found, sides),
        features=Features(study.geography.drawing, partial(district_features, plans)),
    )


def _whole(side: Side, layout: Layout) -> dict[str, Any]:
    owner, staffed = side.study.atom_district, np.flatnonzero(side.unit_counts)
    grounds = (set(side.study.districts[at].atoms.tolist()) for at in staffed)
    return {
        "worst_departure": side.departure,
        "atoms_moved": int(side.moved.sum()),
        "district_count": len(staffed),
        "pieces": sum(len(pieces(layout.neighbours, atoms)) for atoms in grounds),
        "polsby_popper": layout.roundness(np.where(np.isin(owner, staffed), owner, -1)),
        "cut_pairs": layout.cut_pairs(owner),
        "border_miles": layout.border_miles(owner),
    }


def _plan_table(sides: Sequence[Side], wholes: Sequence[dict[str, Any]]) -> Table:
    columns = [(M("", "MEASURE"), [measure.label for measure in PLAN_MEASURES])]
    for side, whole in zip(sides, wholes, strict=True):
        cells = [cell(m, whole[m.key] * (100 if m.label[0] == "%" else 1)) for m in PLAN_MEASURES]
        width = max(map(len, [side.name, *cells]))
        columns.append((M("", side.name.upper().rjust(width)), [c.rjust(width) for c in cells]))
    return Table("", "THE PLANS", columns)


def _headline(before: Side, after: Side) -> list[tuple[str, str]]:
    labels = after.study.labels
    travel, away = (
        [side.result.region.get(key, np.nan) for side in (before, after)]
        for key in ("travel_minutes", "interdistrict")
    )
    changes = (
        (".0%", [before.departure, after.departure], "worst departure from even calls"),
        (".2f", travel, "minutes of travel, on average"),
        (".0%", away, f"of dispatches leave the {labels.unit}'s {labels.district}"),
    )
    tiles = [
        (" → ".join(format(value, form) for value in values), meaning)
        for form, values, meaning in changes
        if np.isfinite(values).all()
    ]
    return [*tiles, (f"{after.moved.sum():,} of {len(after.moved):,}", "atoms moved")]
