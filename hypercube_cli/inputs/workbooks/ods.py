"""OpenDocument spreadsheets. Calamine gives neither their errors nor their merges."""

import re
from datetime import datetime, timedelta
from functools import partial
from itertools import product
from zipfile import ZipFile

from hypercube_cli.inputs.workbooks.sheet import Cell, Merge, Sheet, Tab, elapsed, stored_number
from hypercube_cli.inputs.workbooks.xml_parts import Attributes, stream

# A few bytes can repeat one value over a whole sheet.
MOST_REPEATED_CELLS = 500_000
REPEATS_PER_CELL = 20  # each cell that is written out allows this many more
_CELLS = ("table:table-cell", "table:covered-table-cell")
_DURATION = re.compile(r"(-?)P(?:(\d+)D)?T?(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?")


def ods_tabs(archive: ZipFile) -> list[Tab]:
    """Return the sheets of an OpenDocument spreadsheet, all of which are read at once."""
    reader = _Reader()
    stream(archive.open("content.xml"), reader.start, reader.end, reader.characters)
    return [
        Tab(name, visible, partial(reader.sheets.__getitem__, name))
        for name, visible in reader.visible.items()
    ]


class _Reader:
    def __init__(self) -> None:
        self.sheets: dict[str, Sheet] = {}
        self.visible: dict[str, bool] = {}
        self.hidden_styles: set[str] = set()
        self.style = ""
        self.sheet = Sheet()
        self.rows = self.columns = self.described_columns = range(0)
        self.cell: Attributes = {}
        self.text: list[str] = []
        self.in_comment = False
        self.repeated = 0

    def start(self, tag: str, attributes: Attributes) -> None:
        is_hidden = attributes.get("table:visibility", "visible") != "visible"
        if tag in _CELLS:
            self.cell, self.text = attributes, []
            self.columns = _following(self.columns, attributes, "columns")
        elif tag == "table:table-row":
            self.rows, self.columns = _following(self.rows, attributes, "rows"), range(0)
            if is_hidden:
                self.sheet.hidden_rows.append(self.rows)
        elif tag == "table:table-column":
            self.described_columns = _following(self.described_columns, attributes, "columns")
            if is_hidden:
                self.sheet.hidden_columns.append(self.described_columns)
        elif tag == "table:table":
            name = attributes.get("table:name", "")
            self.sheet = self.sheets[name] = Sheet()
            self.visible[name] = attributes.get("table:style-name") not in self.hidden_styles
            self.rows, self.described_columns = range(1, 1), range(0)
        elif tag == "style:style":
            self.style = attributes.get("style:name", "")
        elif tag == "style:table-properties" and attributes.get("table:display") == "false":
            self.hidden_styles.add(self.style)
        elif tag == "office:annotation":
            self.in_comment = True
        elif tag == "text:s":
            self.characters(" " * min(int(attributes.get("text:c", 1)), 1000))
        elif tag in ("text:p", "text:line-break"):
            self.characters("\n")

    def characters(self, text: str) -> None:
        if not self.in_comment:
            self.text.append(text)

    def end(self, tag: str) -> None:
        if tag == "office:annotation":
            self.in_comment = False
        elif tag in _CELLS:
            self.finish_cell("".join(self.text).strip())

    def finish_cell(self, shown: str) -> None:
        kind = self.cell.get("office:value-type", "")
        if not (shown or kind or "table:formula" in self.cell):
            return
        self.repeated += len(self.rows) * len(self.columns) - 1 - REPEATS_PER_CELL
        if self.repeated > MOST_REPEATED_CELLS:
            raise ValueError(f"it repeats values over more than {MOST_REPEATED_CELLS:,} cells")
        down = int(self.cell.get("table:number-rows-spanned", 1)) - 1
        across = int(self.cell.get("table:number-columns-spanned", 1)) - 1
        for row, column in product(self.rows, self.columns):
            self.store(row, column, kind, shown)
            if down or across:
                merge = Merge(Cell(row, column), Cell(row + down, column + across))
                self.sheet.merges.append(merge)

    def store(self, row: int, column: int, kind: str, shown: str) -> None:
        sheet, cell = self.sheet, self.cell
        if "table:formula" in cell and shown.startswith(("#", "Err:")):
            sheet.put_text(row, column, shown)
        elif kind in ("float", "percentage", "currency"):
            number = float(cell["office:value"])
            is_padded = shown.isdecimal() and int(shown) == number
            sheet.put_number(row, column, shown if is_padded else stored_number(number))
        elif kind == "date":
            value = cell["office:date-value"]
            moment = datetime.fromisoformat(value)
            sheet.put_moment(row, column, moment, shows_time="T" in value or ":" in shown)
        elif kind == "time" and (duration := _DURATION.fullmatch(cell["office:time-value"])):
            sign, *parts = duration.groups("0")
            days, hours, minutes, seconds = map(float, parts)
            span = timedelta(days=days, hours=hours, minutes=minutes, seconds=seconds)
            sheet.put(row, column, elapsed(-span if sign else span))
        elif kind == "boolean":
            sheet.put(row, column, cell["office:boolean-value"].upper())
        elif kind or shown:
            sheet.put_text(row, column, cell.get("office:string-value") or shown)
        else:
            sheet.put_formula(row, column, cell["table:formula"].partition("=")[-1])


def _following(previous: range, attributes: Attributes, axis: str) -> range:
    count = int(attributes.get(f"table:number-{axis}-repeated", 1))
    return range(previous.stop, previous.stop + count)
