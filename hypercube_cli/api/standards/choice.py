"""Which standard is meant, and whether a source is a deck or a log."""

import os
import re
import sys
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from hypercube_cli.api import options
from hypercube_cli.api.options import File
from hypercube_cli.deck.cards.lexer import looks_like_cards
from hypercube_cli.deck.standards import example_path, standard_in
from hypercube_cli.errors import OptionError
from hypercube_cli.inputs.diagnostics import Faults, quoted, suggestion
from hypercube_cli.inputs.encoding import STDIN, encoding_of, read_source
from hypercube_cli.inputs.mapping import read_mapping
from hypercube_cli.inputs.source import Source
from hypercube_cli.inputs.yaml import read_yaml
from hypercube_cli.model.standards import Standard
from hypercube_cli.util.bundled import STANDARDS
from hypercube_cli.util.front_end import option
from hypercube_cli.util.text import listed, printable

GivenStandard = File | Mapping[str, Any] | Sequence[Mapping[str, Any]]
HEAD_BYTES = 20_000
_DECK_KEY = re.compile(r"""(?im)^[\s{"']*(calls[_ -]per[_ -]hour|travel|atoms|units)["']?\s*:""")


def chosen_standard(given: GivenStandard | None, of_deck: Standard | None) -> Standard:
    """Return the standard that was given, or else the deck's. Refuse if there is neither.

    A text names a file if the file exists or the text looks like a path, and otherwise a bundled
    example.
    """
    faults = Faults()
    if given is None:
        if of_deck is None:
            raise OptionError(
                f"No standard is given. Name a file with {option('standard')}, or one of the "
                f"examples {listed(STANDARDS)}; or give a deck `standards:`."
            )
        return of_deck
    if isinstance(given, Mapping | Sequence) and not isinstance(given, str):
        values = given if isinstance(given, Mapping) else {"standards": list(given)}
        return standard_in([read_mapping(values, "standard", faults)], Source("standard"), faults)
    name = options.path_of("standard", given)
    is_file = name == STDIN or os.path.exists(name) or re.search(r"[./\\]", name)
    path = name if is_file else example_path(_example_named(name))
    source = read_source(path)
    return replace(standard_in(read_yaml(source, faults), source, faults), is_example=not is_file)


def _example_named(name: str) -> str:
    def form(text: str) -> str:
        return re.sub(r"[\W_]", "", text.casefold())

    for example in STANDARDS:
        if form(example) == form(name):
            return example
    problem = f"there is no file or example {quoted(printable(name))}."
    raise options.invalid("standard", f"{problem} {suggestion(name, STANDARDS)}")


def is_deck(path: str) -> bool:
    """Return whether a file is a deck and not a log, by its suffix or else its first lines."""
    if Path(path).suffix.lower() in (".yaml", ".yml", ".cards"):
        return True
    head = _head(path)
    text = head.decode(encoding_of(head), "replace")
    return bool(_DECK_KEY.search(text)) or (
        Path(path).suffix.lower() != ".csv" and looks_like_cards(Source(path, text))
    )


def _head(path: str) -> bytes:
    """Return the file's first bytes without using up a pipe, or none if it cannot be read."""
    try:
        if path != STDIN:
            if not os.path.isfile(path):
                return b""
            with open(path, "rb") as file:
                return file.read(HEAD_BYTES)
        stream: Any = sys.stdin.buffer
        if not stream.seekable():
            return stream.peek(HEAD_BYTES)[:HEAD_BYTES]
        start = stream.tell()
        head = stream.read(HEAD_BYTES)
        stream.seek(start)
        return head
    except (OSError, ValueError, AttributeError):
        return b""
