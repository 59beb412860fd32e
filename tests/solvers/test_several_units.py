"""Calls that take several units of one kind, and when `auto` simulates for their sake."""

from pathlib import Path

import numpy as np
import pytest
import yaml
from support import column, data, hypercube, json_lines, load, solve, write

import hypercube_cli
from hypercube_cli.solvers.service.together import _wanted
from hypercube_cli.util.bundled import FOLDER

FURTHER = yaml.safe_load((Path(__file__).parents[1] / "cases/together/further.yaml").read_text())
SMALL, FIRE = FURTHER["call_types"]
LIGHT = FURTHER | {
    "call_types": [SMALL, SMALL | {"name": "alarm", "share": 0.002, "needs": {"engine": 2}}]
}
WARNING = "Check any decision by simulation"


def words(*args):
    return " ".join(hypercube(*args).stdout.split())


def test_the_default_run_matches_a_separate_simulation():
    base, closed = json_lines("run", write(FURTHER))
    today, after = (run["kinds"][0]["response_minutes"] for run in (base, closed))
    assert today == pytest.approx(3.15, rel=0.02)
    assert after - today == pytest.approx(4.24, rel=0.05)
    assert base["region"]["within_target"] == pytest.approx(0.96, abs=0.003)
    assert "This deck is simulated" in base["notes"][0]


def test_auto_says_that_it_sets_the_decks_length_of_simulation_aside():
    deck = FURTHER | {"scenarios": [], "simulation": {"days": 2}}
    assert "its usual length" in words("run", write(deck))
    assert "its usual length" not in words("run --solver simulation", write(deck))


@pytest.mark.parametrize("multiple", [1, 2.5, 4])
def test_the_fire_example_would_be_simulated(multiple):
    deck = yaml.safe_load((FOLDER / "fire-scatter.yaml").read_text())
    deck |= {"atoms": str(FOLDER / deck["atoms"]), "calls_per_hour": 2 * multiple}
    assert data("check", write(deck))["method"] == "simulation"


def test_a_lightly_affected_deck_keeps_the_model_and_is_within_the_limits():
    modelled, simulated = (
        np.array([run["kinds"][0]["response_minutes"] for run in json_lines(command, write(LIGHT))])
        for command in ("run", "run --solver simulation")
    )
    assert data("check", write(LIGHT))["method"] == "exact"
    assert modelled[0] == pytest.approx(simulated[0], rel=0.05)
    assert np.diff(modelled) == pytest.approx(np.diff(simulated), rel=0.15)


def test_one_scenario_that_needs_the_simulator_brings_the_base_with_it():
    deck = LIGHT | {"scenarios": [{"name": "fires", "call_types": [SMALL, FIRE]}]}
    assert column(data("run --summary", write(deck))["scenarios"], "method") == ["SIMULATION"] * 2
    assert hypercube_cli.solve(load(deck)).solver["method"] == "simulation"


def test_two_units_that_race_from_one_house_are_simulated():
    deck = FURTHER | {"calls_per_hour": 0.001, "scenarios": []}
    deck["call_types"] = [SMALL | {"needs": {"engine": 2}}]
    deck["units"] = [{"id": n, "kind": "engine", "at": "aabb"[n]} for n in range(4)]
    scatter = {"scatter": {"travel": {"cv": 0.3}}}
    methods = [data("check", write(own))["method"] for own in (deck, deck | scatter)]
    assert methods == ["exact", "simulation"]


def test_the_simulation_has_its_full_length_and_every_figure_of_the_model():
    quiet = {"id": "quiet", "x": 1, "y": 1, "calls": 0}
    deck = FURTHER | {"atoms": [*FURTHER["atoms"], quiet], "simulation": {"days": 2}}
    modelled, simulated = solve(deck, "exact"), solve(deck)
    assert simulated.solver["calls"] > 900_000
    assert not np.isnan(simulated.served_by).any()
    for name in ("solver", "region", "units", "districts", "atoms", "kinds"):
        for key, values in getattr(modelled, name).items():
            own = getattr(simulated, name)[key]
            if np.asarray(values).dtype.kind == "f":
                assert (np.isnan(own) <= np.isnan(values)).all(), key


@pytest.mark.parametrize(
    "command", ["run --solver exact", "locate", "locate --rank close", "district"]
)
def test_the_model_says_how_far_out_it_may_be(command):
    # Simulated, the response is 0.57 minutes longer, and the closure of E4 adds 3.3 more.
    report = words(command, write(FURTHER))
    assert "out by up to about 2 minutes, and the effect of closing one by 5." in report
    assert WARNING in report
    assert WARNING not in words(command, write(LIGHT))


def test_the_units_wanted_by_single_and_double_calls_are_compound_poisson():
    singles, doubles = 0.5, 0.2  # calls in progress
    exact = np.exp(-singles - doubles) * np.array([1, singles, singles**2 / 2 + doubles])
    assert _wanted(np.array([singles, 2 * doubles]), 3) == pytest.approx(exact)
