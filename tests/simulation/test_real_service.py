"""Scatter, reserves, own times and periods, against direct sampling and closed forms."""

import numpy as np
import pytest
from simulation.traced_log import replay_deck
from support import column, data, hypercube, write

SAMPLES = 2_000_000
SCATTER = {
    "travel": {"minutes": 0.5, "cv": 0.3},
    "turnout": {"cv": 0.5},
    "call_handling": {"cv": 0.6},
}


def one_atom(stations, **changes):
    """Each unit is given as its minutes from the only atom."""
    deck = {
        "calls_per_hour": 1,
        "service_minutes": 30,
        "travel": {"coordinates": "mile", "speed_mph": 60},
        "atoms": [{"id": "a", "x": 0, "y": 0, "calls": 1}],
        "sites": [{"id": f"s{n}", "x": minutes, "y": 0} for n, minutes in enumerate(stations)],
        "units": [{"id": f"u{n}", "at": f"s{n}"} for n in range(len(stations))],
        "solver": "simulation",
        "simulation": {"replications": 4},
    }
    return deck | changes


def run(deck):
    return data("run", write(deck))


def lognormal(rng, mean, minutes=0.0, cv=0.0):
    square = mean**2 + minutes**2 + (cv * mean) ** 2
    log_sd = np.sqrt(np.log(square / mean**2))
    return rng.lognormal(np.log(mean**2 / np.sqrt(square)), log_sd, SAMPLES)


def test_a_race_of_two_scattered_kinds_matches_direct_sampling():
    deck = one_atom(
        [3, 4],
        calls_per_hour=0.0001,  # so that no unit is ever busy
        target_minutes=7,
        call_handling_minutes=1.5,
        turnout_minutes=1.2,
        scatter=SCATTER,
        kinds={"medic": {"speed_factor": 0.8, "turnout_minutes": 0.5}},
        call_types=[{"name": "medical", "share": 1, "needs": {"engine": 1, "medic": 1}}],
        simulation={"replications": 16},
    )
    for unit, kind in zip(deck["units"], ("engine", "medic"), strict=True):
        unit["kind"] = kind
    result, rng = run(deck), np.random.default_rng(1)
    handling = lognormal(rng, 1.5, cv=0.6)
    arrivals = [
        lognormal(rng, turnout, cv=0.5) + lognormal(rng, trip, **SCATTER["travel"])
        for turnout, trip in ((1.2, 3), (0.5, 4 / 0.8))
    ]
    rows = [result["region"], *result["kinds"]]
    for row, arrival in zip(rows, [np.minimum(*arrivals), *arrivals], strict=True):
        response = handling + arrival
        assert row["within_target"] == pytest.approx(np.mean(response <= 7), abs=0.002)
        assert row["response_p90_minutes"] == pytest.approx(np.quantile(response, 0.9), abs=0.02)
    for row, arrival in zip(result["kinds"], arrivals, strict=True):
        assert row["arrival_minutes"] == pytest.approx(arrival.mean(), abs=0.01)
        assert row["arrival_p90_minutes"] == pytest.approx(np.quantile(arrival, 0.9), abs=0.02)
    # The medic often wins the race, but the classic report goes by mean times.
    assert result["region"]["travel_minutes"] == pytest.approx(3, abs=0.001)


def test_scatter_leaves_the_calls_and_the_classic_figures_as_they_were():
    deck = one_atom([2, 5], turnout_minutes=1, call_handling_minutes=1)
    plain = run(deck)["region"]
    varied = run(deck | {"scatter": {key: SCATTER[key] for key in ("travel", "turnout")}})["region"]
    for key in ("travel_minutes", "wait_minutes", "workload", "saturation"):
        assert varied[key] == plain[key]
    assert varied["response_p90_minutes"] != plain["response_p90_minutes"]


def test_handling_that_reorders_calls_loses_none_and_leaves_the_queue_as_erlang_c():
    deck = one_atom([1, 1], calls_per_hour=2, simulation={"replications": 8, "days": 1000})
    slow = run(deck | {"call_handling_minutes": 300, "scatter": {"call_handling": {"cv": 2}}})
    assert slow["solver"]["calls"] == run(deck)["solver"]["calls"]
    assert slow["region"]["wait_minutes"] == pytest.approx(10, rel=0.04)  # M/M/2 at half load


def with_reserve(reserve, **changes):
    classes = [{"name": "high", "share": 0.5}, {"name": "low", "share": 0.5, "reserve": reserve}]
    return one_atom([1, 2, 3, 4], calls_per_hour=4, priorities=classes, **changes)


