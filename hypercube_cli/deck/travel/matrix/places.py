"""The deck's places in their order, to which a matrix is matched."""

from dataclasses import dataclass

import numpy as np

from hypercube_cli.deck.frame import deck_frame, place_rows
from hypercube_cli.inputs.field_types import ParsedRecord, rows_of
from hypercube_cli.model.frames import DEGREES, fit_degrees
from hypercube_cli.util.arrays import Floats


@dataclass(frozen=True)
class DeckPlaces:
    """The ids of a deck's atoms, sites and stations, each in the deck's order."""

    deck: ParsedRecord
    origin_prefix: str = ""

    @property
    def atoms(self) -> list[str]:
        return self._ids("atoms", "id")

    @property
    def sites(self) -> list[str]:
        return self._ids("sites", "id")

    @property
    def stations(self) -> list[str]:
        return self._ids("units", "at")

    @property
    def starts(self) -> set[str]:
        """The ids of the sites and stations as the file has them, without `origin_prefix`."""
        return {id.removeprefix(self.origin_prefix) for id in (*self.sites, *self.stations)}

    def degrees(self) -> dict[str, Floats]:
        """The longitude and latitude of each place for which the deck tells them."""
        frame = deck_frame(self.deck["travel"])
        rows = [row for row in place_rows(self.deck) if "x" in row and "y" in row]
        if not rows or not frame.is_on_earth:
            return {}
        points = frame.restated(np.array([(row["x"], row["y"]) for row in rows]), DEGREES)
        placed = zip(rows, points, strict=True)
        return {row["id"]: point for row, point in placed if fit_degrees(point)}

    def _ids(self, key: str, column: str) -> list[str]:
        return list(
            dict.fromkeys(row[column] for row in rows_of(self.deck, key) if row.get(column))
        )
