"""The tables and charts of how a service ran, for `hypercube standards`."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from hypercube_cli.assessment.operations import Operations
from hypercube_cli.assessment.operations.availability import AREA, CITY
from hypercube_cli.assessment.operations.times import ALL, CLASS_MINUTES, LAST, Response, Waits
from hypercube_cli.assessment.verdicts import LEAST_CALLS
from hypercube_cli.report.document import Bars, Picture, Table, from_rows, shown_if
from hypercube_cli.report.document import Measure as M

Row = Mapping[str, Any]
MOST_PRINTED, MOST_BARS = 40, 20
PRINTED_ARRIVALS = ("1", "2", "3", LAST)
KIND, CALLS, FEW = M("kind", "KIND"), M("calls", "CALLS", 0), M("", "NOTE")
TIMES = (
    CALLS,
    M("mean_minutes", "MEAN", 2),
    M("sd_minutes", "", 2),
    M("p50_minutes", "MEDIAN", 2),
    M("p90_minutes", "90TH PERCENTILE", 2),
    M("p99_minutes", "99TH PERCENTILE", 2),
    M("histogram", "", 0, class_width=CLASS_MINUTES),
    M("few_calls", ""),
    FEW,
)


def operations_tables(operations: Operations) -> list[Table]:
    """Return the tables of concurrent calls, workloads, availability, responses and waits.

    Every table is always in the JSON. A table without rows is not printed, and the last table says
    why its figures cannot be told.
    """
    unknown = [{"figure": name, "reason": why} for name, why in operations.unknown.items()]
    return [
        _concurrent(operations),
        *_units(operations),
        *_first_due(operations),
        *_availability(operations),
        *_responses(operations),
        _waits(operations),
        _table("cannot_tell", "CANNOT TELL", (M("figure", "FIGURE"), M("reason", "WHY")), unknown),
    ]


def operations_pictures(operations: Operations) -> list[Picture]:
    """Return bar charts of the calls in progress at once, and of the busiest units' workloads."""
    pictures: list[Picture] = []
    if levels := operations.concurrent:
        names = [str(level.in_progress) for level in levels]
        shares = 100 * np.array([level.share for level in levels])
        measure = M("share", "% of the time", 1)
        pictures.append(Bars("Calls in progress at once", names, shares, measure, upright=True))
    if units := operations.units[:MOST_BARS]:
        which = "each unit is" if len(operations.units) <= MOST_BARS else "the busiest units are"
        names = [f"{unit.id} ({unit.kind})" for unit in units]
        shares = 100 * np.array([unit.workload for unit in units])
        measure = M("workload", "% of all hours", 1)
        pictures.append(Bars(f"Time that {which} busy", names, shares, measure))
    return pictures


def _table(
    key: str, heading: str, measures: Sequence[M], rows: Sequence[Row], ids: int = 1
) -> Table:
    """Its first `ids` columns tell the rows apart."""
    columns = from_rows([m for m in measures if m.key or (heading and rows)], rows)
    keys = [": ".join(str(row[m.key]) for m in measures[:ids]) for row in rows]
    return Table(key, shown_if(rows, heading), columns, None, MOST_PRINTED, keys, ids)


def _marked(row: Row) -> Row:
    is_few = row["calls"] < LEAST_CALLS
    return {**row, "few_calls": is_few, "": "few calls" if is_few else ""}


def _timed(group: Response | Waits) -> Row:
    return _marked(vars(group) | vars(group.times))


def _concurrent(operations: Operations) -> Table:
    measures = (
        M("in_progress", "CALLS IN PROGRESS", 0),
        M("share", "SHARE OF THE TIME", 4),
        M("calls", "CALLS THAT CAME THEN", 0),
        M("share_of_calls", "SHARE OF CALLS", 4),
    )
    rows = [vars(level) for level in operations.concurrent]
    return _table("concurrent_calls", "CONCURRENT CALLS", measures, rows)


