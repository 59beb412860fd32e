"""The report on a dispatch log."""

import numpy as np

from hypercube_cli.calibration.analysis import CYCLES, Analysis
from hypercube_cli.calibration.hourly_rates import hourly_rates
from hypercube_cli.logs.accounting import account_of
from hypercube_cli.logs.observed_hours import day_of
from hypercube_cli.report.commands.log_rows import ROWS, lines_by_reason, row_counts, rows_set_aside
from hypercube_cli.report.document import (
    Bars,
    Block,
    Document,
    Figures,
    Lines,
    Picture,
    Series,
    Table,
    pick,
    shown_if,
)
from hypercube_cli.report.document import Measure as M
from hypercube_cli.solvers.result import Columns

MOST_PRINTED_CLASSES = 40
MOST_CHARTED_CLASSES = 15
SIGNIFICANCE = 0.01


def _percentiles(name: str) -> tuple[M, M]:
    return (
        M(f"median_{name}_minutes", f"ITS MEDIAN {name.upper()} TIME", 2, "MINUTES"),
        M(f"p90_{name}_minutes", f"ITS 90TH PERCENTILE {name.upper()} TIME", 2, "MINUTES"),
    )


SUMMARY = (
    *ROWS,
    M("first_day", "FIRST DAY"),
    M("last_day", "LAST DAY"),
    M("hours", "HOURS OBSERVED", 0),
    M("calls", "CALLS", 0),
    M("calls_per_hour", "CALLS PER HOUR", 4),
    M("calls_per_hour_se", "ITS STANDARD ERROR", 4),
    M("unserved_calls", "CALLS THAT NO UNIT WAS SENT TO", 0),
    M("runs", "RUNS", 0),
    M("units_per_call", "UNITS SENT PER CALL", 3),
    M("service_minutes", "AVERAGE SERVICE TIME OF THE FIRST UNIT TO ARRIVE", 2, "MINUTES"),
    M("service_minutes_sd", "ITS STANDARD DEVIATION", 2, "MINUTES"),
    *_percentiles("service"),
    M("turnout_minutes", "ITS AVERAGE TURNOUT TIME", 2, "MINUTES"),
    *_percentiles("turnout"),
    M("travel_minutes", "ITS AVERAGE TRAVEL TIME", 2, "MINUTES"),
    *_percentiles("travel"),
    M("arrival_minutes", "ITS AVERAGE ARRIVAL TIME, FROM DISPATCH", 2, "MINUTES"),
    *_percentiles("arrival"),
    M("zero_trips", "TRIPS OF ZERO MINUTES, LEFT OUT OF TRAVEL AND ARRIVAL TIMES", 0),
)
KINDS = (
    M("id", "KIND"),
    M("units", "UNITS", 0),
    M("runs", "RUNS", 0),
    M("units_busy", "UNITS BUSY", 2),
    M("zero_trips", "ZERO TRIPS", 0),
    M("responses", "RESPONSES", 0),
    M("arrival_minutes", "ARRIVAL MINUTES", 2),
    M("median_arrival_minutes", "MEDIAN", 2),
    M("p90_arrival_minutes", "90TH PERCENTILE", 2),
    M("transports", "TRANSPORTS", 0),
    M("hospital_minutes", "MINUTES AT HOSPITAL", 2),
)
COUNTS = (
    M("calls", "CALLS", 0),
    M("hours", "HOURS OBSERVED", 0),
    M("calls_per_hour", "CALLS PER HOUR", 4),
    M("share", "SHARE", 4),
    M("service_minutes", "SERVICE MINUTES", 2),
    M("travel_minutes", "TRAVEL MINUTES", 2),
)
UNITS = (
    M("id", "UNIT"),
    M("dispatches", "DISPATCHES", 0),
    M("workload", "WORKLOAD", 4),
    M("first_arrivals", "FIRST ARRIVALS", 0),
    M("first_workload", "WORKLOAD AS FIRST", 4),
    M("service_minutes", "SERVICE MINUTES", 2),
    M("turnout_minutes", "TURNOUT MINUTES", 2),
    M("travel_minutes", "TRAVEL MINUTES", 2),
)
AGAINST = (
    M("id", "UNIT"),
    M("observed_workload", "WORKLOAD: LOG", 3),
    M("model_workload", "MODEL", 3),
    M("observed_out_of_district", "OUT OF DISTRICT: LOG", 4),
    M("model_out_of_district", "MODEL", 4),
    M("observed_travel_minutes", "TRAVEL MINUTES: LOG", 3),
    M("model_travel_minutes", "MODEL", 3),
    M("travel_error_percent", "% DIFFERENCE", 1),
)
HYPOTHESES = {
    "hour": "The rate is the same at every hour",
    "weekday": "The rate is the same on every weekday",
    "month": "The rate is the same in every month",
    "poisson": "Calls in an hour are Poisson",
    "exponential": "Service times are exponential",
}


