"""Tables and matrices as users save them."""

import io

import pytest
from openpyxl import Workbook
from support import column, data, hypercube, line_deck, refusal, write

ATOMS = "id,x,y,calls\na,0,0,1200\nZürich,1.5,0,2.25\nc,3,0.5,1e-3\n"
MATRIX = ",a,b,c\na,0,1.5,2\nb,3,0,4\nc,5,6.5,0\n"


def workbook(text, sheets=1):
    book = Workbook()
    book.active.append(["Calls by zone"])
    book.active.append([])
    for line in text.splitlines():
        cells = line.split(",")
        book.active.append([None] + [float(c) if c[:1].isdigit() else c or None for c in cells])
    for _ in range(sheets - 1):
        book.create_sheet().append(["other"])
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()


def with_atoms(table, **options):
    write(table, "atoms.csv")
    return write(line_deck(atoms={"file": "atoms.csv"} | options))


def with_matrix(table, **options):
    write(table, "m.csv")
    return write(line_deck(travel={"matrix": {"file": "m.csv"} | options}))


def continental(text):
    return text.replace(",", ";").replace(".", ",")


SAVED = {
    "BOM": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "UTF-16 unmarked": lambda text: text.encode("utf-16-le"),
    "Windows-1252": lambda text: text.encode("cp1252"),
    "CRLF": lambda text: text.replace("\n", "\r\n"),
    "CR": lambda text: text.replace("\n", "\r"),
    "no final newline": str.rstrip,
}
TABLES = SAVED | {
    "semicolons": lambda text: text.replace(",", ";"),
    "tabs": lambda text: text.replace(",", "\t"),
    "decimal commas": continental,
    "sep line": lambda text: "sep=;\n" + continental(text),
    "quoted": lambda text: '"' + text.strip().replace(",", '","').replace("\n", '"\n"') + '"',
    "title": lambda text: f"Zones, 2025\n\n{text}",
    "empty rows": lambda text: text.replace("\n", "\n,,,\n\n"),
    "padded": lambda text: text.replace(",", " , "),
}


@pytest.mark.parametrize("save", SAVED.values(), ids=SAVED)
def test_a_deck_reads_the_same_however_it_was_saved(save):
    path = write(line_deck(title="Zürich"))
    expected = data("run", path)
    assert data("run", write(save(path.read_text("utf-8")))) == expected


@pytest.mark.parametrize("save", TABLES.values(), ids=TABLES)
@pytest.mark.parametrize(("deck", "table"), [(with_atoms, ATOMS), (with_matrix, MATRIX)])
def test_a_table_reads_the_same_however_it_was_saved(deck, table, save):
    expected = data("run", deck(table))
    assert data("run", deck(save(table))) == expected


@pytest.mark.parametrize(
    "table",
    [
        ATOMS.replace("id,x,y,calls", " ID ,X,Y,Calls"),
        ATOMS.replace("\n", ",note\n").replace("calls,note", "calls,Remarks"),
        ATOMS.replace("1200", '"1,200"'),
        continental(ATOMS).replace("1200", "1.200"),
        workbook(ATOMS),
        ATOMS + "Total,4.5,0.5,1202.251\n",
    ],
    ids=["headers", "extra column", "thousands", "continental thousands", "xlsx", "total"],
)
def test_atom_tables_in_other_layouts(table):
    expected = data("run", with_atoms(ATOMS))
    assert column(expected["atoms"], "calls_per_hour")[2] == pytest.approx(1e-3 / 1202.251)
    assert data("run", with_atoms(table)) == expected


def test_a_workbook_with_several_sheets_needs_one_named():
    assert "sheet: NAME" in refusal("run", with_atoms(workbook(ATOMS, sheets=2)))
    assert len(data("run", with_atoms(workbook(ATOMS, sheets=2), sheet="Sheet"))["atoms"]) == 3


@pytest.mark.parametrize(
    "table", ['id,x,y,calls\na,0,0,"1,234"\nc,1,0,1', "id;x;y;calls\na;0;0;1,234\nc;1;0;1"]
)
def test_a_number_that_reads_two_ways_is_settled_only_by_the_option(table):
    message = refusal("run", with_atoms(table))
    assert "atoms.csv:2, column 'calls': error: '1,234' reads two ways" in message
    assert "decimal: comma" in message
    for decimal, calls in (("point", 1234), ("comma", 1.234)):
        run = data("run", with_atoms(table, decimal=decimal))
        assert run["atoms"][0]["calls_per_hour"] == pytest.approx(calls / (calls + 1))


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (ATOMS.replace("2.25", "2,25"), "atoms.csv:3: error: this row has 5 cells"),
        (ATOMS.replace("2.25", '"2,25"'), "does not use this table's decimal mark"),
        (ATOMS.replace("2.25", ""), "atoms.csv:3, column 'calls': error: calls is blank"),
        (ATOMS.replace("1.5", ""), "atoms.csv:3, column 'x': error"),
        (ATOMS.replace("Zürich", "a"), "on line 2 and again on line 3"),
        (ATOMS.replace("Zürich", '"b'), "atoms.csv:3: error: cannot read this row"),
        (ATOMS.replace("calls", "runs"), "columns: {calls: HEADER}"),
        (ATOMS.replace("x,y", "x,x"), "more than one column could be x"),
        (ATOMS.replace("Zürich", "Москва").encode("cp1251"), "atoms.csv:3: error"),
        (ATOMS.encode() + b"Gen\xe8ve,1,1,1", "Save the file as UTF-8"),
        (
            "id,x,y,calls,note\na,0,0,1,\nb,2,0,1,234,\nc,1,1,1,",
            "atoms.csv:3: error: this row has 6",
        ),
        ("id,x,y,calls\n", "no rows below the header"),
        (b"\x89PNG\r\n\x1a\n\x00\x00\x00\rIHDR", "atoms.csv"),
    ],
)
def test_faulty_tables_are_refused_at_their_location(table, message):
    assert message in refusal("run", with_atoms(table))


