"""How the deck named its layers and its roads, kept so that a plan can name them again."""

import os
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from hypercube_cli.deck.schema.network import SETTINGS
from hypercube_cli.deck.travel.network.data import Edges
from hypercube_cli.inputs.field_types import ParsedRecord
from hypercube_cli.inputs.source import Location, Text
from hypercube_cli.inputs.table.rows import table_file

# Among a file's options, a single value under one of these names a further file.
NESTED_FILE_KEYS = ("file", "nodes", "calls")
TRAVEL_KEYS = ("network", "pace")
SHAPEFILE_PARTS = (".dbf", ".prj", ".DBF", ".PRJ")


class Stamp(NamedTuple):
    size: int
    changed_ns: int


@dataclass(frozen=True)
class NamedFile:
    """A file that a deck named, with its size and time of change when it was read."""

    path: Path  # from the root, since a script may change its working folder
    was_absolute: bool
    stamps: tuple[Stamp | None, ...]  # when it was read

    @property
    def can_be_read_again(self) -> bool:
        """Whether the file is still there unchanged, and is not a pipe."""
        is_stored = os.path.isfile(self.path) or os.path.isdir(self.path)
        return is_stored and str(self.path).isprintable() and self.stamps == _stamps(self.path)


@dataclass(frozen=True)
class Origin:
    """How a deck named the files of one key."""

    location: Location  # of the key; a scenario that replaces its value has another
    options: dict[str, Any]  # as written, with a NamedFile for each file's name

    @property
    def files(self) -> list[NamedFile]:
        return list(_files_in(self.options))

    def spelt(self, spell: Callable[[NamedFile], str]) -> dict[str, Any]:
        """The options, with a name for each file."""

        def named(value: Any) -> Any:
            if isinstance(value, dict):
                return {key: named(item) for key, item in value.items()}
            return spell(value) if isinstance(value, NamedFile) else value

        return named(self.options)


def remember_files(deck: ParsedRecord) -> None:
    """Store in `deck.origins` how the deck names the files of its atoms, sites, network and pace.

    Call this before the files are read, which puts their contents in place of their names.
    """
    for key in ("atoms", "sites", *TRAVEL_KEYS):
        section = section_of(deck, key)
        given = section.get(key)
        if isinstance(given, ParsedRecord) and isinstance(given.get("edges"), Edges):
            # A scenario keeps these roads, though perhaps not their speeds.
            if kept := deck.origins.get(key):
                deck.origins[key] = _with_settings(kept, given, section.at(key))
        elif isinstance(given, Text | ParsedRecord):
            options = given if isinstance(given, ParsedRecord) else {"file": given}
            origin = Origin(section.at(key), _with_files_found(options))
            deck.origins[key] = origin if origin.files else None


def origin_of(deck: ParsedRecord, key: str) -> Origin | None:
    """Return how the deck named its `atoms`, `sites`, `network` or `pace`.

    The result is None unless the key's present value came from files.
    """
    section, origin = section_of(deck, key), deck.origins.get(key)
    return origin if origin and key in section and origin.location == section.at(key) else None


def _with_settings(origin: Origin, network: ParsedRecord, location: Location) -> Origin:
    options = {key: value for key, value in origin.options.items() if key not in SETTINGS}
    return Origin(location, options | {key: network[key] for key in SETTINGS if key in network})


def section_of(deck: ParsedRecord, key: str) -> ParsedRecord:
    """Return what holds one of those keys: the deck, or its `travel`."""
    return (deck.get("travel") or ParsedRecord(deck.location)) if key in TRAVEL_KEYS else deck


def _with_files_found(options: Mapping[str, Any]) -> dict[str, Any]:
    found = dict(options)
    for key, value in options.items():
        if isinstance(value, ParsedRecord):
            found[key] = _with_files_found(value)
        elif key in NESTED_FILE_KEYS and isinstance(value, Text) and (file := table_file(value)):
            path = Path(file.path).absolute()
            found[key] = NamedFile(path, os.path.isabs(value), _stamps(path))
    return found


def _files_in(options: Mapping[str, Any]) -> Iterator[NamedFile]:
    for value in options.values():
        if isinstance(value, NamedFile):
            yield value
        elif isinstance(value, dict):
            yield from _files_in(value)


def _stamps(path: Path) -> tuple[Stamp | None, ...]:
    parts = SHAPEFILE_PARTS if path.suffix.lower() == ".shp" else ()
    return tuple(map(_stamp, [path, *map(path.with_suffix, parts)]))


def _stamp(path: Path) -> Stamp | None:
    try:
        status = path.stat()
    except (OSError, ValueError):
        return None
    return Stamp(status.st_size, status.st_mtime_ns)
