"""Headers, places, mappings and filters of a dispatch log."""

from pathlib import Path

import numpy as np
import pytest
from calibration.small_logs import at, by_id, run, two_days, write_log
from calibration.test_cleaning import reasons
from support import data, hypercube, line_deck, refusal, write

import hypercube_cli
from hypercube_cli.inputs.diagnostics import Faults
from hypercube_cli.inputs.table.file import TableFile
from hypercube_cli.logs.reading.reader import LogFile, read_log

KEYS = ("incident", "unit", "received", "dispatched", "en_route", "arrived", "cleared")


def log_headed(header, minutes=(0, 1, 2, 7, 40), more=""):
    rows = [
        f"{100 + n},E{n % 2}," + ",".join(str(at(0, n, m)) for m in minutes) + more
        for n in range(12)
    ]
    return write("\n".join([header, *rows]), "log.csv")


def places(cells, header="Location"):
    rows = [f'{at(0, 1, n)},"{cell}"' for n, cell in enumerate(cells)]
    write("\n".join([f"dispatched,{header}", *rows]), "log.csv")
    return read_log(LogFile(TableFile("log.csv"), {}), Faults())


@pytest.mark.parametrize(
    "header",
    [
        "Master_Incident_Number,Radio_Name,Time_PhonePickUp,Time_Assigned,Time_Enroute,"
        "Time_ArrivedAtScene,Time_Call_Cleared",
        "INC_NO,APP_UNIT_ID,ALM_DTTM,DISP_DTTM,ENRT_DTTM,ARV_DTTM,CLR_DTTM",
        "cadEventNumber,primaryUnit,callCreatedAt,firstUnitDispatched,firstUnitEnroute,"
        "firstUnitOnScene,lastUnitCleared",
        "CAD_INCIDENT_ID,CALL_SIGN,INCIDENT_DATETIME,FIRST_ASSIGNMENT_DATETIME,TimeMobile,"
        "FIRST_ON_SCENE_DATETIME,INCIDENT_CLOSE_DATETIME",
        "Incident Number (eResponse.03),EMS Unit Call Sign (eResponse.14),"
        "PSAP Call Date/Time (eTimes.01),Unit Notified by Dispatch Date/Time (eTimes.03),"
        "Unit En Route Date/Time (eTimes.05),Unit Arrived on Scene Date/Time (eTimes.06),"
        "Unit Back in Service Date/Time (eTimes.13)",
        "IncidentNumber,Resource_Code,DateTimeOfCall,DateAndTimeMobilised,DateAndTimeMobile,"
        "DateAndTimeArrived,DateAndTimeLeft",
        "Incident_Number,Unit,XFD_Alarm_Time,XFD_Dispatch_Time,Enroute,XFD_Arrival_Time,"
        "Last_XFD_Unit_Clear_Time",
        "Run #,Apparatus Name,Alarm Date,Dispatch Date,Enroute Date,Arrival Date,Clear Date",
    ],
)
def test_headers_are_known_by_their_words(header):
    found = data("calls", log_headed(header))
    assert [found["columns"].get(key) for key in KEYS] == header.split(",")
    assert (found["summary"]["travel_minutes"], found["summary"]["service_minutes"]) == (5, 39)


@pytest.mark.parametrize("duration", ["00:06:00", "360", "6.0"])
def test_a_duration_is_not_taken_for_a_time(duration):
    header = "incident,unit,dispatched,arrived,cleared,Response Time"
    found = data("calls", log_headed(header, (1, 7, 40), f",{duration}"))
    assert "en_route" not in found["columns"]
    assert found["summary"]["travel_minutes"] == 6


def test_a_time_out_of_order_is_named_and_not_read():
    log = log_headed("incident,unit,dispatched,arrived,Response DtTm,cleared", (1, 7, 9, 40))
    assert "'Response DtTm' as en_route does not precede" in hypercube("calls", log).stderr
    assert data("calls", log)["unused_columns"] == ["Response DtTm"]


def test_long_runs_are_not_out_of_order():
    log = log_headed("incident,unit,dispatched,cleared", (0, 15 * 60))
    assert data("calls", log)["summary"]["service_minutes"] == 15 * 60


def test_a_fire_reports_compact_stamps_are_read():
    rows = [
        f"{n},031{n}2024,031{n}20242350,031{n}20242356,031{n + 1}20240020,2" for n in range(3, 9)
    ]
    log = write(
        "\n".join(["INC_NO,INC_DATE,ALARM,ARRIVAL,LU_CLEAR,Num Apparatus", *rows]), "log.csv"
    )
    found = data("calls", log)
    assert (found["summary"]["travel_minutes"], found["summary"]["service_minutes"]) == (6, 30)
    assert "unit" not in found["columns"]


def test_the_final_priority_is_preferred():
    header = "incident,unit,dispatched,Original Priority,Priority,Final Priority"
    assert data("calls", log_headed(header, (0,), ",1,2,3"))["by_priority"][0]["id"] == "3"


def test_a_hospitals_name_is_no_time():
    found = data("calls", log_headed("incident,unit,dispatched,Hospital", (0,), ",General"))
    assert "hospital" not in found["columns"]


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        ("Location", "(40.5, -70.25)"),
        ("Location", "40.5,-70.25"),
        ("Location 1", "12 Main St (40.5, -70.25)"),
        ("the_geom", "POINT (-70.25 40.5)"),
        ("WKT", "SRID=4326;Point Z(-70.25 40.5 0)"),
        ("coordinates", "[-70.25, 40.5]"),
        ("LonLat", "(-70.25, 40.5)"),
    ],
)
def test_points_have_their_longitude_as_x(header, cell):
    log = places([cell], header)
    assert (log.xy.tolist(), log.in_degrees) == ([[-70.25, 40.5]], True)


