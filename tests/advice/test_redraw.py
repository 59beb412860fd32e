"""Districts that follow the stations, on a line of atoms a mile and a minute apart."""

from pathlib import Path

import pytest
import yaml
from support import column, data, hypercube, json_lines, load, write

import hypercube_cli

pytestmark = pytest.mark.filterwarnings("ignore::hypercube_cli.InputWarning")

HERE = Path(__file__).parent
AREAS = {"W": "abcd", "M": "efgh", "E": "i"}  # d is nearer to M, and h to E


def line(**changes):
    """Calls are so rare that the first-due unit takes them all."""
    return {
        "calls_per_hour": 1e-6,
        "service_minutes": 30,
        "dispatch": {"district_first": True, "redraw": True},
        "travel": {"coordinates": "mile", "speed_mph": 60},
        "atoms": [{"id": id, "x": x, "y": 0, "calls": 1} for x, id in enumerate("abcdefghi")],
        "sites": [{"id": id, "x": x, "y": 0} for id, x in (("W", 0), ("M", 4.5), ("E", 8))],
        "districts": {name: list(atoms) for name, atoms in AREAS.items()},
        "units": [{"id": name.lower() * 2, "at": name, "district": name} for name in AREAS],
    } | changes


def areas(study):
    ids = study.geography.atom_ids
    return {d.id: "".join(ids[atom] for atom in d.atoms) for d in study.districts}


def site(x):
    return [{"id": "N", "x": x, "y": 0}]


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        ({"close_stations": ["E"]}, {"W": "abcd", "M": "efghi"}),
        ({"close_stations": ["M"]}, {"W": "abcde", "E": "fghi"}),
        ({"add_units": [{"id": "n", "at": "b"}]}, {"W": "a", "M": "efgh", "E": "i", "b": "bcd"}),
        ({"add_units": [{"id": "n", "at": "b", "turnout_minutes": 1.5}]}, AREAS | {"b": ""}),
        ({"add_units": [{"id": "n", "at": "b", "district": "none"}]}, AREAS),
        ({"add_units": [{"id": "n", "at": "M"}]}, AREAS),
        ({"add_units": [{"id": "n", "x": 4.5, "y": 0}]}, AREAS),
        ({"add_units": [{"id": "n", "at": "M"}], "remove_units": ["mm"]}, AREAS),
        ({"add_sites": site(4.501), "move_units": {"mm": "N"}}, AREAS),
        ({"add_sites": site(5.4), "move_units": {"mm": "N"}}, {"W": "abc", "E": "hi", "N": "defg"}),
        ({"move_units": {"mm": "E", "ee": "M"}}, AREAS),
        (
            {"move_units": {"mm": "b"}, "reassign": {"M": ["b"]}},
            {"W": "acd", "M": "befgh", "E": "i"},
        ),
    ],
)
def test_an_atom_keeps_its_station_until_that_goes_or_a_newcomer_is_quicker(change, expected):
    assert areas(load(line()).with_changes(**change)) == expected


def test_a_house_that_keeps_a_unit_keeps_the_area_of_the_one_that_left():
    deck = line(districts={"W": list("ab"), "W2": list("cd"), "M": list("efgh"), "E": ["i"]})
    deck["units"].append({"id": "second", "at": "W", "district": "W2"})
    assert areas(load(deck).with_changes(remove_units=["second"])) == AREAS


def test_kinds_that_shared_a_district_part_when_one_of_them_closes():
    deck = line(call_types=[{"name": "fire", "share": 1, "needs": {"engine": 1, "ladder": 1}}])
    deck["units"] = [
        unit | {"id": f"{kind} {unit['at']}", "kind": kind}
        for kind in ("engine", "ladder")
        for unit in deck["units"]
    ]
    study = load(deck).with_changes(remove_units=["engine E"])
    held = {unit.id: areas(study)[study.districts[unit.district].id] for unit in study.units}
    assert (held["engine M"], held["ladder M"], held["ladder E"]) == ("efghi", "efgh", "i")


def test_a_site_that_a_scenario_restates_elsewhere_has_moved():
    sites = [{"id": id, "x": x, "y": 0} for id, x in (("W", 0), ("M", 5.4), ("E", 8))]
    assert sorted(areas(load(line()).with_changes(sites=sites)).values()) == ["abc", "defg", "hi"]


def test_default_districts_go_by_turnout_too():
    units = [{"id": "ww", "at": "W", "turnout_minutes": 3}, {"id": "ee", "at": "E"}]
    deck = line(units=units)
    del deck["districts"]
    assert areas(load(deck)) == {"W": "abc", "E": "defghi"}


