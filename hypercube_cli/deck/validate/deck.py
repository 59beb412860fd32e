"""Every check that needs nothing built."""

from hypercube_cli.deck.lookups import Names
from hypercube_cli.deck.validate.ids import collect_names
from hypercube_cli.deck.validate.service import check_service
from hypercube_cli.deck.validate.simulation import check_simulation
from hypercube_cli.deck.validate.travel import check_travel
from hypercube_cli.deck.validate.units import check_fleet
from hypercube_cli.inputs.diagnostics import Faults, check_known
from hypercube_cli.inputs.field_types import ParsedRecord, rows_of
from hypercube_cli.inputs.source import Location
from hypercube_cli.model.study import BASE


def check_deck(deck: ParsedRecord, faults: Faults) -> Names:
    """Add to `faults` every conflict between the deck's values, and return its rows by id."""
    names = collect_names(deck, faults)
    check_fleet(deck, names, faults)
    check_travel(deck, names, faults)
    candidates = (
        r["id"] if isinstance(r, ParsedRecord) else r for r in deck.get("candidates") or ()
    )
    check_known(candidates, "atom or site", names.places, faults)
    check_service(deck, names, faults)
    check_simulation(deck, names, faults)
    _check_scenario_names(deck, faults)
    return names


def _check_scenario_names(deck: ParsedRecord, faults: Faults) -> None:
    seen: dict[str, Location] = {}
    for name in (row["name"] for row in rows_of(deck, "scenarios") if row["name"]):
        if name == BASE:
            faults.error(
                name.location, f"'{BASE}' names the unchanged deck", "Choose another name."
            )
        elif seen.setdefault(name, name.location) is not name.location:
            faults.duplicate(name, seen[name], "scenario")
