"""`district`: slivers, stations, roads, shapes, and the steps between designs."""

import re
from itertools import combinations, product

import numpy as np
import pytest
import shapely
from scipy.sparse.csgraph import connected_components
from support import DECKS, column, data, hypercube, load, refusal, solve, write

from hypercube_cli.planning.district import search
from hypercube_cli.planning.district.adjacency import from_pairs, pieces
from hypercube_cli.planning.district.borders import borders_of
from hypercube_cli.planning.district.contiguity import cut_off_by

MILE = 1609.344


def squares(rows, columns, gap=0.0, calls=lambda row, column: 1, **changes):
    """Synthetic, of 500 m, with `gap` metres between them."""
    atoms = [
        {
            "id": f"r{r}c{c}",
            "calls": calls(r, c),
            "outline": shapely.box(500 * c, 500 * r, 500 * c + 500, 500 * r + 500)
            .buffer(-gap / 2, join_style="mitre")
            .wkt,
        }
        for r, c in product(range(rows), range(columns))
    ]
    units = [{"id": "S", "at": "r0c1"}, {"id": "N", "at": f"r{rows - 1}c{columns - 2}"}]
    travel = {"coordinates": "m", "speed_kmh": 30}
    deck = {"calls_per_hour": 1, "service_minutes": 30, "travel": travel}
    return deck | {"atoms": atoms, "units": units} | changes


def busy_south(row, column):
    return 4 if row < 2 else 1


def rook_pairs(rows, columns):
    cells = list(product(range(rows), range(columns)))
    return [
        (a, b)
        for a, b in combinations(range(len(cells)), 2)
        if np.abs(np.subtract(cells[a], cells[b])).sum() == 1
    ]


def owners(districts, deck):
    owner = {atom: name for name, atoms in districts.items() for atom in atoms}
    return [owner[atom["id"]] for atom in deck["atoms"]]


def districts_of(found):
    return {row["id"]: row["atoms"] for row in found["districts"]}


def piece_count(owner, pairs):
    joined = np.zeros((len(owner), len(owner)), bool)
    for a, b in pairs:
        joined[a, b] = owner[a] == owner[b]
    return connected_components(joined, directed=False)[0]


@pytest.mark.parametrize("gap", [0, 0.5, 12, -0.5, -12])
def test_gaps_and_overlaps_join_sides_and_not_corners(gap):
    borders = borders_of(load(squares(3, 4, gap)).geography.drawing)
    assert sorted(map(tuple, borders.pairs.tolist())) == rook_pairs(3, 4)
    assert borders.lengths * MILE == pytest.approx(500, rel=0.1)


def test_slivers_change_nothing():
    whole, parted = (data("district", write(squares(6, 6, gap, busy_south))) for gap in (0, 0.5))
    assert districts_of(parted) == districts_of(whole)
    assert parted["after"] == pytest.approx(whole["after"])
    assert parted["imbalance"] < parted["imbalance_before"] / 2


def test_the_atom_that_holds_a_site_stays_in_its_district():
    deck = squares(1, 6, calls=lambda _, column: 9 if column < 3 else 1)
    deck["sites"] = [{"id": "west", "x": 1250, "y": 250}, {"id": "east", "x": 2200, "y": 250}]
    deck["units"] = [{"id": "W", "at": "west"}, {"id": "E", "at": "east"}]
    found = data("district", write(deck))
    assert "r0c2" in districts_of(found)["west"]
    assert not {"r0c2", "r0c4"} & {atom for step in found["steps"] for atom in step["atoms"]}


def test_two_stations_in_one_atom_each_get_a_district():
    deck = squares(3, 3)
    deck["sites"] = [{"id": "west", "x": 700, "y": 750}, {"id": "east", "x": 900, "y": 750}]
    deck["units"] = [{"id": "W", "at": "west"}, {"id": "E", "at": "east"}]
    found = data("district", write(deck))
    assert "r1c1" in districts_of(found)["west"]
    assert "r1c2" in districts_of(found)["east"]
    assert "wait outside their districts: E." in str(found["notes"])


def test_two_stations_of_one_district_are_joined():
    units = [
        {"id": at, "at": at, "district": district}
        for at, district in (("r0c0", "ends"), ("r0c3", "ends"), ("r2c1", "rest"))
    ]
    deck = squares(3, 4, units=units)
    rest = [atom["id"] for atom in deck["atoms"] if atom["id"] not in ("r0c0", "r0c3")]
    found = data("district", write(deck | {"districts": {"ends": ["r0c0", "r0c3"], "rest": rest}}))
    assert {"r0c0", "r0c3"} <= set(districts_of(found)["ends"])
    assert piece_count(owners(districts_of(found), deck), rook_pairs(3, 4)) == 2


