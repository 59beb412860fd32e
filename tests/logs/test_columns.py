"""A column is found by its words and its contents, and a guess or a close choice is said."""

from pathlib import Path

import pytest
from logs.agencies import AGENCIES, expected, log_of
from support import data, hypercube, line_deck, write

from hypercube_cli.inputs.diagnostics import Faults
from hypercube_cli.inputs.table.file import TableFile
from hypercube_cli.logs.reading.reader import LogFile, read_log
from hypercube_cli.logs.reading.recognise import recognise_log

CASES = Path(__file__).parent / "cases"
TIMED = "dispatched=DISPATCHED,arrived=ARRIVED,cleared=CLEARED"
# What neither words nor contents settle, such as whether `time_of_alarm` is receipt or dispatch.
MISSED = {
    "OscarTRACK": {"received", "dispatched"},
    "Austin police": {"received", "dispatched"},
    "Los Angeles police": {"atom"},
    "Virginia Beach": {"station"},
    "New Orleans": {"incident"},
}


def case(name, *options):
    return data("calls", CASES / f"{name}.csv", *options)


def read(path):
    return read_log(LogFile(TableFile(str(path)), {}), Faults())


def recognised(path):
    """The header of each key but the date, and the warnings."""
    faults = Faults()
    opened = recognise_log(TableFile(str(path)), {}, {}, faults)
    keys = opened.found.keys() - {"date", "command"}
    return {key: opened.table.header[opened.found[key]] for key in keys}, " ".join(faults.warnings)


def test_dotted_headers_give_units_and_places():
    units = case("dotted-headers")["units"]
    assert {unit["id"]: unit["dispatches"] for unit in units} == {"Medic 1": 20, "Medic 2": 20}
    log = read(CASES / "dotted-headers.csv")
    assert (log.xy[0].tolist(), log.in_degrees) == ([-99.9287, 40.05696], True)
    assert hypercube("calls -o d.yaml", CASES / "dotted-headers.csv").exit_code == 0


@pytest.mark.parametrize("spelling", ["\u2212{}", "-{}e0"])
def test_hinted_coordinates_may_be_spelled_oddly(spelling):
    rows = [f"2024-03-04 10:{n},40.{n},{spelling.format(f'99.{n}')}" for n in range(10, 30)]
    log = read(write("\n".join(["dispatched,REF.LAT,REF.LON", *rows]), "log.csv"))
    assert (log.xy[0].tolist(), log.in_degrees) == ([-99.1, 40.1], True)


def test_an_unquoted_pair_is_one_cell():
    summary = case("last-cell-comma")["summary"]
    assert (summary["calls"], summary["arrival_minutes"]) == (40, 5)
    assert read(CASES / "last-cell-comma.csv").xy[0].tolist() == [-99.99225, 40.05648]


def test_notify_is_the_dispatch():
    summary = case("notify")["summary"]
    assert (summary["arrival_minutes"], summary["service_minutes"]) == (5, 28)
    log = read(CASES / "notify.csv")
    assert set(log.dispatched - log.called) == {120}


def test_an_agencys_prefix_hides_no_time():
    summary = case("prefixed-alarm")["summary"]
    assert (summary["calls"], summary["service_minutes"]) == (40, None)
    assert summary["arrival_minutes"] == pytest.approx(4.94, abs=0.005)


def test_a_constant_priority_gives_way_and_is_named():
    found = case("priority", "--priority 1")
    assert (found["summary"]["calls"], found["summary"]["arrival_minutes"]) == (20, 4)
    assert "--column priority=initialPriority" in " ".join(found["notes"])


def test_a_response_unit_is_a_unit():
    found = case("response-unit")
    assert (found["summary"]["rows"], found["summary"]["units_per_call"]) == (80, 2)
    log = read(CASES / "response-unit.csv")
    assert log.arrival_minutes.reshape(40, 2).min(axis=1).mean() == 4


def test_sas_dates_are_read():
    summary = case("sas-dates")["summary"]
    assert (summary["calls"], summary["arrival_minutes"]) == (40, 5)
    assert (summary["first_day"], summary["last_day"]) == ("2024-03-04", "2024-03-05")


@pytest.mark.parametrize(
    "stamp",
    [
        "04MAR24:00:16:18",
        "04Mar2024:0:16:18.000",
        "04/Mar/2024:00:16:18 +0000",
        "04-MAR-24 12.16.18.000000 AM",
        "2024-03-04-00.16.18.000000",
        "2024 Mar 04 12:16:18 AM",
        "Mar  4 2024 12:16:18:000AM",
        "Mon Mar  4 00:16:18 2024",
        "Mon Mar 04 00:16:18 UTC 2024",
        "2024/03/04 00:16:18+00",
        "1709511378000",
        "20240304001618",
    ],
)
@pytest.mark.parametrize("header", ["dispatched", "xfd_alarm"])
def test_a_stamp_is_read_as_any_database_writes_it(header, stamp):
    log = read(write(f"unit,{header}\nE1,{stamp}\n", "log.csv"))
    assert log.called.tolist() == [1709511378]


