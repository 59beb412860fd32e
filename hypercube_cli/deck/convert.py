"""A deck in another form, with all of its tables inside it."""

from typing import Any

from hypercube_cli.deck.call_places import with_places_read
from hypercube_cli.deck.cards.writer import cards_text
from hypercube_cli.deck.load import Run, load_runs
from hypercube_cli.deck.write import plain_deck, refuse_outside_files, yaml_text
from hypercube_cli.inputs.diagnostics import Faults
from hypercube_cli.inputs.source import Location
from hypercube_cli.util.front_end import say

FORMS = ("cards", "yaml")


def converted(path: str, form: str, scenario: str | None) -> str:
    """Return the text of the deck at `path` as `cards` or `yaml`, with all of its tables inside.

    With `scenario`, only that scenario is written, as a deck of its own.
    """
    runs = [run.only(scenario) for run in load_runs(path)]
    for run in runs:
        refuse_outside_files(run)
    say(*dict.fromkeys(warning for run in runs for warning in run.warnings))
    decks = [(_whole(run), Location(run.deck.location.source)) for run in runs]
    return cards_text(decks) if form == "cards" else yaml_text(deck for deck, _ in decks)


def _whole(run: Run) -> dict[str, Any]:
    faults = Faults()
    scenarios = [with_places_read(change, faults) for change in run.deck.get("scenarios", ())]
    faults.settle()
    return plain_deck(run.deck.changed({"scenarios": scenarios} if scenarios else {}))
