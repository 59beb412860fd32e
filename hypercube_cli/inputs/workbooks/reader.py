"""Opening a spreadsheet workbook, and choosing its sheet."""

import io
import re
from collections.abc import Callable

from hypercube_cli.inputs.diagnostics import quoted, refuse, suggestion
from hypercube_cli.inputs.file_formats import ODS, WORKBOOKS, XLS, XLSX, check_is_text, format_of
from hypercube_cli.inputs.limits import MOST_FILE_BYTES
from hypercube_cli.inputs.source import Location, Source
from hypercube_cli.inputs.workbooks.sheet import Sheet, Tab
from hypercube_cli.util.text import listed


def is_workbook(data: bytes) -> bool:
    """Whether the first bytes could be a workbook's. Any zip passes; `read_sheet` looks inside."""
    return any(re.match(kind.start, data) for kind in WORKBOOKS)


def read_sheet(
    data: bytes, source: Source, name: str | None, setting: Callable[[str, str], str]
) -> Sheet:
    """Return the sheet `name`, or with None the only sheet that is visible and not empty.

    `setting` spells the option by which the user would choose a sheet, for the error.
    """
    import zlib
    from xml.parsers.expat import ExpatError
    from zipfile import BadZipFile

    location = Location(source)
    damage = (BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ExpatError)
    try:
        tabs = {tab.name: tab for tab in _tabs(data, location)}
        if name is None:
            return _only_sheet(list(tabs.values()), location, setting("sheet", "NAME"))
        if name not in tabs:
            refuse(location, f"the workbook has no sheet {quoted(name)}", suggestion(name, tabs))
        return tabs[name].read()
    except (*damage, ValueError, LookupError, OverflowError, TypeError) as error:
        refuse(location, f"cannot read the workbook: {error}", "Save it again as xlsx or CSV.")


def _tabs(data: bytes, location: Location) -> list[Tab]:
    from zipfile import ZipFile

    from hypercube_cli.inputs.workbooks.binary import (
        binary_tabs,
        check_xls_extents,
        check_xlsb_extents,
    )
    from hypercube_cli.inputs.workbooks.ods import ods_tabs
    from hypercube_cli.inputs.workbooks.xlsx import xlsx_tabs

    kind = format_of(data)
    if kind not in WORKBOOKS:
        check_is_text(data, location.source.name)  # names what else the container holds
    if kind == XLS:
        check_xls_extents(data)
        return binary_tabs(data)
    archive = ZipFile(io.BytesIO(data))
    if sum(part.file_size for part in archive.infolist()) > MOST_FILE_BYTES:
        limit = f"the limit of {MOST_FILE_BYTES >> 30} GiB"
        refuse(location, f"the workbook unpacks to more than {limit}", "Save it as CSV.")
    if kind == XLSX:
        return xlsx_tabs(archive)
    if kind == ODS:
        return ods_tabs(archive)
    check_xlsb_extents(archive)
    return binary_tabs(data)


def _only_sheet(tabs: list[Tab], location: Location, choice: str) -> Sheet:
    filled = {tab.name: sheet for tab in tabs if tab.visible and (sheet := tab.read()).rows}
    if len(filled) > 1:
        problem = f"the workbook has several sheets: {listed(filled)}"
        refuse(location, problem, f"Choose one with {choice}.")
    if not filled and (hidden := [tab.name for tab in tabs if not tab.visible]):
        problem = f"the workbook's visible sheets are empty, and it hides {listed(hidden)}"
        refuse(location, problem, f"Choose one with {choice}.")
    return next(iter(filled.values()), Sheet())
