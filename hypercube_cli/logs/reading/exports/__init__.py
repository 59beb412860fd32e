"""A NEMSIS, NERIS or NFIRS export, rewritten as an ordinary log."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import TypeVar

import numpy as np
import polars as pl

from hypercube_cli.inputs.delimited import Table, read_table
from hypercube_cli.inputs.diagnostics import Faults, refuse
from hypercube_cli.inputs.source import Text
from hypercube_cli.inputs.table.file import TableFile
from hypercube_cli.logs.call_log import CallLog
from hypercube_cli.logs.reading.chunks import LINE, NO_RUNS, RAGGED, pieces
from hypercube_cli.logs.reading.exports.dictionaries import DICTIONARIES, NFIRS, fitting
from hypercube_cli.logs.reading.exports.fields import Fields
from hypercube_cli.logs.reading.exports.further_rows import further_rows
from hypercube_cli.logs.reading.exports.nfirs import what_is_lacking
from hypercube_cli.logs.reading.json_log import check_json_size, json_table
from hypercube_cli.util.arrays import Ints

T = TypeVar("T")


@dataclass(frozen=True)
class Export:
    """A log's table, and what its standard says of it. Without a standard, only the table."""

    table: Table
    columns: Mapping[Text, Text] = field(default_factory=dict)  # the header of each key
    others: frozenset[int] = frozenset()  # the standard's fields that give no key
    notes: tuple[str, ...] = ()
    set_aside: Mapping[str, Ints] = field(default_factory=dict)  # for each reason, the lines

    def without_others(self, columns: list[T], blank: T) -> list[T]:
        """Return the list with `blank` in place of each of the standard's other fields."""
        return [blank if at in self.others else each for at, each in enumerate(columns)]

    def applied_to(self, log: CallLog) -> CallLog:
        """Return the table's log with the notes, and without the rows that are no further run."""
        for reason, lines in self.set_aside.items():
            log = log.without(np.isin(log.line, lines), reason)
        return log.remarking(*self.notes)


def open_export(
    file: TableFile,
    recognised: Callable[[list[str]], int],
    given: Mapping[Text, Text],
    faults: Faults,
) -> Export:
    """Open a log, which may be JSON. If its headers show a standard, read it as that means it.

    `recognised` counts a row's other known headers. What the user has `given` is left to the user.
    """

    def headers_in(cells: list[str]) -> int:
        signs = max(len(fitting(each.signs, cells)) for each in DICTIONARIES)
        return recognised(cells) + (signs if signs > 1 else 0)

    check_json_size(file.path)
    table = read_table(file, headers_in, faults, other_text=lambda s: json_table(file, s, faults))
    dictionary = next((d for d in DICTIONARIES if len(fitting(d.signs, table.header)) > 1), None)
    if dictionary is None:
        return Export(table)
    every = {str(at): at for at in range(len(table.header))}
    if not (frames := [piece for piece in pieces(table, every) if piece.height]):
        refuse(table.location, "there are no rows below the header", "Export the log again.")
    frame = pl.concat(frames)
    fields = Fields(dictionary, table, frame.select(*every, LINE, RAGGED), given)
    further = {reason: frame[flag] for flag, reason in NO_RUNS.items()}
    further |= further_rows(fields, faults)
    rows = zip(fields.lines, map(list, fields.frame().iter_rows()), strict=True)
    here = table.location
    return Export(
        replace(table, header=fields.header, rows=rows, delimiter="", layer=None),
        {Text(key, here): Text(fields.header[at], here) for key, at in fields.found.items()},
        fields.others(),
        (*fields.notes, *(what_is_lacking(fields.header) if dictionary is NFIRS else ())),
        {reason: fields.lines.filter(chosen).to_numpy() for reason, chosen in further.items()},
    )
