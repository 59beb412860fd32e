import json
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np
import pytest
import yaml
from openpyxl import Workbook
from support import DECKS, column, data, hypercube, json_lines, line_deck, refusal, write

from tools import synthetic_log


def log(*rows, header="incident,unit,dispatched,en route,arrived,cleared"):
    return write("\n".join([header, *rows]), "log.csv")


def calls_at(times):
    rows = (f"{n},{time}" for n, time in enumerate(times))
    return {t["id"]: t for t in data("calls", log(*rows, header="incident,dispatched"))["tests"]}


def test_dupres_three_chi_square_statistics():
    monday = datetime(1984, 1, 2, 12)
    by_day = [366, 284, 314, 323, 307, 419, 401]
    by_month = [168, 161, 179, 235, 214, 234, 208, 209, 217, 204, 177, 208]
    by_hour = [
        56,
        77,
        57,
        47,
        43,
        26,
        41,
        36,
        45,
        59,
        64,
        59,
        57,
        62,
        74,
        74,
        75,
        61,
        81,
        86,
        81,
        79,
        92,
        83,
    ]
    days = calls_at(
        monday + timedelta(d + 7 * (n % 52)) for d, c in enumerate(by_day) for n in range(c)
    )
    hours = calls_at(
        datetime(1984, 1, 1 + n % 28, h) for h, c in enumerate(by_hour) for n in range(c)
    )
    months = calls_at(
        datetime(1984, m + 1, 1 + n % (31 if m == 11 else 28))
        for m, c in enumerate(by_month)
        for n in range(c)
    )
    found = (
        days["weekday"]["chi_square"],
        months["month"]["chi_square_equal_exposure"],
        hours["hour"]["chi_square"],
    )
    assert found == pytest.approx((45.42, 32.76, 110.52), abs=0.01)
    due = sum(by_month) / 366 * np.array([31, 29, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])
    assert months["month"]["chi_square"] == pytest.approx(((by_month - due) ** 2 / due).sum())


def test_the_poisson_and_exponential_checks_pass_what_is_and_reject_what_is_not():
    rng, start = np.random.default_rng(3), datetime(2024, 1, 1)
    random = np.cumsum(rng.exponential(20, 5000)), rng.exponential(30, 5000) + 0.5
    regular = np.arange(5000) * 20.0, rng.uniform(25, 35, 5000)
    for (minutes, service), rejected in ((random, False), (regular, True)):
        rows = (
            f"{start + timedelta(minutes=m)},{start + timedelta(minutes=m + s)}"
            for m, s in zip(minutes, service, strict=True)
        )
        tests = data("calls", log(*rows, header="dispatched,cleared"))["tests"]
        assert column(tests, "rejected")[3:] == [rejected, rejected]


def test_a_synthetic_log_gives_back_its_town():
    write("\n".join(synthetic_log.log_lines(days=365, seed=5)), "log.csv")
    summary = data("calls log.csv -o town.yaml --shift evening=14-20 --rates rates.csv")["summary"]
    deck = yaml.safe_load(Path("town.yaml").read_text())
    assert deck["calls_per_hour"] == pytest.approx(1, abs=3 * summary["calls_per_hour_se"])
    sites = {site["id"]: (site["x"], site["y"]) for site in deck["sites"]}
    for unit in deck["units"]:
        station, _ = synthetic_log.UNITS[unit["id"]]
        miles = (np.array(sites[unit["at"]]) - (-100, 40)) / synthetic_log.DEGREES_PER_MILE
        assert miles == pytest.approx(station, abs=0.1)
    assert deck["travel"]["curve"] == pytest.approx({"c": 2.4, "d": 1, "a": 1.2, "b": 1.2}, abs=0.1)
    base, evening = json_lines("run town.yaml")
    # The deck gives each area a length of job, and a unit also works in its neighbours' areas.
    planted = [synthetic_log.UNITS[id] for id in column(base["units"], "id")]
    expected = pytest.approx([minutes for _, minutes in planted], rel=0.2)
    assert column(base["units"], "service_minutes") == expected
    assert evening["region"]["calls_per_hour"] == pytest.approx(1.45, abs=0.08)
    fleet = data("calls log.csv --against town.yaml")["against"][-1]
    assert fleet["model_workload"] == pytest.approx(fleet["observed_workload"], abs=0.005)
    assert len(Path("rates.csv").read_text().splitlines()) == 1 + 168


def test_the_bundled_log_is_the_generators():
    assert (DECKS / "dispatch-log.csv").read_text().splitlines()[1:] == synthetic_log.log_lines(28)


