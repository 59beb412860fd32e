"""The tables and pictures that set a deck beside its log."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from typing import Any

import numpy as np

from hypercube_cli.calibration.check.comparison import Beside, Check, KindCheck
from hypercube_cli.report.document import (
    Block,
    Document,
    Figures,
    Lines,
    Map,
    Picture,
    Series,
    Table,
    from_rows,
    shown_if,
)
from hypercube_cli.report.document import Measure as M
from hypercube_cli.util.arrays import ratio

Row = dict[str, Any]

# A kind gets pictures only if it has at least this share of the busiest kind's responses.
MAIN_SHARE = 0.25
# The map leaves a district with fewer calls blank, since it would show only noise.
LEAST_MAPPED_CALLS = 10
NORMAL_95 = 1.96


def _beside(key: str, label: str, decimals: int = 2) -> tuple[M, M, M]:
    return (
        M(f"observed_{key}", f"{label}: LOG", decimals),
        M(f"model_{key}", "MODEL", decimals),
        M(f"{key}_error_percent", "% OFF", 1),
    )


KIND, CALLS = M("kind", "KIND"), M("calls", "CALLS", 0)
ARRIVAL, BUSY = _beside("arrival_minutes", "MEAN"), _beside("busy_units", "UNITS BUSY")
KINDS = (
    M("id", "KIND"),
    CALLS,
    *ARRIVAL,
    *_beside("arrival_p90_minutes", "90%"),
    *BUSY,
    M("workload_error_percent", "WORKLOADS: % OFF", 1),
)
HELD_OUT = (
    M("id", "KIND"),
    M("measure", "MEASURE"),
    M("observed", "LOG", 2),
    M("model", "MODEL", 2),
    M("past", "EARLIER DAYS", 2),
    M("model_error_percent", "% OFF: MODEL", 1),
    M("past_error_percent", "EARLIER DAYS", 1),
)
FIRST_DUE = (
    M("id", "KIND"),
    M("free_calls", "CALLS: FREE", 0),
    M("busy_calls", "BUSY", 0),
    M("observed_busy_share", "SHARE BUSY: LOG", 3),
    M("model_busy_share", "MODEL", 3),
    M("observed_free_minutes", "", 2),
    M("model_free_minutes", "", 2),
    M("observed_busy_minutes", "", 2),
    M("model_busy_minutes", "", 2),
    M("observed_added_minutes", "ADDED: LOG", 2),
    M("added_minutes_low", "95% FROM", 2),
    M("added_minutes_high", "TO", 2),
    M("model_added_minutes", "MODEL", 2),
)
OWN_CAR = (KIND, CALLS, *_beside("own_car_share", "SHARE", 3))
UNITS = (M("id", "UNIT"), KIND, *_beside("workload", "WORKLOAD", 3))
DISTRICTS = (M("id", "DISTRICT"), KIND, CALLS, *ARRIVAL)
PERIODS = (M("id", "PERIOD"), KIND, CALLS, *ARRIVAL, *BUSY)


@dataclass(frozen=True, eq=False)
class CheckReport:
    """A deck's scores against a log, and the names under which they are reported."""

    key: str  # begins the keys of its tables
    deck: str  # what to call it
    check: Check
    past: Check | None  # on the earlier days, if the later ones were held out
    start: float  # of the days that are scored
    warnings: list[str]


def with_check(document: Document, report: CheckReport) -> Document:
    """Return the document, with the check's tables, pictures and warnings added."""
    return replace(
        document,
        blocks=[*document.blocks, *_blocks(report)],
        pictures=[*_pictures(report), *document.pictures],
        extra={**document.extra, f"{report.key}_warnings": report.warnings},
    )


def _blocks(report: CheckReport) -> Iterator[Block]:
    kinds, past = report.check.kinds, report.past

    def table(name: str, heading: str, measures: tuple[M, ...], rows: list[Row]) -> Table:
        shown = shown_if(rows, f"CHECK: {heading}")
        return Table(f"{report.key}_{name}", shown, from_rows(measures, rows))

    first_day = datetime.fromtimestamp(report.start, UTC).date().isoformat()
    days = [
        (M("first_day", "FIRST DAY CHECKED"), first_day),
        (M("hours", "HOURS CHECKED", 0), report.check.hours),
        (M("earlier_hours", shown_if(past, "EARLIER HOURS"), 0), past.hours if past else 0),
    ]
    yield Figures(report.key, f"CHECK OF {report.deck.upper()} AGAINST THE LOG", days)
    heading = "MINUTES FROM DISPATCH TO EACH KIND'S FIRST ARRIVAL, AND ITS WORK"
    yield table("kinds", heading, KINDS, [_kind_row(kind) for kind in kinds])
    if past:
        before = {kind.kind: kind for kind in past.kinds}
        rows = [row for k in kinds if k.kind in before for row in _held_out(k, before[k.kind])]
        yield table("hold_out", "THE MODEL BESIDE REPEATING THE EARLIER DAYS", HELD_OUT, rows)
    rows = [row for kind in kinds for row in _first_due(kind)]
    yield table("first_due", "MINUTES ADDED WHEN THE FIRST-DUE UNIT IS BUSY", FIRST_DUE, rows)
    if rows := [row for k in kinds if k.own_car for row in _rows(k, own_car_share=k.own_car)]:
        yield table("beats", "CALLS THAT THE BEAT'S OWN CAR TOOK", OWN_CAR, rows)
    rows = [row for kind in kinds for row in _periods(kind)]
    yield table("periods", "ARRIVAL AND WORK BY PERIOD", PERIODS, rows)
    rows = [
        row
        for kind in kinds
        if kind.districts
        for row in _rows(kind, arrival_minutes=kind.districts)
        if row["calls"]
    ]
    yield table("districts", "ARRIVAL BY DISTRICT", DISTRICTS, rows)
    rows = [
        row
        for kind in kinds
        if not np.isnan(kind.workloads.log.value).all()
        for row in _rows(kind, workload=kind.workloads)
    ]
    yield table("units", "SHARE OF ALL TIME ON RUNS, CANCELLED ONES TOO", UNITS, rows)


