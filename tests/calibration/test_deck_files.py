"""The files that go beside the deck that `hypercube calls` writes."""

import csv
import errno
import os
from pathlib import Path

import pytest
import yaml
from calibration.small_logs import at, run, written_deck
from support import column, data, hypercube, line_deck, refusal, write

import hypercube_cli
from hypercube_cli.api.deck_files import write_with_tables
from hypercube_cli.deck.side_tables import with_tables_outside

pytestmark = pytest.mark.filterwarnings("ignore::hypercube_cli.InputWarning")
ATOMS = [f"z{number}" for number in range(31)]


def log_of(atoms=ATOMS, *, on_a_map=True):
    """An engine goes to every call, and a medic to those of the second round."""
    rows = []
    for number, atom in enumerate(atoms * 2):
        place = {"atom": atom} | (
            {"lon": number % len(atoms) / 1000, "lat": 40} if on_a_map else {}
        )
        for unit in ["E1", "M1"] if number >= len(atoms) else ["E1"]:
            rows.append(run(number, unit, at(hour=2 * number), **place))
    with open("log.csv", "w", newline="", encoding="utf-8") as file:
        log = csv.DictWriter(file, list(rows[0]))
        log.writeheader()
        log.writerows(rows)
    return "log.csv"


def files():
    return {path.name: path.read_bytes() for path in Path().iterdir() if path.is_file()}


def whole(*args):
    return yaml.safe_load(hypercube("calls", *args, "--write-deck -").stdout)


def test_tables_of_over_thirty_rows_go_beside_the_deck():
    deck, _ = written_deck(log_of())
    assert files().keys() == {"log.csv", "town.yaml", "town-atoms.csv", "town-places.csv"}
    assert deck["atoms"] == "town-atoms.csv"
    assert column(deck["call_types"], "places") == ["town-places.csv"] * 2
    assert column(deck["units"], "id") == ["E1", "M1"]


def test_thirty_atoms_stay_in_the_deck():
    deck, _ = written_deck(log_of(ATOMS[:30]))
    assert len(deck["atoms"]) == 30


def test_a_deck_on_standard_output_or_in_python_is_whole():
    assert column(whole(log_of())["atoms"], "calls") == [2] * 31
    assert len(hypercube_cli.solve(hypercube_cli.calls("log.csv").study).to_dict()["atoms"]) == 31
    assert files().keys() == {"log.csv"}


@pytest.mark.parametrize("on_a_map", [True, False])
@pytest.mark.parametrize(
    ("ids", "is_beside"),
    [
        (["007", "7", "1e3", "-5", "no", "id", 'a "b", c; d|e', "Zoë", "#1"], True),
        (["=x"], False),
        (["@x", "a\tb"], False),
    ],
)
def test_the_files_give_the_same_run_as_the_whole_deck(ids, is_beside, on_a_map):
    log = log_of([*ids, *ATOMS], on_a_map=on_a_map)
    deck, _ = written_deck(log, "--shift day=7-19")
    assert (deck["atoms"] == "town-atoms.csv") == is_beside
    assert (deck["travel"].get("matrix") == "town-matrix.csv") == (is_beside and not on_a_map)
    write(whole(log, "--shift day=7-19"), "whole.yaml")
    for scenario in ("--scenario base", "--scenario day"):
        result = data("run town.yaml", scenario)
        assert result == data("run whole.yaml", scenario)
        assert set(column(result["atoms"], "id")) == {*ids, *ATOMS}


def test_a_last_atom_named_total_is_not_lost_as_a_sum():
    atoms = [*({"id": id, "calls": 1} for id in ATOMS), {"id": "Total", "calls": len(ATOMS)}]
    deck = {"travel": {}, "atoms": atoms}
    assert with_tables_outside(deck, lambda table, rows: f"{table}.csv") == deck


def test_many_overrides_go_beside_the_deck():
    overrides = [{"from": "s", "to": id, "minutes": 2.5} for id in ATOMS]
    deck = line_deck(
        atoms=[{"id": id, "x": 0, "y": 0, "calls": 1} for id in ATOMS],
        sites=[{"id": "s", "x": 9, "y": 9}],
        units=[{"id": "u", "at": "s"}],
        calls_per_hour=1e-6,
    )
    deck["travel"]["overrides"] = overrides
    write_with_tables("town.yaml", deck, yaml.safe_dump)
    assert "overrides: town-overrides.csv" in Path("town.yaml").read_text()
    assert data("run town.yaml")["region"]["travel_minutes"] == pytest.approx(2.5, abs=1e-4)


def test_writing_a_deck_again_replaces_its_own_tables():
    written_deck(log_of())
    names = files().keys()
    written_deck(log_of([*ATOMS, "new"]))
    assert files().keys() == names
    assert "new" in column(data("run town.yaml")["atoms"], "id")


def test_a_file_of_the_users_is_kept_though_their_old_deck_names_it():
    write("atoms: town-atoms.csv\n", "town.yaml")
    write("mine", "town-atoms.csv")
    for _ in range(2):
        deck, _ = written_deck(log_of())
        assert deck["atoms"] == "town-atoms-2.csv"
    assert files()["town-atoms.csv"] == b"mine"


def test_a_table_of_the_last_deck_is_kept_when_it_is_an_input():
    written_deck(log_of())
    before = files()["town-atoms.csv"]
    deck, _ = written_deck(log_of(ATOMS[1:]), "--atoms town-atoms.csv")
    assert deck["atoms"] == "town-atoms-2.csv"
    assert files()["town-atoms.csv"] == before


@pytest.mark.parametrize("output", ["--rates", "--report"])
def test_a_table_gives_way_to_another_output(output):
    deck, _ = written_deck(log_of(), output, "town-atoms.csv")
    assert deck["atoms"] == "town-atoms-2.csv"


def test_a_deck_written_through_a_link_opens_by_either_name():
    Path("elsewhere").mkdir()
    Path("town.yaml").symlink_to("elsewhere/real.yaml")
    written_deck(log_of())
    assert data("run elsewhere/real.yaml") == data("run town.yaml")


def test_no_file_changes_if_the_disk_fills_after_the_first_table(monkeypatch):
    written_deck(log_of())
    log, before, synced = log_of([*ATOMS, "new"]), files(), []

    def sync(descriptor):
        if synced:
            raise OSError(errno.ENOSPC, "No space left on device")
        synced.append(descriptor)

    monkeypatch.setattr(os, "fsync", sync)
    assert "no space left" in refusal("calls", log, "-o town.yaml")
    assert files() == before


def test_each_speed_factor_has_a_comment_beside_it():
    written_deck(log_of())
    lines = [line for line in Path("town.yaml").read_text().splitlines() if "speed_factor:" in line]
    assert len(lines) == 2
    assert all(line.endswith("# fitted to this kind's mean arrival") for line in lines)
