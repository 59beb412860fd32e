import csv
import io
import json
from pathlib import Path

import click
import pytest
from support import DECKS, column, data, hypercube, json_lines, line_deck, refusal, write

from hypercube_cli.cli.main import cli

NAMES = cli.list_commands(None)
MOVED = {"calls_per_hour": 0.5, "units": [{"id": "west", "at": "a"}, {"id": "east", "at": "b"}]}


@pytest.fixture
def deck():
    write(line_deck(**MOVED), "by-hand.yaml")
    return write(
        line_deck(scenarios=[{"name": "moved", **MOVED}, {"name": "lost", "queue": "zero"}])
    )


@pytest.mark.parametrize("name", NAMES)
def test_every_option_has_help_in_a_sentence(name):
    for option in cli.get_command(None, name).params:
        if isinstance(option, click.Option) and not option.hidden:
            assert len(option.help.split()) >= 5, option.name
            assert option.help.endswith("."), option.name


@pytest.mark.parametrize(
    "command",
    ["run", "locate --objective median", "district", "relocate --busy west", "availability"],
)
def test_a_scenario_gives_what_its_own_deck_gives(command, deck):
    assert data(command, deck, "--scenario moved") == data(command, "by-hand.yaml") | {
        "scenario": "moved"
    }
    assert "Did you mean 'moved'" in refusal(command, deck, "--scenario move")


def test_check_convert_and_compare_take_a_scenario(deck):
    assert data("check --scenario moved", deck)["calls_per_hour"] == 0.5
    hypercube("convert --to cards --scenario moved --write-deck moved.cards", deck)
    assert data("compare moved.cards by-hand.yaml")["passed"]
    hypercube("run by-hand.yaml --report archive.txt")
    assert data("compare", deck, "archive.txt --scenario moved")["passed"]
    assert hypercube("compare", deck, "archive.txt --scenario base").exit_code == 1
    assert "needs a deck" in refusal("compare archive.txt archive.txt --scenario moved")


def test_calls_sets_a_scenario_against_the_log():
    log = DECKS / "dispatch-log.csv"
    hypercube("calls", log, "--write-deck town.yaml --shift night=19-7")
    night = data("run town.yaml --scenario night")
    against = data("calls", log, "--against town.yaml --scenario night")["against"]
    assert column(against, "model_workload")[:-1] == column(night["units"], "workload")
    assert "goes with --against" in refusal("calls", log, "--scenario night")


def test_run_takes_several_scenarios_and_a_summary_adds_the_base(deck):
    runs = json_lines("run --scenario lost --scenario moved", deck)
    assert column(runs, "scenario") == ["lost", "moved"]
    assert "SIDE BY SIDE" not in hypercube("run --scenario lost --scenario moved", deck).stdout
    summary = data("run --summary --scenario lost", deck)
    assert column(summary["scenarios"], "id") == ["base", "lost"]


@pytest.mark.parametrize("command", ["district deck.yaml", "locate deck.yaml", "calls log.csv"])
def test_the_report_and_the_deck_each_have_a_name(command, deck):
    write((DECKS / "dispatch-log.csv").read_bytes(), "log.csv")
    result = hypercube(command, "-f json --report report.json --write-deck plan.yaml")
    assert (result.exit_code, result.stdout) == (0, "")
    # Writing a deck from a log adds its check to the report.
    report, alone = json.loads(Path("report.json").read_text()), data(command)
    assert all(report[key] == alone[key] for key in alone.keys() - {"notes"})
    whole = write(hypercube(command, "-o -").stdout, "whole.yaml")
    assert data("run", whole) == data("run plan.yaml")
    assert "a file of its own" in refusal(command, "--report same --write-deck same")
    assert "use --report" in refusal(command, "-o one --write-deck other")


def test_a_page_named_with_output_gets_the_deck_and_a_warning(deck):
    result = hypercube("district -f html -o map.html", deck)
    assert "--report FILE" in result.stderr
    assert Path("map.html").read_text().startswith("# Made by")
    assert "--output" not in hypercube("district -f html -o plan.yaml", deck).stderr


def test_each_row_of_a_travel_fit_has_its_own_key():
    rows = [f"{miles},{1 + slope * miles},{slope}" for miles in range(1, 6) for slope in (1, 2)]
    runs = write("\n".join(["distance,minutes,slope", *rows]), "runs.csv")
    table = list(
        csv.DictReader(io.StringIO(hypercube("fit-travel -f csv --by slope", runs).stdout))
    )
    value_of = {(r["block"], r["id"], r["measure"], r["unit"]): r["value"] for r in table}
    assert len(value_of) == len(table)
    assert float(value_of["parameters", "linear/b/2", "value", ""]) == pytest.approx(2)
    assert float(value_of["parameters", "linear/b", "value", ""]) == pytest.approx(1.5)


def test_the_deck_and_the_report_never_share_standard_output(deck):
    assert "Give one a file" in refusal("district --write-deck - --report -", deck)
