"""The deck that `calls` fits to a log."""

import textwrap
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from pathlib import Path
from typing import Any

from hypercube_cli.api.calls.network import seen_from
from hypercube_cli.api.deck_files import write_with_tables
from hypercube_cli.api.study import Study, study_in
from hypercube_cli.calibration.deck_fit import Draft, Network, draft_deck
from hypercube_cli.deck.annotate import annotated
from hypercube_cli.deck.atoms_layer import reference_to
from hypercube_cli.deck.load import load_mapping
from hypercube_cli.deck.schema import FORMAT
from hypercube_cli.deck.write import plain, yaml_text
from hypercube_cli.inputs.located import located_at, whole_file
from hypercube_cli.logs.cleaning import Selection
from hypercube_cli.logs.reading.atoms_and_stations import GivenAtoms, Stations
from hypercube_cli.logs.record import Record
from hypercube_cli.model import study as model
from hypercube_cli.util.front_end import say
from hypercube_cli.util.text import printable

SOURCE_NAME = "<fitted deck>"
BESIDE_KEYS = {
    ("kinds", "speed_factor"): "fitted to this kind's mean arrival",
    ("call_types", "speed_factor"): "fitted to the trips of this priority",
    ("units", "speed_factor"): "stands for the time that it is held back",
}
BESIDE_NETWORK = {
    ("travel", "c"): "minutes from road miles",
    ("travel", "speed_mph"): "assumed, for the edges that have no speed",
}


@dataclass(frozen=True)
class FittedDeck:
    """The fit is slow and may refuse the log, so it waits until the deck is first asked for."""

    log_path: str
    calls: int
    check: Callable[[], None]  # refuses a log that lacks what a deck needs
    fit: Callable[[], Draft]

    @cached_property
    def draft(self) -> Draft:
        self.check()
        with located_at(self.log_path):
            draft = self.fit()
        say(*(f"warning: {printable(remark)}" for remark in draft.remarks))
        return draft

    @cached_property
    def study(self) -> Study:
        return study_in(self.text(), SOURCE_NAME)

    def text(self) -> str:
        """With every table inside it. A network is named from the working folder."""
        return self._text_of(self._values)

    def write(self, path: str, atoms: GivenAtoms | None) -> None:
        atoms_layer = None
        if atoms:
            atoms_layer = reference_to(atoms.file, atoms.id_header, atoms.ids, atoms.drawing)
        folder = str(Path(path).parent)
        values, travel = self._values, self._values["travel"]
        if "network" in travel:
            network = seen_from(folder, travel["network"])
            values = values | {"travel": travel | {"network": network}}
        write_with_tables(
            path, values, self._text_of, atoms_layer and seen_from(folder, atoms_layer)
        )

    @cached_property
    def _values(self) -> dict[str, Any]:
        title = Path(whole_file(self.log_path).source.name).name
        return plain({"format": FORMAT, "title": title, **self.draft.deck})

    def _text_of(self, values: dict[str, Any]) -> str:
        made = f"Made by `hypercube calls` from {self.calls:,} calls."
        draft = self.draft
        remarks = [printable(text) for text in (*draft.remarks, *draft.notes, *draft.comments)]
        points = (textwrap.fill(f"- {remark}", 96, subsequent_indent="  ") for remark in remarks)
        beside = BESIDE_KEYS | (BESIDE_NETWORK if "network" in values["travel"] else {})
        return annotated(yaml_text([values], "\n".join([made, *points])), beside)


def fit_deck(
    path: str,
    record: Record,
    stations: Stations,
    shifts: Mapping[str, Selection],
    *,
    check: Callable[[], None],
    hospitals: Sequence[dict[str, Any]],
    may_redraw: bool,
    network: Network | None,
) -> FittedDeck:
    """Return the deck of the log at `path`, which is fitted when it is first asked for."""
    fit = partial(
        draft_deck,
        record,
        stations,
        shifts,
        _trial_study,
        hospitals=hospitals,
        may_redraw=may_redraw,
        network=network,
    )
    return FittedDeck(path, record.call_count, check, fit)


def _trial_study(deck: dict[str, Any]) -> model.Study:
    return load_mapping(plain(deck)).study
