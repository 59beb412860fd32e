"""Writing a deck with its large tables in CSV files beside it, named after it."""

import os
from collections.abc import Callable
from itertools import count
from pathlib import Path

from hypercube_cli.deck.side_tables import Deck, Rows, texts_in, with_tables_outside
from hypercube_cli.report.formats.csv import csv_text, inert
from hypercube_cli.util.file_record import STANDARD_OUTPUT_NAMES, guarding, is_spoken_for
from hypercube_cli.util.output import write_text

# The deck begins with this comment for each of its tables. When the deck is written again, only the
# tables that its comments name may be overwritten.
OWN_TABLE = "# Written with this deck, and replaced with it: "


def write_with_tables(
    path: str, deck: Deck, text_of: Callable[[Deck], str], atoms_layer: Deck | None = None
) -> None:
    """Write the deck to `path`, and its large tables to CSV files in the same folder.

    `text_of` turns the deck into YAML. `atoms_layer` holds the keys that name a layer of atoms, if
    the deck can refer to one. Every file is put in place, or none. If `path` is a stream or a link,
    the tables stay inside the deck.
    """
    if not _has_a_folder(path):
        write_text(path, text_of(deck))
        return
    names: list[str] = []
    replaceable = _own_tables(Path(path))

    def keep(table: str, rows: Rows) -> str | None:
        # Text that a spreadsheet would run cannot be both safe and unchanged in a CSV file.
        if any(inert(text) != text for text in texts_in(rows)):
            return None
        file = _free_name(Path(path), table, replaceable)
        with guarding(str(file)):
            write_text(str(file), csv_text(rows))
        names.append(file.name)
        return file.name

    with guarding():
        text = text_of(with_tables_outside(deck, keep, atoms_layer))
        write_text(path, "".join(f"{OWN_TABLE}{name}\n" for name in names) + text)


def _has_a_folder(path: str) -> bool:
    """Whether tables can be written beside `path`.

    A stream has no folder, and a link has two. The name must also be printable in a comment.
    """
    if path in STANDARD_OUTPUT_NAMES or os.path.islink(path) or not Path(path).name.isprintable():
        return False
    return os.path.isfile(path) or not os.path.exists(path)


def _own_tables(deck: Path) -> set[str]:
    try:
        lines = deck.read_text("utf-8-sig", errors="replace").splitlines()
    except OSError:
        return set()
    return {line.removeprefix(OWN_TABLE) for line in lines if line.startswith(OWN_TABLE)}


def _free_name(deck: Path, table: str, replaceable: set[str]) -> Path:
    def is_free(file: Path) -> bool:
        is_own = file.name in replaceable and os.path.isfile(file) and not os.path.islink(file)
        return (is_own or not os.path.lexists(file)) and not is_spoken_for(str(file))

    endings = (f"-{number}" if number > 1 else "" for number in count(1))
    return next(filter(is_free, (deck.with_name(f"{deck.stem}-{table}{n}.csv") for n in endings)))
