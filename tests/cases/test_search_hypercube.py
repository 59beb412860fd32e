"""The hypercube objective at a city's size, cut down, and the time limit of the whole command."""

from dataclasses import replace

import numpy as np
import pytest
from support import city, column, data, solve, write

import hypercube_cli
from hypercube_cli.optimize.time_budget import Budget
from hypercube_cli.planning import solve_times
from hypercube_cli.planning.locate import problem, scoring
from hypercube_cli.planning.locate.queueing import judge
from hypercube_cli.planning.locate.queueing import search as hypercube_search
from hypercube_cli.planning.locate.queueing.postings import Postings, moved
from hypercube_cli.planning.locate.queueing.surrogate import Surrogate
from hypercube_cli.planning.locate.queueing.surrogate.nearby import Nearby
from hypercube_cli.solvers.options import SolveOptions
from hypercube_cli.solvers.response import times as response_times
from hypercube_cli.solvers.solve import solve_hypercube


@pytest.fixture
def as_if_large(monkeypatch):
    """With little effort, no exact solver in the search, and an error for any dense table."""
    monkeypatch.setattr(problem, "MOST_DENSE_PAIRS", 0)
    monkeypatch.setattr(problem.Problem, "minutes", property(lambda _: pytest.fail("dense")))
    monkeypatch.setattr(hypercube_search, "MOST_SMALL_PAIRS", 0)
    monkeypatch.setattr(hypercube_search, "MOST_ROUNDS", 2)
    monkeypatch.setattr(judge, "APPROXIMATIONS", 1)
    monkeypatch.setattr(judge, "EXACT_STATES", 0)
    monkeypatch.setattr(scoring.Scoring, "may_compile", False)


def test_a_large_search_beats_the_proven_median_without_a_dense_table(request):
    deck = write(city(6, atoms=30))
    median = data("locate", deck, "--objective median")["after"]["travel_minutes"]
    request.getfixturevalue("as_if_large")
    found = data("locate", deck)
    assert found["value"] < median
    assert found["stopped"] is None
    assert data("locate", deck)["units"] == found["units"]


def test_a_large_range_keeps_pins_and_capacities_and_gains_by_each_unit(as_if_large):
    options = "--units 4-6 --measure coverage --target 2 --pin a20 --capacity 1"
    rows = data("locate", write(city(5, atoms=40, load=0.3)), options)["range"]
    assert [len(set(row["at"])) for row in rows] == [4, 5, 6]
    assert all("a20" in row["at"] for row in rows)
    assert min(column(rows, "gain")[1:]) > 0


def test_a_search_without_time_is_no_worse_than_today(as_if_large):
    deck = city(4, atoms=40, load=0.3)
    best = data("locate", write(deck))
    for unit, placed in zip(deck["units"], best["units"], strict=True):
        unit["at"] = placed["at"]
    found = data("locate", write(deck), "--time-limit 1e-9")
    assert found["stopped"] == "time limit"
    assert found["value"] <= found["before"]["travel_minutes"]


def test_both_sides_are_scored_by_pairwise_where_exact_cannot_fit(monkeypatch):
    monkeypatch.setattr(solve_times, "PER_STATE", 1e3)
    deck = city(4, atoms=12)
    found = data("locate", write(deck), "--objective median")
    assert found["before"]["method"] == found["after"]["method"] == "approximate"
    assert found["before"]["travel_minutes"] == solve(deck, "pairwise").region["travel_minutes"]
    assert any("would not end within the time limit" in note for note in found["notes"])


def test_sizes_that_cannot_be_scored_in_time_are_named(monkeypatch):
    monkeypatch.setattr(scoring.Scoring, "seconds_for", lambda _, sizes: 100 * len(sizes))
    found = data("locate", write(city(4, atoms=8, load=0.2)), "--objective median --units 2-5")
    assert column(found["range"], "units") == [2, 5]
    assert "The time limit left no time for 3, 4 units." in found["notes"]


def test_time_that_is_kept_back_is_there_afterwards():
    budget = Budget(1000)
    with budget.keeping(1000):
        assert not budget.affords(1)
    assert budget.affords(1)
    assert budget.stopped == "time limit"


@pytest.mark.parametrize("by_coverage", [False, True])
def test_the_surrogate_foresees_what_the_exact_solver_makes_of_a_move(by_coverage):
    study = hypercube_cli.load(write(city(8, atoms=60, load=0.4, target_minutes=2)))
    everywhere = problem.Problem(study, np.arange(60), np.zeros(60, int), np.full(60, 8), 8)
    postings, nearby = Postings(everywhere, everywhere.current), Nearby(everywhere, None)
    model = Surrogate(everywhere, postings.fleet, nearby, by_coverage=by_coverage)

    def exactly(posting):
        return solve_hypercube(postings.trial_study(posting), "exact", SolveOptions(repeated=True))

    def loss(posting):
        region = exactly(posting).region
        return -region["within_target"] if by_coverage else region["travel_minutes"]

    today, tried = postings.posting_of(everywhere.current), np.arange(0, 60, 5)
    state = model.fitted(model.state_of(today), exactly(today))
    losses = [loss(moved(today, {0: candidate})) for candidate in tried.tolist()]
    assert np.corrcoef(model.savings(state, 0, tried), losses)[0, 1] < -0.95


def test_sampled_passes_give_nearly_the_figures_of_whole_ones(monkeypatch):
    monkeypatch.setattr("hypercube_cli.solvers.pairwise.sampling.sample_size", lambda _: 40)
    study = hypercube_cli.load(write(city(12, atoms=300)))
    whole = solve_hypercube(study, "pairwise")
    sampled = solve_hypercube(study, "pairwise", SolveOptions(sampled=True))
    assert sampled.solver["residual"] > whole.solver["residual"]
    assert sampled.units["workload"] == pytest.approx(whole.units["workload"], abs=5e-3)
    assert sampled.region["travel_minutes"] == pytest.approx(whole.region["travel_minutes"], 5e-4)


def test_thinning_the_trips_to_rare_queued_calls_changes_no_printed_digit(monkeypatch):
    study = hypercube_cli.load(write(city(8, atoms=200, load=0.08, target_minutes=2)))
    every_trip = solve_hypercube(study, "pairwise").atoms["within_target"]
    monkeypatch.setattr(response_times, "LEAST_ORIGINS", 20)
    thinned = solve_hypercube(replace(study), "pairwise").atoms["within_target"]
    assert 0 < np.abs(thinned - every_trip).max() < 1e-7
