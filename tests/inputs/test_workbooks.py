"""A workbook gives what the same table gives as CSV."""

import io
import re
import struct
import zipfile
from datetime import date, datetime, time, timedelta
from pathlib import Path

import pytest
from openpyxl import Workbook
from openpyxl.utils.datetime import CALENDAR_MAC_1904
from support import column, data, hypercube, line_deck, refusal, write

from hypercube_cli.inputs.delimited import read_table
from hypercube_cli.inputs.table.file import TableFile

HEADER = ["id", "at", "service_minutes"]
UNITS = [HEADER, ["west", "a", 20], ["east", "c", 30]]
UNITS_CSV = "id,at,service_minutes\nwest,a,20\neast,c,30\n"


def book_of(rows, *merges, **cells):
    book = Workbook()
    for row in rows:
        book.active.append(row)
    for place, value in cells.items():
        book.active[place] = value
    for merge in merges:
        book.active.merge_cells(merge)
    return book


def saved(book):
    book.save("book.xlsx")
    return "book.xlsx"


def archive(name, parts):
    with zipfile.ZipFile(name, "w") as file:
        for part, content in parts.items():
            file.writestr(part, content)
    return name


def edited(book, edit):
    """With its sheet's XML changed, for what openpyxl cannot write."""
    with zipfile.ZipFile(io.BytesIO(Path(saved(book)).read_bytes())) as file:
        parts = {name: file.read(name).decode() for name in file.namelist()}
    parts["xl/worksheets/sheet1.xml"] = edit(parts["xl/worksheets/sheet1.xml"])
    return archive("book.xlsx", parts)


def cells_of(path):
    table = read_table(TableFile(str(path)))
    return [table.header, *(cells for _, cells in table.rows)]


def with_units(file):
    return write(line_deck(units=file))


def as_csv(text=UNITS_CSV):
    return data("run", with_units(str(write(text, "units.csv"))))


@pytest.mark.parametrize(
    "error", ["#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NAME?", "#NUM!", "#NULL!", "#SPILL!"]
)
def test_an_error_value_is_refused_and_not_taken_for_a_blank(error):
    file = edited(book_of(UNITS, C3="#N/A"), lambda xml: xml.replace("#N/A", error))
    message = refusal("run", with_units(file))
    assert "book.xlsx:3, column 'service_minutes': error" in message
    assert f"must be a number, not '{error}'" in message


@pytest.mark.parametrize("stored", ["", "0"], ids=["nothing", "a placeholder"])
def test_a_formula_that_was_never_calculated_is_refused(stored):
    file = edited(
        book_of(UNITS, C3="=C2+10"), lambda xml: re.sub("<v ?/>|<v></v>", f"<v>{stored}</v>", xml)
    )
    assert "must be a number, not '=C2+10'" in refusal("run", with_units(file))


def test_a_formula_gives_its_stored_result():
    file = edited(
        book_of(UNITS, C3="=C2+10"), lambda xml: re.sub("<v ?/>|<v></v>", "<v>30</v>", xml)
    )
    assert data("run", with_units(file)) == as_csv()


def test_an_uncalculated_id_is_named():
    result = hypercube("run", with_units(saved(book_of(UNITS, A3="=UPPER(B3)"))))
    assert "no stored result are read as text: A3" in result.stderr


def test_a_merge_gives_its_value_to_each_of_its_cells():
    deck = with_units(saved(book_of(UNITS, "C2:C3")))
    assert "C2:C3" in hypercube("run", deck).stderr
    assert data("run", deck) == as_csv(UNITS_CSV.replace("30", "20"))


@pytest.mark.parametrize(
    ("rows", "merges"),
    [
        ([["Units"], [], *UNITS], ["A1:C2"]),
        ([["id", "Post"], [None, *HEADER[1:]], *UNITS[1:]], ["A1:A2", "B1:C1"]),
        ([HEADER, [], *UNITS[1:]], ["A1:A2", "B1:B2", "C1:C2"]),
        ([[*HEADER, "Notes"], [None, None, None, "a"], *UNITS[1:]], ["A1:A2", "B1:B2", "C1:C2"]),
        ([[id, None, *rest] for id, *rest in UNITS], ["A1:B1", "A2:B2", "A3:B3"]),
    ],
    ids=["title", "grouped header", "tall header", "subheader", "wide column"],
)
def test_merged_titles_and_headers_change_nothing(rows, merges):
    assert data("run", with_units(saved(book_of(rows, *merges)))) == as_csv()


def test_one_header_over_two_columns_of_values_is_refused():
    deck = with_units(saved(book_of(UNITS, "C1:D1", D2=5, D3=6)))
    assert "more than one column could be service_minutes" in refusal("run", deck)


