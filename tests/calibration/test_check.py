"""A deck beside its log: against counts by hand, closed forms and the simulator's own log."""

import json
from datetime import datetime, timedelta

import pytest
import yaml
from click.testing import CliRunner

import hypercube_cli as hypercube
from hypercube_cli.cli.main import cli
from hypercube_cli.errors import HypercubeError

# Two units, each a minute from its own atom and five from the other. One erlang is offered.
PAIR = {
    "format": 1,
    "calls_per_hour": 1,
    "service_minutes": 60,
    "queue": "zero",
    "travel": {"coordinates": "mile", "speed_mph": 60},
    "atoms": [{"id": "A", "calls": 1, "x": 1, "y": 0}, {"id": "B", "calls": 1, "x": 5, "y": 0}],
    "sites": [{"id": "W", "x": 0, "y": 0}, {"id": "E", "x": 6, "y": 0}],
    "units": [{"id": "E1", "at": "W"}, {"id": "E2", "at": "E"}],
    "districts": {"E1": ["A"], "E2": ["B"]},
}
# Call, unit, atom, and the minutes of dispatch, arrival and clearing.
DAY_OF_RUNS = [
    (1, "E1", "A", 0, 2, 60),
    (2, "E2", "A", 30, 37, 50),  # E1 is busy
    (3, "E2", "A", 60, 66, 70),  # E1 has just cleared
    (4, "E2", "B", 600, 604, 630),
    (4, "E1", "B", 601, 603, 611),  # first on scene; E2 is only on this same call
    (5, "E1", "B", 620, 629, 650),  # E2 is busy
]


def write_log(path, runs):
    def stamp(minutes):
        return datetime(2024, 1, 1) + timedelta(minutes=minutes)

    rows = [",".join(map(str, [*run[:3], *map(stamp, run[3:])])) for run in runs]
    path.write_text("\n".join(["incident,unit,atom,dispatched,arrived,cleared", *rows]))
    return path


def by_id(report, table):
    return {row["id"]: row for row in report[table]}


@pytest.fixture
def by_hand(tmp_path):
    return hypercube.calls(write_log(tmp_path / "log.csv", DAY_OF_RUNS), against=PAIR).to_dict()


def test_the_observed_side_is_the_count_by_hand(by_hand):
    [kind], [due] = by_hand["check_kinds"], by_hand["check_first_due"]
    assert kind["observed_arrival_minutes"] == pytest.approx((2 + 7 + 6 + 2 + 9) / 5)
    assert kind["observed_arrival_p90_minutes"] == pytest.approx(8.2)
    assert kind["observed_busy_units"] == pytest.approx(160 / 1440)
    assert by_id(by_hand, "check_units")["E1"]["observed_workload"] == pytest.approx(100 / 1440)
    assert by_id(by_hand, "check_districts")["E2"]["observed_arrival_minutes"] == pytest.approx(5.5)
    assert by_id(by_hand, "check_periods")["00-06"]["observed_busy_units"] == pytest.approx(
        90 / 360
    )
    assert (due["free_calls"], due["busy_calls"]) == (3, 2)
    assert due["observed_added_minutes"] == pytest.approx(8 - 10 / 3)
    # The squared standard errors of the two means are 1 and 16/9.
    assert due["added_minutes_high"] == pytest.approx(8 - 10 / 3 + 1.96 * 5 / 3)


def test_the_model_side_is_erlangs_loss_system(by_hand):
    """No unit, one and both are busy for 0.4, 0.4 and 0.2 of the time."""
    [kind], [due] = by_hand["check_kinds"], by_hand["check_first_due"]
    assert kind["model_busy_units"] == pytest.approx(0.8)
    assert kind["model_arrival_minutes"] == pytest.approx((0.6 * 1 + 0.2 * 5) / 0.8)
    assert kind["workload_error_percent"] == pytest.approx(100 * (0.8 * 1440 - 160) / 160)
    assert due["model_busy_share"] == pytest.approx(0.25)
    assert due["model_added_minutes"] == pytest.approx(4)


def test_a_unit_that_is_diverted_to_the_call_was_not_busy(tmp_path):
    log = write_log(tmp_path / "log.csv", [*DAY_OF_RUNS, (6, "E1", "A", 640, 643, 660)])
    [due] = hypercube.calls(log, against=PAIR).to_dict()["check_first_due"]
    assert (due["free_calls"], due["busy_calls"]) == (4, 2)


def test_a_first_due_unit_that_clears_and_arrives_first_was_not_busy(tmp_path):
    """E1 is busy when E2 is sent, but is sent too, and is first on scene."""
    late = [
        (6, "E1", "A", 700, 702, 721),
        (7, "E2", "A", 720, 730, 740),
        (7, "E1", "A", 722, 724, 740),
    ]
    log = write_log(tmp_path / "log.csv", [*DAY_OF_RUNS, *late])
    [due] = hypercube.calls(log, against=PAIR).to_dict()["check_first_due"]
    assert (due["free_calls"], due["busy_calls"]) == (5, 2)


def test_a_miss_on_a_few_calls_is_no_warning(by_hand):
    assert by_hand["check_warnings"] == []


