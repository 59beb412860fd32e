"""The limit on what a plan costs today's districts, and the word on plans that are worse."""

from itertools import combinations_with_replacement

import numpy as np
import pytest
from support import city, column, data, line_deck, refusal, solve, write

DECK = city(3, atoms=6, load=0.3, seed=1, target_minutes=3)
DECK |= {"service_minutes": 30, "units": [{"id": u["id"], "at": u["at"]} for u in DECK["units"]]}


def by_district(result, today, key):
    calls = result.atoms["calls_per_hour"]
    own = (district.atoms for district in today.study.districts)
    return np.array([np.average(result.atoms[key][at], weights=calls[at]) for at in own])


def every_plan(size):
    """Its mean travel, and the most that a district loses in minutes and in points."""
    today, plans = solve(DECK), []
    for places in combinations_with_replacement(column(DECK["atoms"], "id"), size):
        plan = solve(DECK | {"units": [{"id": n, "at": at} for n, at in enumerate(places)]})
        minutes, share = (
            by_district(plan, today, key) - by_district(today, today, key)
            for key in ("travel_minutes", "within_target")
        )
        plans.append((plan.region["travel_minutes"], minutes.max(), -100 * share.min()))
    return np.array(plans).T


def test_the_search_finds_the_best_of_all_plans_within_a_limit():
    travel, minutes, points = every_plan(3)
    for name, harm in (("increase", minutes), ("loss", points)):
        limit = harm[travel.argmin()] / 2
        found = data("locate", write(DECK), f"--max-district-{name} {limit}")
        assert found["value"] == pytest.approx(travel[harm <= limit].min())
        assert found["value"] > travel.min()


def test_a_smaller_fleet_that_cannot_meet_it_names_the_least_increase():
    _, minutes, _ = every_plan(2)
    command = "locate", write(DECK), "--max-district-increase 0.01 --units"
    assert f"adds {minutes.min():.3f} minutes to travel in district" in refusal(
        *command, "2", code=3
    )
    found = data(*command, "2-3")
    assert len(found["units"]) == 3
    assert any(note.startswith("With 2 units, no plan") for note in found["notes"])


def test_today_stands_with_its_own_rules_where_no_new_plan_is_within_the_limit():
    units = [{"id": "U", "patrol": {"a": 3, "c": 1}, "district": "none"}]
    deck = line_deck(units=units, districts={id: [id] for id in "abc"}, calls_per_hour=0.1)
    found = data("locate", write(deck), "--max-district-increase 0 --write-deck kept.yaml")
    assert column(found["districts"], "travel_minutes_change") == [0, 0, 0]
    assert data("run kept.yaml")["region"] == data("run deck.yaml")["region"]


def test_a_plan_that_loses_on_the_decks_target_says_so_and_what_to_try():
    """From b every trip is within 1 minute. From a, where most calls are, those to c are not."""
    deck = line_deck(units=[{"id": "U", "at": "b"}], calls_per_hour=0.01, target_minutes=1.5)
    deck["atoms"][0]["calls"] = 3
    found = data("locate", write(deck), "--objective median")
    assert (found["worse_than_today"], found["judged_by"]) == (True, "within_target")
    assert found["worst_coverage_change"] == pytest.approx(-1 / 5, abs=0.01)
    assert "--objective hypercube with --measure coverage" in found["notes"][0]
    assert data("locate deck.yaml --measure coverage")["worse_than_today"] is False
