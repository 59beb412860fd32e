"""A matrix that is read in blocks gives the values written, and the messages of a small one."""

import os

import numpy as np
import pytest
from support import hypercube, line_deck, load, refusal, write

from hypercube_cli.deck.travel.matrix import data as matrix_data
from hypercube_cli.errors import InputError
from hypercube_cli.inputs.large import table as large_table
from hypercube_cli.inputs.large import text as large_text
from hypercube_cli.util import memory

IDS = [f"Zoné {n}" for n in range(70)]
MINUTES = np.random.default_rng(0).integers(100, 900, (70, 70)) / 100


def wide():
    rows = zip(IDS, MINUTES.tolist(), strict=True)
    return [["from", *IDS], *([id, *map(str, row)] for id, row in rows)]


def long():
    rows = ([IDS[a], IDS[b], str(value)] for (a, b), value in np.ndenumerate(MINUTES))
    return [["from", "to", "minutes"], *rows]


def text(rows, separator=",", end="\n"):
    return "".join(separator.join(row) + end for row in rows)


def deck(content, **options):
    write(content, "matrix.csv")
    return line_deck(
        travel={"matrix": {"file": "matrix.csv", **options}},
        atoms=[{"id": id, "calls": 1} for id in IDS],
        units=[{"id": "u", "at": IDS[0]}, {"id": "v", "at": IDS[-1]}],
    )


def minutes_in(content, **options):
    return load(deck(content, **options)).geography.minutes_from(np.arange(len(IDS)))


@pytest.fixture(autouse=True)
def small_blocks(monkeypatch):
    monkeypatch.setattr(large_text, "LARGE_BYTES", 0)
    monkeypatch.setattr(large_text, "BLOCK_SIZE", 2000)


SPELLINGS = {
    "plain": text,
    "no last line end": lambda rows: text(rows).rstrip(),
    "Windows": lambda rows: text(rows, end="\r\n").encode("cp1252"),
    "old Mac": lambda rows: text(rows, end="\r").encode("utf-8-sig"),
    "UTF-16": lambda rows: text(rows, "\t").encode("utf-16"),
    "decimal commas": lambda rows: text(rows, ";").replace(".", ","),
    "spaces": lambda rows: text(rows, " , "),
    "quotes": lambda rows: text([f'"{cell}"' for cell in row] for row in rows),
    "title and gaps": lambda rows: "Travel\n\n" + text(rows, end="\n,,\n"),
    "repeated header": lambda rows: text([*rows[:65], rows[0], *rows[65:]]),
    "margin": lambda rows: text(["", "", *row] for row in rows),
    "first column last": lambda rows: text([*rest, first] for first, *rest in rows),
}


@pytest.mark.parametrize("spelling", SPELLINGS)
@pytest.mark.parametrize("form", [wide, long])
def test_every_spelling_gives_the_values_written(form, spelling):
    assert (minutes_in(SPELLINGS[spelling](form())) == MINUTES).all()
    assert large_text.large_text("matrix.csv") is not None


def test_a_header_without_its_corner_is_read():
    assert (minutes_in(text(wide()).removeprefix("from,")) == MINUTES).all()


def test_cells_with_line_breaks_may_straddle_blocks():
    header, *rows = long()
    noted = [[*header, "note"], *([*row, '"one,\ntwo"'] for row in rows)]
    assert (minutes_in(text(noted)) == MINUTES).all()


def test_seconds_become_minutes():
    assert minutes_in(text(wide()), unit="seconds") == pytest.approx(MINUTES / 60)


def test_a_column_is_told_by_a_site_that_comes_only_at_the_end():
    _, *rows = long()
    values = deck(text([["p", "q", "minutes"], *rows, *(["depot", id, "7"] for id in IDS)]))
    study = load(values | {"units": [{"id": "u", "at": "depot"}], "calls_per_hour": 0.1})
    assert (study.unit_minutes == 7).all()


FAULTS = {
    "a word": (lambda row: [[*row[:-1], "far"]], "matrix.csv:67, column"),
    "a negative": (lambda row: [[*row[:-1], "-1"]], "matrix.csv:67, column"),
    "a cell too many": (lambda row: [[*row, "1"]], "matrix.csv:67: error: this row has"),
    "a blank": (lambda row: [[*row[:-1], ""]], "lacks 1 needed pair"),
    "a duplicate": (lambda row: [row, row], "on line 67 and again on line 68"),
    "an open quote": (lambda row: [[*row[:-1], '"1']], "matrix.csv:67: error: cannot read"),
    "no route": (lambda row: [[*row[:-1], "9999"]], "9999 looks like a marker"),
}


@pytest.mark.parametrize("fault", FAULTS)
@pytest.mark.parametrize("form", [wide, long])
def test_a_fault_is_located_and_quoted_as_in_a_small_file(monkeypatch, form, fault):
    spoil, expected = FAULTS[fault]
    rows = form()
    rows[66:67] = spoil(rows[66])
    path = write(deck(text(rows)))
    in_blocks = hypercube("check", path).stderr
    monkeypatch.setattr(large_text, "LARGE_BYTES", 1 << 30)
    assert expected in in_blocks
    assert in_blocks == hypercube("check", path).stderr


@pytest.mark.parametrize("form", [wide, long])
def test_the_cell_limit_is_exact_and_comes_before_any_value_is_read(monkeypatch, form):
    path = write(deck(text(form())))
    monkeypatch.setattr(matrix_data, "MOST_MATRIX_CELLS", 4900)
    assert hypercube("check", path).exit_code == 0
    monkeypatch.setattr(matrix_data, "MOST_MATRIX_CELLS", 4899)
    monkeypatch.delattr(matrix_data, "_plain_numbers")
    assert "70 origins by 70 destinations is over the limit of 4,899" in refusal("check", path)


def test_a_matrix_that_memory_cannot_hold_is_refused(monkeypatch):
    monkeypatch.setattr(memory, "ALWAYS_FITS", 0)
    monkeypatch.setattr(memory, "free_bytes", lambda: 8 * 4900 - 1)
    assert "a matrix of 70 origins" in refusal("run", write(deck(text(wide()))), code=3)


def test_a_file_that_changes_between_passes_is_refused():
    opened = large_text.large_text(str(write(text(wide()), "matrix.csv")))
    os.utime("matrix.csv", (0, 0))
    with pytest.raises(InputError, match="changed while it was read"):
        list(opened.blocks())


def test_an_idle_sheet_is_warned_of_and_the_file_is_still_read_in_blocks(monkeypatch):
    monkeypatch.delattr(large_table, "read_table")
    result = hypercube("check", write(deck(text(wide()), sheet="One")))
    assert (result.exit_code, result.stderr.count("the sheet 'One' has no effect")) == (0, 1)