LONG = "from,to,minutes\n" + "".join(
    f"{row[0]},{to},{value}\n"
    for row in (line.split(",") for line in MATRIX.splitlines()[1:])
    for to, value in zip("abc", row[1:], strict=True)
)


@pytest.mark.parametrize(
    "table",
    [
        ",c,a,b\nb,4,3,0\nc,0,5,6.5\na,2,0,1.5\n",
        MATRIX + "elsewhere,1,n/a,1\n",
        MATRIX.replace(",a,b,c", "a,b,c"),
        MATRIX.replace("a,0,", "a,,"),
        "a,b,from,c\n0,1.5,a,2\n3,0,b,4\n5,6.5,c,0\n",
        "Drive times, Winnipeg, 2024\n" + LONG,
        "Drive times, Winnipeg, 2024\n" + MATRIX,
        LONG.replace("\n", ",77\n").replace("minutes,77", "drive_time,distance"),
        LONG,
        LONG.replace("from,to,minutes", "Origin,Destination,Travel Time"),
        workbook(MATRIX.replace(",a,b,c", "from,a,b,c")),
    ],
    ids=[
        "reordered",
        "extra row",
        "no corner",
        "blank diagonal",
        "origins inside",
        "titled long",
        "titled wide",
        "two values",
        "long",
        "long renamed",
        "xlsx",
    ],
)
def test_a_matrix_is_matched_by_id(table):
    expected = data("run", with_matrix(MATRIX))
    assert expected["region"]["queued_travel_minutes"] == pytest.approx(22 / 9)
    assert data("run", with_matrix(table)) == expected


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (MATRIX.replace("1.5", ""), "m.csv:2: error: the matrix lacks 1 needed pair: a to b"),
        (LONG.replace("c,a,5\n", ""), "lacks 1 needed pair: c to a"),
        (MATRIX.replace("\nb,", "\nB,"), "no row for b"),
        (",a,b,c\na,,1,2\nb,1,1,1\nc,2,1,1\n", "lacks 1 needed pair: a to a"),
        (LONG + "a,b,9\n", "duplicate pair 'a to b': on line 3 and again on line 11"),
        (LONG.replace("minutes", "distance"), "does not look like minutes"),
        (LONG.replace("minutes", "distance_km"), "does not look like minutes"),
        (LONG.replace("minutes", "travelTimeSeconds"), "does not look like minutes"),
        (",a,c\na,0,1\nb,1,1\nc,1,0\n", "fits only transposed"),
        (",a,b\na,0,1\nc,1,1\n", "no column for c"),
        *(
            (MATRIX.replace("1.5", bad), "m.csv:2, column 'b': error: travel from a to b")
            for bad in ("NaN", "inf", "-1", "yes", "1_0")
        ),
    ],
)
def test_faulty_matrices_are_refused_at_their_location(table, message):
    assert message in refusal("run", with_matrix(table))


@pytest.mark.parametrize(
    ("table", "warning"),
    [
        (
            MATRIX.replace("1.5", "99999"),
            "m.csv:2: warning: 99999 looks like a marker for 'no route'",
        ),
        (
            MATRIX.replace("3,0,4", "0,0,0"),
            "m.csv:3: warning: every value in the row of 'b' is zero",
        ),
        (",a,b,c\na,300,400,500\nc,500,400,300\n", "longer than the 60 of service"),
    ],
)
def test_doubtful_matrices_are_solved_with_a_warning(table, warning):
    result = hypercube("run", with_matrix(table))
    assert result.exit_code == 0
    assert warning in result.stderr


def test_a_column_that_may_be_a_key_is_not_ignored_in_silence():
    write("id,at,Service Time\nwest,a,20\neast,c,90\n", "units.csv")
    assert (
        "'Service Time' is not read" in hypercube("run", write(line_deck(units="units.csv"))).stderr
    )


def test_output_never_replaces_a_table_that_the_deck_reads():
    assert "would overwrite" in refusal("run -f csv -o atoms.csv", with_atoms(ATOMS))
