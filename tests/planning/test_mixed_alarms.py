"""The waits of alarms that take different numbers of units."""

import pytest
import yaml
from support import DECKS, city, data, write
from support.plain_solver import erlang_c


def table(*rows):
    return write("\n".join(["type,calls_per_hour,units,minutes", *rows]), "alarms.csv")


def test_alarms_that_all_take_three_units_wait_as_erlang_says():
    (fleet,) = data("availability --units 9 --alarms", table("fire,2,3,45"))["fleets"]
    queued = erlang_c(1.5, 3)
    assert (fleet["queued"], fleet["none_free"]) == pytest.approx((queued, queued), rel=0.02)
    assert fleet["wait_minutes"] == pytest.approx(queued * 45 / 1.5, rel=0.04)


def test_one_unit_with_long_and_short_calls_waits_as_pollaczek_and_khinchine_say():
    (fleet,) = data("availability --units 1 --alarms", table("a,2,1,6", "b,0.2,1,90"))["fleets"]
    residual = (2 * 6**2 + 0.2 * 90**2) / 60
    assert (fleet["queued"], fleet["wait_minutes"]) == pytest.approx((0.5, residual / 0.5), 0.04)


def test_a_stage_that_calls_for_more_units_holds_them_only_from_then():
    """The second unit is idle for half of each rare fire, and a small alarm can have it then."""
    alarms = table("small,0.02,1,0.01", "fire,0.01,1,60", "fire,,2,60")
    (fleet,) = data("availability --units 2 --alarms", alarms)["fleets"]
    assert fleet["none_free"] == pytest.approx(0.01, rel=0.06)


@pytest.mark.parametrize(("units", "rate"), [(5, 2), (8, 5), (14, 9)])
def test_mixed_alarms_wait_as_in_the_simulator(units, rate):
    stay = [{"units": 1, "distribution": "constant", "minutes": 30}]
    fire = {"distribution": "erlang", "shape": 3, "minutes": 40}
    types = [
        {"name": "small", "share": 3, "on_scene": {"minutes": 15}},
        {"name": "fire", "share": 1, "needs": 3, "on_scene": fire, "stay": stay},
    ]
    simulation = {"call_types": types, "busy_includes": [], "replications": 6}
    write(city(units, calls_per_hour=rate, minutes=30, solver="simulation", simulation=simulation))
    seen = data("run deck.yaml")["region"]
    (fleet,) = data(f"availability deck.yaml --units {units}")["fleets"]
    assert fleet["none_free"] == pytest.approx(seen["saturation"], rel=0.06)
    assert fleet["first_wait_minutes"] == pytest.approx(seen["wait_minutes"], rel=0.12)


def test_six_engines_are_near_their_simulation_and_the_longer_trips_are_noted():
    """A call must wait if it finds fewer engines free than it needs."""
    deck = yaml.safe_load((DECKS / "fire.yaml").read_text())
    deck |= {
        "atoms": str(DECKS / "fire-atoms.csv"),
        "units": deck["units"][:6] + deck["units"][12:],
    }
    deck["simulation"]["replications"] = 4
    free = {
        r["id"]: r["share"] for r in data("run", write(deck))["available"] if r["kind"] == "engine"
    }
    seen = sum(
        call["share"] * free[count]
        for call in deck["simulation"]["call_types"]
        for count in range(call["needs"]["engine"])
    )
    found = data("availability --kind engine --units 6", DECKS / "fire.yaml")
    assert seen == pytest.approx(0.061, abs=0.005)
    assert found["fleets"][0]["queued"] == pytest.approx(seen, abs=0.005)
    assert any("further off" in note for note in found["notes"])


def test_the_sources_method_is_given_on_request_with_a_note():
    found = data("availability --units 6 --per-alarm 3 --alarms", table("a,1,1,30", "b,1,3,30"))
    assert found["fleets"][0]["queued"] == pytest.approx(erlang_c(1, 2))
    assert any("many times over" in note for note in found["notes"])


def test_fleets_that_cannot_fill_an_alarm_or_keep_up_are_noted():
    found = data("availability --units 1-3 --alarms", table("a,2,1,30", "b,0.1,3,30"))
    assert [fleet["wait_minutes"] is None for fleet in found["fleets"]] == [True, False, False]
    assert any("1, 2 can never fill" in note for note in found["notes"])
    assert any("1 cannot keep up" in note for note in found["notes"])