def _rows(kind: KindCheck, **measures: Beside) -> list[Row]:
    """The first measure gives the ids and the numbers of calls."""
    first, *_ = measures.values()
    columns: dict[str, Any] = {"id": first.ids, "calls": first.log.calls.astype(int).tolist()}
    for key, beside in measures.items():
        columns[f"observed_{key}"] = beside.log.value.tolist()
        columns[f"model_{key}"] = beside.model.tolist()
        columns[f"{key}_error_percent"] = beside.error_percent.tolist()
    rows = zip(*columns.values(), strict=True)
    return [dict(zip(columns, row, strict=True), kind=kind.kind) for row in rows]


def _whole(kind: KindCheck) -> dict[str, Beside]:
    return {
        "arrival_minutes": kind.mean,
        "arrival_p90_minutes": kind.percentile,
        "busy_units": kind.busy,
    }


def _kind_row(kind: KindCheck) -> Row:
    [row] = _rows(kind, **_whole(kind))
    return row | {"workload_error_percent": kind.workload_error_percent(kind.workloads.model)}


def _periods(kind: KindCheck) -> list[Row]:
    if np.isnan(kind.period_busy.model).all():
        return []
    return _rows(kind, arrival_minutes=kind.period_means, busy_units=kind.period_busy)


def _held_out(kind: KindCheck, past: KindCheck) -> Iterator[Row]:
    for (key, now), before in zip(_whole(kind).items(), _whole(past).values(), strict=True):
        yield {
            "id": kind.kind,
            "measure": key,
            "observed": now.log.value.item(),
            "model": now.model.item(),
            "past": before.log.value.item(),
            "model_error_percent": now.error_percent.item(),
            "past_error_percent": replace(now, model=before.log.value).error_percent.item(),
        }
    if not np.isnan(kind.workloads.log.value).all():
        yield {
            "id": kind.kind,
            "measure": "workloads",
            "model_error_percent": kind.workload_error_percent(kind.workloads.model),
            "past_error_percent": kind.workload_error_percent(past.workloads.log.value),
        }


def _first_due(kind: KindCheck) -> Iterator[Row]:
    if kind.first_due is None:
        return
    added = kind.first_due.added
    delay, margin = added.log.value.item(), NORMAL_95 * added.log.error.item()
    free, busy = _rows(kind, minutes=kind.first_due.by_state)
    yield {
        "id": kind.kind,
        "free_calls": free["calls"],
        "busy_calls": busy["calls"],
        "observed_busy_share": float(ratio(busy["calls"], free["calls"] + busy["calls"])),
        "model_busy_share": kind.first_due.model_busy_share,
        "observed_free_minutes": free["observed_minutes"],
        "model_free_minutes": free["model_minutes"],
        "observed_busy_minutes": busy["observed_minutes"],
        "model_busy_minutes": busy["model_minutes"],
        "observed_added_minutes": delay,
        "added_minutes_low": delay - margin,
        "added_minutes_high": delay + margin,
        "model_added_minutes": added.model.item(),
    }


def _pictures(report: CheckReport) -> Iterator[Picture]:
    check = report.check
    most = max((kind.mean.log.calls.item() for kind in check.kinds), default=0)
    for kind in check.kinds:
        if kind.mean.log.calls.item() < MAIN_SHARE * most:
            continue
        if curves := kind.curves:
            series = [
                Series("log", curves.minutes, 100 * curves.log),
                Series("model", curves.minutes, 100 * curves.model),
            ]
            title = f"{kind.kind}: arrival in the log and in {report.deck}"
            yield Lines(title, "minutes from dispatch", "% of calls reached", series, top=100)
        if kind.districts and check.study.geography.drawing:
            enough = kind.districts.log.calls >= LEAST_MAPPED_CALLS
            misses = np.where(enough, kind.districts.error_percent, np.nan)
            values = np.where(check.atom_district >= 0, misses[check.atom_district], np.nan)
            if np.isfinite(values).any():
                title = f"{kind.kind}: where {report.deck} misses mean arrival, by district"
                measure = M("miss_percent", "% slower than the log", 0)
                yield Map(title, check.study, measure, values, kind.kind)