@pytest.mark.parametrize("agency", AGENCIES)
def test_an_agencys_headers_need_no_option(agency):
    spec = AGENCIES[agency]
    found, _ = recognised(log_of(spec, units_per_call=(1, 2) if "=sequence" in spec else (1,)))
    assert {key for key, _ in found.items() ^ expected(spec).items()} == MISSED.get(agency, set())


@pytest.mark.parametrize(
    "spec",
    [
        f"{TIMED},wo=POINT",
        f"{TIMED},breite=Y,laenge=X",
        f"{TIMED},a=X,b=Y",
        f"{TIMED},a=class,b=sequence,c=area,d=UNIT,e=INCIDENT,f=address,g=row",
        f"{TIMED},id=row,einsatz=INCIDENT,wagen=UNIT",
        "g=CLEARED,f=HOSPITAL,e=TRANSPORT,d=ARRIVED,c=EN_ROUTE,b=DISPATCHED,a=RECEIVED",
        "dispatched=DISPATCHED,arrived=ARRIVED,Done=CLEARED",
    ],
)
def test_contents_alone_give_a_column_with_a_warning(spec):
    found, warning = recognised(log_of(spec, units_per_call=(1, 2)))
    assert found == expected(spec)
    for key, header in found.items():
        assert (f"'{header}' as {key}" in warning) == (header != key)


@pytest.mark.parametrize(
    ("spec", "guess"),
    [
        (f"{TIMED},a=digit,b=number,c=area", {"unit": "b"}),
        (f"{TIMED},rw=east,hw=north", {"x": "rw", "y": "hw"}),
    ],
)
def test_plain_numbers_are_told_apart_by_how_they_behave(spec, guess):
    assert recognised(log_of(spec))[0] == expected(spec) | guess


@pytest.mark.parametrize(
    "other",
    [
        "Fire Under Control=cleared",
        "Last Updated=cleared",
        "a=later",
        "Hospital Lat=y,Hospital Lon=x",
        "Unit sequence=sequence",
        "Property Type=class",
        "a=class,b=digit,c=area,d=address,e=flag",
    ],
)
def test_a_column_of_something_else_is_not_guessed(other):
    spec = f"incident=INCIDENT,dispatched=DISPATCHED,arrived=ARRIVED,{other}"
    assert recognised(log_of(spec, units_per_call=(1, 2))) == (expected(spec), "")


def test_a_hinting_header_does_not_overrule_the_order():
    found, _ = recognised(log_of(f"{TIMED},xfd_enroute_time=between"))
    assert "en_route" not in found


def test_a_log_sorted_by_priority_is_sampled_throughout():
    rows = [f"2024-03-04 10:00,{1 + n // 1000},{n % 2}" for n in range(2000)]
    log = write("\n".join(["dispatched,Priority,Initial Priority", *rows]), "log.csv")
    assert recognised(log)[0]["priority"] == "Priority"


def test_every_command_tells_of_guesses_and_unused_columns():
    log = log_of(f"{TIMED},wagen=UNIT,zone=ATOM,Last Updated=later", units_per_call=(1, 2))
    deck = line_deck(
        atoms=[
            {"id": id, "x": 0, "y": 0, "calls": 1} for id in ("101", "102", "205", "206", "310")
        ],
        units=[{"id": "E1", "at": "101"}],
        simulation={"replay": "log.csv"},
    )
    for command in (
        f"calls {log}",
        f"standards {log} --standard nfpa-1710",
        f"run --solver simulation {write(deck)}",
    ):
        result = hypercube(command)
        report = " ".join(result.stdout.split())
        assert "'wagen' as unit" in result.stderr
        assert "'wagen' as unit" in report
        assert "Last Updated" in report


def test_points_are_taken_before_coordinates_that_are_all_zero():
    rows = [
        f'{n},E1,0,0,"(39.1{n}, -84.5{n})",2024-05-13 {n}:00,2024-05-13 {n}:05'
        for n in range(10, 24)
    ]
    log = write(
        "\n".join(["incident,unit,MapX,MapY,Location,dispatched,arrived", *rows]), "log.csv"
    )
    assert data("calls", log)["columns"]["point"] == "Location"


@pytest.mark.parametrize("own", ["Unit Cleared", "Unit Free"])
def test_a_units_own_clearing_beats_the_calls(own):
    rows = [",".join(f"2024-03-04 {h}:{m}" for m in (10, 50, 30)) for h in range(10, 20)]
    log = write("\n".join([f"Dispatched,Call Cleared,{own}", *rows]), "log.csv")
    assert recognised(log)[0]["cleared"] == own
