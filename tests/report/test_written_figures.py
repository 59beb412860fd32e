"""The figures in print, CSV and GeoJSON, and of `--summary` and `check`, worked by hand."""

import csv
import json
import re

import pytest
from simulation.traced_log import MORNING, replay_deck
from solvers.worked_town import ATOMS, IDS, REGION, SERVED_BY, TABLES, UNITS, reached_anywhere, town
from support import column, data, hypercube, write


def printed(*args):
    """The lines of the output, with one blank between words."""
    return [" ".join(line.split()) for line in hypercube(*args).stdout.splitlines()]


def test_each_printed_line_has_its_own_figure():
    assert set(printed("run", write(town()))) >= {
        "TARGET: 4 MINUTES",
        "TURNOUT: 1 MINUTES",
        "AVERAGE SERVICE TIME = 30.00 MINUTES",
        "AVERAGE NUMBER PER HOUR OF CALLS FOR SERVICE = 2.000",
        "AVERAGE NUMBER PER 30.00 MINUTES OF CALLS FOR SERVICE = 1.000",
        "AVERAGE UTILIZATION FACTOR (IN CASE OF UNLIMITED LINE CAPACITY) = 0.500",
        "REGION-WIDE AVERAGE TRAVEL TIME = 1.667 MINUTES",
        "AVERAGE TRAVEL TIME FOR QUEUED CALLS = 1.700 MINUTES",
        "PROBABILITY OF SATURATION = 0.33333",
        "REGION-WIDE AVERAGE WORKLOAD (% TIME BUSY) = 0.50000",
        "STANDARD DEVIATION OF WORKLOAD = 0.071",
        "MAXIMUM WORKLOAD IMBALANCE = 0.10000",
        "FRACTION OF DISPATCHES THAT ARE INTER-DISTRICT = 0.36333",
        "AVERAGE WAIT IN QUEUE = 10.000 MINUTES",
        f"FRACTION OF CALLS REACHED WITHIN TARGET = {REGION['within_target']:.5f}",
        f"90TH PERCENTILE OF RESPONSE TIME = {REGION['response_p90_minutes']:.3f} MINUTES",
    }


def test_each_printed_row_has_its_figures_in_the_order_of_the_headings():
    lines = printed("run", write(town()))
    header = (
        "UNIT NUMBER WORKLOAD OF UNIT FRACTION OF DISPATCHES OUT OF DISTRICT AVERAGE TRAVEL TIME"
    )
    at = lines.index(header)
    assert lines[at + 1 : at + 3] == ["west 0.550 0.1030 1.136", "east 0.450 0.6815 2.315"]
    covered = f"{ATOMS['within_target'][-1]:.4f}"
    assert f"E 0.200 0.2833 1.750 {covered}" in lines
    assert f"c 0.40000 1.750 {covered} 0.28 0.72" in lines


def test_a_printed_interval_follows_its_own_figure():
    deck = write(town(solver="simulation", simulation={"replications": 3, "days": 20}))
    lines, report = printed("run", deck), data("run", deck)
    region, west = report["region"], report["units"][0]
    wait = f"{region['wait_minutes']:.3f} MINUTES +/- {region['wait_minutes_ci']:.3f}"
    assert f"AVERAGE WAIT IN QUEUE = {wait}" in lines
    row = f"west {west['workload']:.3f} {west['workload_ci']:.3f} {west['out_of_district']:.4f}"
    assert any(line.startswith(row) for line in lines)
    calls = f"{report['solver']['calls']:,} CALLS"
    assert any(re.search(f"SEED 1; 3 x 20 DAYS; {calls}.* 95%", line) for line in lines)


def csv_rows(*args):
    return list(csv.DictReader(hypercube(*args, "-f csv").stdout.splitlines()))


def test_csv_has_one_row_for_each_figure():
    expected = {("region", "", key, ""): value for key, value in REGION.items()}
    for block, table in TABLES.items():
        for key, values in table.items():
            expected |= {(block, id, key, ""): v for id, v in zip(IDS[block], values, strict=True)}
    for atom, shares in zip(IDS["atoms"], SERVED_BY, strict=True):
        expected |= {("atoms", atom, "served_by", unit): share for unit, share in shares.items()}
    rows = [row for row in csv_rows("run", write(town())) if row["block"] != "solver"]
    assert len(rows) == len(expected)
    values = {(r["block"], r["id"], r["measure"], r["unit"]): float(r["value"]) for r in rows}
    assert values == pytest.approx(expected)


