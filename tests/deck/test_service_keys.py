"""Kinds, scatter, hours and hospitals in a deck: faults, warnings, scenarios and other forms."""

import json
import re

import jsonschema
import pytest
from support import data, hypercube, line_deck, load, refusal, write

from hypercube_cli.deck.load import load_runs
from hypercube_cli.model.periods import on_duty

UNITS = [
    {"id": "E", "at": "a", "kind": "engine"},
    {"id": "M1", "at": "a", "kind": "medic"},
    {"id": "M2", "at": "c", "kind": "medic"},
]
DAY = [1] * 8 + [2] * 16
LOGNORMAL = {"distribution": "lognormal", "minutes": 20, "cv": 0.5}
MATRIX = {"destinations": list("abc"), "rows": {"a": [0, 1, 2], "c": [2, 1, 0]}}
ONE_WAY = [
    {"from": "a", "to": "b", "minutes": 1},
    {"from": "b", "to": "c", "minutes": 1},
    {"from": "c", "to": "H", "minutes": 1, "oneway": True},
]


def medical(**keys):
    call = {
        "name": "medical",
        "share": 1,
        "needs": {"engine": 1, "medic": 1},
        "on_scene": {"minutes": 10},
        "transport": {"kind": "medic", "handover": LOGNORMAL},
    }
    return {"call_types": [{k: v for k, v in (call | keys).items() if v is not None}]}


def service(**keys):
    base = {"service_minutes": None, "units": UNITS, "hospitals": ["a", "c"], **medical()}
    return line_deck(**base | keys)


def medics(**keys):
    return {"kinds": {"medic": keys}}


def changed(deck, **change):
    [run] = load_runs(str(write(deck | {"scenarios": [{"name": "new", **change}]})))
    return run.only("new")


FAULTS = [
    ({"scatter": {"travel": {"cv": -1}}}, "cv is '-1'", "cv"),
    ({"kinds": {"medik": {}}}, "Did you mean 'medic'", "medik"),
    (medical(needs={"ladder": 1, "medic": 1}), "unknown kind of unit 'ladder'", "ladder"),
    (medical(on_scene={"cv": 1}), "only lognormal takes cv", "cv"),
    (medical(on_scene_by_kind={"boat": {"minutes": 1}}), "needs no 'boat'", "boat"),
    (medical(on_scene_by_kind={"medic": {}}), "has no mean", "medic"),
    (medical(priority="hot"), "unknown priority", "hot"),
    (medical(places={"z": 1}), "unknown atom", "z"),
    (medical(needs={"engine": 1}), "needs no 'medic'", "kind"),
    (medical(transport={}), "does not say which", "transport"),
    (medical(transport={"kind": "medic", "to": ["b"]}), "unknown hospital 'b'", "b"),
    (medical(on_scene=None) | {"service_minutes": 30}, "count twice", "transport"),
    (medical(needs={}, on_scene=None, transport=None), "no service time", "units"),
    ({"hospitals": None}, "no hospital", "transport"),
    ({"hospitals": ["z"]}, "unknown hospital 'z'", "z"),
    ({"hospitals": ["a", {"id": "a"}]}, "duplicate hospital", "id"),
    (
        {"hospitals": ["a", {"id": "b", "share": 0.6}, {"id": "c", "share": 0.6}]},
        "add up to 1.2",
        "hospitals",
    ),
    ({"hospitals": ["b"], "travel": {"matrix": MATRIX}}, "from the hospital 'b' to a", "b"),
    (
        {"hospitals": ["H"], "sites": [{"id": "H"}], "travel": {"network": {"edges": ONE_WAY}}},
        "one-way streets",
        "H",
    ),
    ({"by_hour": [0] * 24}, "has no calls", "by_hour"),
    ({"by_hour": DAY, "simulation": {"by_hour": DAY[::-1]}}, "given both", "by_hour"),
    ({"shifts": [{"units": ["M3"], "hours": "8-20"}]}, "unknown unit 'M3'", "M3"),
    ({"shifts": [{"units": ["M2"], "hours": "noon"}]}, "Write it as 23-7", "noon"),
    ({"shifts": [{"units": ["E"], "hours": "0-20"}]}, "at Mon 20:00 there are calls", "shifts"),
    ({"other_work": {"minutes": 5}}, "one of share and per_hour", "other_work"),
    (medics(other_work={"minutes": 5}), "one of share and per_hour", "other_work"),
    ({"on_duty": [3] * 25}, "has 25 numbers", "on_duty"),
    (medics(on_duty=[3] * 24), "covers 2 units", "on_duty"),
    (medics(on_duty=[0] + [2] * 23), "no unit of the kind 'medic' is on duty", "on_duty"),
    (medics(on_duty=DAY) | {"shifts": [{"units": ["M2"], "hours": "8-20"}]}, "has a shift", "M2"),
    ({"priorities": [{"name": "cold", "share": 1, "reserve": 1}]}, "would never get", "reserve"),
]


