import json

import pytest
from support import DECKS, column, data, hypercube, json_lines, line_deck, refusal, write

import hypercube_cli

WINNIPEG = DECKS / "winnipeg-scenarios.yaml"
WEST, EAST = {"id": "west", "at": "a"}, {"id": "east", "at": "c"}
DISTRICTS = {"west": ["a", "b"], "east": ["c"]}


def test_growth_gives_the_independently_recomputed_column():
    runs = json_lines("run", WINNIPEG)
    assert column(runs, "scenario")[:3] == ["base", "growth", "close station 2"]
    region = runs[1]["region"]
    fractions = [
        round(region[key], 5) for key in ("workload", "workload_imbalance", "interdistrict")
    ]
    assert fractions == [0.01797, 0.02394, 0.02360]
    assert [round(region[k], 3) for k in ("travel_minutes", "queued_travel_minutes")] == [
        2.012,
        2.974,
    ]
    assert runs[1]["units"][2]["travel_minutes"] == pytest.approx(2.066, abs=5e-4)
    assert column(runs[2]["districts"], "id") == ["1", "3", "4", "5"]


CURVE = {"c": 2, "d": 1, "a": 1, "b": 1}


@pytest.mark.parametrize(
    ("base", "change", "written_out"),
    [
        ({}, {"queue": "zero"}, {"queue": "zero"}),
        ({}, {"travel": {"curve": CURVE}}, {"travel": {"coordinates": "mile", "curve": CURVE}}),
        (
            {"travel": {"coordinates": "mile", "curve": CURVE | {"b": 1.01}}},
            {"travel": {"curve": {"b": 1}}},
            {"travel": {"coordinates": "mile", "curve": CURVE}},
        ),
        ({}, {"on_scene_minutes": 9}, {"service_minutes": None, "on_scene_minutes": 9}),
        ({}, {"move_units": {"east": "b"}}, {"units": [WEST, {"id": "east", "at": "b"}]}),
        ({}, {"add_units": [{"id": 3, "at": "a"}]}, {"units": [WEST, EAST, {"id": 3, "at": "a"}]}),
        (
            {"districts": DISTRICTS},
            {"change_units": [{"id": "west", "patrol": "uniform"}]},
            {"units": [{"id": "west", "patrol": "uniform"}, EAST]},
        ),
        (
            {
                "queue": "zero",
                "dispatch": {"preferences": {"a": ["east"], "b": [["east", "west"]]}},
            },
            {"remove_units": ["east"]},
            {"units": [WEST], "dispatch": None},
        ),
        (
            {"districts": DISTRICTS},
            {"reassign": {"east": ["b"]}},
            {"districts": {"west": ["a"], "east": ["b", "c"]}},
        ),
        (
            {},
            {"reassign": {"c": ["b"]}},
            {
                "districts": {"a": ["a"], "c": ["b", "c"]},
                "units": [WEST | {"district": "a"}, EAST | {"district": "c"}],
            },
        ),
    ],
)
def test_a_scenario_equals_the_deck_edited_by_hand(base, change, written_out):
    scenarios = [{"name": "x"} | change, {"name": "nothing"}]
    first, changed, last = json_lines("run", write(line_deck(**base, scenarios=scenarios)))
    assert changed | {"scenario": None} == data("run", write(line_deck(**base | written_out)))
    assert last | {"scenario": "base"} == first


def test_a_sweep_runs_the_product_and_reaches_the_end_of_its_range():
    sweep = {"calls_per_hour": {"from": 0.1, "to": 0.3, "step": 0.1}, "units.east.at": ["b", "c"]}
    runs = json_lines("run", write(line_deck(sweep=sweep)))
    assert [run["region"]["calls_per_hour"] for run in runs] == [1, 0.1, 0.1, 0.2, 0.2, 0.3, 0.3]
    assert runs[5]["scenario"] == "calls_per_hour=0.3, units.east.at=b"
    assert json_lines("run -", input=hypercube("convert deck.yaml --to yaml").stdout) == runs
    assert "no card holds sweep" in refusal("convert deck.yaml --to cards")


def test_a_failed_scenario_loses_no_other():
    deck = write(line_deck(sweep={"calls_per_hour": [0.5, 5, 1.5]}))
    result = hypercube("run --summary -f json", deck)
    assert result.exit_code == 2
    assert "In scenario 'calls_per_hour=5'" in result.stderr
    rows = json.loads(result.stdout)["scenarios"]
    assert column(rows, "failed") == [False, False, True, False]
    assert column(rows, "workload_change") == pytest.approx([0, -0.25, None, 0.25])
    assert "calls_per_hour=5" in refusal("check", deck)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"scenarios": [{"name": "x", "remove_units": ["wets"]}]}, "Did you mean 'west'?"),
        ({"scenarios": [{"name": "x", "remove_units": ["west", "east"]}]}, "no unit is left"),
        ({"scenarios": [{"name": "x", "reassign": {"a": ["d"]}}]}, "unknown atom 'd'"),
        ({"scenarios": [{"name": "x"}, {"name": "x"}]}, "duplicate scenario 'x'"),
        ({"sweep": {"travel.curve.b": [1]}}, "the curve is not complete"),
        (
            {"units": [WEST | {"service_minutes": 9}], "sweep": {"service_minutes": [5]}},
            "changes nothing",
        ),
        ({"sweep": {"dispatch.polcy": ["SCM"]}}, "Did you mean 'policy'?"),
        (
            {"sweep": {"calls_per_hour": {"from": 1, "to": 2, "step": 1e-8}}},
            "the limit is 1,000,000",
        ),
    ],
)
def test_faulty_scenarios_are_named(keys, message):
    assert message in refusal("check", write(line_deck(**keys)))


def test_the_report_ends_with_the_summary_and_still_compares():
    text = hypercube("run", WINNIPEG).stdout
    assert text.endswith(hypercube("run --summary", WINNIPEG).stdout)
    outcome = data("compare", WINNIPEG, "-", input=text)
    assert (outcome["runs"], outcome["passed"]) == (4, True)


def test_python_can_load_a_scenario():
    assert hypercube_cli.load(WINNIPEG, scenario="growth").calls_per_hour == 0.33


def test_a_scenario_may_edit_a_table_of_its_own():
    write("id,at\np,a\nq,b\nr,c\n", "fleet.csv")
    deck = write(line_deck(scenarios=[{"name": "x", "units": "fleet.csv", "remove_units": ["q"]}]))
    assert column(json_lines("run", deck)[1]["units"], "id") == ["p", "r"]
    assert "cannot be written in" in refusal("convert --to yaml", deck)


def test_a_stacked_run_fails_alone():
    runs = [write(line_deck(calls_per_hour=rate)).read_text() for rate in (1, 9, 1.5)]
    result = hypercube("run -f json -", input="---\n".join(runs))
    assert (result.exit_code, len(result.stdout.splitlines())) == (2, 2)
