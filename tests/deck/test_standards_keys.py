"""A deck's `standards` and `crew`."""

import json
from pathlib import Path

import pytest
from support import data, hypercube, line_deck, load, refusal, write

import hypercube_cli

LINES = [{"id": "force", "people": 7, "minutes": 8}]
FILE = {"title": "Ours", "standards": LINES, "crews": {"ladder": 5}}
ENGINES = [{"id": id, "at": at, "kind": "engine"} for id, at in zip("PQR", "aac", strict=True)]


def crews(study):
    return {unit.id: unit.crew for unit in study.units}


def test_a_units_crew_comes_before_its_kinds_in_every_scenario():
    change = {
        "name": "more",
        "kinds": {"engine": {"crew": 5}},
        "change_units": [{"id": "Q", "crew": 0}],
        "add_units": [{"id": "S", "at": "b", "kind": "engine"}, {"id": "T", "at": "b"}],
    }
    units = [ENGINES[0] | {"crew": 2.5}, *ENGINES[1:]]
    study = load(line_deck(units=units, kinds={"engine": {"crew": 4}}, scenarios=[change]))
    assert crews(study) == {"P": 2.5, "Q": 4, "R": 4}
    assert crews(study.with_scenario("more")) == {"P": 2.5, "Q": 0, "R": 5, "S": 5, "T": None}


@pytest.mark.parametrize("command", ["run", "sites", "availability"])
def test_the_keys_change_no_other_report_and_earn_no_warning(command):
    plain = hypercube(command, write(line_deck()))
    gained = hypercube(command, write(line_deck(kinds={"unit": {"crew": 4}}, standards=LINES)))
    assert (gained.exit_code, gained.stdout, gained.stderr) == (0, plain.stdout, "")


def test_a_scenario_that_only_the_standard_can_see_is_not_called_idle():
    scenarios = [
        {"name": "nearest", "simulation": {"closest": True}},
        {"name": "quint", "change_units": [{"id": "P", "kind": "ladder", "crew": 5}]},
    ]
    deck = line_deck(units=ENGINES, standards=LINES, scenarios=scenarios)
    assert "no effect" not in hypercube("check", write(deck)).stderr


def test_crews_come_from_a_table_or_a_layer():
    write("id,at,Crew\nP,a,3\nQ,c,\n", "units.csv")
    assert crews(load(line_deck(units="units.csv"))) == {"P": 3, "Q": None}
    rows = [{"id": "P", "at": "a", "crew": 3}, {"id": "Q", "at": "c", "crew": 4}]
    features = [{"type": "Feature", "geometry": None, "properties": row} for row in rows]
    write(json.dumps({"type": "FeatureCollection", "features": features}), "units.geojson")
    assert crews(load(line_deck(units="units.geojson"))) == {"P": 3, "Q": 4}


def test_a_column_of_watches_stops_only_a_deck_with_a_standard():
    write("id,at,crew\nP,a,Red\nQ,c,Blue\n", "units.csv")
    result = hypercube("run", write(line_deck(units="units.csv")))
    assert (result.exit_code, "`crew` holds more than numbers" in result.stderr) == (0, True)
    assert "units.csv:2" in refusal("run", write(line_deck(units="units.csv", standards=LINES)))


def test_a_standards_file_is_found_beside_the_deck_guarded_and_written_in():
    Path("city").mkdir()
    write(FILE, "city/ours.yaml")
    deck = write(line_deck(standards="ours.yaml"), "city/deck.yaml")
    standard = hypercube_cli.load(deck).standard
    assert (standard.title, standard.crews, standard.lines[0].people) == ("Ours", {"ladder": 5}, 7)
    assert "ours.yaml" in refusal("run -o city/ours.yaml", deck)
    assert load(hypercube("convert --to yaml", deck).stdout).standard == standard


def test_a_deck_may_name_a_bundled_example():
    standard = load(line_deck(standards="netherlands")).standard
    assert (standard.is_example, standard.lines[0].minutes) == (True, 15)


@pytest.mark.parametrize(
    ("standards", "words"),
    [
        ("absent.yaml", "there is no file"),
        ("faulty.yaml", "faulty.yaml:1"),
        ([{"id": "first"}], "this line has no limit"),
        ([], "standards"),
        ({"title": "Ours"}, "standards"),
    ],
)
def test_a_faulty_standard_is_refused_where_it_stands(standards, words):
    write("- {id: first, minutes: soon}\n", "faulty.yaml")
    assert words in refusal("check", write(line_deck(standards=standards)))


def test_cards_hold_a_crew_and_refuse_a_standard():
    deck = line_deck(units=[unit | {"crew": 3} for unit in ENGINES])
    cards = hypercube("convert --to cards", write(deck)).stdout
    assert crews(load(cards)) == dict.fromkeys("PQR", 3)
    assert "no card holds standards" in refusal(
        "convert --to cards", write(deck | {"standards": LINES})
    )


@pytest.mark.parametrize(("kinds", "usual"), [(None, 4), ({"engine": {"crew": 6}}, 6)])
def test_a_plan_keeps_the_standard_and_gives_a_new_unit_the_usual_crew(kinds, usual):
    Path("plans").mkdir()
    write(FILE, "ours.yaml")
    units = [unit | {"crew": crew} for unit, crew in zip(ENGINES, (2, 4, 4), strict=True)]
    today = load(line_deck(units=units, kinds=kinds, standards="ours.yaml"))
    data("locate deck.yaml --objective median --units 4 --write-deck plans/plan.yaml")
    plan = hypercube_cli.load("plans/plan.yaml")
    assert crews(plan) == {"P": 2, "Q": 4, "R": 4, "new-1": usual}
    assert plan.standard == today.standard