@pytest.mark.parametrize(("keys", "words", "on_the_line"), FAULTS)
def test_a_fault_is_shown_on_its_line(keys, words, on_the_line):
    path = write(service(**keys))
    message = refusal("check", path)
    assert words in message
    line = int(re.search(r"deck\.yaml:(\d+):\d+: error", message)[1])
    assert on_the_line in path.read_text().splitlines()[line - 1]


def test_an_hour_without_calls_needs_no_unit():
    deck = service(by_hour=[0] + [1] * 23, **medics(on_duty=[0] + [2] * 23))
    assert hypercube("check", write(deck)).exit_code == 0


def test_the_simulator_combines_shared_hours_with_its_own_weekdays():
    deck = service(by_hour=DAY, simulation={"by_weekday": [1, 3, 1, 1, 1, 1, 1]})
    profile = load(deck).simulation.week_profile
    assert [profile[hour] for hour in (0, 8, 24, 32)] == [1, 2, 3, 6]


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"scatter": {"turnout": {"cv": 1}}}, "scatter.turnout has no effect"),
        ({"scatter": {"call_handling": {"cv": 1}}}, "scatter.call_handling has no effect"),
        (medics(scatter={"turnout": {"cv": 1}}), "kinds.medic.scatter.turnout has no effect"),
        (medical(transport=None), "hospitals has no effect"),
        ({"on_scene_minutes": 50}, "on_scene_minutes has no effect"),
        (medical(needs={"medic": 1}), "'E' is never sent"),
        (medics(on_duty=[1] * 24), "these never work: M2"),
        (
            {
                "turnout_minutes": 1,
                "kinds": {k: {"turnout_minutes": 2} for k in ("engine", "medic")},
            },
            "turnout_minutes has no effect",
        ),
    ],
)
def test_a_key_with_no_effect_gets_one_warning(keys, words):
    [run] = load_runs(str(write(service(**keys))))
    [warning] = run.warnings
    assert words in warning


def test_changing_a_kind_is_not_called_idle_under_an_analytic_solver():
    assert changed(service(), change_units=[{"id": "M2", "kind": "engine"}]).warnings == ()


SCATTER = {"travel": {"minutes": 0.5, "cv": 0.3}, "turnout": {"cv": 0.4}}
TIMED = {"turnout_minutes": 1, "scatter": SCATTER}
SLOW = LOGNORMAL | {"minutes": 45}


def carried(**keys):
    return medical(transport={"kind": "medic", "handover": LOGNORMAL} | keys)


@pytest.mark.parametrize(
    ("base", "change", "written_out"),
    [
        (
            TIMED,
            {"scatter": {"travel": {"cv": 0.6}}},
            {"scatter": SCATTER | {"travel": {"minutes": 0.5, "cv": 0.6}}},
        ),
        (
            {"kinds": {"engine": {"speed_factor": 2}, "medic": TIMED}},
            medics(turnout_minutes=3),
            {"kinds": {"engine": {"speed_factor": 2}, "medic": TIMED | {"turnout_minutes": 3}}},
        ),
        (
            medics(other_work={"per_hour": 1, "minutes": 5}),
            medics(other_work={"share": 0.2}),
            medics(other_work={"share": 0.2, "minutes": 5}),
        ),
        (
            {"shifts": [{"units": ["M2"], "hours": "8-20"}]},
            {"remove_units": ["M2"]},
            {"shifts": None, "units": UNITS[:2]},
        ),
        ({}, {"remove_hospitals": ["a"]}, {"hospitals": ["c"]}),
        (carried(to=["a", "c"]), {"hospitals": ["b", "c"]}, {"hospitals": ["c"], **carried()}),
        (carried(to=["a"]), {"remove_hospitals": ["a"]}, {"hospitals": ["c"], **carried()}),
        ({}, {"handover_minutes": 45}, carried(handover=SLOW)),
        (
            {"hospitals": ["a", {"id": "c", "handover": LOGNORMAL}]},
            {"handover_minutes": 45},
            {"hospitals": ["a", "c"], **carried(handover=SLOW)},
        ),
        ({}, {"handover_minutes": {"c": 45}}, {"hospitals": ["a", {"id": "c", "handover": SLOW}]}),
    ],
)
def test_a_scenario_equals_the_deck_written_out(base, change, written_out):
    deck = service(**base, scenarios=[{"name": "new", **change}])
    ours = data("run --scenario new", write(deck))
    theirs = data("run", write(service(**base | written_out)))
    assert ours["kinds"] == [pytest.approx(row) for row in theirs["kinds"]]


