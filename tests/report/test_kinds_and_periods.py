"""The kinds and periods of a run, in every output."""

import csv
import io
from dataclasses import replace

import numpy as np
import pytest
from support import data, hypercube, line_deck, solve, write

from hypercube_cli.compare.figures import data_figures
from hypercube_cli.compare.printout import read_printout
from hypercube_cli.report.commands.run import run_document
from hypercube_cli.report.commands.run.charts import illustrated
from hypercube_cli.report.formats.json import as_data
from hypercube_cli.report.formats.text import render_text

DECK = line_deck(
    service_minutes=None,
    target_minutes=4,
    by_hour=[1] * 8 + [2] * 16,
    by_weekday=[1, 1, 1, 1, 1, 2, 2],
    units=[
        {"id": "E", "at": "b", "kind": "engine"},
        {"id": "M", "at": "a", "kind": "medic unit"},
    ],
    hospitals=["c"],
    call_types=[
        {
            "name": "medical",
            "share": 1,
            "needs": {"engine": 1, "medic unit": 1},
            "on_scene": {"minutes": 5},
            "transport": {"kind": "medic unit", "handover": {"minutes": 6}},
        }
    ],
)


def test_each_figure_of_a_period_has_its_own_key_in_csv():
    rows = csv.DictReader(io.StringIO(hypercube("run -f csv", write(DECK)).stdout))
    found = {
        row["id"]: float(row["value"])
        for row in rows
        if (row["block"], row["measure"]) == ("periods", "response_minutes")
    }
    periods = data("run deck.yaml")["periods"]
    assert found == {f"{row['id']}/{row['kind']}": row["response_minutes"] for row in periods}
    assert len(found) == 8


def test_the_python_result_has_the_columns_of_the_json():
    result = solve(DECK)
    for name, columns in (("kinds", result.kinds), ("periods", result.periods)):
        rows = result.to_dict()[name]
        assert {key: [row[key] for row in rows] for key in rows[0]} == {
            key: list(values) for key, values in columns.items()
        }
    assert solve(line_deck()).kinds is None


@pytest.mark.parametrize("layout", ["text", "json"])
def test_compare_finds_a_change_that_only_one_kind_feels(layout):
    write(hypercube("run -f", layout, write(DECK)).stdout, "old.txt")
    same = hypercube("compare deck.yaml old.txt")
    assert same.exit_code == 0
    assert "warning" not in same.stderr
    write(DECK | {"kinds": {"medic unit": {"turnout_minutes": 1}}})
    changed = hypercube("compare -f csv deck.yaml old.txt")
    assert changed.exit_code == 1
    assert ",row,,medic unit\n" in changed.stdout
    assert ",row,,Sat-Sun 08-24 medic unit\n" in changed.stdout
    assert ",row,,engine\n" not in changed.stdout


def test_periods_with_intervals_are_read_back_from_every_panel():
    run = solve(DECK)._run
    numbers = [key for key, values in run.periods.items() if isinstance(values, np.ndarray)]
    intervals = {f"{key}_ci": run.periods[key] / 10 for key in numbers}
    document = run_document(replace(run, periods=run.periods | intervals))
    text = render_text(document)
    assert "EACH PERIOD (CONTINUED)" in text
    [printed] = read_printout(text, "run.txt").runs
    for key, figure in data_figures(as_data(document)).items():
        if key.block == "periods":
            assert printed[key].value == pytest.approx(figure.value, abs=1e-3)


def test_the_summary_shows_a_longer_handover_in_the_kind_that_transports():
    deck = DECK | {"queue": "zero", "scenarios": [{"name": "slow", "handover_minutes": 30}]}
    rows = {(row["id"], row["kind"]): row for row in data("run --summary", write(deck))["kinds"]}
    assert rows["slow", "engine"]["busy_units_change"] == pytest.approx(0, abs=1e-9)
    slow, base = rows["slow", "medic unit"], rows["base", "medic unit"]
    assert slow["within_target_change"] == slow["within_target"] - base["within_target"] < -0.1
    assert f"{slow['within_target_change']:+.4f}" in hypercube("run --summary deck.yaml").stdout


def test_the_page_shows_each_kind_its_periods_and_the_hospital():
    result = solve(DECK)
    document = illustrated(run_document(result._run), result._run)
    _, medic_minutes = result.kinds["response_p90_minutes"]
    tile = f"{medic_minutes:.1f} min", "for the first medic unit to reach 9 in 10 of its calls"
    assert tile in document.headline
    _, medic = document.pictures[-1].series
    assert medic.y.tolist() == result.periods["response_p90_minutes"][1::2].tolist()
    page = hypercube("run -f html deck.yaml").stdout
    assert "Sat-Sun 08-24</text>" in page
    assert "<title>c</title>" in page
