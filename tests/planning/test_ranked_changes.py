"""Ranked lists against `run` on the same changes as scenarios."""

import json

import pytest
from support import city, column, data, hypercube, json_lines, line_deck, refusal, write

import hypercube_cli
from hypercube_cli.planning.locate.ranked import rank, screen

XY = {"a": (0, 0), "b": (2, 0.5), "c": (3.5, 2), "d": (5, 0), "e": (7.5, 1), "f": (1, 3)}
HOMES = {"A": "a", "B": "b", "B2": "b", "E": "e"}
TOWN = {
    "calls_per_hour": 1.5,
    "service_minutes": 30,
    "target_minutes": 5,
    "travel": {"coordinates": "mile", "speed_mph": 30},
    "atoms": [{"id": id, "x": x, "y": y, "calls": 1 + x} for id, (x, y) in XY.items()],
    "units": [{"id": id, "at": at} for id, at in HOMES.items()],
}
DISTRICTS = {"in a": ["a", "f"], "in b": ["b", "c", "d"], "in e": ["e"]}
RULED = TOWN | {
    "districts": DISTRICTS,
    "units": [{"id": id, "at": at, "district": f"in {at}"} for id, at in HOMES.items()],
    "dispatch": {"district_first": True, "preferences": {"d": ["A", "E"]}},
}


def ranking(deck, options):
    return data("locate", write(deck), options)["ranking"]


def scenario_of(row, deck):
    if row["at"] is None:
        return {"remove_units": row["unit_ids"]}
    if row["from"] is not None:
        return {"move_units": dict.fromkeys(row["unit_ids"], row["at"])}
    homes = [id for id, atoms in deck["districts"].items() if row["at"] in atoms]
    return {"add_units": [{"id": "N", "at": row["at"], "district": homes[0]}]}


def district_means(run, districts, key):
    atoms = {atom["id"]: atom for atom in run["atoms"]}
    return {
        id: sum(atoms[a]["calls_per_hour"] * atoms[a][key] for a in own)
        / sum(atoms[a]["calls_per_hour"] for a in own)
        for id, own in districts.items()
    }


@pytest.mark.parametrize(("question", "count"), [("add", 6), ("close", 3), ("move", 15)])
def test_every_row_is_the_run_of_its_scenario_and_the_first_is_written(question, count):
    found = data("locate", write(RULED), f"--rank {question} --top 15 --write-deck plan.yaml")
    rows = found["ranking"]
    scenarios = [{"name": row["change"], **scenario_of(row, RULED)} for row in rows]
    base, *runs = json_lines("run", write(RULED | {"scenarios": scenarios}))
    assert len(rows) == found["ranked"]["solved"] == count
    assert column(rows, "travel_minutes") == sorted(column(rows, "travel_minutes"))
    for row, run in zip(rows, runs, strict=True):
        for key, name, worst in (
            ("travel_minutes", "worst_district_change", max),
            ("within_target", "worst_coverage_change", min),
        ):
            old, new = (district_means(each, DISTRICTS, key) for each in (base, run))
            change = run["region"][key] - base["region"][key]
            assert row[f"{key}_change"] == pytest.approx(change, abs=1e-8)
            assert row[name] == pytest.approx(worst(new[id] - old[id] for id in old), abs=1e-8)
    written = data("run plan.yaml")["region"]["travel_minutes"]
    assert written == pytest.approx(rows[0]["travel_minutes"])


def test_one_fleet_is_ranked_for_its_own_calls_hours_and_scatter():
    deck = TOWN | {
        "units": [{"id": id, "at": id[1], "kind": id[0]} for id in ("Ea", "Ee", "La", "Ld")],
        "call_types": [
            {"name": "aid", "share": 3, "needs": {"E": 1}},
            {"name": "fire", "share": 1, "needs": {"L": 1}, "places": {"f": 1, "e": 2}},
        ],
        "by_hour": [1] * 12 + [2] * 12,
        "scatter": {"travel": {"cv": 0.3}},
    }
    options = "--rank move --kind L --candidates e --measure coverage --write-deck plan.yaml"
    best = ranking(deck, options)[0]
    kinds = {kind["id"]: kind for kind in data("run plan.yaml")["kinds"]}
    assert best["change"] == "move d to e"
    assert best["within_target"] == pytest.approx(kinds["L"]["within_target"], abs=1e-6)


