"""Units that rove the region, against closed forms on a line and against the simulator."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from support import analyse, city, column, data, hypercube, json_lines, refusal, solve, write
from support.plain_solver import erlang_c

ATOMS = 200
ROVING = {"patrol": "region"}


def line(units, **changes):
    """Calls spread evenly along a road that takes ten minutes to drive."""
    return {
        "calls_per_hour": 3,
        "service_minutes": 40,
        "travel": {"coordinates": "mile", "speed_mph": 6},
        "atoms": [{"id": k, "x": (k + 0.5) / ATOMS, "y": 0, "calls": 1} for k in range(ATOMS)],
        "units": [{"id": f"P{n}", **ROVING} for n in range(units)],
        "simulation": {"replications": 4},
    } | changes


def nearest_of(free):
    """The mean distance from a random point of a unit line to the nearest of `free` others."""
    return (free + 3) / (2 * (free + 1) * (free + 2))


def erlang_chances(offered, units):
    terms = np.cumprod(np.r_[1, offered / np.arange(1, units + 1)])
    return terms / terms.sum()


@pytest.mark.parametrize(("solver", "error"), [("auto", 1e-3), ("simulation", 0.01)])
@pytest.mark.parametrize("queue", ["zero", "infinite"])
def test_travel_on_a_line_is_that_of_the_nearest_free_unit(queue, solver, error):
    found = erlang_chances(2, 4)
    at_once = np.average(10 * nearest_of(np.arange(4, 0, -1)), weights=found[:4])
    queued = erlang_c(2, 4) if queue == "infinite" else 0
    region = solve(line(4, queue=queue), solver).to_dict()["region"]
    expected = (1 - queued) * at_once + queued * 10 / 3
    assert region["travel_minutes"] == pytest.approx(expected, rel=error)
    assert region["saturation"] == pytest.approx(queued or found[4], rel=5 * error)


def test_the_share_in_time_on_a_line_follows_the_order_statistics():
    """A unit is beyond d of the middle with the chance 1 - 2d, and of an end with 1 - d."""
    result = analyse(line(3, calls_per_hour=1e-7, target_minutes=2.025))
    assert_allclose(result.atoms["within_target"][[100, 0]], [1 - 0.595**3, 1 - 0.795**3], 0.01)
    d = result.region["response_p90_minutes"] / 10
    missed = (1 - 2 * d) ** 4 + ((1 - d) ** 4 - (1 - 2 * d) ** 4) / 2
    assert missed == pytest.approx(0.1, abs=0.005)


def test_each_removal_costs_the_same():
    scenarios = [{"name": n, "remove_units": [f"P{n}"]} for n in range(5)]
    base, *fewer = (
        run["region"]["travel_minutes"]
        for run in json_lines("run", write(line(5, scenarios=scenarios)))
    )
    assert fewer == [pytest.approx(analyse(line(4)).region["travel_minutes"])] * 5
    assert fewer[0] > base


def test_rovers_are_not_taken_to_wait_at_the_first_atom():
    deck = line(5, on_scene_minutes=4)
    del deck["service_minutes"]
    assert hypercube("check", write(deck)).stderr == ""


def test_scenarios_under_redraw_keep_the_rovers_alike():
    deck = ambulances() | {"dispatch": {"redraw": True, "district_first": True}}
    deck["scenarios"] = [
        {"name": "closed", "close_stations": [deck["units"][0]["at"]]},
        {"name": "more", "add_units": [{"id": "N", "kind": "medic", **ROVING}]},
    ]
    runs = [
        {k["id"]: k["arrival_minutes"] for k in r["kinds"]} for r in json_lines("run", write(deck))
    ]
    base, closed, more = runs
    assert closed["engine"] > base["engine"] == pytest.approx(more["engine"])
    assert more["medic"] < base["medic"] == pytest.approx(closed["medic"])


def ambulances(**changes):
    """Roving medics with hours, hospitals and scatter, and engines at stations."""
    deck = city(5, atoms=40, calls_per_hour=5, target_minutes=6)
    deck["units"] = [{"id": u["id"], "at": u["at"], "kind": "engine"} for u in deck["units"]]
    deck["units"] += [{"id": f"M{n}", "kind": "medic", **ROVING} for n in range(8)]
    medic = {"speed_factor": 0.8, "on_duty": [6] * 8 + [8] * 16, "turnout_minutes": 0.3}
    transport = {"kind": "medic", "share": 0.6, "handover": {"minutes": 15}}
    needs = {"engine": 1, "medic": 1}
    return deck | {
        "by_hour": [0.7] * 8 + [1.15] * 16,
        "kinds": {"medic": medic | changes, "engine": {"turnout_by_hour": [2] * 8 + [1] * 16}},
        "scatter": {"travel": {"cv": 0.3}, "turnout": {"cv": 0.5}},
        "priorities": [
            {"name": "high", "share": 0.4},
            {"name": "low", "share": 0.6, "speed_factor": 0.7},
        ],
        "hospitals": [deck["atoms"][9]["id"]],
        "call_types": [
            {
                "name": "medical",
                "share": 1,
                "needs": needs,
                "on_scene": {"minutes": 12},
                "transport": transport,
            }
        ],
        "simulation": {"replications": 4},
    }


@pytest.mark.parametrize(
    "deck",
    [
        ambulances(),
        ambulances(other_work={"share": 0.15, "minutes": 20}),
        ambulances() | {"queue": "zero"},
    ],
    ids=["plain", "other work", "no queue"],
)
def test_roving_medics_beside_engines_agree_with_the_simulator(deck):
    analytic, simulated = (solve(deck, solver).to_dict() for solver in ("auto", "simulation"))
    for key in ("travel_minutes", "response_p90_minutes", "within_target"):
        assert analytic["region"][key] == pytest.approx(simulated["region"][key], rel=0.05), key
    for table in ("kinds", "periods"):
        for key in ("arrival_minutes", "arrival_p90_minutes", "busy_units"):
            expected = pytest.approx(column(simulated[table], key), rel=0.04)
            assert column(analytic[table], key) == expected, (table, key)


def test_a_station_among_rovers_is_simulated_but_not_solved():
    """Sampled directly: the nearer of a rover and a unit at one end."""
    deck = line(1, calls_per_hour=0.001)
    deck["units"].append({"id": "S", "at": 0})
    assert "run the deck by simulation" in refusal("run --solver exact", write(deck))
    call, rover = np.random.default_rng(0).random((2, 10**6))
    expected = 10 * np.minimum(call, np.abs(call - rover)).mean()
    travel = solve(deck, "simulation").to_dict()["region"]["travel_minutes"]
    assert travel == pytest.approx(expected, rel=0.015)


def test_a_scenario_that_parks_a_unit_among_rovers_is_simulated_with_its_base():
    post = {"name": "post", "add_units": [{"id": "S", "at": 100}]}
    deck = line(2, calls_per_hour=1, scenarios=[post])
    base, posted = json_lines("run", write(deck))
    assert base["solver"]["method"] == posted["solver"]["method"] == "simulation"
    assert posted["region"]["travel_minutes"] < base["region"]["travel_minutes"]


@pytest.mark.parametrize("own", [{"speed_factor": 2}, {"turnout_minutes": 1}, {"kind": "van"}])
def test_unlike_rovers_are_refused(own):
    deck = line(3)
    deck["units"][1] |= own
    assert "Make them alike" in refusal("run --solver exact", write(deck))


def test_a_rover_has_no_district_and_is_on_no_list():
    deck = line(3, districts={"P0": list(range(ATOMS))})
    assert analyse(deck).study.unit_district.tolist() == [-1] * 3
    assert "preference lists" in refusal(
        "run", write(deck | {"dispatch": {"preferences": {0: ["P1"]}}})
    )
    deck["units"][0]["district"] = "P0"
    assert "cannot have a district" in refusal("run", write(deck))


def test_a_plan_for_engines_leaves_the_medics_roving():
    deck = write(ambulances())
    plan = data("locate --objective median --kind engine -o plan.yaml", deck)
    assert not any("rove" in note for note in plan["notes"])
    medics = [
        column(data("run", path)["kinds"], "arrival_minutes")[1] for path in (deck, "plan.yaml")
    ]
    assert medics[0] == pytest.approx(medics[1])


def test_locate_says_what_parking_is_compared_with_and_ranks_no_stations():
    deck = write(line(3))
    assert "the plan parks them" in " ".join(
        hypercube("locate --objective median", deck).stdout.split()
    )
    assert "these units rove" in refusal("locate --rank add", deck)


def test_sites_leaves_roving_units_out():
    assert set(column(data("sites", write(ambulances()))["summary"], "kind")) == {"engine"}
    assert "every unit roves" in refusal("sites", write(line(3)), code=3)


def test_availability_counts_the_trip_of_the_nearest_unit():
    deck = line(4, calls_per_hour=3, on_scene_minutes=40)
    del deck["service_minutes"]
    report = hypercube("availability", write(deck)).stdout
    assert f"AVERAGE UNITS BUSY = {(40 + 10 * nearest_of(4)) / 20:.3f}" in report


def test_standards_blames_no_station_for_a_roving_fleet():
    deck = line(4, standards=[{"id": "first", "minutes": 2}], simulation={"days": 100})
    report = hypercube("standards", write(deck)).stdout
    assert "cannot tell" in report
    assert "too far from any station" not in report