def test_csv_rows_name_their_run_and_leave_an_undefined_figure_empty():
    rows = csv_rows("run", write(town(scenarios=[{"name": "lossy", "queue": "zero"}])))
    queued, lossy = (row for row in rows if row["measure"] == "queued_travel_minutes")
    assert (queued["title"], queued["scenario"], float(queued["value"])) == pytest.approx(
        ("town", "base", 1.7)
    )
    assert (lossy["title"], lossy["scenario"], lossy["value"]) == ("town", "lossy", "")
    methods = [(row["block"], row["value"]) for row in rows if row["measure"] == "method"]
    assert methods == [("solver", "exact")] * 2


def features(deck, kind):
    collection = json.loads(hypercube("run -f geojson", write(deck)).stdout)
    return [each for each in collection["features"] if each["properties"]["kind"] == kind]


def test_an_atoms_main_unit_is_the_one_that_takes_most_of_its_calls():
    atoms = column(features(town(), "atom"), "properties")
    assert column(atoms, "main_unit") == ["west", "west", "east"]


@pytest.mark.parametrize(
    ("kind", "figures", "districts", "miles"),
    [("atom", ATOMS, ["W", "W", "E"], [0, 1, 5]), ("unit", UNITS, ["W", "E"], [0, 5])],
)
def test_each_feature_has_its_own_place_district_and_figures(kind, figures, districts, miles):
    found = features(town(), kind)
    properties = column(found, "properties")
    assert column(found, "geometry") == [{"type": "Point", "coordinates": [x, 0]} for x in miles]
    assert column(properties, "id") == IDS[f"{kind}s"]
    assert column(properties, "district") == districts
    for key, expected in figures.items():
        assert column(properties, key) == pytest.approx(expected), key


def test_a_patrols_feature_lies_at_the_weighted_centre_of_its_beat_in_each_scenario():
    deck = town(scenarios=[{"name": "quiet", "calls_per_hour": 1}])
    deck["units"][0] = {"id": "car", "patrol": {"b": 3, "c": 1}, "district": "none"}
    deck["units"][1]["district"] = "W"
    deck["districts"] = {"W": ["a", "b", "c"]}
    cars = [each for each in features(deck, "unit") if each["properties"]["id"] == "car"]
    assert [car["geometry"]["coordinates"] for car in cars] == [[2, 0], [2, 0]]
    assert [
        tuple(car["properties"][key] for key in ("title", "scenario", "district")) for car in cars
    ] == [("town", "base", None), ("town", "quiet", None)]


# Half the calls: both units are free 0.6 of the time, both busy 0.1, and both busy with nobody
# waiting 0.075. Only west is busy for (0.4 × 0.6 + 0.075) / 1.5 = 0.21, and only east for 0.09.
QUIET = {
    "calls_per_hour": 1,
    "travel_minutes": 0.3 * 0.21 * 5 + 0.5 * (0.69 + 0.21 * 4) + 0.2 * 0.09 * 5 + 0.1 * 1.7,
    "wait_minutes": 0.1 * 20,
    "saturation": 0.1,
    "workload": 0.25,
    "workload_imbalance": 0.21 - 0.09,
    "interdistrict": 0.8 * (0.21 + 0.05) + 0.2 * (0.09 + 0.05),
}


def with_scenarios(*scenarios):
    return write(town(scenarios=[{"name": "quiet", "calls_per_hour": 1}, *scenarios]))