def hours_a_day(run):
    hours = on_duty(run.study)[:24].sum(axis=0).tolist()
    return {unit.id: count for unit, count in zip(run.study.units, hours, strict=True)}


def test_under_numbers_on_duty_the_other_units_keep_their_hours():
    deck, new = service(**medics(on_duty=DAY)), {"id": "M3", "at": "b", "kind": "medic"}
    assert hours_a_day(changed(deck, remove_units=["M2"])) == {"E": 24, "M1": 24}
    swapped = changed(deck, remove_units=["M1"], add_units=[new])
    assert hours_a_day(swapped) == {"E": 24, "M2": 16, "M3": 24}
    own_numbers = changed(deck, add_units=[new], **medics(on_duty=[2] * 20 + [3] * 4))
    assert hours_a_day(own_numbers) == {"E": 24, "M1": 24, "M2": 24, "M3": 4}


def test_closing_the_only_hospital_for_some_patients_is_warned_of():
    [warning] = changed(service(**carried(to=["a"])), remove_hospitals=["a"]).warnings
    assert "they go to any other" in warning


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"remove_hospitals": ["b"]}, "unknown hospital 'b'"),
        ({"remove_hospitals": ["a", "c"]}, "no hospital is left"),
        ({"handover_minutes": {"b": 5}}, "unknown hospital 'b'"),
        ({"other_work": {"share": 0.1}}, "other_work has no minutes"),
    ],
)
def test_a_bad_change_is_refused(change, words):
    deck = service(scenarios=[{"name": "new", **change}])
    assert words in refusal("run --scenario new", write(deck))


def test_a_sweep_reaches_hospitals_and_nested_keys():
    sweep = {
        "remove_hospitals": ["a", "c"],
        "handover_minutes": [30],
        "kinds.medic.scatter.travel.cv": [0.7],
    }
    [base] = load_runs(str(write(service(sweep=sweep, **medics(speed_factor=2)))))
    studies = [base.with_scenario(scenario).study for scenario in base.scenarios()]
    assert [[hospital.place for hospital in study.hospitals] for study in studies] == [[2], [0]]
    medic, [call] = studies[0].units[1], studies[0].call_types
    assert (medic.travel_scatter.cv, medic.speed_factor) == (0.7, 2)
    assert call.transport.handover.minutes == 30


def test_cards_hold_handling_scatter_and_hours():
    deck = line_deck(
        **TIMED,
        calls_per_hour=0.5,
        call_handling_minutes=2,
        by_hour=DAY,
        by_weekday=[1, 1, 1, 1, 1, 2, 0],
        on_duty=DAY,
        priorities=[{"name": "all", "share": 1, "speed_factor": 0.8, "reserve": 1}],
        units=[{"id": "A", "at": "a", "turnout_minutes": 0, "speed_factor": 2}, UNITS[2]],
    )
    deck["scatter"] = SCATTER | {"call_handling": {"minutes": 1}}
    cards = write(hypercube("convert --to cards", write(deck)).stdout, "deck.cards")
    assert data("run", cards) == data("run deck.yaml")


def test_what_no_card_holds_is_refused_by_name():
    message = refusal("convert --to cards", write(service(**medics(speed_factor=2))))
    assert set(re.findall(r"no card holds (\w+)", message)) == {"call_types", "hospitals", "kinds"}


def test_written_yaml_gives_the_same_figures_and_fits_the_json_schema():
    scenarios = [{"name": "new", "remove_hospitals": ["a"], "handover_minutes": {"c": 30}}]
    deck = service(**TIMED, **medics(on_duty=DAY), scenarios=scenarios)
    jsonschema.validate(deck, json.loads(hypercube("schema").stdout))
    write(hypercube("convert --to yaml", write(deck)).stdout, "whole.yaml")
    write(hypercube("convert --to yaml --scenario new deck.yaml").stdout, "new.yaml")
    assert data("run --summary whole.yaml") == data("run --summary deck.yaml")
    assert data("run new.yaml")["periods"] == data("run --scenario new deck.yaml")["periods"]
