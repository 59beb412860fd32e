"""What `locate` and `district` report of a plan, against the plain solver."""

from itertools import combinations_with_replacement, pairwise, product

import numpy as np
import pytest
from scipy.optimize import brentq
from support import city, column, data, write
from support.plain_solver import PlainModel

MILES = {"a": 0, "b": 1, "c": 2.5, "d": 4.2, "e": 6.6, "f": 7.4, "g": 9.9}
CALLS = {"a": 1, "b": 2, "c": 1, "d": 3, "e": 5, "f": 2, "g": 4}
TOWN = {
    "calls_per_hour": 1.5,
    "service_minutes": 40,
    "target_minutes": 6,
    "turnout_minutes": 1.5,
    "travel": {"coordinates": "mile", "speed_mph": 30},
    "atoms": [{"id": id, "x": x, "y": 0, "calls": CALLS[id]} for id, x in MILES.items()],
    "districts": {"west": ["a"], "middle": ["b", "c"], "east": list("defg")},
    "units": [
        {"id": "W", "at": "a", "district": "west"},
        {"id": "M", "at": "c", "district": "middle"},
        {"id": "E", "at": "g", "district": "east"},
    ],
}


def solved(deck):
    return PlainModel(deck).solve(tail=60)


def region_of(deck):
    model, plain = PlainModel(deck), solved(deck)
    rate, capacity, workloads = deck["calls_per_hour"], model.mu.sum(), plain["workload"]

    def reached_within(minutes):
        """A queued call waits an exponential time, and its unit comes from another call."""
        allowed = minutes - deck["turnout_minutes"]
        at_once = model.f @ (plain["at_once"] * (allowed >= model.t.T)).sum(axis=1)
        in_time = 1 - np.exp(-(capacity - rate) / 60 * np.maximum(0, allowed - model.tau))
        return at_once + plain["saturation"] * model.f @ in_time @ model.f

    dispatches = model.f @ plain["served_by"]
    return {
        "method": "exact",
        "service_minutes": 60 / model.mu.mean(),
        "calls_per_hour": rate,
        "calls_per_service_time": rate / model.mu.mean(),
        "utilization": rate / capacity,
        "travel_minutes": plain["travel_minutes"],
        "queued_travel_minutes": model.f @ model.tau @ model.f,
        "saturation": plain["saturation"],
        "workload": workloads.mean(),
        "workload_sd": workloads.std(ddof=1),
        "workload_imbalance": np.ptp(workloads),
        "interdistrict": dispatches @ plain["out_of_district"],
        "wait_minutes": plain["wait_minutes"],
        "response_p90_minutes": brentq(lambda minutes: reached_within(minutes) - 0.9, 0, 1000),
        "within_target": reached_within(deck["target_minutes"]),
    }


def assert_region(reported, deck):
    expected = region_of(deck)
    assert {key: reported[key] for key in expected} == pytest.approx(expected)


def stationed_at(stations):
    """The town with a unit at each station, whose district is the nearest atoms."""
    nearest = {id: min(stations, key=lambda at: abs(MILES[at] - x)) for id, x in MILES.items()}
    return TOWN | {
        "units": [{"id": n, "at": at, "district": at} for n, at in enumerate(stations)],
        "districts": {at: [id for id in MILES if nearest[id] == at] for at in stations},
    }


def test_locate_scores_todays_stations_and_the_new_ones():
    found = data("locate", write(TOWN), "--objective median")
    plan = stationed_at(column(found["units"], "at"))
    assert_region(found["before"], TOWN)
    assert_region(found["after"], plan)
    assert column(found["units"], "workload") == pytest.approx(solved(plan)["workload"])


@pytest.mark.parametrize(
    ("measure", "key", "best"),
    [("travel", "travel_minutes", min), ("coverage", "within_target", max)],
)
def test_the_hypercube_objective_is_the_best_of_all_plans_and_claims_no_proof(measure, key, best):
    plans = combinations_with_replacement(MILES, 2)
    expected = best(region_of(stationed_at(plan))[key] for plan in plans)
    found = data("locate", write(TOWN), f"--units 2 --measure {measure}")
    assert (found["value"], found["after"][key]) == pytest.approx((expected, expected))
    assert (found["objective"], found["confirmed"]) == ("hypercube", True)
    assert (found["optimal"], found["gap"], found["stopped"]) == (False, None, None)


@pytest.mark.parametrize("today", ["be", "eb"])
def test_unlike_units_exchange_stations_if_that_shortens_the_trips(today):
    def posted(stations):
        deck = stationed_at(stations)
        fast, slow = deck["units"]
        return deck | {"units": [fast | {"service_minutes": 15}, slow | {"service_minutes": 90}]}

    minutes = {plan: solved(posted(plan))["travel_minutes"] for plan in ("be", "eb")}
    best = min(minutes, key=minutes.get)
    found = data("locate", write(posted(today)), "--candidates b,e --capacity 1")
    assert column(found["units"], "at") == list(best)
    assert found["value"] == pytest.approx(minutes[best])


