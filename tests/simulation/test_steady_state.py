"""A fleet that cannot keep up is refused or noted. Each load here is worked by hand."""

import pytest
from support import DECKS, data, hypercube, line_deck, refusal, write


def units(*kinds):
    return [{"id": f"u{n}", "at": "a", "kind": kind} for n, kind in enumerate(kinds)]


def types(*needs, **keys):
    rows = [{"name": f"t{n}", "share": 1, "needs": need, **keys} for n, need in enumerate(needs)]
    return {"call_types": rows}


def deck(section, **changes):
    section = {"replications": 4, "days": 100, "warm_up_days": 7} | section
    return write(line_deck(solver="simulation", simulation=section, **changes))


def unsettled(report):
    return [note for note in report.get("notes", ()) if "steady" in note]


ON_SCENE = {"service_minutes": None, "on_scene_minutes": 10}
# A section, the rest of the deck, and the calls an hour that just fill the fleet.
FULL_FLEETS = {
    "two units a call": (types(2), {"units": units(*"xxxx")}, 2),
    "one kind": (types({"x": 1}, {"y": 1}), {"units": units(*"xyyy")}, 2),
    "any on top of a kind": (types({"x": 1, "any": 2}), {"units": units(*"xxyy")}, 4 / 3),
    "stages": (
        types(2, on_scene={"minutes": 30}, stay=[{"units": 1, "minutes": 60}])
        | {"busy_includes": []},
        {},
        1,
    ),
    "the slow unit goes to every call": (
        types(2),
        {"units": [{"id": 1, "at": "a", "service_minutes": 6}, {"id": 2, "at": "a"}]},
        1,
    ),
    "barred atoms": (
        {},
        {"units": [{"id": 1, "at": "a"}, *({"id": n, "at": "c", "only": ["c"]} for n in (2, 3))]},
        1.5,
    ),
    "other work": ({"other_work": {"share": 0.25, "minutes": 20}}, {}, 1.5),
    # Two calls are 8/9 of a mile apart on average, which takes 8 minutes.
    "trips and turnout": (
        {"busy_includes": ["turnout", "travel", "return"]},
        ON_SCENE | {"turnout_minutes": 2, "travel": {"coordinates": "mile", "speed_mph": 60 / 9}},
        2 * 60 / (10 + 2 + 8),
    ),
}


@pytest.mark.parametrize("name", FULL_FLEETS)
def test_a_load_just_past_full_is_refused_and_a_moderate_one_passes(name):
    section, changes, full = FULL_FLEETS[name]
    message = refusal("run", deck(section, calls_per_hour=1.005 * full, **changes), code=3)
    assert "1.005 times" in message
    assert refusal("check deck.yaml", code=3) == message
    assert not unsettled(data("run", deck(section, calls_per_hour=0.6 * full, **changes)))


SHIFTS = {"shifts": [{"units": ["west", "east"], "hours": "8-19"}]}


def test_shifts_count_with_the_calls_that_run_past_their_end():
    # Each unit works 11 hours, and an hour more to finish its call: 24 calls a day in all.
    assert "grows without end" in refusal("run", deck(SHIFTS, calls_per_hour=1.1), code=3)
    assert "1.010 times" in unsettled(data("run", deck(SHIFTS, calls_per_hour=1.01)))[0]
    assert not unsettled(data("run", deck(SHIFTS, calls_per_hour=0.6)))


def test_breaks_and_other_work_per_idle_hour_give_way_to_a_queue():
    section = {
        "breaks": [{"units": ["west", "east"], "at": "12:00", "minutes": 300}],
        "other_work": {"per_hour": 5, "minutes": 30},
        "days": 700,
    }
    report = data("run", deck(section, calls_per_hour=1.64))
    assert report["region"]["workload"] == pytest.approx(0.82, abs=0.02)
    assert not unsettled(report)


def test_a_short_run_near_overload_is_noted():
    assert "too short" in unsettled(data("run", deck({}, calls_per_hour=1.94)))[0]


def test_a_replay_that_outruns_its_fleet_is_noted():
    rows = [f"{n},a,2024-01-01 {n // 6:02}:{n % 6}0" for n in range(144)]
    write("\n".join(["incident,atom,dispatched", *rows]), "log.csv")
    assert "The queue grew" in unsettled(data("run", deck({"replay": "log.csv"})))[0]


@pytest.mark.parametrize("name", ["fire", "patrol", "winnipeg", "larson-1975", "precinct"])
def test_the_bundled_decks_raise_no_alarm(name):
    result = hypercube("run --solver simulation --scenario base", DECKS / f"{name}.yaml")
    assert result.exit_code == 0
    assert "overload" not in result.stdout
