"""Scenarios side by side, as differences from the base."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from hypercube_cli.report.document import (
    PLUS_MINUS,
    Bars,
    Change,
    Document,
    Measure,
    Table,
    shown_if,
)
from hypercube_cli.report.run_measures import SCENARIOS
from hypercube_cli.simulation.confidence import half_width
from hypercube_cli.solvers.result import RunResult
from hypercube_cli.util.arrays import Floats

HEADING = "SCENARIOS SIDE BY SIDE"
MOST_CHARTED = 30


class Summary(NamedTuple):
    """All that is kept of a run for the comparison."""

    name: str
    region: Mapping[str, float] | None  # None if the run failed
    replications: Mapping[str, Floats] = {}


def summarise(name: str, result: RunResult) -> Summary:
    keys = {measure.key for measure in SCENARIOS}
    region = {key: value for key, value in result.region.items() if key in keys}
    samples = {key: values for key, values in result.replications.items() if key in keys}
    return Summary(name, region, samples)


def comparison_document(title: str, runs: Sequence[Summary]) -> Document:
    """The first run is the base. In print it shows its values, and the others their changes."""
    nan, names = float("nan"), [run.name for run in runs]
    columns: list[tuple[Measure, object]] = [(Measure("id", "SCENARIO"), names)]
    charts = []
    for measure in SCENARIOS:
        if not any(measure.key in (run.region or ()) for run in runs):
            continue
        values = [(run.region or {}).get(measure.key, nan) for run in runs]
        changes = [Change(value - values[0]) for value in values]
        columns += [
            (Measure(measure.key, ""), values),
            (Measure(f"{measure.key}_change", ""), changes),
            (Measure("", measure.label, measure.decimals), [values[0], *changes[1:]]),
        ]
        if measure.key in runs[0].replications:
            widths = [_paired_interval(run, runs[0], measure.key) for run in runs]
            columns.append(
                (Measure(f"{measure.key}_change_ci", PLUS_MINUS, measure.decimals), widths)
            )
        if measure.meaning and len(runs) <= MOST_CHARTED:
            timed = measure.key.endswith("minutes")
            shown = values if timed else [100 * value for value in values]
            unit = Measure(measure.key, "minutes", 2) if timed else Measure(measure.key, "%", 1)
            charts.append(Bars(measure.meaning, names, shown, unit, shown[0], names[0]))
    failed = [run.region is None for run in runs]
    columns.append((Measure("failed", shown_if(any(failed), "FAILED")), failed))
    table = Table("scenarios", "THE BASE, AND EACH SCENARIO'S DIFFERENCE FROM IT", columns)
    return Document(HEADING, title, [table], pictures=charts)


def _paired_interval(run: Summary, base: Summary, key: str) -> float:
    """Replications of one number share their calls, so each pair gives one difference."""
    ours, theirs = run.replications.get(key, ()), base.replications.get(key, ())
    pairs = [a - b for a, b in zip(ours, theirs, strict=False)]
    return float(half_width(pairs)) if pairs and run is not base else float("nan")
