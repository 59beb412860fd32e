"""What `compare` counts, on an archive typed by hand against the worked town."""

import json

import pytest
from solvers.worked_town import town
from support import hypercube, write

ARCHIVE = """\
AVERAGE SERVICE TIME = 30.00 MINUTES
REGION-WIDE AVERAGE TRAVEL TIME = 1.668 MINUTES
AVERAGE TRAVEL TIME FOR QUEUED CALLS = 1.9 MINUTES
PROBABILITY OF SATURATION = 0.33333
MAXIMUM WORKLOAD IMBALANCE = 0.20000

PERFORMANCE MEASURES THAT ARE SPECIFIC TO EACH UNIT

UNIT NUMBER  WORKLOAD OF UNIT  FRACTION OF DISPATCHES OUT OF DISTRICT
west                    0.551                                  0.1030
east                    0.460                                  0.6815
north                   0.100                                  0.3000
"""
# Nine figures have a counterpart. Four are off by more than one in their last digit: both travel
# times of the region, its imbalance and east's workload. The two of north are lacking.
COUNTS = ("runs", "compared", "different", "lacking", "accepted", "passed")


def compared(*options):
    result = hypercube("compare -f json", write(town()), write(ARCHIVE, "old.txt"), *options)
    return json.loads(result.stdout)


def counts(outcome):
    return tuple(outcome[key] for key in COUNTS)


def test_figures_are_counted_as_compared_different_or_lacking():
    assert counts(compared()) == (1, 9, 4, 2, 0, False)


def test_each_difference_gives_both_values_and_the_tolerance():
    rows = {
        (row["run"], row["block"], row["row"], row["measure"]): (
            row["new"],
            row["archive"],
            row["tolerance"],
        )
        for row in compared()["differences"]
    }
    assert rows == {
        (1, "region", "", "travel_minutes"): pytest.approx((5 / 3, 1.668, 0.001)),
        (1, "region", "", "queued_travel_minutes"): pytest.approx((1.7, 1.9, 0.1)),
        (1, "region", "", "workload_imbalance"): pytest.approx((0.1, 0.2, 0.00001)),
        (1, "units", "east", "workload"): pytest.approx((0.45, 0.46, 0.001)),
        (1, "units", "north", "workload"): (None, 0.1, None),
        (1, "units", "north", "out_of_district"): (None, 0.3, None),
    }


def test_a_relative_tolerance_is_a_share_of_the_archived_figure_added_to_the_absolute():
    # The imbalance is off by 0.1: that is 0.02 + 0.4 × 0.2, and more than 0.02 + 0.39 × 0.2.
    assert compared("--atol 0.02 --rtol 0.4")["different"] == 0
    (difference,) = (
        row for row in compared("--atol 0.02 --rtol 0.39")["differences"] if row["row"] != "north"
    )
    assert (difference["archive"], difference["tolerance"]) == pytest.approx((0.2, 0.098))


def test_a_known_difference_is_counted_as_accepted_and_not_as_different():
    known = [
        {"block": "units", "row": "east", "measure": "workload", "new": "0.450", "reason": "typo"},
        {
            "block": "units",
            "row": "north",
            "measure": "workload",
            "new": "lacking",
            "reason": "shut",
        },
    ]
    outcome = compared("--known", write(json.dumps(known), "known.yaml"))
    assert counts(outcome) == (1, 9, 3, 1, 2, False)
    assert [(row["row"], row["archive"], row["reason"]) for row in outcome["known"]] == [
        ("east", 0.46, "typo"),
        ("north", 0.1, "shut"),
    ]


@pytest.mark.parametrize(
    ("queue", "archived", "values"),
    [("zero", "1.700", (None, 1.7)), ("infinite", "N/A", (1.7, None))],
)
def test_a_figure_that_is_undefined_on_one_side_only_is_a_difference(queue, archived, values):
    old = write(f"AVERAGE TRAVEL TIME FOR QUEUED CALLS = {archived}", "old.txt")
    outcome = json.loads(hypercube("compare -f json", write(town(queue=queue)), old).stdout)
    (difference,) = outcome["differences"]
    assert counts(outcome) == (1, 1, 1, 0, 0, False)
    assert (difference["new"], difference["archive"]) == pytest.approx(values)


def test_a_column_between_the_id_and_the_figures_is_passed_over_even_with_single_blanks():
    lines = [
        "PERFORMANCE MEASURES THAT ARE SPECIFIC TO EACH UNIT",
        "UNIT NUMBER DEPOT WORKLOAD OF UNIT FRACTION OF DISPATCHES OUT OF DISTRICT",
        "west 7 0.550 0.1030",
        "east 9 0.450 0.6815",
    ]
    result = hypercube("compare -f json", write(town()), write("\n".join(lines), "old.txt"))
    assert counts(json.loads(result.stdout)) == (1, 4, 0, 0, 0, True)
