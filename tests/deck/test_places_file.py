"""Call types whose `places` are in a table."""

from pathlib import Path

import openpyxl
import pytest
import yaml
from support import data, hypercube, line_deck, refusal, write

import hypercube_cli

TABLE = "id,fire,007\na,3,0\nb,1,0\nc,0,2\n"
WEIGHTS = {"fire": {"a": 3, "b": 1, "c": 0}, "007": {"a": 0, "b": 0, "c": 2}}


def types(file="places.csv"):
    return [{"name": name, "share": 1, "places": file or own} for name, own in WEIGHTS.items()]


def deck_with(table=TABLE, **changes):
    write(table, "places.csv")
    return write(line_deck(**(changes or {"call_types": types()})))


def rates(*args):
    return [atom["calls_per_hour"] for atom in data("run", *args)["atoms"]]


@pytest.mark.parametrize(
    "table", [TABLE, "007;Atom;note;fire\n0,5;c;east;0\n0;a;;1,5\n0;b;;0,5\n"], ids=["plain", "own"]
)
def test_each_type_takes_the_column_of_its_name(table):
    assert rates(deck_with(table)) == pytest.approx([3 / 8, 1 / 8, 1 / 2])


def test_an_atom_without_a_row_has_no_calls():
    assert rates(deck_with("id,fire,007\na,1,0\nc,0,1\n")) == pytest.approx([0.5, 0, 0.5])


def test_the_file_is_found_beside_the_deck():
    Path("town").mkdir()
    write(TABLE, "town/places.csv")
    deck = write(line_deck(call_types=types()), "town/deck.yaml")
    assert rates(deck) == pytest.approx([3 / 8, 1 / 8, 1 / 2])


def test_the_simulators_own_types_may_name_a_file():
    def simulated(file):
        deck = deck_with(solver="simulation", simulation={"call_types": types(file)})
        return data("run", deck)["units"]

    assert simulated("places.csv") == simulated(None)


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("id,fires,007\na,1,1\n", "places.csv has no column for the call type 'fire'"),
        ("id,fire,7\na,1,1\n", "Did you mean '7'?"),
        ("id,fire,fire,007\na,1,1,1\n", "places.csv:1: error: more than one column is headed"),
        ("zone,fire,007\na,1,1\n", "places.csv:1: error: no column holds the atoms"),
        ("id,fire,007\n", "places.csv:1: error: there are no rows"),
        ("id,fire,007\na,1,1\nz,1,1\n", "places.csv:3, column 'id': error: unknown atom 'z'"),
        ("id,fire,007\na,1,1\na,1,1\n", "duplicate atom 'a': on line 2 and again on line 3"),
        ("id,fire,007\na,1,1\n,1,1\n", "places.csv:3, column 'id': error: the atom is blank"),
        ("id,fire,007\na,1,1\nb,,1\n", "places.csv:3, column 'fire': error: the weight is blank"),
        ("id,fire,007\na,-1,1\n", "places.csv:2, column 'fire': error: the weight is '-1'"),
        ("id;fire;007\na;1,234;1\n", "Write it as 1234 or 1.2340."),
        ("id,fire,007\na,0,1\n", "these places have no calls"),
    ],
)
def test_a_fault_in_the_table_is_named_once_where_it_is(table, message):
    errors = refusal("run", deck_with(table))
    assert message in errors
    assert errors.count("error:") == 1


def test_a_missing_file_is_shown_in_the_deck():
    errors = refusal("run", write(line_deck(call_types=types("lost.csv"))))
    assert errors.startswith("deck.yaml:")
    assert "lost.csv" in errors


def test_a_workbook_of_several_sheets_gets_a_cure_that_places_can_take():
    book = openpyxl.Workbook()
    for sheet in (book.active, book.create_sheet()):
        sheet.append(["id", "fire", "007"])
    book.save("places.xlsx")
    assert "only that sheet" in refusal("run", write(line_deck(call_types=types("places.xlsx"))))


def with_scenario(table=TABLE):
    return deck_with(table, scenarios=[{"name": "typed", "call_types": types()}])


def test_a_scenario_may_name_the_file():
    assert rates(with_scenario(), "--scenario typed") == pytest.approx([3 / 8, 1 / 8, 1 / 2])


def test_a_scenarios_faulty_file_is_refused_each_time():
    study = hypercube_cli.load(with_scenario("id,other\na,1\n"))
    for _ in range(2):
        with pytest.raises(hypercube_cli.InputError, match="no column for the call type"):
            study.with_scenario("typed")


@pytest.mark.parametrize(
    "command", ["convert --to yaml", "locate --units 2 --objective median --write-deck -"]
)
def test_a_deck_that_is_written_holds_the_weights(command):
    written = yaml.safe_load(hypercube(command, deck_with()).stdout)
    assert {row["name"]: row["places"] for row in written["call_types"]} == WEIGHTS


def test_convert_writes_in_a_scenarios_weights():
    (scenario,) = yaml.safe_load(hypercube("convert --to yaml", with_scenario()).stdout)[
        "scenarios"
    ]
    assert {row["name"]: row["places"] for row in scenario["call_types"]} == WEIGHTS


def test_no_output_replaces_the_file_though_only_a_scenario_names_it():
    write(TABLE, "weights")
    deck = write(line_deck(scenarios=[{"name": "typed", "call_types": types("weights")}]))
    assert "would overwrite an input" in refusal("run", deck, "--scenario base -o weights")
    assert Path("weights").read_text() == TABLE
