"""The report of one run."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

from hypercube_cli.model.study import Study
from hypercube_cli.report import run_measures
from hypercube_cli.report.commands.run.simulation import operations_blocks
from hypercube_cli.report.document import Document, Figures, Measure, Spread, Table, pick
from hypercube_cli.solvers.result import Columns, RunResult

MODEL = "HYPERCUBE QUEUING MODEL"


def run_document(result: RunResult) -> Document:
    """Return the tables of one run, labelled in the deck's own words. It has no pictures."""
    study = result.study
    words = {word: label.upper() for word, label in vars(study.labels).items()}
    service = f"{result.region['service_minutes']:.2f}"

    def worded(table: Iterable[Measure]) -> list[Measure]:
        return [replace(m, label=m.label.format(**words, service=service)) for m in table]

    def heading(word: str) -> str:
        return run_measures.BLOCK_HEADING.format(words[word])

    served_by = Spread(worded([run_measures.SERVED_BY])[0], result.units["id"], result.served_by)
    optional = [
        Table(key, run_measures.BLOCK_HEADING.format(word), pick(measures, columns))
        for key, word, measures, columns in (
            ("priorities", "PRIORITY", run_measures.PRIORITIES, result.priorities),
            ("kinds", "KIND", run_measures.KINDS, result.kinds),
        )
        if columns
    ]
    if result.periods:
        optional.append(_periods(result.periods))
    return Document(
        model=MODEL,
        title=study.title,
        heading=[
            ("SCENARIO", study.scenario or ""),
            ("METHOD", _method(result)),
            *rules_heading(study, simulated=bool(result.operations)),
        ],
        blocks=[
            Figures("region", "", pick(worded(run_measures.REGION), result.region)),
            *optional,
            Table("units", heading("unit"), pick(worded(run_measures.UNITS), result.units)),
            Table(
                "districts",
                heading("district"),
                pick(worded(run_measures.DISTRICTS), result.districts),
            ),
            Table(
                "atoms", heading("atom"), pick(worded(run_measures.ATOMS), result.atoms), served_by
            ),
            *(operations_blocks(result.operations) if result.operations else []),
        ],
        notes=[note.text for note in result.notes],
        extra={"scenario": study.scenario, "solver": dict(result.solver)},
    )


def _periods(periods: Columns) -> Table:
    return Table(
        "periods",
        run_measures.BLOCK_HEADING.format("PERIOD"),
        pick(run_measures.PERIODS, periods),
        row_keys=[f"{id}/{kind}" for id, kind in zip(periods["id"], periods["kind"], strict=True)],
        id_columns=2,
    )


def method_name(solver: Mapping[str, Any]) -> str:
    """Return the printed name of a result's method. Runs with the same name can be compared."""
    if solver["method"] != "approximate":
        return solver["method"].upper()
    if solver["form"] == "larson":
        return f"APPROXIMATE (LARSON 1975, NORMALISATION {solver['normalisation']})"
    return f"APPROXIMATE ({solver['form'].upper()} FORM)"


def _method(result: RunResult) -> str:
    solver = result.solver
    if solver["method"] == "simulation":
        return (
            f"SIMULATION (SEED {solver['seed']}; "
            f"{solver['replications']} x {solver['days']:,.0f} DAYS; "
            f"{solver['calls']:,} CALLS; +/- IS A {solver['confidence']:.0%} INTERVAL)"
        )
    return method_name(solver)


def rules_heading(study: Study, *, simulated: bool = False) -> list[tuple[str, str]]:
    """Return labels and texts for the head of a report: dispatch policy, queue and set times."""
    policy = [study.dispatch.policy]
    if study.dispatch.district_first:
        policy.append("DISTRICT FIRST")
    if study.dispatch.preferences:
        policy.append("WITH PREFERENCE LISTS")
    queue = "INFINITE" if study.queues else "ZERO (A BACKUP SYSTEM TAKES THE OVERFLOW)"
    if simulated and study.simulation.closest:
        policy = ["CLOSEST UNIT"]
    if study.has_partial_backup:
        policy.append("PARTIAL BACKUP")
    timing = [
        ("TARGET", study.target_minutes),
        ("CALL HANDLING", study.call_handling_minutes),
        ("MEAN TURNOUT" if study.has_hourly_turnout else "TURNOUT", study.turnout_minutes),
    ]
    rules = [("DISPATCH POLICY", ", ".join(policy)), ("QUEUE", queue)]
    return rules + [(label, f"{minutes:g} MINUTES") for label, minutes in timing if minutes]
