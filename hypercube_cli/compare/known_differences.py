"""The differences that `compare` is to accept, in YAML or in a table."""

from pathlib import Path

from hypercube_cli.compare.differences import Known
from hypercube_cli.compare.figures import BLOCKS, Key
from hypercube_cli.inputs.diagnostics import Faults
from hypercube_cli.inputs.encoding import read_source
from hypercube_cli.inputs.field_types import COUNT, ID, Field, Keyword, ListOf, ParsedRecord, Record
from hypercube_cli.inputs.table.file import TableFile
from hypercube_cli.inputs.table.rows import read_records
from hypercube_cli.inputs.yaml import read_yaml

KNOWN_DIFFERENCE = Record(
    {
        "block": Field(
            Keyword(tuple(BLOCKS)),
            "as listed",
            required=True,
        ),
        "row": Field(ID, "the row's id; none in the region", headers=("id",)),
        "measure": Field(ID, "as listed", required=True),
        "new": Field(
            ID, "the new run's value, pinned to its last digit; or `lacking`", required=True
        ),
        "archive": Field(ID, "the archived value, pinned likewise"),
        "run": Field(COUNT, "the archived run that it applies to; by default any"),
        "reason": Field(ID, "why the difference is accepted", required=True),
    }
)


def read_known(path: str) -> list[Known]:
    """Return the accepted differences in a file: a table if CSV, TSV or xlsx, or else YAML."""
    return [
        Known(
            key=Key(row["block"], row.get("row", ""), row["measure"]),
            new=row["new"],
            archive=row.get("archive"),
            reason=row["reason"],
            run=row.get("run"),
            location=str(row.location),
        )
        for row in _rows(path)
    ]


def _rows(path: str) -> list[ParsedRecord]:
    faults = Faults()
    if Path(path).suffix.lower() in (".csv", ".tsv", ".xlsx"):
        rows = read_records(TableFile(path), KNOWN_DIFFERENCE, faults)
    else:
        trees = read_yaml(read_source(path), faults)
        lists = [
            ListOf(KNOWN_DIFFERENCE, "a known difference").read(tree, "the file", faults)
            for tree in trees
        ]
        rows = [row for found in lists for row in found or ()]
    faults.check()
    return rows or []
