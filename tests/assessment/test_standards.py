"""`standards` on logs: each figure against a count by hand, or by plain Python."""

import csv
import json
import statistics
from collections import defaultdict
from datetime import datetime, timedelta

import pytest
from scipy.stats import binomtest
from support import DECKS, data, hypercube, line_deck, refusal, write

import hypercube_cli

LOG = DECKS / "rivertown-log.csv"
HEADER = "incident,unit,unit type,call type,priority,received,dispatched,en route,arrived,cleared"
TIMES = ("Received", "Dispatched", "En Route", "Arrived")
ENDS = {
    "turnout": ("Dispatched", "En Route"),
    "travel": ("En Route", "Arrived"),
    "arrival": ("Dispatched", "Arrived"),
    "response": ("Received", "Arrived"),
}


def standard(*lines, **more):
    rows = [{"id": f"line {n}", **line} for n, line in enumerate(lines)]
    return f"--standard {write({'standards': rows, **more}, 'standard.yaml')}"


def log_of(*calls, header=HEADER):
    """A call is runs of a unit, its kind, and seconds to dispatch, en route and arrival."""
    lines = [header]
    for number, runs in enumerate(calls):
        received = datetime(2025, 1, 6) + timedelta(hours=number)
        for unit, kind, *seconds in runs:
            stamps = ("" if s is None else str(received + timedelta(seconds=s)) for s in seconds)
            cleared = received + timedelta(minutes=40)
            lines.append(f"{number},{unit},{kind},Fire,1,{received},{','.join(stamps)},{cleared}")
    return write("\n".join(lines), "log.csv")


def judged(log, line, *options, **more):
    (row,) = data("standards", log, standard(line, **more), *options)["standards"]
    return row


def counted(interval, place, call_type=None):
    """The minutes and hour of each call of the bundled log, by a plain count."""
    calls = defaultdict(list)
    for row in csv.DictReader(LOG.read_text().splitlines()[1:]):
        if call_type in (None, row["Call Type"]):
            calls[row["Incident"]].append({key: datetime.fromisoformat(row[key]) for key in TIMES})
    start, end = ENDS[interval]
    ordered = (sorted(runs, key=lambda run: run["Arrived"]) for runs in calls.values())
    runs = [run for runs in ordered for run in (runs[place - 1 : place] if place else runs)]
    return [((run[end] - run[start]).total_seconds() / 60, run["Received"].hour) for run in runs]


@pytest.mark.parametrize(
    ("line", "count"),
    [
        ({"interval": "turnout", "minutes": 1.25}, ("turnout", None)),
        ({"interval": "travel", "minutes": 4, "kind": "e"}, ("travel", 1)),
        ({"interval": "arrival", "minutes": 6, "arrival": 2}, ("arrival", 2)),
        ({"minutes": 7, "people": 8, "types": ["FIRE"]}, ("response", 2, "fire")),
        ({"minutes": 7, "arrival": "last", "types": "f*"}, ("response", 2, "fire")),
    ],
)
def test_each_figure_equals_a_plain_count(line, count):
    report = data("standards", LOG, standard(line, crews={"E": 4}), "--shift night=22-6")
    for row, hours in (
        (*report["standards"], range(24)),
        (*report["periods"], [22, 23, *range(6)]),
    ):
        minutes = [value for value, hour in counted(*count) if hour in hours]
        in_time = sum(value <= line["minutes"] for value in minutes)
        interval = binomtest(in_time, len(minutes)).proportion_ci(method="wilson")
        assert row["calls"] == len(minutes)
        assert row["share"] == pytest.approx(in_time / len(minutes))
        assert [row["share_low"], row["share_high"]] == pytest.approx(interval)
        assert row["mean_minutes"] == pytest.approx(statistics.mean(minutes))
        deciles = statistics.quantiles(minutes, n=10, method="inclusive")
        assert row["p90_minutes"] == pytest.approx(deciles[-1])
        assert row["met"] == (in_time >= 0.9 * len(minutes))


ON_TIME, LATE = [("E1", "engine", 60, 140, 380)], [("E1", "engine", 60, 141, 382)]