@pytest.mark.parametrize("place", ["Z1048576", "XFD1048576", "XFD2", "A1048576"])
def test_a_far_space_changes_nothing(place):
    assert data("run", with_units(saved(book_of(UNITS, **{place: " "})))) == as_csv()


def test_a_far_value_is_named():
    message = refusal("run", with_units(saved(book_of(UNITS, XFD1048576="oops"))))
    assert "book.xlsx:1048576: error: 'oops' is in a column that has no header" in message


def test_a_table_in_the_far_corner_is_read():
    book = book_of(UNITS)
    book.active.move_range("A1:C3", rows=1_000_000, cols=16_000)
    assert data("run", with_units(saved(book))) == as_csv()


def test_a_binary_sheet_with_a_far_cell_is_refused_before_it_is_loaded():
    extent = b"\x81\x01\x00\x94\x01\x10" + struct.pack("<4I", 0, 1048575, 0, 16383)
    file = archive("book.xlsb", {"xl/workbook.bin": "", "xl/worksheets/sheet1.bin": extent})
    assert "stray cell as far as XFD1048576" in refusal("run", with_units(file))


@pytest.mark.parametrize("state", ["hidden", "veryHidden"])
def test_a_hidden_sheet_is_read_only_by_name(state):
    book = book_of(UNITS)
    old = book.create_sheet("old", 0)
    old.append(HEADER)
    old.append(["spare", "b", 20])
    old.sheet_state, book.active = state, 1
    assert data("run", with_units(saved(book))) == as_csv()
    named = data("run", with_units({"file": "book.xlsx", "sheet": "old"}))
    assert column(named["units"], "id") == ["spare"]


def test_hidden_rows_and_columns_are_read_and_named():
    book = book_of(UNITS)
    book.active.row_dimensions[3].hidden = book.active.column_dimensions["C"].hidden = True
    notes = hypercube("run", with_units(saved(book))).stderr
    assert "hidden rows are read like the others: 3" in notes
    assert "hidden columns are read like the others: C" in notes
    assert data("run", with_units("book.xlsx")) == as_csv()


@pytest.mark.parametrize(
    ("value", "shown_as", "text"),
    [
        (True, "General", "TRUE"),
        (7, "General", "7"),
        (7, "000", "007"),
        (1.1, "0.00", "1.10"),
        (1.125, "0.0", "1.125"),
        (60750479.01, "000000000.00", "060750479.01"),
        (0.3, "0%", "0.3"),
        (20, '0 "days"', "20"),
        (20, "[Red]#,##0.00_);\\(0\\)", "20"),
        (date(2025, 2, 3), "mm-dd-yy", "2025-02-03"),
        (datetime(2025, 2, 3), "m/d/yy h:mm", "2025-02-03 00:00:00"),
        (datetime(2025, 2, 3, 1, 2, 3, 500000), "h:mm", "2025-02-03 01:02:03.500"),
        (time(0), "h:mm", "00:00:00"),
        (timedelta(hours=25, minutes=10), "[h]:mm:ss", "25:10:00"),
    ],
)
@pytest.mark.parametrize("from_1904", [False, True])
def test_a_cell_is_read_as_its_value_with_the_zeros_that_it_shows(value, shown_as, text, from_1904):
    book = book_of([["value"], [value]])
    book.active["A2"].number_format = shown_as
    if from_1904:
        book.epoch = CALENDAR_MAC_1904
    assert cells_of(saved(book)) == [["value"], [text]]


def test_prefixes_and_cells_without_addresses_are_read():
    def edit(xml):
        xml = re.sub(r' r="\w+"', "", xml).replace("xmlns=", "xmlns:x=")
        return re.sub(r"<(/?)(\w+[ >/])", r"<\1x:\2", xml)

    assert data("run", with_units(edited(book_of(UNITS), edit))) == as_csv()


def test_a_damaged_sheet_is_refused():
    file = edited(book_of(UNITS), lambda xml: xml[:-200])
    assert "cannot read the workbook" in refusal("run", with_units(file))


def calls_of(*counts, **options):
    rows = [[id, x, 0, count] for x, (id, count) in enumerate(zip("abc", counts, strict=True))]
    file = saved(book_of([["id", "x", "y", "calls"], *rows]))
    return write(line_deck(atoms={"file": file} | options, calls_per_hour=1))


@pytest.mark.parametrize(
    ("counts", "options", "meant"),
    [
        ((1.125, 2, 1), {"decimal": "comma"}, [1.125, 2, 1]),
        ((1.125, "2,375", "1.200"), {"decimal": "comma"}, [1.125, 2.375, 1200]),
        ((1.125, "2,5", 1), {}, [1.125, 2.5, 1]),
    ],
)
def test_the_decimal_mark_applies_only_to_text_cells(counts, options, meant):
    rates = column(data("run", calls_of(*counts, **options))["atoms"], "calls_per_hour")
    assert rates == pytest.approx([count / sum(meant) for count in meant])


