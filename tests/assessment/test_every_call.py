"""Every selected call is counted. The files in cases/ are synthetic, and counted by hand."""

import json
import math
from datetime import datetime, timedelta
from pathlib import Path

import pytest
from support import data, hypercube, line_deck, refusal, write

from hypercube_cli.logs.patterns import matching

CASES = Path(__file__).parent / "cases"
STAMPS = ("dispatched", "en_route", "arrived", "cleared")


def case(log, standard):
    standard = CASES / standard if "." in standard else standard
    return data("standards", CASES / f"{log}.csv", "--standard", standard)


def run(unit="E1", dispatched=1, en_route=2, arrived=5, cleared=30, **more):
    """Its times are minutes from receipt."""
    times = dict(zip(STAMPS, (dispatched, en_route, arrived, cleared), strict=True))
    return {"unit": unit, "type": "fire", "received": 0} | times | more


def log_of(*calls, start=datetime(2025, 1, 6), apart=60):
    keys = list(dict.fromkeys(key for runs in calls for row in runs for key in row))
    lines = [",".join(["incident", *keys])]
    for number, runs in enumerate(calls):
        for row in runs:
            cells = [
                cell
                if isinstance(cell, str)
                else f"{start + timedelta(minutes=apart * number + cell)}"
                for cell in ("" if row.get(key) is None else row[key] for key in keys)
            ]
            lines.append(",".join([str(number), *cells]))
    return write("\n".join(lines), "log.csv")


def judged(source, line, *options):
    asked = write({"standards": [{"id": "a"} | line], "crews": {"E": 4}}, "standard.yaml")
    report = data("standards", source, "--standard", asked, *options)
    outcomes = {row["outcome"]: row["calls"] for row in report["outcomes"]}
    return report["standards"][0] | {"outcomes": outcomes, "report": report}


@pytest.mark.parametrize(
    ("log", "standard", "line", "calls", "share", "mean", "met"),
    [
        ("nfpa-turnout", "nfpa-1710", "turnout, fire", 24, 0.5, 110 / 60, False),
        ("nfpa-short-force", "nfpa-1710", "full alarm", 50, 0.2, None, False),
        ("nfpa-pumper", "nfpa-1710", "full alarm", 12, 1, 103 / 60, True),
        ("nfpa-words", "nfpa-1710", "turnout, fire", 12, 1, 70 / 60, True),
        ("nfpa-words", "nfpa-1710", "turnout, medical", 12, 0, 70 / 60, False),
        ("eng-words", "england", "category 1", 24, 1, 310 / 60, True),
        ("eng-convey", "england", "category 2", 12, 0, 56 + 50 / 60, False),
        ("bracket", "bracket.yaml", "medical", 20, 0, 16 + 50 / 60, False),
        ("force-travel", "force.yaml", "full alarm", 40, 0, 11, False),
        ("late-added", "third.yaml", "third engine", 60, 2 / 3, 58 / 3, False),
        ("slip", "first.yaml", "first engine", 100, 1, 4, True),
        ("dst-naive", "england", "category 1", 20, 1, 6, True),
    ],
)
def test_a_log_has_its_right_verdict(log, standard, line, calls, share, mean, met):
    (row,) = (row for row in case(log, standard)["standards"] if row["id"] == line)
    found = [row[key] for key in ("calls", "share", "mean_minutes", "met")]
    assert found == pytest.approx([calls, share, mean, met])


def test_a_no_break_space_is_a_space():
    _, row = case("nbsp-type", "town-standard.yaml")["standards"]
    assert (row["calls"], row["share"], row["met"], row["clear"]) == (25, 0.68, False, True)


def test_unreadable_coordinates_are_said():
    asked = CASES / "town-standard.yaml"
    result = hypercube("standards", CASES / "bad-longitude.csv", "--standard", asked)
    assert "60 of 60 rows have no readable coordinates" in result.stderr
    assert "no readable coordinates (60)" in " ".join(result.stdout.split())