@pytest.mark.parametrize(
    ("calls", "status"),
    [
        ([ON_TIME] * 9 + [LATE], "met"),
        ([ON_TIME] * 8 + [LATE] * 2, "missed"),
        ([ON_TIME] * 9, "too few calls"),
        ([ON_TIME, LATE], "too few calls"),
        ([LATE] * 6, "missed"),
    ],
)
@pytest.mark.parametrize("line", [("turnout", 80), ("travel", 240)])
def test_a_time_at_the_limit_is_in_time_and_few_calls_are_not_judged(calls, status, line):
    interval, seconds = line
    row = judged(log_of(*calls), {"interval": interval, "seconds": seconds})
    assert (row["status"], row["met"]) == (status, {"met": True, "missed": False}.get(status))


def test_a_line_with_a_mean_and_a_share_must_keep_both():
    log, line = log_of(*[ON_TIME] * 12), {"interval": "travel", "minutes": 5}
    assert judged(log, line | {"mean_minutes": 4})["met"] is True
    assert judged(log, line | {"mean_minutes": 3.9})["met"] is False
    assert judged(log, {"interval": "travel", "mean_minutes": 4})["share"] is None


FIRE = [
    ("C1", "chief", 30, 60, 60),  # a trip of zero minutes
    ("E1", "engine", 60, 120, 420),
    ("L1", "ladder", 90, 120, 300),
    ("L1", "ladder", 400, 410, 430),  # the same unit again
    ("E2", "engine", 45, 120, None),
    ("E3", "engine", 120, 180, 600),
]


@pytest.mark.parametrize(
    ("line", "minutes"),
    [
        ({}, 5),
        ({"kind": "engine"}, 7),
        ({"kind": ["engine", "ladder"], "arrival": 2}, 7),
        ({"arrival": 3}, 10),
        ({"people": 9}, 7),
        ({"people": 10, "interval": "travel"}, 8),
        ({"interval": "call_handling"}, 0.5),
        ({"interval": "call_handling", "kind": "engine"}, 0.75),
    ],
)
def test_which_unit_of_a_call_is_timed(line, minutes):
    crews = {"engine": 4, "ladder": 2, "chief": 1}
    row = judged(log_of(FIRE), line | {"minutes": 8}, "--crew L1=5", crews=crews)
    assert (row["calls"], row["mean_minutes"]) == (1, pytest.approx(minutes))


@pytest.mark.parametrize(
    ("line", "says"),
    [
        ({"kind": "medic"}, "no kind of unit is 'medic'; the log has engine"),
        ({"types": ["flood"]}, "no call type is 'flood'"),
        ({"priorities": [2]}, "no priority is '2'"),
        ({"priorities": ["^2", "^cat 2"]}, "no priority begins with '2' or 'cat 2';"),
        ({"types": ["~flood", "spill"]}, "no call type includes 'flood', or is 'spill';"),
        ({"arrival": 2}, "no call was sent such a force"),
        ({"people": 4}, "no unit has a crew"),
        ({"interval": "travel"}, "the log has no time for en_route"),
        ({"interval": "response"}, "the log has no time for received"),
    ],
)
def test_a_line_that_cannot_be_judged_is_marked_and_never_met(line, says):
    log, unread = log_of(*[ON_TIME] * 12), "--column en_route=none --column received=none"
    asked = standard({"interval": "arrival", "minutes": 60} | line)
    result = hypercube("standards -f json --fail-on-miss", log, asked, unread)
    (row,) = json.loads(result.stdout)["standards"]
    assert (result.exit_code, row["calls"], row["met"]) == (1, 0, None)
    assert says in row["problem"]
    assert says in result.stderr


def test_a_missing_dispatch_or_receipt_is_never_taken_for_no_delay():
    line = {"interval": "call_handling", "minutes": 0.5}
    header, *rows = log_of(*[ON_TIME] * 12).read_text().splitlines()
    cells = [row.split(",") for row in rows]
    for row in cells[:2]:
        row[header.split(",").index("received")] = ""
    row = judged(write("\n".join([header, *map(",".join, cells)]), "log.csv"), line)
    assert (row["calls"], row["share"]) == (10, 0)
    row = judged(log_of(*[ON_TIME] * 12), line, "--column dispatched=none")
    assert (row["met"], row["problem"]) == (None, "the log has no time for dispatched")


def test_calls_that_were_never_reached_are_counted_and_cast_doubt():
    never = [("E1", "engine", 60, 140, None)]
    report = data("standards", log_of(*[ON_TIME] * 10, *[never] * 5), standard({"minutes": 8}))
    assert report["selections"][0]["unreached"] == 5
    (row,) = report["standards"]
    assert (row["met"], row["status"], row["in_doubt"]) == (None, "cannot be judged", 5)
    assert (row["share_least"], row["share_most"]) == (pytest.approx(10 / 15), 1)


