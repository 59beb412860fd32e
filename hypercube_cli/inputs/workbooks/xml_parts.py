"""The XML files inside a workbook, read as a stream."""

from collections.abc import Callable
from typing import IO
from xml.parsers import expat

Attributes = dict[str, str]


def stream(
    part: IO[bytes],
    start: Callable[[str, Attributes], None],
    end: Callable[[str], None] | None = None,
    characters: Callable[[str], None] | None = None,
) -> None:
    """Parse an XML file, calling `start`, `end` and `characters` as it goes.

    Entities are refused.
    """

    def no_entities(*_: object) -> None:
        raise ValueError("XML entities are not read")

    parser = expat.ParserCreate()
    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler, parser.EntityDeclHandler = characters, no_entities
    with part:
        parser.ParseFile(part)


def local(name: str) -> str:
    """Return an XML name without its prefix, which each program chooses for itself."""
    return name.rpartition(":")[-1]


def elements(part: IO[bytes]) -> list[tuple[str, Attributes]]:
    """Return each element of a small XML file, in order, with its attributes and no prefixes."""
    found: list[tuple[str, Attributes]] = []

    def start(tag: str, attributes: Attributes) -> None:
        found.append((local(tag), {local(name): value for name, value in attributes.items()}))

    stream(part, start)
    return found
