"""A table's or layer's path, and how to read it."""

from dataclasses import dataclass

from hypercube_cli.inputs.source import Location, Text
from hypercube_cli.util.front_end import option


@dataclass(frozen=True)
class TableFile:
    """A table's path and options. `named_at` is where a deck gave it; None for a command's file."""

    path: str
    named_at: Location | None = None
    decimal: str | None = None
    sheet: str | None = None
    layer: str | None = None
    crs: str | None = None  # for a file that declares none
    where: tuple[tuple[Text, list[Text]], ...] = ()  # columns, and the values of the rows to keep

    def setting(self, key: str, value: str) -> str:
        """How the user would give this file a setting: as an option, or in the deck."""
        return option(key, value) if self.named_at is None else f"`{key}: {value}` beside `file:`"
