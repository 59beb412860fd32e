"""The report of `district`: each beat's calls, another plan beside ours, and what a GIS gets."""

import csv
import json
import math
import re
from itertools import product

import pytest
import shapely
from report.page_reader import Chart, having, parsed
from support import column, data, hypercube, load, refusal, write

import hypercube_cli

STAY = "--step 0"  # today's beats, which are whole already
HALVES = "id,beat\na,W\nb,W\nc,E\nd,E\n"


def strip(beats="WWWE", calls=(1, 2, 3, 4), cars="WE", gap=0):
    """Synthetic: squares of 500 m in a row, with `gap` metres between them."""
    atoms = [
        {
            "id": id,
            "calls": n,
            "district": beat,
            "outline": shapely.box(x, 0, x + 500 - gap, 500).wkt,
        }
        for id, n, beat, x in zip("abcde", calls, beats, range(0, 2500, 500), strict=False)
    ]
    return {
        "calls_per_hour": 2,
        "service_minutes": 20,
        "dispatch": {"district_first": True},
        "travel": {"coordinates": "m", "speed_mph": 20},
        "atoms": atoms,
        "units": [{"id": n, "district": beat, "patrol": "calls"} for n, beat in enumerate(cars)],
    }


def against(content, name="plan.csv"):
    return data("district", write(strip()), STAY, "--against", write(content, name))


def test_a_beat_without_a_car_is_shown_but_sets_no_share():
    deck = write(strip("WWWEX", (1, 2, 3, 4, 10)))
    found = data("district", deck, STAY)
    beats = found["districts"]
    assert column(beats, "calls_per_hour_before") == pytest.approx([0.6, 0.4, 1])
    assert column(beats, "call_share_before") == pytest.approx([0.3, 0.2, 0.5])
    assert column(beats, "of_even_share_before") == pytest.approx([1.2, 0.8, None])
    assert found["worst_departure_before"] == pytest.approx(0.2)
    assert re.search(r"\nX .* NO UNIT\n", hypercube("district", deck, STAY).stdout)


def test_beats_that_shrink_to_slivers_earn_a_warning():
    """Even workloads, in a busy synthetic precinct, leave the central beats few calls."""
    atoms = [
        {"id": f"{x}_{y}", "x": x / 2, "y": y / 2, "area": 0.25, "district": x // 3 * 3 + y // 3}
        | {"calls": round(1 + 4 * math.exp(-((x - 4) ** 2 + (y - 4) ** 2) / 9), 1)}
        for x, y in product(range(9), repeat=2)
    ]
    deck = strip(cars=range(9)) | {"atoms": atoms, "calls_per_hour": 10.8, "service_minutes": 30}
    deck["travel"] = {"coordinates": "mile", "speed_mph": 20, "intra_factor": 0.667}
    result = hypercube("district -f json", write(deck))
    found, calls = json.loads(result.stdout), {atom["id"]: atom["calls"] for atom in atoms}
    held = {
        d["id"]: 9 * sum(map(calls.get, d["atoms"])) / sum(calls.values())
        for d in found["districts"]
    }
    assert column(found["districts"], "of_even_share") == pytest.approx(list(held.values()))
    assert max(column(found["districts"], "call_share_before")) == pytest.approx(0.216, abs=1e-3)
    least = min(held, key=held.get)
    for text in (result.stderr, found["notes"][0]):
        assert f"{least} has {held[least]:.0%}" in text
        assert "--balance calls" in text


@pytest.mark.parametrize(("cars", "warns"), [("WE", True), ("WWE", False), ("WEE", True)])
def test_a_beat_with_two_cars_may_hold_twice_the_calls(cars, warns):
    result = hypercube("district", write(strip(calls=(2, 2, 2, 3), cars=cars)), STAY)
    assert ("far from even" in result.stderr) == warns


def test_the_other_plan_scores_as_its_own_deck_does():
    found, alone = against(HALVES), data("run", write(strip("WWEE"), "alone.yaml"))
    for key in ("travel_minutes", "interdistrict"):
        assert found["against"][key] == pytest.approx(alone["region"][key])
    workloads = column(alone["units"], "workload")
    assert column(found["units"], "workload_against") == pytest.approx(workloads)
    assert found["worst_departure_against"] == pytest.approx(0.4)
    assert found["polsby_popper_against"] == pytest.approx(4 * 3.14159 * 2 / 6**2, rel=1e-3)
    assert (found["atoms_moved_against"], found["pieces_against"]) == (1, 2)


def test_other_names_move_no_atom_and_other_beats_are_matched_by_id():
    assert against("id,beat\na,E\nb,E\nc,E\nd,W\n")["atoms_moved_against"] == 0
    found = against("id,beat\na,N\nb,E\nc,S\nd,N\n")
    rows = found["districts"] + found["other_districts"]
    shares = {row["id"]: (row["call_share"], row["call_share_against"]) for row in rows}
    assert column(found["other_districts"], "id") == ["N", "S"]
    assert shares["E"] == pytest.approx((0.4, 0.2))
    assert shares["N"] == pytest.approx((None, 0.5))
    assert found["pieces_against"] == 4


@pytest.mark.parametrize(
    ("content", "name"),
    [
        ("calls;Grid;New beat\n4;d;E\n3;c;E\n2;b;W\n1;a;W\n", "plan.csv"),
        ("atom,old_beat,District\na,E,W\nb,E,W\nc,W,E\nd,W,E\n", "plan.csv"),
        (HALVES.replace("id,", "atom,").replace(",", "\t"), "plan.txt"),
        (strip("WWEE", (9, 9, 9, 9)), "plan.yaml"),
        (json.dumps(strip("WWEE")), "plan.json"),
    ],
)
def test_a_plan_is_read_from_a_table_or_a_deck(content, name):
    found = against(content, name)
    assert column(found["atoms"], "district_against") == list("WWEE")
    assert column(found["districts"], "call_share_against") == pytest.approx([0.3, 0.7])


@pytest.mark.parametrize("layout", ["csv", "geojson"])
def test_our_own_output_is_read_back(layout):
    deck = strip("WWEE")
    text = hypercube("district -f", layout, write(deck, "other.yaml"), STAY).stdout
    assert column(against(text, f"plan.{layout}")["atoms"], "district_against") == list("WWEE")


def test_python_takes_a_study_as_the_other_plan():
    found = hypercube_cli.district(strip(), step=0, against=load(strip("WWEE"))).to_dict()
    assert column(found["atoms"], "district_against") == list("WWEE")
    assert any("Only its districts are taken" in note for note in found["notes"])


def test_blank_beats_are_named():
    found = against(HALVES.replace("b,W", "b,"))
    assert "The other plan leaves 1 atom in no district: b." in found["notes"]
    assert column(found["atoms"], "district_against") == ["W", None, "E", "E"]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (HALVES + "z,E\n", "unknown atom 'z'"),
        (HALVES + "a,E\n", "duplicate atom 'a'"),
        (HALVES.replace("c,E\n", ""), "lacks 1 of the deck's atoms: c"),
        (HALVES.upper(), "only in letter case"),
        ("id,beat,district\na,W,W\n", "could be the district: 'beat', 'district'"),
        ("id,one,two\na,W,W\n", "could be the district: 'one', 'two'"),
        ("from,to,beat\na,b,W\n", "could be the atom: 'from', 'to'"),
        ("id,beat\na,\nb,\nc,\nd,\n", "no atom has a district"),
    ],
)
def test_a_doubtful_plan_is_refused(content, message):
    assert message in refusal("district", write(strip()), "--against", write(content, "plan.csv"))


