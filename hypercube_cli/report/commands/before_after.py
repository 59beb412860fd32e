"""What the reports of the searches share: a plan before and after."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from hypercube_cli.report.commands.run.charts import maps_of
from hypercube_cli.report.document import (
    Block,
    Change,
    Figures,
    Picture,
    Table,
)
from hypercube_cli.report.document import Measure as M
from hypercube_cli.report.formats.text import cell
from hypercube_cli.report.run_measures import REGION
from hypercube_cli.solvers.result import RunResult

COMPARED = (
    "travel_minutes",
    "within_target",
    "response_p90_minutes",
    "wait_minutes",
    "saturation",
    "workload",
    "workload_imbalance",
    "interdistrict",
)


def before_and_after(
    before: RunResult | None, after: RunResult, against: RunResult | None = None
) -> list[Block]:
    """Return a printed table of the `COMPARED` measures, and all the region's measures as data.

    `before` is None if today's plan has no result. `against` is a third plan, to set beside them.
    """
    sides: dict[str, dict[str, Any]] = {
        name: {
            "method": result.solver["method"],
            "form": result.solver.get("form"),
            **result.region,
        }
        if result
        else {}
        for name, result in (("before", before), ("after", after), ("against", against))
        if result or name == "before"
    }
    measures = [m for key in COMPARED for m in REGION if m.key == key and key in after.region]
    old, new, *others = ([side.get(m.key, np.nan) for m in measures] for side in sides.values())
    changes = [Change(b - a) for a, b in zip(old, new, strict=True)]

    def printed(label: str, method: str, values: Sequence[float]) -> tuple[M, list[str]]:
        cells = [method, *(cell(m, value) for m, value in zip(measures, values, strict=True))]
        width = max(map(len, [label, *cells]))
        return M("", label.rjust(width)), [text.rjust(width) for text in cells]

    columns = [
        (M("", "MEASURE"), ["SOLVER", *(m.label for m in measures)]),
        printed("BEFORE", sides["before"].get("method", ""), old),
        printed("AFTER", sides["after"]["method"], new),
        printed("CHANGE", "", changes),
        *(printed("OTHER PLAN", sides["against"]["method"], other) for other in others),
    ]
    data = [
        Figures(name, "", [(M(key, ""), v) for key, v in side.items()])
        for name, side in sides.items()
    ]
    return [Table("", "UNDER THE HYPERCUBE MODEL", columns), *data]


def side_by_side(before: RunResult | None, after: RunResult) -> list[Picture]:
    """Return the maps of both results, each map of `before` followed by the same map of `after`."""
    sides = [
        maps_of(result, prefix)
        for result, prefix in ((before, "Before: "), (after, "After: "))
        if result
    ]
    return [picture for pair in zip(*sides, strict=True) for picture in pair]


def cut_short(reason: str | None) -> list[str]:
    """Return a list with the note that a search was stopped for `reason`; empty if it was not."""
    if reason is None:
        return []
    return [f"The search was cut short ({reason}), so this is the best plan found so far."]
