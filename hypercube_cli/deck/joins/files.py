"""A key's value as a file, whether it is a bare name or has options."""

from typing import Any, TypeGuard

from hypercube_cli.inputs.diagnostics import Faults
from hypercube_cli.inputs.field_types import ParsedRecord, Record
from hypercube_cli.inputs.limits import MOST_ATOMS
from hypercube_cli.inputs.source import Text
from hypercube_cli.inputs.table.rows import read_records, table_file


def names_a_file(given: Any) -> TypeGuard[Text | ParsedRecord]:
    """Whether a key's value is a file's name or options, and not rows written in the deck."""
    return isinstance(given, Text | ParsedRecord)


def named_columns_of(given: Text | ParsedRecord) -> dict[Text, Text]:
    """Return the file's `columns` option, from key to header; empty for a bare name."""
    return (given.get("columns") if isinstance(given, ParsedRecord) else None) or {}


def rows_in_file(
    given: Text | ParsedRecord,
    record: Record,
    faults: Faults,
    most: int = MOST_ATOMS,
    without: tuple[str, ...] = (),
) -> list[ParsedRecord] | None:
    """Return at most `most` rows of the file as records, or None if the file is at fault.

    The keys in `without` are not read, even if `columns` names them.
    """
    if (file := table_file(given)) is None:
        return None
    columns = {key: name for key, name in named_columns_of(given).items() if key not in without}
    if without:
        record = Record({key: item for key, item in record.fields.items() if key not in without})
    return faults.attempt(lambda: read_records(file, record, faults, columns, most))