STAMPS = [
    [datetime(2024, 3, day, 23, 50) + timedelta(minutes=m) for m in (0, 2, 12, 45)]
    for day in (4, 5, 13)
]


def spelled(spell):
    return log(*(f'{n},A,"' + '","'.join(map(spell, row)) + '"' for n, row in enumerate(STAMPS)))


def findings(*args):
    found = data("calls", *args)
    return {key: found[key] for key in ("summary", "by_hour", "by_weekday", "units")}


@pytest.mark.parametrize(
    "form",
    [
        *(
            "%Y-%m-%dT%H:%M:%S.000",
            "%Y-%m-%dT%H:%M:%SZ",
            "%Y-%m-%d %H:%M:%S-06:00",
            "%Y/%m/%d %H:%M",
        ),
        *("%m/%d/%Y %I:%M:%S %p", "%d/%m/%Y %H:%M", "%d.%m.%Y, %H:%M:%S", "%d-%b-%y %H:%M"),
        *(
            "%a, %B %d, %Y %I:%M%p",
            "%Y %b %d %I:%M:%S %p",
            "%Y%m%d%H%M%S",
            "%Y%m%dT%H%M%S",
            "unix",
            "serial",
        ),
    ],
)
def test_date_spellings_give_the_same_findings(form):
    since = lambda stamp: (stamp - datetime(1970, 1, 1)).total_seconds()  # noqa: E731
    special = {
        "unix": lambda s: f"{since(s):.0f}",
        "serial": lambda s: f"{since(s) / 86400 + 25569:.8f}",
    }
    expected = findings(spelled(str))
    assert (expected["summary"]["service_minutes"], expected["summary"]["hours"]) == (45, 240)
    assert findings(spelled(special.get(form, lambda stamp: stamp.strftime(form)))) == expected


@pytest.mark.parametrize("form", ["%H:%M:%S", "%H%M%S", "%H%M", "%I:%M %p"])
def test_times_without_dates_pass_midnight(form):
    expected = findings(spelled(str))
    rows = (f"A,{row[0]:%Y-%m-%d}," + ",".join(s.strftime(form) for s in row) for row in STAMPS)
    assert findings(log(*rows, header="unit,date,dispatched,enroute,on scene,clear")) == expected


def test_a_workbook_and_a_continental_export_read_alike():
    expected = findings(spelled(str))
    book = Workbook()
    book.active.append(
        ["Incident No", "Unit ID", "Time Dispatched", "Responding", "Arrival", "Done"]
    )
    for n, row in enumerate(STAMPS):
        book.active.append([n, "A", *row])
    book.save("log.xlsx")
    assert findings("log.xlsx --column cleared=Done") == expected
    text = "Export; page 1\n\n" + spelled(str).read_text().replace(",", ";").replace("\n", "\n\n")
    assert findings(write(text.encode("utf-16"), "log.csv")) == expected


def test_day_and_month_are_never_guessed():
    message = refusal("calls", log("1,A,03/03/2024 10:00", "2,A,03/04/2024 10:00"))
    assert "log.csv:3, column 'dispatched': error: '03/04/2024' reads more than one way" in message
    assert "--dates dmy or --dates mdy" in message
    assert data("calls log.csv --dates dmy")["summary"]["last_day"] == "2024-04-03"
    assert data("calls log.csv --dates mdy")["summary"]["last_day"] == "2024-03-04"
    assert "different orders" in refusal(
        "calls", log("1,A,13/03/2024 10:00", "2,A,03/14/2024 10:00")
    )


def test_clock_changes_alter_durations_and_exposure():
    log("1,A,2024-03-10 01:50,,,2024-03-10 03:10")
    spring = data("calls log.csv --timezone America/Winnipeg")["summary"]
    assert (spring["service_minutes"], spring["hours"]) == (20, 23)
    log("1,A,2024-11-03 00:50,,,2024-11-03 02:10", "2,A,2024-11-03 01:50,,,2024-11-03 01:10")
    autumn = data("calls log.csv --timezone America/Winnipeg")["summary"]
    assert (autumn["service_minutes"], autumn["hours"], autumn["calls"]) == (80, 25, 2)
    log("1,A,2024-07-01T03:00Z,,,2024-06-30T22:30-05:00")
    local = data("calls log.csv --timezone America/Winnipeg")
    assert (local["by_hour"][22]["calls"], local["summary"]["service_minutes"]) == (1, 30)


