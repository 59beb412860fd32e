"""The report of `hypercube locate --rank`: the list, and then its first row as a plan."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from hypercube_cli.planning.locate.harm import POINTS
from hypercube_cli.planning.locate.ranked.changes import NOWHERE, units_at
from hypercube_cli.planning.locate.ranked.rank import RankedList
from hypercube_cli.planning.locate.ranked.rows import Row, minutes_key
from hypercube_cli.report.commands.locate import locate_document
from hypercube_cli.report.commands.locate.districts import (
    COVERAGE,
    MOST_CHARTED,
    TRAVEL,
    harm_values,
)
from hypercube_cli.report.document import (
    Bars,
    Change,
    Document,
    Feature,
    Features,
    Figures,
    Table,
    from_rows,
    shown_if,
)
from hypercube_cli.report.document import Measure as M
from hypercube_cli.util.text import counted

ARRIVAL = "arrival_minutes"


def ranked_document(found: RankedList) -> Document:
    """Return the ranked list of changes, followed by the report of the best change as a plan."""
    plan, request = locate_document(found.siting), found.siting.request
    records = [_record(found, rank, row) for rank, row in enumerate(found.rows, 1)]
    counts = [
        (M("question", ""), request.rank),
        (M("method", "SOLVER OF EVERY ROW"), found.method),
        (M("allowed", "CHANGES ALLOWED", 0), found.allowed),
        (M("screened", shown_if(found.solved < found.allowed, "SCREENED"), 0), found.screened),
        (M("solved", "SOLVED", 0), found.solved),
        (M("over_limit", shown_if(found.over_limit, "OVER THE LIMIT"), 0), found.over_limit),
        (M("radius_minutes", ""), found.radius_minutes),
    ]
    by_arrival = not request.by_coverage and minutes_key(found.siting.today) == ARRIVAL
    measure = "arrival" if by_arrival else request.measure
    heading = f"THE BEST STATION TO {request.rank}, BY {measure}".upper()
    table = Table("ranking", heading, from_rows(_columns(found), records), id_columns=2)
    of_plan = plan.features
    assert of_plan is not None

    def features() -> Iterator[Feature]:
        yield from of_plan.make()
        for row, record in zip(found.rows, records, strict=True):
            place = row.change.station if row.change.to == NOWHERE else row.change.to
            properties = {"kind": "alternative", "id": record["change"], **record}
            properties["unit_ids"] = ", ".join(record["unit_ids"])
            yield Feature(properties, of_plan.drawing, shares={place: 1})

    return replace(
        plan,
        blocks=[table, Figures("ranked", "", counts), *plan.blocks],
        notes=[*plan.notes, *_notes(found)],
        headline=list(_headline(found, records[0])),
        pictures=[*_charts(found, records), *plan.pictures],
        features=Features(of_plan.drawing, features),
    )


def _record(found: RankedList, rank: int, row: Row) -> dict[str, Any]:
    today, before = found.siting.today, found.siting.before
    station, to = (None if at == NOWHERE else today.geography.place_ids[at] for at in row.change)
    words = f"move {station} to {to}"
    if to is None:
        words = f"close {station}"
    elif units_at(today, row.change.to):
        words = f"add a unit to {to}" if station is None else f"merge {station} into {to}"
    elif station is None:
        words = f"add {to}"
    record: dict[str, Any] = {"rank": rank, "change": words, "from": station, "at": to}
    record["unit_ids"] = [unit.id for unit in units_at(today, row.change.station)]
    for key in (TRAVEL, ARRIVAL, COVERAGE, "wait_minutes", "saturation"):
        if key in found.siting.plans[-1].result.region:
            value = row.region.get(key)
            change = Change(value - before.region[key]) if before and value is not None else None
            record |= {key: value, f"{key}_change": change}
            if today.dispatch.redraw and today.dispatch.district_first:
                record[f"{key}_redrawing"] = Change(row.redrawing.get(key, 0.0))
    if today.geography.route_error is not None:
        record |= {"standard_error": row.standard_error, "tied_with_best": row.is_tied}
    return record | harm_values(row.harm) | {"fault": row.fault}


def _columns(found: RankedList) -> list[M]:
    timed = COVERAGE in found.siting.plans[-1].result.region
    by_arrival = minutes_key(found.siting.today) == ARRIVAL
    ties = [M("tied_with_best", "TIED"), M("standard_error", "")]
    return [
        M("rank", "RANK", 0),
        M("change", "WHAT"),
        M("from", ""),
        M("at", ""),
        M("unit_ids", shown_if(found.siting.request.rank != "add", "UNITS")),
        *(ties if found.siting.today.geography.route_error is not None else ()),
        M(TRAVEL, "TRAVEL", 3),
        M(f"{TRAVEL}_change", "CHANGE", 3),
        M(f"{TRAVEL}_redrawing", "BY REDRAWING", 3),
        M(ARRIVAL, shown_if(by_arrival, "ARRIVAL"), 3),
        M(f"{ARRIVAL}_change", shown_if(by_arrival, "CHANGE"), 3),
        M(f"{ARRIVAL}_redrawing", ""),
        M("worst_district", "WORST HIT"),
        M("worst_district_change", "ITS CHANGE", 3),
        M(COVERAGE, "IN TIME", 4),
        M(f"{COVERAGE}_change", "CHANGE", 4),
        M(f"{COVERAGE}_redrawing", "BY REDRAWING", 4),
        M("worst_coverage_district", shown_if(timed, "WORST HIT")),
        M("worst_coverage_change", shown_if(timed, "ITS CHANGE"), 4),
        *(M(key + end, "") for key in ("wait_minutes", "saturation") for end in ("", "_change")),
        M("fault", shown_if(any(row.fault for row in found.rows), "WHY NO FIGURES")),
    ]


def _notes(found: RankedList) -> Iterator[str]:
    before, best = found.siting.before, found.rows[0]
    if before and best.change.to == NOWHERE and best.region[TRAVEL] < before.region[TRAVEL]:
        yield (
            "A closure shortens travel only where today's rules send that station's units past "
            "nearer ones, or where fewer calls are served. New districts or lists may gain more, "
            "with the station open."
        )
    if minutes_key(found.siting.today) == ARRIVAL and not found.siting.request.by_coverage:
        yield "The units' turnouts differ, so the list is in order of arrival: turnout plus travel."
    if found.siting.today.geography.route_error is not None:
        yield "TIED: the fit cannot tell this change from the first, within two standard errors."
    if found.radius_minutes:
        yield (
            f"Places within {found.radius_minutes:.2f} minutes of each other count as one spot, "
            "and the list has the best of each."
        )
    if found.solved < found.allowed:
        yield (
            f"The model solved {found.solved:,} of {found.allowed:,} changes, those that a quick "
            "estimate put first. A better one may be among the rest."
        )
    if found.over_limit:
        yield (
            f"The list leaves out {counted(found.over_limit, 'change')} that would cost a district "
            "more than the limit."
        )
    if not found.siting.today.queues:
        yield (
            "Travel is over the calls that are served. Each row's saturation, in JSON and CSV, is "
            "the share that goes to the backup system."
        )


def _headline(found: RankedList, best: dict[str, Any]) -> Iterator[tuple[str, str]]:
    yield best["change"], "is the first choice, and the plan that is mapped"
    if tied := sum(bool(row.is_tied) for row in found.rows):
        yield counted(tied, "other"), "that the fit cannot tell from it"
    if found.siting.before is None:
        return
    yield f"{best[f'{TRAVEL}_change']:+z.3f} min", "average travel"
    if COVERAGE in best:
        yield f"{POINTS * best[f'{COVERAGE}_change']:+z.2f} points", "calls reached within target"
    district = best["worst_district"]
    yield f"{best['worst_district_change']:+z.3f} min", f"in the worst-hit district, {district}"


def _charts(found: RankedList, records: list[dict[str, Any]]) -> Iterator[Bars]:
    if found.siting.before is None:
        return
    shown = [record for record in records[:MOST_CHARTED] if not record["fault"]]
    keys, scale = (f"{TRAVEL}_change", "worst_district_change"), 1
    unit = M("", "change in minutes of travel", 3)
    if found.siting.request.by_coverage:
        keys, scale = (f"{COVERAGE}_change", "worst_coverage_change"), POINTS
        unit = M("", "change in points within target", 2)
    names = [record["change"] for record in shown]
    for whom, key in zip(("the region", "its worst-hit district"), keys, strict=True):
        values = [scale * record[key] for record in shown]
        yield Bars(f"What each choice does to {whom}", names, values, unit)