def test_the_report_lists_what_a_line_took_and_left_and_what_is_assumed():
    report = case("nfpa-words", "nfpa-1710")
    rows = [row for row in report["selected"] if (row["id"], row["of"]) == ("full alarm", "types")]
    assert [row["name"] for row in rows if row["taken"]] == ["structure fire"]
    assert [row["calls"] for row in rows] == [12] * 5
    assert any("assumes" in note and "15 people" in note for note in report["notes"])
    text = hypercube("standards --standard england", CASES / "eng-words.csv").stdout
    assert "Cat 1 (12), Cat 1 arrest (12)" in text
    assert "Cat 3 level 1 (12)" in text


@pytest.mark.parametrize(
    ("pattern", "takes", "leaves"),
    [
        ("~fire", ["FIRE/smoke", "StructureFire", "car_fire"], ["firearm", "misfire"]),
        ("^cat 1", ["Cat1", "CAT-1 arrest"], ["Cat 10", "Cat 3 (was Cat 1)"]),
        ("*fire*", ["firearm", "misfire"], ["fir"]),
        ("[EMS]*", ["[ems] fall"], ["smoke"]),
        ("caf\u00e9 - fire", ["Cafe\u0301  \u2013\u00a0fi\u200bre "], ["cafe - fire"]),
    ],
)
def test_what_a_pattern_takes(pattern, takes, leaves):
    assert matching([pattern], takes + leaves) == list(range(len(takes)))


def erlang_loss(units, load):
    terms = [load**n / math.factorial(n) for n in range(units + 1)]
    return terms[-1] / sum(terms)


def test_a_call_without_its_medic_is_a_miss_for_medics_alone():
    lines = [{"id": kind, "kind": kind, "minutes": 4} for kind in ("medic", "engine")]
    report = data(
        "standards", CASES / "lost-medic.yaml", "--standard", write({"standards": lines}, "s.yaml")
    )
    load = 2 * 22 / 60
    shares = [1 - erlang_loss(units, load) for units in (3, 1, 4, 4)]
    assert [row["share"] for row in report["columns"]] == pytest.approx(shares, abs=0.008)
    assert [row["met"] for row in report["columns"]] == [True, False, True, True]
    one_medic = report["columns"][1]
    assert (one_medic["mean_minutes"], one_medic["p90_minutes"]) == (None, None)


def test_a_fire_without_its_third_engine_has_no_last_arrival():
    base, closed = data("standards", CASES / "last.yaml")["columns"]
    assert (closed["calls"], closed["share"], closed["met"]) == (base["calls"], 0, False)


def test_a_lost_call_counts_only_for_its_own_kind_type_and_area():
    types = [
        {"name": "aid", "share": 99, "needs": {"medic": 1}, "on_scene": {"minutes": 60}},
        {"name": "fire", "share": 1, "needs": {"engine": 1}, "on_scene": {"minutes": 0.01}},
    ]
    units = [{"id": f"{kind} 1", "kind": kind, "at": "a"} for kind in ("medic", "engine")]
    deck = line_deck(queue="zero", call_types=types, units=units, simulation={"days": 70})
    deck = write(deck | {"calls_per_hour": 1})
    assert judged(deck, {"kind": "engine", "minutes": 9})["share"] > 0.99
    assert judged(deck, {"types": "fire", "minutes": 9})["share"] > 0.99
    aid = judged(deck, {"types": "aid", "minutes": 9})
    assert aid["share"] == pytest.approx(0.5, abs=0.02)
    for groups in ("areas", "periods"):
        assert sum(row["unserved"] for row in aid["report"][groups]) == aid["unserved"]


def test_a_word_is_not_sought_in_the_units_of_a_fitted_decks_group():
    types = [{"name": name, "share": 1} for name in ("Alarms: MEDIC", "Medic call: ENGINE")]
    deck = write(line_deck(simulation={"days": 2, "call_types": types}))
    (row,) = judged(deck, {"types": "~medic", "minutes": 9})["report"]["selections"]
    assert row["types"] == ["Medic call: ENGINE"]


GOOD = [[run()]] * 12
NOBODY = run("", None, None, None, None)


