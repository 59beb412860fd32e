from itertools import combinations, permutations

import numpy as np
import pytest
from support import DECKS, city, column, data, line_deck, refusal, write


def test_walkers_example():
    found = data("relocate", DECKS / "walker-1979.yaml", "--busy L31,A")
    assert [(move["unit"], move["to"]) for move in found["moves"]] == [("L37", "L31")]
    (other,) = found["alternatives"]
    totals = found["total_minutes"], other["total_minutes"], found["no_move_total_minutes"]
    assert (other["unit"], totals) == ("L38", pytest.approx((7.74, 9.14, 8.97), abs=0.005))


@pytest.mark.parametrize("most_enumerated", [0, 8])
@pytest.mark.parametrize("seed", range(24))
def test_the_four_stages_equal_brute_force(seed, most_enumerated, monkeypatch):
    monkeypatch.setattr(
        "hypercube_cli.optimize.relocation.assignment.MOST_ENUMERATED", most_enumerated
    )
    deck = city(8, atoms=25, seed=seed)
    xy = np.array([(atom["x"], atom["y"]) for atom in deck["atoms"]])
    minutes, calls = np.abs(xy[:, None] - xy[:8]).sum(axis=2), column(deck["atoms"], "calls")
    busy = set(np.argsort(minutes[9])[: 2 + seed % 4].tolist())
    free = set(range(8)) - busy
    areas = {frozenset(row[:2]) for row in np.argsort(minutes).tolist()}
    gaps = {area for area in areas if area <= busy}

    def travel(held):
        return calls @ minutes[:, list(held)].min(axis=1)

    def cost(i, j):
        """The drive there, the rest of the fire's hour, and the drive home."""
        driving = travel(free - {i}) + travel((free | busy) - {i}) - travel(free | busy)
        return minutes[i, j] * driving + (60 - minutes[i, j]) * travel(free - {i} | {j})

    plans = []
    for size in range(len(busy) + 1):
        for houses in combinations(set().union(*gaps), size):
            for movers in permutations(free, size):
                left = {a for a in areas if not a & (free - set(movers) | set(houses))}
                if left <= gaps:
                    plans.append((len(left), size, sum(map(cost, movers, houses)), movers, houses))
    left, _, _, movers, houses = min(plans)
    found = data("relocate", write(deck), "--busy", ",".join(f"u{n}" for n in busy))
    assert set(column(found["moves"], "unit")) == {f"u{n}" for n in movers}
    assert set(column(found["moves"], "to")) == {f"u{n}" for n in houses}
    assert (len(found["neighbourhoods"]), len(found["uncoverable"])) == (len(gaps), left)
    shortest = min(minutes[list(order), list(houses)].sum() for order in permutations(movers))
    assert sum(column(found["moves"], "trip_minutes")) == pytest.approx(shortest)


def street(*stations, **changes):
    atoms = [{"id": f"a{x}", "x": x, "y": 0, "calls": 1} for x in range(10)]
    units = [{"id": f"u{n}", "at": f"a{x}"} for n, x in enumerate(stations)]
    return line_deck(atoms=atoms, units=units, **changes)


def test_no_move_while_every_neighbourhood_is_covered():
    found = data("relocate", write(street(0, 3, 6, 9)), "--busy u0,u2")
    assert (found["moves"], found["neighbourhoods"]) == ([], [])
    assert found["cost_minutes"] == found["no_move_cost_minutes"] > 0


def test_the_spare_of_a_double_house_goes_first():
    found = data("relocate", write(street(0, 3, 9, 9)), "--busy u0 --closest 1")
    assert column(found["moves"], "unit") == ["u2"]


def test_a_neighbour_that_already_serves_the_gap_is_the_one_to_move():
    deck = street(0, 1, 3, 9)
    deck["atoms"] = [deck["atoms"][x] | {"calls": n} for x, n in ((0, 10), (1, 10), (3, 1), (9, 5))]
    found = data("relocate", write(deck), "--busy u0,u1")
    assert column(found["moves"], "unit") == ["u2"]
    assert found["cost_minutes"] < min(column(found["alternatives"], "cost_minutes"))


def test_kinds_do_not_cover_for_each_other():
    deck = street(0, 3, 6, 9)
    for unit, kind in zip(deck["units"], ("ladder", "ladder", "engine", "engine"), strict=True):
        unit["kind"] = kind
    found = data("relocate", write(deck), "--busy u0,u1")
    assert (found["moves"], column(found["uncoverable"], "houses")) == ([], [["u0", "u1"]])


def test_refusals():
    assert "'u9'" in refusal("relocate", write(street(0, 3)), "--busy u0,u9")
    assert "patrols" in refusal("relocate", DECKS / "larson-1975.yaml", "--busy 1")


def simulated(deck, **simulation):
    return data("run", write(deck | {"solver": "simulation", "simulation": simulation}))


def test_the_simulator_moves_a_spare_as_theory_says():
    """Calls are rare, and each empties the west house, which an eastern company then fills."""
    deck = street(0, 9, 9, calls_per_hour=0.02, queue="zero")
    deck["atoms"] = [deck["atoms"][0], deck["atoms"][9] | {"calls": 0}]
    run = {"service": {"distribution": "constant"}, "replications": 2, "days": 20000}
    still, moved = (simulated(deck, **run, relocation=rule) for rule in (False, {"closest": 1}))
    # A call that comes during a job finds the spare 9 miles off; or on its way for 9 of 60 minutes.
    assert still["region"]["travel_minutes"] == pytest.approx(0.02 * 9, rel=0.15)
    assert moved["region"]["travel_minutes"] == pytest.approx(0.02 * 9 / 60 * 4.5, rel=0.5)
    moves = sum(column(moved["activity"], "relocations_per_day"))
    assert moves == pytest.approx(0.02 * 24, rel=0.05)


def test_a_rule_that_never_applies_changes_nothing():
    deck, run = street(0, 3, 6, 9), {"replications": 2, "days": 100, "dispatch_on_return": True}
    moved = simulated(deck, **run, relocation={"minutes": 1e6})
    assert moved["region"] == simulated(deck, **run)["region"]


@pytest.mark.parametrize(
    "features",
    [
        {},
        {"dispatch_on_return": True, "closest": True},
        {"busy_includes": ["return"], "other_work": {"per_hour": 0.2, "minutes": 20}},
        {"shifts": [{"units": ["u0", "u1"], "hours": "8-20"}]},
    ],
)
def test_no_company_is_lost_in_a_run_of_many_moves(features):
    deck = street(0, 2, 4, 5, 7, 9, calls_per_hour=2)
    run = {"replications": 2, "days": 150, **features}
    moved, still = simulated(deck, **run, relocation={"minutes": 20}), simulated(deck, **run)
    assert sum(column(moved["activity"], "relocations_per_day")) > 2
    # A call is delayed only if no company at all is free, wherever they wait.
    assert moved["region"]["saturation"] == pytest.approx(still["region"]["saturation"], abs=0.008)
