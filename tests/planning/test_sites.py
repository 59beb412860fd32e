"""Atoms a, b and c are a minute apart, so every figure can be had by hand."""

import pytest
from support import data, line_deck, refusal, write


def town(*stations):
    deck = line_deck(units=[{"id": f"u{n}", "at": at} for n, at in enumerate(stations)])
    for atom, calls, region in zip(deck["atoms"], (1, 2, 5), "wwe", strict=True):
        atom |= {"calls": calls, "region": region, "hazard": region == "e"}
    return deck


def find(rows, **wanted):
    (row,) = (row for row in rows if wanted.items() <= row.items())
    return row


def test_one_plan():
    found = data("sites", write(town("a", "b")))
    first, second = (find(found["summary"], by="city", due=due) for due in (1, 2))
    assert (first["mean_minutes"], first["weighted_minutes"]) == pytest.approx((1 / 3, 5 / 8))
    assert (second["mean_miles"], second["max_minutes"]) == pytest.approx((4 / 3, 2))
    assert find(found["summary"], group="w", due=1)["max_minutes"] == 0
    assert find(found["response_areas"], unit="u1", due=1)["weighted_minutes"] == pytest.approx(
        5 / 7
    )
    assert find(found["hazards"], due=2)["minutes"] == 2
    assert find(found["histograms"], by="city", due=1)["half_minutes"] == [2, 0, 1]


def test_the_affected_region_is_where_a_time_changes():
    proposal = town("a", "c")
    proposal["atoms"].reverse()
    rows = data("sites", write(town("a", "b")), write(proposal, "new.yaml"))["summary"]
    old, new = (find(rows, by="affected", due=1, plan=plan) for plan in ("current", "proposed"))
    assert old["atoms"] == 2
    assert (old["weighted_minutes"], new["weighted_minutes"]) == pytest.approx((5 / 7, 2 / 7))


def test_kinds_are_kept_apart():
    deck = town("a", "c")
    deck["units"][0]["kind"], deck["units"][1]["kind"] = "engine", "ladder"
    rows = data("sites", write(deck))["summary"]
    assert find(rows, by="city", kind="engine")["weighted_minutes"] == pytest.approx(12 / 8)
    assert find(rows, by="city", kind="ladder")["weighted_minutes"] == pytest.approx(4 / 8)


def test_decks_must_share_their_atoms():
    other = town("a", "b")
    other["atoms"].pop()
    assert "differ in these atoms: c" in refusal(
        "sites", write(town("a", "b")), write(other, "b.yaml")
    )


def first_due_in_square_miles(atom_a=(), **travel):
    deck = town("a", "b")
    deck["travel"] |= travel
    for atom in deck["atoms"]:
        atom["area"] = 1
    deck["atoms"][0].update(atom_a)
    row = find(data("sites", write(deck))["summary"], by="city", due=1)
    return row["mean_minutes"], row["mean_miles"]


def test_the_distance_within_an_atom_counts_in_miles_as_in_minutes():
    # Half a mile within a and within b, and a mile from b to c.
    assert first_due_in_square_miles(intra_factor=0.5) == pytest.approx((2 / 3, 2 / 3))


def test_a_time_given_without_a_distance_leaves_the_miles_alone():
    slow_trip = [{"from": "b", "to": "c", "minutes": 1.5}]
    found = first_due_in_square_miles({"intra_minutes": 0.8}, intra_factor=0.5, overrides=slow_trip)
    assert found == pytest.approx(((0.8 + 0.5 + 1.5) / 3, 2 / 3))
    assert first_due_in_square_miles({"intra_minutes": 0.8}) == pytest.approx((1.8 / 3, 1 / 3))
