"""Codes in a log that a spreadsheet or pandas has turned into floats."""

import pytest
from support import data, hypercube, line_deck, write

from hypercube_cli.inputs.diagnostics import Faults
from hypercube_cli.inputs.table.file import TableFile
from hypercube_cli.logs.reading.reader import LogFile, read_log


def log(zero):
    """Twelve calls: a quarter of priority 1, a quarter of 2, and half of 3."""
    rows = [
        f"{100 + n}{zero},{7 + n % 2}{zero},{min(3, 1 + n % 4)}{zero},{1 + n % 3}{zero},"
        f"2025-02-03,{10 + n}00{zero},{10 + n}05{zero},{10 + n}30{zero}\n"
        for n in range(12)
    ]
    header = "Incident,Unit,Priority,Atom,Date,Dispatched,Arrived,Cleared\n"
    return write(header + "".join(rows), "log.csv")


def test_the_report_and_the_rates_are_those_of_whole_numbers():
    assert data("calls", log(".0")) == data("calls", log(""))
    header, first, *_ = hypercube("calls", log(".0"), "--rates -").stdout.splitlines()
    assert header.endswith("priority_1,priority_2")
    assert first.endswith(",0.25,0.25")


@pytest.mark.parametrize("deck_zero", ["", ".0"])
def test_a_replay_finds_the_priorities_and_the_atoms(deck_zero):
    atoms = [{"id": f"{n}{deck_zero}", "x": n, "y": 0, "calls": 1} for n in (1, 2, 3)]
    deck = line_deck(
        atoms=atoms,
        units=[{"id": "7", "at": atoms[0]["id"]}, {"id": "8", "at": atoms[-1]["id"]}],
        priorities=[{"name": n, "share": 0.5 if n == "3" else 0.25} for n in "123"],
        solver="simulation",
        simulation={"replay": "log.csv"},
    )
    log("")
    expected = data("run", write(deck))
    log(".0")
    assert "log's priorities" not in hypercube("run", write(deck)).stderr
    assert data("run", write(deck)) == expected


@pytest.mark.parametrize(
    ("key", "written", "read"),
    [
        ("atom", ["3.0", "3", "12.0"], ["3", "3", "12"]),
        ("atom", ["1.10", "1.1", "1.0"], ["1.10", "1.1", "1.0"]),
        ("atom", ["060750479.01", "060750479.00"], ["060750479.01", "060750479.00"]),
        ("atom", ["479.00", "480.00"], ["479.00", "480.00"]),
        ("priority", ["3.00", "2.0", "2.5", "E"], ["3", "2", "2.5", "E"]),
    ],
)
def test_only_a_column_of_whole_numbers_loses_its_zeros(key, written, read):
    write(f"{key},dispatched\n" + "".join(f"{c},2025-02-03 10:00\n" for c in written), "log.csv")
    codes, names = getattr(read_log(LogFile(TableFile("log.csv"), {}), Faults()), key)
    assert [names[code] for code in codes] == read
