"""Random mixes of features, solved analytically and by simulation."""

import pytest
from support import data, solve, write
from support.mixes import mixed_deck

# Beyond the simulator's own interval: a share of the simulated figure, and an absolute amount.
# docs/validation.md states these bounds.
BOUNDS = {
    "exact": {
        "travel_minutes": (0.03, 0),
        "workload": (0, 0.005),
        "saturation": (0.08, 0.002),
        "wait_minutes": (0.2, 0.05),
        "within_target": (0, 0.015),
    },
    "pairwise": {
        "travel_minutes": (0.03, 0),
        "workload": (0, 0.005),
        "saturation": (0.08, 0.002),
        "wait_minutes": (0.2, 0.05),
        "within_target": (0, 0.015),
    },
    "approximate": {
        "travel_minutes": (0.08, 0),
        "workload": (0, 0.015),
        "saturation": (0.2, 0.02),
        "wait_minutes": (0.25, 0.05),
        "within_target": (0, 0.04),
    },
}


@pytest.mark.parametrize("seed", range(30))
def test_the_analytic_solvers_agree_with_the_simulator_or_say_why_not(seed):
    deck = mixed_deck(seed)
    simulated = solve(deck, "simulation").region
    for solver, bounds in BOUNDS.items():
        result = solve(deck, solver)
        if len(deck["simulation"]) > 1:
            assert any("ignores" in note for note in result.notes)
            continue
        for key, (share, amount) in bounds.items():
            allowed = (
                share * simulated[key] + amount + (simulated[f"{key}_ci"] if simulated[key] else 0)
            )
            assert result.region[key] == pytest.approx(simulated[key], abs=allowed), (solver, key)


@pytest.mark.parametrize("seed", range(100, 112))
def test_a_scenarios_change_has_the_simulators_sign_where_that_is_clear(seed):
    deck = mixed_deck(seed, most_units=8 if seed % 2 else 40) | {"simulation": {"replications": 6}}
    deck["calls_per_hour"] *= 0.7
    deck["scenarios"] = [
        {"name": "closure", "remove_units": ["u1"]},
        {"name": "growth", "calls_per_hour": 1.1 * deck["calls_per_hour"]},
        {"name": "move", "move_units": {"u0": "a9"}},
        {"name": "addition", "add_units": [{"id": "new", "at": "a8"}]},
    ]
    solver = "auto" if len(deck["units"]) < 13 else "approximate"
    model, simulated = (
        data("run --summary --solver", name, write(deck))["scenarios"][1:]
        for name in (solver, "simulation")
    )
    clear = [
        (ours[f"{key}_change"], theirs[f"{key}_change"], ours["id"], key)
        for ours, theirs in zip(model, simulated, strict=True)
        for key in ("travel_minutes", "within_target", "workload")
        if abs(theirs[f"{key}_change"]) > 3 * theirs[f"{key}_change_ci"]
    ]
    assert len(clear) >= 5
    assert [case for case in clear if case[0] * case[1] <= 0] == []