def test_a_planar_point_is_not_in_degrees():
    log = places(["POINT (1500000 1000000)"])
    assert (log.xy.tolist(), log.in_degrees) == ([[1.5e6, 1e6]], False)


def test_a_far_outlier_is_set_aside_and_a_rural_call_is_not():
    town = [f"({40 + n / 1000}, -70)" for n in range(30)]
    log = places([*town, "(40.5, -70)", "(35, -110)"])
    assert {reason: lines.tolist() for reason, lines in log.gaps.items()} == {
        "coordinates far from the others": [33]
    }
    assert np.isnan(log.xy[-1]).all()


@pytest.mark.parametrize(("units_there", "set_aside"), [("AB", 20), ("A", 0)])
def test_a_busy_point_is_a_default_only_if_every_district_answers_it(units_there, set_aside):
    runs = [run(n, "AB"[n // 20], at(hour=n), x=100 + n, y=100) for n in range(40)]
    runs += [
        run(n, units_there[n % len(units_there)], at(hour=n), x=110, y=101) for n in range(40, 60)
    ]
    found = data("calls", write_log(runs))
    count, _ = reasons(found["gaps"]).get("coordinates at a default point", (0, []))
    assert (count, found["summary"]["calls"]) == (set_aside, 60)
    assert "20 rows are at one point" in found["notes"][0]


def test_a_saved_mapping_serves_calls_and_a_replay():
    log_headed("a,b,c,d,e,f", (1, 7, 40), ",b")
    pairs = ("incident=a", "unit=b", "dispatched=c", "arrived=d", "cleared=e", "atom=f")
    first = data("calls log.csv --save-mapping m.yaml", *(f"--column {pair}" for pair in pairs))
    assert data("calls log.csv --mapping m.yaml") == first
    deck = write(line_deck(simulation={"replay": {"file": "log.csv", "mapping": "m.yaml"}}))
    replayed = data("run --solver simulation", deck)
    assert replayed["region"]["travel_minutes"] == pytest.approx(1)
    saved = Path("m.yaml").read_text()
    refusal("run --solver simulation --report m.yaml", deck)
    assert Path("m.yaml").read_text() == saved


def test_a_mapping_of_another_log_is_refused_at_its_line():
    write("unit: unit\narrived: On Scn\n", "m.yaml")
    assert "m.yaml:2" in refusal("calls --mapping m.yaml", two_days())


def test_times_that_read_two_ways_are_asked_about_in_the_words_of_python():
    log_headed("incident,unit,t1,t2,t3", (0, 1, 7))
    with pytest.raises(hypercube_cli.InputError) as raised:
        hypercube_cli.calls("log.csv")
    assert str(raised.value).endswith(
        'column={"incident": "incident", "unit": "unit", "dispatched": "t1", "en_route": "t2", '
        '"arrived": "t3"}'
    )


def test_bare_dates_lose_no_call():
    found = data(
        "calls", write("date,type\n" + "2024-03-04,fire\n2024-03-05,fire\n" * 3, "log.csv")
    )
    assert found["summary"]["calls"] == 6


def mixed_log():
    def medic(incident, hour, **columns):
        times = {"transport": at(0, hour, 20), "hospital": at(0, hour, 35)}
        return run(incident, "7", at(0, hour), 1, 9, 60, kind="MEDIC", **times, **columns)

    fall, fire = {"type": "fall", "priority": 2}, {"type": "fire", "priority": 1}
    return write_log(
        [
            run(1, "E1", at(0, 1), 1, 3, 30, kind="ENGINE", **fall),
            medic(1, 1, **fall),
            run(2, "E1", at(0, 3), 1, 5, 36, kind="ENGINE", **fire),
            run(3, "E1", at(0, 5), 1, None, 6, kind="ENGINE", cancelled="yes", **fire),
        ]
    )


def test_each_kind_has_its_work_and_its_arrivals():
    keys = ("runs", "units_busy", "median_arrival_minutes", "p90_arrival_minutes", "transports")
    kinds = data("calls", mixed_log())["by_kind"]
    assert by_id(kinds, *keys) == {
        "ENGINE": pytest.approx((3, 72 / 1440, 5, 5.8, 0)),
        "MEDIC": pytest.approx((1, 60 / 1440, 10, 10, 1)),
    }
    assert kinds[1]["hospital_minutes"] == 25


@pytest.mark.parametrize(
    ("option", "calls", "runs"),
    [
        ("--kind MEDIC", 1, {"MEDIC": (1,)}),
        ("--type fi*", 2, {"ENGINE": (2,)}),
        ("--priority 2", 1, {"ENGINE": (1,), "MEDIC": (1,)}),
        ("--kind ENGINE --priority 1,2", 3, {"ENGINE": (3,)}),
    ],
)
def test_filters_select_the_calls_and_the_work(option, calls, runs):
    found = data("calls", mixed_log(), option)
    assert (found["summary"]["calls"], by_id(found["by_kind"], "runs")) == (calls, runs)


def test_an_unknown_kind_is_refused_with_the_nearest():
    assert "Did you mean 'MEDIC'?" in refusal("calls --kind medics", mixed_log())


def test_only_observed_months_are_printed():
    printed = hypercube("calls", two_days()).stdout
    months = printed[printed.index("CALLS BY MONTH") : printed.index("CALLS BY TYPE")]
    assert ("Feb" in months, "Mar" in months) == (True, False)
