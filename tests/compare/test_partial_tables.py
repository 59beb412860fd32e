"""An archived table that lacks columns is compared, or else named in a warning."""

import json

import pytest
from support import LARSON, hypercube, write

REGION = "AVERAGE UTILIZATION FACTOR (IN CASE OF UNLIMITED LINE CAPACITY) = 0.5\n\n"
HEADING = "PERFORMANCE MEASURES THAT ARE SPECIFIC TO EACH {}\n\n"
UNITS = "UNIT NUMBER  WORKLOAD OF UNIT  AVERAGE TRAVEL TIME\n"


def differences_and_warnings(tables):
    """Every figure in these tests is wrong, so each one that is compared is a difference."""
    result = hypercube("compare -f json", LARSON, write(REGION + tables, "old.txt"))
    found = json.loads(result.stdout)["differences"]
    keys = [(row["block"], row["measure"]) for row in found if row["block"] != "region"]
    return keys, result.stderr


@pytest.mark.parametrize(
    ("header", "block", "measures"),
    [
        (UNITS, "units", ["workload", "travel_minutes"]),
        ("UNIT NUMBER WORKLOAD OF UNIT\n", "units", ["workload"]),
        ("Unit  Average travel time\n----  ----\n", "units", ["travel_minutes"]),
        ("DISTRICT  WORKLOAD OF DISTRICT\n", "districts", ["workload"]),
        ("ATOM  AVERAGE TRAVEL TIME\n", "atoms", ["travel_minutes"]),
        ("ZONE  CALLS PER HOUR\n", "atoms", ["calls_per_hour"]),
        (
            HEADING.format("DISTRICT") + "NO.  AVERAGE TRAVEL TIME\n",
            "districts",
            ["travel_minutes"],
        ),
    ],
)
def test_a_table_that_lacks_columns_is_compared(header, block, measures):
    table = header + "1" + "  9.999" * len(measures)
    assert differences_and_warnings(table) == ([(block, key) for key in measures], "")


def test_a_wrong_workload_alone_fails_the_comparison():
    report = hypercube("run", LARSON).stdout
    region, _, _ = report.partition("PERFORMANCE MEASURES")
    archive = write(region + UNITS + "1  0.999  2.218\n", "old.txt")
    assert hypercube("compare", LARSON, archive).exit_code == 1


def test_a_second_table_is_not_read_under_the_header_of_the_first():
    first = HEADING.format("UNIT") + "UNIT  AVERAGE TRAVEL TIME\n1  9.999\n"
    keys, _ = differences_and_warnings(first + "ATOM  AVERAGE TRAVEL TIME\n2  9.999\n")
    assert keys == [("units", "travel_minutes"), ("atoms", "travel_minutes")]


@pytest.mark.parametrize(
    "header",
    [
        "BEAT  WORKLOAD OF BEAT  AVERAGE TRAVEL TIME\n",
        HEADING.format("BEAT") + "BEAT  WORKLOAD OF BEAT  AVERAGE TRAVEL TIME\n",
        HEADING.format("UNIT") + "UNIT  BUSY  MINUTES\n",
    ],
)
def test_a_table_that_cannot_be_told_earns_one_warning(header):
    keys, warnings = differences_and_warnings(header + "1  9.999  9.999\n2  9.999  9.999\n")
    assert keys == []
    assert warnings.count("this table is not compared") == 1


@pytest.mark.parametrize(
    "prose", ["District plans change the average travel time of", "A STUDY OF AVERAGE TRAVEL TIME"]
)
def test_prose_that_names_a_measure_does_not_end_a_table(prose):
    rows = f"1  9.999  9.999\n{prose}\n2  9.999  9.999\n"
    keys, warnings = differences_and_warnings(UNITS + rows)
    assert (keys, warnings) == ([("units", "workload"), ("units", "travel_minutes")] * 2, "")
