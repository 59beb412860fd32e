"""Holes and stray days leave a rate alone, and an honest quiet spell counts."""

import numpy as np
import pytest

from hypercube_cli.logs.cleaning import Selection
from hypercube_cli.logs.observed_hours import find_exposure

DAY = 86400


def calls_at(daily_rates, seed=0):
    rng = np.random.default_rng(seed)
    days = np.repeat(np.arange(len(daily_rates)), rng.poisson(daily_rates))
    return (days + rng.random(len(days))) * DAY


def days_and_strays(calls):
    exposure = find_exposure(calls, None, Selection())
    return len(np.unique(exposure.starts // DAY)), len(exposure.strays)


@pytest.mark.parametrize(
    "daily_rates",
    [
        [2] * 60,  # a village
        [0.2] * 365,
        [2] * 30 + [150] + [2] * 30,  # with a storm
        [8] * 140 + [60] * 90 + [8] * 135,  # a resort
        [3] * 120 + [60] * 90 + [3] * 150,
        [400] + [10] * 6,
        ([100] * 5 + [6] * 2) * 4,  # quiet weekends
        [400] * 6 + [10],
    ],
)
def test_an_honest_log_keeps_every_day_and_call(daily_rates):
    for seed in range(20):
        calls = calls_at(daily_rates, seed)
        if daily_rates[-2:] == [400, 10]:  # it was exported soon after midnight
            calls = np.where(calls < 6 * DAY, calls, 6 * DAY + calls % DAY / 40)
        assert days_and_strays(calls) == (np.ptp(calls // DAY) + 1, 0)


@pytest.mark.parametrize(
    ("rate", "days", "strays"),
    [
        (96, 3, [-19000.5]),
        (96, 3, [-0.6]),
        (96, 3, [3.5 + n for n in range(30)]),
        (96, 3, [40.4 + n / 100 for n in range(10)]),
        (96, 3, [-30.5, -9.5, -9.4, 12.5, 400.5]),
        (2, 60, [-25.5, 300.5]),
        (10, 2, [-3000.5]),
    ],
)
def test_strays_add_no_day(rate, days, strays):
    body = (np.arange(rate * days) + 0.5) / rate
    assert days_and_strays(np.r_[body, strays] * DAY) == (days, len(strays))


def test_an_outage_with_a_trickle_of_calls_is_a_hole():
    calls = np.r_[calls_at([100] * 10 + [0] * 20 + [100] * 10), (np.arange(10, 30) + 0.5) * DAY]
    assert days_and_strays(calls) == (20, 20)


def steady(rate, *spans):
    return np.concatenate([np.arange(a + 0.5 / rate, b, 1 / rate) for a, b in spans]) * DAY


def test_days_sampled_a_week_apart_are_not_a_slow_log():
    calls = steady(10, *((7 * week, 7 * week + 1) for week in range(8)))
    assert days_and_strays(calls) == (8, 0)


def test_a_day_beside_a_hole_is_cut_as_the_first_and_last_are():
    exposure = find_exposure(steady(500, (0.25, 7.25), (60.25, 67.25)), None, Selection())
    assert exposure.hours.sum() == 14 * 24


@pytest.mark.parametrize(
    ("calls", "too_low"),
    [
        (steady(48, (0.5, 3.5)), ["25%"]),
        (steady(500, (0, 4), (5, 10)), ["10%"]),
        (steady(48, (0, 3)), []),
    ],
)
def test_an_odd_silence_that_counts_is_noted(calls, too_low):
    notes = find_exposure(calls, None, Selection()).notes("")
    assert [note.split()[-3] for note in notes] == too_low