@pytest.mark.parametrize("balance", ["workload", "travel"])
@pytest.mark.parametrize("patrols", [False, True])
def test_every_step_is_whole_and_counted_as_a_plain_count_does(balance, patrols, monkeypatch):
    monkeypatch.setattr(search, "MOST_CELLS_SOLVED_AT_EACH_STEP", 0)
    monkeypatch.setattr(search, "MOST_ATOMS_POLISHED", 0)
    districts = {f"d{r}": [f"r{r}c{c}" for c in range(8)] for r in range(4)}
    units = [
        {"id": f"d{r}"} | ({"patrol": "calls"} if patrols else {"at": f"r{r}c{c}"})
        for r, c in enumerate((1, 6, 0, 5))
    ]
    deck, pairs = squares(4, 8, 0, busy_south, units=units, districts=districts), rook_pairs(4, 8)
    found = data("district", write(deck), f"--balance {balance}")
    assert (found["cut_pairs_before"], found["cut_pairs"] < 24) == (24, True)
    assert found["polsby_popper_before"] == pytest.approx(4 * np.pi * 8 / 18**2, rel=0.01)
    assert not found["steps"][found["step"]]["estimated"]
    for step in found["steps"]:
        for atom in step["atoms"]:
            districts[step["from"]].remove(atom)
            districts[step["to"]].append(atom)
        owner = owners(districts, deck)
        cut = sum(owner[a] != owner[b] for a, b in pairs)
        assert (piece_count(owner, pairs), step["cut_pairs"]) == (4, cut)
        assert step["border_miles"] == pytest.approx(cut * 500 / MILE, rel=0.01)
        if step["step"] == found["step"]:
            assert owner == owners(districts_of(found), deck)
    if patrols:  # the strips give way to blocks, of which the best have 12 pairs cut
        assert found["cut_pairs"] <= 16


def test_the_path_ends_at_the_best_balance_of_all_designs():
    deck, pairs = squares(2, 4, calls=lambda row, column: 1 + 3 * column + row), rook_pairs(2, 4)
    ids, imbalances = column(deck["atoms"], "id"), []
    for owner in product("SN", repeat=8):
        if owner[1] + owner[6] == "SN" and piece_count(owner, pairs) == 2:
            districts = {
                d: [id for id, own in zip(ids, owner, strict=True) if own == d] for d in "SN"
            }
            design = deck | {"districts": districts, "dispatch": {"district_first": True}}
            imbalances.append(solve(design).region["workload_imbalance"])
    steps = data("district", write(deck))["steps"]
    assert min(column(steps, "imbalance")) == pytest.approx(min(imbalances))


def test_what_an_atom_cuts_off_agrees_with_a_whole_search():
    rng, neighbours = np.random.default_rng(0), from_pairs(25, rook_pairs(5, 5))
    for _ in range(20):
        district = max(pieces(neighbours, set(np.flatnonzero(rng.random(25) < 0.7))), key=len)
        owner = [int(atom in district) for atom in range(25)]
        for atom in district:
            kept = district - {atom, *cut_off_by(atom, neighbours, owner, 25)}
            assert kept in pieces(neighbours, district - {atom})


def test_a_river_parts_neighbours_but_at_its_bridge():
    """Rivertown's 6 by 8 tracts have 82 borders. Six lie on the river, and one has the bridge."""
    by_road = data("district", DECKS / "rivertown.yaml", "--time-limit 1e-6")
    by_shape = data("district", DECKS / "rivertown.yaml", "--time-limit 1e-6 --neighbours shapes")
    assert "Roads meet 77 of the 82" in str(by_road["notes"])
    assert by_shape["cut_pairs_before"] - by_road["cut_pairs_before"] == 5


def test_roads_cannot_be_followed_where_there_are_none():
    assert "no drawn roads" in refusal("district", write(squares(2, 4)), "--neighbours roads")
    assert "not both" in refusal("district deck.yaml --neighbours shapes --adjacency touch.csv")


def test_a_spent_limit_still_gives_a_better_design():
    found = data("district", write(squares(6, 6, 0, busy_south)), "--time-limit 1e-6")
    assert found["stopped"] == "time limit"
    assert found["imbalance"] < found["imbalance_before"]


def test_touching_districts_differ_in_colour_on_both_maps():
    """Colours taken in turn would give the first and the eighth, one above the other, the same."""
    deck = squares(2, 7)
    deck["units"] = [{"id": atom["id"], "at": atom["id"]} for atom in deck["atoms"]]
    page = hypercube("district -f html", write(deck | {"solver": "approximate"})).stdout
    fills = re.findall(r'class="atom" d="[^"]*" fill="([^"]*)"', page)
    assert fills[:14] == fills[14:28]
    assert all(fills[a] != fills[b] for a, b in rook_pairs(2, 7))