def _units(operations: Operations) -> list[Table]:
    units = operations.units
    measures = (
        *(M("id", "UNIT"), KIND, M("runs", "RUNS", 0)),
        M("runs_without_end", shown_if(any(u.runs_without_end for u in units), "NO END TIME"), 0),
        *(M("busy_hours", "", 1), M("workload", "ALL DAY", 3)),
    )
    periods = dict.fromkeys(name for unit in units for name in unit.by_period)
    by_period = [M(f"period {name}", name.upper(), 3) for name in periods]
    printed = [vars(u) | {f"period {n}": share for n, share in u.by_period.items()} for u in units]
    nested = M("by_period", "", 3), M("by_hour", "", 3)
    return [
        _table("", "SHARE OF ALL HOURS BUSY, BUSIEST FIRST", (*measures, *by_period), printed),
        _table("units", "", (*measures, *nested), [vars(unit) for unit in units]),
    ]


def _first_due(operations: Operations) -> list[Table]:
    rows = [_marked(vars(area)) for area in operations.first_due]
    free = M("first_due_free", "SHARE FREE", 3)
    measures = KIND, M("area", "AREA"), CALLS, free, M("few_calls", ""), FEW
    tables = [_table("first_due", "", measures, rows, 2)]
    for kind in dict.fromkeys(area.kind for area in operations.first_due):
        heading = f"CALLS THAT FOUND THE FIRST-DUE {kind.upper()} FREE, WORST AREA FIRST"
        own = [row for row in rows if row["kind"] == kind]
        tables.append(_table("", heading, measures[1:], own))
    return tables


def _availability(operations: Operations) -> list[Table]:
    rows = [vars(row) for row in operations.availability]
    region, period = M("region", "REGION"), M("period", "PERIOD")
    figures = (
        *(M("units", "UNITS", 0), M("busy", "MEAN BUSY", 2), M("free", "MEAN FREE", 2)),
        M("none_free", "TIME WITH NONE FREE", 4),
    )
    duty = (
        "ON DUTY, AND NOT ON A RUN, OTHER WORK OR A BREAK"
        if operations.is_modelled
        else "24-HOUR UNITS"
    )
    city = [row for row in rows if row["by"] == CITY]
    regions = [row for row in rows if row["by"] != CITY and row["period"] == ALL]
    regions = [row for row in regions if row["by"] != AREA] or regions
    return [
        _table("", f"UNITS AVAILABLE, BY PERIOD (FREE: {duty})", (KIND, period, *figures), city, 2),
        _table("", "UNITS AVAILABLE, BY REGION", (KIND, region, *figures), regions, 2),
        _table("availability", "", (KIND, M("by", ""), region, period, *figures), rows, 4),
    ]


def _responses(operations: Operations) -> list[Table]:
    rows = [_timed(group) for group in operations.responses]
    early = [row for row in rows if row["arrival"] in PRINTED_ARRIVALS]
    by_kind = [row for row in early if row["type"] == ALL]
    by_type = [row for row in early if row["kind"] == ALL and row["type"] != ALL]
    type, arrival = M("type", "TYPE"), M("arrival", "ARRIVAL")
    heading = f"MINUTES FROM {'RECEIPT' if operations.is_from_receipt else 'DISPATCH'} TO ARRIVAL"
    return [
        _table("", f"{heading}, BY KIND AND ORDER", (KIND, arrival, *TIMES), by_kind, 2),
        _table("", f"{heading}, BY CALL TYPE AND ORDER", (type, arrival, *TIMES), by_type, 2),
        _table("arrivals", "", (type, KIND, arrival, *TIMES), rows, 3),
    ]


def _waits(operations: Operations) -> Table:
    limit = max((group.delayed_over_minutes for group in operations.waits), default=0)
    measures = (
        *(M("priority", "PRIORITY"), M("delayed_over_minutes", "", 2), M("delayed", "DELAYED", 3)),
        *(M("delayed_wait_minutes", "THEIR WAIT", 2), *TIMES),
    )
    heading = f"MINUTES FROM RECEIPT TO DISPATCH (DELAYED: OVER {60 * limit:.0f} S)"
    return _table("waits", heading, measures, [_timed(group) for group in operations.waits])
