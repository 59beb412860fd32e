"""Delimited text, workbooks and layers as rows of text cells, below whatever header they have."""

import csv
import io
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice

from hypercube_cli.inputs.diagnostics import Faults, quoted, refuse
from hypercube_cli.inputs.encoding import decode, read_bytes, source_name
from hypercube_cli.inputs.geojson import is_geojson
from hypercube_cli.inputs.layers.choice import Wanted, warn_of_idle_layer
from hypercube_cli.inputs.layers.layer import Layer
from hypercube_cli.inputs.layers.reader import read_binary_layer, read_text_layer
from hypercube_cli.inputs.layers.table import LayerTable
from hypercube_cli.inputs.numbers import (
    DECIMAL_MARKS,
    StoredNumbers,
    decimal_mark_in,
    parse_number,
    plain_form,
    reads_two_ways,
)
from hypercube_cli.inputs.source import Location, Source, Text
from hypercube_cli.inputs.table.file import TableFile
from hypercube_cli.inputs.workbooks.layout import Layout
from hypercube_cli.inputs.workbooks.reader import is_workbook, read_sheet

Row = tuple[int, list[str]]  # the line, and its cells up to the last that is not blank
# In order of preference: a comma may also be a decimal mark, so the others are tried first.
# NFIRS alone uses `^`, which is last.
DELIMITERS = "\t;|,^"
SAMPLE_ROWS = 60
csv.field_size_limit(1 << 26)  # an outline can be one very long cell


@dataclass(frozen=True, eq=False)
class Table:
    """An open table: its header, and its rows of text. The rows may be readable only once."""

    file: TableFile
    source: Source
    delimiter: str  # empty for a workbook or a layer
    header_line: int
    header: list[str]
    rows: Iterable[Row]
    stored: StoredNumbers | None = None  # for a file that tells numbers from text
    layer: LayerTable | None = None  # for a layer or a Parquet table

    @property
    def location(self) -> Location:
        return Location(self.source, self.header_line)

    def text(self, row: Row, column: int) -> Text:
        line, cells = row
        location = Location(self.source, line, field=self.header[column])
        return Text(cells[column] if column < len(cells) else "", location)

    def whole_rows(self, faults: Faults) -> list[Row]:
        """The rows, less any whose cells run past the header and so may have shifted."""
        every, rows = list(self.rows), []
        widths = Counter((len(cells), getattr(cells, "written", 0)) for _, cells in every)

        def commonest_then_shortest(width: tuple[int, int]) -> tuple[int, int]:
            _, written = width
            return widths[width], -written

        usual_used, usual_written = max(widths, key=commonest_then_shortest, default=(0, 0))
        for line, cells in every:
            # A stray separator can also push a cell into a last column that is usually blank.
            written = getattr(cells, "written", 0)
            pushed = written > max(usual_written, len(self.header)) and len(cells) > usual_used
            if self.stored and len(cells) > len(self.header):
                problem = f"{quoted(cells[-1])} is in a column that has no header"
                cure = "Delete it, or give the column a header."
                faults.error(Location(self.source, line), problem, cure)
            elif len(cells) > len(self.header) or pushed:
                faults.error(
                    Location(self.source, line),
                    f"this row has {written} cells, and the header has {len(self.header)}",
                    "Quote cells that hold the separator, or give every column a header.",
                )
            elif cells != self.header:  # exports repeat the header on each page
                rows.append((line, cells))
        return rows

    def number_style(self, cells: Iterable[str]) -> "NumberStyle":
        """How this table writes numbers, judged from all of its numeric cells."""
        if self.stored:
            if not self.stored.has_numbers_as_text:
                return NumberStyle(".", False, self.file)
            texts = self.stored.marked_texts
            cells = (cell for cell in cells if cell in texts)
        mark = DECIMAL_MARKS[self.file.decimal] if self.file.decimal else decimal_mark_in(cells)
        return NumberStyle(mark, self.delimiter == ";", self.file, self.stored)


