import numpy as np
import pytest
from scipy.sparse.csgraph import connected_components
from scipy.spatial import Delaunay
from support import DECKS, WINNIPEG, column, data, line_deck, refusal, write


def row_of_six(**changes):
    atoms = [{"id": id, "x": x, "y": 0, "calls": 1} for x, id in enumerate("abcdef")]
    units = [{"id": 1, "at": "a", "district": "w"}, {"id": 2, "at": "f", "district": "e"}]
    return line_deck(
        atoms=atoms, units=units, districts={"w": ["a"], "e": list("bcdef")}, **changes
    )


def test_winnipeg_halves_its_imbalance_with_whole_districts_and_shorter_borders():
    found = data("district", WINNIPEG, "--output plan.yaml")
    before, after = (data("run", deck)["region"] for deck in (WINNIPEG, "plan.yaml"))
    assert after["workload_imbalance"] < before["workload_imbalance"] / 2
    assert after["travel_minutes"] == pytest.approx(found["after"]["travel_minutes"])
    assert found["cut_pairs"] <= 0.9 * found["cut_pairs_before"]
    assert min(column(found["steps"], "imbalance")) < found["imbalance_before"] / 20
    table = np.genfromtxt(DECKS / "winnipeg-atoms.csv", delimiter=",", names=True, dtype=None)
    ids = [str(row[0]) for row in table]
    points, point_of = np.unique(np.c_[table["x"], table["y"]], axis=0, return_inverse=True)
    touch = np.zeros((len(ids), len(ids)), bool)
    for corners in Delaunay(points).simplices:
        zones = np.isin(point_of, corners)  # some zones have the same centre
        touch[np.ix_(zones, zones)] = True
    for district in found["districts"]:
        own = np.isin(ids, district["atoms"])
        assert connected_components(touch[np.ix_(own, own)])[0] == 1
    assert sorted(id for d in found["districts"] for id in d["atoms"]) == sorted(ids)
    owner = {id: district["id"] for district in found["districts"] for id in district["atoms"]}
    today, plan = table["district"], np.array([owner[id] for id in ids])
    cut_today, cut = (np.sum(touch & (own[:, None] != own)) for own in (today, plan))
    assert cut <= 0.9 * cut_today


@pytest.mark.parametrize("balance", ["workload", "travel"])
def test_a_symmetric_town_is_cut_in_the_middle(balance):
    found = data("district", write(row_of_six(calls_per_hour=0.1)), f"--balance {balance}")
    assert column(found["districts"], "atoms") == [list("abc"), list("def")]
    assert column(found["steps"], "atoms") == [[], ["b"], ["c"]]
    assert found["steps"][-1]["imbalance"] == pytest.approx(0, abs=1e-9)


def test_an_earlier_step_can_be_taken():
    assert data("district", write(row_of_six()), "--step 1")["districts"][0]["atoms"] == ["a", "b"]
    assert "ended at step 2" in refusal("district deck.yaml --step 3")


def test_a_list_decides_what_touches():
    write("from,to\na,e\ne,d\nd,c\nc,b\nb,f\n", "touch.csv")
    found = data("district", write(row_of_six()), "--adjacency touch.csv")
    assert found["districts"][0]["atoms"] == list("ade")
    write("from,to\na,z\n", "touch.csv")
    assert "touch.csv:2" in refusal("district deck.yaml --adjacency touch.csv")


def test_travel_keeps_within_its_limit():
    found = data("district", WINNIPEG, "--max-travel-increase 1")
    assert found["imbalance"] < found["imbalance_before"]
    assert found["after"]["travel_minutes"] <= 1.01 * found["before"]["travel_minutes"]


def test_a_limit_that_the_new_dispatch_already_breaks():
    deck = row_of_six(dispatch={"district_first": False})
    deck["atoms"] = [atom | {"calls": 9 if atom["id"] == "b" else 1} for atom in deck["atoms"]]
    write("from,to\na,f\nf,e\ne,d\nd,c\nc,b\n", "touch.csv")
    options = "--max-travel-increase 0 --adjacency touch.csv"
    assert "Raise --max" in refusal("district", write(deck), options, code=3)


def test_points_on_one_circle():
    points = [(7, 1), (8, 8), (1, 7), (9, 3), (3, 7), (0, 8), (0, 3), (2, 8), (1, 4)]
    atoms = [
        {"id": id, "x": x, "y": y, "calls": 1}
        for id, (x, y) in zip("abcdefghi", points, strict=True)
    ]
    found = data("district", write(line_deck(atoms=atoms)))
    assert sorted(id for row in found["districts"] for id in row["atoms"]) == list("abcdefghi")