def test_the_summary_has_each_scenarios_figures_and_their_changes_from_the_base():
    deck = with_scenarios({"name": "no turnout", "turnout_minutes": 0})
    base, quiet, prompt = data("run --summary", deck)["scenarios"]
    assert column([base, quiet, prompt], "id") == ["base", "quiet", "no turnout"]
    for key in (*QUIET, "within_target", "response_p90_minutes"):
        assert (base[key], base[f"{key}_change"]) == pytest.approx((REGION[key], 0)), key
    for key, value in QUIET.items():
        assert (quiet[key], quiet[f"{key}_change"]) == pytest.approx(
            (value, value - REGION[key])
        ), key
    assert prompt["response_p90_minutes_change"] == pytest.approx(-1)
    gained = reached_anywhere(5) - reached_anywhere(4)
    assert (prompt["within_target_change"], prompt["workload_change"]) == pytest.approx((gained, 0))


def test_in_print_the_summary_shows_the_bases_values_and_the_others_signed_changes():
    lines = printed("run --summary", with_scenarios())
    header, base, quiet = (line.split()[:8] for line in lines[-3:])
    assert (
        " ".join(header) == "SCENARIO CALLS/H TRAVEL WAIT SATURATION WORKLOAD IMBALANCE INTER-DIST"
    )
    assert " ".join(base) == "base 2.000 1.667 10.000 0.33333 0.50000 0.10000 0.36333"
    assert " ".join(quiet) == "quiet -1.000 -0.327 -8.000 -0.23333 -0.25000 +0.02000 -0.12733"


def test_a_scenario_that_fails_has_no_figures_in_the_summary():
    deck = with_scenarios({"name": "swamped", "calls_per_hour": 5})
    rows = json.loads(hypercube("run --summary -f json", deck).stdout)["scenarios"]
    assert column(rows, "failed") == [False, False, True]
    assert (rows[-1]["workload"], rows[-1]["workload_change"]) == (None, None)


def test_check_counts_what_the_deck_holds():
    deck = town(
        calls_per_hour=3,
        sites=[{"id": f"s{n}", "x": n, "y": 1} for n in range(5)],
        scenarios=[{"name": f"rate {n}", "calls_per_hour": n} for n in range(1, 7)],
    )
    deck["units"] += [
        {"id": "car", "patrol": "uniform", "district": "W", "service_minutes": 12},
        {"id": "spare", "at": "s2", "district": "E", "service_minutes": 20},
    ]
    expected = {
        "atoms": 3,
        "sites": 5,
        "districts": 2,
        "units": 4,
        "patrolling": 1,
        "scenarios": 6,
        "calls_per_hour": 3,
        "utilization": 3 / (2 + 2 + 5 + 3),
        "states": 2**4,
        "method": "exact",
    }
    summary = data("check", write(deck))
    assert {key: summary[key] for key in expected} == pytest.approx(expected)


def test_check_prints_its_counts_as_whole_numbers():
    assert set(printed("check", write(town()))) >= {
        *("ATOMS = 3", "SITES = 0", "DISTRICTS = 2", "UNITS = 2", "UNITS ON PATROL = 0"),
        *("SCENARIOS = 0", "STATES OF THE EXACT MODEL = 4"),
        *("CALLS PER HOUR = 2.000", "UTILIZATION FACTOR = 0.500"),
    }


def test_a_change_between_a_simulated_base_and_an_exact_scenario_has_no_paired_interval():
    deck = town(
        solver="simulation",
        simulation={"replications": 3, "days": 20},
        scenarios=[{"name": "exact", "solver": "exact"}, {"name": "same"}],
    )
    base, exact, same = data("run --summary", write(deck))["scenarios"]
    assert exact["workload_change"] == pytest.approx(0.5 - base["workload"])
    assert (exact["workload_change_ci"], same["workload_change_ci"]) == (None, 0)


def test_the_printed_tables_of_a_simulation_have_the_traced_figures():
    # One replication has no intervals, so they print as N/A.
    lines = [line.replace(" N/A", "") for line in printed("run", replay_deck(MORNING))]
    assert set(lines) >= {
        "fire type 3 18.667 21.00 32.00 32.00",
        "low 0.25000 46.000 0.00000 0.00000",
        "AVERAGE CALLS WAITING = 0.0465",
        "MOST CALLS WAITING = 2",
        "2 0.01458",
        "W 3.00 0.0000 0.0160 0.0521 0.0000 0.0000 0.0000 0.9319",
        "0 any 0.04653",
        "c medical Tue 08:10 E 46.00 67.00",
    }
