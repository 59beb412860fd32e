"""Each limit is met before the work that it guards."""

from support import city, line_deck, refusal, write

from hypercube_cli.deck import scenarios
from hypercube_cli.deck.travel import network
from hypercube_cli.model.geography import Geography


def test_a_table_is_not_read_beyond_its_limit():
    rows = "".join(f"u{n},a\n" for n in range(5001))
    write(f'id,at\n{rows}"never\nclosed', "units.csv")
    assert "the limit is 5,000" in refusal("check", write(line_deck(units="units.csv")))


def test_graphml_edges_are_counted_before_they_are_parsed(monkeypatch):
    monkeypatch.setattr(network, "MOST_EDGES", 2)
    write("<graphml>" + "<edge broken" * 3, "roads.graphml")
    deck = write(line_deck(travel={"network": "roads.graphml"}))
    assert "3 edges, and the limit is 2" in refusal("check", deck)


def test_a_scenario_cannot_add_units_past_the_limit(monkeypatch):
    monkeypatch.setattr(scenarios, "MOST_UNITS", 2)
    deck = write(line_deck(scenarios=[{"name": "more", "add_units": [{"id": "n", "at": "b"}]}]))
    assert "3 units, and the limit is 2" in refusal("check", deck)


def test_too_many_states_are_refused_before_queued_trips_are_summed(monkeypatch):
    monkeypatch.delattr(Geography, "minutes_from_last_call")
    assert "states" in refusal("run", write(city(50, atoms=60)), "--solver exact", code=3)
