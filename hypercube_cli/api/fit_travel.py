"""`fit_travel`."""

from pathlib import Path

from hypercube_cli.api import options
from hypercube_cli.api.options import File, Pairs, plain_keywords
from hypercube_cli.api.results import Report
from hypercube_cli.calibration.travel_curves import fit_travel_curves
from hypercube_cli.inputs.located import located_at
from hypercube_cli.model.speed import MILES_PER
from hypercube_cli.report.commands.fit_travel import fit_travel_document
from hypercube_cli.tables.timed_runs import read_runs


@plain_keywords
def fit_travel(
    runs: File,
    *,
    distance_unit: str = "mile",
    by: str | None = None,
    column: Pairs | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
) -> Report:
    """Fit travel time to distance, from the path of a table of timed runs.

    Returns a report of four curves (square root, linear, piecewise and power), which give minutes
    from miles whatever the table's `distance_unit`. Its `to_dict()["piecewise"]` is a deck's
    `travel.curve`. `by` names a column whose values are each fitted as well.
    """
    path = options.path_of("runs", runs)
    unit = options.one_of("distance_unit", distance_unit, MILES_PER)
    whole, groups = read_runs(path, options.table_options(column, decimal, sheet), unit, by)
    with located_at(path):
        found = fit_travel_curves(whole, groups)
    return Report(fit_travel_document(Path(path).name, found))
