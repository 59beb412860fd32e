import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from support import solve
from support.plain_solver import PlainModel, erlang_b, erlang_c
from support.random_decks import decks

both_solvers = pytest.mark.parametrize("solver", ["exact", "approximate"])


@given(decks())
def test_exact_solver_agrees_with_the_plain_one(deck):
    result, plain = solve(deck, "exact"), PlainModel(deck).solve()
    for key in ("saturation", "travel_minutes", "wait_minutes"):
        assert result.region[key] == pytest.approx(plain[key], abs=1e-8)
    assert_allclose(result.units["workload"], plain["workload"], atol=1e-9)
    assert_allclose(result.served_by, plain["served_by"], atol=1e-9)
    assert_allclose(result.atoms["travel_minutes"], plain["atom_minutes"], atol=1e-8)
    assert_allclose(result.units["travel_minutes"], plain["unit_minutes"], atol=1e-6)
    assert_allclose(result.units["out_of_district"], plain["out_of_district"], atol=1e-6)


@both_solvers
@given(deck=decks(most_units=8, equal_service=True))
def test_units_of_equal_speed_saturate_as_erlang_says(solver, deck):
    offered, servers = deck["calls_per_hour"], len(deck["units"])
    region = solve(deck, solver).region
    if deck["queue"] == "zero":
        assert region["saturation"] == pytest.approx(erlang_b(offered, servers))
    else:
        assert region["saturation"] == pytest.approx(erlang_c(offered, servers))
        wait = 60 * erlang_c(offered, servers) / (servers - offered)
        assert region["wait_minutes"] == pytest.approx(wait)


@both_solvers
@given(deck=decks(most_units=7))
def test_calls_served_equal_services_completed(solver, deck):
    result = solve(deck, solver)
    completed = result.units["workload"] * [60 / unit["service_minutes"] for unit in deck["units"]]
    served = 1 - result.region["saturation"] * (deck["queue"] == "zero")
    assert completed.sum() == pytest.approx(deck["calls_per_hour"] * served)
    assert_allclose(result.served_by.sum(axis=1), 1)
    if solver == "exact":
        sent = served * result.atoms["calls_per_hour"] @ result.served_by
        assert_allclose(sent, completed, atol=1e-9)


@both_solvers
@given(deck=decks(), seed=st.integers(0, 99), draw_districts=st.booleans())
def test_the_order_of_units_and_atoms_changes_nothing(solver, deck, seed, draw_districts):
    if not draw_districts:
        del deck["districts"]
        deck["units"] = [
            {"id": u["id"], "at": u.get("at", "a0"), "service_minutes": u["service_minutes"]}
            for u in deck["units"]
        ]
    rng = np.random.default_rng(seed)
    units, atoms = (rng.permutation(len(deck[key])) for key in ("units", "atoms"))
    shuffled = deck | {
        "units": [deck["units"][n] for n in units],
        "atoms": [deck["atoms"][k] for k in atoms],
    }
    first, second = solve(deck, solver), solve(shuffled, solver)
    assert second.region == pytest.approx(first.region, abs=1e-7, nan_ok=True)
    assert_allclose(second.units["workload"], first.units["workload"][units], atol=1e-8)
    assert_allclose(second.served_by, first.served_by[np.ix_(atoms, units)], atol=1e-8)
