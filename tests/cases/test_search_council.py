"""Call types under `simulation:` decide where each kind is needed."""

import re

import pytest
from support import column, data, line_deck, refusal, write

from hypercube_cli.report.document import Lines, Series
from hypercube_cli.report.formats.html.charts import chart_svg

MEDICAL = {"name": "medical", "share": 0.8, "places": {"east": 1}}
FIRE = {"name": "fire", "share": 0.2, "needs": {"engine": 1, "ladder": 1}, "places": {"west": 1}}
UNITS = {"E1": ("engine", "west"), "E2": ("engine", "east"), "L1": ("ladder", "west")}


def deck(*types):
    return {
        "solver": "simulation",
        "calls_per_hour": 1,
        "on_scene_minutes": 20,
        "travel": {"coordinates": "mile", "speed_mph": 30},
        "atoms": [
            {"id": "west", "x": 0, "y": 0, "calls": 1},
            {"id": "east", "x": 5, "y": 0, "calls": 4},
        ],
        "units": [{"id": id, "kind": kind, "at": at} for id, (kind, at) in UNITS.items()],
        "simulation": {"days": 50, "replications": 1, "call_types": list(types)},
    }


@pytest.mark.parametrize("needs", [{"engine": 1}, 1], ids=["an engine", "any unit"])
def test_the_ladder_is_placed_for_its_own_calls(needs):
    own = FIRE | {"on_scene_by_kind": {"ladder": {"minutes": 60}}}
    today = write(deck(MEDICAL | {"needs": needs}, own))
    found = data("locate", today, "--kind ladder --write-deck plan.yaml")
    assert column(found["units"], "at") == ["west"]
    assert found["after"]["calls_per_hour"] == pytest.approx(0.2)
    assert found["after"]["workload"] == pytest.approx(0.2)
    assert any("take any unit" in note for note in found["notes"]) == (needs == 1)
    old, new = (
        {kind["id"]: kind["response_minutes"] for kind in data("run", each)["kinds"]}
        for each in (today, "plan.yaml")
    )
    assert new["ladder"] <= old["ladder"]


def test_district_takes_them_as_it_takes_top_level_types():
    simulated = deck(MEDICAL | {"needs": {"engine": 1}}, FIRE)
    assert "give --kind" in " ".join(data("district", write(simulated))["notes"])
    top = simulated | {"simulation": {}, "call_types": simulated["simulation"]["call_types"]}
    ours, theirs = (data("district", write(each), "--kind engine") for each in (simulated, top))
    assert ours["after"] == theirs["after"]


def test_an_axis_of_counts_has_whole_ticks():
    svg = chart_svg(Lines("", "", "", [Series("", [4, 5, 6], [1, 2, 2])], from_zero=False), "a")
    assert re.findall(r">([\d.]+)</text>", svg) == ["4", "5", "6", "1", "2"]


def test_an_atom_that_a_whole_kind_is_barred_from_is_refused():
    units = [
        {"id": "E", "kind": "engine", "at": "a"},
        {"id": "L", "kind": "ladder", "at": "a", "never": ["c"]},
    ]
    types = [{"name": "fire", "share": 1, "needs": {"engine": 1, "ladder": 1}}]
    deck = line_deck(units=units, call_types=types, queue="zero", calls_per_hour=0.2)
    assert "no unit of the kind 'ladder' may go to c" in refusal("run", write(deck))
