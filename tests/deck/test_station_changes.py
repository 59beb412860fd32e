"""`add_sites`, `close_stations`, and what a new unit takes from its kind."""

import pytest
from support import column, hypercube, json_lines, line_deck, load, write

import hypercube_cli

pytestmark = pytest.mark.filterwarnings("ignore::hypercube_cli.InputWarning")

DAY = frozenset(hour for hour in range(168) if 8 <= hour % 24 < 20)


def two_kinds(**changes):
    """Engines with their own turnouts and an `on_duty`, and medics of which one has a shift."""
    deck = line_deck(
        dispatch={"redraw": True},
        service_minutes=None,
        calls_per_hour=0.5,
        sites=[{"id": "North", "x": 0, "y": 1}, {"id": "South", "x": 2, "y": -1}],
        kinds={"engine": {"turnout_minutes": 1.5, "on_duty": [2] * 8 + [3] * 12 + [2] * 4}},
        call_types=[
            {"name": "fire", "share": 1, "needs": {"engine": 1}, "on_scene": {"minutes": 20}},
            {"name": "ill", "share": 1, "needs": {"medic": 1}, "on_scene": {"minutes": 30}},
        ],
        units=[
            {"id": "E1", "kind": "engine", "at": "North", "turnout_minutes": 1},
            {"id": "E2", "kind": "engine", "at": "South", "turnout_minutes": 2.5},
            {"id": "E3", "kind": "engine", "at": "b"},
            {"id": "M1", "kind": "medic", "at": "South", "turnout_minutes": 1},
            {"id": "M2", "kind": "medic", "at": "North", "turnout_minutes": 2},
        ],
        shifts=[{"units": ["M2"], "hours": "8-20"}],
    )
    return deck | changes


def units_of(deck, **changes):
    return {unit.id: unit for unit in load(deck).with_changes(**changes).units}


def test_closing_a_station_takes_out_every_kind_and_the_rest_keep_their_hours():
    units = units_of(two_kinds(), close_stations=["North"])
    assert {id: unit.duty for id, unit in units.items()} == {"E2": None, "E3": DAY, "M1": None}


def test_a_unit_that_moves_out_of_a_closed_station_stays_in_the_fleet():
    units = units_of(two_kinds(), close_stations=["North"], move_units={"M2": "a"})
    assert list(units) == ["E2", "E3", "M1", "M2"]


@pytest.mark.parametrize(
    ("place", "cure"),
    [("Nroth", "Did you mean 'North'"), ("a", "North, South, b"), ("E2", "waits at 'South'")],
)
def test_closing_a_place_without_units_names_the_stations(place, cure):
    with pytest.raises(hypercube_cli.InputError, match=f"no unit waits at '{place}'") as error:
        units_of(two_kinds(), close_stations=[place])
    assert cure in str(error.value)


def test_a_sweep_closes_one_station_at_a_time():
    runs = json_lines(
        "run", write(line_deck(calls_per_hour=0.5, sweep={"close_stations": ["a", "c"]}))
    )
    assert [column(run["units"], "id") for run in runs[1:]] == [["east"], ["west"]]


def test_added_sites_join_those_of_a_file_and_a_plan_keeps_them():
    write("id,x,y\nNorth,0,1\nSouth,2,-1\n", "sites.csv")
    sites = [{"id": "North", "x": 0, "y": 1}, {"id": "Far", "x": 5, "y": 0}]
    change = {"name": "far", "add_sites": sites, "move_units": {"west": "Far"}}
    deck = line_deck(sites="sites.csv", calls_per_hour=1e-6, scenarios=[change])
    _, far = json_lines("run", write(deck))
    assert far["units"][0]["travel_minutes"] == pytest.approx(4, abs=1e-4)
    ran = hypercube("locate deck.yaml --scenario far --max-moves 0 --write-deck plan.yaml")
    assert ran.exit_code == 0, ran.stderr
    assert hypercube_cli.load("plan.yaml").geography.place_ids[3:] == ("North", "South", "Far")


def test_a_site_cannot_be_restated_at_another_place():
    with pytest.raises(hypercube_cli.InputError, match="already has the site 'North'"):
        units_of(two_kinds(), add_sites=[{"id": "North", "x": 0, "y": 2}])


def test_a_new_unit_takes_its_kinds_turnout_or_else_its_peers_mean():
    added = [{"id": "E9", "kind": "engine", "at": "a"}, {"id": "M9", "kind": "medic", "at": "a"}]
    units = units_of(two_kinds(), add_units=added)
    new = [
        (units[id].turnout_minutes, units[id].service_minutes, units[id].duty)
        for id in ("E9", "M9")
    ]
    assert new == [(1.5, 20, None), (1.5, 30, None)]
    assert (units["E3"].duty, units["M2"].duty) == (DAY, DAY)


@pytest.mark.parametrize(
    "hours",
    [
        {"shifts": [{"units": ["M1"], "hours": "8-16"}, {"units": ["M2"], "hours": "12-20"}]},
        {"shifts": [], "kinds": {"medic": {"on_duty": [0] * 8 + [2] * 12 + [0] * 4}}},
    ],
)
def test_a_new_unit_of_a_kind_that_works_by_day_works_by_day(hours):
    deck = two_kinds(service_minutes=30, **hours)
    del deck["call_types"]
    assert units_of(deck, add_units=[{"id": "M9", "kind": "medic", "at": "a"}])["M9"].duty == DAY


def test_a_new_unit_needs_a_kind_only_if_there_are_several():
    units = [{"id": "E1", "kind": "engine", "at": "a"}]
    deck = line_deck(units=units, calls_per_hour=0.5, dispatch={"redraw": True})
    assert units_of(deck, add_units=[{"id": "E9", "at": "c"}])["E9"].kind == "engine"
    with pytest.raises(hypercube_cli.InputError, match="'E9' has no kind"):
        units_of(two_kinds(), add_units=[{"id": "E9", "at": "c"}])


def test_units_that_are_closed_and_added_again_keep_their_own_times_and_hours():
    again = [{"id": "M2", "at": "North"}, {"id": "E1", "at": "North"}]
    study = load(two_kinds())
    assert study.with_changes(close_stations=["North"], add_units=again).units == study.units