def test_the_summary_shows_redrawing_alone_apart():
    """Closing M adds 3.5, 2.5, 0.5 and -1.5 minutes at e, f, g and h. h needs no closure."""
    scenarios = [{"name": id, "close_stations": [id]} for id in "ME"]
    summary = data("run", write(line(scenarios=scenarios)), "--summary")
    assert column(summary["scenarios"], "id") == ["base", "M", "E"]
    rows = summary["redrawing"]
    assert [(row["id"], row["part"]) for row in rows] == [
        ("M", "redrawing alone"),
        ("M", "the rest"),
    ]
    assert column(rows, "travel_minutes_change") == pytest.approx([-1.5 / 9, 6.5 / 9], abs=1e-4)


def test_a_ranking_gives_no_closure_the_credit_for_redrawing():
    """E's closure costs 3.5 minutes at i. With many calls at h, M's would seem to cost less."""
    deck = line()
    deck["atoms"][7]["calls"] = 3
    rows = data("locate", write(deck), "--rank close")["ranking"]
    assert column(rows, "from") == ["E", "M", "W"]
    assert column(rows, "travel_minutes_change")[:2] == pytest.approx([3.5 / 11, 2 / 11], abs=1e-4)
    assert column(rows, "travel_minutes_redrawing")[:2] == pytest.approx([0, -4.5 / 11], abs=1e-4)


@pytest.mark.parametrize(
    "options", ["--rank add", "--rank move", "--max-moves 1", "--units 4 --max-moves 0"]
)
def test_a_plan_has_the_figures_of_its_deck_and_of_the_same_scenario(options):
    deck = line(calls_per_hour=1, kinds={"unit": {"turnout_minutes": 1}})
    for unit, turnout in zip(deck["units"], (1.4, 0.8, 1.2), strict=True):
        unit["turnout_minutes"] = turnout
    found = data("locate", write(deck), options, "--write-deck plan.yaml")
    plan = hypercube_cli.load("plan.yaml")
    homes = {unit.id: plan.geography.place_ids[unit.places[0]] for unit in plan.units}
    scenario = load(deck).with_changes(
        move_units={id: homes.pop(id) for id in ("ww", "mm", "ee")},
        add_units=[{"id": id, "at": place} for id, place in homes.items()],
    )
    travel = [hypercube_cli.solve(s).region["travel_minutes"] for s in (load(deck), plan, scenario)]
    assert travel == pytest.approx(
        [found[s]["travel_minutes"] for s in ("before", "after", "after")]
    )
    assert plan.dispatch.redraw


def test_a_plan_that_moves_nothing_gains_nothing():
    found = data("locate", write(line()), "--max-moves 0")
    assert found["after"]["travel_minutes"] == pytest.approx(found["before"]["travel_minutes"])


def test_a_plan_without_redraw_says_what_its_new_districts_gain_alone():
    report = hypercube("locate", write(line(dispatch={"district_first": True})), "--max-moves 0")
    assert "changes travel by -0.333 minutes" in " ".join(report.stdout.split())


def test_a_move_without_redraw_is_warned_that_the_district_stays():
    scenarios = [{"name": "move", "move_units": {"ee": "b"}}]
    deck = line(dispatch={"district_first": True}, scenarios=scenarios)
    assert "redraw: true" in hypercube("run", write(deck)).stderr


def case(name, redraw):
    deck = yaml.safe_load((HERE / name).read_text("utf-8"))
    deck["dispatch"]["redraw"] = redraw
    return deck


@pytest.mark.parametrize("redraw", [False, True])
def test_an_added_unit_is_first_due_where_it_is_quickest(redraw):
    _, run = json_lines("run", write(case("add-unit.yaml", redraw)))
    assert run["atoms"][1]["served_by"]["E5"] == pytest.approx(0.82, abs=0.01)
    assert run["region"]["travel_minutes"] == pytest.approx(1.06, abs=0.005)


@pytest.mark.parametrize("redraw", [False, True])
def test_a_closure_is_not_credited_with_meeting_a_standard(redraw):
    deck = case("close-helps.yaml", redraw)
    deck["simulation"]["days"] = 7000
    report = data("standards", write(deck))
    [alone], (base, closed) = report["redrawing"], report["columns"]
    assert column([base, alone, closed], "share") == pytest.approx([0.839, 0.994, 0.991], abs=0.004)
    assert column([alone, closed], "mean_minutes") == pytest.approx([0.27, 1.67], abs=0.03)
    assert report["changes"] == []
    text = " ".join(hypercube("standards deck.yaml").stdout.split())
    assert "Redrawing alone takes it from" in text
    assert "NOW MET" not in text
    assert "missed to met" not in text
