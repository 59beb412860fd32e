"""The tests that `hypercube calls` reports, beside scipy.stats."""

from collections import Counter
from statistics import mean

import numpy as np
import pytest
from calibration.small_logs import at, run, write_log
from scipy import stats
from support import data


def reported(runs, options=""):
    return {test["id"]: test for test in data("calls", write_log(runs), options)["tests"]}


def calls_in_hours(counts):
    """`counts` are the calls in each hour from Monday's first."""
    times = [at(0, hour, 5 * n) for hour, count in enumerate(counts) for n in range(count)]
    return [run(n, "A", time) for n, time in enumerate(times)]


def assert_agrees(test, observed, expected, fitted=0):
    statistic, p_value = stats.chisquare(observed, expected, ddof=fitted)
    assert test["chi_square"] == pytest.approx(statistic)
    assert test["degrees_of_freedom"] == len(observed) - 1 - fitted
    assert test["p_value"] == pytest.approx(p_value, rel=1e-6, abs=0)
    assert test["rejected"] == (p_value < 0.01)


def test_uniformity_expects_calls_in_proportion_to_the_hours_observed():
    hours = [at(25, hour) for hour in range(10 * 24)]  # 26 January to 4 February
    times = [hours[n] for n in np.random.default_rng(1).integers(len(hours), size=300)]
    tests = reported(
        [run(n, "A", time) for n, time in enumerate(times)], "--from 2024-01-26 --to 2024-02-04"
    )
    for cycle, code in (("hour", "%H"), ("weekday", "%a"), ("month", "%b")):
        exposure = Counter(hour.strftime(code) for hour in hours)
        calls = Counter(time.strftime(code) for time in times)
        observed = [calls[name] for name in exposure]
        assert_agrees(tests[cycle], observed, [300 * n / len(hours) for n in exposure.values()])
        plain = stats.chisquare(observed).statistic
        assert tests[cycle]["chi_square_equal_exposure"] == pytest.approx(plain)


@pytest.mark.parametrize(("monday", "tuesday", "rejected"), [(32, 16, False), (34, 14, True)])
def test_a_hypothesis_is_rejected_at_one_percent(monday, tuesday, rejected):
    # The statistics are 5.33 and 8.33; tables give 3.84 for 5% and 6.63 for 1%.
    times = [
        at(day, 0, 40 * n) for day, calls in enumerate([monday, tuesday]) for n in range(calls)
    ]
    test = reported([run(n, "A", time) for n, time in enumerate(times)])["weekday"]
    assert_agrees(test, [monday, tuesday], [24, 24])
    assert test["rejected"] is rejected


def test_hourly_counts_are_set_beside_poisson_laws_for_their_hour_and_weekday():
    counts = np.random.default_rng(2).poisson(np.outer([1, 1.5, 2], np.linspace(0.5, 1.5, 24)))
    # Within one week, the means are those of a contingency table of days by hours.
    means = np.outer(counts.sum(axis=1), counts.sum(axis=0)).ravel() / counts.sum()
    expected = [stats.poisson.pmf(calls, means).sum() for calls in range(4)]
    expected.append(stats.poisson.sf(3, means).sum())
    # Four calls or more are one class, since five or more would expect under five hours.
    assert min(expected) >= 5 > stats.poisson.sf(4, means).sum()
    observed = np.bincount(np.minimum(counts.ravel(), 4))
    test = reported(calls_in_hours(counts.ravel().tolist()))["poisson"]
    assert_agrees(test, observed, expected, fitted=1)


@pytest.mark.parametrize(("calls", "classes"), [(15, 3), (29, 5), (80, 10)])
def test_service_times_fall_in_up_to_ten_equally_likely_classes(calls, classes):
    minutes = (6 + np.random.default_rng(3).exponential(30, calls).round()).tolist()
    law = stats.expon(scale=mean(minutes))
    observed, _ = np.histogram(law.cdf(minutes), bins=classes, range=(0, 1))
    tests = reported([run(n, "A", at(hour=n), service=m) for n, m in enumerate(minutes)])
    assert_agrees(tests["exponential"], observed, [calls / classes] * classes, fitted=1)


def test_too_little_data_gives_no_verdict():
    tests = reported(calls_in_hours([1] * 14))
    for name in ("weekday", "month", "poisson", "exponential"):
        figures = ("chi_square", "degrees_of_freedom", "p_value", "rejected")
        assert [tests[name][key] for key in figures] == [None] * 4, name
