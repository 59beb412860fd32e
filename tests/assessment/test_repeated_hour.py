"""Calls in autumn's repeated hour. On 3 November 2024, Winnipeg had 01:00 to 02:00 twice."""

import pytest
from support import data, write

HEADER = "incident,unit,received,dispatched,arrived,cleared"


def judged(*runs, **line):
    """A call with these runs, and ten calls of six minutes on the days after."""
    rows = [
        f"1,E{n}," + ",".join(f"2024-11-03 {time}" for time in run.split())
        for n, run in enumerate(runs)
    ]
    rows += [
        f"{day},E{n}," + ",".join(f"2024-11-{day:02} 12:{at:02}" for at in (0, 1, 6, 30))
        for day in range(4, 14)
        for n in range(len(runs))
    ]
    log = write("\n".join([HEADER, *rows]), "log.csv")
    asked = write({"standards": [{"id": "a", "minutes": 10, "share": 0.95} | line]})
    [found] = data("standards --timezone America/Winnipeg", log, "--standard", asked)["standards"]
    return found["calls"], found["in_doubt"], found["mean_minutes"]


@pytest.mark.parametrize(
    "run",
    [
        "00:57 00:58 01:03 01:30",
        "00:57 00:58 01:03 02:10",
        "01:10 01:11 01:16 01:40",
        "01:57 01:58 01:03 01:30",
        "01:50 01:51 01:56 01:20",
        "01:57 01:58 02:03 02:30",
        "01:10:05 01:10:00 01:16:05 01:40:00",  # a slip of seconds is no change of the clock
    ],
)
def test_a_response_of_six_minutes_is_read_as_six(run):
    calls, _, mean = judged(run)
    assert (calls, mean) == (11, pytest.approx(6))


@pytest.mark.parametrize("first_clears", ["01:58", "01:20"])
def test_the_rows_of_one_call_are_in_the_same_pass(first_clears):
    runs = f"01:50 01:51 01:54 {first_clears}", "01:50 01:51 01:56 02:30"
    assert judged(*runs, arrival=2) == (11, 0, pytest.approx(6))


def test_a_row_that_no_reading_puts_in_order_stays_in_doubt():
    assert judged("01:50 01:30 01:10 01:40")[:2] == (10, 1)
