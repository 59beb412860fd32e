"""Relocation where some companies may not go to some atoms."""

from itertools import combinations, permutations

import numpy as np
import pytest
from support import city, column, data, line_deck, write


def five_houses(**changes):
    """C is nearest to the west and has little to lose, but it may go only to its own atom."""
    places = zip("abcde", (0, 2, 5, 6, 7.5), (9, 9, 1, 3, 3), strict=True)
    atoms = [{"id": id, "x": x, "y": 0, "calls": calls} for id, x, calls in places]
    units = [
        {"id": id.upper(), "at": id} | ({"only": ["c"]} if id == "c" else {}) for id in "abcde"
    ]
    travel = {"coordinates": "mile", "speed_mph": 30}
    deck = {"calls_per_hour": 2, "service_minutes": 30, "queue": "zero", "travel": travel}
    return line_deck(atoms=atoms, units=units, **deck | changes)


def test_a_company_is_not_moved_or_offered_where_it_may_not_go():
    found = data("relocate", write(five_houses()), "--busy A,B")
    assert column(found["moves"], "unit") == ["D"]
    assert column(found["alternatives"], "unit") == ["E"]
    # With no move D, not C, comes 12 minutes to a and 8 to b, which have 0.72 calls an hour each.
    assert found["no_move_cost_minutes"] == pytest.approx(0.72 * (12 + 8))


def test_a_free_company_that_may_not_go_there_covers_nothing():
    found = data("relocate", write(five_houses()), "--busy D,E")
    assert column(found["neighbourhoods"], "atoms") == [["d", "e"]]


def test_an_atom_that_no_free_company_may_serve_is_noted():
    found = data("relocate", write(five_houses()), "--busy A,B,D,E")
    assert found["moves"] == []
    assert any("may go to a, b, d" in note for note in found["notes"])


def test_a_move_that_outlasts_the_fire_is_noted():
    found = data("relocate", write(five_houses()), "--busy A,B --minutes 5")
    assert any("expected to end before" in note for note in found["notes"])


def test_the_simulator_moves_only_companies_that_may_go():
    simulation = {"relocation": {"minutes": 20}, "replications": 2, "days": 100}
    found = data("run", write(five_houses(solver="simulation", simulation=simulation)))
    moves = {row["id"]: row["relocations_per_day"] for row in found["activity"]}
    assert moves["C"] == 0 < moves["D"]


def test_a_guest_has_its_houses_turn_where_its_host_is_barred():
    """A is at a fire, and G moves up to its house, 2 minutes from b. B is 6 minutes from b."""
    places = {"a": 0, "b": 1, "c": 4, "d": -3, "e": -3.5}
    atoms = [{"id": id, "x": x, "y": 0, "calls": 1} for id, x in places.items()]
    units = [
        {"id": "A", "at": "a", "never": ["b"]},
        {"id": "B", "at": "c"},
        {"id": "G", "at": "d"},
        {"id": "H", "at": "d"},
    ]
    write(
        "incident,unit,atom,dispatched,arrived,cleared\n"
        "1,A,a,2025-03-04 08:00,2025-03-04 08:00,2025-03-04 10:00\n"
        "2,B,b,2025-03-04 08:30,2025-03-04 08:36,2025-03-04 08:41\n",
        "log.csv",
    )
    simulation = {"replay": "log.csv", "relocation": {"closest": 1}}
    deck = five_houses(solver="simulation", simulation=simulation) | {"atoms": atoms}
    found = data("run", write(deck | {"units": units}))
    assert column(found["atoms"], "travel_minutes")[:2] == pytest.approx([0, 2])


@pytest.mark.parametrize("seed", range(40))
def test_the_four_stages_equal_brute_force(seed):
    rng, deck = np.random.default_rng(seed), city(7, atoms=16, seed=seed, queue="zero")
    may = rng.random((16, 7)) > rng.choice([0, 0.2, 0.5], 7)
    may[:, seed % 7] = True
    for unit, own in zip(deck["units"], may.T, strict=True):
        unit["never"] = [f"a{atom}" for atom in np.flatnonzero(~own)]
    xy = np.array([(atom["x"], atom["y"]) for atom in deck["atoms"]])
    minutes, calls = np.abs(xy[:, None] - xy[:7]).sum(axis=2), column(deck["atoms"], "calls")
    busy = set(np.argsort(minutes[9])[: 2 + seed % 3].tolist())
    home = {unit: unit for unit in range(7)}
    free = {unit: unit for unit in home if unit not in busy}
    areas = [[h for h in np.argsort(minutes[k]) if may[k, h]][:2] for k in range(16)]

    def bare(at):
        covered = (any(may[k, u] and at[u] in areas[k] for u in at) for k in range(16))
        return {k for k, is_covered in enumerate(covered) if not is_covered}

    def gaps(at):
        return len({(frozenset(areas[k]), tuple(may[k])) for k in bare(at)})

    def travel(at, without=None):
        trips = [np.where(may[:, u], minutes[:, at[u]], np.inf) for u in at if u != without]
        return calls @ np.min([*trips, minutes.max(axis=1)], axis=0)

    def cost(i, j):
        driving = travel(free, i) + travel(home, i) - travel(home)
        return minutes[i, j] * driving + (60 - minutes[i, j]) * travel(free | {i: j})

    before = bare(free)
    useful = {
        (i, j)
        for i in free
        for j in busy
        if may[j, i] and any(may[k, i] and j in areas[k] for k in before)
    }
    plans = [
        (gaps(free | moves), size, sum(map(cost, movers, houses)), moves)
        for size in range(len(busy) + 1)
        for houses in combinations(busy, size)
        for movers in permutations(free, size)
        if (moves := dict(zip(movers, houses, strict=True))).items() <= useful
        and bare(free | moves) <= before
    ]
    left, size, least, _ = min(plans, key=lambda plan: plan[:3])
    found = data("relocate", write(deck), "--busy", ",".join(f"u{n}" for n in busy))
    made = {int(row["unit"][1]): int(row["to"][1]) for row in found["moves"]}
    alike = [
        (total, moves)
        for count, _, total, moves in plans
        if (count, set(moves), set(moves.values())) == (left, set(made), set(made.values()))
    ]
    assert len(made) == size
    assert made in [moves for _, moves in alike]
    assert min(total for total, _ in alike) == pytest.approx(least)
    shortest = min(sum(minutes[move] for move in moves.items()) for _, moves in alike)
    assert sum(column(found["moves"], "trip_minutes")) == pytest.approx(shortest)
    atoms = {int(id[1:]) for row in found["uncoverable"] for id in row["atoms"]}
    assert atoms == bare(free | made)
    assert all((int(r["unit"][1]), int(r["to"][1])) in useful for r in found["alternatives"])