@dataclass(frozen=True)
class NumberStyle:
    """How one table writes its numbers: its decimal mark, as far as that is known."""

    mark: str | None  # None if no cell shows which it is
    continental: bool  # semicolons suggest a locale where 1.234 may be over a thousand
    file: TableFile
    stored: StoredNumbers | None = None

    def mark_of(self, cell: str) -> str:
        """A stored number has a point, whatever the file's texts have."""
        return "." if self.stored and cell in self.stored else self.mark or "."

    def problem(self, cell: str) -> tuple[str, str] | None:
        """Why a cell that looks like a number cannot be trusted, and the cure."""
        if self.stored and cell in self.stored:
            return None
        if self.stored and self.mark == "," and cell in self.stored.also_text:
            problem = f"{quoted(cell)} is a number in one cell and text in another"
            return problem, "Store both as numbers."
        if self.mark is None and reads_two_ways(cell) and ("," in cell or self.continental):
            thousands, fraction = re.sub("[.,]", "", cell), cell.replace(",", ".")
            choices = " or ".join(self.file.setting("decimal", name) for name in DECIMAL_MARKS)
            return f"{quoted(cell)} reads two ways: {thousands} or {fraction}", f"Add {choices}."
        other = {".": ",", ",": "."}.get(self.mark or "")
        if other and self.mark and not plain_form(cell, self.mark) and plain_form(cell, other):
            problem = f"{quoted(cell)} does not use this table's decimal mark, '{self.mark}'"
            return problem, "Use one decimal mark throughout the file."
        return None

    def value(self, cell: str) -> float | None:
        if (self.mark is None or self.stored) and self.problem(cell):
            return None
        return parse_number(plain_form(cell, self.mark_of(cell)) or "")

    def plain(self, cell: Text, faults: Faults) -> Text:
        """The cell with a decimal point. Text that is no number is left for the schema."""
        if cell.isdigit():
            return cell
        if problem := self.problem(cell):
            faults.error(cell.location, *problem)
            return Text("1", cell.location)  # a valid stand-in, so the fault is reported once
        return Text(plain_form(cell, self.mark_of(cell)) or cell, cell.location)


def read_table(
    file: TableFile,
    recognised: Callable[[list[str]], int] | None = None,
    faults: Faults | None = None,
    wanted: Wanted | None = None,
    other_text: Callable[[Source], Table | None] | None = None,
) -> Table:
    """Open delimited text, a workbook or a layer as a table, and find its header.

    `recognised` counts the cells of a row that are headers the caller wants; the row with the most
    is the header. `wanted` chooses among a file's layers. `other_text` may read text of another
    form, such as JSON.
    """
    faults = faults or Faults()
    wanted = wanted or Wanted(has_columns=lambda names: not recognised or recognised(names) > 1)
    if layer := read_binary_layer(file, wanted, faults):
        return _layer_table(file, layer, recognised, faults)
    data, name = read_bytes(file.path, file.named_at), source_name(file.path)
    if is_workbook(data):
        warn_of_idle_layer(file, faults)
        return _workbook_table(file, data, recognised, faults)
    source = decode(data, name)
    del data
    source = replace(source, crs=file.crs)
    if is_geojson(source):
        layer = read_text_layer(file, source, faults, as_written=True)
        return _layer_table(file, layer, recognised, faults)
    warn_of_idle_sheet(file, source, faults)
    warn_of_idle_layer(file, faults)
    if other_text and (table := other_text(source)):
        return table
    delimiter = _choose_delimiter(source, recognised)
    rows = _delimited_rows(source, delimiter)
    sample = _first_rows(rows, source)
    at = _header_index([cells for _, cells in sample], recognised)

    def body() -> Iterator[Row]:
        yield from sample[at + 1 :]
        yield from rows

    return Table(file, source, delimiter, *sample[at], body())


def _workbook_table(
    file: TableFile, data: bytes, recognised: Callable[[list[str]], int] | None, faults: Faults
) -> Table:
    source = Source(source_name(file.path), crs=file.crs)
    sheet = read_sheet(data, source, file.sheet, file.setting)
    layout = Layout(sheet, source)
    sample = _first_rows(layout.rows(), source)
    at = _header_index([cells for _, cells in sample], recognised)
    line, header = sample[at]
    for lower, cells in sample[at + 1 :]:  # a header merged over several rows ends at the last
        if (
            layout.are_merged(line, lower)
            and recognised
            and recognised(cells) >= recognised(header)
        ):
            line, header = lower, cells
    layout.fill_below(line)
    layout.warn(line, faults)
    stored = StoredNumbers(sheet.marked_texts, sheet.three_decimals)
    _warn_of_idle_decimal(file, stored, faults)
    return Table(file, source, "", line, layout.cells(line), layout.rows(after=line), stored)


def _layer_table(
    file: TableFile, layer: Layer, recognised: Callable[[list[str]], int] | None, faults: Faults
) -> Table:
    rows = LayerTable(layer, takes_outlines=not recognised or recognised(["outline"]) > 0)
    stored = rows.stored_numbers()
    warn_of_idle_sheet(file, Source(file.path), faults)
    _warn_of_idle_decimal(file, stored, faults)
    return Table(file, layer.source, "", 0, rows.header, rows, stored, rows)


