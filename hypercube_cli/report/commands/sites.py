"""The report of the Firehouse Site Evaluation Model."""

from collections.abc import Mapping
from functools import partial

import numpy as np

from hypercube_cli.model.features import Reader, notes_on_features
from hypercube_cli.model.study import Study
from hypercube_cli.planning.sites import HISTOGRAM_MINUTES, MOST_CLASSES, Row, dues
from hypercube_cli.report.commands.plan_features import sites_features
from hypercube_cli.report.commands.run.charts import TRAVEL
from hypercube_cli.report.document import (
    Document,
    Features,
    Lines,
    Map,
    Picture,
    Series,
    Table,
    from_rows,
    shown_if,
)
from hypercube_cli.report.document import Measure as M
from hypercube_cli.report.run_measures import HALF_MINUTES

MOST_CHARTED_DUES = 3
HEAD = (
    M("id", ""),
    M("kind", "KIND"),
    M("due", "DUE", 0),
    M("by", ""),
    M("group", "GROUP"),
    M("unit", "UNIT"),
    M("atom", "ATOM"),
    M("plan", "PLAN"),
)
STATISTICS = (
    M("atoms", "ATOMS", 0),
    M("atoms_without", ""),
    M("calls_per_hour", "CALLS/H", 3),
    M("mean_minutes", "MINUTES: MEAN", 2),
    M("weighted_minutes", "BY CALLS", 2),
    M("serious_minutes", "SERIOUS", 2),
    M("max_minutes", "MOST", 2),
    M("mean_miles", "MILES: MEAN", 2),
    M("weighted_miles", "BY CALLS", 2),
    M("serious_miles", "SERIOUS", 2),
    M("max_miles", "MOST", 2),
    M("minutes", "MINUTES", 2),
    M("miles", "MILES", 2),
)
HEADINGS = {
    "summary": "TRAVEL WITH EVERY COMPANY AT HOME",
    "response_areas": "RESPONSE AREAS",
    "hazards": "TARGET HAZARDS",
}


def sites_document(
    plans: Mapping[str, Study], tables: Mapping[str, list[Row]], depth: int
) -> Document:
    """Return the report of `sites`, from the `tables` that `evaluate_sites` gives.

    `plans` has the study `current`, and perhaps `proposed`. `depth` is how many of the closest
    companies are reported.
    """
    tables = {key: list(map(_with_id, rows)) for key, rows in tables.items()}
    blocks = [
        Table(key, shown_if(tables[key], heading), from_rows((*HEAD, *STATISTICS), tables[key]))
        for key, heading in HEADINGS.items()
    ]
    blocks.append(Table("histograms", "", from_rows((*HEAD, HALF_MINUTES), tables["histograms"])))
    pictures: list[Picture] = []
    for kind in dict.fromkeys(row["kind"] for row in tables["histograms"]):
        rows = [row for row in tables["histograms"] if row["kind"] == kind]
        for due in dict.fromkeys(row["due"] for row in rows):
            blocks.append(_histogram([row for row in rows if row["due"] == due]))
        pictures.append(_curves([row for row in rows if row["by"] == "city"]))
        pictures += [
            Map(
                f"{name.capitalize()}: first-due {kind}",
                study,
                TRAVEL,
                dues(study, kind, 1).minutes[:, 0],
                kind,
            )
            for name, study in plans.items()
            if study.geography.drawing
        ]
    title = " and ".join(dict.fromkeys(filter(None, (study.title for study in plans.values()))))
    notes = [
        f"Figures for {row['kind']}, due {row['due']}, {row['plan']} leave out atoms with no such "
        f"company: {row['atoms_without']} of them."
        for row in tables["summary"]
        if row["by"] == "city" and row["atoms_without"]
    ]
    left_out = (note for plan in plans.values() for note in notes_on_features(plan, Reader.SITES))
    notes += dict.fromkeys(note.text for note in left_out)
    if any(0 < np.isnan(plan.geography.serious_calls).mean() < 1 for plan in plans.values()):
        notes.append("A group has no SERIOUS mean if one of its atoms lacks serious_calls.")
    features = Features(plans["current"].geography.drawing, partial(sites_features, plans, depth))
    return Document(
        "FIREHOUSE SITE EVALUATION",
        title,
        blocks,
        notes=notes,
        pictures=pictures,
        features=features,
    )


def _with_id(row: Row) -> Row:
    """A CSV row has one id, so it joins all that tells the rows apart."""
    return {"id": "/".join(str(row[m.key]) for m in HEAD if m.key in row), **row}


def _histogram(rows: list[Row]) -> Table:
    """For print only: a column for each group and plan."""
    length = max(len(row["half_minutes"]) for row in rows)
    classes = [
        f"{n * HISTOGRAM_MINUTES:.1f} to {(n + 1) * HISTOGRAM_MINUTES:.1f}" for n in range(length)
    ]
    if length > MOST_CLASSES:
        classes[MOST_CLASSES:] = [f"{MOST_CLASSES * HISTOGRAM_MINUTES:.1f} or more"]
    several = len({row["plan"] for row in rows}) > 1
    columns = [
        (
            M("", (f"{row['group']}, {row['plan']}" if several else row["group"]).upper(), 0),
            np.pad(row["half_minutes"], (0, length - len(row["half_minutes"]))),
        )
        for row in rows
    ]
    heading = f"ATOMS BY TRAVEL TIME: {rows[0]['kind'].upper()}, DUE {rows[0]['due']}"
    return Table("", heading, [(M("", "MINUTES"), classes), *columns])


def _curves(rows: list[Row]) -> Lines:
    series = []
    for row in (row for row in rows if row["half_minutes"] and row["due"] <= MOST_CHARTED_DUES):
        reached = np.r_[0, np.cumsum(row["half_minutes"])]
        minutes = HISTOGRAM_MINUTES * np.arange(len(reached))
        series.append(
            Series(f"due {row['due']}, {row['plan']}", minutes, 100 * reached / reached[-1])
        )
    return Lines(
        f"Travel time: {rows[0]['kind']}", "minutes", "% of atoms within it", series, top=100
    )
