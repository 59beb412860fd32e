"""The classic objectives by the methods that a city gets, against enumeration and closed forms."""

import ctypes
import os
from dataclasses import replace
from itertools import combinations, combinations_with_replacement, product

import numpy as np
import pytest
from support import data, refusal, write

from hypercube_cli.api.study import study_of
from hypercube_cli.optimize import milp
from hypercube_cli.optimize.time_budget import Budget
from hypercube_cli.planning.locate import problem as problems
from hypercube_cli.planning.locate.classic import (
    call_limit,
    integer_programs,
    maranzana,
    pairs,
)
from hypercube_cli.planning.locate.classic.city import hard_atoms
from hypercube_cli.planning.locate.classic.city import reach as city_reach
from hypercube_cli.planning.locate.classic.city import search as city_search
from hypercube_cli.planning.locate.objectives import CLASSIC
from hypercube_cli.util.native_output import native_output_hidden

ATOMS, TARGET, BUSY = 12, 3.5, 0.4


@pytest.fixture(autouse=True)
def every_town_is_a_city(monkeypatch):
    """With no dense table, no integer program, and less patience."""
    monkeypatch.setattr(problems, "MOST_SMALL_PAIRS", 0)
    monkeypatch.setattr(problems, "MOST_DENSE_PAIRS", 0)
    monkeypatch.setattr(integer_programs, "MOST_SHARED_PAIRS", 0)
    monkeypatch.setattr(milp, "MOST_ENTRIES", 0)
    monkeypatch.setattr(maranzana, "MOST_VARIABLES", 0)
    for search in (city_search, call_limit):
        monkeypatch.setattr(search, "FRUITLESS_ROUNDS", 1)
        monkeypatch.setattr(search, "SHAKES", 2)
        monkeypatch.setattr(search, "STEPS", 25)
    monkeypatch.setattr(city_search, "LEAST_PROGRESS", 0.5)
    monkeypatch.setattr(city_reach, "FAILURES", 2)
    monkeypatch.setattr(city_reach, "SWAPS", 20)
    monkeypatch.setattr(hard_atoms, "PRICE_STEPS", 25)


def deck_of(xy, calls, stations, **changes):
    return {
        "calls_per_hour": 1,
        "service_minutes": 30,
        "target_minutes": TARGET,
        "travel": {"coordinates": "mile", "speed_mph": 60},
        "atoms": [
            {"id": f"a{at}", "x": float(x), "y": float(y), "calls": int(count)}
            for at, ((x, y), count) in enumerate(zip(xy, calls, strict=True))
        ],
        "units": [{"id": f"u{unit}", "at": f"a{at}"} for unit, at in enumerate(stations)],
        **changes,
    }


def problem_of(deck, **changes):
    study, count = study_of(write(deck), None), len(deck["atoms"])
    free = np.zeros(count, int), np.full(count, 9)
    problem = problems.Problem(study, np.arange(count), *free, len(deck["units"]), given_busy=BUSY)
    return replace(problem, **changes)


def scattered(seed, atoms=ATOMS, units=3, **changes):
    rng = np.random.default_rng(seed)
    xy, calls = rng.uniform(0, 9, (atoms, 2)).round(2), rng.integers(0, 30, atoms)
    deck = deck_of(xy, calls, range(units), **changes)
    return deck, np.abs(xy[:, None] - xy).sum(axis=2), calls / calls.sum()


def row_of_atoms(count, stations, **changes):
    return deck_of([(x, 0) for x in range(count)], [1] * count, stations, **changes)


def plans_of(problem):
    """Every allowed plan, as its units' candidates."""
    count = len(problem.places)
    for units in combinations_with_replacement(range(count), problem.units):
        plan = np.bincount(units, minlength=count)
        is_within = (problem.least <= plan).all() and (plan <= problem.most).all()
        moves = np.maximum(0, plan - problem.current).sum()
        if is_within and (problem.most_moves is None or moves <= problem.most_moves):
            yield units


def units_of(plan):
    return tuple(np.repeat(np.arange(len(plan)), plan).tolist())


LIMITS = [
    {},
    {"most_moves": 1},
    {"least": np.eye(ATOMS, dtype=int)[5], "most": np.arange(ATOMS) % 3, "units": 4},
]


@pytest.mark.parametrize("seed", range(len(LIMITS)))
def test_the_true_optimum_lies_between_each_plan_and_its_bound(seed):
    deck, minutes, calls = scattered(seed)
    problem = problem_of(deck, **LIMITS[seed % len(LIMITS)])
    allowed = list(plans_of(problem))
    measures = {  # with the sign that makes each a cost
        "median": (1, lambda trips: calls @ trips.min(axis=1)),
        "center": (1, lambda trips: trips.min(axis=1).max()),
        "max-cover": (-1, lambda trips: calls @ (trips <= TARGET + 1e-9).any(axis=1)),
        "expected-cover": (-1, lambda trips: calls @ (1 - BUSY ** (trips <= TARGET + 1e-9).sum(1))),
    }
    for objective, (sign, measure) in measures.items():
        best = min(sign * measure(minutes[:, units]) for units in allowed)
        for budget in (Budget(), Budget(interrupted=True)):
            found = CLASSIC[objective](problem, budget)
            assert units_of(found.plan) in allowed, objective
            assert found.value == pytest.approx(measure(minutes[:, units_of(found.plan)]))
            assert sign * found.bound <= best + 1e-9, objective
            assert budget.interrupted or sign * found.value <= best + 0.1 * abs(best), objective