def warn_of_idle_sheet(file: TableFile, text: Source, faults: Faults) -> None:
    """Warn if a sheet is named for a file that is not a workbook."""
    if file.sheet is not None:
        why = f"{text.name} is not a workbook"
        problem = f"the sheet {quoted(file.sheet)} has no effect, since {why}"
        faults.warn(file.named_at or Location(text), problem, "Name a workbook, or no sheet.")


def _warn_of_idle_decimal(file: TableFile, stored: StoredNumbers | None, faults: Faults) -> None:
    """Only in a deck, since a command's option also serves its other files."""
    if file.decimal and file.named_at and stored and not stored.has_numbers_as_text:
        problem = f"decimal has no effect, since {file.path} stores its fractions as numbers"
        faults.warn(file.named_at, problem, "Remove `decimal`.")


def _first_rows(rows: Iterator[Row], source: Source) -> list[Row]:
    sample = list(islice(rows, SAMPLE_ROWS))
    if not sample:
        refuse(Location(source), "the table is empty", "Give it a header and a row for each item.")
    return sample


def _delimited_rows(source: Source, delimiter: str, *, strict: bool = True) -> Iterator[Row]:
    # Line by line from the one string: a second copy of a large file would cost too much.
    lines = (match[0] for match in re.finditer(r"[^\n]*\n|[^\n]+", source.text))
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)

    def numbered() -> Iterator[Row]:
        line = 1
        try:
            for cells in reader:
                last = reader.line_num
                if strict and last > line and _has_open_quote(source, line, last, delimiter):
                    raise csv.Error("a quotation mark is never closed")
                if not (line == 1 and cells and cells[0].lower().startswith("sep=")):
                    yield line, cells
                line = last + 1
        except csv.Error as error:
            if strict:
                refuse(
                    Location(source, line), f"cannot read this row: {error}", "Check its quotes."
                )

    return _trimmed(numbered())


def _has_open_quote(source: Source, first: int, last: int, delimiter: str) -> bool:
    """Whether a cell that spans lines has swallowed the rows below it by mistake."""
    spanned = "\n".join(source.lines[first - 1 : last])
    try:
        next(
            csv.reader(
                io.StringIO(spanned), delimiter=delimiter, skipinitialspace=True, strict=True
            )
        )
    except csv.Error:
        return True
    return False


class _Cells(list[str]):
    __slots__ = ("written",)
    written: int  # how many there were, with the blanks at the end


def _trimmed(rows: Iterable[tuple[int, Sequence[str]]]) -> Iterator[Row]:
    for line, raw in rows:
        cells = _Cells(map(str.strip, raw))
        cells.written = len(raw)
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            yield line, cells


def _choose_delimiter(source: Source, recognised: Callable[[list[str]], int] | None) -> str:
    def merit(delimiter: str) -> tuple[int, bool]:
        rows = islice(_delimited_rows(source, delimiter, strict=False), SAMPLE_ROWS)
        sample = [cells for _, cells in rows]
        if not sample:
            return 0, False
        splits = _usual_width(sample) > 1
        return max(map(recognised, sample)) if recognised else 0, splits

    merits = {delimiter: merit(delimiter) for delimiter in DELIMITERS}
    best = max(merits, key=merits.__getitem__)
    _, splits = merits[best]
    return best if splits else ","


def _usual_width(sample: list[list[str]]) -> int:
    widths = Counter(map(len, sample))
    return max(widths, key=lambda width: (widths[width], width))


def _header_index(sample: list[list[str]], recognised: Callable[[list[str]], int] | None) -> int:
    """The first row with the most wanted names; failing that, the first of the usual width."""
    if recognised and max(scores := [recognised(cells) for cells in sample]):
        return scores.index(max(scores))
    usual = _usual_width(sample)
    # One cell fewer is a header with no corner, or above a row that has a cell too many.
    return next(i for i, cells in enumerate(sample) if len(cells) >= min(usual, max(3, usual - 1)))


def find_header(head: Source, recognised: Callable[[list[str]], int]) -> tuple[str, Row] | None:
    """Return a table's separator and header row from its first lines; None if they are blank."""
    delimiter = _choose_delimiter(head, recognised)
    if sample := list(islice(_delimited_rows(head, delimiter), SAMPLE_ROWS)):
        return delimiter, sample[_header_index([cells for _, cells in sample], recognised)]
    return None


def rows_in(text: str, delimiter: str) -> Iterator[Row]:
    """Return the rows of some lines of a table, with the first of these lines numbered 1."""
    return _delimited_rows(Source("", text), delimiter)
