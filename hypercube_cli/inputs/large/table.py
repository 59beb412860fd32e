"""A table that can be gone through several times, a few rows at a time, whatever its size."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice
from typing import NamedTuple

from hypercube_cli.inputs.delimited import (
    SAMPLE_ROWS,
    Row,
    Table,
    find_header,
    read_table,
    rows_in,
    warn_of_idle_sheet,
)
from hypercube_cli.inputs.diagnostics import Faults, Refusal, refuse
from hypercube_cli.inputs.large.text import LargeText, large_text
from hypercube_cli.inputs.layers.choice import warn_of_idle_layer
from hypercube_cli.inputs.source import Location, Source
from hypercube_cli.inputs.table.file import TableFile

# Enough rows to show their usual width, by which a shifted row is told.
BATCH_ROWS = 50


class Columns(NamedTuple):
    """Some rows of a table, turned so that each column is one list."""

    lines: Sequence[int]
    cells: list[list[str]]  # [column, row]


def open_table(file: TableFile, recognised: Callable[[list[str]], int], faults: Faults) -> Table:
    """Open a table as `read_table` does, but with rows that can be gone through many times.

    A large text file is not held in memory, and is read again on each pass.
    """
    if text := large_text(file.path):
        head = _head(text)
        is_json_or_xml = head.lstrip().startswith(("{", "<"))
        if not is_json_or_xml and (found := find_header(Source(text.name, head), recognised)):
            delimiter, (line, header) = found
            warn_of_idle_sheet(file, text, faults)
            warn_of_idle_layer(file, faults)
            return Table(file, text, delimiter, line, header, _FileRows(text, delimiter, line))
    table = read_table(file, recognised, faults)
    return replace(table, rows=list(table.rows))


def whole_rows(table: Table, faults: Faults) -> Iterator[Row]:
    """Yield the rows that `Table.whole_rows` gives, without holding them all in memory."""
    if isinstance(table.rows, list):
        yield from table.whole_rows(faults)
        return
    rows = iter(table.rows)
    batch = list(islice(rows, BATCH_ROWS))
    while batch:
        following = list(islice(rows, BATCH_ROWS))
        if len(following) < BATCH_ROWS:  # too few to be judged alone
            batch, following = batch + following, []
        yield from replace(table, rows=batch).whole_rows(faults)
        batch = following


def column_blocks(table: Table, faults: Faults) -> Iterator[Columns]:
    """Yield the table's whole rows a block at a time, each block turned into columns."""
    if not isinstance(table.rows, _FileRows):
        yield _turned(table.whole_rows(faults), len(table.header))
        return
    for first, text in table.rows.text.blocks():
        if first > table.header_line and (cells := _regular_columns(text, table)):
            yield Columns(range(first, first + len(cells[0])), cells)
        else:
            rows = replace(table, rows=table.rows.of_block(first, text)).whole_rows(faults)
            yield _turned(rows, len(table.header))


def filled_line_count(table: Table) -> int:
    """Return an upper bound on the rows that have more than a label, without splitting them."""
    if not isinstance(table.rows, _FileRows):
        return sum(len(cells) > 1 for _, cells in table.rows)
    count, blank = 0, table.delimiter + " "
    for first, text in table.rows.text.blocks():
        for number, line in enumerate(text.split("\n"), start=first):
            if number > table.header_line and table.delimiter in line.rstrip(blank):
                count += 1
    return count


@dataclass(frozen=True)
class _FileRows:
    text: LargeText
    delimiter: str
    header_line: int

    def __iter__(self) -> Iterator[Row]:
        for first, text in self.text.blocks():
            yield from self.of_block(first, text)

    def of_block(self, first: int, text: str) -> Iterator[Row]:
        try:
            for line, cells in rows_in(text, self.delimiter):
                if first - 1 + line > self.header_line:
                    yield first - 1 + line, cells
        except Refusal as refusal:
            fault = refusal.fault
            refuse(Location(self.text, first - 1 + fault.location.line), fault.problem, fault.cure)


def _head(text: LargeText) -> str:
    """Enough of the file to tell its separator and its header."""
    head = ""
    for _, block in text.blocks():
        head += block
        if sum(bool(line.strip()) for line in head.split("\n")) > SAMPLE_ROWS:
            break
    return head


def _turned(rows: list[Row], width: int) -> Columns:
    cells = [[row[at] if at < len(row) else "" for _, row in rows] for at in range(width)]
    return Columns([line for line, _ in rows], cells)


def _regular_columns(text: str, table: Table) -> list[list[str]] | None:
    """A short cut, several times as fast, for lines that all have just the header's cells."""
    separator, stride, count = table.delimiter, len(table.header) + 1, text.count("\n")
    # Each line's end becomes a cell of its own, so that a short or long line shows.
    cells = text.replace("\n", f"{separator}\n{separator}").split(separator)
    ends = cells[stride - 1 :: stride]
    if cells.pop() or len(cells) != count * stride or ends.count("\n") != count:
        return None
    columns = []
    for at in range(len(table.header)):
        if (column := _bare(cells[at::stride])) is None:
            return None
        columns.append(column)
    # A blank row or a repeated header shows in any column.
    is_plain = any(
        "" not in column and header not in column
        for header, column in zip(table.header, columns, strict=True)
    )
    return columns if is_plain else None


def _bare(cells: list[str]) -> list[str] | None:
    """The cells without their quotes and spaces. None unless that is a simple matter."""
    joined = "\n".join(cells)
    if '"' not in joined:
        bare = list(map(str.strip, cells))
        return bare if joined.isascii() or bare == cells else None
    bare = joined[1:-1].split('"\n"')
    all_quoted = joined[0] == joined[-1] == '"' and joined.count('"') == 2 * len(cells)
    if all_quoted and len(bare) == len(cells) and bare == list(map(str.strip, bare)):
        return bare
    return None
