"""Synthetic NEMSIS, NERIS and NFIRS exports, read with no options."""

import csv
import gzip
import io
import json
import re
from pathlib import Path

import pytest
from support import data, hypercube, line_deck, refusal, write

CASES = Path(__file__).parent / "cases"
TIMED = {"calls": 40, "turnout_minutes": 1.17, "travel_minutes": 4.68, "arrival_minutes": 5.85}
RIGHT = {
    "nemsis.csv": TIMED,
    "neris.csv": TIMED,
    "neris.json": {"calls": 40, "arrival_minutes": 5.85},
    "nfirs.txt": {"calls": 40, "arrival_minutes": 5.80, "service_minutes": 39},
}
STANDARD = {"standards": [{"id": "first", "interval": "response", "minutes": 30, "share": 0.9}]}


def text_of(name):
    return (CASES / name).read_text()


def rows_of(name):
    return list(csv.reader(text_of(name).splitlines(), delimiter="^" if "nfirs" in name else ","))


def saved(rows, delimiter=","):
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter).writerows(rows)
    return write(text.getvalue(), "log.csv")


def check(found, right):
    assert {key: found["summary"][key] for key in right} == pytest.approx(right, abs=0.006)


def runs_by_unit(found):
    return {unit["id"]: unit["dispatches"] for unit in found["units"]}


@pytest.mark.parametrize("name", RIGHT)
def test_each_export_is_read_and_named_by_calls_and_standards(name):
    found = data("calls", CASES / name)
    check(found, RIGHT[name])
    assert runs_by_unit(found) == ({} if "nfirs" in name else {"E1": 12, "E2": 13, "E3": 15})
    judged = data("standards", CASES / name, "--standard", write(STANDARD, "standard.yaml"))
    assert sum(row["calls"] for row in judged["concurrent_calls"]) == 40
    for report in (found, judged):
        assert f"an export of {name.partition('.')[0].upper()}" in json.dumps(report)


def test_a_deck_replays_a_log_in_json():
    calls = [{**incident(n, unit("west", 0, 5, 30)), "zone": "a"} for n in range(3)]
    deck = line_deck(solver="simulation", simulation={"replay": "log.json"})
    write(json.dumps(calls), "log.json")
    found = data("run", write(deck))
    assert found["units"][0]["workload"] == pytest.approx(3 * 25 / 1440)  # on scene, with no drive


@pytest.mark.parametrize("name", RIGHT)
def test_any_encoding_line_end_or_pipe_gives_the_same(name):
    text, clean = text_of(name), data("calls", CASES / name)["summary"]
    for content in (text.encode("utf-8-sig"), text.replace("\n", "\r\n").encode("utf-16")):
        assert data("calls", write(content, name))["summary"] == clean
    assert data("calls -", input=text)["summary"] == clean
    assert "gunzip" in refusal("calls", write(gzip.compress(text.encode()), name))


@pytest.mark.parametrize("name", ["nemsis.csv", "neris.csv", "nfirs.txt"])
def test_any_separator_case_title_or_workbook_gives_the_same(name):
    import openpyxl

    (header, *rows), clean = rows_of(name), data("calls", CASES / name)["summary"]
    for delimiter in ";|\t":
        table = [["Monthly report"], [cell.lower() for cell in header], *rows]
        assert data("calls", saved(table, delimiter))["summary"] == clean
    book = openpyxl.Workbook()
    for row in (header, *rows):  # as numbers, the stamps of NFIRS lose their first zero
        book.active.append([int(cell) if cell.isdigit() else cell for cell in row])
    book.save("log.xlsx")
    assert data("calls log.xlsx")["summary"] == clean


@pytest.mark.parametrize(
    "spelling", [r"\1_\2", r"\1\2", r"\1.\2 - Date/Time", r"Incident Date Time (\1.\2)"]
)
def test_nemsis_headers_are_known_by_their_numbers(spelling):
    header, *rows = rows_of("nemsis.csv")
    header = [re.sub(r"(\w+)\.(\d+)", spelling, cell) for cell in header]
    check(data("calls", saved([header, *rows])), TIMED)


