"""Open a log, and find which of its columns holds what."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cache

from hypercube_cli.inputs.delimited import Table
from hypercube_cli.inputs.diagnostics import Faults
from hypercube_cli.inputs.source import Text
from hypercube_cli.inputs.table.file import TableFile
from hypercube_cli.inputs.table.rows import header_form
from hypercube_cli.logs.reading.columns import LOG, STARTS
from hypercube_cli.logs.reading.contents import Contents
from hypercube_cli.logs.reading.exports import Export, open_export
from hypercube_cli.logs.reading.header_words import WORDINGS, hint, rank, says_longitude
from hypercube_cli.logs.reading.recognition.account import (
    refuse_with_proposal,
    remark_on_unused,
    remarks_on_choices,
    unused_headers,
)
from hypercube_cli.logs.reading.recognition.sample import sampled
from hypercube_cli.logs.reading.recognition.search import choose_columns
from hypercube_cli.util.text import listed

_STAMP = re.compile(r"\d\d:\d\d:\d\d|\d[-/]\d\d[ T]\d\d?:\d\d")


@dataclass(frozen=True)
class LogColumns:
    table: Table
    found: dict[str, int]
    unused: list[str]  # the headers of times, units and places that are not read
    remarks: list[str]  # on the columns that were guessed, had a rival, or are unused
    in_degrees: bool  # whether x and y are longitude and latitude
    export: Export


def recognise_log(
    file: TableFile, named: Mapping[Text, Text], saved: Mapping[Text, Text], faults: Faults
) -> LogColumns:
    """Open the log, and return the position of each key's column.

    Columns that are `named` overrule those of a `saved` mapping, and both overrule the search.
    """
    given = {**saved, **named}
    names = [*given.values(), *LOG.fields, *(h for f in LOG.fields.values() for h in f.headers)]
    known = {header_form(name) for name in names}

    @cache
    def is_header(cell: str) -> bool:
        form = header_form(cell)
        is_value = sum(map(str.isdigit, form)) > len(form) / 2  # and so not worth ranking
        return form in known or (not is_value and any(rank(cell, key) for key in WORDINGS))

    def recognised(cells: list[str]) -> int:
        """A row with a time in it is no header, though a cell of it may be `Alarm` or `Fire`."""
        return 0 if any(map(_STAMP.search, cells)) else sum(map(is_header, set(cells)))

    export = open_export(file, recognised, given, faults)
    saved = {**export.columns, **saved}
    table, columns = sampled(export.table)
    # A standard's other fields are hidden from the search, and still listed if they are unused.
    shown = replace(table, header=export.without_others(table.header, ""))
    searched = export.without_others(columns, Contents([""] * len(columns[0].cells)))
    choices = choose_columns(shown, searched, {**saved, **named}, faults)
    if choices is None:
        faults.stop()
    found = choices.found
    if not found.keys() & set(STARTS):
        refuse_with_proposal(table, choices)
    # An export was opened with the named columns, so what it gives unaided is not known.
    unaided = named and not export.columns and choose_columns(shown, searched, saved, Faults())
    # Naming a column that would be guessed confirms the guess.
    if unaided and unaided.found == found and unaided.guessed == choices.guessed:
        problem = f"naming columns has no effect: {listed(named)} would be found anyway"
        cure = "Name only the columns that are not recognised."
        faults.warn(next(iter(named.values())).location, problem, cure)
    remarks = list(remarks_on_choices(table, choices, faults))
    if unused := unused_headers(table.header, columns, found):
        remarks.append(remark_on_unused(table, unused))
    in_degrees = _in_degrees(table.header, columns, found)
    return LogColumns(table, found, unused, remarks, in_degrees, export)


def _in_degrees(header: list[str], columns: list[Contents], found: Mapping[str, int]) -> bool:
    """Under a plain `x`, numbers that could be degrees could be miles too."""
    if not {"x", "y"} <= found.keys():
        return False
    name = header[found["x"]]
    is_plain = rank(name, "x") or hint(name, "x")
    return says_longitude(name) or (
        not is_plain and all(columns[found[k]].is_degrees for k in "xy")
    )
