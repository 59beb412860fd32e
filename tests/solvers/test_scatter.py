"""Scatter in travel, turnout and call handling, against direct sampling."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from support import analyse, city
from support.plain_solver import erlang_c

DRAWS = 2_000_000
SOLVERS = ["exact", "pairwise", "approximate"]
SCATTERS = {
    "all": {
        "travel": {"minutes": 0.5, "cv": 0.3},
        "turnout": {"cv": 0.5},
        "call_handling": {"cv": 0.6},
    },
    "travel": {"travel": {"cv": 0.4}},
    "slight": {"travel": {"cv": 0.02}, "turnout": {"minutes": 0.05}},
    "wide": {"travel": {"minutes": 2, "cv": 1}, "call_handling": {"cv": 2}},
    "turnout": {"turnout": {"minutes": 0.6}},
    "no travel": {"turnout": {"cv": 0.4}, "call_handling": {"minutes": 1}},
}
PLACES = np.array([0.0, 0.4, 1.3, 2.2, 3.5])  # miles along one road, driven at two minutes a mile
CALLS = np.array([0.1, 0.3, 0.25, 0.2, 0.15])


def road(stations, **changes):
    return {
        "calls_per_hour": 1e-7,
        "service_minutes": 60,
        "target_minutes": 6,
        "turnout_minutes": 1.2,
        "call_handling_minutes": 1.5,
        "travel": {"coordinates": "mile", "speed_mph": 30},
        "atoms": [
            {"id": k, "x": PLACES[k].item(), "y": 0, "calls": CALLS[k].item()} for k in range(5)
        ],
        "units": [{"id": f"u{n}", "at": at} for n, at in enumerate(stations)],
    } | changes


def scattered(rng, means, minutes=0, cv=0):
    means = np.broadcast_to(means, DRAWS)
    log_variance = np.log(1 + cv**2 + (minutes / np.maximum(means, 1e-9)) ** 2)
    return means * rng.lognormal(-log_variance / 2, np.sqrt(log_variance))


@pytest.mark.parametrize("name", SCATTERS)
@pytest.mark.parametrize("load", [1e-7, 0.15])
def test_shares_and_percentiles_are_those_of_direct_sampling(name, load):
    """Two units at one station are an M/M/2 queue, and a queued call is reached from the last."""
    scatter, rng = SCATTERS[name], np.random.default_rng(1)
    result = analyse(road([1, 1], scatter=scatter, calls_per_hour=2 * load))
    atoms, last = rng.choice(5, (2, DRAWS), p=CALLS)
    queued = rng.random(DRAWS) < erlang_c(2 * load, 2)
    trips = 2 * np.abs(PLACES[atoms] - PLACES[np.where(queued, last, 1)])
    arrival = scattered(rng, trips, **scatter.get("travel", {}))
    arrival += scattered(rng, 1.2, **scatter.get("turnout", {}))
    response = arrival + scattered(rng, 1.5, **scatter.get("call_handling", {}))
    response += queued * rng.exponential(60 / (2 - 2 * load), DRAWS)
    # Under the widest scatter, the sample's own 90th percentile is good to only 0.02 minutes.
    minutes = 0.05 if name == "wide" else 0.02
    for figures in (result.region, {key: row[0] for key, row in result.kinds.items()}):
        assert figures["within_target"] == pytest.approx(np.mean(response <= 6), abs=0.002)
        assert figures["response_p90_minutes"] == pytest.approx(
            np.quantile(response, 0.9), abs=minutes
        )
    assert_allclose(result.kinds["arrival_p90_minutes"], np.quantile(arrival, 0.9), atol=minutes)
    assert_allclose(result.kinds["arrival_minutes"], arrival.mean(), rtol=0.003)
    assert_allclose(result.kinds["response_minutes"], response.mean(), rtol=0.005)
    by_atom = [np.mean(response[atoms == k] <= 6) for k in range(5)]
    assert_allclose(result.atoms["within_target"], by_atom, atol=0.004)


@pytest.mark.parametrize("name", ["all", "turnout", "travel"])
def test_of_two_fleets_the_region_counts_whichever_comes_first(name):
    scatter, rng = SCATTERS[name], np.random.default_rng(2)
    deck = road([0, 3], scatter=scatter, target_minutes=4.5)
    deck["units"][0]["kind"], deck["units"][1]["kind"] = "engine", "medic"
    deck["kinds"] = {"medic": {"speed_factor": 0.8, "turnout_minutes": 0.5}}
    deck["call_types"] = [{"name": "both", "share": 1, "needs": {"engine": 1, "medic": 1}}]
    where = rng.choice(PLACES, DRAWS, p=CALLS)
    engine, medic = (
        scattered(rng, 2 * np.abs(where - PLACES[at]) / speed, **scatter.get("travel", {}))
        + scattered(rng, turnout, **scatter.get("turnout", {}))
        for at, speed, turnout in ((0, 1, 1.2), (3, 0.8, 0.5))
    )
    response = np.minimum(engine, medic) + scattered(rng, 1.5, **scatter.get("call_handling", {}))
    result = analyse(deck)
    assert result.region["within_target"] == pytest.approx(np.mean(response <= 4.5), abs=0.002)
    assert result.region["response_p90_minutes"] == pytest.approx(
        np.quantile(response, 0.9), abs=0.02
    )
    assert_allclose(result.kinds["arrival_minutes"], [engine.mean(), medic.mean()], rtol=0.003)


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("changes", [{}, {"queue": "zero"}, {"on_scene_minutes": 50}])
def test_scatter_changes_no_figure_of_the_classic_report(solver, changes):
    deck = city(6, minutes=[50, 60, 70] * 2, target_minutes=5, **changes)
    if "on_scene_minutes" in changes:
        deck["units"] = [{"id": unit["id"], "at": unit["at"]} for unit in deck["units"]]
    plain, spread = analyse(deck, solver), analyse(deck | {"scatter": SCATTERS["travel"]}, solver)
    for key in plain.region.keys() - {"within_target", "response_p90_minutes"}:
        assert_allclose(spread.region[key], plain.region[key], rtol=1e-6, err_msg=key)
    for table in ("units", "districts", "atoms"):
        for key in getattr(plain, table).keys() - {"id", "within_target"}:
            assert_allclose(getattr(spread, table)[key], getattr(plain, table)[key], rtol=1e-6)


def test_without_scatter_a_trip_of_exactly_the_target_is_in_time():
    result = analyse(road([0], target_minutes=1.5 + 1.2 + 2 * 1.3))
    assert_allclose(result.atoms["within_target"], [1, 1, 1, 0, 0], atol=1e-6)
    assert result.region["response_p90_minutes"] == pytest.approx(1.5 + 1.2 + 2 * 3.5)


def test_dispatch_counts_a_units_own_turnout():
    deck = road([1, 2])
    deck["units"][0]["turnout_minutes"] = 1.2 + 1.9  # the other is 1.8 minutes further from atom 1
    assert_allclose(analyse(deck).served_by[:, 1], 1, atol=1e-6)
    deck["units"][0]["turnout_minutes"] = 1.2 + 1.7
    assert_allclose(analyse(deck).served_by[:, 1], [0, 0, 1, 1, 1], atol=1e-6)
