"""Overrides belong to a point of the ground, and not to the id of a site there."""

from pathlib import Path

import numpy as np
import pytest
from support import data, hypercube, json_lines, line_deck, write

from hypercube_cli.deck.load import load_mapping

HILLS = Path(__file__).parent / "hills" / "hills-moved.yaml"  # a synthetic town


def sited(overrides, **changes):
    sites = [
        {"id": id, "x": 0, "y": y} for id, y in (("old", 1), ("twin", 1), ("own", 1), ("far", 2))
    ]
    deck = line_deck(sites=sites, units=[{"id": "U", "at": "old"}], calls_per_hour=0.1, **changes)
    deck["travel"]["overrides"] = [
        dict(zip(("from", "to", "minutes"), o, strict=True)) for o in overrides
    ]
    return deck


def test_a_move_of_no_distance_changes_no_figure():
    base, moved, *_ = json_lines("run", HILLS)
    assert moved["scenario"] == "move 0 feet"
    assert moved["region"] == pytest.approx(base["region"])


def test_a_site_takes_the_overrides_at_its_point_unless_it_has_its_own():
    deck = sited([("old", "c", 9), ("own", "b", 7), ("c", "old", 8)])
    travel, sites = load_mapping(deck).study.geography.travel, np.arange(3, 7)
    assert travel.minutes(sites, np.arange(3)).tolist() == [
        [1, 2, 9],
        [1, 2, 9],
        [1, 7, 3],
        [2, 3, 4],
    ]
    assert travel.minutes(np.array([2]), sites).tolist() == [[8, 8, 8, 4]]


@pytest.mark.parametrize(("to", "is_unfair"), [("far", True), ("twin", False)])
def test_a_scenario_that_leaves_the_overrides_behind_is_called_unfair(to, is_unfair):
    deck = sited([("old", "c", 9)], scenarios=[{"name": "moved", "move_units": {"U": to}}])
    assert ("The comparison is unfair" in hypercube("run", write(deck)).stderr) == is_unfair


@pytest.mark.parametrize("options", ["--rank move", "--objective median"])
def test_so_is_a_plan(options):
    notes = data("locate", write(sited([("old", "c", 9)])), options)["notes"]
    assert "moving U to b leaves the overrides behind" in str(notes)
