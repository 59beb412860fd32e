"""The fits of `hypercube fit-travel`, beside SciPy's fits of the single runs."""

import numpy as np
import pytest
import yaml
from scipy.optimize import curve_fit
from support import data, write

CURVES = {
    "square_root": (["c"], lambda miles, c: c * np.sqrt(miles)),
    "linear": (["a", "b"], lambda miles, a, b: a + b * miles),
    "piecewise": (
        ["b", "d"],
        lambda miles, b, d: np.where(miles <= d, 2 * b * np.sqrt(abs(d) * miles), b * (d + miles)),
    ),
    "power": (["alpha", "beta"], lambda miles, alpha, beta: alpha * miles**beta),
}
# miles, mean minutes, runs
DRY = [(0.2, 1.4, 3), (0.5, 2.0, 9), (1, 3.1, 5), (2, 4.4, 2), (3, 6.3, 7), (5, 8.8, 1)]
WET = [(0.3, 2.4, 2), (0.8, 3.5, 1), (1.5, 5.2, 6), (4, 10.5, 3), (6, 14.0, 4)]


def table(**groups):
    rows = [f"{d},{t},{n},{name}" for name, means in groups.items() for d, t, n in means]
    return write("\n".join(["distance,minutes,count,weather", *rows]), "runs.csv")


def scipy_fit(curve, means):
    """Each row is repeated for each of its runs, so that no weights are needed."""
    names, model = CURVES[curve]
    miles, minutes = np.array([(d, t) for d, t, runs in means for _ in range(runs)]).T
    best, _ = curve_fit(model, miles, minutes, xtol=1e-12, ftol=1e-12)
    values = dict(zip(names, best, strict=True))
    if curve == "piecewise":  # the pieces meet, and have one slope, at d
        values |= {"a": values["b"] * values["d"], "c": 2 * values["b"] * np.sqrt(values["d"])}
    mean_square = np.mean((minutes - model(miles, *best)) ** 2)
    quality = {
        "runs": len(miles),
        "r_squared": 1 - mean_square / minutes.var(),
        "rms_minutes": np.sqrt(mean_square),
    }
    return values, quality


@pytest.mark.parametrize("curve", CURVES)
def test_a_row_weighs_as_much_as_its_runs_in_the_whole_and_in_each_group(curve):
    found = data("fit-travel --by weather", table(dry=DRY, wet=WET))
    for group, means in ((None, DRY + WET), ("dry", DRY), ("wet", WET)):
        values, quality = scipy_fit(curve, means)
        (fit,) = (r for r in found["fits"] if (r["curve"], r["group"]) == (curve, group))
        parameters = (r for r in found["parameters"] if (r["curve"], r["group"]) == (curve, group))
        assert {key: fit[key] for key in quality} == pytest.approx(quality)
        assert {r["parameter"]: r["value"] for r in parameters} == pytest.approx(values, rel=1e-5)
    whole, _ = scipy_fit(curve, DRY + WET)
    assert found[curve] == pytest.approx(whole, rel=1e-5)


def test_the_lines_for_a_deck_give_the_piecewise_curves_to_four_figures():
    found = data("fit-travel --by weather", table(dry=DRY, wet=WET))
    dry, wet = found["groups"]
    for row, means in ((found, DRY + WET), (dry, DRY), (wet, WET)):
        values, _ = scipy_fit("piecewise", means)
        assert row["piecewise"] == pytest.approx(values, rel=1e-5)
        rounded = {key: float(f"{value:.4g}") for key, value in values.items()}
        assert yaml.safe_load(row["deck_line"]) == {"curve": rounded}


@pytest.mark.parametrize(("unit", "in_a_mile"), [("km", 1.609344), ("m", 1609.344), ("ft", 5280)])
def test_curves_are_in_miles_whatever_the_unit_of_distance(unit, in_a_mile):
    runs = table(dry=[(miles * in_a_mile, 1 + 2 * miles, 1) for miles in (1, 2, 4)])
    found = data("fit-travel --distance-unit", unit, runs)
    assert found["linear"] == pytest.approx({"a": 1, "b": 2})


def test_runs_that_never_reach_a_cruising_speed_are_noted():
    found = data("fit-travel", table(dry=[(1, 3, 1), (4, 6, 1), (9, 9, 1)]))
    assert found["square_root"] == pytest.approx({"c": 3})
    assert found["power"] == pytest.approx({"alpha": 3, "beta": 0.5})
    assert any("cruising speed" in note for note in found["notes"])
    assert not data("fit-travel", table(dry=DRY)).get("notes")


def test_equal_times_have_no_r_squared():
    found = data("fit-travel", table(dry=[(miles, 5, 1) for miles in (1, 2, 3)]))
    assert [fit["r_squared"] for fit in found["fits"]] == [None] * 4
