"""Random runs against closed forms, and their intervals against Student's formula."""

import statistics
from functools import cache

import pytest
from solvers.worked_town import REGION, TABLES, percentile, town
from support import column, data, write

# Student's t for a 95% interval, by degrees of freedom, from any table.
STUDENT = {1: 12.7062, 2: 4.30265}
CLASSES = [
    {"name": "red", "share": 0.2},
    {"name": "amber", "share": 0.5},
    {"name": "green", "share": 0.3},
]


def simulate(deck, *options, replications=10, days=500):
    section = {"replications": replications, "days": days, "warm_up_days": 5}
    return data("run --solver simulation", write(deck | {"simulation": section}), *options)


def close_to(truth):
    """A run has 240,000 calls. The tolerance is fixed, so a wide interval excuses nothing."""
    return pytest.approx(truth, rel=0.03, abs=0.004)


def test_the_classic_figures_are_those_worked_by_hand():
    report = simulate(town())
    assert {key: report["region"][key] for key in REGION} == close_to(REGION)
    for block, table in TABLES.items():
        # The model starts every unit's queued trips from the same mix of atoms, whereas a
        # simulated unit is where its own last call was. That moves travel between units and atoms.
        for key in table.keys() - {"travel_minutes"}:
            assert column(report[block], key) == close_to(table[key]), (block, key)


def test_the_queue_and_the_responses_are_those_of_two_exponential_servers():
    report = simulate(town())
    (delays,), first = report["delays"], report["responses"][0]
    assert column(report["available"], "share") == close_to([1 / 3] * 3)
    assert column(report["queue_lengths"], "share")[:4] == close_to([5 / 6, 1 / 12, 1 / 24, 1 / 48])
    assert report["queue"]["length"] == close_to(1 / 3)
    assert (delays["delayed"], delays["delayed_wait_minutes"]) == close_to((1 / 3, 30))
    assert first["responses"] == sum(first["half_minutes"]) == close_to(10 * 500 * 48)
    assert first["mean_minutes"] == close_to(10 + 1 + REGION["travel_minutes"])
    assert first["p90_minutes"] == close_to(percentile(0.9))
    assert first["p99_minutes"] == close_to(percentile(0.99))
    assert column(report["activity"], "dispatches_per_day") == close_to([48 * 0.55, 48 * 0.45])


def test_calls_are_drawn_in_the_priorities_shares_and_wait_as_cobham_says():
    rows = simulate(town(priorities=CLASSES))["priorities"]
    assert column(rows, "id") == ["red", "amber", "green"]
    assert column(rows, "share") == close_to([0.2, 0.5, 0.3])
    # A third of the calls wait, and a unit comes free every 15 minutes. The classes' loads add up
    # to 0.1, 0.35 and 0.5.
    waits = [5 / 0.9, 5 / 0.9 / 0.65, 5 / 0.65 / 0.5]
    assert column(rows, "wait_minutes") == close_to(waits)


def each_replication(means):
    """A longer run begins with the replications of a shorter, so running means give each away."""
    totals = [count * mean for count, mean in enumerate(means, start=1)]
    return [total - before for total, before in zip(totals, [0, *totals], strict=False)]


def half_width_of_three(values):
    return STUDENT[2] * statistics.stdev(values) / 3**0.5


def test_an_interval_is_students_over_the_replications():
    runs = [simulate(town(), replications=count, days=20)["region"] for count in (1, 2, 3)]
    workloads = each_replication(column(runs, "workload"))
    assert runs[-1]["workload_ci"] == pytest.approx(half_width_of_three(workloads), rel=1e-5)
    assert runs[0]["workload_ci"] is None


def test_the_interval_of_a_change_is_students_over_the_paired_differences():
    deck = town(scenarios=[{"name": "slower", "service_minutes": 36}])
    runs = [simulate(deck, "--summary", replications=n, days=20)["scenarios"] for n in (1, 2, 3)]
    changes = each_replication([slower["workload"] - base["workload"] for base, slower in runs])
    base, slower = runs[-1]
    assert slower["workload_change"] == pytest.approx(0.1, abs=0.01)
    assert slower["workload_change_ci"] == pytest.approx(half_width_of_three(changes), rel=1e-5)
    assert base["workload_change_ci"] is None


@cache
def one_and_two_replications():
    return [simulate(town(priorities=CLASSES), replications=n, days=1000) for n in (1, 2)]


@pytest.mark.parametrize(
    "block",
    [
        *("region", "priorities", "units", "districts", "atoms"),
        *("responses", "delays", "queue", "queue_lengths", "activity", "available"),
    ],
)
def test_each_interval_is_that_of_the_figure_beside_it(block):
    # The mean of two replications lies halfway between them, so the half-width is t times its
    # distance from the first. Only nearly, since each counts by its number of calls.
    first, both = (report[block] for report in one_and_two_replications())
    rows = [(first, both)] if isinstance(first, dict) else zip(first, both, strict=False)
    widths, expected = {}, {}
    for number, (alone, pooled) in enumerate(rows):
        # A percentile of two samples need not lie halfway between theirs.
        for key in (key for key in pooled if f"{key}_ci" in pooled and "p90" not in key):
            widths[number, key] = pooled[f"{key}_ci"]
            expected[number, key] = STUDENT[1] * abs(pooled[key] - alone[key])
    assert widths
    assert widths == pytest.approx(expected, rel=0.1, abs=1e-4)


def test_the_interval_of_the_90th_percentile_is_as_wide_as_it_varies_between_seeds():
    deck = town()
    runs = [simulate(deck, f"--seed {seed}", replications=3, days=100) for seed in range(30)]
    for rows, key in (
        (column(runs, "region"), "response_p90_minutes"),
        ([run["responses"][0] for run in runs], "p90_minutes"),
    ):
        errors = [width / STUDENT[2] for width in column(rows, f"{key}_ci")]
        claimed = statistics.fmean(error**2 for error in errors) ** 0.5
        assert claimed == pytest.approx(statistics.stdev(column(rows, key)), rel=0.4)


def test_saturation_that_was_never_seen_is_bounded_by_the_rule_of_three():
    report = simulate(town(service_minutes=1e-4), replications=2, days=10)
    region = report["region"]
    assert region["saturation"] == 0
    assert region["saturation_ci"] == pytest.approx(3 / report["solver"]["calls"])
    assert (region["wait_minutes"], region["wait_minutes_ci"]) == (0, None)
