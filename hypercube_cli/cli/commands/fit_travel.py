"""`hypercube fit-travel`."""

from dataclasses import replace
from pathlib import Path

import click
import numpy as np

from hypercube_cli.calibration.travel_curves import LEAST_DISTANCES, Runs, fit_curves
from hypercube_cli.cli import options
from hypercube_cli.cli.output import refuse_to_overwrite
from hypercube_cli.cli.table_options import TableOptions, from_option, table_options
from hypercube_cli.inputs.diagnostics import refuse
from hypercube_cli.inputs.field_types import ID, Field, ParsedRecord, Record
from hypercube_cli.model.speed import MILES_PER
from hypercube_cli.report.commands.fit_travel import curves_document
from hypercube_cli.tables.timed_runs import RUN
from hypercube_cli.util.text import listed


@click.command("fit-travel")
@click.argument("path", metavar="RUNS")
@click.option("--distance-unit", type=options.choice(*MILES_PER), default="mile", show_default=True)
@click.option("--by", metavar="HEADER", help="Also fit each value of this column apart.")
@options.format_option("html")
@options.output_option()
@table_options
def command(
    path: str,
    distance_unit: str,
    by: str | None,
    layout: str,
    output: str | None,
    table: TableOptions,
) -> None:
    """Fit travel time to distance, and print the `curve:` line for a deck.

    RUNS is a table with the columns distance and minutes, and count if a row is the mean of
    several runs. `--format html` plots the curves.

    \b
    Examples:
      hypercube fit-travel winnipeg-first-runs.csv
      hypercube fit-travel runs.xlsx --distance-unit km --by weather --format html -o fit.html
    """
    refuse_to_overwrite(output, [path])
    record = RUN
    if by:
        record = Record({**RUN.fields, "group": Field(ID, "the group", True)})
        table = replace(
            table, columns={**table.columns, from_option("--by", "group"): from_option("--by", by)}
        )
    rows = table.read(path, record)
    if any("count" in row for row in rows):
        for row in (row for row in rows if "count" not in row):
            refuse(row.place._replace(field="count"), "count is blank", "Write the number of runs.")

    def runs_of(chosen: list[ParsedRecord]) -> Runs:
        values = np.array(
            [(row["distance"], row["minutes"], row.get("count", 1)) for row in chosen]
        )
        distance, minutes, count = values[values[:, 2] > 0].T
        return Runs(distance * MILES_PER[distance_unit], minutes, count)

    whole = runs_of(rows)
    if not whole.can_be_fitted:
        problem = f"a fit needs runs of at least {LEAST_DISTANCES} different distances"
        refuse(rows[0].place._replace(line=0), problem, "Add more runs.")
    members: dict[str, list[ParsedRecord]] = {}
    for row in rows if by else ():
        members.setdefault(str(row["group"]), []).append(row)
    groups = {name: runs_of(members[name]) for name in sorted(members)}
    fitted = {name: (runs, fit_curves(runs)) for name, runs in groups.items() if runs.can_be_fitted}
    fits, notes = fit_curves(whole), []
    if small := [name for name in groups if name not in fitted]:
        notes.append(f"These groups have too few distances to be fitted apart: {listed(small)}.")
    if fits["piecewise"].values["d"] > 0.999 * whole.miles.max():
        notes.append(
            "No run is long enough to show a cruising speed, so trust the curve no further."
        )
    options.emit(curves_document(Path(path).name, (whole, fits), fitted, notes), layout, output)
