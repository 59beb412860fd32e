"""What-ifs on decks written from synthetic logs.

The right figures are counted from each log, or come from a separate simulation that is good to 0.1
minute.
"""

from pathlib import Path

import numpy as np
import pytest
from calibration.small_logs import whole_deck
from support import column, data, write

from benchmarks import street_towns

LOGS = Path(__file__).parent / "logs"
NEW_SITE = {"add_sites": [{"id": "new", "x": 3, "y": 1}]}


def deck_of(name, *options):
    return whole_deck(LOGS / f"{name}.csv", "--coordinates mile", *options)


def run_of(deck, **change):
    """The run of the deck, or of the deck with that change."""
    if not change:
        return data("run", write(deck))
    return data("run --scenario it", write(deck | {"scenarios": [{"name": "it", **change}]}))


def response(result):
    return result["region"]["wait_minutes"] + result["region"]["arrival_minutes"]


def test_a_site_at_a_stations_spot_has_its_times_over_the_hills():
    deck, _ = deck_of("hills", "--stations", LOGS / "hills-stations.csv")
    assert "overrides" not in deck["travel"]
    assert np.ptp(column(deck["travel"]["pace"], "factor")) > 0.3
    site = deck["sites"][-1] | {"id": "again"}
    moved = run_of(deck, add_sites=[site], move_units={"E4": "again"})
    assert moved["atoms"] == run_of(deck)["atoms"]


def test_a_unit_that_moves_is_first_due_where_it_is_now_quickest():
    deck, _ = deck_of("moved-home")
    moved = run_of(deck, **NEW_SITE, move_units={"E2": "new"})
    travel = [result["region"]["travel_minutes"] for result in (run_of(deck), moved)]
    assert travel == pytest.approx([4.44, 3.69], abs=0.1)


def test_units_that_share_a_house_share_its_place_and_have_no_areas():
    deck, _ = deck_of("shared-house")
    first, second, *_ = deck["units"]
    assert first["at"] == second["at"]
    assert deck["dispatch"] == {"redraw": True}
    before = run_of(deck)["region"]["travel_minutes"]
    for unit in ("E1", "E2"):
        after = run_of(deck, **NEW_SITE, move_units={unit: "new"})["region"]["travel_minutes"]
        assert after - before == pytest.approx(-0.22, abs=0.05)


def test_a_drawn_area_is_not_time_out_of_service():
    deck, _ = deck_of("drawn-areas")
    assert deck["dispatch"]["district_first"]
    assert "other_work" not in deck["kinds"]["E"]
    base, closed = run_of(deck), run_of(deck, remove_units=["E2"])
    assert base["region"]["wait_minutes"] == pytest.approx(0.27, abs=0.05)
    assert response(closed) - response(base) == pytest.approx(3.1, abs=0.2)


def test_a_rota_is_not_time_out_of_service():
    deck, warnings = deck_of("rota")
    assert "held back as on a rota, and went only as backups: E2 (" in warnings
    assert "other_work" not in deck["kinds"]["E"]
    assert [unit["id"] for unit in deck["units"] if "speed_factor" in unit] == ["E2"]
    base, closed = run_of(deck), run_of(deck, remove_units=["E2"])
    assert base["region"]["wait_minutes"] == pytest.approx(0.26, abs=0.05)
    assert response(closed) - response(base) == pytest.approx(2.6, abs=0.2)


@pytest.mark.parametrize("stations", [["--stations", LOGS / "one-base-stations.csv"], []])
def test_a_pool_waits_at_its_one_base(stations):
    deck, _ = deck_of("one-base", *stations)
    (site,) = deck["sites"]
    assert set(column(deck["units"], "at")) == {"Central"}
    assert (site["x"], site["y"]) == pytest.approx((0, 0), abs=0 if stations else 0.1)
    arrival = np.array(column(run_of(deck)["atoms"], "arrival_minutes"))
    calls, is_north = (
        np.array(column(deck["atoms"], "calls")),
        np.array(column(deck["atoms"], "y")) > 4,
    )
    means = [np.average(arrival[part], weights=calls[part]) for part in (is_north, ~is_north)]
    assert means == pytest.approx([14.24, 4.75], rel=0.05)


def test_a_count_gives_a_pool_its_units():
    deck, _ = deck_of("one-base", "--stations", write("name,x,y,count\nCentral,0,0,4\n", "s.csv"))
    assert column(deck["units"], "at") == ["Central"] * 4


def test_a_given_station_that_no_unit_uses_is_named_and_kept_as_a_site():
    stations = write("name,x,y\nCentral,0,0\nSpare,-9,-9\n", "stations.csv")
    deck, warnings = deck_of("one-base", "--stations", stations)
    assert column(deck["sites"], "id") == ["Central", "Spare"]
    assert "which the deck keeps as sites: Spare." in warnings


def test_roving_units_keep_their_number_and_are_alike():
    deck, _ = deck_of("rovers")
    assert column(deck["units"], "patrol") == ["region"] * 5
    assert "on_duty" not in deck["kinds"]["car"]
    assert run_of(deck)["region"]["arrival_minutes"] == pytest.approx(3.5, abs=0.05)
    without = [response(run_of(deck, remove_units=[id])) for id in ("P1", "P3", "P5")]
    assert without == pytest.approx([without[0]] * 3)
    swapped = run_of(deck, remove_units=["P1"], add_units=[{"id": "P6"}])
    assert response(swapped) == pytest.approx(response(run_of(deck)))


def test_a_simulated_closure_speeds_up_no_quiet_atom(tmp_path):
    street_towns.write_logs(street_towns.make_town(13, "hills"), 12, tmp_path)
    deck, _ = whole_deck(
        tmp_path / "runs.csv", "--coordinates mile --stations", tmp_path / "units.csv"
    )
    base, closed = run_of(deck), run_of(deck, remove_units=[deck["units"][2]["id"]])
    assert base["solver"]["method"] == closed["solver"]["method"] == "simulation"
    before, after = (np.array(column(run["atoms"], "arrival_minutes")) for run in (base, closed))
    assert (before - after).max() < 0.05


def test_each_shift_has_its_own_turnout():
    deck, _ = deck_of("night-turnout", "--shift night=0-8 --shift day=8-24")
    turnouts = [shift["kinds"]["E"]["turnout_minutes"] for shift in deck["scenarios"]]
    assert turnouts == pytest.approx([3.03, 1.00], abs=0.05)
    responses = [response(data("run town.yaml --scenario", name)) for name in ("night", "day")]
    assert responses == pytest.approx([7.04, 4.78], rel=0.05)
