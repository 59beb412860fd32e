import csv
import io
import re

import pytest
from support import LARSON, city, data, hypercube, line_deck, write

from tools import samples


def test_make_samples_would_write_a_sample_run_as_it_stands():
    name = "winnipeg"
    assert samples.sample_path(name).read_text("utf-8") == samples.sample_text(name), "make samples"


def test_json_has_the_keys_of_the_contract():
    run = data("run", LARSON)
    assert (run["format"], run["scenario"], run["solver"]["method"]) == (1, None, "exact")
    assert {"iterations", "residual"} <= run["solver"].keys()
    assert run["region"].keys() >= {
        *("travel_minutes", "queued_travel_minutes", "saturation", "workload", "workload_sd"),
        *("workload_imbalance", "interdistrict", "wait_minutes"),
    }
    assert run["region"]["queued_travel_minutes"] is None
    assert run["units"][0].keys() >= {"id", "workload", "out_of_district", "travel_minutes"}
    assert run["districts"][0].keys() >= {"id", "workload", "interdistrict", "travel_minutes"}
    assert run["atoms"][0].keys() >= {"id", "travel_minutes", "served_by"}


def test_csv_has_one_header_and_the_same_figures_as_json():
    rows = list(csv.DictReader(io.StringIO(hypercube("run -f csv", LARSON, LARSON).stdout)))
    values = {(r["block"], r["id"], r["measure"], r["unit"]): r["value"] for r in rows}
    run = data("run", LARSON)
    assert len(rows) == 2 * len(values)
    assert float(values["units", "2", "workload", ""]) == run["units"][1]["workload"]
    assert float(values["atoms", "5", "served_by", "3"]) == run["atoms"][4]["served_by"]["3"]


@pytest.mark.parametrize("units", [30, 70])
def test_wide_tables_continue_in_panels_within_132_columns(units):
    text = hypercube("run --solver approximate", write(city(units, 70, title="long " * 60))).stdout
    assert max(map(len, text.splitlines())) <= 132
    headers = re.findall(r"^ATOM +(u\d+.*)", text, re.MULTILINE)
    assert " ".join(headers).split() == [f"u{n}" for n in range(units)]


def test_users_text_stays_text_in_print_and_in_a_spreadsheet():
    units = [{"id": "=SUM(A1)", "at": "a"}, {"id": "[bold]\x1b[31m", "at": "c"}]
    deck = write(line_deck(title="@cmd\x07", units=units))
    text = hypercube("run", deck).stdout
    assert "[bold]\\x1b[31m" in text
    assert "TITLE: @cmd\\x07" in text
    cells = {
        cell
        for row in csv.reader(io.StringIO(hypercube("run -f csv", deck).stdout))
        for cell in row
    }
    assert {"'=SUM(A1)", "'@cmd\\x07"} <= cells
    assert data("run", deck)["units"][1]["id"] == "[bold]\x1b[31m"
