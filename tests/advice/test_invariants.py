"""The four invariants on synthetic towns, and that each check can fail."""

import numpy as np
import pytest
from advice import invariants
from support import write


def town(seed, *, drawn=True, redraw=True):
    """Five houses. One has two engines, and two have a medic. Turnouts differ from unit to unit."""
    rng = np.random.default_rng(seed)
    houses = np.array([(0.5, 0.5), (3.5, 0.5), (2, 2), (0.5, 3.5), (3.5, 3.5)])
    houses += rng.uniform(-0.5, 0.5, houses.shape)
    points = np.array([(x, y) for x in range(5) for y in range(5)], float)
    # The dispatcher's areas are drawn by distances that are out by up to a mile.
    miles = np.abs(points[:, None] - houses).sum(axis=2) + rng.uniform(-1, 1, (len(points), 5))
    units = [
        {"id": f"{kind[0]}{number}", "kind": kind, "at": f"S{house}"}
        | {"turnout_minutes": round(rng.uniform(0.8, 2), 2)}
        | ({"district": f"S{house}" if kind == "engine" else "none"} if drawn else {})
        for kind, homes in (("engine", [0, 1, 2, 2, 3, 4]), ("medic", [0, 4]))
        for number, house in enumerate(homes)
    ]
    return {
        "calls_per_hour": 0.25,
        "travel": {"coordinates": "mile", "speed_mph": 25},
        "dispatch": {"redraw": redraw, "district_first": True},
        "kinds": {"engine": {"turnout_minutes": 1.4}},
        "call_types": [
            {"name": "fire", "share": 3, "needs": {"engine": 1}, "on_scene": {"minutes": 15}},
            {
                "name": "ill",
                "share": 1,
                "needs": {"engine": 1, "medic": 1},
                "on_scene": {"minutes": 20},
            },
        ],
        "sites": [{"id": f"S{at}", "x": x, "y": y} for at, (x, y) in enumerate(houses.tolist())],
        "atoms": [
            {"id": f"a{at}", "x": x, "y": y, "calls": rng.uniform(0.5, 2)}
            | ({"district": f"S{miles[at].argmin()}"} if drawn else {})
            for at, (x, y) in enumerate(points.tolist())
        ],
        "units": units,
    } | ({} if drawn else {"dispatch": {"redraw": redraw}})


@pytest.mark.parametrize("invariant", invariants.INVARIANTS)
@pytest.mark.parametrize(("seed", "drawn"), [(1, True), (2, True), (3, True), (4, False)])
def test_it_holds_under_redraw(invariant, seed, drawn):
    assert invariant(write(town(seed, drawn=drawn)), tries=4, seed=seed) == []


def test_without_redraw_a_unit_that_is_added_again_has_lost_its_turnout():
    assert invariants.reopenings(write(town(4, drawn=False, redraw=False)))


def test_without_redraw_a_new_engine_that_is_given_no_area_is_passed_over(monkeypatch):
    monkeypatch.setattr("hypercube_cli.deck.district_edits.redrawn", lambda _, after, __: after)
    assert any("another serves more" in fault for fault in invariants.openings(write(town(1)), 6))


def test_a_closure_would_seem_to_help_if_redrawing_alone_were_not_set_apart(monkeypatch):
    monkeypatch.setattr(invariants, "redrawing_alone", lambda before, after: None)
    assert any("speeds up" in fault for fault in invariants.closures(write(town(1)), 8))