@pytest.mark.parametrize("busy", [0, BUSY])
def test_the_bound_holds_with_scatter(busy):
    deck, _, calls = scattered(3, scatter={"travel": {"cv": 0.4}})
    problem = problem_of(deck, given_busy=busy)

    def in_time(units):
        return calls @ -np.sort(-problem.in_time[:, units]) @ ((1 - busy) * busy ** np.arange(3))

    found, best = CLASSIC["expected-cover"](problem, Budget()), max(map(in_time, plans_of(problem)))
    assert found.value == pytest.approx(in_time(units_of(found.plan)))
    assert 0.97 * best <= found.value <= best + 1e-9 <= found.bound + 2e-9 < 1.15 * best


def test_a_working_sets_bound_holds_for_the_candidates_outside_it(monkeypatch):
    monkeypatch.setattr(pairs, "MOST_PAIRS", 1)
    # Two stations in the middles of 61 atoms each: Σ|x| = 30 × 31.
    found = CLASSIC["median"](problem_of(row_of_atoms(122, [0, 1], service_minutes=90)), Budget())
    assert 0.7 * 30 * 31 / 61 < found.bound <= 30 * 31 / 61 + 1e-9 <= found.value + 2e-9


@pytest.mark.parametrize(
    ("objective", "value"), [("median", 20 / 9), ("center", 4), ("max-cover", 7 / 9), ("cover", 4)]
)
def test_a_row_of_atoms_has_its_closed_form(objective, value):
    """Three units share 27 atoms a minute apart, and each reaches seven in time."""
    problem = problem_of(row_of_atoms(27, [0, 1, 2]), units=None if objective == "cover" else 3)
    assert CLASSIC[objective](problem, Budget()).value == pytest.approx(value)


def test_the_fewest_units_lie_between_the_cover_and_its_bound():
    deck, minutes, _ = scattered(4)
    reach = minutes <= TARGET + 1e-9
    sets = (units for size in range(1, ATOMS) for units in combinations(range(ATOMS), size))
    fewest = len(next(units for units in sets if reach[:, units].any(axis=1).all()))
    for budget in (Budget(interrupted=True), Budget()):
        found = CLASSIC["cover"](problem_of(deck, units=None), budget)
        assert (reach @ found.plan).all()
        assert found.bound <= fewest <= found.value
    assert found.value == fewest


def test_a_search_with_no_time_is_no_worse_than_today():
    problem = problem_of(row_of_atoms(27, [4, 13, 22]))
    for objective in ("median", "center", "max-cover", "expected-cover"):
        assert units_of(CLASSIC[objective](problem, Budget(0)).plan) == (4, 13, 22)


def test_a_tie_in_coverage_goes_to_backup_and_short_trips():
    """Today's units at the ends reach all seven atoms, but only the middle one twice."""
    found = CLASSIC["max-cover"](problem_of(row_of_atoms(7, [0, 6])), Budget())
    trips = np.abs(np.arange(7)[:, None] - units_of(found.plan))
    assert found.value == 1
    assert (trips <= TARGET).all(axis=1).sum() >= 5
    assert trips.min(axis=1).sum() < 9  # today's


def test_a_limit_on_calls_is_kept_and_bounded():
    deck, minutes, calls = scattered(5, atoms=8, units=2)
    problem = problem_of(deck, most_calls_per_hour=0.53)
    splits = [np.array(split) for split in product([False, True], repeat=8)]
    best = min(
        sum((calls[side] @ minutes[side]).min() for side in (split, ~split))
        for split in splits
        if 0.47 <= calls @ split <= 0.53
    )
    found = CLASSIC["median"](problem, Budget())
    assert (np.bincount(found.station_of, calls, 8) <= 0.53 * found.plan + 1e-9).all()
    assert found.value == pytest.approx(calls @ minutes[np.arange(8), found.station_of])
    assert 0.5 * best < found.bound <= best + 1e-9 <= found.value + 2e-9


def test_a_city_with_room_for_its_calls_gets_a_plan_however_short_the_time():
    deck, _, _ = scattered(6, atoms=60, units=8, calls_per_hour=4)
    found = data("locate", write(deck), "--objective median --max-calls 0.6 --time-limit 1e-6")
    assert found["optimal"] is False
    assert 0 < found["gap"] <= 1


@pytest.mark.parametrize(("most", "claim"), [(0.45, "there is no"), (0.55, "the search found no")])
def test_that_no_plan_fits_is_claimed_only_with_proof(most, claim):
    options = f"--objective median --max-calls {most} --capacity 1"
    assert claim in refusal("locate", write(row_of_atoms(3, [0, 1])), options, code=3)


def test_redist_by_tolls_gives_equal_districts():
    found = CLASSIC["redist"](problem_of(row_of_atoms(27, [0, 1, 2])), Budget())
    assert units_of(found.plan) == (4, 13, 22)
    assert found.value == pytest.approx(60 / 9)


@pytest.mark.skipif(os.name != "posix", reason="it calls the C library")
def test_what_a_compiled_library_prints_stays_off_standard_output(capfd):
    with native_output_hidden():
        ctypes.CDLL(None).printf(b"noise")
    ctypes.CDLL(None).fflush(None)
    os.write(1, b"report")
    assert capfd.readouterr().out == "report"
