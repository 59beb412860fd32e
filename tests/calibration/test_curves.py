import numpy as np
import pytest
from scipy.optimize import curve_fit
from scipy.stats import linregress
from support import DECKS, column, data, hypercube, line_deck, refusal, write


@pytest.mark.parametrize(
    ("name", "recomputed"),
    [("first", [2.3745, 1.777, 1.583, 0.8906]), ("all", [2.5967, 2.027, 1.849, 0.9119])],
)
def test_dupres_tables_give_the_independently_recomputed_curves(name, recomputed):
    curve = data("fit-travel", DECKS / f"winnipeg-{name}-runs.csv")["piecewise"]
    assert [curve[key] for key in "cdab"] == pytest.approx(recomputed, rel=3e-4)


def piecewise(miles, b, d):
    return np.where(miles <= d, 2 * b * np.sqrt(d * miles), b * (d + miles))


def test_values_and_standard_errors_agree_with_scipy():
    rng = np.random.default_rng(1)
    miles = rng.uniform(0.1, 4, 300)
    minutes = piecewise(miles, 1.5, 0.9) + rng.normal(0, 0.2, 300)
    rows = "".join(f"{d},{t}\n" for d, t in zip(miles, minutes, strict=True))
    fit = data("fit-travel", write("distance,minutes\n" + rows, "runs.csv"))
    ours = {
        (p["curve"], p["parameter"]): (p["value"], p["standard_error"]) for p in fit["parameters"]
    }
    line = linregress(miles, minutes)
    # The scatter is even, so the sandwich errors are near the classical ones.
    slope, error = ours["linear", "b"]
    assert (slope, error) == (pytest.approx(line.slope), pytest.approx(line.stderr, rel=0.15))
    assert fit["fits"][1]["r_squared"] == pytest.approx(line.rvalue**2)
    for curve, names, model in (
        ("piecewise", ("b", "d"), piecewise),
        ("power", ("alpha", "beta"), lambda miles, alpha, beta: alpha * miles**beta),
        ("square_root", ("c",), lambda miles, c: c * np.sqrt(miles)),
    ):
        values, covariance = curve_fit(model, miles, minutes)
        for name, value, variance in zip(names, values, np.diag(covariance), strict=True):
            near = pytest.approx(value, rel=1e-3), pytest.approx(variance**0.5, rel=0.15)
            assert ours[curve, name] == near


def test_groups_and_kilometres():
    rows = [
        f"{1.609344 * d},{piecewise(d, b, 1.0)},{weather}\n"
        for weather, b in (("dry", 1), ("wet", 2))
        for d in (0.25, 0.5, 2, 3)
    ]
    write("Distance,Minutes,Weather\n" + "".join(rows) + "1,3,snow\n", "runs.csv")
    fit = data("fit-travel runs.csv --by weather --distance-unit km")
    assert column(column(fit["groups"], "piecewise"), "b") == pytest.approx([1, 2])
    assert "snow" in fit["notes"][0]
    assert hypercube("fit-travel runs.csv --by weather -f html").stdout.count("<svg") == 3


def test_the_printed_line_goes_into_a_deck():
    line = hypercube("fit-travel", DECKS / "winnipeg-first-runs.csv").stdout.splitlines()[-1]
    deck = write(line_deck()).read_text().replace("speed_mph: 60", line)
    assert data("run", write(deck))["region"]["travel_minutes"] > 0


def test_too_few_distances_are_refused():
    assert "at least 3" in refusal("fit-travel", write("distance,minutes\n1,2\n1,3\n2,4", "r.csv"))