def test_every_dropped_row_is_counted_by_reason():
    day = "2024-05-01 "
    found = data(
        "calls --hours 8-20",
        log(
            f"1,A,{day}10:00,10:01,10:09,10:40",
            f"1,B,{day}10:00,10:01,10:05,10:30",
            f"1,B,{day}10:00,10:01,,",
            f"2,A,{day}11:00,11:01,,11:03",
            f"3,A,{day}12:00,12:01,,12:50",
            f"4,A,{day}13:00,13:01,12:55,13:30",
            "5,A,soon",
            f"6,,{day}14:00",
            f"7,A,{day}15:00,,,,extra",
            f"8,A,{day}21:00",
        ),
    )
    assert {row["reason"]: row["first_lines"] for row in found["dropped"]} == {
        "duplicate": [4],
        "no readable dispatch time": [8],
        "no unit": [9],
        "more cells than the header": [10],
        "time not selected": [11],
    }
    summary = found["summary"]
    assert (summary["rows"], summary["calls"], summary["hours"]) == (10, 5, 12)
    # B arrived first at call 1. The cancelled call 2 kept its unit for 3 minutes. Call 4 loses
    # only its arrival.
    assert summary["service_minutes"] == pytest.approx((30 + 3 + 50 + 30) / 4)
    assert summary["travel_minutes"] == 4


def test_a_stray_date_does_not_dilute_the_rate():
    lines = synthetic_log.log_lines(28)
    lines[5] = lines[5].replace("2025-", "2015-")
    found = data("calls", write("\n".join(lines), "log.csv"))
    assert found["summary"]["calls_per_hour"] == 658 / (28 * 24)
    assert "1 stray call from 2015-02-03 to 2025-02-02, dated 2015-02-03" in found["notes"][0]


def test_given_polygons_and_stations():
    def half(name, west, east):
        ring = [[west, 40], [east, 40], [east, 41], [west, 41], [west, 40]]
        return {
            "properties": {"name": name},
            "geometry": {"type": "Polygon", "coordinates": [ring]},
        }

    write(json.dumps({"features": [half("W", -100, -99.95), half("E", -99.95, -99)]}), "z.geojson")
    write("unit,at\nM1,W\nM2,E\n", "s.csv")
    source = DECKS / "dispatch-log.csv"
    result = hypercube("calls --atoms z.geojson --stations s.csv --units M1,M2 -o t.yaml", source)
    assert result.exit_code == 0
    assert "are estimated" not in result.stderr
    assert "90th percentile" in result.stderr  # two such wide atoms cannot stand for the town
    rows = [line.split(",") for line in source.read_text().splitlines()[2:]]
    west = sum(float(row[4]) <= -99.95 for row in rows if row[1] != "M3")
    deck = yaml.safe_load(Path("t.yaml").read_text())
    assert column(deck["units"], "at") == ["W", "E"]
    assert f"\nW,{west}\n" in Path(deck["atoms"]["calls"]).read_text()
    assert data("check t.yaml")["atoms"] == 2


def test_a_log_with_only_atom_ids_gives_a_deck_of_observed_times():
    rows = [f"A,007,2024-05-01 {h}:00,{h}:04,{h}:30" for h in (10, 11)]
    log(*rows, "A,NO,2024-05-01 12:00,12:10,12:30", header="unit,zone,dispatched,arrived,cleared")
    assert hypercube("calls log.csv -o t.yaml").exit_code == 0
    atoms = data("run t.yaml")["atoms"]
    assert column(atoms, "id") == ["007", "NO"]
    # A mean of so few trips is drawn toward that of all, which is kept.
    often, once = column(atoms, "travel_minutes")
    assert 4 <= often < 6 < once <= 10
    assert (2 * often + once) / 3 == pytest.approx(6, rel=0.01)


def test_the_page_has_charts():
    assert hypercube("calls -f html", DECKS / "dispatch-log.csv").stdout.count("<svg") == 7


def test_degrees_and_planar_coordinates_are_not_mixed():
    atoms = write("id,x,y\na,5000,6000\nb,5100,6000\n", "atoms.csv")
    message = refusal("calls", DECKS / "dispatch-log.csv", "--atoms", atoms)
    assert "atoms.csv:2" in message
    assert "not a longitude" in message
    write("unit,x,y,dispatched\nwest,5000,6000,2024-03-04 10:00\n", "log.csv")
    deck = write(line_deck(travel={"coordinates": "lonlat", "speed_mph": 600}))
    assert "the log's x and y are not" in refusal("calls log.csv --against", deck)