def test_a_reserve_without_a_queue_follows_its_birth_death_chain():
    # Two erlangs come while at most one unit is busy, and then only the urgent one.
    busy = np.cumprod([1, 2 / 1, 2 / 2, 1 / 3, 1 / 4])
    busy /= busy.sum()
    result = run(with_reserve(2, queue="zero"))
    assert column(result["available"], "share") == pytest.approx(busy[::-1], abs=0.004)
    assert column(result["delays"], "short") == pytest.approx([busy[4], busy[2:].sum()], abs=0.004)


def test_a_reserve_that_every_call_must_leave_is_a_queue_with_so_many_fewer_units():
    # Of four units, two work: M/M/2 at half load, where a third of the calls wait 30 minutes.
    classes = [{"name": "low", "share": 1, "reserve": 2}]
    result = run(one_atom([1, 2, 3, 4], calls_per_hour=2, priorities=classes))
    assert result["region"]["saturation"] == pytest.approx(1 / 3, abs=0.006)
    assert result["region"]["wait_minutes"] == pytest.approx(10, rel=0.05)
    # A call that was held still gets the first free unit on its list.
    assert column(result["units"], "workload")[2:] == [0, 0]


def test_an_urgent_call_takes_the_unit_that_a_waiting_call_had_to_leave():
    calls = [
        (0, "a", "low", "medical", 40, "x"),  # W, until 41
        (5, "a", "low", "medical", 10, "x"),  # held until both are free, at 43
        (10, "c", "high", "fire", 30, "x"),  # E, at once, until 43
    ]
    classes = [{"name": "high", "share": 0.5}, {"name": "low", "share": 0.5, "reserve": 1}]
    result = data("run", replay_deck(calls, priorities=classes))
    assert column(result["priorities"], "wait_minutes") == pytest.approx([0, (43 - 5) / 2])
    assert column(result["activity"], "dispatches_per_day") == pytest.approx([2, 1])


def test_a_reserve_of_the_whole_fleet_is_refused():
    outcome = hypercube("run", write(with_reserve(4)))
    assert outcome.exit_code != 0
    assert "reserve" in outcome.stderr


@pytest.mark.parametrize("own", [{"turnout_minutes": 3}, {"speed_factor": 0.4}])
def test_the_closest_unit_is_the_one_that_would_be_there_first(own):
    deck = one_atom([2, 4], calls_per_hour=0.0001, simulation={"closest": True, "replications": 1})
    deck["units"][0] |= own
    assert run(deck)["region"]["travel_minutes"] == pytest.approx(4, abs=0.001)


def test_other_work_of_one_kind_takes_its_share_of_that_kind_alone():
    deck = one_atom([1, 2], kinds={"medic": {"other_work": {"share": 0.2, "minutes": 20}}})
    deck["units"][1]["kind"] = "medic"
    assert column(run(deck)["activity"], "out_of_service") == pytest.approx([0, 0.2], abs=0.003)


def test_each_period_has_its_own_calls_fleet_and_erlang_loss():
    deck = one_atom(
        [1, 1],
        calls_per_hour=60,
        service_minutes=1,
        queue="zero",
        target_minutes=5,
        by_hour=[1] * 12 + [3] * 12,
        shifts=[{"units": ["u1"], "hours": "12-24"}],
    )
    result = run(deck)
    periods, served = result["periods"], [1 / 1.5, 2.5 / (2.5 + 1.5**2 / 2)]
    assert column(periods, "id") == ["00-12", "12-24"]
    assert column(periods, "on_duty") == [1, 2]
    assert column(periods, "calls_per_hour") == pytest.approx([30, 90], rel=0.015)
    assert column(periods, "within_target") == pytest.approx(served, abs=0.008)
    busy = [0.5 * served[0], 1.5 * served[1]]
    assert column(periods, "busy_units") == pytest.approx(busy, rel=0.015)
    assert result["kinds"][0]["busy_units"] == pytest.approx(np.mean(busy), rel=0.015)
    assert all(row["within_target_ci"] > 0 for row in (*periods, *result["kinds"]))


def test_kinds_that_share_their_calls_have_those_that_they_went_to():
    deck = one_atom([1, 2], calls_per_hour=2, queue="zero")
    for unit, kind in zip(deck["units"], ("car", "van"), strict=True):
        unit["kind"] = kind
    kinds = run(deck)["kinds"]
    # Erlang's losses at one erlang are 1/2 after one unit, and 1/5 after two.
    assert column(kinds, "calls_per_hour") == pytest.approx([2 * 0.5, 2 * 0.3], rel=0.015)
    assert column(kinds, "arrival_minutes") == pytest.approx([1, 2])
