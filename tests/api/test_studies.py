import dataclasses
import json
import pickle
import subprocess
import sys
from decimal import Decimal
from pathlib import Path

import numpy as np
import polars as pl
import pytest
from support import DECKS, data, json_lines, line_deck, write

import hypercube_cli as hc

SCENARIOS = DECKS / "winnipeg-scenarios.yaml"


def figures(study, **options):
    return hc.solve(study, **options).to_dict()


def test_a_mapping_gives_what_its_file_gives():
    deck = line_deck(dispatch={"district_first": True}, target_minutes=1.5)
    assert figures(hc.load(deck)) == data("run", write(deck))


def test_a_mapping_may_hold_arrays_frames_and_paths():
    atoms = pl.DataFrame({"id": list("abc"), "x": [0, 1, 2], "y": 0.0, "calls": 1, "area": None})
    write("id,at\nwest,a\neast,c\n", "units.csv")
    deck = line_deck(atoms=atoms, units=Path("units.csv"), calls_per_hour=np.float32(1))
    deck["travel"]["speed_mph"] = np.array([60, 60])
    assert figures(hc.load(deck)) == figures(hc.load(line_deck()))


def test_none_and_nan_are_missing_cells_of_a_matrix():
    rows = {"a": [0, 1, 2], "c": np.array([2, 1, 0]), "unused": [None, np.nan, 1]}
    travel = {"matrix": {"destinations": list("abc"), "rows": rows}}
    by_matrix = hc.solve(hc.load(line_deck(travel=travel, queue="zero")))
    assert by_matrix.region["travel_minutes"] == pytest.approx(
        hc.solve(hc.load(line_deck(queue="zero"))).region["travel_minutes"]
    )


def test_a_mappings_faults_come_together_and_are_located_by_key():
    deck = line_deck(
        calls_per_hour=float("nan"), units=[{"id": None, "at": "d"}, {"id": 1, "at": "e"}]
    )
    with pytest.raises(hc.InputError) as raised:
        hc.load(deck | {"qeue": "zero"})
    for expected in (
        "deck['calls_per_hour']: error: calls_per_hour is blank",
        "deck['units'][0]['id']: error: id is blank",
        "deck['units'][1]['at']: error: unknown atom or site 'e'",
        "deck['qeue']: error: unknown key 'qeue'",
    ):
        assert expected in str(raised.value)


def test_a_mapping_that_holds_itself_or_a_set_is_refused():
    deck = line_deck()
    deck["labels"] = deck
    with pytest.raises(hc.InputError, match="nested deeper"):
        hc.load(deck)
    with pytest.raises(hc.InputError, match=r"deck\['title'\].*type set"):
        hc.load(line_deck(title={"a"}))


def test_a_warning_points_at_the_callers_line():
    with pytest.warns(hc.InputWarning, match="longer than") as caught:
        hc.load(line_deck(service_minutes=0.1))
    assert caught[0].filename == __file__


def test_each_listed_scenario_is_the_commands_run():
    study = hc.load(SCENARIOS)
    base, *others = json_lines("run", SCENARIOS)
    assert figures(study) == base
    assert [figures(study.with_scenario(name)) for name in study.scenarios] == others


def test_a_sweeps_runs_are_scenarios_too():
    study = hc.load(line_deck(sweep={"calls_per_hour": [0.5, 1.5]}))
    assert study.scenarios == ["calls_per_hour=0.5", "calls_per_hour=1.5"]
    assert study.with_scenario(study.scenarios[1]).calls_per_hour == 1.5


def test_a_changed_copy_equals_the_deck_edited_by_hand_and_leaves_the_original():
    study = hc.load(line_deck())
    changed = study.with_changes(calls_per_hour=0.5, remove_units=["east"])
    by_hand = line_deck(calls_per_hour=0.5, units=[{"id": "west", "at": "a"}])
    assert figures(changed) == figures(hc.load(by_hand))
    assert figures(study) == figures(hc.load(line_deck()))


def test_a_changed_copy_keeps_the_scenarios_and_they_start_from_it():
    study = hc.load(line_deck(scenarios=[{"name": "lost", "queue": "zero"}]))
    lost = hc.solve(study.with_changes(calls_per_hour=0.5).with_scenario("lost"))
    assert lost.region["saturation"] == pytest.approx(0.125 / 1.625)  # Erlang's loss formula


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"calls_per_hour": 2}, "would grow without end"),
        ({"remove_units": ["north"]}, "unknown unit 'north'"),
        ({"cals_per_hour": 1}, "Did you mean 'calls_per_hour'"),
    ],
)
def test_a_changed_copy_is_checked_even_after_pickling(changes, message):
    study = pickle.loads(pickle.dumps(hc.load(write(line_deck()))))
    with pytest.raises(hc.InputError, match=message):
        study.with_changes(**changes)


def test_a_rate_set_with_replace_carries_into_copies_and_plans():
    study = dataclasses.replace(hc.load(line_deck()), calls_per_hour=0.25)
    assert study.with_changes(queue="zero").calls_per_hour == 0.25
    assert hc.locate(study, objective="median").study.calls_per_hour == 0.25


def test_a_seed_is_the_commands_seed():
    deck = write(line_deck(solver="simulation", simulation={"days": 20}))
    study = hc.load(deck)
    assert figures(study, seed=7) == data("run --seed 7", deck) != figures(study)


def test_the_package_exports_only_its_documented_names_and_imports_nothing_heavy():
    script = (
        "import hypercube_cli, json, sys;"
        "print(json.dumps([hypercube_cli.__all__, 'numpy' in sys.modules]))"
    )
    names, loads_numpy = json.loads(subprocess.check_output([sys.executable, "-c", script]))
    guide = (DECKS.parent / "docs/python.md").read_text("utf-8")
    assert not loads_numpy
    assert [name for name in names if f"`{name}" not in guide] == []
    assert all(callable(getattr(hc, name)) for name in names)


def test_a_frames_whole_floats_match_ids_and_a_decimal_is_a_number():
    atoms = [{"id": x, "x": x, "y": 0, "calls": 1} for x in range(3)]
    units = [{"id": 1, "at": 0}, {"id": 2, "at": 2}]
    frame = pl.DataFrame(units).cast(pl.Float64)
    given = line_deck(atoms=atoms, units=frame, calls_per_hour=Decimal("0.5"))
    plain = line_deck(atoms=atoms, units=units, calls_per_hour=0.5)
    assert figures(hc.load(given)) == figures(hc.load(plain))


def test_a_pandas_frame_gives_its_named_index_and_may_not_repeat_a_column():
    pd = pytest.importorskip("pandas")
    atoms = pd.DataFrame(line_deck()["atoms"]).assign(area=pd.NaT)
    assert figures(hc.load(line_deck(atoms=atoms.set_index("id")))) == figures(hc.load(line_deck()))
    with pytest.raises(hc.InputError, match="2 columns are named 'calls'"):
        hc.load(line_deck(atoms=pd.concat([atoms, atoms[["calls"]]], axis=1)))


def test_a_scenarios_study_says_why_it_has_no_others():
    busy = hc.load(line_deck(scenarios=[{"name": "busy", "calls_per_hour": 1.5}]), scenario="busy")
    with pytest.raises(hc.InputError, match="already the scenario 'busy'"):
        busy.with_scenario("base")


@pytest.mark.parametrize("threads", [-1, 2.0])
def test_threads_take_what_the_release_took(threads):
    study = hc.load(line_deck())
    assert figures(study, threads=threads) == figures(study)
