"""Each row of a log is used, or set aside for a reason, in every command that reads it."""

import random
from pathlib import Path

import pytest
import yaml
from calibration.small_logs import at, run, write_log, written_deck
from support import column, data, hypercube, line_deck, write

CASES = Path(__file__).parent / "cases"
STANDARD = {"standards": [{"id": "first", "interval": "arrival", "minutes": 8, "share": 0.9}]}


def set_aside(found):
    return {row["reason"]: row["rows"] for row in found["dropped"]}


def judged(log):
    return "standards", log, "--standard", write(STANDARD, "standard.yaml")


def replayed(log):
    return "run", write(line_deck(solver="simulation", simulation={"replay": str(log)}))


def hourly(count):
    return [run(n, "A", at(hour=n), received=at(hour=n), atom="a") for n in range(count)]


def test_rows_without_a_time_of_dispatch_are_not_duplicates():
    summary = data("calls", CASES / "blank-dispatch.csv")["summary"]
    assert (summary["calls"], summary["calls_per_hour"]) == (60, 60 / 72)


def test_a_call_that_was_never_dispatched_is_a_call_and_no_run():
    log = CASES / "never-dispatched.csv"
    found = data("calls", log)
    summary = found["summary"]
    assert (summary["calls"], summary["runs"], summary["unserved_calls"]) == (294, 279, 15)
    assert column(found["units"], "dispatches") == [101, 93, 85]
    assert sum(column(found["by_place"], "calls")) == 294
    for report in (found, data(*judged(log))):
        assert set_aside(report) == {"never dispatched": 15}
        assert "No unit was sent to 15 calls (lines 2, 22," in " ".join(report["notes"])


def test_a_deck_has_the_rate_of_the_calls_with_a_run_and_says_so():
    result = hypercube("calls", CASES / "never-dispatched.csv", "--coordinates mile -o d.yaml")
    deck = yaml.safe_load(Path("d.yaml").read_text("utf-8"))
    assert deck["calls_per_hour"] == pytest.approx(279 / 240)
    assert "leaves out 15 calls with no run" in result.stderr


def test_calls_without_a_unit_count_in_the_rate():
    summary = data("calls", CASES / "unserved-calls.csv")["summary"]
    assert [summary[k] for k in ("calls", "calls_per_hour", "unserved_calls")] == [40, 40 / 48, 10]


def test_stray_days_are_named_and_do_not_dilute_the_rate():
    log = CASES / "stray-days.csv"
    found = data("calls", log)
    assert [found["summary"][key] for key in ("calls", "hours", "calls_per_hour")] == [288, 72, 4]
    for report in (found, data(*judged(log))):
        assert set_aside(report) == {"on a stray day": 3}
        assert "dated 2024-03-11, 2024-03-16, 2024-03-21" in " ".join(report["notes"])
    assert data("calls --from 2024-03-04 --to 2024-03-21", log)["summary"]["calls"] == 291


@pytest.mark.parametrize(("choice", "calls"), [("--type fire", 3), ("--units A", 4), ("", 7)])
def test_a_selection_also_chooses_among_the_calls_without_a_run(choice, calls):
    rows = zip(["A"] * 4 + [""] * 3, ["fire", "fall"] * 3 + ["fall"], strict=True)
    log = write_log([run(n, unit, at(hour=n), type=type) for n, (unit, type) in enumerate(rows)])
    assert data("calls", log, choice)["summary"]["calls"] == calls


@pytest.mark.parametrize("ragged", [[], ["9,A" + ",x" * 9]])
def test_headers_totals_and_chosen_rows_are_counted_with_no_warning(ragged):
    header, *lines = write_log(hourly(96)).read_text("utf-8").splitlines()
    log = write("\n".join([header, *lines, "", header, ",,,", *ragged, "Total,96"]), "log.csv")
    found = data("calls --from 2024-01-02", log)
    assert (found["summary"]["rows"], found["summary"]["rows_used"]) == (98 + len(ragged), 72)
    expected = {"a repeated header": 1, "a line of totals": 1, "time not selected": 24}
    assert set_aside(found) == expected | ({"more cells than the header": 1} if ragged else {})
    assert hypercube("calls --from 2024-01-02", log).stderr == ""


@pytest.mark.parametrize("command", [lambda log: ("calls", log), judged, replayed])
@pytest.mark.parametrize("lost", [1, 2])
def test_every_command_warns_if_all_the_losses_together_pass_two_per_cent(command, lost):
    rows = hourly(99)
    for row in rows[5 : 5 + lost]:
        row["unit"] = "NULL"
    result = hypercube(*command(write_log([*rows, rows[0]])))
    assert ("3 of 100 rows are set aside" in result.stderr) == (lost == 2)
    assert ("rows are set aside" in result.stderr) == (lost == 2)
    said = " ".join(result.stdout.split())
    assert f"ROWS USED = {99 - lost}" in said or f"100 rows, {99 - lost} are used" in said


