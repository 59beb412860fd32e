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


def test_winnipeg_halves_its_imbalance_with_contiguous_districts():
    found = data("district", WINNIPEG, "--output plan.yaml")
    before, after = (data("run", deck)["region"] for deck in (WINNIPEG, "plan.yaml"))
    assert after["workload_imbalance"] < before["workload_imbalance"] / 2
    assert after["travel_minutes"] == pytest.approx(found["after"]["travel_minutes"])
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
    steps = data("district", WINNIPEG, "--max-travel-increase 1")["steps"]
    assert len(steps) > 1
    assert max(column(steps, "travel_minutes")) <= 1.01 * steps[0]["travel_minutes"]
