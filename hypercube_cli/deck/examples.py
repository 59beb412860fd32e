"""The examples that ship with the package."""

from dataclasses import dataclass
from pathlib import Path

_PACKAGE = Path(__file__).parent.parent
# A wheel carries them inside the package; a checkout has them beside it.
FOLDER = _PACKAGE / "_decks" if (_PACKAGE / "_decks").is_dir() else _PACKAGE.parent / "decks"


@dataclass(frozen=True)
class Example:
    summary: str
    command: str
    files: tuple[str, ...]


def _deck(summary: str, deck: str, *data: str) -> Example:
    return Example(summary, f"hypercube run {deck}", (deck, *data))


EXAMPLES = {
    "larson-1975": _deck("Larson's worked example: 3 units, 7 atoms", "larson-1975.yaml"),
    "winnipeg": _deck(
        "Winnipeg's 5 fire stations and 137 zones in 1984", "winnipeg.yaml", "winnipeg-atoms.csv"
    ),
    "winnipeg-coordinates": _deck(
        "Winnipeg at a constant 26 mph", "winnipeg-coordinates.yaml", "winnipeg-atoms.csv"
    ),
    "larson-1975-cards": _deck("Larson's example as data cards", "larson-1975.cards"),
    "winnipeg-cards": _deck("Winnipeg as data cards", "winnipeg.cards"),
    "winnipeg-scenarios": Example(
        "Growth and a station closure in Winnipeg",
        "hypercube run winnipeg-scenarios.yaml --summary",
        ("winnipeg-scenarios.yaml", "winnipeg-atoms.csv"),
    ),
    "precinct": _deck(
        "A synthetic police precinct with overlapping beats", "precinct.yaml", "precinct-atoms.csv"
    ),
    "patrol": _deck(
        "The same precinct, simulated around the clock", "patrol.yaml", "precinct-atoms.csv"
    ),
    "fire": _deck("A synthetic fire department, simulated", "fire.yaml", "fire-atoms.csv"),
    "dispatch-log": Example(
        "A synthetic dispatch log of four weeks",
        "hypercube calls dispatch-log.csv",
        ("dispatch-log.csv",),
    ),
    "travel-runs": Example(
        "Winnipeg's timed runs, by distance",
        "hypercube fit-travel winnipeg-first-runs.csv",
        ("winnipeg-first-runs.csv", "winnipeg-all-runs.csv"),
    ),
}