def test_nemsis_patients_not_values_and_cancellations():
    def at(minute):
        return f"2026-03-13T10:{minute:02}:00-05:00"

    header = ["eResponse.03", "eResponse.14", "eDispatch.05", "eResponse.17"]
    header += [f"eTimes.{number:02}" for number in (3, 6, 7, 11, 13, 14)]
    base = "41.3,-73.4"
    rows = [
        ["1", "M1", "2305001", base, at(0), at(4), at(6), "7701001", at(40), ""],
        ["1", "M1", "2305001", base, at(0), at(4), at(7), at(30), at(40), ""],
        ["2", "M2", "7701003", base, at(5), "Not Applicable", "", "", "Not Recorded", at(8)],
        ["3", "M2", "2305005", base, at(20), at(26), at(28), "7701003 - Not Recorded", at(50), ""],
    ]
    log = saved([header, *rows])
    found, report = data("calls", log), hypercube("calls", log).stdout
    check(found, {"calls": 3, "rows_used": 3, "arrival_minutes": 5})
    assert [round(unit["workload"] * 1440) for unit in found["units"]] == [40, 3 + 30]
    assert re.search(r"a further patient of the same run +1 .*\b2\n", report)
    assert re.search(r"cancelled +1 .*\b4\n", report)
    assert "unreadable" not in report
    assert found["unused_columns"] == ["eResponse.17", "eTimes.07"]  # where the unit set off from
    check(data("calls", log, "--priority 2305001"), {"calls": 1})
    check(data("calls", log, "--column arrived=eTimes.07"), {"arrival_minutes": 7.5})
    data("calls", log, "--save-mapping saved.yaml")
    assert data("calls", log, "--mapping saved.yaml")["summary"] == found["summary"]


def test_nemsis_elements_split_in_two_columns():
    header = ["eResponse.14", "Date (eTimes.03)", "Time (eTimes.03)", "Time (eTimes.06)"]
    header += ["Scene GPS Latitude (eScene.11)", "Scene GPS Longitude (eScene.11)"]
    found = data("calls", saved([header, ["M1", "3/13/2026", "23:58", "0:03", "41.3", "-73.4"]]))
    check(found, {"calls": 1, "arrival_minutes": 5})
    assert (found["columns"]["y"], found["columns"]["x"]) == tuple(header[4:])


def unit(name, sent, arrived, cleared, **more):
    times = {"dispatch": sent, "on_scene": arrived, "unit_clear": cleared} | more
    return {"reported_unit_id": name} | times


def incident(number, *units, reported=()):
    def timed(entry):
        return {
            key: f"2026-03-13T{10 + number}:{value:02}:00Z" if type(value) is int else value
            for key, value in entry.items()
        }

    point = {"crs": 4326, "geometry": {"type": "Point", "coordinates": [-73.4, 41.3 + number / 99]}}
    return {
        "base": {"department_neris_id": "FD09001001", "incident_number": number, "point": point},
        "incident_types": [{"type": "NOEMERG"}, {"type": "MEDICAL||ILLNESS", "primary": True}],
        "dispatch": timed({"call_arrival": 0, "unit_responses": [timed(u) for u in units]}),
        "unit_responses": [timed(u) for u in reported],
    }


INCIDENTS = [
    incident(1, unit("E1", 1, 5, 31), unit("E2", 1, None, None, canceled_enroute=3)),
    # The report adds a time that the dispatch lacks, and a unit.
    incident(2, unit("E1", 1, None, 21), reported=[unit("E1", 1, 7, 21), unit("E2", 1, 9, 11)]),
]


@pytest.mark.parametrize(
    "text",
    [
        json.dumps(INCIDENTS, indent=2),
        json.dumps({"incidents": INCIDENTS, "next_cursor": None}, separators=(",", ":")),
        "\n".join(map(json.dumps, INCIDENTS)),
        json.dumps([{"incidents": [each]} for each in INCIDENTS]),
    ],
    ids=["list", "wrapper", "lines", "pages"],
)
def test_neris_json_has_a_row_for_each_unit(text):
    found = data("calls", write(text, "log.json"))
    check(found, {"calls": 2, "rows_used": 4, "arrival_minutes": 5})
    assert [round(unit["workload"] * 1440) for unit in found["units"]] == [30 + 20, 2 + 10]
    assert found["columns"]["point"] == "base.point.geometry.coordinates"
    check(data("calls log.json --type 'MEDICAL*'"), {"calls": 2})


def test_one_incident_is_read_and_a_missing_page_is_a_warning():
    check(data("calls", write(json.dumps(INCIDENTS[0]), "log.json")), {"calls": 1, "rows_used": 2})
    page = write(json.dumps({"incidents": INCIDENTS, "next_cursor": "abc"}), "log.json")
    assert "further incidents may be missing" in hypercube("calls", page).stderr


