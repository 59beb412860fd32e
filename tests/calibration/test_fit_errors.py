"""The errors of `fit-travel` where the scatter grows with distance."""

import numpy as np
import pytest
from support import data, write

from hypercube_cli.calibration.travel_curves import Runs, fit_linear, fit_piecewise
from hypercube_cli.model.speed import Curve

TRUTH = {"c": 2.4, "d": 0.8, "a": 1.2 * 0.8**0.5, "b": 1.2 / 0.8**0.5}


def synthetic(rng, rows, most_in_a_row=1):
    """Each run's time scatters by 30% of its mean."""
    miles, count = rng.lognormal(0, 0.7, rows), rng.integers(1, most_in_a_row + 1, rows) * 1.0
    return Runs(miles, Curve(**TRUTH).minutes(miles) * rng.gamma(count / 0.09, 0.09 / count), count)


@pytest.mark.parametrize(("rows", "most_in_a_row"), [(150, 1), (20, 30)])
def test_intervals_hold_the_truth_about_95_times_in_100(rows, most_in_a_row):
    rng = np.random.default_rng(1)
    fits = [fit_piecewise(synthetic(rng, rows, most_in_a_row)) for _ in range(200)]
    for key, truth in TRUTH.items():
        within = [fit.intervals[key].low <= truth <= fit.intervals[key].high for fit in fits]
        near = [abs(fit.values[key] - truth) <= 1.96 * fit.standard_errors[key] for fit in fits]
        # A share of 200 samples has a standard error of 0.015.
        assert 0.90 <= np.mean(within) <= 0.99, key
        assert np.mean(near) >= 0.88, key


def test_a_lines_error_is_that_of_leaving_out_each_row_in_turn():
    runs = synthetic(np.random.default_rng(2), 12, 9)

    def slope(rows):
        return np.polyfit(runs.miles[rows], runs.minutes[rows], 1, w=runs.count[rows] ** 0.5)[0]

    every = np.arange(12)
    shifts = [slope(every != row) - slope(every) for row in every]
    assert fit_linear(runs).standard_errors["b"] == pytest.approx(np.linalg.norm(shifts))


def test_runs_that_leave_the_joint_open_are_noted():
    rows = "0.2,1.3\n0.5,1.2\n1,2.9\n1.5,2.4\n2,4.2\n3,4.6\n4,6.6\n"
    found = data("fit-travel", write("distance,minutes\n" + rows, "runs.csv"))
    assert any("where cruising starts" in note for note in found["notes"])
    assert all(row["low"] < row["value"] < row["high"] for row in found["parameters"])