@pytest.mark.parametrize("command", [lambda log: ("calls", log), judged, replayed])
def test_every_command_warns_of_a_column_with_many_unreadable_cells(command):
    rows = hourly(100)
    for row in rows[:3]:
        row["arrived"] = "#VALUE!"
    warning = "3 of 100 rows have no readable time in 'arrived'"
    assert warning in hypercube(*command(write_log(rows))).stderr


def test_rows_that_differ_only_in_a_column_that_is_not_read_are_kept():
    rows = [run(n, unit, at(hour=n)) for n in range(20) for unit in "AB"]
    log = write_log([*rows, rows[0]])
    found = data("calls --column unit=none", log)
    assert (found["summary"]["runs"], set_aside(found)) == (40, {"duplicate": 1})
    warning = "20 of 41 rows are the same as another in every column that is read"
    assert warning in hypercube("calls --column unit=none", log).stderr


def test_a_databases_word_for_a_blank_is_no_shared_incident():
    log = write_log([run("NULL", "A", at(hour=hour)) for hour in range(5)])
    assert data("calls", log)["summary"]["calls"] == 5


RENAMED = {
    "incident": "Event No",
    "unit": "Apparatus",
    "received": "Call Received",
    "dispatched": "DISP_DTTM",
    "arrived": "On Scene Time",
    "cleared": "Available",
}


@pytest.mark.parametrize("seed", range(25))
def test_a_mangled_log_is_counted_right_or_its_loss_is_reported(seed):
    rng, days, calls = random.Random(seed), 4, 192
    times = [at(minute=30 * n + rng.randrange(30)) for n in range(calls)]
    clean = [
        run(n, unit, time, received=time)
        for n, time in enumerate(times)
        for unit in rng.sample(["E1", "E2", "M1"], rng.choice([1, 2]))
    ]
    rows = [dict(row) for row in clean]
    blanked = rng.sample(rows, rng.choice([0, 2, 30]))
    for row in blanked:
        row |= dict.fromkeys(rng.sample(list(row)[1:], rng.randint(1, 6)), "")
    rows += rng.choices(rows, k=rng.choice([0, 3, 40]))
    far = [at(rng.choice([-1, 1]) * rng.randrange(8, 900), 9) for _ in range(rng.randrange(6))]
    rows += [run(900 + n, "E1", time, received=time) for n, time in enumerate(far)]
    rng.shuffle(rows)
    names = {key: name for key, name in RENAMED.items() if rng.random() < 0.5}
    log = write_log([{names.get(key, key): cell for key, cell in row.items()} for row in rows])

    found, warnings = data("calls", log), hypercube("calls", log).stderr
    summary, reasons = found["summary"], set_aside(found)
    assert summary["rows"] == len(rows) == summary["rows_used"] + sum(reasons.values())
    assert (summary["hours"], reasons.get("on a stray day", 0)) == (24 * days, len(far))
    dated = {row["incident"] for row in rows if row["received"] or row["dispatched"]}
    assert summary["calls"] == len(dated) - len(far)
    assert ("rows are set aside" in warnings) == (sum(reasons.values()) > 0.02 * len(rows))
    lost = sum(reasons.values()) - reasons.get("duplicate", 0) - len(far)
    kept_twice = sum(row["rows"] for row in found["gaps"] if "same as" in row["reason"])
    assert len(clean) - lost <= summary["runs"] <= len(clean) + kept_twice
    if not blanked:
        assert summary["runs"] == len(clean)
    other = data(*judged(log))
    assert (other["log"]["rows"], set_aside(other)) == (len(rows), reasons)


@pytest.mark.parametrize("blank", [["dispatched"], ["dispatched", "en_route", "arrived"]])
def test_a_deck_is_fitted_to_a_log_with_blank_times_of_dispatch(blank):
    rows = [row | {"dispatched": row["en_route"]} for row in hourly(48)]
    for row in rows[::4]:
        row |= dict.fromkeys(blank, "")
    deck, warnings = written_deck(write_log(rows))
    assert ("12 of 48 rows have no time of dispatch" in warnings) == ("arrived" in blank)
    assert deck["calls_per_hour"] == 1
    found = data("calls log.csv --against town.yaml")
    assert (found["summary"]["runs"], found["summary"]["arrival_minutes"]) == (48, 4)
    assert found["against"][0]["model_travel_minutes"] == pytest.approx(4, rel=0.05)


@pytest.mark.parametrize(
    ("incident", "unit", "warning"),
    [
        ("0", "A", "9 of 20 rows come over an hour after another of their incident"),
        ("", "A; B", "10 of 20 rows list several units"),
    ],
)
def test_cells_that_hide_calls_or_units_get_a_warning(incident, unit, warning):
    own = [(n, "AB"[n % 4 // 2]) if n % 2 else (incident, unit) for n in range(20)]
    rows = [f"{i},{u},2024-03-04 {n:02}:00" for n, (i, u) in enumerate(own)]
    log = write("\n".join(["incident,unit,dispatched", *rows]), "log.csv")
    assert warning in hypercube("calls", log).stderr
