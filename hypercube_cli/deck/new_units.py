"""What a scenario's new unit takes from its kind, under `dispatch.redraw`."""

from statistics import fmean, median_low
from typing import Any

from hypercube_cli.deck.lookups import SERVICE_KEYS, mean_turnout, turnout_holder, unit_kind
from hypercube_cli.inputs.diagnostics import Faults, quoted
from hypercube_cli.inputs.field_types import ParsedRecord
from hypercube_cli.model.study import DEFAULT_KIND
from hypercube_cli.util.text import listed

PLACES = ("at", "patrol", "x", "y")


def like_its_kind(unit: ParsedRecord, deck: ParsedRecord, faults: Faults) -> ParsedRecord:
    """Return a new unit's row, with the keys that it would otherwise lack.

    It gets the deck's only kind. Where every unit of the kind has its own turnout, speed, service
    time or crew, and `kinds` gives none, it gets their mean, or their median crew. Without a place,
    it roves if they all do.
    """
    kinds = list(dict.fromkeys(map(unit_kind, deck["units"])))
    if "kind" not in unit and DEFAULT_KIND not in kinds:
        if len(kinds) > 1:
            problem = f"unit {quoted(unit['id'])} has no kind, and the deck has {listed(kinds)}"
            faults.error(unit.at("id"), problem, f"Add its kind, as in `kind: {kinds[0]}`.")
        unit = unit.changed({"kind": kinds[0]})
    peers = _peers(unit, deck)
    if (
        peers
        and all(peer.get("patrol") == "region" for peer in peers)
        and unit.keys().isdisjoint(PLACES)
    ):
        unit = unit.changed({"patrol": peers[0]["patrol"]})
    given = {*unit, *deck.get("kinds", {}).get(unit_kind(unit), ())}
    if given.intersection(SERVICE_KEYS):
        given.update(SERVICE_KEYS)
    if "turnout_by_hour" in turnout_holder(deck, unit_kind(unit)):
        given.add("turnout_minutes")
    usual = {
        key: (median_low if key == "crew" else fmean)([peer[key] for peer in peers])
        for key in ("turnout_minutes", "speed_factor", *SERVICE_KEYS, "crew")
        if key not in given and peers and all(key in peer for peer in peers)
    }
    return unit.changed(usual)


def new_timing(kind: str, deck: ParsedRecord) -> dict[str, Any]:
    """Return a new unit's `turnout_minutes`, None for the deck's, and its `speed_factor`."""
    own = like_its_kind(ParsedRecord(deck.location, kind=kind), deck, Faults())
    given = deck.get("kinds", {}).get(kind, {}) | own
    return {
        "turnout_minutes": mean_turnout(given, deck),
        "speed_factor": given.get("speed_factor", 1.0),
    }


def with_shifts_of_kind(
    deck: ParsedRecord, added: list[ParsedRecord], change: ParsedRecord
) -> ParsedRecord:
    """Return the deck with each new unit on duty whenever a unit of its kind is.

    Only a kind whose units all have `shifts` is affected. A scenario's own shifts stay as written.
    """

    def joined(section: ParsedRecord, written: ParsedRecord) -> ParsedRecord:
        if "shifts" in written or not (shifts := section.get("shifts")):
            return section
        for unit in added:
            peers = {peer["id"] for peer in _peers(unit, deck)}
            if peers <= {id for shift in shifts for id in shift["units"]}:
                shifts = [
                    shift.changed({"units": [*shift["units"], unit["id"]]})
                    if peers.intersection(shift["units"])
                    else shift
                    for shift in shifts
                ]
        return section.changed({"shifts": shifts})

    if "simulation" in deck:
        own = joined(deck["simulation"], change.get("simulation", {}))
        deck = deck.changed({"simulation": own})
    return joined(deck, change)


def _peers(unit: ParsedRecord, deck: ParsedRecord) -> list[ParsedRecord]:
    return [row for row in deck["units"] if unit_kind(row) == unit_kind(unit)]
