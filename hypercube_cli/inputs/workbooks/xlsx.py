"""Excel's XML workbooks.

Calamine gives an error and an uncalculated formula as blank, and allocates the whole rectangle out
to the farthest cell; openpyxl's streaming mode omits merges. So the cells are streamed here.
"""

import posixpath
import re
from dataclasses import dataclass
from datetime import datetime
from functools import cache, partial
from zipfile import ZipFile

from hypercube_cli.inputs.workbooks.number_formats import (
    BUILT_IN,
    GENERAL,
    NumberFormat,
    number_format,
)
from hypercube_cli.inputs.workbooks.sheet import (
    Cell,
    Merge,
    Sheet,
    Tab,
    elapsed,
    span_of,
    stored_number,
)
from hypercube_cli.inputs.workbooks.xml_parts import Attributes, elements, local, stream

WORKBOOK_PART = "xl/workbook.xml"
DAY_ZERO_1900, DAY_ZERO_1904 = datetime(1899, 12, 30), datetime(1904, 1, 1)
LONGEST_DURATION_DAYS = 366  # a larger number shown as a time is a date whose day is not shown
LAST_DAY = 2_950_000  # near the end of the year 9999
_TRUE = ("1", "true")
_ESCAPE = re.compile("_x(00[0-9A-Fa-f]{2})_")


@dataclass(frozen=True)
class _Book:
    archive: ZipFile
    strings: list[str]
    formats: dict[str, NumberFormat]  # by a cell's style, for those that are not general
    day_zero: datetime
    awaits_calculation: bool


def xlsx_tabs(archive: ZipFile) -> list[Tab]:
    """Return the sheets of an xlsx workbook. Their cells are read only when asked for."""
    parts = {name.replace("\\", "/").casefold(): name for name in archive.namelist()}
    by_id, by_kind = {}, {}
    for tag, link in elements(archive.open(parts["xl/_rels/workbook.xml.rels"])):
        path = posixpath.normpath(posixpath.join("/xl", link.get("Target", ""))).lstrip("/")
        if tag == "Relationship" and (part := parts.get(path.casefold())):
            by_id[link["Id"]] = by_kind[posixpath.basename(link["Type"])] = part
    listing = elements(archive.open(parts[WORKBOOK_PART]))

    def is_set(name: str) -> bool:
        return any(attributes.get(name) in _TRUE for _, attributes in listing)

    book = _Book(
        archive,
        strings=_strings(archive, by_kind["sharedStrings"]) if "sharedStrings" in by_kind else [],
        formats=_formats(archive, by_kind["styles"]) if "styles" in by_kind else {},
        day_zero=DAY_ZERO_1904 if is_set("date1904") else DAY_ZERO_1900,
        awaits_calculation=is_set("fullCalcOnLoad"),
    )
    return [
        Tab(
            sheet["name"],
            sheet.get("state", "visible") == "visible",
            partial(_read_sheet, book, by_id[sheet["id"]]),
        )
        for tag, sheet in listing
        if tag == "sheet" and sheet.get("id")
    ]


def _formats(archive: ZipFile, part: str) -> dict[str, NumberFormat]:
    codes, styles, section = dict(BUILT_IN), [], ""
    for tag, attributes in elements(archive.open(part)):
        if tag in ("numFmts", "cellStyleXfs", "cellXfs", "dxfs"):
            section = tag
        elif (section, tag) == ("numFmts", "numFmt"):
            codes[int(attributes["numFmtId"])] = attributes["formatCode"]
        elif (section, tag) == ("cellXfs", "xf"):
            styles.append(number_format(codes.get(int(attributes.get("numFmtId", 0)), "")))
    return {str(style): shown for style, shown in enumerate(styles) if shown != GENERAL}


def _strings(archive: ZipFile, part: str) -> list[str]:
    strings, runs, characters = list[str](), list[str](), list[str]()

    def end(tag: str) -> None:
        tag = local(tag)
        if tag == "t":
            runs.append("".join(characters))
        elif tag == "rPh" and runs:  # a guide to pronunciation, which the cell does not show
            runs.pop()
        elif tag == "si":
            strings.append(_unescaped("".join(runs)))
            runs.clear()

    stream(archive.open(part), lambda *_: characters.clear(), end, characters.append)
    return strings


def _unescaped(text: str) -> str:
    return _ESCAPE.sub(lambda match: chr(int(match[1], 16)), text) if "_x" in text else text


