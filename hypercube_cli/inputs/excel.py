"""The cells of a spreadsheet workbook, as text."""

import io
from collections.abc import Callable, Iterator

from hypercube_cli.inputs.diagnostics import quoted, refuse, suggestion
from hypercube_cli.inputs.limits import MOST_FILE_BYTES
from hypercube_cli.inputs.source import Location, Source
from hypercube_cli.util.text import listed

_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, _OLD_EXCEL))


def workbook_rows(
    data: bytes, source: Source, sheet: str | None, setting: Callable[[str, str], str]
) -> Iterator[list[str]]:
    """Every row from the top of the sheet, so that row numbers match the spreadsheet's."""
    import zipfile

    from python_calamine import CalamineError, CalamineWorkbook

    location = Location(source)
    try:
        if data.startswith(_ZIP):
            parts = zipfile.ZipFile(io.BytesIO(data)).infolist()
            if sum(part.file_size for part in parts) > MOST_FILE_BYTES:
                limit = f"the limit of {MOST_FILE_BYTES >> 30} GiB"
                refuse(location, f"the workbook unpacks to more than {limit}", "Save it as CSV.")
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(data))
        names = workbook.sheet_names
        if sheet is None:
            names = [name for name in names if workbook.get_sheet_by_name(name).height] or names
            if len(names) != 1:
                cure = f"Choose one with {setting('sheet', 'NAME')}."
                refuse(location, f"the workbook has several sheets: {listed(names)}", cure)
        elif sheet not in names:
            refuse(location, f"the workbook has no sheet {quoted(sheet)}", suggestion(sheet, names))
        rows = workbook.get_sheet_by_name(sheet or names[0]).to_python(skip_empty_area=False)
    except (CalamineError, zipfile.BadZipFile, OSError, NotImplementedError) as error:
        refuse(location, f"cannot read the workbook: {error}", "Save it again as xlsx or CSV.")
    return ([_cell_text(cell) for cell in row] for row in rows)


def _cell_text(cell: object) -> str:
    if isinstance(cell, float):
        return str(int(cell)) if cell.is_integer() else repr(cell)
    return str(cell)
