"""The analytic solvers beside the simulator, on the examples and on mixed synthetic towns."""

import pytest
from support import ROOT, column, data, solve
from support.mixes import mixed_deck, with_real_service


def assert_kinds_agree(analytic, simulated, **bounds):
    assert column(analytic["kinds"], "id") == column(simulated["kinds"], "id")
    for key, bound in bounds.items():
        expected = pytest.approx(column(simulated["kinds"], key), rel=bound)
        assert column(analytic["kinds"], key) == expected, key


@pytest.mark.parametrize("example", ["fire-scatter", "ambulance"])
def test_the_examples_kinds_agree_with_the_simulator(example):
    run = ("run", ROOT / "decks" / f"{example}.yaml", "--scenario", "base", "--solver")
    analytic, simulated = data(*run, "exact"), data(*run, "simulation")
    assert_kinds_agree(
        analytic, simulated, arrival_minutes=0.05, arrival_p90_minutes=0.07, busy_units=0.02
    )


@pytest.mark.parametrize("seed", range(16))
def test_mixed_towns_agree_with_the_simulator(seed):
    deck = with_real_service(mixed_deck(seed), seed) | {"simulation": {"replications": 4}}
    analytic, simulated = (solve(deck, solver).to_dict() for solver in ("exact", "simulation"))
    assert_kinds_agree(
        analytic, simulated, calls_per_hour=0.03, arrival_minutes=0.05, busy_units=0.04
    )