def test_the_search_gets_past_a_plan_that_no_single_move_improves():
    """In this synthetic city, descent alone stops about 1% above the best plan."""
    deck = city(3, atoms=6, seed=7, minutes=[20, 40, 80], queue="zero")
    fleets = (
        [unit | {"at": at} for unit, at in zip(deck["units"], plan, strict=True)]
        for plan in product(column(deck["atoms"], "id"), repeat=3)
    )
    best = min(solved(deck | {"units": units})["travel_minutes"] for units in fleets)
    assert data("locate", write(deck))["value"] == pytest.approx(best)


def test_each_fleet_of_a_range_is_scored_at_its_own_stations():
    rows = data("locate", write(TOWN), "--objective median --units 2-4")["range"]
    assert column(rows, "units") == [2, 3, 4]
    for row in rows:
        expected = region_of(stationed_at(row["at"]))
        for key in ("travel_minutes", "wait_minutes", "within_target", "saturation"):
            assert row[key] == pytest.approx(expected[key]), key
        assert (row["gap"], row["queue"]) == (0, "infinite")


def test_a_fleet_that_cannot_keep_up_is_scored_as_losing_calls():
    """One unit under a load of 1 loses half of the calls, by Erlang's formula."""
    alone, _ = data("locate", write(TOWN), "--objective median --units 1-2")["range"]
    assert (alone["queue"], alone["saturation"]) == ("zero", pytest.approx(1 / 2))


def redrawn(districts):
    return TOWN | {"districts": districts, "dispatch": {"district_first": True}}


def district_minutes(deck):
    minutes = dict(zip(MILES, solved(deck)["atom_minutes"], strict=True))
    return [
        np.average([minutes[id] for id in atoms], weights=[CALLS[id] for id in atoms])
        for atoms in deck["districts"].values()
    ]


def levels(deck, balance):
    return solved(deck)["workload"] if balance == "workload" else district_minutes(deck)


def replayed(steps):
    """The town after each step."""
    districts = TOWN["districts"]
    yield redrawn(districts)
    for step in steps[1:]:
        source, target, moved = step["from"], step["to"], step["atoms"]
        assert set(moved) <= set(districts[source])
        districts = districts | {
            source: [id for id in districts[source] if id not in moved],
            target: sorted(districts[target] + moved),
        }
        yield redrawn(districts)


@pytest.mark.parametrize("balance", ["workload", "travel"])
def test_district_scores_todays_districts_and_the_new_ones(balance):
    found = data("district", write(TOWN), f"--balance {balance}")
    districts, units = found["districts"], found["units"]
    plan = redrawn({row["id"]: row["atoms"] for row in districts})
    assert plan["districts"] != TOWN["districts"]
    assert (found["balance"], found["stopped"]) == (balance, None)
    assert_region(found["before"], TOWN)
    assert_region(found["after"], plan)
    assert found["imbalance_before"] == pytest.approx(np.ptp(levels(TOWN, balance)))
    assert found["imbalance"] == pytest.approx(np.ptp(levels(plan, balance)))
    assert column(districts, "atoms_before") == [1, 2, 4]
    assert column(districts, "travel_minutes_before") == pytest.approx(district_minutes(TOWN))
    assert column(districts, "travel_minutes") == pytest.approx(district_minutes(plan))
    assert column(units, "id") == ["W", "M", "E"]
    assert column(units, "workload_before") == pytest.approx(solved(TOWN)["workload"])
    assert column(units, "workload") == pytest.approx(solved(plan)["workload"])


@pytest.mark.parametrize("balance", ["workload", "travel"])
def test_each_step_evens_the_districts_and_a_cheap_balance_is_taken_in_full(balance):
    found = data("district", write(TOWN), f"--balance {balance}")
    steps = found["steps"]
    designs = list(replayed(steps))
    imbalances = [np.ptp(levels(deck, balance)) for deck in designs]
    travel = [solved(deck)["travel_minutes"] for deck in designs]
    assert column(steps, "step") == list(range(len(steps)))
    assert column(steps, "imbalance") == pytest.approx(imbalances)
    assert column(steps, "travel_minutes") == pytest.approx(travel)
    for earlier, later in pairwise(designs):
        assert np.std(levels(later, balance)) < np.std(levels(earlier, balance))
    assert found["step"] == np.argmin(imbalances)
    chosen = designs[found["step"]]["districts"]
    assert column(found["districts"], "atoms") == list(chosen.values())


@pytest.mark.parametrize("patrol", ["uniform", "calls"])
def test_patrols_follow_the_new_borders_by_their_own_rule(patrol):
    cars = [{"id": name, "district": name, "patrol": patrol} for name in TOWN["districts"]]
    found = data("district", write(TOWN | {"units": cars}))
    districts = {row["id"]: row["atoms"] for row in found["districts"]}
    assert districts != TOWN["districts"]
    weights = CALLS if patrol == "calls" else dict.fromkeys(CALLS, 1)
    cars = [car | {"patrol": {id: weights[id] for id in districts[car["id"]]}} for car in cars]
    expected = solved(redrawn(districts) | {"units": cars})
    assert found["after"]["travel_minutes"] == pytest.approx(expected["travel_minutes"])
    assert column(found["units"], "workload") == pytest.approx(expected["workload"])
