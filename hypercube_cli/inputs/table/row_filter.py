"""A file's `where`: only the rows that have certain values."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace

from hypercube_cli.inputs.delimited import Row, Table
from hypercube_cli.inputs.diagnostics import Faults, quoted, refuse, suggestion
from hypercube_cli.inputs.source import Text


def filtered(table: Table, faults: Faults) -> Table:
    """Return the table with only the rows that its file's `where` keeps."""
    return replace(table, rows=_wanted_rows(table, faults)) if table.file.where else table


def column_named(name: Text, header: Sequence[str]) -> int:
    """Return the position of the header `name`, in any letter case if none is spelt just so."""
    folded = [cell.casefold() for cell in header]
    if name.casefold() not in folded:
        refuse(name.location, f"unknown column {quoted(name)}", suggestion(name, header))
    return header.index(name) if name in header else folded.index(name.casefold())


def check_values(name: Text, wanted: Sequence[Text], held: Collection[str], faults: Faults) -> None:
    """Warn of each wanted value that the column `name` never holds; refuse if it holds none."""
    absent = [value for value in wanted if value not in held]
    report = refuse if len(absent) == len(wanted) else faults.warn
    for value in absent:
        hint = suggestion(value, sorted(filter(None, held)))
        report(value.location, f"no row has {quoted(value)} under {quoted(name)}", hint)


def refuse_as_none_left(first: Text) -> None:
    """Refuse a `where` that keeps no row, at its first column's name."""
    refuse(first.location, "no row meets every condition of `where`", "Remove one of them.")


def _wanted_rows(table: Table, faults: Faults) -> Iterator[Row]:
    where = dict(table.file.where)
    columns = {name: column_named(name, table.header) for name in where}
    held: dict[Text, set[str]] = {name: set() for name in where}
    is_any_left = False
    for line, cells in table.rows:
        values = {name: cells[at] if at < len(cells) else "" for name, at in columns.items()}
        for name, value in values.items():
            held[name].add(value)
        # A row whose cells have shifted cannot be judged, and goes on to be reported.
        if len(cells) > len(table.header) or all(values[name] in where[name] for name in where):
            is_any_left = True
            yield line, cells
    for name, wanted in where.items():
        check_values(name, wanted, held[name], faults)
    if not is_any_left:
        refuse_as_none_left(next(iter(where)))