def _read_sheet(book: _Book, part: str) -> Sheet:
    reader = _SheetReader(book)
    stream(book.archive.open(part), reader.start, reader.end, reader.characters.append)
    # Programs that cannot calculate store 0 for every formula, and ask Excel to do it on opening.
    if book.awaits_calculation and not reader.has_results:
        for cell, formula in reader.zero_results:
            reader.sheet.put_formula(*cell, formula)
    return reader.sheet


class _SheetReader:
    def __init__(self, book: _Book) -> None:
        self.book, self.sheet = book, Sheet()
        self.row, self.column = 0, -1
        self.cell: Attributes = {}
        self.characters: list[str] = []
        self.runs: list[str] = []
        self.formula: str | None = None
        self.zero_results: list[tuple[Cell, str]] = []
        self.has_results = False

    def start(self, tag: str, attributes: Attributes) -> None:
        self.characters.clear()
        if ":" in tag:
            tag = local(tag)
        if tag == "c":
            self.cell, self.formula, self.runs = attributes, None, []
            place = attributes.get("r")
            self.column = _column(place.rstrip("0123456789")) if place else self.column + 1
        elif tag == "row":
            self.row, self.column = int(attributes.get("r", self.row + 1)), -1
            if attributes.get("hidden") in _TRUE:
                self.sheet.hidden_rows.append(range(self.row, self.row + 1))
        elif tag == "col" and attributes.get("hidden") in _TRUE:
            columns = range(int(attributes["min"]) - 1, int(attributes["max"]))
            self.sheet.hidden_columns.append(columns)
        elif tag == "mergeCell" and ":" in attributes["ref"]:
            self.sheet.merges.append(Merge(*map(_cell, attributes["ref"].split(":"))))

    def end(self, tag: str) -> None:
        if ":" in tag:
            tag = local(tag)
        if tag in ("v", "t"):
            self.runs.append("".join(self.characters))
        elif tag == "c":
            self.store(self.cell.get("t", "n"), "".join(self.runs))
        elif tag == "f":
            self.formula = "".join(self.characters)
        elif tag == "rPh" and self.runs:
            self.runs.pop()

    def store(self, kind: str, value: str) -> None:
        sheet, row, column = self.sheet, self.row, self.column
        if self.formula is not None:
            is_empty_text = kind == "str" and bool(self.runs)
            if not value and not is_empty_text:
                sheet.put_formula(row, column, self.formula)
            elif value == "0" and kind == "n":
                self.zero_results.append((Cell(row, column), self.formula))
            else:
                self.has_results = True
        if not value:
            return
        if kind == "n":
            self.store_number(float(value))
        elif kind == "s":
            sheet.put_text(row, column, self.book.strings[int(value)])
        elif kind == "b":
            sheet.put(row, column, "TRUE" if value in _TRUE else "FALSE")
        elif kind == "d" and re.fullmatch(r"\d{4}-\d\d-\d\d(T[\d:.]+)?", value):
            sheet.put_moment(row, column, datetime.fromisoformat(value), shows_time="T" in value)
        else:
            sheet.put_text(row, column, _unescaped(value))

    def store_number(self, number: float) -> None:
        sheet, row, column = self.sheet, self.row, self.column
        shown = self.book.formats.get(self.cell.get("s", "0"))
        if shown is None:
            sheet.put_number(row, column, stored_number(number))
        elif not (shown.has_date or shown.has_time) or not abs(number) < LAST_DAY:
            sheet.put_number(row, column, shown.padded(stored_number(number)))
        elif _is_duration(number, shown):
            sheet.put(row, column, elapsed(span_of(number)))
        else:
            moment = self.book.day_zero + span_of(number)
            sheet.put_moment(row, column, moment, shows_time=shown.has_time)


@cache
def _column(letters: str) -> int:
    if not re.fullmatch("[A-Za-z]{1,3}", letters):
        raise ValueError(f"there is no column {letters[:10]}")
    number = 0
    for letter in letters.upper():
        number = 26 * number + ord(letter) - ord("A") + 1
    return number - 1


def _cell(place: str) -> Cell:
    letters = place.rstrip("0123456789")
    return Cell(int(place.removeprefix(letters)), _column(letters))


def _is_duration(days: float, shown: NumberFormat) -> bool:
    if shown.has_date:
        return days < 1 and days != 0  # a date of 0 is what a formula makes of a blank
    return days < LONGEST_DURATION_DAYS