def calls_document(title: str, analysis: Analysis, against: Columns | None) -> Document:
    """Return the report on a log. `against` sets a deck's figures beside the log's, by unit."""
    record, calls = analysis.record, analysis.calls
    log, starts = record.runs, record.exposure.starts
    means, account = analysis.summary(), account_of(log)
    days = {"first_day": day_of(starts[0]), "last_day": day_of(starts[-1])}
    summary = {**means, **row_counts(account), **days}
    blocks: list[Block] = [
        Figures("summary", "", pick(SUMMARY, summary)),
        rows_set_aside(account),
        lines_by_reason("gaps", "ROWS KEPT AS RUNS, WITHOUT SOME OF THEIR VALUES", log.gaps),
        _tests(analysis),
        Table("by_kind", "KINDS OF UNIT", pick(KINDS, analysis.by_kind())),
        Table("units", "UNITS; TIMES ARE THOSE OF FIRST ARRIVALS", pick(UNITS, analysis.units)),
    ]
    if against is not None:
        blocks.append(Table("against", "FIRST ARRIVALS BESIDE THE MODEL", pick(AGAINST, against)))
    tables = {cycle: analysis.by_cycle(cycle) for cycle in CYCLES}
    classes = {
        "type": calls.type,
        "priority": calls.priority,
        "place": analysis.places,
    }
    tables |= {name: analysis.by_class(column) for name, column in classes.items()}
    # The data formats keep all twelve months, so that a month can be found by its position.
    every_month, tables["month"] = tables["month"], _observed(tables["month"])
    for name, table in tables.items():
        heading, most = shown_if(table["id"], f"CALLS BY {name.upper()}"), None
        if len(table["id"]) > MOST_PRINTED_CLASSES:
            most = MOST_PRINTED_CLASSES
            heading += f": THE BUSIEST {most} OF {len(table['id']):,}"
        measures = (M("id", name.upper()), *COUNTS)
        key = f"by_{name}"
        if name == "month":
            blocks.append(Table(key, "", pick(measures, every_month)))
            key = ""
        blocks.append(Table(key, heading, pick(measures, table), most_printed=most))
    rates = hourly_rates(analysis)
    blocks.append(
        Table("hourly_rates", "", [(M(key, ""), values) for key, values in rates.items()])
    )
    notes = [*log.assumed, *record.notes_on_calls(), *log.remarks]
    columns = [("COLUMNS", ", ".join(f"{key}={header}" for key, header in log.headers.items()))]
    headline = [
        (f"{len(calls):,}", "calls"),
        (f"{analysis.calls_per_hour:.2f}", "calls an hour"),
        *(
            (f"{summary[key]:.1f} min", f"average {key.removesuffix('_minutes')} time")
            for key in ("service_minutes", "travel_minutes")
            if means[key] > 0
        ),
    ]
    return Document(
        "CALL ANALYSIS",
        title,
        blocks,
        heading=columns,
        extra={"columns": log.headers, "unused_columns": log.unused},
        notes=notes,
        headline=headline,
        pictures=_charts(analysis, tables),
    )


def _observed(table: Columns) -> Columns:
    seen = np.flatnonzero(table["hours"])
    return {key: [values[at] for at in seen] for key, values in table.items()}


def _tests(analysis: Analysis) -> Table:
    tests, plain = zip(*analysis.tests().values(), strict=True)
    columns = [
        (M("id", ""), list(HYPOTHESES)),
        (M("hypothesis", "HYPOTHESIS"), list(HYPOTHESES.values())),
        (M("chi_square", "CHI-SQUARE", 2), [test.statistic for test in tests]),
        (M("degrees_of_freedom", "DEGREES OF FREEDOM", 0), [t.degrees_of_freedom for t in tests]),
        (M("p_value", "P", 4), [test.p_value for test in tests]),
        (
            M("rejected", "REJECTED AT 1%"),
            [t.degrees_of_freedom and t.p_value < SIGNIFICANCE for t in tests],
        ),
        (M("chi_square_equal_exposure", "IGNORING EXPOSURE", 2), plain),
    ]
    return Table("tests", "CHI-SQUARE TESTS", columns)


def _charts(analysis: Analysis, tables: dict[str, Columns]) -> list[Picture]:
    rate, mean = M("calls_per_hour", "calls an hour", 2), analysis.calls_per_hour
    charts: list[Picture] = [
        Bars(
            f"Calls by {cycle}",
            tables[cycle]["id"],
            tables[cycle]["calls_per_hour"],
            rate,
            mean,
            upright=True,
        )
        for cycle in CYCLES
    ]
    for name in ("type", "place"):
        if tables[name]["id"]:
            names = [id or "(blank)" for id in tables[name]["id"][:MOST_CHARTED_CLASSES]]
            charts.append(
                Bars(
                    f"The commonest calls, by {name}",
                    names,
                    tables[name]["calls"][:MOST_CHARTED_CLASSES],
                    M("calls", "calls", 0),
                )
            )
    units, service = analysis.units, analysis.service_minutes()
    if len(service):
        charts.append(_service_curve(service))
    if len(units["id"]) and len(service):
        charts.append(
            Bars(
                "Time that each unit is busy",
                units["id"],
                100 * units["workload"],
                M("", "% of the time", 1),
            )
        )
    return charts


def _service_curve(service: np.ndarray) -> Lines:
    minutes = np.linspace(0, np.quantile(service, 0.99), 200)
    longer = 1 - np.searchsorted(np.sort(service), minutes) / len(service)
    series = [
        Series("observed", minutes, 100 * longer),
        Series("exponential", minutes, 100 * np.exp(-minutes / service.mean())),
    ]
    return Lines("Service times", "minutes", "% of calls that take longer", series, top=100)
