"""Values that remember where they were written. Every reader produces these."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import NamedTuple, Self


@dataclass(frozen=True, eq=False)
class Source:
    """A file, with its text for quoting in messages."""

    name: str
    text: str = ""
    ruled: bool = False  # fixed columns matter, so lines are quoted under a ruler
    keyed: bool = False  # values from Python, located by their keys and not by lines
    is_layer: bool = False  # features are numbered in place of lines
    crs: str | None = None  # the reference system that the file, or the deck for it, declares
    # For a format that does not write keys by name: a sentence on where some keys belong.
    where_keys_go: "Callable[[Location, Sequence[str]], str] | None" = None

    def __reduce__(self) -> "tuple[type[Source], tuple[object, ...]]":
        """Another process gets the name alone, not the whole file."""
        return Source, (self.name, "", self.ruled, self.keyed, self.is_layer, self.crs)

    @property
    def folder(self) -> Path:
        """What the file's own paths are relative to."""
        return Path(self.name).parent

    @cached_property
    def lines(self) -> list[str]:
        return self.text.split("\n")

    def line(self, number: int) -> str | None:
        """Counted from 1. None if there is no such line to quote."""
        return self.lines[number - 1] if self.text and number <= len(self.lines) else None


class Location(NamedTuple):
    """A place in a file, which prints as `file:line:column`."""

    source: Source
    line: int = 0  # from 1; 0 is the file as a whole
    column: int = 0  # from 1; 0 is the line as a whole
    width: int = 1
    field: str = ""  # a table's column, or the keys that lead to a value from Python

    def __str__(self) -> str:
        if self.source.keyed:
            return self.source.name + self.field
        where = ":".join([self.source.name, *(str(n) for n in (self.line, self.column) if n)])
        return f"{where}, column {self.field!r}" if self.field else where


class Text(str):
    """A scalar exactly as written. The schema decides whether it is a number or an id."""

    __slots__ = ("location",)
    location: Location

    def __new__(cls, text: str, location: Location) -> Self:
        self = super().__new__(cls, text)
        self.location = location
        return self

    def __reduce__(self) -> "tuple[type[Text], tuple[str, Location]]":
        return type(self), (str(self), self.location)


class Missing(Text):
    """Python's None or NaN. It is blank, and in a matrix it is a missing value."""

    __slots__ = ()


class Items(list["Node"]):
    """A list that remembers where it was written."""

    def __init__(self, location: Location, items: "Iterable[Node]" = ()) -> None:
        super().__init__(items)
        self.location = location


class Entries(dict[Text, "Node"]):
    """Keys and values that remember where they were written."""

    def __init__(self, location: Location, entries: "Mapping[Text, Node] | None" = None) -> None:
        super().__init__(entries or {})
        self.location = location


Node = Text | Items | Entries