@pytest.mark.parametrize("options", ["add", "move --measure coverage --max-district-increase 0.3"])
def test_a_screened_list_finds_the_best_of_all_changes(options, monkeypatch):
    deck = city(3, atoms=24, load=0.3, seed=2, target_minutes=3)
    every = ranking(deck, f"--top 100 --rank {options}")
    monkeypatch.setattr(rank, "MOST_SOLVED", 1)
    monkeypatch.setattr(screen, "SLAB_PAIRS", 200)
    found = data("locate deck.yaml", f"--top 2 --rank {options}")
    assert found["ranked"]["solved"] == 10 < found["ranked"]["allowed"]
    assert found["ranking"][0] == every[0]


def test_the_finalists_of_the_approximation_are_all_solved_exactly(monkeypatch):
    exact = ranking(TOWN, "--rank add --top 2")
    monkeypatch.setattr(rank, "FEW_UNITS", 0)
    assert ranking(TOWN, "--rank add --top 2") == exact


def test_neighbours_of_a_better_place_give_way_to_another_spot():
    places = {"home": 0, "e1": 10, "e2": 10.1, "e3": 10.2, "w1": -8, "w2": -8.1}
    atoms = [{"id": id, "x": x, "y": 0, "calls": 1} for id, x in places.items()]
    deck = line_deck(atoms=atoms, units=[{"id": "U", "at": "home"}], calls_per_hour=0.01)
    assert [row["at"][0] for row in ranking(deck, "--rank add --top 2")] == ["e", "w"]


def test_a_closure_that_overloads_or_abandons_is_marked_and_last():
    last = ranking(TOWN | {"calls_per_hour": 4.5}, "--rank close")[-1]
    assert (last["from"], last["travel_minutes"]) == ("b", None)
    assert last["fault"] == "overloads the fleet"
    units = [{"id": id, "at": id, "never": ["e"]} for id in "ab"] + [{"id": "e", "at": "e"}]
    last = ranking(TOWN | {"units": units, "queue": "zero"}, "--rank close")[-1]
    assert (last["from"], last["fault"]) == ("e", "leaves calls with no unit")


def test_pins_candidates_and_capacities_hold():
    assert column(ranking(TOWN, "--rank close --pin a --pin-unit B2"), "from") == ["e"]
    assert column(ranking(TOWN, "--rank add --pin f"), "at") == ["f"]
    moves = ranking(TOWN, "--rank move --candidates a,c --capacity 1")
    assert set(column(moves, "change")) == {"move a to c", "move e to c"}
    assert "no single station" in refusal("locate deck.yaml --rank close --pin f", code=3)


@pytest.mark.parametrize(
    ("limit", "key", "sign", "most"),
    [
        ("increase 2", "worst_district_change", 1, 2),
        ("loss 15", "worst_coverage_change", -1, 0.15),
    ],
)
def test_a_limit_leaves_just_the_rows_within_it(limit, key, sign, most):
    every = ranking(TOWN, "--rank move --top 15")
    within = [row["change"] for row in every if sign * row[key] <= most]
    assert 0 < len(within) < len(every)
    assert column(ranking(TOWN, f"--rank move --top 15 --max-district-{limit}"), "change") == within


def test_a_limit_that_no_closure_meets_names_the_least_increase():
    least = min(ranking(TOWN, "--rank close"), key=lambda row: row["worst_district_change"])
    error = refusal("locate deck.yaml --rank close --max-district-increase 0", code=3)
    minutes, district = least["worst_district_change"], least["worst_district"]
    assert f"{minutes:.3f} minutes to travel in district {district}" in error


@pytest.mark.parametrize(
    "options",
    [
        "--top 3",
        "--rank add --units 5",
        "--rank add --objective median",
        "--rank move --max-moves 1",
        "--rank close --candidates a",
        "--objective median --max-district-increase 1",
    ],
)
def test_an_option_that_does_not_apply_is_refused(options):
    assert options.split()[-2] in refusal("locate", write(TOWN), options)


def test_every_format_has_the_list():
    plan = hypercube_cli.locate(write(TOWN), rank="close", top=2)
    changes = column(plan.to_dict()["ranking"], "change")
    assert len(plan.study.units) < len(HOMES)
    command = "locate deck.yaml --rank close --top 2 -f"
    table, layer = hypercube(command, "csv"), hypercube(command, "geojson")
    features = column(json.loads(layer.stdout)["features"], "properties")
    assert [each["id"] for each in features if each["kind"] == "alternative"] == changes
    assert f"ranking,2,change,,{changes[1]}" in table.stdout
    for text in (str(plan), plan._repr_html_(), table.stderr, layer.stderr):
        assert "This plan is worse than today" in text