@pytest.mark.parametrize(
    ("odd", "line", "outcome", "met"),
    [
        ([NOBODY], {}, "unserved", False),
        ([run("E1", None, None, None, None)], {}, "unserved", False),
        ([NOBODY], {"only_if_sent": True}, "not_needed", True),
        ([NOBODY | {"status": "cancelled"}], {}, "called_off", True),
        ([NOBODY], {"kind": "E"}, "perhaps_needed", None),
        ([run("")], {}, "no_time", None),
        ([run(arrived=None, cleared=4)], {}, "called_off", True),
        ([run(arrived=None, cleared=20, status="cancelled")], {}, "no_arrival", None),
        ([run(arrived=None)], {}, "no_arrival", None),
        ([run(arrived=2)], {}, "zero_trip", True),
        ([run(en_route=9, arrived=9)], {}, "zero_trip", None),
        ([run(en_route=5.1)], {"interval": "travel"}, "no_time", True),
        ([run(en_route=12, arrived=11)], {"interval": "travel"}, "no_time", None),
        ([run("M1")], {"kind": "E"}, "not_needed", True),
        ([run("M1")], {"kind": "E", "types": "fire"}, "unserved", False),
    ],
)
def test_how_a_call_without_a_time_is_counted(odd, line, outcome, met):
    row = judged(log_of(*GOOD, *[odd] * 4), {"minutes": 6} | line)
    assert (row["outcomes"], row["met"]) == ({"timed": 12, outcome: 4}, met)


@pytest.mark.parametrize(
    "slip", [{"en_route": 0.9}, {"en_route": 5.1}, {"cleared": 4.9}, {"dispatched": 5.5}]
)
def test_a_slip_in_another_stamp_leaves_the_response(slip):
    row = judged(log_of(*GOOD, *[[run(**slip), run("E2", arrived=9)]] * 3), {"minutes": 6})
    assert (row["calls"], row["mean_minutes"]) == (15, 5)


def test_a_blank_arrival_does_not_make_the_second_unit_the_first():
    row = judged(log_of(*GOOD, *[[run(arrived=None), run("E2", arrived=9)]] * 4), {"minutes": 6})
    assert (row["met"], row["share_least"], row["share_most"]) == (None, 0.75, 1)


def test_a_call_that_found_every_medic_busy_may_have_needed_one():
    both = [run(cleared=20), run("M1", cleared=50)]
    log = log_of(*[both, [run(cleared=20)]] * 12, apart=30)
    row = judged(log, {"kind": "M", "minutes": 6})
    assert (row["outcomes"], row["met"]) == ({"timed": 12, "perhaps_needed": 12}, None)


def test_part_of_a_force_is_in_doubt_unless_its_type_never_gets_the_force():
    whole, line = [[run(), run("E2")]] * 12, {"people": 8, "minutes": 6}
    assert judged(log_of(*whole, *GOOD), line)["met"] is None
    assert judged(log_of(*whole, *[[run(type="aid")]] * 12), line)["met"] is True


def test_a_unit_without_a_crew_may_have_completed_the_force():
    log, line = log_of(*[[run(), run("Q1")]] * 12), {"types": "fire", "people": 8, "minutes": 6}
    assert [judged(log, line, *crew)["met"] for crew in ([], ["--crew Q=2"])] == [None, False]


def test_a_log_without_transport_cannot_say_which_unit_conveyed():
    line = {"conveying": True, "minutes": 6}
    assert judged(log_of(*[[run(), run("A1", arrived=20)]] * 12), line)["met"] is None
    sound, slip = ([run(), run("A1", arrived=20, transport=left)] for left in (25, 19))
    assert judged(log_of(*[sound] * 11, slip), line)["mean_minutes"] == 20
    asked = write({"standards": [line | {"id": "a", "arrival": 2}]}, "s.yaml")
    assert "one unit" in refusal("standards log.csv --standard", asked)


@pytest.mark.parametrize(("unserved", "met"), [(1, None), (3, False)])
def test_an_unserved_call_leaves_no_mean(unserved, met):
    log = log_of(*GOOD, *[[NOBODY]] * unserved)
    row = judged(log, {"mean_minutes": 6})
    assert (row["met"], row["mean_minutes"], row["reached_mean_minutes"]) == (met, None, 5)
    result = hypercube("standards --fail-on-miss -f html --standard standard.yaml", log)
    assert (result.exit_code, "never served" in result.stdout) == (1, True)