def test_the_csv_has_each_atoms_old_and_new_beat():
    text = hypercube("district -f csv", write(strip("WEEE", (1, 1, 1, 1)))).stdout
    rows = [row for row in csv.DictReader(text.splitlines()) if row["block"] == "atoms"]
    for measure, beats in (("district_before", "WEEE"), ("district", "WWEE")):
        joined = [(row["id"], row["value"]) for row in rows if row["measure"] == measure]
        assert joined == list(zip("abcd", beats, strict=True))


def test_a_beat_is_one_polygon_across_the_gaps_between_its_atoms():
    layer = json.loads(hypercube("district -f geojson", write(strip(gap=2)), STAY).stdout)
    west, _ = (f for f in layer["features"] if f["properties"]["kind"] == "district")
    shape = shapely.geometry.shape(west["geometry"])
    assert (shape.geom_type, shape.is_valid, len(shape.interiors)) == ("Polygon", True, 0)
    assert shape.area == pytest.approx(1498 * 500)
    assert west["properties"]["call_share"] == pytest.approx(0.6)


def test_the_page_hatches_the_moved_atom_and_names_each_beat():
    deck, plan = write(strip("WEEE", (1, 1, 1, 1))), write("id,beat\na,W\nb,W\nc,W\nd,E\n", "p.csv")
    page = parsed(hypercube("district -f html", deck, "--against", plan).stdout)

    def shape(path):
        points = re.findall(r"([\d.]+),([\d.]+)", path.get("d"))
        return shapely.MultiPoint([(float(x), float(y)) for x, y in points]).convex_hull

    maps = zip(having(page, "map"), ("b", "b", "bc"), ("50%", "100%", "150%"), strict=False)
    for figure, moved, west in maps:
        atoms = dict(zip("abcd", map(shape, having(figure, "atom")), strict=True))
        hatched = shape(having(figure, "moved")[-1])
        assert "".join(id for id in atoms if hatched.contains(atoms[id].centroid)) == moved
        assert "Hatched" in "".join(figure.itertext())
        assert [text.text for text in having(figure, "label name")] == ["W", "E"]
        assert having(figure, "label")[0].text == west
    chart = Chart(page, "before: each district's calls")
    assert chart.bars() == pytest.approx({"W": 50, "E": 150}, abs=0.1)
    assert chart.dashed_line() == pytest.approx(100, abs=0.1)