def steady_runs(days, arrival):
    """One unit, with a call every two hours; `arrival` gives the minutes for a day."""
    return [
        (n, "E1", "AB"[n % 2], 120 * n, 120 * n + arrival(n // 12) + n % 3 - 1, 120 * n + 20)
        for n in range(12 * days)
    ]


def test_holding_out_fits_on_the_earlier_days_and_scores_the_past_too(tmp_path):
    log = write_log(tmp_path / "log.csv", steady_runs(10, lambda day: 4 if day < 7 else 8))
    held, earlier = tmp_path / "held.yaml", tmp_path / "earlier.yaml"
    report = hypercube.calls(log, hold_out=0.3, write_deck=held).to_dict()
    hypercube.calls(log, to="2024-01-07", write_deck=earlier)
    assert held.read_text() == earlier.read_text()
    assert report["check"] == {"first_day": "2024-01-08", "hours": 72, "earlier_hours": 168}
    mean = next(row for row in report["check_hold_out"] if row["measure"] == "arrival_minutes")
    assert (mean["observed"], mean["past"], mean["past_error_percent"]) == pytest.approx(
        (8, 4, -50)
    )
    assert "the service likely changed" in report["check_warnings"][0]


def test_warnings_reach_stderr_when_the_deck_goes_to_stdout(tmp_path):
    log = write_log(tmp_path / "log.csv", steady_runs(10, lambda day: 4 if day < 7 else 8))
    done = CliRunner().invoke(cli, ["calls", str(log), "--hold-out", "0.3", "-o", "-"])
    assert "mean arrival is" in done.stderr
    assert yaml.safe_load(done.stdout)["format"] == 1


@pytest.mark.parametrize(
    ("share", "message"), [(0, "above 0"), (1, "below 1"), (0.5, "both on the earlier days")]
)
def test_a_hold_out_that_leaves_nothing_is_refused(tmp_path, share, message):
    with pytest.raises(HypercubeError, match=message):
        hypercube.calls(write_log(tmp_path / "log.csv", DAY_OF_RUNS), hold_out=share)


TOWN = {
    "format": 1,
    "calls_per_hour": 1.5,
    "by_hour": [0.6] * 12 + [1.4] * 12,
    "travel": {"coordinates": "mile", "speed_mph": 30},
    "turnout_minutes": 1,
    "scatter": {"travel": {"cv": 0.3}},
    "atoms": [{"id": f"A{x}", "calls": 1, "x": x + 0.3, "y": 0.5} for x in range(6)],
    "sites": [{"id": f"S{x}", "x": x, "y": 0} for x in (0, 3, 5)],
    "units": [
        {"id": f"{kind[0]}{x}", "kind": kind, "at": f"S{x}"}
        for kind in ("Engine", "Medic")
        for x in (0, 3, 5)
    ],
    "shifts": [{"units": ["M5"], "hours": "12-24"}],
    "on_scene_minutes": 15,
    "call_types": [
        {"name": "medical", "share": 2, "needs": {"Engine": 1, "Medic": 1}},
        {"name": "alarm", "share": 1, "needs": {"Engine": 1}},
    ],
}
SIMULATED = TOWN | {"solver": "simulation", "simulation": {"days": 280, "replications": 2}}


@pytest.fixture(scope="module")
def events(tmp_path_factory):
    folder = tmp_path_factory.mktemp("events")
    deck, log = folder / "town.yaml", folder / "events.csv"
    deck.write_text(json.dumps(SIMULATED))
    done = CliRunner().invoke(cli, ["run", str(deck), "--events", str(log)])
    assert done.exit_code == 0, done.output
    return log


@pytest.mark.parametrize("deck", [TOWN, SIMULATED], ids=["solved", "simulated"])
def test_a_deck_matches_its_own_simulated_log(events, deck):
    report = hypercube.calls(events, against=deck).to_dict()
    assert report["check_warnings"] == []
    assert len(report["check_kinds"]) == 2
    for row in report["check_kinds"]:
        assert max(abs(row[key]) for key in row if key.endswith("error_percent")) < 5
    for row in report["check_periods"]:
        assert abs(row["busy_units_error_percent"]) < 10
    for row in report["against"]:
        assert row["model_workload"] == pytest.approx(row["observed_workload"], rel=0.08)
    assert any("check leaves out" in note for note in report["notes"]) == (deck is SIMULATED)


def test_the_added_delay_is_that_of_the_simulated_log(events):
    rows = hypercube.calls(events, against=TOWN).to_dict()["check_first_due"]
    assert len(rows) == 2
    for row in rows:
        assert row["model_added_minutes"] == pytest.approx(row["observed_added_minutes"], rel=0.1)
        assert row["model_busy_share"] == pytest.approx(row["observed_busy_share"], rel=0.1)


def test_the_model_is_taken_over_the_hours_that_are_selected(events):
    for row in hypercube.calls(events, against=TOWN, hours="0-12").to_dict()["check_kinds"]:
        assert abs(row["busy_units_error_percent"]) < 8


def test_a_wrong_call_rate_is_named_as_the_cause(events):
    report = hypercube.calls(events, against=TOWN | {"calls_per_hour": 1.2}).to_dict()
    assert sum("Correct calls_per_hour" in text for text in report["check_warnings"]) == 2


def test_posts_that_the_log_does_not_name_are_checked_as_a_kind(tmp_path):
    posts = [{"id": f"post {at}", "kind": "E", "at": at, "district": "none"} for at in "WE"]
    deck = {key: value for key, value in PAIR.items() if key != "districts"} | {"units": posts}
    report = hypercube.calls(write_log(tmp_path / "log.csv", DAY_OF_RUNS), against=deck).to_dict()
    assert report["check_kinds"][0]["observed_busy_units"] == pytest.approx(160 / 1440)
    fleet = by_id(report, "against")["all"]
    assert fleet["observed_travel_minutes"] == pytest.approx((2 + 7 + 6 + 2 + 9) / 5)
    assert report["check_units"] == report["check_first_due"] == []
