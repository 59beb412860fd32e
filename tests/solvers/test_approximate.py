import numpy as np
import pytest
from numpy.testing import assert_allclose
from support import city, hypercube, line_deck, refusal, solve, write
from support.plain_solver import erlang_b

from hypercube_cli.solvers.approximate.forms import Sampling


def test_correction_factors_are_those_that_larson_quotes():
    sampling = Sampling(1.2, 3, queues=False)
    ahead, mean = np.arange(3), np.exp(sampling.log_mean)
    factors = np.exp(sampling.log_stop(ahead, ahead + 1)) / (mean**ahead * (1 - mean))
    assert_allclose([mean, *factors], [0.3641, 1, 0.862, 0.887], atol=6e-4)


@pytest.mark.parametrize("queue", ["zero", "infinite"])
@pytest.mark.parametrize(
    "fleet",
    [{}, {"per_station": 3}, {"minutes": [20, 90, 45] * 3}],
    ids=["apart", "shared", "mixed"],
)
def test_it_stays_near_the_exact_solution(queue, fleet):
    deck = city(9, queue=queue, **fleet)
    exact, approximate = solve(deck, "exact"), solve(deck, "approximate")
    assert_allclose(approximate.units["workload"], exact.units["workload"], atol=0.025)
    assert approximate.region["travel_minutes"] == pytest.approx(
        exact.region["travel_minutes"], rel=0.04
    )


def test_a_thousand_units_at_one_station_carry_erlangs_load_without_overflow():
    result = solve(city(1000, atoms=3, per_station=1000, load=1, queue="zero"), "approximate")
    assert_allclose(result.units["workload"], 1 - erlang_b(1000, 1000))


def busy_centre(units):
    deck = city(units, atoms=2 * units, queue="zero")
    for atom in deck["atoms"]:
        atom["calls"] = float(np.exp(-((atom["x"] - 1.5) ** 2 + (atom["y"] - 1.5) ** 2) / 3))
    return deck


def test_a_large_fleet_with_a_busy_centre_is_solved_in_the_bounded_form_and_says_so():
    result = hypercube("run --solver approximate", write(busy_centre(150)))
    assert "METHOD: APPROXIMATE (BOUNDED FORM)" in result.stdout


def test_no_convergence_is_an_error_with_exit_code_3():
    deck = write(city(6, max_iterations=2, solver="approximate"))
    assert "did not converge in 2 iterations" in refusal("run", deck, code=3)


@pytest.mark.parametrize("solver", ["exact", "approximate"])
def test_one_unit_and_one_atom_is_the_single_server_queue(solver):
    atoms = [{"id": "a", "x": 0, "y": 0, "calls": 1, "intra_minutes": 2}]
    deck = line_deck(calls_per_hour=0.75, atoms=atoms, units=[{"id": 1, "at": "a"}])
    region = solve(deck, solver).region
    expected = {"workload": 0.75, "wait_minutes": 180, "travel_minutes": 2}
    assert {key: region[key] for key in expected} == pytest.approx(expected)
    assert np.isnan(region["workload_sd"])
