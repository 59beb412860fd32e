"""Planning for one of several fleets, with scatter, hospitals and hours of duty."""

import json
from itertools import combinations_with_replacement, product

import numpy as np
import pytest
from support import hypercube, write

import hypercube_cli as hc

# On a line, at a mile a minute.
X = {"a": 0, "b": 2, "c": 3, "d": 6, "e": 8, "f": 11}
PATIENTS = {"a": 3, "c": 1, "d": 2, "e": 1, "f": 3}
MEDICAL = {
    "name": "medical",
    "share": 3,
    "needs": {"engine": 1, "medic": 1},
    "places": PATIENTS,
    "on_scene": {"minutes": 20},
    "on_scene_by_kind": {"engine": {"minutes": 10}},
    "transport": {"kind": "medic", "share": 0.5, "handover": {"minutes": 12}},
}
FIRE = {"name": "fire", "share": 1, "needs": {"engine": 2}, "on_scene": {"minutes": 15}}
TOWN = {
    "calls_per_hour": 1.6,
    "target_minutes": 7,
    "call_handling_minutes": 1,
    "turnout_minutes": 1.5,
    "scatter": {"travel": {"cv": 0.4}, "turnout": {"cv": 0.5}},
    "kinds": {"medic": {"speed_factor": 0.8, "turnout_minutes": 0.5}},
    "travel": {"coordinates": "mile", "speed_mph": 60},
    "atoms": [{"id": id, "x": x, "y": 0, "calls": 1} for id, x in X.items()],
    "hospitals": ["a"],
    "call_types": [MEDICAL, FIRE],
    "units": [
        {"id": "E1", "kind": "engine", "at": "a"},
        {"id": "M1", "kind": "medic", "at": "b"},
        {"id": "E2", "kind": "engine", "at": "d"},
        {"id": "M2", "kind": "medic", "at": "c"},
        {"id": "E3", "kind": "engine", "at": "f"},
        {"id": "M3", "kind": "medic", "at": "e"},
    ],
}
WEIGHTS = np.array([PATIENTS.get(id, 0) for id in X]) / 10
MEDIC_MINUTES = abs(np.subtract.outer(list(X.values()), list(X.values()))) / 0.8
NIGHTS_OFF = [2] * 8 + [3] * 16
VARIANTS = {
    "plain": {},
    "shifts": {"shifts": [{"units": ["M1", "E2"], "hours": "8-20"}], "by_hour": [1] * 8 + [2] * 16},
    "numbers by kind": {"kinds": {"medic": {"on_duty": NIGHTS_OFF}}},
    "numbers for all": {"on_duty": [4] * 8 + [6] * 16},
    "district first": {
        "dispatch": {"district_first": True, "preferences": {"c": ["E3", "M3"]}},
        "districts": {"E1": [*"abcd"], "E2": ["e"], "E3": ["f"]}
        | {"M1": [*"ab"], "M2": [*"cd"], "M3": [*"ef"]},
    },
    "a class for fires": {
        "priorities": [{"name": "hot", "share": 0.5}, {"name": "cold", "share": 0.5}],
        "call_types": [MEDICAL | {"priority": "cold"}, FIRE | {"priority": "hot"}],
    },
    "own timing": {
        "kinds": {},
        "units": [unit | {"turnout_minutes": 3, "speed_factor": 0.7} for unit in TOWN["units"]],
    },
}


def report(*arguments):
    result = hypercube(*arguments, "-f json")
    assert result.exit_code == 0, result.stderr
    return json.loads(result.stdout)


def kinds_of(path):
    found = report("run --solver exact", path)
    return {row["id"]: row for row in found.get("runs", [found])[0]["kinds"]}


def sampled_chances():
    """[atom, station], for a free medic."""
    rng = np.random.default_rng(1)
    trip, turnout = (
        rng.lognormal(-np.log1p(cv**2) / 2, np.log1p(cv**2) ** 0.5, 200_000) for cv in (0.4, 0.5)
    )
    return (1 + 0.5 * turnout + MEDIC_MINUTES[..., None] * trip <= 7).mean(axis=2)


