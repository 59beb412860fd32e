"""Scenarios side by side, as differences from the base."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from hypercube_cli.model.notes import Note, NoteKind
from hypercube_cli.report.commands.run import method_name
from hypercube_cli.report.commands.run.scenario_kinds import (
    kind_charts,
    kind_figures,
    kinds_table,
)
from hypercube_cli.report.document import (
    PLUS_MINUS,
    Bars,
    Change,
    Document,
    Measure,
    Table,
    shown_if,
)
from hypercube_cli.report.run_measures import REDRAWING_PARTS, SCENARIOS
from hypercube_cli.simulation.confidence import half_width
from hypercube_cli.solvers.result import RunResult
from hypercube_cli.util.arrays import Floats
from hypercube_cli.util.text import listed

HEADING = "SCENARIOS SIDE BY SIDE"
MIXED_METHODS = (
    "The runs were not all solved by one method, so a difference may come from the method and not "
    "from the scenario."
)
KINDS_BY_CHANCE = (
    "A small difference in a kind's figures may be chance. Each run's report gives its intervals."
)
REDRAWING = (
    "Some atoms change hands whose first-due unit was not the quickest. 'Redrawing alone' gives "
    "those atoms to their quickest station and leaves every unit as it is, so that part needs no "
    "change of stations. Judge the scenario by 'the rest'."
)
MOST_CHARTED = 30
MOST_NOTES = 10
# A change this large in the share of calls lost can outweigh a change in travel.
LOST_CHANGE = 0.01


class Summary(NamedTuple):
    """All that is kept of a run for the comparison."""

    name: str
    region: Mapping[str, float] | None  # None if the run failed
    replications: Mapping[str, Floats] = {}
    method: str | None = None
    notes: Sequence[Note] = ()
    lost: float = 0.0  # the share of calls that go to the backup system
    kinds: Mapping[str, Mapping[str, float]] = {}
    alone: "Summary | None" = None  # the base with only this scenario's redrawing


def summarise(name: str, result: RunResult) -> Summary:
    """Return the few measures of a result that the comparison of scenarios needs."""
    keys = {measure.key for measure in SCENARIOS}
    region = {key: value for key, value in result.region.items() if key in keys}
    samples = {key: values for key, values in result.replications.items() if key in keys}
    lost = 0.0 if result.study.queues else result.region["saturation"]
    method, kinds = method_name(result.solver), kind_figures(result.kinds)
    return Summary(name, region, samples, method, result.notes, lost, kinds)


def comparison_document(title: str, runs: Sequence[Summary]) -> Document:
    """Return the table and charts that compare the scenarios with the base, which is first.

    In print, the base shows its values and each scenario shows its changes.
    """
    nan, names = float("nan"), [run.name for run in runs]
    columns: list[tuple[Measure, object]] = [(Measure("id", "SCENARIO"), names)]
    charts, without_base = [], list[str]()
    for measure in SCENARIOS:
        if not any(measure.key in (run.region or ()) for run in runs):
            continue
        values = [(run.region or {}).get(measure.key, nan) for run in runs]
        changes = [Change(value - values[0]) for value in values]
        printed = [values[0], *changes[1:]]
        if math.isnan(values[0]) and not all(map(math.isnan, values)):
            printed = values
            without_base += filter(None, [measure.label])
        columns += [
            (Measure(measure.key, ""), values),
            (Measure(f"{measure.key}_change", ""), changes),
            (Measure("", measure.label, measure.decimals), printed),
        ]
        if measure.key in runs[0].replications:
            widths = [_paired_interval(run, runs[0], measure.key) for run in runs]
            label = measure.label and PLUS_MINUS
            columns.append((Measure(f"{measure.key}_change_ci", label, measure.decimals), widths))
        if measure.meaning and len(runs) <= MOST_CHARTED:
            timed = measure.key.endswith("minutes")
            shown = values if timed else [100 * value for value in values]
            unit = Measure(measure.key, "minutes", 2) if timed else Measure(measure.key, "%", 1)
            charts.append(Bars(measure.meaning, names, shown, unit, shown[0], names[0]))
    methods = list(dict.fromkeys(run.method for run in runs if run.method))
    method = Measure("method", shown_if(len(methods) > 1, "METHOD"))
    columns.append((method, [run.method for run in runs]))
    failed = [run.region is None for run in runs]
    columns.append((Measure("failed", shown_if(any(failed), "FAILED")), failed))
    table = Table("scenarios", "THE BASE, AND EACH SCENARIO'S DIFFERENCE FROM IT", columns)
    notes = list(_notes(runs))
    if without_base:
        notes.append(
            f"The base has no value for {', '.join(without_base)}, so there is no difference from "
            "it. The scenarios' own values are shown."
        )
    if len(methods) > 1:
        notes.insert(0, MIXED_METHODS)
    tables, kinds = [table], [run.kinds for run in runs]
    if any(kinds):
        tables.append(kinds_table(names, kinds))
        charts += kind_charts(names, kinds) if len(runs) <= MOST_CHARTED else []
        if runs[0].replications:
            notes.append(KINDS_BY_CHANCE)
    if redrawing := list(_redrawing_rows(runs)):
        tables.append(_redrawing_table(redrawing))
        notes.insert(0, REDRAWING)
    return Document(HEADING, title, tables, notes=notes, pictures=charts)


def _redrawing_rows(runs: Sequence[Summary]) -> Iterator[dict[str, object]]:
    """Split each difference in two: for the first unit to arrive, and for each of several kinds."""
    base = runs[0]
    for run in runs:
        if not (run.alone and run.alone.region and run.region and base.region):
            continue
        steps = {None: (base.region, run.alone.region, run.region)} | {
            kind: (base.kinds[kind], run.alone.kinds[kind], run.kinds[kind])
            for kind in base.kinds
            if len(base.kinds) > 1 and kind in run.kinds
        }
        for kind, (today, alone, changed) in steps.items():
            for part, old, new in (("redrawing alone", today, alone), ("the rest", alone, changed)):
                yield {"id": run.name, "kind": kind, "part": part} | {
                    f"{m.key}_change": Change(new[m.key] - old[m.key])
                    for m in REDRAWING_PARTS
                    if m.key in old and m.key in new and not math.isnan(new[m.key] - old[m.key])
                }


def _redrawing_table(rows: list[dict[str, object]]) -> Table:
    kind = Measure("kind", shown_if(any(row["kind"] for row in rows), "KIND"))
    measures = [replace(m, key=f"{m.key}_change") for m in REDRAWING_PARTS]
    columns = [
        (measure, [row.get(measure.key) for row in rows])
        for measure in (Measure("id", "SCENARIO"), kind, Measure("part", "PART"), *measures)
        if any(measure.key in row for row in rows)
    ]
    keys = ["/".join(str(row[key]) for key in ("id", "kind", "part") if row[key]) for row in rows]
    heading = "HOW MUCH OF EACH DIFFERENCE IS REDRAWING ALONE"
    return Table("redrawing", heading, columns, row_keys=keys, id_columns=3)


def _notes(runs: Sequence[Summary]) -> Iterator[str]:
    """Each of the runs' notes once, with the runs that have it unless they all do."""
    solved = [run for run in runs if run.region]
    names: dict[str, list[str]] = {}
    for run in solved:
        for note in (note for note in run.notes if note.kind is not NoteKind.TWO_VALUES):
            # The shared method is that of every run, though some would have had it anyway.
            everyone = note.kind is NoteKind.METHOD
            names.setdefault(note.text, []).extend([] if everyone else [run.name])
    for text, own in list(names.items())[:MOST_NOTES]:
        yield f"In {listed(own)}: {text}" if 0 < len(own) < len(solved) else text
    if len(names) > MOST_NOTES:
        yield f"The runs' own reports have {len(names) - MOST_NOTES:,} further notes."
    if uneven := [run.name for run in solved if abs(run.lost - solved[0].lost) >= LOST_CHANGE]:
        yield (
            f"Travel is over the calls that are served, and in {listed(uneven)} another share goes "
            "to the backup system. Read it together with the saturation."
        )


def _paired_interval(run: Summary, base: Summary, key: str) -> float:
    """Return the half-width of the confidence interval of a run's difference from the base.

    Replications with the same number get the same calls, so each pair gives one difference.
    """
    ours, theirs = run.replications.get(key, ()), base.replications.get(key, ())
    pairs = [a - b for a, b in zip(ours, theirs, strict=False)]
    return float(half_width(pairs)) if pairs and run is not base else float("nan")