def test_neris_tables_with_dotted_paths_or_the_frameworks_names():
    header, *rows = rows_of("neris.csv")
    call = [f"dispatch.{cell}" for cell in header[:7]]
    dotted = call + [f"dispatch.unit_responses.{cell}" for cell in header[7:]]
    framework = [
        "incident_internal_id",
        "dispatch_incident_code",
        "latitude",
        "longitude",
        "dispatch_time_call_arrival",
        "dispatch_time_call_answering",
        "dispatch_time_call_open_time",
        "unit_id_linked",
        "time_dispatch",
        "time_enroute_to_scene",
        "time_on_scene",
        "time_enroute_hospital",
        "time_arrived_hospital",
        "time_unit_clear",
    ]
    for names in (dotted, framework):
        found = data("calls", saved([names, *rows]))
        check(found, TIMED)
        assert set(names) - set(found["columns"].values()) == set(names[5:7])
    wide = [*dotted[:-1], "dispatch.unit_responses.1.dispatch"]
    assert "all of a call's units in one row" in refusal("calls", saved([wide, *rows]))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("[" * 100_000, "nested over 30 deep"),
        ('{"a":' * 200 + "1" + "}" * 200, "nested over 30 deep"),
        (json.dumps(INCIDENTS)[:-40], "log.json:1:"),
        ("[]", "no incident"),
        ("// March\n" + json.dumps(INCIDENTS), "log.json:1:1: error: cannot read this JSON"),
        ("[{}, 3]", "item 2"),
        (json.dumps({str(key): 1 for key in range(6000)}), "5,000 keys"),
        ('<?xml version="1.0"?>\n<EMSDataSet xmlns="">', "NEMSIS XML"),
        ("^\n01^CT^20260313^1000^0^1000^\n", "NFIRS transaction file"),
    ],
    ids=range(9),
)
def test_what_cannot_be_read_is_refused_with_its_cause(text, cause):
    assert cause in refusal("calls", write(text, "log.json"))


def test_huge_json_is_refused_from_its_size():
    with write('[{"a":', "log.json").open("r+b") as file:
        file.truncate(201 << 20)
    assert "limit of 200 MiB" in refusal("calls log.json")


NFIRS = """\
STATE^FDID^INC_DATE^INC_NO^EXP_NO^DEPT_STA^INC_TYPE^ALARM^ARRIVAL^INC_CONT^LU_CLEAR^ALARMS
CT^01^3042026^7^1^1^111^30420262350^30420262358^30520260010^30520260050^1
CT^01^3042026^7^0^1^111^30420262350^30420262354^30520260010^30520260050^1
CT^01^3052026^7^0^1^321^30520260100^30520260106^^30520260130^1
CT^01^3052026^8^0^1^611^30520260200^^^30520260202^1
"""


def test_nfirs_stamps_are_month_first_and_an_exposure_is_no_call():
    found, report = data("calls", write(NFIRS, "log.txt")), hypercube("calls log.txt").stdout
    check(found, {"calls": 3, "rows_used": 3, "arrival_minutes": 5})
    assert (found["summary"]["first_day"], found["unused_columns"]) == ("2026-03-04", ["INC_CONT"])
    assert re.search(r"a further exposure of the same fire +1 .*\b2\n", report)
    assert re.search(r"cancelled +1 .*\b5\n", report)
    assert "NFIRS times only the alarm" in report


def test_several_departments_are_a_warning_and_share_no_call_or_station():
    log = write(NFIRS + NFIRS.splitlines()[3].replace("^01^", "^02^"), "log.txt")
    found = data("calls", log)
    assert (found["summary"]["calls"], runs_by_unit(found)) == (4, {"CT 01 1": 3, "CT 02 1": 1})
    warning = " ".join(hypercube("calls", log).stderr.split())
    assert "2 departments" in warning
    assert "'CT 02' has 1 of the rows" in warning


def test_stamps_that_a_spreadsheet_rounded_are_refused():
    rounded = re.sub(r"\d{11}", lambda stamp: f"{int(stamp[0]):.5E}", NFIRS)
    message = refusal("calls", write(rounded, "log.txt"))
    assert "log.txt:2, column 'ALARM'" in message
    assert "'3.04203E+10' was rounded by a spreadsheet" in message
    whole = re.sub(r"\d{11}", lambda stamp: f"{int(stamp[0]):.10E}", NFIRS)
    check(data("calls", write(whole, "log.txt")), {"calls": 3, "arrival_minutes": 5})


def test_a_list_of_units_that_cannot_be_matched_is_a_warning():
    call = incident(1, unit("E1", 1, 5, 31), reported=[{"unit_neris_id": "FD09001001S001U001"}])
    log = write(json.dumps(call), "log.json")
    check(data("calls", log), {"rows_used": 1})
    assert "a second list of units is not read" in hypercube("calls", log).stderr


@pytest.mark.parametrize(
    ("header", "options"),
    [("dispatch_unit_id", ""), ("dispatch_rig", "--column unit=dispatch_rig")],
)
def test_a_vendors_name_for_the_unit_is_read_without_a_warning(header, options):
    log = write(text_of("neris.csv").replace("reported_unit_id", header), "log.csv")
    result = hypercube(f"calls {options}", log)
    assert (f"unit={header}" in result.stdout, result.stderr) == (True, "")
