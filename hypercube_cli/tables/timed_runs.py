"""The table of timed runs that `fit-travel` reads."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from hypercube_cli.calibration.travel_curves import Runs
from hypercube_cli.inputs.diagnostics import Faults
from hypercube_cli.inputs.field_types import AMOUNT, ID, Field, ParsedRecord, Record
from hypercube_cli.inputs.table.options import TableOptions, from_option
from hypercube_cli.inputs.table.rows import check_all_or_none
from hypercube_cli.model.speed import MILES_PER

RUN = Record(
    {
        "distance": Field(AMOUNT, "in miles, or in `--distance-unit`", required=True),
        "minutes": Field(
            AMOUNT,
            "the travel time",
            required=True,
            headers=("travel minutes", "travel time", "time"),
        ),
        "count": Field(
            AMOUNT,
            "how many runs the row is the mean of; default 1",
            headers=("runs", "responses", "n"),
        ),
    }
)


def read_runs(
    path: str, table: TableOptions, distance_unit: str, by: str | None
) -> tuple[Runs, dict[str, Runs]]:
    """Return all the runs, in miles and minutes, and the runs for each value of the column `by`.

    The table's distances are in `distance_unit`. Rows with a count of zero are left out.
    """
    record = RUN
    if by:
        record = Record({**RUN.fields, "group": Field(ID, "the group", required=True)})
        named = {from_option("by", "group"): from_option("by", by)}
        table = replace(table, columns={**table.columns, **named})
    rows, faults = table.read(path, record), Faults()
    check_all_or_none(rows, "count", faults)
    faults.check()
    members: dict[str, list[ParsedRecord]] = {}
    for row in rows if by else ():
        members.setdefault(str(row["group"]), []).append(row)
    groups = {name: _runs(members[name], distance_unit) for name in sorted(members)}
    return _runs(rows, distance_unit), groups


def _runs(rows: Sequence[ParsedRecord], distance_unit: str) -> Runs:
    values = [(row["distance"], row["minutes"], row.get("count", 1)) for row in rows]
    distance, minutes, count = np.reshape([run for run in values if run[-1] > 0], (-1, 3)).T
    return Runs(distance * MILES_PER[distance_unit], minutes, count)
