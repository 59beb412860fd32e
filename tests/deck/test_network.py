import pytest
from support import data, hypercube, line_deck, load, refusal, write

NODES = "id,x,y\n1,0,0\n2,1,0\n3,2,0\n"
GRAPHML = """<?xml version='1.0' encoding='utf-8'?>
<graphml xmlns="http://graphml.graphdrawing.org/xmlns">
  <key id="d1" for="node" attr.name="x"/><key id="d2" for="node" attr.name="y"/>
  <key id="d3" for="edge" attr.name="length"/><key id="d4" for="edge" attr.name="travel_time"/>
  <key id="d5" for="edge" attr.name="oneway"/>
  <graph edgedefault="directed">
    <node id="11"><data key="d1">5.00</data><data key="d2">52</data></node>
    <node id="12"><data key="d1">5.01</data><data key="d2">52</data></node>
    <edge source="11" target="12"><data key="d3">700</data><data key="d4">90</data></edge>
    <edge source="12" target="11"><data key="d3">1000</data><data key="d5">False</data></edge>
  </graph>
</graphml>"""


def with_roads(edges, nodes=NODES, unit=None, **travel):
    network = {"file": str(write(edges, "edges.csv")), "nodes": str(write(nodes, "nodes.csv"))}
    network |= {"unit": unit} if unit else {}
    return line_deck(travel={"coordinates": "mile", "network": network} | travel)


def test_paths_respect_one_way_streets_parallel_edges_and_free_links():
    edges = "from,to,minutes,oneway\n1,2,5,no\n1,2,2,yes\n2,3,0,no\n3,1,4,yes\n"
    deck = with_roads(edges)
    assert load(deck).unit_minutes.T.tolist() == [[0, 2, 2], [4, 0, 0]]
    assert data("run -", input=hypercube("convert deck.yaml --to yaml").stdout) == data(
        "run deck.yaml"
    )


def test_lengths_use_their_own_speed_then_the_decks():
    deck = with_roads("from,to,length,speed_kmh\n1,2,3,90\n2,3,1,\n", unit="km", speed_kmh=20)
    assert load(deck).unit_minutes[:, 0] == pytest.approx([0, 2, 5])


def test_a_curve_applies_to_the_whole_path():
    curve = {"c": 2, "d": 9, "a": 3, "b": 1 / 3}
    deck = with_roads("from,to,length\n1,2,1\n2,3,3\n", unit="mile", curve=curve)
    assert load(deck).unit_minutes[:, 0] == pytest.approx([0, 2, 4])


def test_osmnx_graphml():
    write(GRAPHML, "city.graphml")
    atoms = [{"id": id, "x": x, "y": 52.001, "calls": 1} for id, x in (("a", 5), ("c", 5.011))]
    travel = {"coordinates": "lonlat", "network": "city.graphml", "speed_kmh": 20}
    assert load(line_deck(atoms=atoms, travel=travel)).unit_minutes.ravel() == pytest.approx(
        [0, 3, 1.5, 0]
    )
    write(GRAPHML.replace("</node>", "", 1), "city.graphml")
    assert "city.graphml:11" in refusal("run deck.yaml")


def test_unreachable_atoms_and_far_snaps_are_named():
    write("from,to,minutes,oneway\na,b,1,no\nc,b,1,yes\n", "named.csv")
    deck = line_deck(travel={"network": "named.csv"})
    assert "no road leads from 'a' to c" in refusal("run", write(deck))
    deck = with_roads("from,to,minutes\n1,2,1\n", nodes=NODES)
    assert "far from any connected road: c (1.00 miles)" in hypercube("run", write(deck)).stderr


def test_lengths_need_a_unit_and_a_speed():
    edges = "from,to,length\n1,2,1\n2,3,1\n"
    assert "unit of its lengths" in refusal("run", write(with_roads(edges)))
    message = refusal("run", write(with_roads(edges, unit="km")))
    assert "edges.csv:2: error: this edge has a length but no speed" in message
