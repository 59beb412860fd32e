"""How to read a table that a command, and not a deck, names."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from hypercube_cli.inputs.diagnostics import Faults
from hypercube_cli.inputs.field_types import ParsedRecord, Record
from hypercube_cli.inputs.source import Location, Source, Text
from hypercube_cli.inputs.table.file import TableFile
from hypercube_cli.inputs.table.rows import read_records
from hypercube_cli.util.front_end import option


@dataclass(frozen=True)
class TableOptions:
    """The options `--column`, `--decimal` and `--sheet`."""

    columns: Mapping[Text, Text] = field(default_factory=dict)
    decimal: str | None = None
    sheet: str | None = None

    def file(self, path: str) -> TableFile:
        return TableFile(path, None, self.decimal, self.sheet)

    def read(self, path: str, record: Record) -> list[ParsedRecord]:
        """Return the table's rows as records, or raise `InputError` with all their faults."""
        faults = Faults()
        rows = read_records(self.file(path), record, faults, self.columns)
        faults.settle()
        return rows or []

    def for_another_file(self) -> "TableOptions":
        """Return the options for a command's other tables, which share only the decimal mark."""
        return TableOptions(decimal=self.decimal)


def from_option(name: str, text: str) -> Text:
    """Return an option's value as text that is located at that option, for messages."""
    return Text(text, Location(Source(option(name))))
