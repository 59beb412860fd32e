"""Larson 1975, table 4, and Dupre 1988, chapter 7. docs/validation.md discusses both."""

import pytest
from support import DECKS, LARSON, WINNIPEG, column, data, hypercube, write

TABLE_4 = {
    ("units", "travel_minutes"): ([2.218, 0.792, 1.422], [2.203, 0.795, 1.414]),
    ("units", "out_of_district"): ([0.182, 0.478, 0.242], [0.169, 0.483, 0.245]),
    ("districts", "travel_minutes"): ([2.142, 0.491, 1.450], [2.139, 0.479, 1.433]),
    ("districts", "interdistrict"): ([0.291, 0.302, 0.311], [0.288, 0.305, 0.311]),
    ("atoms", "travel_minutes"): (
        [2.318, 1.790, 2.318, 1.419, 0.491, 1.419, 1.513],
        [2.314, 1.790, 2.314, 1.404, 0.479, 1.404, 1.491],
    ),
}


def fractions(run):
    return [[round(share, 2) for share in atom["served_by"].values()] for atom in run["atoms"]]


def test_exact_solver_gives_every_printed_digit_of_larsons_table():
    run = data("run", LARSON)
    assert [round(w, 4) for w in column(run["units"], "workload")] == [0.3548, 0.3650, 0.3724]
    for (block, key), (exact, _) in TABLE_4.items():
        assert [round(value, 3) for value in column(run[block], key)] == exact
    west, east = [0.71, 0.21, 0.08], [0.09, 0.22, 0.69]
    assert fractions(run) == [west, west, west, east, [0.09, 0.70, 0.21], east, east]


@pytest.mark.parametrize("method", [1, 2, 3])
def test_each_normalisation_is_within_two_thousandths_of_larsons_table(method):
    run = data("run --solver approximate", write(f"{LARSON.read_text()}normalisation: {method}\n"))
    assert run["solver"]["normalisation"] == method
    assert column(run["units"], "workload") == pytest.approx([0.351, 0.367, 0.374], abs=0.002)
    for (block, key), (_, approximate) in TABLE_4.items():
        assert column(run[block], key) == pytest.approx(approximate, abs=0.002)
    shares = list(run["atoms"][4]["served_by"].values())
    assert shares == pytest.approx([0.09, 0.69, 0.22], abs=0.005 + 0.002)  # printed to two places


def test_winnipeg_prints_the_1975_lines_with_the_independently_recomputed_values():
    expected = """
AVERAGE SERVICE TIME = 16.81 MINUTES
AVERAGE NUMBER PER HOUR OF CALLS FOR SERVICE = 0.280
AVERAGE NUMBER PER 16.81 MINUTES OF CALLS FOR SERVICE = 0.078
AVERAGE UTILIZATION FACTOR (IN CASE OF UNLIMITED LINE CAPACITY) = 0.016
REGION-WIDE AVERAGE TRAVEL TIME = 2.010 MINUTES
AVERAGE TRAVEL TIME FOR QUEUED CALLS = 2.974 MINUTES
PROBABILITY OF SATURATION = 0.00000
REGION-WIDE AVERAGE WORKLOAD (% TIME BUSY) = 0.01524
STANDARD DEVIATION OF WORKLOAD = 0.009
MAXIMUM WORKLOAD IMBALANCE = 0.02044
FRACTION OF DISPATCHES THAT ARE INTER-DISTRICT = 0.02007
"""
    assert expected in hypercube("run", WINNIPEG).stdout
    run = data("run", WINNIPEG)
    assert column(run["units"], "travel_minutes")[2:4] == pytest.approx([2.061, 2.522], abs=5e-4)
    printed = [0.035, 0.011, 0.011, 0.012, 0.010]  # table 27
    assert column(run["districts"], "workload") == pytest.approx(printed, abs=5e-4)


def test_winnipeg_at_26_mph_gives_the_recomputed_travel_time():
    run = data("run", DECKS / "winnipeg-coordinates.yaml")
    assert run["region"]["travel_minutes"] == pytest.approx(1.827, abs=5e-4)