@pytest.mark.parametrize(
    ("start", "shift", "says"),
    [
        (datetime(2025, 3, 30, 0, 57), 60, "forward on 2025-03-30"),
        (datetime(2024, 3, 10, 1, 57), 60, "forward on 2024-03-10"),
        (datetime(2025, 10, 26, 1, 57), -60, "back on 2025-10-26"),
        (datetime(2024, 11, 3, 1, 57), -60, "back on 2024-11-03"),
    ],
)
def test_a_clock_change_is_allowed_for_with_a_warning(start, shift, says):
    log = log_of([run(arrived=5 + shift, cleared=30 + shift)], *GOOD, start=start, apart=240)
    result = hypercube("calls -f json", log)
    assert says in result.stderr
    assert "--timezone" in result.stderr
    assert json.loads(result.stdout)["summary"]["arrival_minutes"] == 4


def test_a_slow_call_on_another_night_is_no_clock_change():
    log = log_of([run(arrived=65, cleared=90)], start=datetime(2025, 3, 23, 0, 57))
    assert "clocks" not in hypercube("calls", log).stderr


def test_a_force_that_is_two_engines_short_is_not_cured_by_one():
    # The town has two engines of 4 people, and a fire needs 15.
    (part,) = (p for p in case("nfpa-turnout", "nfpa-1710")["causes"] if p["id"] == "full alarm")
    assert (len(part["change"]["add_units"]), part["saves"]) == (2, 12)
    assert part["remedy"].startswith("2 more units, engine beside E1")


def test_calls_without_a_type_are_not_left_out_in_silence():
    log = log_of(*[[run()]] * 12, *[[run(type="", arrived=20)]] * 3)
    report = judged(log, {"types": ["fire"], "minutes": 6})["report"]
    assert "leaves out the calls that have no call type (3)" in json.dumps(report)


def test_the_findings_name_no_worst_period_or_lone_cause_where_there_is_none():
    told = json.dumps(case("force-travel", "force.yaml")["findings"])
    assert "several causes at once" in told
    assert "is worst from" not in told
    assert "In E1 the main cause" not in told


def test_a_force_that_no_call_was_sent_is_not_said_to_lack_times():
    *_, row = case("nfpa-words", "nfpa-1710")["standards"]
    assert row["problem"] == "no call was sent such a force"


def test_the_fire_example_takes_a_dispatch_systems_spellings_as_whole_words():
    buildings = {"STRUCTFIRE", "STRFIRE", "STRUC FIRE", "BLDG FIRE", "FIRE-BLDG", "STR_FIRE"}
    medical = {"MEDICAL-AID", "MEDICALAID", "MED AID", "MED"}
    others = {"firearm", "alarm systems", "MISFIRE", "GUNFIRE", "MED HAZMAT"}
    types = sorted({*buildings, *medical, *others, "VEHFIRE", "BLDG FIRE ALARM"})
    report = data("standards --standard nfpa-1710", log_of(*([run(type=t)] for t in types)))
    took = {row["id"]: set(row["types"] or ()) for row in report["selections"]}
    assert took["full alarm"] == buildings
    assert took["turnout, fire"] == {*buildings, "VEHFIRE", "BLDG FIRE ALARM"}
    assert took["turnout, medical"] == medical


def test_csv_has_a_row_for_each_unit_that_a_change_adds():
    text = hypercube("standards -f csv --standard nfpa-1710", CASES / "nfpa-turnout.csv").stdout
    added = [row.split(",change,add_units,")[1] for row in text.splitlines() if "add_units" in row]
    assert added == ["kind: engine; beside: E1"] * 2


def test_a_line_whose_calls_are_all_in_doubt_is_not_said_to_have_no_calls():
    log = log_of(*[[run(arrived=None)]] * 12, [run(type="other")])
    found = judged(log, {"types": ["fire"], "minutes": 6})
    assert (found["status"], found["calls"], found["in_doubt"]) == ("cannot be judged", 0, 12)
    assert "leave 12 calls in doubt" in json.dumps(found["report"]["findings"])
    assert "cannot be judged" in hypercube("standards -f html --standard standard.yaml", log).stdout


def test_a_limit_in_seconds_is_shown_so_and_turnout_is_not_its_own_reason():
    report = case("nfpa-turnout", "nfpa-1710")
    assert report["standards"][0]["asks"] == "turnout: 90% in 80 s"
    assert "main cause is 'turnout'" not in json.dumps(report["findings"])