def test_a_miss_changes_the_exit_code_only_on_request():
    log = log_of(*[LATE] * 12)
    assert hypercube("standards", log, standard({"minutes": 1})).exit_code == 0
    assert hypercube("standards --fail-on-miss", log, standard({"minutes": 1})).exit_code == 1
    assert hypercube("standards --fail-on-miss", log, standard({"minutes": 9})).exit_code == 0


def test_days_can_be_chosen_and_a_log_can_be_piped():
    log, line = log_of(*[ON_TIME] * 24, *[LATE] * 12), {"interval": "travel", "minutes": 4}
    assert judged(log, line, "--from 2025-01-07")["share"] == 0
    assert judged(log, line, "--to 2025-01-06")["share"] == 1
    (row,) = data("standards -", standard(line), input=log.read_text())["standards"]
    assert row["calls"] == 36


@pytest.mark.parametrize(
    ("line", "says"),
    [
        ({}, "no limit"),
        ({"minutes": 4, "share": 90}, "at most 1"),
        ({"minutes": 4, "seconds": 240}, "Keep one"),
        ({"minutes": 4, "arrival": 2, "people": 8}, "Keep one"),
        ({"minutes": 4, "interval": "travle"}, "Did you mean 'travel'"),
        ({"minutes": 1, "interval": "call_handling", "arrival": 2}, "first dispatch"),
        ({"mean_minutes": 4, "share": 0.9}, "a share needs a limit"),
    ],
)
def test_a_faulty_line_is_refused_at_its_place(line, says):
    message = refusal("standards", LOG, standard(line))
    assert says in message
    assert "standard.yaml:" in message


def test_the_examples_hold_the_published_limits_and_ask_to_be_checked():
    asks = {}
    for name in ("NFPA1710", "england", "netherlands"):
        report = data("standards", log_of(FIRE), "--standard", name)
        assert "own edition" in report["notes"][0]
        asks[name] = [row["asks"] for row in report["standards"]]
    assert asks == {
        "NFPA1710": [
            *("turnout: 90% in 80 s", "turnout: 90% in 1 min"),
            *("travel: 90% in 4 min", "travel: 90% in 8 min"),
        ],
        "england": ["response: 90% in 15, mean 7 min", "response: 90% in 40, mean 18 min"],
        "netherlands": ["response: 95% in 15 min"],
    }
    assert "Did you mean 'england'" in refusal("standards --standard englnd", LOG)
    assert "nfpa-1710" in refusal("standards", LOG)


def test_python_takes_the_lines_themselves():
    report = hypercube_cli.standards(
        log_of(*[LATE] * 12), standard=[{"id": "a", "minutes": 9}], title="Ours"
    )
    assert (report.met, report.to_dict()["title"]) == (True, "Ours")
    assert report.to_dict()["standards"][0]["mean_minutes"] == pytest.approx(382 / 60)


def test_an_off_duty_unit_is_not_a_free_first_due_unit():
    """E1 and E2 share a station, and E2 works by day. E3 comes from across town."""
    units = [{"id": "E1", "at": "a"}, {"id": "E2", "at": "a"}, {"id": "E3", "at": "c"}]
    shifts = [{"units": ["E2"], "hours": "8-20"}]
    deck = write(line_deck(units=units, shifts=shifts, simulation={"days": 2}))
    calls = [
        "1,E1,a,2025-01-06 02:00,2025-01-06 02:04,2025-01-06 02:40",
        "2,E3,a,2025-01-06 02:10,2025-01-06 02:16,2025-01-06 02:50",  # E1 busy, E2 off duty
        "3,E1,a,2025-01-06 14:00,2025-01-06 14:04,2025-01-06 14:40",
        "4,E2,a,2025-01-06 14:10,2025-01-06 14:14,2025-01-06 14:50",  # E1 busy, E2 free
    ]
    log = write("\n".join(["incident,unit,atom,dispatched,arrived,cleared", *calls]), "log.csv")
    line = standard({"interval": "arrival", "minutes": 5})
    _city, station = data("standards", log, line, "--against", deck)["first_due"]
    assert (station["calls"], station["first_due_free"]) == (4, 3 / 4)
