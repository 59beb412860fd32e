"""Which of its deck's files a plan refers to in place of copying them, and by what paths."""

import os
from functools import partial
from pathlib import Path
from typing import Any

from hypercube_cli.deck.district_edits import bare_atoms
from hypercube_cli.deck.frame import FRAME_KEYS, deck_frame, gives_frame
from hypercube_cli.deck.origins import TRAVEL_KEYS, NamedFile, Origin, origin_of, section_of
from hypercube_cli.inputs.field_types import ParsedRecord, rows_of
from hypercube_cli.inputs.table.rows import NO_COLUMN
from hypercube_cli.util.file_record import STANDARD_OUTPUT_NAMES

# The most rows of a plain table that a plan copies. It refers to a longer table by name, and also
# to any layer or table with outlines.
MOST_ROWS_COPIED = 1000
PLACE_KEYS = ("atoms", "sites")


def referring_to_files(deck: ParsedRecord, path: str | None) -> tuple[ParsedRecord, list[str]]:
    """Return the deck with its large files named in place of their contents, and their names.

    The names are relative to `path`, where the plan will be written; with no `path` they are
    absolute. The atoms lose their `district`, since the plan draws its own.
    """
    origins = {
        key: origin
        for key in (*PLACE_KEYS, *TRAVEL_KEYS)
        if (origin := origin_of(deck, key))
        and all(file.can_be_read_again for file in origin.files)
        and (key == "network" or _is_one_bulky_file(rows_of(section_of(deck, key), key)))
    }
    travel, origins = _keeping_the_frame(deck, origins)
    spell = partial(_name_from, _folder_of(path))
    options = {key: origin.spelt(spell) for key, origin in origins.items()}
    # A scenario that reassigns atoms has moved their column into `districts`.
    has_districts = "districts" in deck or any("district" in atom for atom in deck["atoms"])
    if "atoms" in options and has_districts:
        options["atoms"]["columns"] = options["atoms"].get("columns", {}) | {"district": NO_COLUMN}
    changes = {key: _shortest(given) for key, given in options.items()}
    travel = travel.changed({key: changes.pop(key) for key in TRAVEL_KEYS if key in changes})
    names = dict.fromkeys(spell(file) for origin in origins.values() for file in origin.files)
    return deck.changed({"atoms": bare_atoms(deck), "travel": travel, **changes}), list(names)


def _is_one_bulky_file(rows: list[ParsedRecord]) -> bool:
    """A layer of units or hospitals adds its own rows to the sites."""
    sources = {row.location.source for row in rows}
    if len(sources) != 1:
        return False
    (source,) = sources
    return source.is_layer or len(rows) > MOST_ROWS_COPIED or any("outline" in row for row in rows)


def _keeping_the_frame(
    deck: ParsedRecord, origins: dict[str, Origin]
) -> tuple[ParsedRecord, dict[str, Origin]]:
    """`travel`, and the files that can be referred to without a change of frame.

    Where every place is in a layer that declares its system, `coordinates` and `crs` must agree
    with one. They may not, as when a scenario brought atoms in another system.
    """
    travel, tables = deck["travel"], [key for key in PLACE_KEYS if rows_of(deck, key)]
    rows = [row for key in tables for row in rows_of(deck, key)]
    if not (origins.keys() >= set(tables) and all(row.location.source.crs for row in rows)):
        return travel, origins
    for stated in (travel, travel.changed({}, without=FRAME_KEYS)):
        if gives_frame(stated, rows, deck_frame(travel)):
            return stated, origins
    *_, copied = tables
    return travel, {key: origin for key, origin in origins.items() if key != copied}


def _shortest(options: dict[str, Any]) -> Any:
    return options["file"] if options.keys() == {"file"} else options


def _folder_of(path: str | None) -> Path | None:
    """What the plan's paths will be read from. A link has two folders, so it gets neither."""
    if path is None:
        return None
    if path in STANDARD_OUTPUT_NAMES or (os.path.exists(path) and not os.path.isfile(path)):
        return Path.cwd()
    return None if os.path.islink(path) else Path(path).absolute().parent


def _name_from(folder: Path | None, file: NamedFile) -> str:
    if file.was_absolute:
        return file.path.as_posix()
    home = file.path.parent.resolve()
    if folder is not None:
        # `..` leads out of where a linked folder truly is, so the plain way may miss.
        for start, end in ((folder, file.path.parent), (folder.resolve(), home)):
            try:
                way = os.path.relpath(end, start)
            except ValueError:  # another drive
                continue
            if (folder / way).resolve() == home:
                return Path(way, file.path.name).as_posix()
    return (home / file.path.name).as_posix()
