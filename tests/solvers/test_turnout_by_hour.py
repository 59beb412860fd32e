"""Turnout that changes with the hour, against closed forms, direct sampling and the simulator."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from support import analyse, city, column, json_lines, load, refusal, solve, write

from hypercube_cli.planning.locate.coverage import chance_in_time

NIGHT = [3] * 8 + [1] * 16
RATES = [1] * 8 + [2] * 16  # the night has a fifth of the calls, so the mean turnout is 1.4
WAVE = (1.6 + np.cos(np.arange(24) / 24 * 2 * np.pi + 0.3)).round(3)


def quiet_road(**changes):
    """One unit, which is always free and two minutes from every call."""
    return {
        "calls_per_hour": 1e-7,
        "service_minutes": 30,
        "target_minutes": 4,
        "by_hour": RATES,
        "travel": {"coordinates": "mile", "speed_mph": 30},
        "atoms": [{"id": "a", "x": 0, "y": 0, "calls": 0}, {"id": "b", "x": 1, "y": 0, "calls": 1}],
        "units": [{"id": "E", "at": "a", "kind": "engine"}],
    } | changes


@pytest.mark.parametrize("solver", ["exact", "pairwise", "approximate"])
@pytest.mark.parametrize(
    "keys", [{"turnout_by_hour": NIGHT}, {"kinds": {"engine": {"turnout_by_hour": NIGHT}}}]
)
def test_the_week_weights_each_hour_by_its_calls(solver, keys):
    result = analyse(quiet_road(**keys), solver)
    assert result.periods["id"] == ["00-08", "08-24"]
    assert_allclose(result.periods["arrival_minutes"], [5, 3], atol=1e-5)
    assert_allclose(result.periods["within_target"], [0, 1], atol=1e-5)
    assert_allclose(result.kinds["arrival_minutes"], 3.4, atol=1e-5)
    assert result.region["within_target"] == pytest.approx(0.8, abs=1e-5)
    assert result.region["response_p90_minutes"] == pytest.approx(5, abs=1e-4)
    assert result.atoms["arrival_minutes"][1] == pytest.approx(3.4, abs=1e-5)
    at_night = result.detail_of("engine").arrivals(np.tile(np.arange(24) < 8, 7))
    assert at_night.minutes.sum() / at_night.calls.sum() == pytest.approx(5, abs=1e-5)


@pytest.mark.parametrize(("own", "expected"), [(1.9, [5.5, 3.5]), (0.2, [3.8, 2])])
def test_a_unit_keeps_its_difference_but_never_goes_below_zero(own, expected):
    unit = {"id": "E", "at": "a", "turnout_minutes": own}
    result = analyse(quiet_road(turnout_by_hour=NIGHT, units=[unit]))
    assert_allclose(result.periods["arrival_minutes"], expected, atol=1e-5)


def test_hours_of_turnout_add_no_hypercubes():
    result = analyse(city(4, turnout_by_hour=WAVE.tolist()))
    assert result.solver["parts"] == 1
    assert len(result.periods["id"]) == 6


def test_a_scenario_changes_the_kinds_turnout_and_its_units_follow():
    def engines(**keys):
        return {"kinds": {"engine": keys}}

    deck = quiet_road(**engines(turnout_by_hour=NIGHT))
    deck["units"][0]["turnout_minutes"] = 1.9
    deck["dispatch"] = {"redraw": True}
    new = {"remove_units": ["E"], "add_units": [{"id": "N", "at": "a", "kind": "engine"}]}
    deck["scenarios"] = [
        {"name": "flat", **engines(turnout_minutes=1)},
        {"name": "quicker nights", **engines(turnout_by_hour=[2] * 8 + [1] * 16)},
        {"name": "busier nights", "by_hour": [4] * 8 + [1] * 16},
        {"name": "new", **new},
    ]
    arrivals = [column(run["periods"], "arrival_minutes") for run in json_lines("run", write(deck))]
    expected = [[5.5, 3.5], [3.5, 3.5], [4.5, 3.5], [5.5, 3.5], [5, 3]]
    assert arrivals == [pytest.approx(minutes, abs=1e-5) for minutes in expected]


def test_both_keys_or_too_few_hours_are_refused():
    both = {"turnout_minutes": 1, "turnout_by_hour": NIGHT}
    for keys in (both, {"kinds": {"engine": both}}):
        assert "are both given" in refusal("run", write(quiet_road(**keys)))
    assert "24" in refusal("run", write(quiet_road(turnout_by_hour=[1, 2])))


def test_two_fleets_are_slow_in_the_same_hours():
    """Sampled directly: the first of two scattered arrivals."""
    units = [
        {"id": "E", "at": "a", "kind": "engine", "turnout_minutes": 1.73},
        {"id": "M", "at": "a", "kind": "medic", "turnout_minutes": 1.21},
    ]
    types = [{"name": "x", "share": 1, "needs": {"engine": 1, "medic": 1}}]
    scatter = {"turnout": {"cv": 0.3}}
    deck = quiet_road(turnout_by_hour=WAVE.tolist(), units=units, call_types=types, scatter=scatter)
    result = analyse(deck)
    rng, weights = np.random.default_rng(0), np.divide(RATES, sum(RATES))
    swing, log_sd = rng.choice(WAVE, 10**6, p=weights) - weights @ WAVE, np.log(1.09) ** 0.5
    engine, medic = (
        2 + (own + swing) * rng.lognormal(-(log_sd**2) / 2, log_sd, 10**6) for own in (1.73, 1.21)
    )
    first = np.minimum(engine, medic)
    assert result.region["response_p90_minutes"] == pytest.approx(np.quantile(first, 0.9), abs=0.02)
    assert result.region["within_target"] == pytest.approx((first <= 4).mean(), abs=0.007)
    assert_allclose(result.kinds["arrival_p90_minutes"], np.quantile([engine, medic], 0.9, 1), 3e-3)


def test_a_busy_town_agrees_with_the_simulator_in_every_period():
    scatter = {"turnout": {"minutes": 0.4}, "travel": {"cv": 0.3}}
    deck = city(
        6, load=0.25, minutes=10, turnout_by_hour=WAVE.tolist(), by_hour=RATES, scatter=scatter
    )
    deck |= {"target_minutes": 8, "simulation": {"replications": 6}}
    deck["units"][0]["turnout_minutes"] = 0.5
    analytic, simulated = (solve(deck, solver).to_dict() for solver in ("exact", "simulation"))
    for table in ("kinds", "periods"):
        for key in ("arrival_minutes", "arrival_p90_minutes", "within_target"):
            expected = pytest.approx(column(simulated[table], key), rel=0.04)
            assert column(analytic[table], key) == expected, (table, key)


def test_the_simulator_takes_each_hours_turnout():
    deck = quiet_road(turnout_by_hour=NIGHT, calls_per_hour=0.1, queue="zero")
    simulated = solve(deck | {"simulation": {"replications": 1, "days": 700}}, "simulation")
    assert column(simulated.to_dict()["periods"], "arrival_minutes") == pytest.approx([5, 3])


@pytest.mark.parametrize("scatter", [{}, {"travel": {"cv": 0.01}}])
def test_locate_counts_the_hours_in_which_a_place_is_in_reach(scatter):
    study = load(quiet_road(turnout_by_hour=NIGHT, scatter=scatter))
    chances = chance_in_time(study, study.units[0], np.array([[0.5, 2, 3.5]] * 2))
    assert_allclose(chances[1], [1, 0.8, 0], atol=0.003)