@pytest.mark.parametrize(("objective", "busy"), [("max-cover", 0), ("expected-cover", 0.4)])
def test_smooth_coverage_is_the_best_of_every_plan_by_direct_sampling(objective, busy):
    chances, gains = sampled_chances(), (1 - busy) * busy ** np.arange(2)
    best = max(
        WEIGHTS @ -np.sort(-chances[:, list(plan)]) @ gains
        for plan in combinations_with_replacement(range(len(X)), 2)
    )
    given = f"--busy {busy}" if busy else ""
    found = report(f"locate --kind medic --units 2 --objective {objective} {given}", write(TOWN))
    assert found["value"] == pytest.approx(best, abs=0.002)
    assert found["optimal"]


def test_the_search_finds_the_best_posting_of_units_with_unlike_turnout():
    def deck(first, second):
        medics = [
            {"id": "M1", "kind": "medic", "at": first, "turnout_minutes": 3},
            {"id": "M2", "kind": "medic", "at": second},
        ]
        return write(TOWN | {"units": [*medics, *TOWN["units"][::2]]})

    best = max(kinds_of(deck(*pair))["medic"]["within_target"] for pair in product("ade", "ade"))
    found = report("locate --kind medic --measure coverage --candidates a,d,e", deck("a", "a"))
    assert found["value"] == pytest.approx(best, abs=1e-3)


@pytest.mark.parametrize("variant", VARIANTS)
@pytest.mark.parametrize(
    "command",
    ["locate --objective median --units 4", "locate --objective max-cover --units 2", "district"],
)
def test_a_written_plan_runs_to_its_figures_and_leaves_the_other_fleet(command, variant):
    path = write(TOWN | VARIANTS[variant])
    found = report(command, "--kind medic --write-deck plan.yaml", path)
    before, after = kinds_of(path), kinds_of("plan.yaml")
    assert after["engine"] == pytest.approx(before["engine"])
    for side, kinds in (("before", before), ("after", after)):
        for key in ("within_target", "response_p90_minutes"):
            assert found[side][key] == pytest.approx(kinds["medic"][key], rel=1e-3), side


def test_units_added_to_two_fleets_in_turn_have_different_names():
    adding = "locate --objective median --units 4"
    report(adding, "--kind medic --write-deck one.yaml", write(TOWN))
    found = report(adding, "--kind engine --write-deck two.yaml one.yaml")
    assert found["units"][-1]["id"] == "new-2"


@pytest.mark.parametrize("command", ["locate", "district", "availability"])
def test_separate_fleets_need_a_kind(command):
    result = hypercube(command, write(TOWN))
    assert result.exit_code == 2
    assert "Choose one with --kind" in result.stderr


def test_kinds_that_share_their_calls_are_not_districted_apart():
    shared = TOWN | {"call_types": [FIRE | {"needs": 1}]}
    assert "districted together" in hypercube("district --kind medic", write(shared)).stderr


def test_busy_units_follow_littles_law_through_the_whole_ambulance_cycle():
    trip = WEIGHTS @ MEDIC_MINUTES[:, [1, 2, 4]].min(axis=1)
    minutes = trip + 20 + 0.5 * (WEIGHTS @ MEDIC_MINUTES[:, 0] + 12)
    found = hc.availability(write(TOWN), kind="medic", units=3).to_dict()
    assert found["fleets"][0]["workload"] == pytest.approx(1.2 * minutes / 60 / 3)


def test_sites_weighs_each_kind_by_its_own_calls():
    rows = report("sites --due 1", write(TOWN))["summary"]
    [medic] = [row for row in rows if row["kind"] == "medic"]
    assert medic["calls_per_hour"] == pytest.approx(1.2)
    nearest = MEDIC_MINUTES[:, [1, 2, 4]].min(axis=1)
    assert medic["weighted_minutes"] == pytest.approx(WEIGHTS @ nearest)


def test_relocation_equals_that_of_the_kind_in_a_deck_of_its_own():
    alone = {
        "calls_per_hour": 1.2,
        "service_minutes": 20,
        "travel": {"coordinates": "mile", "speed_mph": 48},
        "atoms": [atom | {"calls": PATIENTS.get(atom["id"], 0)} for atom in TOWN["atoms"]],
        "units": TOWN["units"][1::2],
    }
    ours, theirs = (report("relocate --busy M1,M2", write(deck)) for deck in (TOWN, alone))
    assert ours["moves"] == [pytest.approx(move) for move in theirs["moves"]]
    for key in ("cost_minutes", "no_move_cost_minutes"):
        assert ours[key] == pytest.approx(theirs[key])
