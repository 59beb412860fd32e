"""Scenarios side by side, as differences from the base."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from hypercube_cli.report.document import Bars, Change, Document, Measure, Table
from hypercube_cli.report.measures import SCENARIOS

HEADING = "SCENARIOS SIDE BY SIDE"
MOST_CHARTED = 30


class Summary(NamedTuple):
    """All that is kept of a run for the comparison."""

    name: str
    region: Mapping[str, float] | None  # None if the run failed


def summarise(name: str, region: Mapping[str, float]) -> Summary:
    return Summary(name, {m.key: region[m.key] for m in SCENARIOS if m.key in region})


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
        if measure.meaning and len(runs) <= MOST_CHARTED:
            timed = measure.key.endswith("minutes")
            shown = values if timed else [100 * value for value in values]
            unit = Measure(measure.key, "minutes", 2) if timed else Measure(measure.key, "%", 1)
            charts.append(Bars(measure.meaning, names, shown, unit, shown[0], names[0]))
    columns.append(
        (
            Measure("failed", "FAILED" * any(r.region is None for r in runs)),
            [r.region is None for r in runs],
        )
    )
    table = Table("scenarios", "THE BASE, AND EACH SCENARIO'S DIFFERENCE FROM IT", columns)
    return Document(HEADING, title, [table], pictures=charts)
