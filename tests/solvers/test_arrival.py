"""`arrival_minutes`: turnout and travel, for the region, its districts and its atoms."""

import pytest
from support import column, data, hypercube, line_deck, write

# Two units, lost calls, and one erlang offered. A call is served with the chance 4/5.
DECK = line_deck(
    queue="zero",
    atoms=[{"id": "a", "x": 0, "y": 0, "calls": 1}, {"id": "c", "x": 2, "y": 0, "calls": 1}],
    simulation={"days": 300, "replications": 2},
)


@pytest.mark.parametrize("solver", ["exact", "pairwise", "approximate", "simulation"])
@pytest.mark.parametrize("turnouts", [None, (1, 2)])
def test_arrival_is_the_turnout_and_trip_of_whoever_comes(solver, turnouts):
    """Each unit is busy 2/5 of the time, so the far one takes 1/4 of the served calls."""
    deck, (west, east) = DECK | {"turnout_minutes": 1.5}, turnouts or (1.5, 1.5)
    if turnouts:
        units = zip(DECK["units"], turnouts, strict=True)
        deck = DECK | {"units": [unit | {"turnout_minutes": own} for unit, own in units]}
    run = data("run", write(deck), "--solver", solver)
    expected = [0.75 * west + 0.25 * (east + 2), 0.75 * east + 0.25 * (west + 2)]
    within = 0.05 if solver == "simulation" else 1e-3
    assert column(run["atoms"], "arrival_minutes") == pytest.approx(expected, abs=within)
    assert column(run["districts"], "arrival_minutes") == pytest.approx(expected, abs=within)
    assert run["region"]["arrival_minutes"] == pytest.approx(2, abs=within)


def test_the_classic_report_does_not_print_it():
    assert "ARRIVAL" not in hypercube("run", write(DECK)).stdout