def test_a_stored_number_does_not_settle_a_text_that_reads_two_ways():
    assert "'1,234' reads two ways" in refusal("run", calls_of(1.5, "1,234", 1))
    deck = calls_of(1.125, "1.125", 1, decimal="comma")
    assert "a number in one cell and text in another" in refusal("run", deck)


def test_a_matrix_has_the_same_rules():
    rows = [["Minutes"], [None, *"abc"], ["a", 0, 1.125, "2,5"], ["b", 3, 0, 4], ["c", 6, None, 0]]
    book = book_of(rows, "A1:D1", "B5:C5")
    deck = write(line_deck(travel={"matrix": {"file": saved(book), "decimal": "comma"}}))
    total = 1.125 + 2.5 + 3 + 4 + 6 + 6
    assert data("run", deck)["region"]["queued_travel_minutes"] == pytest.approx(total / 9)
    book.active["B3"] = "#REF!"
    saved(book)
    assert "travel from a to a must be a number, not '#REF!'" in refusal("run", deck)


MIDNIGHT = datetime(2025, 2, 3)
STARTS = [timedelta(0), timedelta(hours=12), timedelta(hours=23, minutes=50)]
STAMPS = {
    "stamps": lambda since: MIDNIGHT + since,
    "durations": lambda since: since,
    "days as plain numbers": lambda since: 45691 + since / timedelta(days=1),
}


@pytest.mark.parametrize("stamp", STAMPS.values(), ids=STAMPS)
def test_a_log_keeps_its_call_at_midnight_and_its_run_past_midnight(stamp):
    def log(stamp):
        yield ["Unit", "Date", "Dispatched", "Arrived", "Cleared"]
        for start in STARTS:
            times = (stamp(start + timedelta(minutes=minutes)) for minutes in (0, 15, 40))
            yield ["M1", MIDNIGHT.date(), *times]

    text = "\n".join(",".join(map(str, row)) for row in log(STAMPS["stamps"]))
    expected = hypercube("calls", write(text, "book.csv")).stdout
    assert "ROWS USED = 3" in expected
    assert "FIRST UNIT TO ARRIVE = 40.00 MINUTES" in expected
    found = hypercube("calls", saved(book_of(log(stamp)))).stdout
    assert found.replace("book.xlsx", "book.csv") == expected


def ods(last_cell, first_attributes=""):
    def texts(*values):
        cell = '<table:table-cell office:value-type="string"><text:p>{}</text:p></table:table-cell>'
        return "".join(map(cell.format, values))

    number = f'<table:table-cell office:value-type="float" office:value="20" {first_attributes}/>'
    rows = [texts(*HEADER), texts("west", "a") + number, texts("east", "c") + last_cell]
    content = (
        '<office:document-content><table:table table:name="Units">'
        + "".join(f"<table:table-row>{row}</table:table-row>" for row in rows)
        + '<table:table-row table:number-rows-repeated="1048000">'
        '<table:table-cell table:number-columns-repeated="16384"/></table:table-row>'
        "</table:table></office:document-content>"
    )
    kind = "application/vnd.oasis.opendocument.spreadsheet"
    return with_units(archive("book.ods", {"mimetype": kind, "content.xml": content}))


def test_an_opendocument_sheet_keeps_its_merges_and_errors():
    merged = data("run", ods("<table:covered-table-cell/>", 'table:number-rows-spanned="2"'))
    assert merged == as_csv(UNITS_CSV.replace("30", "20"))
    error = (
        '<table:table-cell table:formula="of:=NA()" office:value-type="string" '
        'office:string-value=""><text:p>#N/A</text:p></table:table-cell>'
    )
    assert "must be a number, not '#N/A'" in refusal("run", ods(error))


def test_an_excel_97_sheet_says_that_a_blank_may_be_an_error():
    """The table starts at B3, has C4:C5 merged and #N/A in D5, and follows a hidden sheet."""
    file = Path(__file__).with_name("units.xls")
    assert cells_of(file) == [HEADER, ["west", "a", "20"], ["east", "a"]]
    notes = hypercube("run", with_units(str(file))).stderr
    assert "cells such as D5 are read as blank" in notes


def test_an_excel_97_sheet_with_a_far_cell_is_refused_before_it_is_loaded():
    content = Path(__file__).with_name("units.xls").read_bytes()
    near, far = (struct.pack("<2I2H", 2, rows, 1, wide) for rows, wide in ((5, 4), (65536, 256)))
    file = write(content.replace(near, far), "far.xls")
    assert "stray cell as far as IV65536" in refusal("run", with_units(str(file)))
