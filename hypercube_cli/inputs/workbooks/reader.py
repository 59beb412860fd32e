"""Opening a spreadsheet workbook, and choosing its sheet."""

import io
import re
from collections.abc import Callable
from contextlib import suppress
from zipfile import BadZipFile

from hypercube_cli.inputs.archives import BOUNDED_METHODS, check_unpacked, open_zip
from hypercube_cli.inputs.diagnostics import quoted, refuse, suggestion
from hypercube_cli.inputs.file_formats import ODS, WORKBOOKS, XLS, XLSX, check_is_text, format_of
from hypercube_cli.inputs.limits import MOST_FILE_BYTES
from hypercube_cli.inputs.source import Location, Source
from hypercube_cli.inputs.workbooks.sheet import Sheet, Tab
from hypercube_cli.util.text import listed

# A real sheet packs to between a fifth and a hundredth of its size.
MOST_PACKING, ALWAYS_UNPACKED_BYTES = 200, 20 << 20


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
    from hypercube_cli.inputs.workbooks.binary import (
        binary_tabs,
        check_xls_extents,
        check_xlsb_extents,
    )
    from hypercube_cli.inputs.workbooks.ods import ods_tabs
    from hypercube_cli.inputs.workbooks.xlsx import xlsx_tabs

    name = location.source.name
    if data.startswith(b"PK"):
        with suppress(BadZipFile):  # `check_is_text` names a zip that is cut short
            archive = open_zip(io.BytesIO(data), name)
    kind = format_of(data)
    if kind not in WORKBOOKS:
        check_is_text(data, name)  # names what else the container holds
    if kind == XLS:
        check_xls_extents(data)
        return binary_tabs(data, name, len(data))
    if any(part.compress_type not in BOUNDED_METHODS for part in archive.infolist()):
        raise ValueError("it is not packed as a spreadsheet program packs it")
    total = sum(part.file_size for part in archive.infolist())
    most = min(MOST_FILE_BYTES, max(ALWAYS_UNPACKED_BYTES, MOST_PACKING * len(data)))
    check_unpacked(total, name, "Save it as CSV.", most)
    if kind == XLSX:
        return xlsx_tabs(archive)
    if kind == ODS:
        return ods_tabs(archive)
    check_xlsb_extents(archive)
    return binary_tabs(data, name, total)


def _only_sheet(tabs: list[Tab], location: Location, choice: str) -> Sheet:
    filled = {tab.name: sheet for tab in tabs if tab.visible and (sheet := tab.read()).rows}
    if len(filled) > 1:
        problem = f"the workbook has several sheets: {listed(filled)}"
        refuse(location, problem, f"Choose one with {choice}.")
    if not filled and (hidden := [tab.name for tab in tabs if not tab.visible]):
        problem = f"the workbook's visible sheets are empty, and it hides {listed(hidden)}"
        refuse(location, problem, f"Choose one with {choice}.")
    return next(iter(filled.values()), Sheet())
