"""Every check that needs nothing built."""

from hypercube_cli.deck.lookups import Names
from hypercube_cli.deck.validate.ids import collect_names
from hypercube_cli.deck.validate.simulation import check_simulation
from hypercube_cli.deck.validate.travel import check_travel
from hypercube_cli.deck.validate.units import check_fleet
from hypercube_cli.inputs.diagnostics import Faults, check_known
from hypercube_cli.inputs.field_types import ParsedRecord


def check_deck(deck: ParsedRecord, faults: Faults) -> Names:
    names = collect_names(deck, faults)
    check_fleet(deck, names, faults)
    check_travel(deck, names, faults)
    candidates = (
        r["id"] if isinstance(r, ParsedRecord) else r for r in deck.get("candidates") or ()
    )
    check_known(candidates, "atom or site", names.places, faults)
    check_simulation(deck, names, faults)
    return names
