"""The pairwise approximation, against the exact solver and closed forms."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from support import city, data, line_deck, load, refusal, solve, write
from support.plain_solver import erlang_b, erlang_c

from hypercube_cli.solvers.options import SolveOptions
from hypercube_cli.solvers.solve import solve_hypercube

UNEQUAL = [40, 75, 55] * 4


def by_kernel(deck, threads=None):
    return solve_hypercube(load(deck), "pairwise", SolveOptions(threads=threads, repeated=True))


def on_a_grid(deck):
    """Whole miles, so that units at different stations tie."""
    atoms = [atom | {"x": round(atom["x"]), "y": round(atom["y"])} for atom in deck["atoms"]]
    return deck | {"atoms": atoms}


def patrolling(deck):
    units = [
        {"id": unit["id"], "service_minutes": 60, "patrol": {unit["at"]: 2, f"a{n + 12}": 1}}
        for n, unit in enumerate(deck["units"])
    ]
    return deck | {"units": units}


def partly_barred(deck):
    rng = np.random.default_rng(0)
    first, *others = deck["units"]
    barred = [
        unit | {"never": [atom["id"] for atom in deck["atoms"] if rng.random() < 0.3]}
        for unit in others
    ]
    return deck | {"queue": "zero", "units": [first, *barred]}


def with_quiet_atoms(deck):
    atoms = [atom | {"calls": atom["calls"] * (k % 2)} for k, atom in enumerate(deck["atoms"])]
    return deck | {"atoms": atoms}


def timed_on_scene(deck):
    units = [{"id": unit["id"], "at": unit["at"]} for unit in deck["units"]]
    return deck | {"units": units, "on_scene_minutes": 55}


TOWNS = {
    "queue": city(12),
    "zero queue": city(12, queue="zero"),
    "light": city(12, load=0.2),
    "ties": on_a_grid(city(12)),
    "shared stations": city(12, per_station=3),
    "unequal service": city(12, minutes=UNEQUAL),
    "unequal at one station": city(12, per_station=2, minutes=UNEQUAL),
    "patrols": patrolling(city(12)),
    "partial backup": partly_barred(city(12)),
    "atoms without calls": with_quiet_atoms(city(12)),
    "time on scene": timed_on_scene(city(12)),
}
each_town = pytest.mark.parametrize("deck", TOWNS.values(), ids=TOWNS)


def workload_error(result, exact):
    return np.abs(result.units["workload"] - exact.units["workload"]).max()


@each_town
def test_it_is_near_the_exact_solution_and_far_nearer_than_larsons(deck):
    deck = deck | {"target_minutes": 3}
    exact, pairwise, larson = (solve(deck, name) for name in ("exact", "pairwise", "approximate"))
    assert workload_error(pairwise, exact) < min(0.005, workload_error(larson, exact) / 3)
    ours, truth = pairwise.region, exact.region
    assert ours["travel_minutes"] == pytest.approx(truth["travel_minutes"], rel=0.006)
    assert ours["within_target"] == pytest.approx(truth["within_target"], abs=0.005)
    # Erlang's formula gives it only where service times are equal and every unit may go anywhere.
    assert ours["saturation"] == pytest.approx(truth["saturation"], rel=0.15)
    assert_allclose(pairwise.served_by, exact.served_by, atol=0.015)


@pytest.mark.parametrize("offered", [0.001, 0.7, 0.9, 3])
def test_it_holds_from_an_idle_fleet_to_an_overloaded_one(offered):
    deck = city(12, load=offered, queue="zero")
    exact, pairwise = solve(deck, "exact"), solve(deck, "pairwise")
    assert workload_error(pairwise, exact) < 0.015 * min(offered, 1)
    assert pairwise.region["travel_minutes"] == pytest.approx(
        exact.region["travel_minutes"], rel=0.015
    )


def test_one_unit_is_the_single_server_queue():
    region = solve(city(1, load=0.75), "pairwise").region
    assert (region["workload"], region["wait_minutes"]) == pytest.approx((0.75, 180))


def test_two_units_in_a_fixed_order_carry_what_erlang_says():
    atoms = [{"id": "a", "x": 0, "y": 0, "calls": 1}, {"id": "c", "x": 2, "y": 0, "calls": 0}]
    result = solve(line_deck(atoms=atoms, queue="zero"), "pairwise")
    carried = [1 - erlang_b(1, 1), erlang_b(1, 1) - erlang_b(1, 2)]
    assert_allclose(result.units["workload"], carried, atol=1e-5)


@pytest.mark.parametrize("units", [2, 5, 20])
def test_interchangeable_units_are_erlangs_systems(units):
    deck, offered = city(units, per_station=units, load=0.8), 0.8 * units
    losing, queueing = solve(deck | {"queue": "zero"}, "pairwise"), solve(deck, "pairwise")
    assert losing.region["saturation"] == pytest.approx(erlang_b(offered, units))
    assert_allclose(losing.units["workload"], 0.8 * (1 - erlang_b(offered, units)))
    assert_allclose(losing.served_by, 1 / units)
    wait = 60 * erlang_c(offered, units) / (units - offered)
    assert queueing.region["wait_minutes"] == pytest.approx(wait)


def test_units_that_never_help_each_other_are_separate_systems():
    units = [
        {"id": "west", "at": "a", "only": ["a", "b"]},
        {"id": "east", "at": "c", "only": ["c"]},
    ]
    result = solve(line_deck(units=units, calls_per_hour=3, queue="zero"), "pairwise")
    assert_allclose(result.units["workload"], [erlang_b(2, 1), erlang_b(1, 1)], atol=1e-5)


@pytest.mark.parametrize("town", [name for name in TOWNS if name != "time on scene"])
def test_each_unit_completes_the_calls_that_it_is_sent(town):
    deck = TOWNS[town]
    result = solve(deck, "pairwise")
    completed = result.units["workload"] * [60 / unit["service_minutes"] for unit in deck["units"]]
    served = 1 - result.region["saturation"] * (deck.get("queue") == "zero")
    assert completed.sum() == pytest.approx(deck["calls_per_hour"] * served)
    assert_allclose(result.served_by.sum(axis=1), 1)
    if town != "partial backup":  # where each atom loses a share of its own
        sent = served * result.atoms["calls_per_hour"] @ result.served_by
        assert_allclose(sent, completed, rtol=1e-5)


def test_no_unit_goes_where_it_is_barred():
    deck = TOWNS["partial backup"]
    barred = [[a["id"] in u.get("never", ()) for u in deck["units"]] for a in deck["atoms"]]
    assert np.array_equal(solve(deck, "pairwise").served_by == 0, barred)


@each_town
def test_the_compiled_kernel_gives_what_numpy_gives(deck):
    arrays, kernel = solve(deck, "pairwise"), by_kernel(deck)
    assert_allclose(kernel.units["workload"], arrays.units["workload"], atol=1e-8)
    assert_allclose(kernel.served_by, arrays.served_by, atol=1e-8)


@each_town
def test_the_order_of_units_and_atoms_changes_nothing(deck):
    rng = np.random.default_rng(1)
    units, atoms = (rng.permutation(len(deck[key])) for key in ("units", "atoms"))
    shuffled = deck | {
        "units": [deck["units"][n] for n in units],
        "atoms": [deck["atoms"][k] for k in atoms],
    }
    first, second = solve(deck, "pairwise"), solve(shuffled, "pairwise")
    assert_allclose(second.units["workload"], first.units["workload"][units], atol=1e-5)
    assert_allclose(second.served_by, first.served_by[np.ix_(atoms, units)], atol=1e-5)


def test_the_number_of_threads_changes_no_digit():
    deck = city(110, atoms=500, load=0.3)  # large enough to be shared out
    one, three = (by_kernel(deck, threads) for threads in (1, 3))
    assert one.solver == three.solver
    assert np.array_equal(one.served_by, three.served_by)


@pytest.mark.parametrize("closed", ["u0", "u5", "u11"])
def test_a_closure_has_the_exact_solvers_effect(closed):
    deck = write(city(12, scenarios=[{"name": "closure", "remove_units": [closed]}]))
    (_, exact), (_, pairwise) = (
        data("run --summary --solver", name, deck)["scenarios"] for name in ("exact", "pairwise")
    )
    assert pairwise["travel_minutes_change"] == pytest.approx(
        exact["travel_minutes_change"], rel=0.1
    )


@pytest.mark.parametrize("deck", [city(6, solver="pairwise"), city(30)], ids=["named", "auto"])
def test_the_report_names_the_method(deck):
    solver = data("run", write(deck))["solver"]
    assert (solver["method"], solver["form"]) == ("approximate", "pairwise")


@pytest.mark.parametrize("deck", [city(6, solver="pairwise"), city(30)], ids=["named", "auto"])
def test_no_convergence_is_an_error_and_no_other_method_steps_in(deck):
    message = refusal("run", write(deck | {"max_iterations": 1}), code=3)
    assert "pairwise approximation did not converge" in message
    assert "Raise max_iterations" in message


def test_trips_settle_in_few_rounds_although_each_answer_is_only_so_precise():
    deck = on_a_grid(city(12, atoms=17, load=0.3, per_station=2, seed=77, queue="zero"))
    deck["travel"]["speed_mph"] = 20
    powers = [6, 6, 1, 6, 1, 6, 1, 1, 1, 1, 6, 1, 1, 6, 1, 1, 6]  # for very uneven demand
    for atom, power in zip(deck["atoms"], powers, strict=True):
        atom["calls"] **= power
    assert by_kernel(timed_on_scene(deck)).solver["service_rounds"] <= 12
