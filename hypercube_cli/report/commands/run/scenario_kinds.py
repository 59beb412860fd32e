"""Each kind of unit in the scenarios, side by side."""

import math
from collections.abc import Mapping, Sequence

from hypercube_cli.report.document import Bars, Change, Measure, Table
from hypercube_cli.report.run_measures import KIND_SCENARIOS
from hypercube_cli.solvers.result import Columns

KindFigures = Mapping[str, Mapping[str, float]]  # by kind, and then by measure
HEADING = "EACH KIND IN THE BASE, AND EACH SCENARIO'S DIFFERENCE FROM IT"


def kind_figures(kinds: Columns | None) -> KindFigures:
    """Return the `KIND_SCENARIOS` measures of each kind, from a result's table of kinds."""
    if not kinds:
        return {}
    return {
        kind: {measure.key: float(kinds[measure.key][at]) for measure in KIND_SCENARIOS}
        for at, kind in enumerate(kinds["id"])
    }


def kinds_table(names: Sequence[str], runs: Sequence[KindFigures]) -> Table:
    """Return a table of each kind in the base, which is the first run, and each scenario's change.

    Where the base has no value, the scenario's own value is printed, without a sign.
    """
    base = runs[0]
    rows = [(at, kind) for kind in _kinds(runs) for at, run in enumerate(runs) if kind in run]
    columns: list[tuple[Measure, object]] = [
        (Measure("id", "SCENARIO"), [names[at] for at, _ in rows]),
        (Measure("kind", "KIND"), [kind for _, kind in rows]),
    ]
    for measure in KIND_SCENARIOS:
        values, changes, printed = [], [], []
        for at, kind in rows:
            value, before = runs[at][kind][measure.key], _figure(base, kind, measure.key)
            values.append(value)
            changes.append(Change(value - before))
            printed.append(value if at == 0 or math.isnan(before) else changes[-1])
        columns += [
            (Measure(measure.key, ""), values),
            (Measure(f"{measure.key}_change", ""), changes),
        ]
        if not all(map(math.isnan, values)):
            columns.append((Measure("", measure.label, measure.decimals), printed))
    row_keys = [f"{names[at]}/{kind}" for at, kind in rows]
    return Table("kinds", HEADING, columns, row_keys=row_keys, id_columns=2)


def kind_charts(names: Sequence[str], runs: Sequence[KindFigures]) -> list[Bars]:
    """Return a chart for each kind, of its 90th percentile of response minutes in each run.

    The list is empty for a single kind, whose figures are the region's.
    """
    kinds, minutes = _kinds(runs), Measure("response_p90_minutes", "minutes", 2)
    charts = []
    for kind in kinds if len(kinds) > 1 else ():
        values = [_figure(run, kind, minutes.key) for run in runs]
        title = f"Time for the first {kind} to reach 9 in 10 of its calls"
        charts.append(Bars(title, names, values, minutes, values[0], names[0]))
    return charts


def _kinds(runs: Sequence[KindFigures]) -> list[str]:
    return list(dict.fromkeys(kind for run in runs for kind in run))


def _figure(run: KindFigures, kind: str, key: str) -> float:
    return run.get(kind, {}).get(key, math.nan)
