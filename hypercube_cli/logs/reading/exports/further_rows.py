"""The rows of an export that are no further run, and those of further departments."""

import polars as pl

from hypercube_cli.inputs.diagnostics import Faults, quoted
from hypercube_cli.inputs.source import Location
from hypercube_cli.logs.accounting import FURTHER_EXPOSURE, FURTHER_PATIENT
from hypercube_cli.logs.reading.chunks import RAGGED
from hypercube_cli.logs.reading.columns import TIMES
from hypercube_cli.logs.reading.exports.dictionaries import NEMSIS
from hypercube_cli.logs.reading.exports.fields import Fields
from hypercube_cli.util.text import listed


def further_rows(fields: Fields, faults: Faults) -> dict[str, pl.Series]:
    """Return which rows to set aside, for each reason.

    The ids in `fields` are first made distinct among departments and, in NFIRS, among days.
    """
    _part_departments(fields, faults)
    further = {}
    column = {key: pl.col(str(at)) for key, at in fields.found.items()}
    if fields.dictionary is NEMSIS and {"incident", "unit", "dispatched"} <= column.keys():
        run = [column[key] for key in ("incident", "unit", "dispatched")]
        blanks = pl.sum_horizontal(column[key] == "" for key in TIMES if key in column)
        is_further = blanks.rank("ordinal").over(*run, RAGGED) > 1
        is_further &= pl.all_horizontal(part != "" for part in run)
        further[FURTHER_PATIENT] = (
            fields.frame().with_columns(fields.is_ragged).select(is_further).to_series()
        )
    elif "incident" in column and (exposures := fields.fitting("^exp no$")):
        if "date" in fields.found:
            _prefix(fields, "incident", fields.cells[fields.found["date"]])
        exposure = pl.col(str(exposures[0])).cast(pl.Float64, strict=False).fill_null(0)
        is_further = exposure > exposure.min().over(column["incident"])
        is_further &= column["incident"] != ""
        further[FURTHER_EXPOSURE] = fields.frame().select(is_further).to_series()
    return further


def _part_departments(fields: Fields, faults: Faults) -> None:
    parts = [at for pattern in fields.dictionary.department for at in fields.fitting(pattern)[:1]]
    if not parts:
        return
    name = pl.concat_str((pl.col(str(at)) for at in parts), separator=" ")
    name = pl.when(pl.col(str(parts[-1])) != "").then(name).otherwise(pl.lit(""))
    department = fields.frame().select(name.alias("name")).to_series()
    sizes = department.filter((department != "") & ~fields.is_ragged).value_counts()
    if len(sizes) < 2:
        return
    largest = sizes.sort("count", "name", descending=[True, False]).rows()
    problem = (
        f"the log holds {len(sizes):,} departments, whose calls are added together: "
        + listed(f"{quoted(name)} has {count:,} of the rows" for name, count in largest)
    )
    cure = f"To study one, keep only its rows by {quoted(fields.header[parts[-1]])}."
    faults.warn(Location(fields.table.source), problem, cure)
    fields.notes.append(f"The figures are those of {len(sizes):,} departments together.")
    # In NEMSIS the dispatch centre numbers the incidents, so two agencies share a call's number.
    for key in ("unit", "station", *([] if fields.dictionary is NEMSIS else ["incident"])):
        _prefix(fields, key, department)


def _prefix(fields: Fields, key: str, prefixes: pl.Series) -> None:
    if key in fields.found:
        ids = fields.cells[fields.found[key]]
        prefixed = (prefixes + " " + ids).str.strip_chars()
        fields.cells[fields.found[key]] = prefixed.zip_with(ids != "", ids)
