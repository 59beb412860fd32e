"""Excel's binary workbooks, `.xls` and `.xlsb`, through Calamine."""

import io
import re
import struct
from datetime import date, datetime, time, timedelta
from functools import partial
from zipfile import ZipFile

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from hypercube_cli.inputs.apart import apart
from hypercube_cli.inputs.workbooks.sheet import Cell, Merge, Sheet, Tab, elapsed, stored_number

# Calamine takes 32 bytes for every cell out to the farthest, and ends the process if it cannot.
MOST_SPANNED_CELLS = 5_000_000
_XLSB_EXTENT = b"\x94\x01\x10"  # the record BrtWsDim of [MS-XLSB], and its length
# The record Dimensions of [MS-XLS]: rows and then columns, each from the first to past the last.
_XLS_EXTENT = re.compile(
    rb"\x00\x02\x0e\x00(..\0\0..[\0\1]\0.\0.[\0\1])\0\0",
    re.DOTALL,
)


def check_xlsb_extents(archive: ZipFile) -> None:
    """Raise `ValueError` if a sheet of an xlsb file spans too many cells for Calamine to hold."""
    for part in archive.infolist():
        if part.filename.startswith("xl/worksheets/sheet"):
            with archive.open(part) as file:
                _, _, extent = file.read(1024).partition(_XLSB_EXTENT)
            top, bottom, left, right = struct.unpack_from("<4I", extent.ljust(16, b"\0"))
            _check_extent(range(top, bottom + 1), range(left, right + 1), part.file_size)


def check_xls_extents(data: bytes) -> None:
    """Raise `ValueError` if a sheet of an xls file spans too many cells for Calamine to hold."""
    for extent in _XLS_EXTENT.findall(data):
        top, past_bottom, left, past_right = struct.unpack("<2I2H", extent)
        _check_extent(range(top, past_bottom), range(left, past_right), len(data))


def _check_extent(rows: range, columns: range, size_bytes: int) -> None:
    """Refuse a sheet that spans far more cells than its bytes could fill."""
    if len(rows) * len(columns) > max(MOST_SPANNED_CELLS, size_bytes):
        raise ValueError(f"a sheet has a stray cell as far as {Cell(rows.stop, columns.stop - 1)}")


def binary_tabs(data: bytes, file: str, unpacked_bytes: int) -> list[Tab]:
    """Return the worksheets of an xls or xlsb file. It is refused if it is damaged."""
    ask = partial(apart, file, unpacked_bytes, "python_calamine")
    tabs = ask(_visible_by_name, data)
    return [Tab(name, tabs[name], partial(ask, _read_sheet, data, name)) for name in tabs]


def _visible_by_name(data: bytes) -> dict[str, bool]:
    return {
        tab.name: tab.visible == SheetVisibleEnum.Visible
        for tab in CalamineWorkbook.from_filelike(io.BytesIO(data)).sheets_metadata
        if tab.typ == SheetTypeEnum.WorkSheet
    }


def _read_sheet(data: bytes, name: str) -> Sheet:
    cells = CalamineWorkbook.from_filelike(io.BytesIO(data)).get_sheet_by_name(name)
    sheet = Sheet(errors_look_blank=True)
    if cells.start is None:
        return sheet
    _, first_column = cells.start
    # These rows begin at the top of the sheet, but at the first column in use.
    for row, values in enumerate(cells.iter_rows(), start=1):
        if values.count("") < len(values):
            for column, value in enumerate(values, start=first_column):
                _store(sheet, row, column, value)
    for (top, left), (bottom, right) in cells.merged_cell_ranges or ():
        sheet.merges.append(Merge(Cell(top + 1, left), Cell(bottom + 1, right)))
    return sheet


def _store(sheet: Sheet, row: int, column: int, value: object) -> None:
    if isinstance(value, bool):
        sheet.put(row, column, str(value).upper())
    elif isinstance(value, int | float):
        sheet.put_number(row, column, stored_number(float(value)))
    elif isinstance(value, datetime):
        sheet.put_moment(row, column, value, shows_time=True)
    elif isinstance(value, date):
        sheet.put_moment(row, column, datetime.combine(value, time()), shows_time=False)
    elif isinstance(value, time):
        sheet.put(row, column, elapsed(datetime.combine(date.min, value) - datetime.min))
    elif isinstance(value, timedelta):
        sheet.put(row, column, elapsed(value))
    else:
        sheet.put_text(row, column, str(value))
